"""One instance of the suite, and which questions it serves."""

from dataclasses import dataclass
from typing import Literal

from odrs import MatchingInstance
from odrs_checks.oracle.model import Instance, Matrix, Question, values_of
from odrs_checks.oracle.specs import all_specs

Family = Literal["level-set", "counts", "matching", "assignment"]

LONG = 12  # a vector with more elements is long


@dataclass(frozen=True)
class Vector:
    """An instance, and the bug that it `aims_at`.

    `since` is the version of the permanent vectors that added it, and None if it is generated.
    """

    id: str
    family: Family
    instance: Instance
    aims_at: str
    since: int | None = None

    @property
    def needs(self) -> str | None:
        """What a target must accept, beyond the plainest instances of the family."""
        x = self.instance
        if isinstance(x, MatchingInstance):
            if any(arrival.capacity > 1 for arrival in x.arrivals):
                return "online-capacities"
            return None if x.simple else "capacities"
        if isinstance(x, Matrix):
            return "counts" if max(values_of(x)) > 1 else None
        plain = sum(x) == len(x) if self.family == "counts" else sum(x) % 1 == 0
        return None if plain else "any-sum"

    @property
    def large(self) -> bool:
        """Whether a correct program that picks its order at random has too many branches."""
        x = self.instance
        if isinstance(x, MatchingInstance):
            return len(x.edges) > (6 if self.since == 1 else 5)
        if isinstance(x, Matrix):
            return fractional(x) > 6
        return len(x) > 5 or fractional(x) > 4


def fractional(instance: Instance) -> int:
    return sum(value.denominator > 1 for value in values_of(instance))


def length(instance: Instance) -> int:
    """The number of elements or cells. No matching of the suite is long."""
    return 0 if isinstance(instance, MatchingInstance) else len(values_of(instance))


def family_of(question: Question) -> Family:
    form = all_specs()[question.spec].form
    if form == "vector":
        return "counts" if question.counts else "level-set"
    return "matching" if form == "matching" else "assignment"
