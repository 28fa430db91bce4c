"""Theorem 5.15: multi-stage hypergraph multi-cover."""

import random
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product

from odrs.applications import CoverInstance, cover_probability, round_cover
from odrs.chance import branches
from odrs.numbers import ZERO
from odrs_checks.applications import check_cover
from odrs_checks.verdict import Verdict, Witness, all_of, fails, for_all, undecided


def _one_edge(unit: int) -> Iterator[CoverInstance]:
    """Every tight cover of one edge by 2 or 3 vertices in 2 stages, in multiples of 1/`unit`."""
    for size, demand in product((2, 3), (1, 2)):
        edge = "abc"[:size]
        for parts in product(range(demand * unit + 1), repeat=2 * size):
            if sum(parts) == demand * unit:
                x = [Fraction(k, unit) for k in parts]
                stages = [{"x": dict(zip(edge, x[k::2], strict=True))} for k in (0, 1)]
                yield CoverInstance([list(edge)], stages, demand)


def _seeded(seed: int) -> CoverInstance:
    """Edges of 2 and 3 of 6 vertices, in 3 stages, scaled so that the worst edge is tight."""
    draw, vertices, demand = random.Random(seed).random, "abcdef", 1 + seed % 5
    edges = [e for size in (2, 3) for e in combinations(vertices, size) if draw() < 0.2]
    edges.append(tuple("abc"))
    raw = [{v: 1 + int(draw() * 5) for v in vertices} for _ in range(3)]
    least = min(sum(stage[v] for stage in raw for v in edge) for edge in edges)
    stages = [
        {
            "x": {v: Fraction(k * demand, least) for v, k in stage.items()},
            "costs": {v: 1 + int(draw() * 3) for v in vertices},
        }
        for stage in raw
    ]
    return CoverInstance(edges, stages, demand)


def _violation(instance: CoverInstance) -> Witness | None:
    witness = check_cover(instance, deviations=()).verdict.witness
    return witness and {"instance": vars(instance), **witness}


def _wrong_run(instance: CoverInstance) -> Witness | None:
    mean = ZERO
    for bought, p in branches(lambda chance: round_cover(instance, chance=chance)):
        units = sum(sum(stage.values()) for stage in bought)
        if units < instance.demand:
            return {"instance": vars(instance), "bought": bought}
        mean += p * units
    right = mean == instance.alpha * instance.fractional_cost
    return None if right else {"instance": vars(instance), "expected_cost": mean}


def multi_cover(thorough: bool) -> Verdict:
    unit, count = (4, 500) if thorough else (2, 30)
    scope = (
        f"all tight two-stage covers of an edge in steps of 1/{unit}, {count} seeded hypergraphs"
    )
    analysed = for_all([*_one_edge(unit), *map(_seeded, range(count))], _violation, scope)
    return all_of(
        [analysed, for_all(_one_edge(2), _wrong_run, "every run of the rounder on halves")]
    )


def multi_cover_as_printed(thorough: bool) -> Verdict:
    """d = 2 bounds the sizes of the edges from below, and gives α = 2."""
    instance = CoverInstance([list("abc")], [{"x": dict.fromkeys("abc", "1/3")}])
    scope, covered = "one edge of three vertices", cover_probability(instance, alpha=2)
    if covered == 1:
        return undecided("the edge is always covered", scope)
    return fails({"d": 2, "t": 1, "x": instance.stages[0].x, "uncovered": 1 - covered}, scope)


def concentration(thorough: bool) -> Verdict:
    count = 500 if thorough else 30
    scope = f"Chernoff's bound at four deviations on {count} seeded hypergraphs (not the o(1))"
    deviations = "1/50", "1/20", "1/10", "1/4"
    verdicts = (check_cover(_seeded(seed), deviations=deviations).verdict for seed in range(count))
    return replace(all_of(verdicts), scope=scope)


def concentration_as_printed(thorough: bool) -> Verdict:
    """One edge whose two ends cost n each, so that OPT = n. The price only scales the cost.

    The n - 2 isolated vertices that make the size n have x = 0, so they are left out of the run.
    """
    scope, tails = "one edge plus n - 2 isolated vertices, at prices n = 10, ..., 10^6", set()
    x = [{"a": "1/4", "b": "3/8"}, {"a": "0", "b": "3/8"}]  # α·x ≤ 1, as Algorithm 5 needs
    for n in (10**k for k in range(1, 7)):
        stages = [{"x": own, "costs": {"a": n, "b": n}} for own in x]
        (tail,) = check_cover(CoverInstance([["a", "b"]], stages), deviations=["1/2"]).tails
        tails.add((tail.threshold / n, tail.p))
    (ratio, p), *others = tails
    if others or not p:
        return undecided("the tail changes with n", scope)
    witness = {"x": x, "alpha": 2, "cost_over_opt": ratio, "p": p}
    return fails(witness, scope, "the tail does not fall as n grows")
