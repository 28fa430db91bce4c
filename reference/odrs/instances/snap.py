"""Round-off in input: refused with advice, or repaired on request and reported."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from odrs.errors import InputError
from odrs.numbers import ONE, ZERO, brief, format_decimal

_ROUND_OFF = ("1e-6", "1e-4")


def warn(message: str) -> None:
    """How notices reach a Python caller who gave no function for them."""
    warnings.warn(message, stacklevel=2)


def enough_for(excess: Fraction) -> str | None:
    """A tolerance to suggest, if `excess` is small enough to be round-off."""
    return next((text for text in _ROUND_OFF if excess <= Fraction(text)), None)


@dataclass(frozen=True)
class Snap:
    """Allows repairs of at most `tolerance`, and tells `report` of each."""

    tolerance: Fraction = ZERO
    report: Callable[[str], None] = warn

    def allow(self, excess: Fraction, problem: str) -> None:
        """Refuse `problem` unless its `excess` is within the tolerance."""
        if excess <= self.tolerance:
            return
        enough = enough_for(excess)
        advice = f"; if this is round-off, --snap {enough} repairs it" if enough else ""
        if self.tolerance:
            advice = f", more than --snap {format_decimal(self.tolerance)} allows{advice}"
        raise InputError(f"{problem} by {brief(excess)}{advice}")

    def change(self, place: str, old: Fraction, new: Fraction) -> Fraction:
        self.report(f"{place}: snapped {brief(old)} to {brief(new)} (by {brief(new - old)})")
        return new

    def clip(self, value: Fraction, place: str) -> Fraction:
        """Return `value` if it is in [0, 1], and otherwise the nearer end if that is allowed."""
        if 0 <= value.numerator <= value.denominator:
            return value
        nearest = ZERO if value < 0 else ONE
        self.allow(abs(value - nearest), f"{place}: {brief(value)} is outside [0, 1]")
        return self.change(place, value, nearest)


class Unbounded(Snap):
    """For sizes and counts, which may pass 1."""

    def clip(self, value: Fraction, place: str) -> Fraction:
        if value >= 0:
            return value
        self.allow(-value, f"{place}: {brief(value)} is negative, below 0")
        return self.change(place, value, ZERO)


STRICT = Snap()
