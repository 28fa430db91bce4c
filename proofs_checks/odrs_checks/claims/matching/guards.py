"""Exact runs of the matching code that the proofs pass over, which can refute their rows."""

import random
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from odrs import Arrival, MatchingInstance, Scheme, edge_probabilities, round_matching
from odrs.chance import outcomes
from odrs.matching.planning import plan_instance
from odrs.matching.schemes import scaling_of, takes_capacities
from odrs.numbers import ZERO
from odrs_checks import guarantees
from odrs_checks.constants.steps import premise
from odrs_checks.symbolic.proving import exactly
from odrs_checks.verdict import Verdict, Witness, all_of, for_all, undecided

_WIDEST = 40


def small_instances(scheme: Scheme) -> Iterator[MatchingInstance]:
    """Few enough runs to follow each: uneven bins, bidders that lose and return, and capacities."""
    yield MatchingInstance([{"a": "1/100", "b": "1/2", "c": "1/5"}, {"c": "3/4", "a": "1/4"}])
    yield MatchingInstance([{"a": "1/4"}, {"b": "1/2"}, {"a": "1/2", "b": "1/2"}, {"a": "1/4"}])
    yield MatchingInstance(
        [{"a": "3/4"}, {"b": "2/3"}, {"a": "1/10", "b": "1/8", "c": "1/2"}, {"b": "1/5"}]
    )
    if takes_capacities(scheme):
        rows = [{"a": "3/4", "b": "1/4"}, {"a": "1/2", "b": "1/3"}, {"b": "1/5", "a": "1/4"}]
        yield MatchingInstance(rows, {"a": 2})
        wide = Arrival({"a": "9/10", "b": "1/2", "c": "3/5"}, capacity=2)
        yield MatchingInstance([{"a": "1/2"}, wide, {"a": "1/2"}], {"a": 2})


def rounder_law(
    instance: MatchingInstance, scheme: Scheme
) -> dict[tuple[tuple[str, ...], ...], Fraction]:
    """The law of what `round_matching` returns, by following every one of its runs."""
    return outcomes(lambda chance: tuple(round_matching(instance, scheme, chance=chance)))


def rounder_probabilities(instance: MatchingInstance, scheme: Scheme) -> list[dict[str, Fraction]]:
    """What `edge_probabilities` should be, from the runs of `round_matching`."""
    table: list[dict[str, Fraction]] = [{} for _ in instance.arrivals]
    for decisions, p in rounder_law(instance, scheme).items():
        for row, nodes in zip(table, decisions, strict=True):
            for node in nodes:
                row[node] = row.get(node, ZERO) + p
    return table


def _wide_arrivals(scheme: Scheme) -> Iterator[MatchingInstance]:
    """A last arrival with 3 to 40 neighbours, low and high, whose degrees private arrivals gave."""
    capacity = 2 if takes_capacities(scheme) else 1
    for n in (*range(3, 13), 20, _WIDEST):
        draw = random.Random(n).random
        nodes = [f"n{i}" for i in range(n)]
        full = [{node: Fraction(1)} for node in nodes[::2] * (capacity - 1)]
        past = [{node: Fraction(int(draw() * 8), 12)} for node in nodes]
        last = {node: Fraction(1 + int(draw() * 4), 4 * n) for node in nodes}
        yield MatchingInstance([*full, *past, last], dict.fromkeys(nodes, capacity))


def low_nodes_share_bins(scheme: Scheme) -> Verdict:
    """At most one bin of low nodes weighs under z*, which is (1 - θ)/2 for simple matchings."""
    theta, z = scaling_of(scheme).end, guarantees.critical_size(scheme)

    def violation(instance: MatchingInstance) -> Witness | None:
        degrees: Counter[str] = Counter()
        for arrival in instance.arrivals[:-1]:
            degrees.update(arrival.x)
        (offer,) = plan_instance(instance, scheme, 2**_WIDEST)[-1]
        groups = ([m.node for m in b.members if degrees[m.node] % 1 <= theta] for b in offer.bins)
        light = [low for low in groups if low and sum(offer.x[node] for node in low) < z]
        return {"instance": instance, "light bins": light} if len(light) > 1 else None

    return for_all(_wide_arrivals(scheme), violation, f"arrivals with up to {_WIDEST} neighbours")


def _light_arrivals() -> Iterator[MatchingInstance]:
    """Many small edges to low nodes: ungrouped, their ratio would be near 1 - 1/e."""
    for n in 6, 12:
        row = {f"n{i}": Fraction(1, n) for i in range(n)}
        yield MatchingInstance([row])
        yield MatchingInstance([*({node: Fraction(1, 4)} for node in row), row])


def meets_the_bound(scheme: Scheme) -> Verdict:
    """Lemma 3.6's bound on the whole scheme, and the packing that it trusts."""
    bound, scope = guarantees.conditional_bound(scheme), "arrivals of many small edges"
    doubts = []

    def violation(instance: MatchingInstance) -> Witness | None:
        table = edge_probabilities(instance, scheme)
        ratio = min(p / instance.arrivals[-1].x[node] for node, p in table[-1].items())
        if (met := bound.is_met_by(ratio)) is None:
            doubts.append(undecided("a ratio is too close to the bound to compare", scope))
        return {"instance": instance, "ratio": ratio} if met is False else None

    trial = for_all(_light_arrivals(), partial(exactly, violation), scope)
    packing = premise(low_nodes_share_bins(scheme), "the planner leaves two light bins")
    return all_of([trial, *doubts, packing])
