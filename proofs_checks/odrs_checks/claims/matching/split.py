"""Online capacities above one: Section 2's split into unit copies, and keeping up to b bidders."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import chain, product

import sympy

from odrs import Arrival, Chance, MatchingInstance, Scheme, edge_probabilities
from odrs.chance import evolve
from odrs.matching.contention import MAX_SETS
from odrs.matching.history import History
from odrs.matching.planning import plan_instance
from odrs.matching.rounding import Auction, next_auction, step
from odrs.matching.schemes import SchemeName
from odrs.numbers import ONE, ZERO, format_decimal
from odrs_checks.claims.background.contention import flow_keeps_its_promise
from odrs_checks.claims.instances import seeded
from odrs_checks.claims.matching.constants import lies_in
from odrs_checks.claims.matching.ratios import meets_guarantee
from odrs_checks.constants.intervals import enclose
from odrs_checks.constants.steps import confirmed, same, together
from odrs_checks.guarantees import Guarantee, guarantee_of
from odrs_checks.verdict import Verdict, Witness, fails, for_all, undecided

_SCHEMES: tuple[SchemeName, ...] = ("warmup", "b-matching")
_State = tuple[tuple[str, ...], bool]  # the bids so far, and whether the edge is taken


def straddling(n: int) -> MatchingInstance:
    """`n` nodes of capacity 2 get 1/2 each in private, then 1 each from one arrival."""
    nodes = [f"n{i}" for i in range(n)]
    last = Arrival(dict.fromkeys(nodes, 1), capacity=n)
    return MatchingInstance([*({v: Fraction(1, 2)} for v in nodes), last], dict.fromkeys(nodes, 2))


def last_edge_probability(instance: MatchingInstance, scheme: Scheme, node: str) -> Fraction:
    """Pr[some copy of the last arrival takes `node`]. The joint law would cost far more."""

    def advance(auction: Auction, last: bool, state: _State, chance: Chance) -> _State:
        bids, taken = state
        bidders, kept = step(auction, Counter(bids), chance)
        return tuple(sorted([*bids, *bidders])), taken or (last and node in kept)

    history, plan = History(), plan_instance(instance, scheme, MAX_SETS)
    states: dict[_State, Fraction] = {((), False): ONE}
    for offers in plan:
        for offer in offers:
            auction = next_auction(history, scheme, offer)
            states = evolve(states, partial(advance, auction, offers is plan[-1]))
    return sum((p for (_, taken), p in states.items() if taken), ZERO)


def split_keeps_the_edge_probability(thorough: bool) -> Verdict:
    """As printed: the split loses nothing, where the matching is a set of edges."""
    scope, short = "2 to 4 nodes of capacity 2, each at 1/2, then x = 1 to each", []
    for n, name in product((2, 3, 4), _SCHEMES):
        scheme = Scheme(name, split=True)
        p, guarantee = last_edge_probability(straddling(n), scheme, "n0"), guarantee_of(scheme)
        if isinstance(guarantee, Guarantee) and guarantee.is_met_by(p) is False:
            short.append((n, name, p))
    if not short:
        return undecided("no edge fell short of its guarantee", scope)
    first, *others = ({"nodes": n, "scheme": name, "p": p} for n, name, p in short)
    witness = {"instance": straddling(short[0][0]), "offline": "n0", **first, "also": others}
    reason = f"two copies can take one edge, so it is in with only {format_decimal(short[0][2])}"
    return fails(witness, scope, reason)


def _wide_arrivals(count: int) -> Iterator[MatchingInstance]:
    return chain(map(straddling, (2, 3, 4)), seeded(count, 5, 4, 3, 3))


def split_keeps_the_expected_copies(thorough: bool) -> Verdict:
    count = 300 if thorough else 12
    scope = f"the 3 witnesses and {count} seeded instances with capacities to 3, under 2 schemes"
    parts = (meets_guarantee(Scheme(s, split=True), _wide_arrivals(count), scope) for s in _SCHEMES)
    return together(parts, scope)


def _independent_bidders(m: int, b: int) -> MatchingInstance:
    """`m` nodes that no bin can group, and an arrival of capacity `b` that fills them."""
    share, nodes = Fraction(b, m), [f"n{i}" for i in range(m)]
    last = Arrival(dict.fromkeys(nodes, share), capacity=b)
    return MatchingInstance([*({node: 1 - share} for node in nodes), last])


def keeping_b_bidders(thorough: bool) -> Verdict:
    """An arrival of capacity b ≥ 2 that keeps up to b bidders has α above 0.70.

    The bids are negatively associated with means x̂ ≥ (1 - ε)·x, so by Theorem A.4 independent
    bids do no better, and those keep a share 1 - b^b/(e^b·b!) of their mean, least at b = 2.
    That argument is cited and not machine-checked: its constant is, and so are the instances.
    """
    seen: list[Fraction] = []

    def violation(case: tuple[SchemeName, MatchingInstance]) -> Witness | None:
        name, instance = case
        table = edge_probabilities(instance, name)
        for t, (arrival, row) in enumerate(zip(instance.arrivals, table, strict=True)):
            if arrival.capacity > 1 and row:
                seen.append(min(p / arrival.x[node] for node, p in row.items()))
                if seen[-1] <= Fraction(7, 10):
                    return {"scheme": name, "instance": instance, "online": t, "alpha": seen[-1]}
        return None

    size, count = (12, 300) if thorough else (8, 20)
    stars = (_independent_bidders(m, b) for b in (2, 3) for m in range(b + 1, size + 1))
    scope = f"stars of up to {size} lone bidders, {count} seeded instances with capacities to 3"
    cases = product(_SCHEMES, chain(stars, _wide_arrivals(count)))
    trial = for_all(cases, violation, scope)
    floor = enclose((1 - Scheme("b-matching").eps) * (1 - 2 * sympy.exp(-2)))
    constant = lies_in("(1 - ε)(1 - 2/e²)", floor, "0.70", "1")
    reason = f"the least α is {format_decimal(min(seen, default=ONE))}; {constant.reason}"
    flows = (flow_keeps_its_promise(thorough, b) for b in (2, 3))
    return together([trial, *flows, constant], trial.scope, reason)


def keeping_b_uniformly(thorough: bool) -> Verdict:
    """With K rivals a bidder stays with probability min(1, b/(1 + K)) ≥ 1 - K/(4b - 2).

    As E[K] ≤ b, its edge gets (3b - 2)/(4b - 2) of its x. The first step is an identity, since
    j(j + 1) ≥ 0 for a whole j = K - 2b + 1. The conclusion is checked on instances.
    """

    def violation(instance: MatchingInstance) -> Witness | None:
        table = edge_probabilities(instance, "uniform")
        for t, (arrival, row) in enumerate(zip(instance.arrivals, table, strict=True)):
            bound = Fraction(3 * arrival.capacity - 2, 4 * arrival.capacity - 2)
            for node, x in arrival.x.items():
                if arrival.capacity > 1 and row.get(node, ZERO) < bound * x:
                    return {"instance": instance, "online": t, "offline": node, "p": row.get(node)}
        return None

    b, j = sympy.symbols("b j")
    rivals = j + 2 * b - 1
    slack = 2 * b * (2 * b - 1) - (1 + rivals) * (4 * b - 2 - rivals)
    size, count = (200, 300) if thorough else (50, 20)
    stars = [_independent_bidders(m, k) for k in (2, 3, 10) for m in (k + 1, 20, size)]
    scope = f"stars of up to {size} bidders, {count} seeded instances with capacities to 3"
    instances = [*stars, *_wide_arrivals(count)]
    parts = [
        for_all(instances, violation, scope),
        meets_guarantee(Scheme("uniform"), instances, scope),
        confirmed(slack=same(slack, j * (j + 1))),
    ]
    return together(parts, parts[0].scope)
