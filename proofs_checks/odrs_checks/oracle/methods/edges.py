"""Run the target on the least and the greatest value that a uniform float can take."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from odrs.numbers import ZERO
from odrs_checks.oracle.methods.bounds import lower_bound
from odrs_checks.oracle.methods.follow.sources import ULP, EdgeSource, Source
from odrs_checks.oracle.methods.follow.tree import PrivateRandom
from odrs_checks.oracle.model import Failure, Finding, Outcome, Question

_SEEDS = 3
_SINGLE = 12  # draws that are set to an extreme one at a time
_TOGETHER = 64  # and all at once; the later ones stay random, so that a rejection loop ends
_FLOATS = 2**53
_TRIALS = 1000
_MAX_FINDINGS = 100  # in one check; they share the false-alarm probability

Trouble = Callable[[int, dict[int, float]], Failure | None]


def probe(
    call: Callable[[Source], Outcome],
    forbids: Callable[[Outcome], Failure | None],
    question: Question,
) -> list[Finding]:
    """At most one finding for each of the two extremes."""

    def trouble(seed: int, forced: dict[int, float]) -> Failure | None:
        return forbids(call(EdgeSource(seed, forced)))

    found: dict[float, Finding] = {}
    for seed in range(_SEEDS):
        ordinary = EdgeSource(seed, {})
        if forbids(call(ordinary)) or not ordinary.drawn:
            continue
        draws = range(len(ordinary.drawn))
        for edge in (0.0, 1 - ULP):
            for places in [*([k] for k in draws[:_SINGLE]), list(draws[:_TOGETHER])]:
                forced = dict.fromkeys(places, edge)
                if edge not in found and (failure := trouble(seed, forced)):
                    found[edge] = _measured(failure, seed, forced, trouble, question)
    return list(found.values())


def _measured(
    failure: Failure, seed: int, forced: dict[int, float], trouble: Trouble, question: Question
) -> Finding:
    """Keep only the extreme draws that matter, and count the nearby floats that do too."""
    for k in list(forced):
        fewer = {j: edge for j, edge in forced.items() if j != k}
        if fewer and (still := trouble(seed, fewer)):
            forced, failure = fewer, still
    widths = {k: _width(k, seed, forced, trouble) for k in forced}
    probability, least = Fraction(math.prod(widths.values()), _FLOATS ** len(widths)), ZERO
    if probability > question.slack:  # so far it is given the other draws, which now vary
        hits = _hits(widths, forced, trouble)
        least = probability * lower_bound(hits, _TRIALS, question.false_alarm / _MAX_FINDINGS)
        probability *= Fraction(max(hits, 1), _TRIALS)
    choices = tuple(f"u{k} = {'1 - 2^-53' if edge else '0.0'}" for k, edge in forced.items())
    return Finding(replace(failure, observed=probability, choices=choices), least)


def _width(k: int, seed: int, forced: dict[int, float], trouble: Trouble) -> int:
    """How many floats next to the extreme cause trouble as draw k, to within a percent."""

    def causes(steps: int) -> bool:
        return bool(trouble(seed, forced | {k: abs(forced[k] - steps * ULP)}))

    inside, outside = 0, 1
    while outside < _FLOATS and causes(outside):
        inside, outside = outside, 2 * outside
    while outside - inside > max(inside // 100, 1):
        middle = (inside + outside) // 2
        inside, outside = (middle, outside) if causes(middle) else (inside, middle)
    return inside + 1


def _hits(widths: dict[int, int], forced: dict[int, float], trouble: Trouble) -> int:
    """In how many trials there is trouble, when these draws are that near their extremes."""
    generator = PrivateRandom(_SEEDS + _TRIALS)

    def nearby() -> dict[int, float]:
        return {k: abs(forced[k] - generator.randrange(n) * ULP) for k, n in widths.items()}

    return sum(bool(trouble(_SEEDS + trial, nearby())) for trial in range(_TRIALS))
