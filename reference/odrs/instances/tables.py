"""Delimited text as people save it: any common delimiter, decimal commas, titles, blank rows.

`csv.Sniffer` is not used: it cannot tell a decimal comma from a delimiter, and it needs a sample,
where a stream must be answered line by line.
"""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from odrs.errors import InputError, quote
from odrs.numbers import MAX_DIGITS, looks_numeric, rational

DELIMITERS = ("\t", ";", ",", "|", " ")
MAX_TITLE_ROWS = 50

_DECIMAL_COMMA = re.compile(r"[+\-\u2212]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?\s*%?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(r"[+-]?[0-9]{1,3}([.,' \xa0\u202f])[0-9]{3}(\1[0-9]{3})*((?!\1)[.,][0-9]+)?")
_REMARK = re.compile(r"#( .*)?|(?=.*--)[- ]+")
_TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum:?", re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')


class Line(NamedTuple):
    number: int
    text: str


class Row(NamedTuple):
    number: int
    cells: list[str]


def is_blank(text: str) -> bool:
    """Whether a line holds nothing, or only empty cells."""
    return not text.strip().strip('\t;,| "') and text.strip() != '""'


def has_decimal_comma(text: str) -> bool:
    return _DECIMAL_COMMA.fullmatch(text) is not None


def is_number(cell: str) -> bool:
    return looks_numeric(cell) or has_decimal_comma(cell)


def number(cell: str, place: str) -> Fraction:
    """Read a cell, with a decimal point or a decimal comma."""
    if not cell:
        raise InputError(f"{place}: the cell is empty")
    return rational(cell.replace(",", ".") if has_decimal_comma(cell) else cell, place)


def large_number(cell: str, place: str, *, decimal_comma: bool) -> Fraction:
    """Read a cell that may pass 1,000, in a table known (or not) to use decimal commas."""
    if match := _THOUSANDS.fullmatch(cell):
        if (match[1] == ",") != decimal_comma:
            raise InputError(
                f"{place}: {quote(cell)} may have a decimal or a thousands separator; "
                "write it without a thousands separator, or with a fourth decimal"
            )
    elif not is_number(cell) and (match := _GROUPED.fullmatch(cell)):
        cell = cell.replace(match[1], "")
    return number(cell, place)


def delimiter_in(text: str) -> str | None:
    """The first of `DELIMITERS` that stands outside quotes."""
    bare = _QUOTED.sub("q", text.strip("\n "))
    return next((delimiter for delimiter in DELIMITERS if delimiter in bare), None)


def rows(lines: Iterable[Line], delimiter: str | None) -> Iterator[Row]:
    """Split lines into trimmed cells, without trailing empty ones. Blank rows are passed over."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_DIGITS))
    current, last = 0, ""

    def texts() -> Iterator[str]:
        nonlocal current, last
        for line in lines:
            current, last = line
            yield last

    try:
        for cells in csv.reader(texts(), delimiter=delimiter or "\x1f", skipinitialspace=True):
            trimmed = [cell.strip() for cell in cells]
            while trimmed and not trimmed[-1]:
                trimmed.pop()
            if trimmed or (cells == [""] and last.strip() == '""'):  # pandas writes NaN so
                yield Row(current, trimmed or cells)
    except csv.Error as error:
        raise InputError(f"line {current}: not valid CSV: {error}") from None


def cells_of(line: Line, delimiter: str | None) -> list[str]:
    """One line's cells."""
    return next(rows([line], delimiter), Row(line.number, [])).cells


def column_name(cell: str) -> str:
    """A header cell, in lower case and with underscores between words."""
    return re.sub(r"[\s_-]+", "_", cell.lstrip("#").strip().lower())


def header_in(line: Line, required: Collection[str]) -> str | None:
    """The delimiter with which `line` is a header that has the `required` columns, if any."""
    for delimiter in DELIMITERS:
        if set(required) <= set(map(column_name, cells_of(line, delimiter))):
            return delimiter
    return None


def note_skipped(titles: Iterable[Line], notice: Callable[[str], None]) -> None:
    for line in titles:
        notice(f"line {line.number}: skipped {quote(line.text.strip())}, which is not data")


def records(
    lines: Iterator[Line],
    required: Sequence[str],
    optional: Sequence[str],
    notice: Callable[[str], None],
) -> Iterator[tuple[int, dict[str, str]]]:
    """Read a table that has a header: each row's line number, and its cells by column name."""
    titles: list[Line] = []
    for line in lines:
        if (delimiter := header_in(line, required)) or len(titles) > MAX_TITLE_ROWS:
            break
        titles += [line] * (not is_blank(line.text))
    else:
        delimiter = None
    if delimiter is None:
        raise InputError(f"no header with the columns {', '.join(required)}")
    note_skipped(titles, notice)
    body = rows(chain([line], without_remarks(lines)), delimiter)
    header = next(body)
    names, columns = [column_name(cell) for cell in header.cells], {}
    count = 0  # of the row names that R's write.table puts first
    for k, name in enumerate(names):
        if name in columns:
            raise InputError(f"line {header.number}: the column {quote(name)} is repeated")
        if name in (*required, *optional):
            columns[name] = k
        else:
            notice(f"skipped column {k + 1}, {quote(header.cells[k])}")
    for row in body:
        if row.cells == header.cells:
            continue
        if delimiter != "," and len(row.cells) == len(names) + 1 and row.cells[0] == str(count + 1):
            if not count:
                notice("skipped the row names, which have no heading")
            row, count = Row(row.number, row.cells[1:]), count + 1
        if len(row.cells) > len(names):
            raise too_many_cells(row, len(names))
        cells = row.cells + [""] * len(names)
        refuse_total(cells[columns[required[0]]], f"line {row.number}")
        yield row.number, {name: cells[k] for name, k in columns.items()}


def is_remark(line: Line) -> bool:
    """A `# ` comment, or the dashes under a header. `#N/A` and `#1` are no remarks."""
    return _REMARK.fullmatch(line.text.strip()) is not None


def without_remarks(lines: Iterable[Line]) -> Iterator[Line]:
    return (line for line in lines if not is_remark(line))


def refuse_total(label: str, place: str) -> None:
    """A spreadsheet's last row must not pass for data."""
    if _TOTAL.fullmatch(label):
        raise InputError(f"{place}: {quote(label)} looks like a sum of the rows; remove that row")


def too_many_cells(row: Row, expected: int) -> InputError:
    return InputError(
        f"line {row.number}: has {len(row.cells)} cells, not {expected}; if a comma there is a "
        "decimal comma, quote the number or separate the columns with semicolons"
    )
