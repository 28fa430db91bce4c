"""Algorithms 3 and 4, offline level-set rounding: ordered pivotal sampling, also called SSP."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from odrs.chance import Chance
from odrs.law import elements_of
from odrs.numbers import ONE, ZERO, N


class State(NamedTuple):
    """The vector y, as far as it has been read: its ones, and its one fractional entry if any."""

    ones: int = 0  # a bit mask
    pivot: int | None = None
    value: Fraction = ZERO


def step_branches(a: N, b: N, unit: N) -> tuple[tuple[N, N, N], tuple[N, N, N]]:
    """Algorithm 4's two results for fractional `a` and `b`, each as (weight, new a, new b).

    A result's probability is its share of the two weights. Values are in multiples of 1/`unit`.
    """
    if a + b < unit:
        return (a, a + b, 0 * unit), (b, 0 * unit, a + b)
    return (unit - b, unit, a + b - unit), (unit - a, a + b - unit, unit)


def step(a: Fraction, b: Fraction, chance: Chance) -> tuple[Fraction, Fraction]:
    """Algorithm 4, STEP: move mass between two fractional values until one is 0 or 1."""
    first, second = step_branches(a, b, ONE)
    _, a, b = first if chance.coin(first[0] / (first[0] + second[0])) else second
    return a, b


def advance(state: State, t: int, x: Fraction, chance: Chance) -> State:
    """Read y_t = x. If it and an earlier entry are fractional, they are the first two: STEP."""
    entries = [(t, x)]
    if state.pivot is not None:
        a, b = step(state.value, x, chance) if 0 < x < 1 else (state.value, x)
        entries = [(state.pivot, a), (t, b)]
    after = State(state.ones)
    for i, y in entries:
        if y == 1:
            after = after._replace(ones=after.ones | 1 << i)
        elif y != 0:
            after = after._replace(pivot=i, value=y)
    return after


def finish(state: State, n: int, chance: Chance) -> int:
    """Make the sum an integer with a dummy element `n`, and return the ones without it."""
    if state.pivot is not None:
        state = advance(state, n, 1 - state.value, chance)
    return state.ones & ~(1 << n)


def run(x: Iterable[Fraction], chance: Chance) -> tuple[int, ...]:
    """Algorithm 3: the elements taken."""
    values, state = list(x), State()
    for t, value in enumerate(values):
        state = advance(state, t, value, chance)
    return elements_of(finish(state, len(values), chance))
