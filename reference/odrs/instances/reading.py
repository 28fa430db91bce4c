"""Open an instance of either kind. The content tells the form; the file's name does not."""

import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from odrs.errors import InputError, quote, within
from odrs.instances import level_set_file, matching_file, tables
from odrs.instances.documents import has_key, parse_json
from odrs.instances.level_set_file import Element
from odrs.instances.matching import MatchingInstance
from odrs.instances.matching_file import Arrivals
from odrs.instances.snap import Snap, warn
from odrs.instances.tables import Line
from odrs.instances.text import Source, read_lines, source_name
from odrs.numbers import Number, unit_interval

_CODE_FENCE = re.compile(r"```\w*\s*")


class Elements(NamedTuple):
    """A level-set instance, each element checked as it is read."""

    elements: Iterator[Element]


def snap_from(tolerance: Number | None, notice: Callable[[str], None] | None) -> Snap:
    """The repairs that a caller allows, and where notices go."""
    return Snap(unit_interval(0 if tolerance is None else tolerance, "snap"), notice or warn)


def open_instance(source: Source, snap: Snap, *, interactive: bool = False) -> Elements | Arrivals:
    """Start reading. When `interactive`, a line is never read before the last one is used.

    Messages name the line; the caller adds the file with `within`.
    """
    numbered = map(Line._make, enumerate(read_lines(source), 1))
    lines = (line for line in numbered if not _CODE_FENCE.fullmatch(line.text))
    titles: list[Line] = []
    for line in lines:
        if tables.is_blank(line.text):
            continue
        if line.text.lstrip()[0] in "{[":
            tables.note_skipped(titles, snap.report)
            return _open_json(line, lines, snap)
        if tables.header_in(line, matching_file.COLUMNS):
            return matching_file.arrivals_from_table(chain(titles, [line], lines), snap)
        for missing in matching_file.COLUMNS:
            if tables.header_in(line, set(matching_file.COLUMNS) - {missing}):
                raise InputError(f"line {line.number}: the header has no column {missing!r}")
        if level_set_file.is_data(line, titles):
            return Elements(
                level_set_file.elements_from_table(
                    titles, line, lines, snap, interactive=interactive
                )
            )
        titles.append(line)
        if len(titles) > tables.MAX_TITLE_ROWS:
            break
    if titles:
        last = titles[-1]
        raise InputError(f"line {last.number}: no number in or before {quote(last.text.strip())}")
    raise InputError("the file is empty")


def _x_of(document: object) -> object:
    """The value under the key `x`, which tells the kinds of instance apart."""
    pairs = document.items() if isinstance(document, Mapping) else ()
    return next((value for key, value in pairs if key.strip().lower() == "x"), None)


def _open_json(line: Line, lines: Iterator[Line], snap: Snap) -> Elements | Arrivals:
    first = parse_json(line.text, line.number, (later.text for later in lines))
    later = ((k, parse_json(text, k)) for k, text in lines if text.strip())
    x = _x_of(first)
    if isinstance(first, list) or isinstance(x, list) or has_key(first, "arrivals"):
        for k, _ in later:
            raise InputError(f"line {k}: more follows the end of the JSON document")
        is_arrivals = isinstance(first, list) and first and isinstance(_x_of(first[0]), Mapping)
        if is_arrivals or has_key(first, "arrivals"):
            return matching_file.arrivals_from_json(first, snap)
        return Elements(level_set_file.elements_from_json(first, snap))
    documents = chain([(line.number, first)], later)
    if isinstance(x, str):
        return Elements(level_set_file.elements_from_lines(documents, snap))
    if not any(has_key(first, key) for key in ("x", "capacities", "format")):
        keys = ", ".join(map(quote, list(first)[:5])) or "no key"
        raise InputError(f"line {line.number}: expected the key 'arrivals' or 'x', found {keys}")
    return matching_file.arrivals_from_lines(documents, snap)


def read_level_set(
    source: Source, *, snap: Number | None = None, notice: Callable[[str], None] | None = None
) -> list[Fraction]:
    """Read a level-set instance from a file, or from standard input for `-`.

    `snap` allows repairs of round-off up to that size. `notice` is told of each repair and each
    skipped row or column; without it, they are warnings.
    """
    repairs = snap_from(snap, notice)
    with within(source_name(source)):
        opened = open_instance(source, repairs)
        if isinstance(opened, Arrivals):
            raise InputError("this is a matching instance; expected a list of numbers")
        x = [element.x for element in opened.elements]
        if not x:
            raise InputError("the list of numbers is empty")
    return x


def read_matching(
    source: Source, *, snap: Number | None = None, notice: Callable[[str], None] | None = None
) -> MatchingInstance:
    """Read a matching instance. The arguments are those of `read_level_set`."""
    repairs = snap_from(snap, notice)
    with within(source_name(source)):
        opened = open_instance(source, repairs)
        if isinstance(opened, Elements):
            raise InputError(
                'expected a matching instance: JSON with "arrivals", JSON Lines of arrivals, '
                "or a table with the header online,offline,x"
            )
        return whole_instance(opened)


def whole_instance(opened: Arrivals) -> MatchingInstance:
    """Read the arrivals to their end."""
    instance = MatchingInstance(list(opened.arrivals), opened.capacities)
    if not instance.arrivals:
        raise InputError("there are no arrivals")
    return instance
