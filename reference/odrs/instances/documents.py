"""JSON with its numbers kept as typed, and checks of shape that name the place."""

import difflib
import json
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from odrs.errors import InputError, quote
from odrs.instances.text import Source, join_lines, read_lines
from odrs.numbers import rational

FORMAT = 1


class Numeral(str):
    """A JSON number, as its text. `rational` reads it once its place is known."""

    __slots__ = ()


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"the key {quote(key)} is repeated in one object")
        table[key] = value
    return table


_DECODER = json.JSONDecoder(
    parse_float=Numeral, parse_int=Numeral, parse_constant=Numeral, object_pairs_hook=_no_repeats
)


def parse_json(text: str, first_line: int = 1, more: Iterator[str] | None = None) -> Any:
    """Parse one JSON document, whose first line has the number `first_line` in its file.

    If `text` is only the start of a document, the rest is read from `more`.
    """
    if not text.strip():
        raise InputError("the file is empty")
    try:
        return _DECODER.decode(text.rstrip())
    except json.JSONDecodeError as error:
        if more is not None and error.pos >= len(error.doc):
            return parse_json(text + join_lines(more), first_line)
        place = f"line {error.lineno + first_line - 1}, column {error.colno}"
        around = error.doc[: error.pos].rstrip()[-1:] + error.doc[error.pos : error.pos + 1]
        cause = (
            "a comma before the closing bracket" if around in (",}", ",]") else error.msg.lower()
        )
        raise InputError(f"{place}: not valid JSON: {cause}") from None
    except InputError as error:
        place = f"line {first_line}: " if "\n" not in text.strip() else ""
        raise InputError(f"{place}{error}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def read_json(source: Source) -> Any:
    """Read one JSON document. Messages name the line; the caller adds the file with `within`."""
    return parse_json(join_lines(read_lines(source)))


def fields(
    value: object, place: str, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """Check an object's keys, in any letter case. An optional key set to null counts as absent."""
    prefix = f"{place}: " if place else ""
    if not isinstance(value, Mapping):
        wanted = " and ".join(f'"{key}"' for key in required)
        raise InputError(f"{prefix}expected an object with {wanted}, found {quote(value)}")
    known, found = [*required, *optional], {}
    for typed, item in value.items():
        key = str(typed).strip().lower()
        if key not in known:
            close = difflib.get_close_matches(key[:100], known, 1)
            hint = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(known)}"
            raise InputError(f"{prefix}unknown key {quote(typed)}; {hint}")
        if key in found:
            raise InputError(f"{prefix}the key {quote(key)} is repeated")
        found[key] = item
    for key in required:
        if key not in found:
            raise InputError(f"{prefix}the key {key!r} is missing")
    return {key: item for key, item in found.items() if item is not None or key in required}


def top_fields(
    value: object, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """`fields` for a whole document, which may also carry `format` and `$schema`."""
    if isinstance(value, Mapping):
        for key, version in value.items():
            if str(key).lower() == "format" and rational(version, "format") != FORMAT:
                raise InputError(
                    f"format: this release reads format {FORMAT}, not {quote(version)}"
                )
    return fields(value, "", required, [*optional, "format", "$schema"])


def items(value: object, place: str) -> list[Any]:
    """Check that `value` is a list."""
    if not isinstance(value, list | tuple):
        raise InputError(f"{place}: expected a list, found {quote(value)}")
    return list(value)


def has_key(value: object, key: str) -> bool:
    """Whether `value` is an object with `key`, in any letter case."""
    return isinstance(value, Mapping) and any(str(k).strip().lower() == key for k in value)
