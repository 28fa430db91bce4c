"""Level-set instances in files: JSON, or text with one number a row."""

import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import chain, islice
from typing import NamedTuple

from odrs.errors import InputError, quote
from odrs.instances import tables
from odrs.instances.documents import fields, items, top_fields
from odrs.instances.matching import node_name
from odrs.instances.snap import Snap
from odrs.instances.tables import Line, Row
from odrs.numbers import looks_numeric, rational

_VALUE_COLUMNS = ("x", "p", "prob", "probability", "pik", "value")
_ID_COLUMNS = ("id", "name", "item", "unit", "element", "index")
_NOT_A_TITLE = re.compile(
    r"[-+\u2212]?([.,]?[0-9]\S*|nan|inf|infinity|n/?a|null|none|true|false|#\S+)", re.IGNORECASE
)
_ID_OR_DECIMAL = re.compile(r"0,[01]|1,0")
_FRACTION = re.compile(r"(?<![\w.,/])[01][.,/][0-9]+(?![.,/]?[0-9])")
_LOOKAHEAD = 1000


class Element(NamedTuple):
    x: Fraction
    id: str | None = None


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
    return Element(snap.clip(rational(row["x"], place), place), name)


def _header_cells(line: Line, delimiter: str | None) -> list[str]:
    """numpy writes its header as a comment."""
    return tables.cells_of(Line(line.number, line.text.removeprefix("# ")), delimiter)


def _header_delimiter(line: Line) -> str | None:
    """The delimiter of a header that names the column of numbers. None if `line` is not one."""
    delimiter = tables.delimiter_in(line.text.removeprefix("# "))
    names = set(map(tables.column_name, _header_cells(line, delimiter)))
    is_prose = delimiter == " " and not names <= {*_VALUE_COLUMNS, *_ID_COLUMNS}
    return None if is_prose or names.isdisjoint(_VALUE_COLUMNS) else delimiter or ""


def is_data(line: Line, titles: list[Line]) -> bool:
    """Whether the data starts here, good or bad, so that the line is no title and no header."""
    text = line.text.strip()
    if titles and _header_delimiter(titles[-1]) is not None and _header_delimiter(line) is None:
        return True
    if tables.is_remark(line) or text in (",0", ";0"):  # pandas heads an unnamed series so
        return False
    delimiter = tables.delimiter_in(line.text)
    cells = tables.cells_of(line, delimiter)
    if delimiter == " ":  # "Sample of 2024" is a title, and "a 0.5" a row
        return tables.is_number(text) or all(map(_NOT_A_TITLE.fullmatch, cells[1:]))
    return any(tables.is_number(cell) or _NOT_A_TITLE.fullmatch(cell) for cell in cells)


def elements_from_table(
    titles: list[Line], first: Line, rest: Iterator[Line], snap: Snap, *, interactive: bool
) -> Iterator[Element]:
    """A table whose `first` row of data follows `titles`, the last of which may be its header."""
    rest = tables.without_remarks(chain([first], rest))
    start = next((line for line in rest if not tables.is_blank(line.text)), None)
    if start is None:
        raise InputError(f"line {first.number}: no number follows the header")
    first = start
    declared = _header_delimiter(titles[-1]) if titles else None
    known = declared is not None
    delimiter = declared or (None if looks_numeric(first.text) else tables.delimiter_in(first.text))
    header = _header_cells(titles[-1], delimiter) if titles else []
    if tables.has_decimal_comma(first.text.strip()) and len(header) < 2:
        ahead = [] if interactive else list(islice(rest, _LOOKAHEAD))
        rest = chain(ahead, rest)
        if known or _comma_is_decimal(first, ahead):
            delimiter = None
    for title in [] if known else titles:
        if _may_be_a_row(title, delimiter):
            raise InputError(
                f"line {title.number}: {quote(title.text.strip())} may be a title or a bad row; "
                "correct it, or put a header such as 'x' above the first number"
            )
    body = tables.rows(chain([first], rest), delimiter)
    top = next(body)
    width, value, name = _columns(header, top)
    tables.note_skipped(titles[:-1] if known else titles, snap.report)
    if width > 2:
        for k, cell in enumerate(header):
            if k not in (value, name):
                snap.report(f"skipped column {k + 1}, {quote(cell)}")
    has_ids = name is not None and any(top.cells[name : name + 1])
    for row in chain([top], body):
        place, cells = f"line {row.number}", row.cells + [""] * width
        if known and row.cells == header:
            continue
        if len(row.cells) > width:
            raise tables.too_many_cells(row, width)
        label = None if name is None else cells[name]
        if label is not None:
            tables.refuse_total(label, place)
            if not label and has_ids:
                raise InputError(f"{place}: has no id; if it is a sum of the rows, remove it")
            if not known and tables.is_number(label) and not label.isdigit():
                raise InputError(
                    f"{place}: has two numbers; write one a row, or head one column 'x'"
                )
        yield Element(snap.clip(tables.number(cells[value], place), place), label)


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
        return text.endswith(delimiter)
    return any(map(str.isnumeric, text)) and not text.strip('"').isidentifier()


def _comma_is_decimal(first: Line, ahead: list[Line]) -> bool:
    """In `0,5` the comma is decimal, in `3,1` it ends an id, and in `0,1` it may do either."""
    for line in (first, *ahead):
        text = line.text.strip()
        if text and not _ID_OR_DECIMAL.fullmatch(text):
            has_id = "," in text and (
                not tables.has_decimal_comma(text) or text[-2:] in (",0", ",1")
            )
            return not has_id
    raise InputError(
        f"line {first.number}: {quote(first.text.strip())} may be an id and a number, or a number "
        "with a decimal comma; start the file with a header, 'id,x' or 'x'"
    )


def _columns(header: list[str], top: Row) -> tuple[int, int, int | None]:
    """The table's width, its column of numbers, and its column of ids."""
    names = [tables.column_name(cell) for cell in header]
    if len(names) == 1 and len(top.cells) == 2:  # R leaves its row names without a heading
        names.insert(0, "")
    values = [k for k, name in enumerate(names) if name == "x"] or [
        k for k, name in enumerate(names) if name in _VALUE_COLUMNS
    ]
    if (len(values) == 1 and len(names) > 1) or len(values) == len(top.cells) == 1:
        others = [k for k in range(len(names)) if k != values[0]]
        ids = [k for k in others if names[k] in _ID_COLUMNS or len(others) == 1]
        return len(names), values[0], ids[0] if ids else None
    if len(top.cells) > 2 or len(values) > 1:
        raise InputError(
            f"line {top.number}: has {len(top.cells)} cells; write one number a row, or give a "
            "header with one column 'x' (and 'online' and 'offline', for a matching)"
        )
    if len(top.cells) == 1:
        return 1, 0, None
    return (2, 0, 1) if len(names) == 2 and names[1] in _ID_COLUMNS else (2, 1, 0)
