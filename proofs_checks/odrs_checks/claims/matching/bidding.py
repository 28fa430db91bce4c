"""Bins and bids: Observation 3.2, Fact 3.3, Lemmas 3.4 and B.5, and the two-sided error."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain, combinations, product
from typing import Any

from odrs import MatchingInstance, Scheme, edge_probabilities
from odrs.chance import outcomes
from odrs.matching import bidding, bins
from odrs.matching.enumeration import Decisions, bid_laws, decision_law
from odrs.numbers import ONE, ZERO
from odrs_checks.claims.instances import complete, matching_grid, seeded, tight
from odrs_checks.claims.matching.guards import (
    low_nodes_share_bins,
    rounder_law,
    rounder_probabilities,
    small_instances,
)
from odrs_checks.claims.matching.scaling import markup_is_bounded
from odrs_checks.claims.sampling import SAMPLER
from odrs_checks.constants.edges import bid_probability, bins_of
from odrs_checks.constants.formulas import with_unknowns
from odrs_checks.constants.reals import for_all_reals
from odrs_checks.constants.steps import broken, guarded, premise, together
from odrs_checks.symbolic.cells import assume
from odrs_checks.symbolic.proving import exactly
from odrs_checks.verdict import Verdict, Witness, all_of, conditional, for_all

Case = tuple[Scheme, MatchingInstance]


def _where(case: Case, witness: Witness | None) -> Witness | None:
    return witness and {"scheme": case[0].name, "instance": case[1], **witness}


def _names(letter: str, n: int) -> list[str]:
    return [f"{letter}{i}" for i in range(n)]


def _small_cases(*schemes: Scheme) -> list[Case]:
    return [(scheme, instance) for scheme in schemes for instance in small_instances(scheme)]


def one_node_bids_as_it_should() -> Verdict:
    """One step of a node whose bid count is the floor or ceiling of its degree, and has that mean.

    It bids with probability x, and its count stays the floor or the ceiling, so the step repeats.
    """

    def violation(k: Any, r: Any, x: Any, theta: Any) -> Witness | None:
        assume(k >= 0 and 0 <= r < 1 and 0 < x <= 1 and 0 <= theta <= 1)
        (only,) = bins.make_bins([bins.Member("node", k + r, x)], theta)
        mean, counts = ZERO, []
        for count, chance in [(k, 1 - r), (k + 1, r)] if r else [(k, ONE)]:
            p = bid_probability(only, count)
            mean += chance * p
            counts += [count] * (p < 1) + [count + 1] * (p > 0)
        low, high = math.floor(k + r + x), math.ceil(k + r + x)
        return broken(marginal=mean == x, count=all(low <= count <= high for count in counts))

    return for_all_reals(violation, "one node at every degree", whole="k")


def each_member_bids_as_if_alone(thorough: bool) -> Verdict:
    """In each place of a shared bin, a node bids as it does alone, whoever else is behind.

    Node i has the degree k + i + r_i and the size p_i, so it bids with probability p_i if it is
    behind, and otherwise never.
    """

    def violation(n: int, k: Any, *numbers: Any) -> Witness | None:
        parts, sizes = numbers[:n], numbers[n:]
        assume(k >= 0 and all(0 <= r < 1 for r in parts))
        assume(all(p > 0 for p in sizes) and sum(sizes) <= 1)
        nodes = _names("n", n)
        members = [
            bins.Member(nodes[i], k + i + parts[i], sizes[i] * (1 - parts[i])) for i in range(n)
        ]
        packed = bins.make_bins(members, ONE)
        for ahead in product((0, 1), repeat=n):
            counts = {node: k + i + ahead[i] for i, node in enumerate(nodes)}
            law = outcomes(partial(bidding.bid, packed, counts))
            for i, node in enumerate(nodes):
                if sum(p for who, p in law.items() if node in who) != (1 - ahead[i]) * sizes[i]:
                    return {"property": "bids_as_if_alone", "place": i, "ahead": ahead}
        return None

    most = 4 if thorough else 3
    scope = f"each place in a bin of up to {most} nodes"
    return all_of(
        for_all_reals(
            partial(violation, n), scope, names=["k", *_names("r", n), *_names("p", n)], whole="k"
        )
        for n in range(2, most + 1)
    )


def outputs_a_matching(thorough: bool) -> Verdict:
    """Observation 3.2, on every run of Algorithms 1 and 2 that has positive probability."""

    def violation(law: Callable[..., Iterable[Decisions]], case: Case) -> Witness | None:
        scheme, instance = case
        for decisions in law(instance, scheme):
            used = Counter(chain(*decisions))
            rows = zip(instance.arrivals, decisions, strict=True)
            if witness := broken(
                offline_once=max(used.values(), default=0) <= 1,
                online_once=max(map(len, decisions)) <= 1,
                edges_exist=all(arrival.x.get(n) for arrival, nodes in rows for n in nodes),
            ):
                return _where(case, {"decisions": decisions, **witness})
        return None

    def mismatch(case: Case) -> Witness | None:
        scheme, instance = case
        same = rounder_law(instance, scheme) == decision_law(instance, scheme)
        return _where(case, broken(same_law=same))

    count = 200 if thorough else 10
    instances = chain(matching_grid(2, 3 if thorough else 2, 2), seeded(count, 3, 4))
    schemes = Scheme("core"), Scheme("matching")
    scope = f"every run on a grid of 2-node instances and {count} seeded 3×4 ones"
    steps = for_all(product(schemes, instances), partial(exactly, violation, decision_law), scope)
    small, whole = _small_cases(Scheme("matching")), partial(exactly, violation, rounder_law)
    runs = for_all(small, whole, "the rounder itself on small ones")
    tie = for_all(small, partial(exactly, mismatch), "the rounder's whole law")
    verdict = all_of([one_node_bids_as_it_should(), steps, runs])
    return guarded(verdict, premise(tie, "the rounder differs from its steps"))


def one_light_bin(thorough: bool) -> Verdict:
    """Fact 3.3 on the planner. Node i has degree s_i ≤ θ and the edge p_i·(1 - s_i)."""

    def violation(n: int, theta: Any, *numbers: Any) -> Witness | None:
        nodes = list(zip(numbers[:n], numbers[n:], strict=True))
        assume(theta <= 1 and all(0 <= s <= theta and s < 1 and 0 < p <= 1 for s, p in nodes))
        edges = {f"n{i}": (s, p * (1 - s)) for i, (s, p) in enumerate(nodes)}
        packed = bins_of(with_unknowns("core", theta=theta), edges)
        light = [b for b in packed if sum(m.x for m in b.members) < (1 - theta) / 2]
        return broken(at_most_one_light_bin=len(light) <= 1)

    def overflow(*sizes: Any) -> Witness | None:
        assume(all(0 <= size <= 1 for size in sizes))
        packed = bins.first_fit(sizes, ONE)
        loads = [sum(sizes[i] for i in items) for items in packed]
        return broken(
            each_item_once=sorted(chain(*packed)) == list(range(len(sizes))),
            bins_fit=all(load <= 1 for load in loads),
            no_two_half_empty=all(a + b > 1 for a, b in combinations(loads, 2)),
        )

    nodes, items = (3, 7) if thorough else (2, 5)
    scope = f"every θ and arrival with up to {nodes} low nodes; first-fit on up to {items} items"
    planned = (
        for_all_reals(
            partial(violation, n), scope, names=["theta", *_names("s", n), *_names("p", n)]
        )
        for n in range(2, nodes + 1)
    )
    fitted = (for_all_reals(overflow, scope, names=_names("p", n)) for n in range(1, items + 1))
    verdict = all_of(chain(planned, fitted))
    wide = all_of(low_nodes_share_bins(Scheme("core", theta=Fraction(k, 4))) for k in (1, 2))
    return guarded(replace(verdict, evidence="symbolic") if verdict else verdict, wide)


def _bins_bid_no_less_than_independently(case: Case) -> Witness | None:
    scheme, instance = case
    for t, (offer, law, _) in enumerate(bid_laws(instance, scheme)):
        for size in range(1, len(offer.x) + 1):
            for nodes in map(set, combinations(offer.x, size)):
                p = sum(q for bidders, q in law.items() if bidders & nodes)
                weights = (sum(m.x for m in b.members if m.node in nodes) for b in offer.bins)
                bound = 1 - math.prod(1 - weight for weight in weights)
                if p < bound:
                    return _where(case, {"offer": t, "set": nodes, "p": p, "bound": bound})
    return None


def _some_bid(schemes: list[Scheme], instances: Iterable[MatchingInstance], scope: str) -> Verdict:
    cases = product(schemes, instances)
    return for_all(cases, _bins_bid_no_less_than_independently, f"every set of nodes, in {scope}")


def some_node_bids(thorough: bool) -> Verdict:
    """Lemma 3.4, on the law of the bidders by plain enumeration."""
    size, count = (7, 300) if thorough else (5, 10)
    sizes = range(1, size + 1)
    instances = chain(map(complete, sizes), map(tight, sizes), seeded(count, 5, 5))
    scope = f"K(n,n) and the tight family to size {size} and {count} seeded 5×5 instances"
    return _some_bid([Scheme("core"), Scheme("matching")], instances, scope)


def some_node_bids_with_capacities(thorough: bool) -> Verdict:
    """Lemma B.5, likewise."""
    count = 300 if thorough else 12
    instances = chain(seeded(count, 4, 10, 3), seeded(count, 4, 5, 3, 2))
    scope = f"{2 * count} seeded instances with 4 nodes and capacities to 3"
    return _some_bid([Scheme("b-matching")], instances, scope)


def two_sided_error(thorough: bool) -> Verdict:
    """Section 7: an edge is matched only if its node bids, which it does with probability x̂."""

    def violation(probabilities: Callable[..., Any], case: Case) -> Witness | None:
        scheme, instance = case
        table = probabilities(instance, scheme)
        for t, (arrival, row) in enumerate(zip(instance.arrivals, table, strict=True)):
            for node, p in row.items():
                if p > (1 + scheme.delta) * arrival.x[node]:
                    return _where(case, {"online": t, "offline": node, "p": p})
        return None

    shared = each_member_bids_as_if_alone(thorough)
    proof = together(
        [
            markup_is_bounded("matching"),
            markup_is_bounded("b-matching"),
            one_node_bids_as_it_should(),
            shared,
        ],
        "every ε, δ and instance, given Lemma 2.1, which is checked only on instances",
        trusts=[
            "induction on the arrivals",
            "only a bidder is matched: row lem-2.1 beyond its scope",
            f"what is proved for {shared.scope} holds in larger bins, and beside other bins",
            "Planner.plan and MatchingRounder.feed add each edge to its degree, and count each bid",
            SAMPLER,
        ],
    )
    count = 300 if thorough else 15
    cases = chain(
        product([Scheme("matching")], seeded(count, 5, 6)),
        product([Scheme("b-matching")], seeded(count, 4, 6, 3, 2)),
    )
    schemes = Scheme("matching"), Scheme("b-matching")
    small = _small_cases(*schemes)
    trials = [
        for_all(cases, partial(violation, edge_probabilities), "seeded instances"),
        for_all(small, partial(exactly, violation, rounder_probabilities), "the rounder's edges"),
    ]
    return guarded(conditional(proof), all_of(trials))
