"""A scheme that computes with floats is off by round-off. That is no counterexample to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from odrs import Chance, rational
from odrs.numbers import format_decimal
from odrs_checks.verdict import Verdict, undecided

ROUND_OFF = Fraction(1, 10**14)  # as for `odrs check --exact`


@dataclass
class Floats:
    """Whether a scheme has given its `chance` a float, and the mass that was put down to that."""

    met: bool = False
    excused: Fraction = Fraction(0)

    def explain(self, error: Fraction) -> bool:
        return self.met and error < ROUND_OFF


def off_by(error: Fraction) -> Verdict:
    return undecided(
        f"the scheme computes with floats, and is off by {format_decimal(error, 2)}, which may be "
        "round-off; compute with the Fractions that it is given"
    )


class Watched:
    """A `Chance` that notes floats, and lets one overshoot 0 or 1 by round-off."""

    def __init__(self, chance: Chance, floats: Floats) -> None:
        self._chance, self._floats = chance, floats

    def _read(self, value: Fraction, *, capped: bool) -> Fraction:
        if not isinstance(value, float):
            return value
        self._floats.met = True
        exact = rational(value, "probability")
        inside = Fraction(max(min(exact, 1) if capped else exact, 0))
        return inside if abs(inside - exact) < ROUND_OFF else exact

    def coin(self, p: Fraction) -> bool:
        return self._chance.coin(self._read(p, capped=True))

    def pick(self, weights: Sequence[Fraction]) -> int:
        if isinstance(weights, list | tuple) or hasattr(weights, "dtype"):
            weights = [self._read(weight, capped=False) for weight in weights]
        return self._chance.pick(weights)
