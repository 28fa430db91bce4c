"""An exact tail probability beside a bound of the form exp(-exponent)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from odrs.numbers import ONE
from odrs_checks.enclosures import exp_at_least, exp_bounds
from odrs_checks.verdict import Verdict, all_of, fails, holds, jsonable, undecided

_LARGEST_SHOWN = Fraction(1000)


@dataclass(frozen=True)
class Tail:
    """`p` is the probability of reaching `threshold`, which is `deviation` times the mean away."""

    deviation: Fraction
    threshold: Fraction
    p: Fraction
    exponent: Fraction

    @property
    def bound(self) -> Fraction:
        """exp(-exponent), rounded up to about 12 digits, and to exp(-1000) if it is below that."""
        if not self.exponent:
            return ONE
        shown = min(self.exponent, _LARGEST_SHOWN)
        unit = 10 ** (12 + math.floor(shown * Fraction(434, 1000)))
        return min(Fraction(math.ceil(exp_bounds(-shown)[1] * unit), unit), ONE)

    def is_within_bound(self) -> bool | None:
        """Compare with the true bound, not the rounded one. None if the enclosures cannot tell."""
        if not self.p or not self.exponent:
            return True
        if self.exponent > self.p.denominator.bit_length():  # exp(-q) < 2^-q < p
            return False
        return exp_at_least(-self.exponent, self.p)

    def to_json(self) -> dict[str, Any]:
        return {key: jsonable(value) for key, value in (vars(self) | {"bound": self.bound}).items()}


def judge_tails(tails: Iterable[Tail], scope: str) -> Verdict:
    def judge(tail: Tail) -> Verdict:
        if (within := tail.is_within_bound()) is None:
            return undecided("a tail is too close to its bound to tell", scope)
        if within:
            return holds("exact", scope, "each tail is within its bound")
        return fails(tail.to_json(), scope, "a tail is over its bound")

    return all_of(map(judge, tails))
