"""`systematic`: the law of one uniform threshold."""

from fractions import Fraction
from functools import cached_property

from odrs import Law, level_set_law
from odrs.numbers import ZERO
from odrs_checks.oracle.specs.level_set import LevelSet
from odrs_checks.oracle.specs.rules import Flaw


class Systematic(LevelSet):
    name = "systematic"
    has_law, algorithm = True, "threshold"

    @cached_property
    def _law(self) -> Law:
        return level_set_law(self.parts, "threshold")

    def probability(self, outcome: tuple[int, ...]) -> Fraction:
        up = self.rounded_up(outcome)
        return ZERO if self.question.counts and self.outcome_of(up) != outcome else self._law[up]

    def flaw(self, outcome: tuple[int, ...]) -> Flaw | None:
        if (flaw := super().flaw(outcome)) or self.probability(outcome):
            return flaw
        event = "the outcome is one that the law does not have"
        return Flaw("law", event, "no threshold gives this")
