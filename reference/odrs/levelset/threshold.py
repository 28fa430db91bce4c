"""The warm-up of Section 4: one uniform threshold for all elements, or systematic sampling."""

from fractions import Fraction
from typing import NamedTuple

from odrs.chance import Chance
from odrs.numbers import ONE, ZERO


class State(NamedTuple):
    """The sum and the count so far. The threshold is drawn lazily: it is uniform on (low, high]."""

    s: Fraction = ZERO
    taken: int = 0
    low: Fraction = ZERO
    high: Fraction = ONE


def step(state: State, x: Fraction, chance: Chance) -> tuple[State, bool]:
    """Take the element when (s, s + x] holds an integer plus the threshold."""
    s, low, high = state.s + x, state.low, state.high
    floor, cut = divmod(s, ONE)
    if cut <= low or cut >= high:
        passed = cut >= high
    else:
        passed = chance.coin((cut - low) / (high - low))
        low, high = (low, cut) if passed else (cut, high)
    taken = floor + passed
    return State(s, taken, low, high), taken > state.taken
