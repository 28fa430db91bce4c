"""What each spec demands on one instance: outcomes that cannot occur, and probabilities."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

from odrs import Law, MatchingInstance, level_set_law
from odrs.levelset import online
from odrs.levelset.algorithms import Algorithm
from odrs.numbers import ONE, ZERO, brief
from odrs_checks.oracle.model import (
    Failure,
    Instance,
    Outcome,
    Problem,
    Question,
    all_capacities,
    show,
)

ALGORITHMS: dict[str, Algorithm] = {"pivotal": "online", "systematic": "threshold"}
_IMPOSSIBLE = {
    "crash": "the call crashes",
    "output": "the result is not a valid answer",
    "protocol": "the program breaks the protocol",
    "marginals": "an element of value 0 is taken, or one of value 1 is not (P1)",
    "counts": "an element's count is neither the floor nor the ceiling of its value",
    "prefix": "a prefix's count is neither the floor nor the ceiling of its sum (P2)",
    "total": "the number taken is neither the floor nor the ceiling of the sum",
    "law": "the outcome is one that the law does not have",
    "feasible": "the result is not a matching within the capacities",
}


class Demand(NamedTuple):
    """The probability of `key` being among an outcome's `features` must be `p`, or at least `p`."""

    property: str
    key: Hashable
    event: str
    p: Fraction
    at_least: bool = False


def _between(value: Fraction) -> range:
    return range(math.floor(value), math.ceil(value) + 1)


def prefixes(instance: Instance) -> Iterator[MatchingInstance]:
    """A matching's proper prefixes. Each keeps all offline nodes, which are known in advance."""
    if isinstance(instance, MatchingInstance):
        for t in range(1, len(instance.arrivals)):
            yield MatchingInstance(instance.arrivals[:t], all_capacities(instance))


class Rules:
    """With `counts`, an element has its integer part as a `base`, and the rest is rounded."""

    def __init__(self, question: Question, instance: Instance) -> None:
        self.question, self.instance = question, instance
        x = () if isinstance(instance, MatchingInstance) else instance
        self.base = [math.floor(value) * question.counts for value in x]
        self.parts = [value - base for value, base in zip(x, self.base, strict=True)]
        self._sums = list(accumulate(x))
        self._own = list(map(_between, x))
        self._running = list(map(_between, self._sums))

    def forbids(self, outcome: Outcome) -> Failure | None:
        """The failure that one occurrence of `outcome` is, if it is impossible."""
        if isinstance(outcome, Problem):
            found: tuple[str, str] | None = outcome.kind, outcome.text
        elif isinstance(self.instance, MatchingInstance):
            flaw = _infeasible(self.instance, outcome)
            found = ("feasible", f"it returns {show(outcome)}: {flaw}") if flaw else None
        elif found := self._miscounted(self.instance, outcome):
            found = found[0], f"it returns {show(outcome)}: {found[1]}"
        if found is None:
            return None
        name, detail = found
        return Failure(name, self.instance, _IMPOSSIBLE[name], ZERO, None, detail=detail)

    def _miscounted(
        self, x: tuple[Fraction, ...], taken: tuple[int, ...]
    ) -> tuple[str, str] | None:
        counts = [0] * len(x)
        for i in taken:
            counts[i] += 1
        if self.question.spec == "fixed-size":
            if len(taken) not in self._running[-1]:
                return "total", f"{len(taken)} taken, from a sum of {brief(self._sums[-1])}"
        else:
            for t, so_far in enumerate(accumulate(counts)):
                if so_far not in self._running[t]:
                    sum_text = brief(self._sums[t])
                    return (
                        "prefix",
                        f"{so_far} of the first {t + 1} taken, from a sum of {sum_text}",
                    )
        for i, count in enumerate(counts):
            if count not in self._own[i]:
                name = "counts" if self.question.counts else "marginals"
                return name, f"element {i} has the value {brief(x[i])} and the count {count}"
        if self.question.spec == "systematic" and not self.probability(taken):
            return "law", "no threshold gives this"
        return None

    def rounded_up(self, taken: tuple[int, ...]) -> tuple[int, ...]:
        """The elements that got more than their base."""
        if not self.question.counts:
            return taken
        return tuple(i for i, count in Counter(taken).items() if count > self.base[i])

    def outcome_of(self, rounded_up: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted([*rounded_up, *Counter(dict(enumerate(self.base))).elements()]))

    def features(self, outcome: Outcome) -> list[Any]:
        """The elements rounded up, or the edges matched."""
        if isinstance(outcome, Problem):
            return []
        if isinstance(self.instance, MatchingInstance):
            return [(t, node) for t, nodes in enumerate(outcome) for node in set(nodes)]
        return list(self.rounded_up(outcome))

    def demands(self) -> list[Demand]:
        """The marginals, or each edge's share."""
        if isinstance(self.instance, MatchingInstance):
            ratio, arrivals = self.question.ratio, self.instance.arrivals
            return [
                Demand(
                    "ratio",
                    (t, node),
                    f"arrival {t} is matched to {node!r} (at least {brief(ratio)} of its x)",
                    ratio * arrivals[t].x[node],
                    at_least=True,
                )
                for t, node in self.instance.edges
            ]
        verb = "rounded up" if self.question.counts else "taken"
        return [
            Demand("marginals", i, f"element {i} is {verb} (P1)", p)
            for i, p in enumerate(self.parts)
        ]

    @cached_property
    def _threshold_law(self) -> Law:
        return level_set_law(self.parts, "threshold")

    def probability(self, taken: tuple[int, ...]) -> Fraction:
        """An outcome's probability under `pivotal` or `systematic`."""
        up = self.rounded_up(taken)
        if self.question.counts and self.outcome_of(up) != taken:
            return ZERO
        if self.question.spec == "systematic":
            return self._threshold_law[up]
        p, s, so_far, chosen = ONE, ZERO, 0, set(up)
        for t, value in enumerate(self.parts):
            take = online.probability(so_far, s, value)
            p *= take if t in chosen else 1 - take
            if not p:
                break
            s, so_far = s + value, so_far + (t in chosen)
        return p


def _infeasible(instance: MatchingInstance, decisions: tuple[tuple[str, ...], ...]) -> str:
    load: Counter[str] = Counter()
    for t, (arrival, nodes) in enumerate(zip(instance.arrivals, decisions, strict=True)):
        if len(set(nodes)) < len(nodes):
            return f"arrival {t} takes one edge twice"
        if len(nodes) > arrival.capacity:
            return f"arrival {t} has capacity {arrival.capacity}"
        load.update(nodes)
        for node in nodes:
            if not arrival.x.get(node):
                return f"arrival {t} has no edge with x > 0 to {node!r}"
            if load[node] > (capacity := instance.capacities.get(node, 1)):
                return f"node {node!r} has capacity {capacity}"
    return ""
