"""Read what a target returns, whatever it is, as an outcome."""

import math
import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any

from odrs import InputError, MatchingInstance
from odrs.errors import quote
from odrs.instances.documents import Numeral
from odrs.numbers import brief, format_rational, rational
from odrs_checks.oracle.labels import is_shuffled, numbered_order
from odrs_checks.oracle.model import Instance, Matrix, Outcome, Question
from odrs_checks.running.errors import Problem

MAX_ITEMS = 1_000_000
_SPARE = 1000
MAX_NUMBER = 10_000  # characters


def json_number(value: object, place: str) -> Fraction:
    if isinstance(value, str) and len(value) > MAX_NUMBER:
        raise InputError(f"{place}: a number may have at most {MAX_NUMBER:,} characters")
    return rational(value, place)


def from_json(value: Any, depth: int = 0) -> Any:
    """A result with its JSON numbers as numbers. Nothing valid is more than two lists deep."""
    if isinstance(value, Numeral):
        number = json_number(value, "value")
        return number.numerator if number.denominator == 1 else number
    if isinstance(value, list) and depth < 2:
        return [from_json(item, depth + 1) for item in value]
    return value


class _JunkError(Exception):
    pass


class OutputReader:
    """`inexact` keeps an indicator that was only near a whole number, if there was one."""

    def __init__(self, question: Question) -> None:
        self._question = question
        self.inexact: float | None = None
        self._only_vectors: bool | None = None
        self._repeats = question.counts or question.repeats
        self._saw_zero = self._saw_length = False
        self._labels = ""

    def read(self, value: object, instance: Instance) -> Outcome:
        try:
            is_placed = not isinstance(instance, tuple) or self._question.returns == "indicators"
            if is_placed and hasattr(value, "axes") and hasattr(value, "take"):
                value = self._by_label(value, instance)
            items = _items(value, self._longest(instance))
            if isinstance(instance, MatchingInstance):
                return _matching(items, len(instance.arrivals))
            if isinstance(instance, Matrix):
                return self._matrix(items, *instance.shape)
            if self._question.returns == "indicators":
                return self._indicators(items, len(instance))
            return self._indices(items, instance)
        except _JunkError as junk:
            return Problem("output", str(junk))

    def _by_label(self, value: Any, instance: Instance) -> Any:
        """A pandas result in the order of its labels, where those number its entries."""
        for axis, index in enumerate(value.axes):
            if getattr(index, "step", 0) > 0 and index.start >= 0:  # pandas' default is in order
                continue
            if order := numbered_order(labels := list(map(str, index))):
                value, self._labels = value.take(order, axis=axis), "label, not by position"
            elif is_shuffled(labels):
                self._labels = self._labels or "position, as they do not count from 0 or 1"
        if isinstance(instance, MatchingInstance) and len(value.axes) == 1:  # None becomes NaN
            return [None if na else item for item, na in zip(value, value.isna(), strict=True)]
        is_column = isinstance(instance, tuple) and [*map(len, value.axes[1:])] == [1]
        return value.squeeze(axis=1) if is_column else value

    def _longest(self, instance: Instance) -> int:
        """Far more items than any answer has, so that an endless generator is cut off."""
        if isinstance(instance, MatchingInstance):
            return len(instance.arrivals) + _SPARE
        if isinstance(instance, Matrix):
            return math.prod(instance.shape) + _SPARE
        return (MAX_ITEMS if self._repeats else len(instance)) + _SPARE

    def notes(self) -> list[str]:
        if self._only_vectors:
            return ["the results look like 0/1 vectors; if they are, use --returns indicators"]
        if self._saw_length and not self._saw_zero:
            return ["the indices look 1-based: the length of x occurs and 0 does not; subtract 1"]
        if self._labels:
            return [f"the result's labels are out of order; it is read by {self._labels}"]
        if self.inexact is None:
            return []
        return [f"an indicator was {self.inexact:.17g}, which was read as {round(self.inexact)}"]

    def _indices(self, items: list[Any], x: tuple[Fraction, ...]) -> tuple[int, ...]:
        n = len(x)
        if self._only_vectors is not False:
            vector = len(items) == n and all(_number(item) in (0, 1) for item in items)
            self._only_vectors = vector and (n > 2 or sum(x) <= n - 1)
        indices = [item if type(item) is int else _index(item) for item in items]
        ordered = sorted(indices)
        if ordered:
            self._saw_zero |= ordered[0] == 0
            self._saw_length |= ordered[-1] == n
            if ordered[0] < 0 or ordered[-1] >= n:
                wrong = next(index for index in indices if not 0 <= index < n)
                raise _JunkError(f"it returns the index {quote(wrong)}, outside 0 to {n - 1}")
        if not self._repeats and len(set(indices)) < len(indices):
            raise _JunkError(f"it returns an index twice, in {indices[:30]}")
        return tuple(ordered)

    def _indicators(self, items: list[Any], n: int) -> tuple[int, ...]:
        if len(items) != n:
            raise _JunkError(f"it returns {len(items)} indicators for {n} elements")
        indices: list[int] = []
        for i, item in enumerate(items):
            indices += [i] * self._count(item, "element", i, MAX_ITEMS - len(indices))
        return tuple(indices)

    def _matrix(self, rows: list[Any], height: int, width: int) -> tuple[tuple[int, ...], ...]:
        if len(rows) != height:
            raise _JunkError(f"it returns {len(rows)} rows for a matrix of {height}")
        read = []
        for i, row in enumerate(rows):
            cells = _items(row, width + _SPARE, f" for row {i}")
            if len(cells) != width:
                raise _JunkError(f"it returns {len(cells)} cells in row {i}, for {width} columns")
            read.append(tuple(self._count(v, "cell", (i, j)) for j, v in enumerate(cells)))
        return tuple(read)

    def _count(self, item: Any, kind: str, place: object, most: int = MAX_ITEMS) -> int:
        number = item if type(item) is float and math.isfinite(item) else _number(item)
        if (
            number is None
            or not 0 <= (count := round(number)) <= (most if self._repeats else 1)
            or (number != count and abs(number - count) > self._question.tolerance)
        ):
            wanted = "a count" if self._repeats else "0 or 1"
            raise _JunkError(
                f"it returns {_shown(item)} for {kind} {place}, where {wanted} belongs"
            )
        if number != count and not self.inexact:
            self.inexact = float(number)
        return int(count)


def _index(item: Any) -> int:
    number = _number(item)
    if number is None or isinstance(number, bool) or number != int(number):
        raise _JunkError(f"it returns {_shown(item)} where an index belongs")
    return int(number)


def _items(value: object, longest: int, place: str = "") -> list[Any]:
    if type(value) is list and len(value) <= longest:
        return value[:]
    if hasattr(value, "columns") and hasattr(value, "to_numpy"):  # a data frame
        value = value.to_numpy()
    if getattr(value, "ndim", None) is not None and hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise _JunkError(f"it returns {quote(value)}{place}, not a list")
    items = list(islice(value, longest + 1))
    if len(items) > longest:
        raise _JunkError(f"it returns more than {longest:,} items")
    return items


def _number(item: Any) -> Any:
    """The item as a finite Python number, or None."""
    if isinstance(item, int):
        return item
    if isinstance(item, numbers.Integral):
        return int(item)
    if getattr(type(item), "__module__", "") == "numpy" and item.ndim == 0:
        item = item.item()
    if isinstance(item, numbers.Rational):
        return item
    if isinstance(item, numbers.Real | Decimal) and abs(float(item)) < float("inf"):
        return float(item)
    return None


def _shown(item: Any) -> str:
    return brief(item) if isinstance(item, Fraction) else quote(item)


def _matching(items: list[Any], arrivals: int) -> tuple[tuple[str, ...], ...]:
    if len(items) != arrivals:
        raise _JunkError(f"it returns {len(items)} decisions for {arrivals} arrivals")
    decisions = []
    for t, item in enumerate(items):
        several = isinstance(item, list | tuple | set | frozenset)
        nodes = [] if item is None else list(item) if several else [item]
        for node in nodes:
            if isinstance(node, bool) or not isinstance(node, str | numbers.Integral):
                raise _JunkError(f"it returns {quote(node)} for arrival {t}, not a node or None")
        names = (node if isinstance(node, str) else format_rational(int(node)) for node in nodes)
        decisions.append(tuple(sorted(map(str, names))))
    return tuple(decisions)
