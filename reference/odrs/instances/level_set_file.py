"""Level-set instances in files: JSON, or a table's column or row."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from odrs.errors import InputError, quote
from odrs.instances import tables
from odrs.instances.cells import rough
from odrs.instances.documents import fields, items, top_fields
from odrs.instances.frame import Frame, column, two_readings
from odrs.instances.layout import AS_MATRIX, Column
from odrs.instances.matching import node_name
from odrs.instances.matrix_file import Grid
from odrs.instances.snap import Snap
from odrs.numbers import rational

_MAX_IDS = 100_000  # that are remembered, so that a stream takes constant memory


class Element(NamedTuple):
    x: Fraction
    id: str | None = None
    cells: Sequence[str] = ()  # its row of a table, where other names for it may stand


def elements_from_json(document: object, snap: Snap) -> Iterator[Element]:
    """`{"x": [...]}`, or a bare list."""
    values = document if isinstance(document, list) else top_fields(document, ["x"])["x"]
    for t, value in enumerate(items(values, "x")):
        yield _element(value, f"x[{t}]", snap)


def elements_from_lines(lines: Iterable[tuple[int, object]], snap: Snap) -> Iterator[Element]:
    """JSON Lines of `{"x": number, "id": name}`."""
    for number, document in lines:
        yield _element(fields(document, f"line {number}", ["x"], ["id"]), f"line {number}", snap)


def _element(value: object, place: str, snap: Snap) -> Element:
    """A number, or `{"x": number, "id": name}`."""
    row = fields(value, place, ["x"], ["id"]) if isinstance(value, Mapping) else {"x": value}
    name = node_name(row["id"], f"{place}, id") if "id" in row else None
    return Element(_clipped(rational(row["x"], place), place, snap), name)


def _clipped(value: Fraction, place: str, snap: Snap) -> Fraction:
    try:
        return snap.clip(value, place)
    except InputError as error:
        if value < 2:
            raise
        raise InputError(f"{error}; if these are sizes, give --sample-size N") from None


def _reader(frame: Frame, cells: Sequence[str], sizes: bool) -> Callable[[str, str], Fraction]:
    """How to read a cell. A size may pass 1,000, so its separators need the other cells."""
    if not sizes:
        return tables.number
    clear = [cell for cell in cells if tables.is_number(cell) and not tables.may_be_grouped(cell)]
    commas, points = (any(mark in cell for cell in clear) for mark in ",.")
    # `1.200` beside `950` has two readings, unless commas part the cells, as they do in JSON.
    is_mixed = any(cell and not tables.may_be_grouped(cell) for cell in cells)
    is_local = frame.delimiter == ";" or (
        is_mixed and frame.delimiter != "," and frame.unit == "line"
    )
    is_open = is_local and not (commas or points)

    def read(cell: str, place: str) -> Fraction:
        return tables.large_number(
            cell, place, decimal_comma="," not in cell if is_open else commas
        )

    return read


def elements_across(frame: Frame, grid: Grid, snap: Snap, *, sizes: bool) -> Iterator[Element]:
    """Every cell of the grid, row after row. The header names the elements of a single row."""
    read = _reader(frame, [cell for row in grid.rows for cell in row.cells], sizes)
    names = grid.column_labels if len(grid.rows) == 1 else []
    if names and len(grid.rows[0].cells) != len(names):
        raise tables.too_many_cells(grid.rows[0], len(names))
    if len(grid.rows) > 1:
        snap.report(f"read {len(grid.rows):,} rows as one vector, row after row")
    for row in grid.rows:
        for k, cell in enumerate(row.cells):
            place, name = f"{frame.place(row)}, number {k + 1}", names[k] if names else None
            tables.refuse_total(name or "", place, "column")
            yield Element(_clipped(read(cell, place), place, snap), name)


def elements_down(frame: Frame, layout: Column, snap: Snap, *, sizes: bool) -> Iterator[Element]:
    """One element a row."""
    (value, name, chosen), width, names = layout, frame.width, frame.names
    read = _reader(frame, column(frame.peek(), value) if sizes else (), sizes)
    if width > 2 and not chosen:
        for k in range(width):
            if k not in (value, name) and (not names or names[k]):
                snap.report(
                    f"skipped column {k + 1}" + (f", {quote(frame.header[k])}" if names else "")
                )
    has_ids = name is not None and any(column(frame.peek(1), name))
    is_index = name is not None and names[name : name + 1] == [""]  # joined frames repeat theirs
    seen: dict[str, int] = {}
    total = _Total()
    for row in frame.rows:
        place, cells = frame.place(row), row.cells + [""] * width
        if any(row.cells[width:]):
            raise tables.too_many_cells(row, width)
        label = None if name is None else cells[name]
        if width > 2 and name != 0:
            tables.refuse_total(cells[0], place)
        if label is not None:
            tables.refuse_total(label, place)
            if not label and has_ids:
                raise InputError(f"{place}: has no id; if it is a sum of the rows, remove it")
            if not names and not chosen and re.fullmatch(r"0?[.,][0-9]*[1-9][0-9]*", label):
                raise two_readings(place, "ids and numbers (--columns 1,2)", AS_MATRIX)
            if label in seen:
                raise _repeated(frame, layout, label, place, seen[label])
            if (
                label
                and not chosen
                and len(seen) < _MAX_IDS
                and not (is_index and label.isdecimal())
            ):
                seen[label] = row.number
        yield Element(_clipped(read(cells[value], place), place, snap), label, row.cells)
        if sizes and tables.may_be_no_unit(label or cells[0]):
            snap.report(f"{place}: read {quote(label or cells[0])} as a unit; if none, remove it")
        if label or sizes:
            total.add(cells[value], (label or "", cells[0]), place)
    total.judge(snap.report if sizes else lambda _: None)


class _Total:
    """Watches for a row that is the sum of all the others, whatever it is called."""

    def __init__(self) -> None:
        self._rows, self._sum, self._most, self._place = 0, 0.0, -math.inf, ""
        self._labels: Sequence[str] = ()

    def add(self, cell: str, labels: Sequence[str], place: str) -> None:
        value = rough(cell) or 0
        self._rows, self._sum = self._rows + 1, self._sum + value
        if value > self._most:
            self._most, self._labels, self._place = value, labels, place

    def judge(self, notice: Callable[[str], None]) -> None:
        if self._rows > 2 and self._most and math.isclose(self._sum, 2 * self._most, rel_tol=1e-3):
            for label in self._labels:
                tables.refuse_total(label, self._place, is_sum=True)
            if self._rows > 3:
                notice(f"{self._place}: this is the sum of the other rows; if a total, remove it")


def _repeated(frame: Frame, layout: Column, label: str, place: str, first: int) -> InputError:
    others = [k for k in range(frame.width) if k != layout.value and frame.names[k : k + 1] != [""]]
    flag = (
        frame.flag(*others[:2], layout.value) if len(others) > 1 else "--columns ONLINE,OFFLINE,X"
    )
    return two_readings(
        f"{place}: the id {quote(label)} is on {frame.at(first)} too",
        f"the edges of a matching ({flag})"
        if len(others) > 1 or not label.isdecimal()
        else AS_MATRIX,
        f"a vector whose ids repeat ({frame.flag(layout.value)})",
    )
