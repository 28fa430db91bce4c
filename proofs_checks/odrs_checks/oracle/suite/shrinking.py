"""Make a failing instance smaller, greedily.

Hypothesis shrinks only what it has generated itself, and these instances come from our suite.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations

from odrs import Arrival, MatchingInstance
from odrs_checks.oracle.judging.case import Case
from odrs_checks.oracle.model import Instance, Matrix, Question, as_given
from odrs_checks.oracle.suite.choosing import suits
from odrs_checks.oracle.suite.vector import LONG

MAX_TRIES = 150


def _shorter_vectors(x: tuple[Fraction, ...]) -> Iterator[tuple[Fraction, ...]]:
    """A long vector without its whole values, or without a block of them or of all its values."""
    yield tuple(value for value in x if value % 1)
    for pieces in (2, 4, 8, 16):
        size = max(len(x) // pieces, 1)
        for start in reversed(range(0, len(x), size)):
            head, block, tail = x[:start], x[start : start + size], x[start + size :]
            yield (*head, *tail)
            yield (*head, *(value for value in block if value % 1), *tail)


def _smaller_vectors(x: tuple[Fraction, ...]) -> Iterator[tuple[Fraction, ...]]:
    if (n := len(x)) > LONG:
        yield from _shorter_vectors(x)
        return
    for length in range(1, n):
        yield from (x[:length], x[-length:])
    for gone in [*combinations(range(n), 2), *combinations(range(n), 1)]:
        yield tuple(value for i, value in enumerate(x) if i not in gone)
    for i in range(n - 1):
        for spill in (0, 1):
            yield (*x[:i], x[i] + x[i + 1] - spill, *x[i + 2 :])
    if max(value.denominator for value in x) > 10:
        for unit in (2, 4, 10):
            head = [Fraction(round(value * unit), unit) for value in x[:-1]]
            yield (*head, Fraction(round(sum(x) * unit), unit) - sum(head))


def _admissible(x: tuple[Fraction, ...], question: Question) -> bool:
    """Whether the instance keeps the promises that the suite makes to a target."""
    total = sum(x)
    if len(x) < 2 or total <= 0 or min(x) < 0 or (max(x) > 1 and not question.counts):
        return False
    return question.any_sum or (total == len(x) if question.counts else total % 1 == 0)


def _smaller_matchings(instance: MatchingInstance) -> Iterator[MatchingInstance]:
    def of(arrivals: list[Arrival]) -> MatchingInstance:
        used = {node for arrival in arrivals for node in arrival.x}
        kept = {node: b for node, b in instance.capacities.items() if node in used}
        return MatchingInstance(arrivals, kept)

    arrivals = list(instance.arrivals)
    for t in reversed(range(len(arrivals) if len(arrivals) > 1 else 0)):
        yield of(arrivals[:t] + arrivals[t + 1 :])
    for t, arrival in enumerate(arrivals):
        for gone in arrival.x:
            x = {node: value for node, value in as_given(arrival).items() if node != gone}
            if any(x.values()):
                yield of([*arrivals[:t], Arrival(x, capacity=arrival.capacity), *arrivals[t + 1 :]])


def _smaller_matrices(matrix: Matrix) -> Iterator[Matrix]:
    rows, (height, width) = matrix.rows, matrix.shape
    for i in range(height * (height > 1)):
        yield Matrix(rows[:i] + rows[i + 1 :])
    for j in range(width * (width > 1)):
        yield Matrix(tuple(row[:j] + row[j + 1 :] for row in rows))


def _smaller(instance: Instance, question: Question) -> Iterator[Instance]:
    candidates: Iterator[Instance]
    if isinstance(instance, MatchingInstance):
        candidates = (x for x in _smaller_matchings(instance) if x.edges)
    elif isinstance(instance, Matrix):
        candidates = (x for x in _smaller_matrices(instance) if any(map(any, x.rows)))
    else:
        candidates = (x for x in _smaller_vectors(instance) if _admissible(x, question))
    return (x for x in candidates if suits(question, x))


def shrink(case: Case, question: Question, judge: Callable[[Instance], Case | None]) -> Case:
    """Take smaller instances while the same property fails. `judge` gives None to stop."""
    name, tried = case.failures[0].property, {case.instance}
    candidates = _smaller(case.instance, question)
    while len(tried) <= MAX_TRIES and (candidate := next(candidates, None)) is not None:
        if candidate not in tried:
            tried.add(candidate)
            if (result := judge(candidate)) is None:
                break
            certain = result.evidence != "sampled"
            if certain and any(failure.property == name for failure in result.failures):
                case, candidates = result, _smaller(candidate, question)
    return case
