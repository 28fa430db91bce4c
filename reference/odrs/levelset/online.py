"""Algorithm 5, online level-set rounding. Survey sampling knows it as Chromy's method."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from odrs.chance import Chance
from odrs.numbers import ONE, ZERO, N


class State(NamedTuple):
    """All that the algorithm remembers: the sum so far, and how many elements it has taken."""

    s: Fraction = ZERO
    taken: int = 0


def odds(taken: int, s: N, x: N, unit: N) -> tuple[N, N]:
    """Algorithm 5's p_t, as a numerator and a positive denominator.

    `s` is the sum before this element. `s` and `x` are in multiples of 1/`unit`.
    """
    floor_before, part_before = divmod(s, unit)
    floor_after, part_after = divmod(s + x, unit)
    ceiling_after = floor_after if part_after == 0 else floor_after + 1
    if taken == ceiling_after:
        return 0 * unit, unit
    if taken < floor_after:
        return unit, unit
    if taken == floor_after == floor_before:
        return x, unit - part_before
    if taken == floor_after > floor_before and part_before != 0:
        return part_after, part_before
    return 0 * unit, unit


def probability(taken: int, s: Fraction, x: Fraction) -> Fraction:
    """The probability of taking `x` when `taken` elements were taken from a sum of `s`."""
    top, bottom = odds(taken, s, x, ONE)
    return top / bottom


def step(state: State, x: Fraction, chance: Chance) -> tuple[State, bool]:
    """One arrival of Algorithm 5: the next state, and whether the element is taken."""
    take = chance.coin(probability(state.taken, state.s, x))
    return State(state.s + x, state.taken + take), take


def run(x: Iterable[Fraction], chance: Chance) -> tuple[int, ...]:
    """Algorithm 5 on a whole vector: the elements taken."""
    state, chosen = State(), []
    for t, value in enumerate(x):
        state, take = step(state, value, chance)
        if take:
            chosen.append(t)
    return tuple(chosen)
