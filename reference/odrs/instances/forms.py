"""Tell the form of a file from its content, and never from its name."""

from collections.abc import Iterator, Mapping
from itertools import chain, islice
from typing import Any, NamedTuple

from odrs.errors import InputError, quote
from odrs.instances import level_set_file, matching_file, tables
from odrs.instances.cells import is_matching
from odrs.instances.documents import has_key, items, parse_json, top_fields
from odrs.instances.foreign import foreign_frame
from odrs.instances.frame import Frame, Request
from odrs.instances.json_frame import frame_of_lines, is_flat, json_frame
from odrs.instances.layout import EDGE_COLUMNS
from odrs.instances.level_set_file import Element
from odrs.instances.matching_file import Arrivals
from odrs.instances.snap import Snap
from odrs.instances.tables import Line
from odrs.instances.text import Source, read_lines
from odrs.instances.text_frame import (
    headed_frame,
    header_delimiter,
    is_data,
    text_frame,
    titles_with_numbers,
)

_TITLES_WITH_NUMBERS = 6  # lines, blank ones included


class Elements(NamedTuple):
    """A level-set instance, each element checked as it is read."""

    elements: Iterator[Element]


class Table(NamedTuple):
    frame: Frame
    capacities: object = None
    settled: bool = False  # whether `--columns` has been used already


def open_form(source: Source, snap: Snap, request: Request) -> Elements | Arrivals | Table:
    return _open_lines(map(Line._make, enumerate(read_lines(source), 1)), [], snap, request)


def _open_lines(
    lines: Iterator[Line], titles: list[Line], snap: Snap, request: Request
) -> Elements | Arrivals | Table:
    for line in lines:
        if tables.is_blank(line.text):
            continue
        if frame := foreign_frame(line, lines, request, snap.report):
            tables.note_skipped(titles, snap.report)
            return Table(frame, settled=len(request.columns) < 3)
        if line.text.lstrip()[0] in "{[":
            tables.note_skipped(titles, snap.report)
            return _open_json(line, lines, snap, request)
        if tables.header_in(line, EDGE_COLUMNS):
            return Table(headed_frame(chain(titles, [line], lines), EDGE_COLUMNS, snap.report))
        for missing in () if request.columns else EDGE_COLUMNS:
            if tables.header_in(line, set(EDGE_COLUMNS) - {missing}):
                raise InputError(
                    f"line {line.number}: the header has no column {missing!r}; "
                    "name the columns with --columns ONLINE,OFFLINE,X"
                )
        if is_data(line, titles, request):
            is_headed = titles and header_delimiter(titles[-1], request) is not None
            ahead = [line, *islice(lines, 0 if is_headed or request.live else _TITLES_WITH_NUMBERS)]
            if not (count := titles_with_numbers(ahead, request)):
                return Table(
                    text_frame(titles, line, chain(ahead[1:], lines), request, snap.report)
                )
            titles += [title for title in ahead[:count] if not tables.is_blank(title.text)]
            return _open_lines(chain(ahead[count:], lines), titles, snap, request)
        titles.append(line)
        if len(titles) > tables.MAX_TITLE_ROWS:
            break
    if titles:
        last, advice = titles[-1], "; --columns names the columns of a table"
        if request.headings:
            advice = f"; no header above it has the columns {', '.join(request.columns)}"
        raise InputError(
            f"line {last.number}: no number in or before {quote(last.text.strip())}{advice}"
        )
    raise InputError("the file is empty")


def _under(document: object, name: str) -> Any:
    pairs = document.items() if isinstance(document, Mapping) else ()
    return next((value for key, value in pairs if key.strip().lower() == name), None)


def _keys(document: Mapping[str, object]) -> set[str]:
    return {key.strip().lower() for key in document} - {"format", "$schema"}


def _open_json(
    line: Line, lines: Iterator[Line], snap: Snap, request: Request
) -> Elements | Arrivals | Table:
    first = parse_json(line.text, line.number, (later.text for later in lines))
    later: Iterator[tuple[int, Any]] = (
        (k, parse_json(text, k)) for k, text in lines if text.strip()
    )
    x = _under(first, "x")
    if isinstance(first, dict) and not isinstance(x, list) and not has_key(first, "arrivals"):
        keys, documents = _keys(first), chain([(line.number, first)], later)
        if isinstance(x, str) and keys <= {"x", "id"} and not request.columns:
            return Elements(level_set_file.elements_from_lines(documents, snap))
        if _starts_arrivals(first, request, snap):
            return matching_file.arrivals_from_lines(documents, snap)
        if is_flat(first) and first:
            is_series = (
                all(v is None or tables.is_number(str(v)) for v in first.values())
                and "online" not in keys
            )
            if not is_series or (second := next(later, None)):
                ahead = [second] if is_series and second else []
                return Table(frame_of_lines(first, chain([(line.number, first)], ahead, later)))
    for k, _ in later:
        raise InputError(f"line {k}: more follows the end of the JSON document")
    return _whole_json(first, line.number, snap, request)


def _starts_arrivals(first: dict[str, Any], request: Request, snap: Snap) -> bool:
    """Whether this is a line of JSON Lines of arrivals. pandas writes a frame's columns alike."""
    x, keys = _under(first, "x"), _keys(first)
    if not isinstance(x, dict):
        return bool(first) and keys <= {"capacities"}
    if not all(isinstance(value, dict) for value in first.values()):
        return True
    if request.columns or request.wants == "vector" or not keys <= {"x", "weights"}:
        return False
    if request.wants is None and keys == {"x"} and len(x) > 1:
        is_indexed = list(x) == [str(k) for k in range(len(x))]
        fits = is_matching([[str(value) for value in x.values()]])
        if is_indexed and not fits:
            return False
        if not fits or (is_indexed and not request.live):
            snap.report("read an arrival; if this is a column of a frame, add --columns x")
    return True


def _whole_json(
    document: Any, number: int, snap: Snap, request: Request
) -> Elements | Arrivals | Table:
    entry = document[0] if isinstance(document, list) and document else None
    if has_key(document, "arrivals") or isinstance(_under(entry, "x"), dict):
        _refuse_columns(request)
        return matching_file.arrivals_from_json(document, snap)
    if has_key(document, "edges") or has_key(document, "matrix"):
        key = "edges" if has_key(document, "edges") else "matrix"
        top = top_fields(document, [key], ["capacities"] if key == "edges" else [])
        frame = json_frame(items(top[key], key), snap.report)
        assert frame is not None
        return Table(frame, top.get("capacities"))
    if isinstance(document, list):
        is_plain = not isinstance(entry, list | dict)
        is_plain |= (
            isinstance(entry, dict)
            and has_key(entry, "x")
            and _keys(entry) <= {"x", "id"}
            and not request.columns
        )
    else:
        lists = all(isinstance(value, list) for value in document.values())
        is_plain = isinstance(_under(document, "x"), list) and not (
            lists and (len(document) > 1 or bool(request.columns))
        )
    if is_plain:
        _refuse_columns(request)
        return Elements(level_set_file.elements_from_json(document, snap))
    if frame := json_frame(document, snap.report):
        return Table(frame)
    keys = ", ".join(map(quote, list(document)[:5])) or "no key"
    raise InputError(f"line {number}: expected the key 'arrivals' or 'x', found {keys}")


def _refuse_columns(request: Request) -> None:
    if request.columns and request.shape != "vector":
        raise InputError("is no table, so --columns does not apply")
