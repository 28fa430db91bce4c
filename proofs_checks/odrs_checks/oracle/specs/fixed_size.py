"""`fixed-size`: the right marginals, and the right total."""

from fractions import Fraction
from functools import cached_property

from odrs.numbers import ZERO, brief
from odrs_checks.oracle.specs.rounding import Rounding, between
from odrs_checks.oracle.specs.rules import Flaw


class FixedSize(Rounding):
    name = "fixed-size"

    @cached_property
    def _sum(self) -> Fraction:
        return sum(self.instance, ZERO)

    def miscounted(self, counts: list[int]) -> Flaw | None:
        if sum(counts) in between(self._sum):
            return None
        event = "the number taken is neither the floor nor the ceiling of the sum"
        return Flaw("total", event, f"{sum(counts)} taken, from a sum of {brief(self._sum)}")
