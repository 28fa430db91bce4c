"""`law`: the whole law equals that of a reference, which `--like` names."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Any

from odrs import InputError
from odrs.numbers import ZERO
from odrs_checks.oracle.model import Outcome
from odrs_checks.oracle.specs.references import law_of
from odrs_checks.oracle.specs.rules import Demand, Flaw, Rules


class SameLaw(Rules):
    name, form, has_law = "law", "vector", True
    options = frozenset({"counts", "any-sum", "returns", "like"})

    @cached_property
    def _law(self) -> dict[Any, Fraction]:
        if isinstance(law := law_of(self.question, self.instance), str):
            raise InputError(law)
        return law

    def unfit(self) -> str:
        return law if isinstance(law := law_of(self.question, self.instance), str) else ""

    def flaw(self, outcome: tuple[int, ...]) -> Flaw | None:
        if outcome in self._law:
            return None
        event = "the outcome is one that the law does not have"
        return Flaw("law", event, "the reference never gives this")

    def features_of(self, outcome: tuple[int, ...]) -> list[int]:
        return list(dict.fromkeys(outcome))

    def _chances(self, size: int, first: int) -> dict[tuple[int, ...], Fraction]:
        """The probability of each set of this `size` being taken, among the `first` elements."""
        chances: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
        for outcome, p in self._law.items():
            for subset in combinations([i for i in self.features_of(outcome) if i < first], size):
                chances[subset] += p
        return chances

    def demands(self) -> list[Demand]:
        chances = self._chances(1, n := len(self.instance))
        return [Demand("law", i, f"element {i} is taken", chances[i,]) for i in range(n)]

    def pair_demands(self, first: int) -> Iterable[Demand]:
        chances = self._chances(2, first)
        return [
            Demand("law", (i, j), f"elements {i} and {j} are both taken", chances[i, j])
            for i, j in combinations(range(min(first, len(self.instance))), 2)
        ]

    def probability(self, outcome: tuple[int, ...]) -> Fraction:
        return self._law.get(outcome, ZERO)

    def listed_law(self, max_size: int) -> Iterable[tuple[Outcome, Fraction]]:
        return sorted(self._law.items()) if len(self._law) <= max_size else ()
