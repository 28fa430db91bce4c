"""A table as every form of file gives it, and what the caller has said about it."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from typing import Literal, TypeAlias

from odrs.errors import InputError, quote
from odrs.instances.tables import Row, column_name, refuse_total, too_many_cells, trimmed

VALUE_COLUMNS = ("x", "p", "prob", "probability", "pik", "value")
SIZE_COLUMNS = ("size", "sizes", "mos", "measure_of_size", "size_measure")
ID_COLUMNS = ("id", "name", "item", "unit", "element", "index")
GROUP_COLUMNS = ("region", "group", "cluster", "district", "stratum", "strata")
LOOKAHEAD = 1000

Columns: TypeAlias = str | Sequence[str | int]
"""Headings or positions from 1, as a list or joined by commas. Or a word for the whole table:
`matrix`, `labelled-matrix` or `vector`."""

_POSITION = re.compile(r"[1-9][0-9]{0,8}")


@dataclass(frozen=True)
class Request:
    """What the caller can use, if only one kind, and how the file is to be read."""

    wants: Literal["vector", "matching", "matrix", None] = None
    columns: tuple[str, ...] = ()
    sizes: bool = False  # the numbers are sizes, not probabilities
    live: bool = False  # a line is never read before the last one is used

    @property
    def shape(self) -> str:
        """`matrix` or `vector`, if `--columns` is such a word."""
        word = "matrix" if self.labelled else ",".join(self.columns).lower()
        return word if word in ("matrix", "vector") else ""

    @property
    def labelled(self) -> bool:
        """Whether the first column is said to label the rows of a matrix."""
        return ",".join(self.columns).lower() in ("labelled-matrix", "labeled-matrix")

    @property
    def headings(self) -> set[str]:
        """The columns that are asked for by a heading, which the file must then have."""
        named = () if self.shape else self.columns
        return {column_name(name) for name in named if not _POSITION.fullmatch(name)}


def column_list(columns: Columns | None) -> tuple[str, ...]:
    if columns is None:
        return ()
    names = tuple(
        str(c).strip() for c in (columns.split(",") if isinstance(columns, str) else columns)
    )
    if not 1 <= len(names) <= 4 or not all(names):
        raise InputError(
            "--columns: expected X or ID,X for a vector, ONLINE,OFFLINE,X[,WEIGHT] "
            "for edges, or one of the words matrix, labelled-matrix and vector"
        )
    return names


@dataclass
class Frame:
    """Rows of text under a `header`, which may be empty. Row names have an empty heading."""

    header: list[str]
    rows: Iterator[Row]
    unit: str = "line"
    delimiter: str | None = None
    labelled: bool = False  # the first column is known to hold names, though they be numbers

    @property
    def names(self) -> list[str]:
        return [column_name(cell) for cell in self.header]

    def peek(self, count: int | None = None) -> list[Row]:
        """The first `count` rows, or all of them. They stay in `rows`."""
        head = list(islice(self.rows, count))
        self.rows = chain(head, self.rows)
        return head

    @property
    def width(self) -> int:
        return len(self.header) or self._first_width

    @cached_property
    def _first_width(self) -> int:
        return len(trimmed(self.peek(1)[0].cells))

    def at(self, number: int) -> str:
        """Lines count from 1, and the rows of JSON as its lists do."""
        return f"{self.unit} {number}" + " (from 0)" * (self.unit == "row")

    def place(self, row: Row) -> str:
        return self.at(row.number)

    def label(self, k: int) -> str:
        """How `--columns` names a column."""
        heading = self.header[k] if self.header else ""
        is_plain = re.fullmatch(r"[^\W\d][\w.-]{0,40}|[1-9][0-9]{3,8}", heading)
        return heading if is_plain and self.names.count(self.names[k]) == 1 else str(k + 1)

    def flag(self, *columns: int) -> str:
        return "--columns " + ",".join(map(self.label, columns))

    def find(self, columns: Sequence[str]) -> list[int]:
        """The positions of columns. An exact heading comes first, and a number last."""
        found, names, width = [], self.names, self.width
        for name in columns:
            places = [k for k, cell in enumerate(self.header) if cell == name]
            places = places or [k for k, cell in enumerate(names) if cell == column_name(name)]
            if len(places) > 1:
                raise InputError(f"the column {quote(name)} is repeated; give its position")
            if not places and not (_POSITION.fullmatch(name) and int(name) <= width):
                there = ", ".join(map(self.label, range(min(width, 20))))
                raise InputError(f"--columns: there is no column {quote(name)}, only {there}")
            found.append(places[0] if places else int(name) - 1)
        if len(set(found)) < len(found):
            raise InputError("--columns names one column twice")
        return found

    def records(
        self, places: Mapping[str, int], optional: Sequence[str], notice: Callable[[str], None]
    ) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's number, and its cells at `places` and under the `optional` headings."""
        columns, width, first = dict(places), self.width, next(iter(places.values()))
        for k, name in enumerate(self.names):
            if k in places.values():
                continue
            if name in optional and name not in places:
                (columns[name],) = self.find([name])
            else:
                notice(f"skipped column {k + 1}, {quote(self.header[k])}")
        for row in self.rows:
            if any(row.cells[width:]):
                raise too_many_cells(row, width)
            cells = row.cells + [""] * width
            refuse_total(cells[first], self.place(row))
            yield row.number, {name: cells[k] for name, k in columns.items()}


def column(rows: Sequence[Row], k: int) -> list[str]:
    return [row.cells[k] if k < len(row.cells) else "" for row in rows]


def two_readings(place: str, *readings: str) -> InputError:
    return InputError(f"{place}: this may be {', or '.join(readings)}; say which")
