"""The models read the same instances as the code. So hold each constructor to the raw values."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from odrs import Arrival, Law, MatchingInstance, Scheme, level_set_pairs, rational
from odrs.applications import CoverInstance, Multigraph, StochasticInstance
from odrs_checks.claims.runs import differs
from odrs_checks.verdict import Verdict, Witness, for_all

_NUMBERS: list[tuple[Any, Fraction]] = [
    (0.12345678901234566, Fraction(12345678901234566, 10**17)),
    (0.9999999999999999, 1 - Fraction(1, 10**16)),
    (1.5e-30, Fraction(15, 10**31)),
    ("0.4", Fraction(2, 5)),
    ("0." + "3" * 40, Fraction(10**40 // 3, 10**40)),
    (f"2/{3**50}", Fraction(2, 3**50)),
    (Decimal("0." + "7" * 40), Fraction(7 * (10**40 // 9), 10**40)),
    (Fraction(3, 7), Fraction(3, 7)),
    (1, Fraction(1)),
]


def _misread(case: tuple[Any, Fraction]) -> Witness | None:
    raw, x = case
    edges, exact, big = {"a": raw, "b": 0}, {"a": x, "b": 0}, 10**20 + 1
    wide = Arrival(edges, capacity=big, weights={"a": raw, "b": big})
    matching = MatchingInstance([edges, wide], {"a": big})
    kind = {"p": raw, "weights": {"a": raw, "b": big}}
    types = StochasticInstance([kind, {"types": [kind, {"p": 0, "weights": {}}]}]).arrivals
    stages = [{"x": {"a": raw}, "costs": {"a": raw}}, {"x": {"b": big}}]
    cover = CoverInstance([["a", "b"], ["b"]], stages, 70)
    graph = Multigraph([["a", "b", "a", "a"], {"b": big}])
    return differs(
        rational=(rational(raw), x),
        level_set=(level_set_pairs([raw]), [[x]]),
        law=(Law(1, {(0,): raw, (): 1 - x}).marginals(), (x,)),
        scheme=(
            Scheme("matching", eps=raw, delta="1/9").parameters,
            {"eps": x, "delta": Fraction(1, 9)},
        ),
        x=([dict(arrival.x) for arrival in matching.arrivals], [exact, exact]),
        weights=(dict(matching.arrivals[1].weights or {}), {"a": x, "b": big}),
        capacities=(
            [matching.capacities["a"], *(a.capacity for a in matching.arrivals)],
            [big, 1, big],
        ),
        types=([(own[0].p, dict(own[0].weights)) for own in types], [(x, {"a": x, "b": big})] * 2),
        stages=(cover.by_vertex(), {"a": [(x, x)], "b": [(big, 1)]}),
        hypergraph=((cover.edges, cover.demand), ((("a", "b"), ("b",)), 70)),
        multigraph=((graph.arrivals, graph.delta), (({"a": 3, "b": 1}, {"b": big}), big + 1)),
    )


def constructors(thorough: bool) -> Verdict:
    return for_all(_NUMBERS, _misread, "each kind of instance, made from floats, text and decimals")
