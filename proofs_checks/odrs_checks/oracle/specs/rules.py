"""What every spec says of one instance: outcomes that cannot occur, and probabilities."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from typing import Any, ClassVar, Literal, NamedTuple

from odrs.numbers import ZERO
from odrs_checks.oracle.model import Failure, Instance, Outcome, Question, show
from odrs_checks.running.errors import Problem

_NO_ANSWER = {
    "crash": "the call crashes",
    "output": "the result is not a valid answer",
    "protocol": "the program breaks the protocol",
}


class Demand(NamedTuple):
    """The probability of `key` being among an outcome's `features` must be `p`, or at least `p`."""

    property: str
    key: Hashable
    event: str
    p: Fraction
    at_least: bool = False


class Flaw(NamedTuple):
    """Why an outcome is impossible: the property, the event in general, and this case of it."""

    property: str
    event: str
    detail: str


class Rules(ABC):
    """One spec on one instance. A subclass that sets `name`, in any file here, is a `--spec`."""

    name: ClassVar[str]
    form: ClassVar[Literal["vector", "matching"]]
    has_law: ClassVar[bool] = False

    def __init__(self, question: Question, instance: Any) -> None:
        self.question, self.instance = question, instance

    @abstractmethod
    def flaw(self, outcome: tuple[Any, ...]) -> Flaw | None:
        """What makes an answer impossible, if anything does."""

    @abstractmethod
    def features_of(self, outcome: tuple[Any, ...]) -> list[Any]:
        """The keys of the demands that an answer counts towards."""

    @abstractmethod
    def demands(self) -> list[Demand]:
        """The probabilities that the spec fixes or bounds."""

    def probability(self, outcome: tuple[Any, ...]) -> Fraction:
        """An answer's probability, for a spec that `has_law`."""
        raise NotImplementedError

    def listed_law(self, max_size: int) -> Iterable[tuple[Outcome, Fraction]]:
        """The whole law, if the spec has one with at most `max_size` outcomes."""
        return ()

    def pair_demands(self, first: int) -> Iterable[Demand]:
        """What the spec implies for pairs among the `first` features. Each key is a pair."""
        return ()

    def prefixes(self) -> Iterator[Instance]:
        """For an online spec, the shorter instances on which the decisions must be the same."""
        return iter(())

    def features(self, outcome: Outcome) -> list[Any]:
        return [] if isinstance(outcome, Problem) else self.features_of(outcome)

    def forbids(self, outcome: Outcome) -> Failure | None:
        """The failure that one occurrence of `outcome` is, if it is impossible."""
        if isinstance(outcome, Problem):
            name, event, detail = str(outcome.kind), _NO_ANSWER[outcome.kind], outcome.text
        elif flaw := self.flaw(outcome):
            name, event = flaw.property, flaw.event
            detail = f"it returns {show(outcome)}: {flaw.detail}"
        else:
            return None
        return Failure(name, self.instance, event, ZERO, None, detail=detail)
