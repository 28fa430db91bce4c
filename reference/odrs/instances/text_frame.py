"""Find the table in a text file: its titles, its header, its delimiter and its row names."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice, pairwise

from odrs.errors import InputError, quote
from odrs.instances import tables
from odrs.instances.frame import (
    ID_COLUMNS,
    LOOKAHEAD,
    SIZE_COLUMNS,
    VALUE_COLUMNS,
    Frame,
    Request,
)
from odrs.instances.headers import has_quoted_name, heads, is_header_of_numbers, rows_among
from odrs.instances.tables import Line, Row
from odrs.numbers import looks_numeric

_NOT_A_TITLE = re.compile(
    r"[-+\u2212]?([.,]?[0-9]\S*|nan|inf|infinity|n/?a|null|none|true|false|#\S+)", re.IGNORECASE
)
_ID_OR_DECIMAL = re.compile(r"0,[01]|1,0")
_FRACTION = re.compile(r"(?<![\w.,/])[01][.,/][0-9]+(?![.,/]?[0-9])")
_TWO_COMMAS = re.compile(r"(?=.*[0-9],[0-9]{3}(?![0-9])).*[0-9], +[0-9]")
_NO_VALUE = re.compile(r"[-.?*]|\.\.|<NA>")
_NUMBERS = {*VALUE_COLUMNS, *SIZE_COLUMNS}


def _header_cells(line: Line, delimiter: str | None) -> list[str]:
    """numpy writes its header as a comment."""
    return tables.cells_of(Line(line.number, line.text.removeprefix("# ")), delimiter)


def header_delimiter(line: Line, request: Request) -> str | None:
    """The delimiter of a header that names the columns to be read. None if `line` is not one."""
    if request.headings:
        for each in (tables.delimiter_in(line.text.removeprefix("# ")), None, *tables.DELIMITERS):
            if request.headings <= set(map(tables.column_name, _header_cells(line, each))):
                return each or ""
        return None
    delimiter = tables.delimiter_in(line.text.removeprefix("# "))
    names = set(map(tables.column_name, _header_cells(line, delimiter)))
    is_prose = delimiter == " " and line.text[0] != '"' and not names <= {*_NUMBERS, *ID_COLUMNS}
    return None if is_prose or names.isdisjoint(_NUMBERS) else delimiter or ""


def is_data(line: Line, titles: list[Line], request: Request) -> bool:
    """Whether the data starts here, good or bad, so that the line is no title and no header."""
    text = line.text.strip()
    is_header = header_delimiter(line, request) is not None
    if titles and not is_header and header_delimiter(titles[-1], request) is not None:
        return True
    if tables.is_remark(line) or text in (",0", ";0"):  # pandas heads an unnamed series so
        return False
    if is_header and request.headings:
        return False
    delimiter = tables.delimiter_in(line.text)
    cells = tables.cells_of(line, delimiter)
    may_be_row = not is_header and (delimiter != " " or len(cells) == 2 or bool(titles))
    if may_be_row and (_NO_VALUE.fullmatch("".join(cells[-1:])) or text.lower() == "missing"):
        return True
    if delimiter != " ":
        return any(tables.is_number(cell) or _NOT_A_TITLE.fullmatch(cell) for cell in cells)
    if tables.is_number(text) or all(map(_NOT_A_TITLE.fullmatch, cells[1:])):
        return True  # "Sample of 2024" is a title, and "a 0.5" a row
    if not any(map(tables.is_number, cells)) or request.headings:
        return False
    above = _header_cells(titles[-1], " ") if titles else []
    has_share = any(cell in ("0", "1") or _FRACTION.fullmatch(cell) for cell in cells)
    is_named = not _NUMBERS.isdisjoint(map(tables.column_name, above))
    if len(cells) - len(above) in (0, 1) and (is_named or has_share):
        return True
    return text[0] == '"' or (len(request.columns) > 1 and len(cells) >= len(request.columns))


def titles_with_numbers(ahead: Sequence[Line], request: Request) -> int:
    """How many of these lines are titles, though they have numbers, as in `Sample size,2`.

    A header must follow them. Unless the caller has named its columns, so must a blank row.
    """
    for k, (above, line) in enumerate(pairwise(ahead), 1):
        if _FRACTION.search(above.text):
            break
        if header_delimiter(line, request) is not None and not is_data(line, [], request):
            return k if request.headings or tables.is_blank(above.text) else 0
    return 0


def text_frame(
    titles: list[Line],
    first: Line,
    rest: Iterator[Line],
    request: Request,
    notice: Callable[[str], None],
) -> Frame:
    """The table whose `first` row of data follows `titles`, the last of which may be its header."""
    rest = tables.without_remarks(chain([first], rest))
    start = next((line for line in rest if not tables.is_blank(line.text)), None)
    if start is None:
        raise InputError(f"line {first.number}: no number follows the header")
    first = start
    declared = header_delimiter(titles[-1], request) if titles else None
    delimiter = declared or _delimiter(first, titles)
    if declared is None and (count := rows_among(titles, first, delimiter)):
        rest = tables.without_remarks(chain(titles[-count:], [first], rest))
        titles, first = titles[:-count], next(rest)
    if (
        declared is None
        and not request.live
        and not (titles and heads(titles[-1], first, delimiter))
    ):
        ahead = list(islice(rest, LOOKAHEAD))
        rest = chain(ahead, rest)
        below = [line for line in ahead if not tables.is_blank(line.text)]
        if is_header_of_numbers(first, below, request, notice):
            titles, declared = [*titles, first], tables.delimiter_in(first.text) or ""
            first = next(line for line in rest if not tables.is_blank(line.text))
            delimiter = declared or _delimiter(first, titles)
    if request.sizes and delimiter == "," and _TWO_COMMAS.match(first.text):
        raise InputError(
            f"line {first.number}: some commas may stand for thousands; "
            "write the sizes without them"
        )
    known = declared is not None
    header = _header_cells(titles[-1], delimiter) if titles else []
    is_wide = len(header) > 1 or len(request.columns) > 1 or request.shape == "matrix"
    if tables.has_decimal_comma(first.text.strip()) and not is_wide:
        ahead = [] if request.live else list(islice(rest, LOOKAHEAD))
        rest = chain(ahead, rest)
        if known or _comma_is_decimal(first, ahead, request):
            delimiter = None
    for title in [] if known else titles:
        if _may_be_a_row(title, delimiter) or (delimiter == " " and _is_like(title, first)):
            raise InputError(
                f"line {title.number}: {quote(title.text.strip())} may be a title or a bad row; "
                "correct it, or put a header such as 'x' above the first number"
            )
    lines = chain([first], rest)
    if titles and delimiter is None and first.number > titles[-1].number + 1:
        lines = chain([Line(titles[-1].number + 1, "")], lines)
    body = tables.rows(_noting_gaps(lines, delimiter, notice), delimiter, trim=delimiter == " ")
    frame = Frame(header, _without(header, body) if known and header else body, delimiter=delimiter)
    frame.labelled = has_quoted_name(first)
    top = frame.peek(1)[0]
    width = len(tables.trimmed(top.cells))
    if tables.has_row_names(header, top, delimiter, quoted=first.text.lstrip()[0] == '"'):
        frame.header = ["", *header]
    elif not width <= len(header) <= len(top.cells) and not (known and len(header) > 1):
        frame.header = []
    is_used = known or (len(frame.header) > 2 and not tables.is_number(header[-1]))
    tables.note_skipped(titles[:-1] if is_used else titles, notice)
    if not known and len(frame.header) > 2 and not is_used:
        frame.header = []
    if first.text.strip() == "0" and not titles and not request.columns:
        notice(
            f"line {first.number}: read '0' as the first number; if it is the header that pandas "
            "gives a series without a name, add --columns 0"
        )
    return frame


def headed_frame(
    lines: Iterator[Line], required: Sequence[str], notice: Callable[[str], None]
) -> Frame:
    """A table whose header has the `required` columns. It may have no numbers, and no rows."""
    titles: list[Line] = []
    for line in islice(
        (line for line in lines if not tables.is_blank(line.text)), tables.MAX_TITLE_ROWS + 1
    ):
        if delimiter := tables.header_in(line, [tables.column_name(name) for name in required]):
            break
        titles.append(line)
    else:
        raise InputError(
            f"no header with the columns {', '.join(required)}; --columns names others"
        )
    tables.note_skipped(titles, notice)
    header = _header_cells(line, delimiter)
    body = tables.rows(tables.without_remarks(lines), delimiter)
    frame = Frame(header, (row for row in body if row.cells != header), delimiter=delimiter)
    for top in frame.peek(1):
        if tables.has_row_names(header, top, delimiter, quoted=line.text[0] == '"'):
            frame.header = ["", *header]
    return frame


def _delimiter(first: Line, titles: list[Line]) -> str | None:
    """That of the first row. Tabs around a lone number are cells if the header has as many."""
    if not looks_numeric(first.text):
        return tables.delimiter_in(first.text)
    is_wide = titles and "\t" in titles[-1].text.strip()
    return "\t" if is_wide and titles[-1].text.count("\t") == first.text.count("\t") else None


def _noting_gaps(
    lines: Iterator[Line], delimiter: str | None, notice: Callable[[str], None]
) -> Iterator[Line]:
    """Tell of the first blank row above more data, if a row of missing values is written so."""
    gap = 0
    for line in lines:
        if not tables.is_blank(line.text):
            if gap:
                notice(
                    f"line {gap}: skipped this blank row, and any later one; "
                    "if it is a missing value, fill it in, or later rows move up"
                )
                yield from chain([line], lines)
                return
        elif delimiter is None or line.text.strip("\n "):
            gap = gap or line.number
        yield line


def _without(header: list[str], rows: Iterator[Row]) -> Iterator[Row]:
    """Pass over the header where it stands again, as in files that were joined."""
    yield from islice(rows, 1)
    yield from (
        row for row in rows if row.cells[0] != header[0] or tables.trimmed(row.cells) != header
    )


def _may_be_a_row(title: Line, delimiter: str | None) -> bool:
    """Whether a line above the first number could be a mistyped number, or an id without one."""
    text = title.text.strip()
    if tables.is_remark(title) or text in (",0", ";0") or text.startswith("sep="):
        return False
    if _FRACTION.search(text):
        return True
    if " " in text:
        return False
    if delimiter:
        return text.endswith(delimiter) and text.count(delimiter) == 1
    return any(map(str.isnumeric, text)) and not text.strip('"').isidentifier()


def _is_like(title: Line, row: Line) -> bool:
    """Whether a line of words has its numbers where a row has, as `a b 1` above `c d 0.5`."""
    above, below = ([*map(tables.is_number, tables.cells_of(line, " "))] for line in (title, row))
    is_year = re.search(r"\b(19|20)[0-9]{2}\b", title.text) is not None
    return above == below and any(below) and not is_year and not tables.is_remark(title)


def _comma_is_decimal(first: Line, ahead: list[Line], request: Request) -> bool:
    """In `0,5` the comma is decimal, in `3,1` it ends an id, and in `0,1` it may do either."""
    for line in (first, *ahead):
        text = line.text.strip()
        if text and request.sizes:
            if not tables.has_decimal_comma(text):
                return "," not in text
        elif text and not _ID_OR_DECIMAL.fullmatch(text):
            has_id = "," in text and (
                not tables.has_decimal_comma(text) or text[-2:] in (",0", ",1")
            )
            return not has_id and request.wants != "matrix"
    if request.wants in ("matching", "matrix"):
        return False
    if request.columns == ("1",):
        return True
    raise InputError(
        f"line {first.number}: {quote(first.text.strip())} may be an id and a number, or a number "
        "with a decimal comma; start the file with a header, 'id,x' or 'x'"
    )
