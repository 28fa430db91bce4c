"""A table as a matrix, with or without labels for its rows and its columns."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from odrs.errors import InputError, quote
from odrs.instances import tables
from odrs.instances.cells import MISSING, are_shares, counts_rows, is_matching
from odrs.instances.frame import ID_COLUMNS, Frame, column, two_readings
from odrs.instances.tables import Row


class Grid(NamedTuple):
    """The cells of a matrix, as text. Labels that the file does not have are empty lists."""

    row_labels: list[str]
    column_labels: list[str]
    rows: list[Row]


def take_numbered_header(frame: Frame, *, counts: bool = False) -> None:
    """Make a first row such as `,0,1`, `0,1,2` or `ride,101,102` the header.

    Among `counts`, which may pass 1, only an empty corner shows such a header.
    """
    if frame.header or frame.unit != "line" or len(head := frame.peek(2)) < 2:
        return
    cells = tables.trimmed(head[0].cells)
    if len(cells) > 2 and not any(cells[:-1]) and cells[-1] == "0":  # pandas' `stack`
        frame.header = next(frame.rows).cells
        return
    corner = None if tables.is_number(cells[0]) else cells[0]
    labels = cells[corner is not None :]
    if len(cells) < 3 or len(set(labels)) < len(labels):
        return
    if not all(
        label.isdecimal() or not (tables.is_number(label) or MISSING.fullmatch(label))
        for label in labels
    ):
        return
    if not are_shares([label for label in labels if label.isdecimal()]):
        below = [cell for row in frame.peek()[1:] for cell in row.cells[1:]]
        is_edge = corner is None and "0" in labels[1:]
        is_header = corner == "" or (are_shares(below) and not counts and not is_edge)
    elif labels == ["0", "1"] and corner is not None:
        is_header = corner == "" or (head[1].cells[0].isdecimal() and not counts)
    else:
        is_header = corner == "" and not all(map(str.isdecimal, labels))
    if is_header:
        next(frame.rows)
        frame.header = [""] * (
            corner is None and len(tables.trimmed(head[1].cells)) > len(cells)
        ) + cells


def grid_of(frame: Frame, *, counts: bool = False) -> Grid:
    """Split off the labels."""
    rows, header = frame.peek(), frame.header
    first = column(rows, 0)
    if any(not tables.is_number(cell) and not MISSING.fullmatch(cell) for cell in first):
        labelled = not all(map(tables.is_number, first[1:])) or len(rows) == 1 or bool(header)
        labelled = labelled and sum(map(tables.is_number, first)) * 2 <= len(first)
    else:
        labelled = (
            not counts
            and all(map(str.isdecimal, first))
            and len(set(first)) == len(first) > 1
            and not (are_shares(first) and (not header or is_matching([r.cells for r in rows])))
        )
    labelled = labelled or frame.labelled
    labelled |= bool(header) and frame.names[0] in ("", "online", "unnamed:_0", *ID_COLUMNS)
    width = len(header) or max(len(tables.trimmed(row.cells)) for row in rows)
    cut = [
        Row(row.number, row.cells[labelled : max(width, len(tables.trimmed(row.cells)))])
        for row in rows
    ]
    return Grid(first if labelled else [], header[labelled:], cut)


def refuse_numbered_rows(frame: Frame, grid: Grid) -> None:
    """A first column 0, 1 may be an index, unless its heading is of one kind with the others."""
    kinds = {re.sub(r"[0-9]+|(?<![a-z])[a-z]$", "#", name) for name in frame.names}
    if len(kinds) > 1 and not grid.row_labels and counts_rows(column(grid.rows, 0)):
        raise two_readings(
            f"the column {quote(frame.header[0])}",
            "the labels of the rows (--columns labelled-matrix)",
            "an offline node (--columns matrix)",
        )


def matrix_of(frame: Frame, grid: Grid, notice: Callable[[str], None]) -> list[list[Fraction]]:
    """The numbers. Where the columns have labels, an empty cell is 0, as a pivot table has it."""
    width = len(grid.column_labels or grid.rows[0].cells)
    for k, label in enumerate(grid.column_labels):
        tables.refuse_total(label, "the header", "column")
        if not label or label in grid.column_labels[:k]:
            raise InputError(f"the header: the label {quote(label)} is empty or repeated")
    if not frame.header and frame.unit == "line" and grid.rows[0].cells == ["0", "1"]:
        _doubt_two_numbered_columns(frame, grid, notice)
    matrix, missing = [], 0
    for t, row in enumerate(grid.rows):
        place = frame.place(row)
        tables.refuse_total(grid.row_labels[t] if grid.row_labels else "", place)
        if len(row.cells) != width:
            raise InputError(
                f"{place}: the matrix is ragged: it has {len(row.cells)} cells here, not {width}"
            )
        values = []
        for k, cell in enumerate(row.cells, 1 + bool(grid.row_labels)):
            at = f"{place}, column {k}"
            if grid.column_labels and MISSING.fullmatch(cell):
                cell, missing = "0", missing + 1
            values.append(tables.number(cell, at))
        matrix.append(values)
    if missing:
        notice(f"read {missing:,} empty cell{'s' * (missing > 1)} as 0")
    return matrix


def _doubt_two_numbered_columns(frame: Frame, grid: Grid, notice: Callable[[str], None]) -> None:
    """pandas heads two columns `0,1`, and writes a column of floats with a point in each cell."""
    below = grid.rows[1:]
    if below and any(all("." in cell for cell in column(below, k)) for k in (0, 1)):
        raise two_readings(
            frame.place(grid.rows[0]),
            "the header that pandas gives two columns (remove it)",
            "a row of the matrix (write it as 0.0,1.0)",
        )
    if below:
        notice(f"{frame.place(grid.rows[0])}: read '0,1' as a row; if it is a header, remove it")
