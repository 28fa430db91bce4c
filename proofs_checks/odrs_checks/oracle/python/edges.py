"""Run the target on the least and the greatest value that a uniform float can take."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from odrs_checks.oracle.model import Failure, Outcome
from odrs_checks.oracle.python.sources import ULP, EdgeSource, Source
from odrs_checks.oracle.specs import Rules

_SEEDS = 3
_SINGLE = 12  # draws that are set to an extreme one at a time
_TOGETHER = 64  # and all at once; the later ones stay random, so that a rejection loop ends
_WIDEST = 2**30


def probe(call: Callable[[Source], Outcome], rules: Rules) -> list[Failure]:
    """At most one finding for each of the two extremes."""

    def trouble(seed: int, forced: dict[int, float]) -> Failure | None:
        return rules.forbids(call(EdgeSource(seed, forced)))

    found: dict[float, Failure] = {}
    for seed in range(_SEEDS):
        ordinary = EdgeSource(seed, {})
        if rules.forbids(call(ordinary)) or not ordinary.drawn:
            continue
        draws = range(len(ordinary.drawn))
        for edge in (0.0, 1 - ULP):
            for places in [*([k] for k in draws[:_SINGLE]), list(draws[:_TOGETHER])]:
                forced = dict.fromkeys(places, edge)
                if edge not in found and (failure := trouble(seed, forced)):
                    found[edge] = _measured(failure, seed, forced, trouble)
    return list(found.values())


def _measured(
    failure: Failure,
    seed: int,
    forced: dict[int, float],
    trouble: Callable[[int, dict[int, float]], Failure | None],
) -> Failure:
    """Keep only the extreme draws that matter, and count the nearby floats that do too."""
    for k in list(forced):
        fewer = {j: edge for j, edge in forced.items() if j != k}
        if fewer and (still := trouble(seed, fewer)):
            forced, failure = fewer, still
    probability = Fraction(1)
    for k, edge in forced.items():
        floats = 1
        while floats < _WIDEST and trouble(seed, forced | {k: abs(edge - floats * ULP)}):
            floats *= 2
        probability *= Fraction(floats, 2**53)
    return replace(
        failure,
        observed=probability,
        choices=tuple(f"u{k} = {'1 - 2^-53' if edge else '0.0'}" for k, edge in forced.items()),
    )
