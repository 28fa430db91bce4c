"""Delimited text as people save it: any common delimiter, decimal commas, titles, blank rows.

`csv.Sniffer` is not used: it cannot tell a decimal comma from a delimiter, and it needs a sample,
where a stream must be answered line by line.
"""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from odrs.errors import InputError, quote
from odrs.numbers import MAX_DIGITS, looks_numeric, rational

DELIMITERS = ("\t", ";", ",", "|", " ")
MAX_TITLE_ROWS = 50

_DECIMAL_COMMA = re.compile(r"[+\-\u2212]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?\s*%?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(r"[+-]?[0-9]{1,3}([.,' \xa0\u202f])[0-9]{3}(\1[0-9]{3})*((?!\1)[.,][0-9]+)?")
_REMARK = re.compile(r"#( .*)?|(?=.*--)[- ]+")
_TOTAL = re.compile(
    r"(?i)(((grand|row|col|column)[ _.]?|sub-?)?(totals?|sums?)|overall|\(all\)|(?-i:All)):?"
    r"|.*\bsub-?totals?\b.*|totals? ?\(.*\)"
)
_MAY_BE_TOTAL = re.compile(
    r"(?i)(?<![^\W_])(tota+l\w*|sum(s|m?[ae])?|som+[ae]?|all|overall|(ins)?gesamt\w*|ensemble|Σ)"
    r"(?![^\W_])"
)
_QUOTED = re.compile(r'"[^"]*"')
_QUOTED_CELL = re.compile(r'(?<![^\t;,| ])"(?:[^"]|"")*+"(?![^\t;,| \n])')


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


def may_be_grouped(cell: str) -> bool:
    """Whether the one separator in a number may be decimal, or stand for thousands."""
    return _THOUSANDS.fullmatch(cell) is not None


def is_grouped(cell: str) -> bool:
    """Whether a cell is a number with separators for thousands."""
    return _GROUPED.fullmatch(cell) is not None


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


def _with_doubled_quotes(text: str) -> str:
    """R's `write.table` puts a backslash before a quote in a name, where CSV doubles it."""
    if '\\"' in text and '"' in _QUOTED_CELL.sub("", text):
        doubled = text.replace('\\"', '""')
        return text if '"' in _QUOTED_CELL.sub("", doubled) else doubled
    return text


def delimiter_in(text: str) -> str | None:
    """The first of `DELIMITERS` that stands outside quotes."""
    bare = _QUOTED.sub("q", _with_doubled_quotes(text).strip("\n "))
    found = next((delimiter for delimiter in DELIMITERS if delimiter in bare), None)
    if found == "," and len(words := bare.split()) > 1:  # as in `0,5 0,25`
        return " " if all(word == "q" or is_number(word) for word in words) else found
    return found


def trimmed(cells: list[str]) -> list[str]:
    """The cells without trailing empty ones, but for the first."""
    end = len(cells)
    while end > 1 and not cells[end - 1]:
        end -= 1
    return cells[:end]


def rows(lines: Iterable[Line], delimiter: str | None, *, trim: bool = True) -> Iterator[Row]:
    """Split lines into cells, and `trim` trailing empty ones. Blank rows are passed over."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_DIGITS))
    current, last = 0, ""

    def texts() -> Iterator[str]:
        nonlocal current, last
        for line in lines:
            current, last = line
            yield _with_doubled_quotes(last)

    try:
        for cells in csv.reader(texts(), delimiter=delimiter or "\x1f", skipinitialspace=True):
            cells = [cell.strip() for cell in cells]
            if any(cells) or (cells == [""] and last.strip() == '""'):  # pandas writes NaN so
                yield Row(current, trimmed(cells) if trim else cells)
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


def has_row_names(header: list[str], row: Row, delimiter: str | None, *, quoted: bool) -> bool:
    """Whether the first `row` starts with a name that has no heading, as R's `write.table` has it.

    The other cause of one cell too many is a decimal comma, or a name with a space in it.
    """
    cells = trimmed(row.cells)
    if (
        not header
        or len(cells) != len(header) + 1
        or (is_number(cells[0]) and not cells[0].isdecimal())
    ):
        return False
    if len(header) == 1 or (quoted and delimiter != ","):
        return True
    if delimiter == "," and any(a in ("0", "1") and b.isdecimal() for a, b in pairwise(cells[1:])):
        return quoted and cells[0] == "1"
    return cells[0].isdecimal() or quoted or all(map(is_number, cells[1:]))


def is_remark(line: Line) -> bool:
    """A `# ` comment, or the dashes under a header. `#N/A` and `#1` are no remarks."""
    return _REMARK.fullmatch(line.text.strip()) is not None


def without_remarks(lines: Iterable[Line]) -> Iterator[Line]:
    return (line for line in lines if not is_remark(line))


def refuse_total(label: str, place: str, kind: str = "row", *, is_sum: bool = False) -> None:
    """A spreadsheet's last row must not pass for data. If it `is_sum`, a hint is enough."""
    if _TOTAL.fullmatch(label) or (is_sum and _MAY_BE_TOTAL.search(label)):
        raise InputError(
            f"{place}: {quote(label)} looks like a sum of the {kind}s; "
            f"remove that {kind}, or rename it if it is none"
        )


def may_be_no_unit(label: str) -> bool:
    """Whether a row's name sounds like a total or a footnote."""
    return re.search(r"(?i)\btotals?\b|^(sources?|notes?) ?:", label) is not None


def too_many_cells(row: Row, expected: int) -> InputError:
    return InputError(
        f"line {row.number}: has {len(row.cells)} cells, not {expected}; if a comma there is a "
        "decimal comma, quote the number or separate the columns with semicolons"
    )
