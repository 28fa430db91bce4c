"""The stated stochastic instances, and what plain enumeration of Algorithm 6's steps gives."""

import random
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from odrs.applications import StochasticInstance, solve_relaxation
from odrs.applications.stochastic import policy
from odrs.applications.stochastic.relaxation import Relaxation
from odrs.chance import Chance, evolve
from odrs.matching.scaling import Scaling
from odrs.numbers import ONE, ZERO
from odrs_checks.applications.points import feasible_point

Matched = frozenset[str]


def seeded_instance(seed: int, nodes: int, arrivals: int) -> StochasticInstance:
    """A fixed pseudo-random instance. With an odd seed, each arrival has two types."""
    draw, types = random.Random(seed).random, 1 + seed % 2
    return StochasticInstance(
        {
            "types": [
                {
                    "p": Fraction(1 + int(draw() * 6), 6 * types),
                    "weights": {f"n{i}": int(draw() * 4) for i in range(nodes)},
                }
                for _ in range(types)
            ]
        }
        for _ in range(arrivals)
    )


def tight_instance(m: int) -> StochasticInstance:
    """Each of m nodes is likely taken by a valuable arrival of its own; then one wants any."""
    private = [
        {"p": 1 - Fraction(1, m), "weights": {f"n{i}": 1 + Fraction(1, m)}} for i in range(m)
    ]
    return StochasticInstance([*private, {"p": 1, "weights": {f"n{i}": 1 for i in range(m)}}])


def lopsided_instance(weight: int) -> StochasticInstance:
    """One weight so large that a floating-point solver takes the others for 0."""
    rest = [{"p": 1, "weights": {"a": 3, "b": 1}}, {"p": 1, "weights": {"a": 1, "c": 2}}]
    return StochasticInstance([{"p": "1/2", "weights": {"a": 1, "b": weight}}, *rest])


def instances(thorough: bool) -> tuple[list[StochasticInstance], str]:
    count, nodes, m = (40, 5, 6) if thorough else (16, 4, 4)
    seeded = [seeded_instance(seed, nodes, nodes + 1) for seed in range(count)]
    return (
        [*map(tight_instance, range(2, m + 1)), *seeded],
        f"a tight family to {m} nodes, {count} seeded {nodes}×{nodes + 1} instances",
    )


def solutions(thorough: bool) -> tuple[list[Relaxation], str]:
    """The lemmas use only feasibility, so they are tried off the optimum too."""
    cases, scope = instances(thorough)
    draw = random.Random(0).random
    points = [feasible_point(case, lambda: Fraction(1 + int(draw() * 4), 4)) for case in cases]
    return [*map(solve_relaxation, cases), *points], f"{scope}, at the optimum and off it"


class Moment(NamedTuple):
    """Time `t`: its offers, the law of the matched set before it, and each node's ŝ."""

    t: int
    offers: list[policy.Offer]
    law: dict[Matched, Fraction]
    scaled: dict[str, Fraction]


def _advance(offers: list[policy.Offer], matched: Matched, chance: Chance) -> Matched:
    k = policy.draw_type(offers, chance)
    node = None if k is None else policy.step(offers[k], matched, chance)
    return matched if node is None else matched | {node}


def moments(point: Relaxation, scaling: Scaling = policy.SCALING) -> Iterator[Moment]:
    """Each time, and one more at the end, which has no offers."""
    law: dict[Matched, Fraction] = {frozenset(): ONE}
    for t, offers in enumerate([*policy.plan(point, scaling), []]):
        s = dict.fromkeys(point.instance.nodes, ZERO)
        for (time, _, i), x in point.x.items():
            s[i] += x * (time < t)
        yield Moment(t, offers, law, {i: scaling.degree(degree) for i, degree in s.items()})
        law = evolve(law, partial(_advance, offers))
