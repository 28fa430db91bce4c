"""Edge colouring: the finite parts of Lemma 5.2 and Theorem 5.5, Corollary 5.3, Observation 5.4."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from odrs import Chance, MatchingInstance, Scheme
from odrs.applications import (
    EdgeColorer,
    Multigraph,
    color_edges,
    fair_probabilities,
    round_by_coloring,
)
from odrs.applications.coloring.reduction import make_schedule
from odrs.chance import branches, outcomes
from odrs.numbers import ZERO
from odrs_checks.applications import check_coloring
from odrs_checks.claims.instances import matching_grid
from odrs_checks.claims.limits.upper_bounds import is_below_limit
from odrs_checks.guarantees import lemma_bound
from odrs_checks.limits import best_ratio, family_tree, pairs_ratio
from odrs_checks.verdict import Verdict, Witness, all_of, fails, for_all, holds, undecided

_FACTOR = Fraction("1.533")


def _multigraphs(nodes: int, arrivals: int, delta: int) -> Iterator[Multigraph]:
    for instance in matching_grid(nodes, arrivals, delta):
        yield Multigraph(({i: x * delta for i, x in a.x.items()} for a in instance.arrivals), delta)


def improper_run(graph: Multigraph) -> Witness | None:
    """An outcome of the coins on which the reduction's colouring is not proper."""
    for coloring, _ in branches(lambda chance: color_edges(graph, chance=chance)):
        if witness := check_coloring(graph, coloring.arrivals).witness:
            return {"graph": graph.arrivals, "colors": coloring.arrivals, **witness}
    return None


def _idle_matchings(graph: Multigraph) -> Witness | None:
    """The first matching is fair, so it alone takes an edge of the first arrival this often."""
    runs = branches(lambda chance: color_edges(graph, chance=chance))
    p = sum((p for done, p in runs if done.colors > done.leftover_colors), ZERO)
    bound = sum(graph.arrivals[0].values()) / (_FACTOR * graph.delta)
    return (
        {"graph": graph.arrivals, "a fair colour is used": p, "bound": bound} if p < bound else None
    )


def reduction(thorough: bool) -> Verdict:
    """Lemma 5.2 is asymptotic. This checks that it is proper, and what its rounds do and spend."""

    def overspent(delta: int) -> Witness | None:
        schedule = make_schedule(delta, "matching", None, None)
        extra = max(schedule.total - _FACTOR * delta, ZERO)
        left = delta - schedule.rounds * schedule.drop
        if extra**2 <= 4 * delta and left**4 <= 16 * delta**3:
            return None
        return {"delta": delta, "matchings": schedule.total, "left": left}

    graphs = [*_multigraphs(2, 2, 1), *_multigraphs(2 if thorough else 1, 2, 2)]
    graphs.append(Multigraph([["a", "b"], ["a"]]))
    largest = 10**5 if thorough else 2000
    return all_of(
        [
            for_all(graphs, improper_run, "proper for all coins, two arrivals and Δ ≤ 2"),
            for_all(graphs[-3:], _idle_matchings, "the fair matchings take their share"),
            for_all(range(1, largest + 1), overspent, f"the rounds' budget for Δ ≤ {largest:,}"),
        ]
    )


def fairness(thorough: bool) -> Verdict:
    """Corollary 5.3."""

    def violation(graph: Multigraph) -> Witness | None:
        for t, row in enumerate(fair_probabilities(graph)):
            for node in graph.arrivals[t]:
                if row[node] * _FACTOR * graph.delta < 1:
                    return {"graph": graph.arrivals, "online": t, "offline": node, "p": row[node]}
        return None

    delta = 3 if thorough else 2
    scope = f"the matching is 1.533-fair on all 3×3 multigraphs with Δ = {delta}, 2×2 with Δ = 5"
    return for_all([*_multigraphs(3, 3, delta), *_multigraphs(2, 2, 5)], violation, scope)


def converse(thorough: bool) -> Verdict:
    """Observation 5.4, for the greedy colouring and its 2Δ - 1 colours."""
    delta = 4 if thorough else 3

    def run(instance: MatchingInstance, chance: Chance) -> tuple[tuple[str, ...], ...]:
        color, palette = EdgeColorer(delta, "greedy").feed, 2 * delta - 1
        return tuple(
            round_by_coloring(instance, color, delta=delta, palette=palette, chance=chance)
        )

    def violation(instance: MatchingInstance) -> Witness | None:
        law = outcomes(partial(run, instance))
        for matched in law:
            nodes = [node for row in matched for node in row]
            if len(set(nodes)) < len(nodes) or max(map(len, matched)) > 1:
                return {"instance": instance, "matched": matched}
        for t, node in instance.edges:
            p = sum((p for matched, p in law.items() if node in matched[t]), ZERO)
            if p != instance.arrivals[t].x[node] * delta / (2 * delta - 1):
                return {"instance": instance, "online": t, "offline": node, "p": p}
        return None

    scope = f"greedy colouring, on all instances of 2 nodes and 3 arrivals in steps of 1/{delta}"
    return for_all(matching_grid(2, 3, delta), violation, scope)


def bounds(thorough: bool) -> Verdict:
    """Theorem 5.5. By Observation 5.4, k colours at Δ = 2 give the ratio 2/k on halves."""
    scope = "1/1.533 is below Lemma 3.6's ratio; at Δ = 2, two colours are too few (not the o(1))"
    guarantee = lemma_bound(Scheme("matching"))
    if isinstance(guarantee, str) or (met := guarantee.is_met_by(1 / _FACTOR)) is None:
        return undecided("Lemma 3.6's ratio could not be compared", scope)
    if met:
        return fails({"factor": _FACTOR, "ratio": guarantee.lower_bound}, scope)
    if (ratio := best_ratio(family_tree("pairs", 2)).ratio) >= 1:
        return fails({"n": 2, "ratio": ratio}, scope)
    if not is_below_limit((ratio := pairs_ratio(10**6)) - Fraction(1, 10**6)):
        return fails({"n": 10**6, "ratio": ratio}, scope)
    return holds("exact", scope, "the lower bound is checked for every even Δ at ε = 1/1,000,000")
