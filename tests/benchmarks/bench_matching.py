"""`odrs ratio`: against enumeration, and how its cost grows."""

import random
from fractions import Fraction

from odrs import Law, MatchingInstance, Scheme
from odrs.matching.alpha import alpha_by_subsets
from odrs.matching.enumeration import bid_laws
from odrs_checks.claims.instances import complete
from odrs_checks.ratio import check_ratio
from tests.benchmarks.harness import Row, compared, cost, seconds, speedup, timed


def ratio_by_enumeration(instance):
    """Enumerate the bids, merging equal states, and find α as the fast path does."""
    alphas = []
    for offer, bidders, _ in bid_laws(instance, Scheme("matching")):
        nodes = list(offer.x)
        law = Law(len(nodes), [(map(nodes.index, s), p) for s, p in bidders.items()])
        alphas.append(alpha_by_subsets(law, list(offer.x.values())))
    return min(alphas)


def sparse(arrivals):
    """Each arrival gives 1/6 to six of the last twelve nodes that have room."""
    draw, load, rows = random.Random(0), {}, []
    fresh = iter(range(10 * arrivals + 12))
    for _ in range(arrivals):
        load = {node: k for node, k in load.items() if k < 6}
        load |= {next(fresh): 0 for _ in range(12 - len(load))}
        rows.append(dict.fromkeys(draw.sample(sorted(load), 6), Fraction(1, 6)))
        load |= {node: load[node] + 1 for node in rows[-1]}
    return MatchingInstance(rows)


def star(n):
    return MatchingInstance([dict.fromkeys(range(n), Fraction(1, n))])


def run():
    ours, report = timed(check_ratio, complete(10), repeat=3)
    theirs, ratio = timed(ratio_by_enumeration, complete(10))
    assert report.ratio == ratio
    yield speedup("`ratio` on K(10,10), against enumeration", ours, theirs, 50)
    yield cost("`ratio` on K(14,14)", check_ratio, complete(14))
    (small, _), (large, _) = compared(*((check_ratio, sparse(n)) for n in (1000, 10_000)))
    measured = f"{large / small:.1f}× ({seconds(large)} against {seconds(small)})"
    yield Row(
        "10,000 arrivals of degree 6, against 1,000", measured, "about 10×", large < 13 * small
    )
    yield cost("10,000 arrivals of degree 6", check_ratio, sparse(10_000))
    for name, scheme, n in [
        ("fresh neighbours in one bin", None, 200),
        ("neighbours, warm-up", "warmup", 1000),
    ]:
        elapsed, _ = timed(check_ratio, star(n), scheme)
        yield Row(f"{n:,} {name}", seconds(elapsed), "under 1 s", elapsed < 1)
        yield cost(f"{10 * n:,} {name}", check_ratio, star(10 * n), scheme)
