"""Real roots of polynomials in one variable, by Sturm's theorem on FLINT's polynomials.

FLINT's own isolation cannot be interrupted, and takes minutes on roots that nearly coincide.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

from flint import fmpq, fmpq_poly

from odrs_checks.dependence.deadline import Deadline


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


class _Sturm:
    """The Sturm chain of a non-zero polynomial, with its repeated roots made simple."""

    def __init__(self, p: Any, deadline: Deadline) -> None:
        self.simple, self._deadline = p // p.gcd(p.derivative()), deadline
        self._chain, following = [self.simple], self.simple.derivative()
        while following:
            deadline.check()
            self._chain.append(following / abs(following.leading_coefficient()))
            following = -(self._chain[-2] % self._chain[-1])
        self.last = _sign_changes(q.leading_coefficient() for q in self._chain)
        first = _sign_changes(q.leading_coefficient() * (-1) ** q.degree() for q in self._chain)
        self.real_roots = first - self.last
        self._above: dict[Fraction, int] = {}

    def roots_above(self, x: Fraction) -> int:
        if x not in self._above:  # the searches for two roots start alike
            at = to_flint(x)
            self._above[x] = _sign_changes(q(at) for q in self._deadline.each(self._chain))
        return self._above[x] - self.last

    def point_below(self, roots: int) -> Fraction:
        """A short rational that is no root, and has this many real roots above it."""
        low = high = None
        x = Fraction(0)
        while (above := self.roots_above(x)) != roots or not self.simple(to_flint(x)):
            low, high = (x, high) if above >= roots else (low, x)
            if low is None or high is None:
                x = (x * x + 1) * (1 if high is None else -1)
            elif low and high:
                x = (low + high) / 2
            else:
                x = (low + high) * abs(low + high) / 2
        return x


def _sign_changes(values: Iterable[Any]) -> int:
    return sum(a != b for a, b in pairwise(value > 0 for value in values if value))


def real_rooted(p: Any, deadline: Deadline) -> bool:
    """Whether every root of a non-zero polynomial is real."""
    sturm = _Sturm(p, deadline)
    return bool(sturm.real_roots == sturm.simple.degree())


def samples(p: Any, deadline: Deadline) -> Iterator[Fraction]:
    """A short rational in each interval between real roots, then the rational roots."""
    sturm = _Sturm(p or polynomial([1]), deadline)
    yield from map(sturm.point_below, [*range(1, sturm.real_roots + 1), 0])
    yield from (from_flint(x) for x, _ in sturm.simple.roots())
