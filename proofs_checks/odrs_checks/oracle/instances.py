"""Read and check the instance that a caller gives."""

import os
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, cast

from odrs import Arrival, InputError, MatchingInstance, read_matching
from odrs.errors import quote, within
from odrs.instances.forms import Elements
from odrs.instances.frame import Columns, Request, column_list
from odrs.instances.reading import open_instance, read_matrix, snap_from
from odrs.instances.snap import Unbounded
from odrs.instances.sums import made_whole, proportional
from odrs.instances.text import source_name
from odrs.numbers import Number, brief, rational
from odrs_checks.oracle.domains import MEANINGS, outside
from odrs_checks.oracle.model import Instance, Matrix, Question, as_given, values_of
from odrs_checks.oracle.outputs import MAX_ITEMS
from odrs_checks.oracle.specs import all_specs, rules_for, with_whole_sum
from odrs_checks.oracle.targets.names import Names

Notice = Callable[[str], None]


def _count(value: object, place: str) -> Fraction:
    if (number := rational(value, place)) < 0:
        raise InputError(f"{place}: {brief(number)} is negative")
    return number


class Given(NamedTuple):
    """An instance, and the names that its file gives the elements of a vector."""

    instance: Instance
    names: Names = Names()


class Reading(NamedTuple):
    """How a file is to be read: `--columns`, `--sample-size` and `--snap`."""

    columns: Columns | None = None
    sample_size: Number | None = None
    snap: Number | None = None

    def flags(self, file: object) -> list[str]:
        """The options that read the file again."""
        values = ",".join(column_list(self.columns)) or None, self.sample_size, self.snap
        pairs = zip(
            ("--instance", "--columns", "--sample-size", "--snap"), (file, *values), strict=True
        )
        return [word for flag, value in pairs if value is not None for word in (flag, str(value))]


def _is_file(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def instance_from(given: Any, question: Question, notice: Notice) -> Instance:
    return given_from(given, question, notice, Reading()).instance


def given_from(given: Any, question: Question, notice: Notice, reading: Reading) -> Given:
    """An instance from a file's path, or from Python values."""
    if not _is_file(given) and not isinstance(given, MatchingInstance | Matrix | Iterable):
        raise InputError(f"instance: expected a list or a file, found {quote(given)}")
    form = all_specs()[question.spec].form
    if reading.columns is not None and not _is_file(given):
        raise InputError("--columns is for an instance in a file")
    if reading.sample_size is not None and form != "vector":
        raise InputError(f"--sample-size does not apply to the {question.spec} spec")
    read = {"vector": _vector, "matching": _matching, "matrix": _matrix}
    instance, names = read[form](given, question, notice, reading)
    if rules_for(question, instance).unfit():
        instance = with_whole_sum(instance, question, notice)
    with within(_name(given)):
        if sum(values_of(instance)) > MAX_ITEMS:
            raise InputError(f"the sum may be at most {MAX_ITEMS:,}")
        if domain := outside(instance, question.domain):
            raise InputError(f"it is outside --domain {domain} ({MEANINGS[domain]})")
        if reason := rules_for(question, instance).unfit():
            raise InputError(reason)
    return Given(instance, names)


def _name(given: Any) -> str:
    return source_name(given) if _is_file(given) else "instance"


def in_our_order(instance: MatchingInstance) -> MatchingInstance:
    arrivals = [
        Arrival(dict(a.x), id=a.id, capacity=a.capacity, weights=a.weights)
        for a in instance.arrivals
    ]
    return MatchingInstance(arrivals, instance.capacities)


def _matching(given: Any, question: Question, notice: Notice, reading: Reading) -> Given:
    if _is_file(given):
        given = read_matching(given, notice=notice, snap=reading.snap, columns=reading.columns)
    elif not isinstance(given, MatchingInstance):
        given = MatchingInstance(cast(Iterable[Arrival], given))
    if not given.arrivals:
        raise InputError("instance: there are no arrivals")
    if question.scheme and any(list(as_given(a)) != list(a.x) for a in given.arrivals):
        notice("under --scheme each arrival's nodes are given in order of name, as we pack them")
        return Given(in_our_order(given))
    return Given(given)


def _numbers(values: Iterable[object], place: str, question: Question) -> tuple[Fraction, ...]:
    x = tuple(_count(value, f"{place}[{t}]") for t, value in enumerate(values))
    for t, value in enumerate(x):
        if value > 1 and not question.counts:
            raise InputError(f"{place}[{t}]: {brief(value)} is over 1; --counts allows that")
    return x


def _vector(given: Any, question: Question, notice: Notice, reading: Reading) -> Given:
    snap, names = snap_from(reading.snap, notice), Names()
    sizes, unbounded = reading.sample_size is not None, Unbounded(snap.tolerance, notice)
    with within(_name(given)):
        if _is_file(given):
            request = Request("vector", column_list(reading.columns), sizes)
            opened = open_instance(
                given, snap if snap.tolerance and not question.counts else unbounded, request
            )
            elements = list(opened.elements) if isinstance(opened, Elements) else None
            given = elements and [e.x for e in elements]
            names = Names(elements or (), () if request.shape else request.columns)
        if given is None or isinstance(given, MatchingInstance | Mapping):
            raise InputError(f"the {question.spec} spec takes a list of numbers, not a matching")
        if reading.sample_size is not None:
            given = [_count(value, f"x[{t}]") for t, value in enumerate(given)]
            given = proportional(given, reading.sample_size, cap=not question.counts)
        if not (x := _numbers(given, "x", question)):
            raise InputError("the list of numbers is empty")
    return Given(tuple(made_whole(x, snap)), names)


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _matrix(given: Any, question: Question, notice: Notice, reading: Reading) -> Given:
    if reading.snap is not None or column_list(reading.columns) not in ((), ("matrix",)):
        raise InputError(f"--snap and --columns do not apply to the {question.spec} spec")
    with within(_name(given)):
        if _is_file(given):
            given = read_matrix(given, notice, counts=question.counts)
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
    return Given(Matrix(matrix))
