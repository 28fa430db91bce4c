"""Rational bounds on irrational numbers, from `mpmath.iv`, and comparisons that rest on them."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

PRECISIONS = (80, 320, 1280, 5120)


def interval_context(bits: int = PRECISIONS[0]) -> Any:
    """An interval context of our own, so that the precision of `mpmath.iv` is left alone."""
    return _context(bits)


@lru_cache
def _context(bits: int) -> Any:
    from mpmath.ctx_iv import MPIntervalContext

    context = MPIntervalContext()
    context.prec = bits
    return context


def interval_of(q: Fraction, bits: int = PRECISIONS[0]) -> Any:
    """An interval that holds `q`."""
    iv = interval_context(bits)
    return iv.mpf(q.numerator) / iv.mpf(q.denominator)


def ends_of(interval: Any) -> tuple[Fraction, Fraction]:
    """The ends of a bounded interval, exactly."""
    from mpmath.libmp import finf, fnan, fninf, to_rational

    if any(end in (finf, fninf, fnan) for end in interval._mpi_):
        raise ZeroDivisionError("the interval is unbounded")
    low, high = (Fraction(*map(int, to_rational(end))) for end in interval._mpi_)
    return low, high


def exp_bounds(q: Fraction, bits: int = PRECISIONS[0]) -> tuple[Fraction, Fraction]:
    """Rationals `low <= exp(q) <= high`. They have about 1.5·|q| bits, so keep `q` moderate."""
    return ends_of(interval_context(bits).exp(interval_of(q, bits)))


def is_nonnegative(bounds: Callable[[int], tuple[Fraction, Fraction]]) -> bool | None:
    """Decide whether a number is at least 0, from its `bounds(bits)`. None if they never tell."""
    for bits in PRECISIONS:
        low, high = bounds(bits)
        if low >= 0 or high < 0:
            return low >= 0
    return None


def exp_at_least(q: Fraction, bound: Fraction) -> bool | None:
    """Decide whether exp(q) >= bound."""

    def gap(bits: int) -> tuple[Fraction, Fraction]:
        low, high = exp_bounds(q, bits)
        return low - bound, high - bound

    return is_nonnegative(gap)
