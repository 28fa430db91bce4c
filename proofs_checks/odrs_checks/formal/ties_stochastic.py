"""The model of Algorithm 6 against the shipped one: its LP, its bins, its steps and whole runs."""

import random
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from string import ascii_lowercase
from typing import Any

from odrs.applications.stochastic.analysis import expected_gain
from odrs.applications.stochastic.instance import StochasticInstance
from odrs.applications.stochastic.policy import (
    SCALING,
    Offer,
    draw_type,
    plan,
    run_stochastic,
    step,
)
from odrs.applications.stochastic.relaxation import Relaxation, solve_relaxation
from odrs.chance import Chance, outcomes
from odrs.numbers import ZERO
from odrs_checks.applications.points import feasible_point
from odrs_checks.formal.ties import Case, Tie, coq, merged

Edges = tuple[tuple[int, Fraction], ...]
"""What an arrival takes: nothing, or one node's number with the weight that it earns."""


def _instance(
    rng: random.Random, n: int, length: int, degree: int, types: int
) -> StochasticInstance:
    """Weights are few, so that they tie. Some are 0, and some types never come."""
    arrivals = []
    for _ in range(length):
        count = rng.randint(1, types)
        kinds = [
            {
                "p": Fraction(rng.choice([0, 1, 2, 2, 3, 3, 4, 4]), 4 * count),
                "weights": {
                    node: rng.choice([0, 1, 2, 2, 3, 3])
                    for node in rng.sample(ascii_lowercase[:n], degree)
                },
            }
            for _ in range(count)
        ]
        arrivals.append({"types": kinds})
    return StochasticInstance(arrivals)


def _spread_point(rng: random.Random, instance: StochasticInstance, parts: int) -> Relaxation:
    """A feasible point with many small edges, which the solver's vertices seldom have."""
    return feasible_point(instance, lambda: Fraction(rng.randint(1, 4), parts))


def _boundary_point() -> Relaxation:
    """Node a is exactly at θ and b just past it. Then a bin fills to exactly 1, and a is in it."""
    theta, third = SCALING.end, Fraction(1, 3)
    rest = 1 - third * (1 + SCALING.delta) / (1 - SCALING.degree(theta))
    x = {(0, 0, "a"): theta, (1, 0, "b"): theta + Fraction(1, 1000), (2, 0, "a"): third}
    x |= {(2, 0, "b"): Fraction(1, 10), (2, 0, "c"): rest / (1 - SCALING.eps)}
    arrivals = [{"p": 1, "weights": dict.fromkeys(nodes, 1)} for nodes in ("a", "b", "abc")]
    return Relaxation(StochasticInstance(arrivals), sum(x.values(), ZERO), x, {}, {})


def _rows(point: Relaxation) -> str:
    nodes = point.instance.nodes
    return coq(
        [
            [
                (p, [w.get(i, ZERO) for i in nodes], [point.x.get((t, k, i), ZERO) for i in nodes])
                for k, (p, w) in enumerate(types)
            ]
            for t, types in enumerate(point.instance.arrivals)
        ]
    )


def _case(label: str, point: Relaxation, term: str, *rest: Any) -> Case:
    """`term` may speak of the `n` nodes, the `rows` and the `arrivals` that they list."""
    names = f"let n := {coq(len(point.instance.nodes))} in let rows := {_rows(point)} in"
    return Case(label, f"{names} let arrivals := map (map listed) rows in {term}", *rest)


def _planned(point: Relaxation, label: str) -> Case:
    """The point meets the theorem's hypothesis, has the value claimed, and gives these bins."""
    number = point.instance.nodes.index
    bins = [
        [[[(number(i), size) for i, size in sizes.items()] for sizes in o.bins] for o in offers]
        for offers in plan(point)
    ]
    term = (
        "(lp_test n (fun _ => 0) rows, shown_value n arrivals, shown_bins n (fun _ => 0) arrivals)"
    )
    return _case(f"the LP and the bins of {label}", point, term, (True, point.value, bins))


def _whole_run(point: Relaxation, label: str) -> Case:
    """The law of all the decisions, and the expected gain against the fast analysis."""
    number = point.instance.nodes.index

    def run(chance: Chance) -> tuple[Edges, ...]:
        decisions = run_stochastic(point, chance=chance)
        return tuple(() if d.matched is None else ((number(d.matched), d.gain),) for d in decisions)

    def read(law: Any) -> tuple[Any, Fraction]:
        earned = (p * w for p, taken in law for edges in taken for _, w in edges)
        return merged(law), sum(earned, ZERO)

    term = "shown (map shown_edges) (stochastic for_matchings n (fun _ => 0) [] arrivals)"
    return _case(f"the law of {label}", point, term, (outcomes(run), expected_gain(point)), read)


def _serve(nodes: tuple[str, ...], offers: list[Offer], matched: set[str], chance: Chance) -> Edges:
    if (k := draw_type(offers, chance)) is None:
        return ()
    node = step(offers[k], matched, chance)
    return () if node is None else ((nodes.index(node), offers[k].weights[node]),)


def _steps(point: Relaxation, rng: random.Random, label: str) -> Case:
    """The law of some arrivals' decisions, each given a random set of matched nodes."""
    nodes, planned = point.instance.nodes, plan(point)
    times = [t for t, offers in enumerate(planned) if any(offer.bins for offer in offers)]
    states = [(t, rng.sample(range(len(nodes)), len(nodes) // 4)) for t in times[::-6]]
    laws = [
        outcomes(partial(_serve, nodes, planned[t], {nodes[i] for i in matched}))
        for t, matched in states
    ]
    term = f"map (shown_step n arrivals) {coq(states)}"
    return _case(f"the steps of {label}", point, term, laws, lambda found: [*map(merged, found)])


def _cases() -> Iterator[Case]:
    rng = random.Random(514)
    yield _planned(_boundary_point(), "the boundary instance")
    yield _whole_run(_boundary_point(), "the boundary instance")
    for k in range(8):
        instance = _instance(rng, n=3, length=3 - k % 2, degree=2 + k % 2, types=1 + k % 2)
        point = solve_relaxation(instance) if k < 4 else _spread_point(rng, instance, 4)
        yield _planned(point, f"short instance {k}")
        yield _whole_run(point, f"short instance {k}")
    for k, (n, length, degree, types) in enumerate([(8, 12, 5, 3), (26, 60, 5, 1)]):
        instance = _instance(rng, n, length, degree, types)
        points = {"optimal": solve_relaxation(instance), "spread": _spread_point(rng, instance, 10)}
        for name, point in points.items():
            yield _planned(point, f"long instance {k}, {name}")
            yield _steps(point, rng, f"long instance {k}, {name}")


STOCHASTIC = Tie("Algorithm 6", ["Solutions"], _cases)
