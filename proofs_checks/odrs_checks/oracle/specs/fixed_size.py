"""`fixed-size`: the right marginals, and the right total."""

from fractions import Fraction
from functools import cached_property

from odrs.numbers import ZERO
from odrs_checks.oracle.specs.rounding import Rounding, wrong_total
from odrs_checks.oracle.specs.rules import Flaw


class FixedSize(Rounding):
    name = "fixed-size"

    @cached_property
    def _sum(self) -> Fraction:
        return sum(self.instance, ZERO)

    def miscounted(self, counts: list[int]) -> Flaw | None:
        return wrong_total(sum(counts), self._sum)
