"""Where a header ends and the data starts, when a heading is a number or a row has none."""

import re
import shlex
from collections.abc import Callable, Sequence

from odrs.errors import quote
from odrs.instances import tables
from odrs.instances.frame import GROUP_COLUMNS, ID_COLUMNS, Request, column, two_readings
from odrs.instances.tables import Line, Row

_PERIOD = re.compile(
    r"(19[0-9]{2}|20[0-9]{2}|2100)((0[1-9]|1[0-2])?([0-3][0-9])?|/[0-9]{1,4})|[01]?[0-9]/20[0-9]{2}"
)
_ALL_QUOTED = re.compile(r'("[^"]*"[\t;,| ]*)++')
_QUOTED_NUMBER = re.compile(r'"[0-9]+"[\t;,| ].*[0-9.]')


def _cells(line: Line, delimiter: str | None) -> list[str]:
    return next(tables.rows([line], delimiter, trim=delimiter == " "), Row(0, [""])).cells


def heads(title: Line, row: Line, delimiter: str | None) -> bool:
    """Whether a line has a heading for each cell of the `row`, its name aside, and is no prose."""
    title, cells = Line(title.number, title.text.removeprefix("# ")), _cells(row, delimiter)
    if delimiter and delimiter + " " in title.text and delimiter + " " not in row.text:
        return _ALL_QUOTED.fullmatch(title.text.strip()) is not None or delimiter == " "
    least = len(tables.trimmed(cells)) - (row.text[0] == '"' == title.text[0])
    return least <= len(tables.cells_of(title, delimiter)) <= len(cells)


def rows_among(titles: Sequence[Line], first: Line, delimiter: str | None) -> int:
    """How many of the last `titles` are rows without a number, since they follow a header."""
    width = len(_cells(first, delimiter))
    for k, title in enumerate(titles[:-1]):
        is_words = delimiter == " " and not _ALL_QUOTED.fullmatch(title.text.strip())
        if is_words or tables.is_remark(title) or len(tables.cells_of(title, delimiter)) < 2:
            continue
        later = {len(_cells(t, delimiter)) for t in titles[k + 1 :] if not tables.is_remark(t)}
        if later == {width} and heads(title, first, delimiter):
            return len(titles) - k - 1
    return 0


def has_quoted_name(line: Line) -> bool:
    """Whether a row starts with a number in quotes and ends with a bare one: R quotes names."""
    return _QUOTED_NUMBER.fullmatch(line.text.strip()) is not None


def is_header_of_numbers(
    first: Line, below: Sequence[Line], request: Request, notice: Callable[[str], None]
) -> bool:
    """Whether the `first` line with a number, such as `region,2020`, is a header all the same."""
    delimiter = tables.delimiter_in(first.text)
    cells = tables.cells_of(first, delimiter)
    numbers = [cell for cell in cells if tables.is_number(cell)]
    are_whole = all(number.isdecimal() and len(number) < 10 for number in numbers)
    if not (below and numbers and (are_whole or request.sizes)):
        return False
    if _ALL_QUOTED.fullmatch(first.text.strip()) and below[0].text.strip()[-1].isdecimal():
        return True
    if are_whole and any(name in numbers and int(name) > len(cells) for name in request.columns):
        return True
    if request.shape or not (request.sizes or (len(cells) == 2 and numbers == cells[1:])):
        return False
    if cells[0] == "":
        return request.sizes and are_whole
    labels = column(list(tables.rows(below, delimiter)), 0)
    is_text = not tables.is_number(cells[0])
    periods = [number for number in numbers if _PERIOD.fullmatch(number)]
    is_likely = is_text and (
        tables.column_name(cells[0]) in (*ID_COLUMNS, *GROUP_COLUMNS)
        or (len(labels) > 1 and all(map(tables.is_number, labels)))
        or len(periods) > 1
    )
    if not is_text and any(map(_PERIOD.fullmatch, labels)) and len(cells) > 1:
        periods = periods[1:]  # the years are ids
    place = f"line {first.number}"
    flag = "--columns " + shlex.quote(",".join([*cells[:is_text], (periods or numbers)[-1]]))
    if is_likely or (periods and not request.columns):
        as_row = "put a header above it" if is_likely else f"--columns {len(cells)}"
        raise two_readings(place, f"a header ({flag})", f"a row of data ({as_row})")
    is_series = is_text and numbers == ["0"]  # as pandas heads one that has no name
    if is_series or (request.sizes and (periods or is_text)):
        notice(f"{place}: read {quote(first.text.strip())} as data; if it is a header, use {flag}")
    return False
