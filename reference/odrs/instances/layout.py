"""Decide what a table is: a column of numbers, a row of them, a list of edges, or a matrix.

A table with two readings is refused, with the `--columns` that gives each.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from odrs.errors import InputError, quote
from odrs.instances import tables
from odrs.instances.cells import (
    MISSING,
    are_amounts,
    are_consecutive,
    are_labels,
    are_shares,
    counts_rows,
    differ,
    is_matching,
    is_whole,
    sums_fit,
)
from odrs.instances.frame import (
    GROUP_COLUMNS,
    ID_COLUMNS,
    LOOKAHEAD,
    SIZE_COLUMNS,
    VALUE_COLUMNS,
    Frame,
    Request,
    column,
    two_readings,
)
from odrs.instances.matrix_file import Grid, grid_of, take_numbered_header

EDGE_COLUMNS = ("online", "offline", "x")
AS_MATRIX = "a matrix whose rows are arrivals (--columns matrix)"

_PROBABILITY = re.compile(
    r"pi(_?[ki]|ks)?|ip|(.*[_.])?(prob(s|ability|abilities)?|incl\w*)([_.].*)?"
)
_SURVEY = re.compile(r"pik?|pi_[ki]|piks|ip|.*incl.*")
_MEASURES = ("weight", "cost", "note", "online_capacity", "offline_capacity", *SIZE_COLUMNS)
_ENDS = ({"i", "j"}, {"u", "v"}, {"from", "to"}, {"source", "target"}, {"row", "col"})
_ID_HEADING = re.compile(r"(.*[_.])?(id|code|key)")
_INDEX = ("", "unnamed:_0")
_R_WRITES = 5  # numbers on a line


class Column(NamedTuple):
    """One element a row. If the columns were `chosen` by the caller, an id may repeat."""

    value: int
    name: int | None
    chosen: bool = False


class Across(NamedTuple):
    """Every cell is an element, in the order of reading."""

    grid: Grid


class Edges(NamedTuple):
    """The positions of the columns, by their standard names."""

    places: dict[str, int]


Layout: TypeAlias = Column | Across | Edges | Grid


def layout_of(frame: Frame, request: Request) -> Layout:
    if request.columns and not request.shape:
        return _as_told(frame, request)
    frame.labelled |= request.labelled
    names = frame.names
    if set(EDGE_COLUMNS) <= set(names) and not request.shape:
        return Edges(dict(zip(EDGE_COLUMNS, frame.find(EDGE_COLUMNS), strict=True)))
    if request.shape == "vector":
        return Across(grid_of(frame, counts=True))
    may_wait = not request.live or frame.width > 2
    if may_wait and not request.sizes:
        take_numbered_header(frame)
    if request.shape == "matrix":
        return grid_of(frame)
    if frame.width == 1:
        return Column(0, None)
    values = _value_columns(frame, request)
    if values:
        return _headed(frame, values, request)
    layout = _unheaded(frame, request)
    if request.sizes and isinstance(layout, Column):
        _refuse_amounts(frame, layout.value)
    return layout


def _refuse_amounts(frame: Frame, value: int) -> None:
    """Sizes with a unit read as text, and then ids or strata must not be taken in their place."""
    rows = frame.peek(LOOKAHEAD)
    for k in range(frame.width):
        is_id = bool(frame.header) and frame.names[k] in (*_INDEX, *ID_COLUMNS)
        if k != value and not is_id and are_amounts(cells := column(rows, k)):
            raise two_readings(
                f"column {k + 1} has {quote(max(cells, key=bool))}",
                f"the sizes ({frame.flag(k)}, once they are numbers with no unit)",
                f"text beside them ({frame.flag(value)})",
            )


def _as_told(frame: Frame, request: Request) -> Layout:
    top = frame.peek(1)[0].cells
    is_numbered = len(request.columns) > 2 and top == [str(k) for k in range(len(top))]
    if not frame.header and (top[0] == "" or is_numbered):  # pandas' `,0,1` and `0,1,2`
        header = tables.trimmed(next(frame.rows).cells)
        frame.header = header if request.headings else [""] * len(header)
    places = frame.find(request.columns)
    if len(places) > 2:
        return Edges(dict(zip((*EDGE_COLUMNS, "weight"), places, strict=False)))
    if len(places) == 2:
        return Column(places[1], places[0], chosen=True)
    return Column(places[0], _id_column(frame, places[0]), chosen=True)


def _id_column(frame: Frame, value: int) -> int | None:
    others = [k for k in range(frame.width) if k != value]
    named = [k for k in others if frame.header and frame.names[k] in ID_COLUMNS]
    if named or len(others) != 1:
        return min(named, key=lambda k: frame.names[k] == "index", default=None)
    cell = column(frame.peek(1), others[0])[0]
    return None if tables.is_number(cell) and not is_whole(cell) else others[0]


def _value_columns(frame: Frame, request: Request) -> list[int]:
    """The columns that their headings offer as the numbers."""
    names = frame.names
    if request.sizes and (sizes := [k for k, name in enumerate(names) if name in SIZE_COLUMNS]):
        return sizes
    values = [
        k for k, name in enumerate(names) if name in VALUE_COLUMNS or _PROBABILITY.fullmatch(name)
    ]
    if len(names) == 2 and len(values) < 2:
        return values
    if request.sizes:  # any column of numbers could be the sizes
        return []
    head = frame.peek(1 if request.live else LOOKAHEAD)
    if len(values) > 1:
        values = [k for k in values if any(map(tables.is_number, column(head, k)))] or values
        values = [k for k in values if names[k] != "value" or are_shares(column(head, k))] or values
    if "x" in names and "y" in names:  # they may be coordinates
        shares = [
            k
            for k in range(len(names))
            if are_shares(cells := column(head, k)) and not are_labels(cells)
        ]
        if len(values) > 1 and not are_shares(column(head, names.index("x"))):
            return [k for k in values if names[k] != "x"]
        if len(values) == 1:
            return sorted({*values, *shares})
    return values


def _headed(frame: Frame, values: list[int], request: Request) -> Layout:
    """A heading says where the numbers are. The other columns may still make it a matching."""
    names, value, place = frame.names, values[0], frame.place(frame.peek(1)[0])
    if (
        len(names) > 2
        and request.wants != "vector"
        and not request.live
        and set(names).isdisjoint(ID_COLUMNS)
    ):
        grid = grid_of(frame) if are_shares(frame.peek(1)[0].cells[1:]) else None
        if grid and len(grid.column_labels) > 1 and is_matching([row.cells for row in grid.rows]):
            if request.wants == "matching" and names[0] == "":
                return grid
            raise two_readings(place, f"a vector ({frame.flag(value)})", AS_MATRIX)
    if len(values) > 1:
        raise two_readings(
            "the header", *(f"a vector in column {k + 1} ({frame.flag(k)})" for k in values)
        )
    name = _id_column(frame, value)
    others = [k for k in range(len(names)) if k != value and names[k] not in _MEASURES]
    has_id = name is not None and (names[name] == "id" or request.live)
    if len(others) > 1 and (
        request.wants == "matching" or not (has_id or _SURVEY.fullmatch(names[value]))
    ):
        _refuse_edges(frame, others, value, request)
    return Column(value, name)


def _refuse_edges(frame: Frame, others: Sequence[int], value: int, request: Request) -> None:
    """Refuse a table in which two of the `others` may name the ends of edges."""
    rows = frame.peek(1 if request.live else None)
    names = frame.names or ["?"] * frame.width
    labels = [k for k in others if are_labels(column(rows, k))]
    ends = [k for k in labels if not differ(column(rows, k))]
    labels = [k for k in labels if k in ends or names[k] not in _INDEX]
    if len(labels) < 2:
        return
    is_vector = request.wants != "matching" and not any(pair <= set(names) for pair in _ENDS)
    if is_vector and not request.live and len(ends) < len(labels):
        # Some column gives each row a name of its own, so this may be a frame with ids and groups.
        is_named = any(
            names[k] in ID_COLUMNS or counts_rows(column(rows, k)) for k in labels if k not in ends
        )
        if is_named and not ends:
            return
        if (is_named or len(ends) < 2) and (
            request.wants == "vector"
            or any(names[k] in GROUP_COLUMNS for k in labels)
            or not all(sums_fit(rows, k, value) for k in labels)
        ):
            return
    online, offline = sorted((ends + [k for k in labels if k not in ends])[:2])
    raise two_readings(
        frame.place(rows[0]),
        f"the edges of a matching ({frame.flag(online, offline, value)}, with the arrivals first)",
        f"a vector ({frame.flag(value)})"
        if request.wants != "matching"
        else f"the same with the arrivals second ({frame.flag(offline, online, value)})",
        *[AS_MATRIX] * (request.wants != "vector" and all(map(tables.is_number, rows[0].cells))),
    )


def _unheaded(frame: Frame, request: Request) -> Layout:
    """No heading says where the numbers are, so only the cells can."""
    top, width, names = frame.peek(1)[0], frame.width, frame.names
    if width == 2 and frame.unit == "line" and (pair := _id_and_number(frame, request)):
        return pair
    rows, place = frame.peek(), frame.place(top)
    grid = grid_of(frame, counts=request.sizes)
    cells = [row.cells for row in grid.rows]
    is_numeric = all(tables.is_number(c) or MISSING.fullmatch(c) for row in cells for c in row)
    fits = not request.sizes and is_matching(cells)
    if request.wants != "matching" and is_numeric and len(cells[0]) > 1:
        if len(rows) == 1 and not frame.header and not grid.row_labels:
            return Across(grid)
        if len(rows) == 1 and len(cells[0]) > 2 and not (fits and request.wants is None):
            return Across(grid)
        if _is_wrapped(frame, grid) and not (fits and request.wants is None):
            return Across(grid)
    others = [k for k in range(width) if not names or names[k] not in ("index", *_INDEX)]
    numeric = [k for k in others if any(map(tables.is_number, column(rows, k)))]
    numeric = [k for k in numeric if not names or names[k] not in ID_COLUMNS]
    numeric = [k for k in numeric if k or not (frame.labelled and request.sizes)]
    values = [k for k in numeric if not are_labels(column(rows, k))] or numeric[-1:]
    if not values:
        raise InputError(f"{place}: no column holds numbers")
    if (
        len(values) == 1
        and not (fits and len(cells[0]) > 1 and not grid.row_labels)
        and not (fits and (names[:1] == [""] or width > 3))
    ):
        rest = range(width) if names[:2] == ["", ""] else others
        _refuse_edges(frame, [k for k in rest if k != values[0]], values[0], request)
    if len(cells[0]) > 1 and (is_numeric or len(values) > 1):
        if request.wants == "matching":
            return grid
        is_frame = bool(names) and names[0] in ID_COLUMNS
        is_written = frame.delimiter == " " and width == _R_WRITES and not names
        if (
            request.wants is None
            and fits
            and not (is_frame or is_written or (width == 2 and not names))
        ):
            return _unheaded(frame, replace(request, wants="matching"))
    named = [k for k in range(width) if k not in numeric and (k in others or len(others) == 1)]
    likely = [k for k in numeric if request.sizes or are_shares(column(rows, k))] or numeric
    if len(numeric) == 1 or (len(values) == 1 and likely == values and named):
        name = _id_column(frame, values[0])
        return Column(values[0], named[0] if name is None and len(named) == 1 else name)
    readings = [f"a vector in one of its columns (such as {frame.flag(likely[-1])})"]
    if request.sizes and len(likely) < 4:
        readings = [f"sizes in column {k + 1} ({frame.flag(k)})" for k in likely]
    if is_numeric and not names:
        readings.append("a vector written row after row (--columns vector)")
        if len(rows) == 2 < width and all(map(is_whole, top.cells)) and differ(top.cells):
            readings.insert(0, "names above their numbers, as R prints a table (remove this line)")
    raise two_readings(place, *readings, *[AS_MATRIX] * (not request.sizes))


def _id_and_number(frame: Frame, request: Request) -> Column | None:
    """The layout of two columns, if they can only be an id and a number."""
    rows = frame.peek(1 if request.live else LOOKAHEAD)
    if frame.names[1:] and frame.names[1] in ID_COLUMNS:
        return Column(0, 1)
    ids = column(rows, 0)
    if frame.labelled and (request.sizes or not frame.header):
        return Column(1, 0)
    is_id = bool(frame.header) and frame.names[0] in ("", *ID_COLUMNS)
    if request.sizes and not is_id and 2 * sum(map(tables.is_number, ids)) > len(ids):
        # Either column could be the sizes, unless the first numbers the rows.
        is_id = bool(frame.header) and _ID_HEADING.fullmatch(frame.names[0]) is not None
        is_id |= is_whole(ids[0]) and are_consecutive(ids) and not are_consecutive(column(rows, 1))
        if is_id and tables.is_number(column(rows, 1)[0]):
            return Column(1, 0)
        if len(rows) > 1 or frame.header:
            return None
    if not all(is_whole(cell) or not tables.is_number(cell) for cell in ids):
        return None
    if not all(map(is_whole, ids)) or request.live or is_id:
        return Column(1, 0)
    if (
        len(rows) == 1
        and not frame.header
        and (request.sizes or are_shares(ids))
        and request.wants != "matching"
    ):
        raise two_readings(
            frame.place(rows[0]),
            "an id and a number (--columns 1,2)",
            "two numbers (--columns vector)",
        )
    if not are_shares(ids):
        return Column(1, 0)
    if request.wants == "matching":
        return None
    if differ(ids) and (request.wants == "vector" or not is_matching([r.cells for r in rows])):
        return Column(1, 0)
    raise two_readings(frame.place(rows[0]), "ids and numbers (--columns 1,2)", AS_MATRIX)


def _is_wrapped(frame: Frame, grid: Grid) -> bool:
    """Whether this is a vector that R's `write` or `cat` has broken into lines."""
    lengths = [len(row.cells) for row in grid.rows]
    is_bare = frame.delimiter == " " and not frame.header and not grid.row_labels
    return is_bare and lengths[-1] < lengths[0] and min(lengths[:-1]) >= _R_WRITES
