"""`unbiased`: the right mean counts, and the right total. Any one count may be far from its x."""

import math
from fractions import Fraction
from functools import cached_property

from odrs.numbers import ZERO
from odrs_checks.oracle.specs.rounding import wrong_total
from odrs_checks.oracle.specs.rules import Demand, Flaw, Rules


class Unbiased(Rules):
    name, form, repeats = "unbiased", "vector", True
    options = frozenset({"counts", "any-sum", "returns"})

    @cached_property
    def _sum(self) -> Fraction:
        return sum(self.instance, ZERO)

    def flaw(self, outcome: tuple[int, ...]) -> Flaw | None:
        if flaw := wrong_total(len(outcome), self._sum):
            return flaw
        for i in outcome:
            if not self.instance[i]:
                return Flaw(
                    "mean", "an element of value 0 is taken", f"element {i} has the value 0"
                )
        return None

    def features_of(self, outcome: tuple[int, ...]) -> list[int]:
        return list(outcome)

    def most_features(self) -> int:
        return math.ceil(self._sum)

    def demands(self) -> list[Demand]:
        most = max(math.ceil(self._sum), 1)
        return [
            Demand("mean", i, f"the mean count of element {i} (not a probability)", x, most=most)
            for i, x in enumerate(self.instance)
        ]
