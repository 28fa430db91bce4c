"""What every spec says of one instance: outcomes that cannot occur, and probabilities."""

import re
from abc import ABC, abstractmethod
from collections import Counter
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
    """The mean number of times that `key` is among an outcome's `features` is `p`, or at least `p`.

    A possible outcome has it at `most` that many times. When that is 1, `p` is a probability.
    """

    property: str
    key: Hashable
    event: str
    p: Fraction
    at_least: bool = False
    most: int = 1


class Flaw(NamedTuple):
    """Why an outcome is impossible: the property, the event in general, and this case of it."""

    property: str
    event: str
    detail: str


class Rules(ABC):
    """One spec on one instance. A subclass that sets `name`, in any file here, is a `--spec`."""

    name: ClassVar[str]
    form: ClassVar[Literal["vector", "matching", "matrix"]]
    has_law: ClassVar[bool] = False
    repeats: ClassVar[bool] = False  # whether an index may repeat without `--counts`
    options: ClassVar[frozenset[str]]  # those it takes, of the options that not every spec does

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

    def most_features(self) -> int | None:
        """A bound on how many features a possible answer has in all, if the spec gives one."""
        return None

    def prefixes(self) -> Iterator[Instance]:
        """For an online spec, the shorter instances on which the decisions must be the same."""
        return iter(())

    def unfit(self) -> str:
        """Why the spec says nothing of this instance, if it does not."""
        return ""

    def fragile(self) -> str:
        """Why correct code could miss a demand here. The suite leaves such an instance out."""
        return ""

    def amounts(self, outcome: tuple[Any, ...]) -> Iterable[tuple[Any, int]]:
        """What an answer, possible or not, adds to the mean of each demand's key."""
        return Counter(self.features_of(outcome)).items()

    def refuses(self, problem: Problem) -> bool:
        """Whether this is an error that `--refuses` names. A command's has only its message."""
        if problem.kind != "crash":
            return False
        if names := getattr(problem, "names", ()):
            return any(word.rpartition(".")[2] in names for word in self.question.refuses)
        said = problem.text.removeprefix("it reports an error: ")
        return any(re.search(rf"(?<!\w){re.escape(w)}(?!\w)", said) for w in self.question.refuses)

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
