"""Rational bounds on irrational numbers, from `mpmath.iv`, and comparisons that rest on them."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

PRECISIONS = (80, 320, 1280, 5120)


@lru_cache
def _context(bits: int) -> Any:
    """An interval context of our own, so that the precision of `mpmath.iv` is left alone."""
    from mpmath.ctx_iv import MPIntervalContext

    context = MPIntervalContext()
    context.prec = bits
    return context


def exp_bounds(q: Fraction, bits: int = PRECISIONS[0]) -> tuple[Fraction, Fraction]:
    """Rationals `low <= exp(q) <= high`. They have about 1.5·|q| bits, so keep `q` moderate."""
    from mpmath.libmp import to_rational

    iv = _context(bits)
    ends = iv.exp(iv.mpf(q.numerator) / iv.mpf(q.denominator))._mpi_
    low, high = (Fraction(*map(int, to_rational(end))) for end in ends)
    return low, high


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
