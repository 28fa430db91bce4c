"""Real roots of polynomials in one variable, from FLINT's certified isolation."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any

from flint import fmpq, fmpq_poly


def to_flint(value: Fraction | int) -> Any:
    return fmpq(value.numerator, value.denominator)


def from_flint(value: Any) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def exact_value(ball: Any) -> Fraction:
    """The midpoint of a ball."""
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def polynomial(coefficients: Iterable[Fraction | int]) -> Any:
    """From its coefficients, the constant first."""
    return fmpq_poly([to_flint(c) for c in coefficients])


def _distinct_roots(p: Any) -> list[Any]:
    return [root for root, _ in (p // p.gcd(p.derivative())).numer().complex_roots()]


def real_rooted(p: Any) -> bool:
    """Whether every root of a non-zero polynomial is real."""
    return all(root.imag.is_zero() for root in _distinct_roots(p))


def samples(p: Any) -> list[Fraction]:
    """A short rational in each interval between real roots, then the rational roots."""
    real = [root.real for root in _distinct_roots(p) if root.imag.is_zero()] if p else []
    if not real:
        return [Fraction(0)]
    spans = sorted((exact_value(root), exact_value(root.rad())) for root in real)
    between = [_short(a + r, b - s) for (a, r), (b, s) in pairwise(spans)]
    outside = [spans[0][0] - spans[0][1] - 1, spans[-1][0] + spans[-1][1] + 1]
    return [*between, *(Fraction(x // 1) for x in outside), *(from_flint(x) for x, _ in p.roots())]


def _short(low: Fraction, high: Fraction) -> Fraction:
    middle, limit = (low + high) / 2, 1
    while limit < middle.denominator:
        if low < (rounded := middle.limit_denominator(limit)) < high:
            return rounded
        limit *= limit + 1
    return middle
