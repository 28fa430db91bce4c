"""Read and check the instance that a caller gives."""

import os
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, cast

from odrs import Arrival, InputError, MatchingInstance, read_matching
from odrs.errors import quote, within
from odrs.instances.documents import parse_json
from odrs.instances.reading import Elements, open_instance
from odrs.instances.snap import Snap
from odrs.instances.text import read_lines, source_name
from odrs.numbers import ZERO, brief, rational
from odrs_checks.oracle.domains import MEANINGS, outside
from odrs_checks.oracle.model import Instance, Matrix, Question, as_given, values_of
from odrs_checks.oracle.outputs import MAX_ITEMS
from odrs_checks.oracle.specs import all_specs, rules_for

Notice = Callable[[str], None]


def _count(value: object, place: str) -> Fraction:
    if (number := rational(value, place)) < 0:
        raise InputError(f"{place}: {brief(number)} is negative")
    return number


class _AnyCount(Snap):
    def clip(self, value: Fraction, place: str) -> Fraction:
        return _count(value, place)


def _is_file(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def instance_from(given: Any, question: Question, notice: Notice) -> Instance:
    """An instance from a file's path, or from Python values."""
    if not _is_file(given) and not isinstance(given, MatchingInstance | Matrix | Iterable):
        raise InputError(f"instance: expected a list or a file, found {quote(given)}")
    read = {"vector": _vector, "matching": _matching, "matrix": _matrix}
    instance: Instance = read[all_specs()[question.spec].form](given, question, notice)
    with within(_name(given)):
        if sum(values_of(instance)) > MAX_ITEMS:
            raise InputError(f"the sum may be at most {MAX_ITEMS:,}")
        if domain := outside(instance, question.domain):
            raise InputError(f"it is outside --domain {domain} ({MEANINGS[domain]})")
        if reason := rules_for(question, instance).unfit():
            raise InputError(reason)
    return instance


def _name(given: Any) -> str:
    return source_name(given) if _is_file(given) else "instance"


def in_our_order(instance: MatchingInstance) -> MatchingInstance:
    arrivals = [
        Arrival(dict(a.x), id=a.id, capacity=a.capacity, weights=a.weights)
        for a in instance.arrivals
    ]
    return MatchingInstance(arrivals, instance.capacities)


def _matching(given: Any, question: Question, notice: Notice) -> Instance:
    if _is_file(given):
        given = read_matching(given, notice=notice)
    elif not isinstance(given, MatchingInstance):
        given = MatchingInstance(cast(Iterable[Arrival], given))
    if not given.arrivals:
        raise InputError("instance: there are no arrivals")
    if question.scheme and any(list(as_given(a)) != list(a.x) for a in given.arrivals):
        notice("under --scheme each arrival's nodes are given in order of name, as we pack them")
        return in_our_order(given)
    return cast(MatchingInstance, given)


def _numbers(values: Iterable[object], place: str, question: Question) -> tuple[Fraction, ...]:
    x = tuple(_count(value, f"{place}[{t}]") for t, value in enumerate(values))
    for t, value in enumerate(x):
        if value > 1 and not question.counts:
            raise InputError(f"{place}[{t}]: {brief(value)} is over 1; --counts allows that")
    return x


def _vector(given: Any, question: Question, notice: Notice) -> Instance:
    with within(_name(given)):
        if _is_file(given):
            opened = open_instance(given, _AnyCount(ZERO, notice))
            given = [e.x for e in opened.elements] if isinstance(opened, Elements) else None
        if given is None or isinstance(given, MatchingInstance | Mapping):
            raise InputError(f"the {question.spec} spec takes a list of numbers, not a matching")
        if not (x := _numbers(given, "x", question)):
            raise InputError("the list of numbers is empty")
    return x


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _matrix(given: Any, question: Question, notice: Notice) -> Instance:
    with within(_name(given)):
        if _is_file(given):
            given = parse_json("\n".join(read_lines(given)))
        if isinstance(given, Mapping):
            given = given.get("matrix")
        elif isinstance(given, Matrix):
            given = given.rows
        elif hasattr(given, "to_numpy"):
            given = given.to_numpy()
        rows: list[Any] = list(given) if _is_list(given) else [None]
        if not all(map(_is_list, rows)):
            raise InputError(f"the {question.spec} spec takes a list of rows of numbers")
        matrix = tuple(_numbers(row, f"matrix[{i}]", question) for i, row in enumerate(rows))
        for i, row in enumerate(matrix):
            if len(row) != len(matrix[0]):
                raise InputError(
                    f"the matrix is ragged: row {i} has {len(row)} cells, and row 0 has "
                    f"{len(matrix[0])}"
                )
        if not matrix or not matrix[0]:
            raise InputError("the matrix is empty")
    return Matrix(matrix)
