"""What the specs that round each element of a vector up or down have in common."""

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations
from typing import ClassVar

from odrs import TooLargeError, level_set_law, level_set_pairs
from odrs.levelset.algorithms import Algorithm
from odrs.numbers import brief
from odrs_checks.oracle.model import Outcome, Question
from odrs_checks.oracle.specs.rules import Demand, Flaw, Rules


def between(value: Fraction) -> range:
    return range(math.floor(value), math.ceil(value) + 1)


def wrong_total(taken: int, total: Fraction) -> Flaw | None:
    if taken in between(total):
        return None
    event = "the number taken is neither the floor nor the ceiling of the sum"
    return Flaw("total", event, f"{taken} taken, from a sum of {brief(total)}")


class Rounding(Rules):
    """With `counts`, an element has its integer part as a `base`, and the rest is rounded.

    A spec that fixes the law to that of one of our algorithms names it as `algorithm`.
    """

    form = "vector"
    options = frozenset({"counts", "any-sum", "returns", "require"})
    algorithm: ClassVar[Algorithm | None] = None

    def __init__(self, question: Question, x: tuple[Fraction, ...]) -> None:
        super().__init__(question, x)
        self.base = [math.floor(value) * question.counts for value in x]
        self.parts = [v - base if base else v for v, base in zip(x, self.base, strict=True)]
        self._own = list(map(between, x))

    @abstractmethod
    def miscounted(self, counts: list[int]) -> Flaw | None:
        """What is wrong with the sums of the elements' counts, if anything."""

    def flaw(self, outcome: tuple[int, ...]) -> Flaw | None:
        counts = [0] * len(self.parts)
        for i in outcome:
            counts[i] += 1
        if flaw := self.miscounted(counts):
            return flaw
        for i, count in enumerate(counts):
            if count not in self._own[i]:
                detail = (
                    f"element {i} has the value {brief(self.instance[i])} and the count {count}"
                )
                if self.question.counts:
                    event = "an element's count is neither the floor nor the ceiling of its value"
                    return Flaw("counts", event, detail)
                event = "an element of value 0 is taken, or one of value 1 is not (P1)"
                return Flaw("marginals", event, detail)
        return None

    def features_of(self, outcome: tuple[int, ...]) -> list[int]:
        return list(self.rounded_up(outcome))

    def amounts(self, outcome: tuple[int, ...]) -> Iterable[tuple[int, int]]:
        """Counts beyond the base, so that a right mean is not blamed for a wrong count."""
        counts = Counter(outcome)
        if not self.question.counts:
            return counts.items()
        return [(i, counts[i] - base) for i, base in enumerate(self.base) if counts[i] != base]

    def most_features(self) -> int:
        return math.ceil(sum(self.parts))

    def rounded_up(self, taken: tuple[int, ...]) -> tuple[int, ...]:
        """The elements that got more than their base."""
        if not self.question.counts:
            return taken
        return tuple(i for i, count in Counter(taken).items() if count > self.base[i])

    def outcome_of(self, rounded_up: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted([*rounded_up, *Counter(dict(enumerate(self.base))).elements()]))

    def demands(self) -> list[Demand]:
        verb = "rounded up" if self.question.counts else "taken"
        return [
            Demand("marginals", i, f"element {i} is {verb} (P1)", p)
            for i, p in enumerate(self.parts)
        ]

    def listed_law(self, max_size: int) -> Iterable[tuple[Outcome, Fraction]]:
        if not self.algorithm:
            return ()
        try:
            law = level_set_law(self.parts, self.algorithm, max_size=max_size)
        except TooLargeError:
            return ()
        return [(self.outcome_of(subset), p) for subset, p in law.items()]

    def pair_demands(self, first: int) -> Iterable[Demand]:
        if not self.algorithm:
            return ()
        matrix = level_set_pairs(self.parts[:first], self.algorithm)
        return [
            Demand("law", (i, j), f"elements {i} and {j} are both taken", matrix[i][j])
            for i, j in combinations(range(len(matrix)), 2)
        ]
