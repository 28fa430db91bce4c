"""Group discount and individual markup: x̂ = h(s + x) - h(s), for a piecewise linear h."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from odrs.numbers import ONE, ZERO, N, over_one_denominator


def scaled_degree(s: N, eps: N, delta: N, start: N, end: N, unit: N) -> N:
    """h(s), in multiples of 1/`unit`², from arguments in multiples of 1/`unit`.

    h has slope 1 - ε where the fractional part is from `start` to `end`, and 1 + δ elsewhere.
    """
    floor, part = divmod(s, unit)
    discounted = min(max(part, start), end) - start
    return floor * unit * unit + (unit + delta) * part - (eps + delta) * discounted


@dataclass(frozen=True)
class Scaling:
    """The function h. A node is *low* while the fractional part of its degree is at most `end`."""

    eps: Fraction
    delta: Fraction
    start: Fraction
    end: Fraction

    def degree(self, s: Fraction) -> Fraction:
        """ŝ = h(s)."""
        if type(s) is Fraction and self._numerators:  # the same kernel, with one gcd and not ten
            (eps, delta, start, end), per = self._numerators
            top, k = s.as_integer_ratio()
            whole = scaled_degree(top * per, eps * k, delta * k, start * k, end * k, per * k)
            return Fraction(whole // k, per * per * k)  # each of its terms holds k
        return scaled_degree(s, self.eps, self.delta, self.start, self.end, ONE)

    @cached_property
    def _numerators(self) -> tuple[list[int], int] | None:
        """The fields over one denominator, unless one is symbolic."""
        fields = self.eps, self.delta, self.start, self.end
        return over_one_denominator(fields) if {*map(type, fields)} == {Fraction} else None

    def edge(self, s: Fraction, x: Fraction) -> Fraction:
        """x̂ for an edge of value `x` at a node of degree `s`."""
        return self.degree(s + x) - self.degree(s)


def matching_scaling(eps: Fraction, delta: Fraction) -> Scaling:
    """Algorithm 2's scaling: a discount up to θ = δ/(ε + δ)."""
    return Scaling(eps, delta, ZERO, delta / (eps + delta))


def b_matching_scaling(eps: Fraction, delta: Fraction) -> Scaling:
    """Appendix B's scaling: a discount from θ1 to θ2 in each unit of degree."""
    start = eps / ((3 + 2 * delta) * (eps + delta))
    return Scaling(eps, delta, start, start + delta / (eps + delta))


def no_scaling(theta: Fraction) -> Scaling:
    """Algorithm 1 by itself: x̂ = x, and nodes are low up to `theta`."""
    return Scaling(ZERO, ZERO, ZERO, theta)
