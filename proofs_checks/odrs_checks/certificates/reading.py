"""What every kind of certificate shares: the three refusals, and reading untrusted JSON.

This repeats a little of the project's own readers, so that the re-checker stands alone.
"""

import json
import re
from collections.abc import Collection
from fractions import Fraction
from typing import Any

MAX_BYTES = 256 * 2**20
MAX_DIGITS = 1_000_000
MAX_EXPONENT = 10_000
_CHUNK = 600  # below the least value that the interpreter's digit limit can be set to
_NUMBER = re.compile(r"([+-]?)([0-9]+)(?:/([0-9]+)|(?:\.([0-9]+))?(?:[eE]([+-]?[0-9]{1,9}))?)")


class MalformedError(ValueError):
    """The file is not a certificate. The message names the place. Exit 2."""


class NotProvedError(Exception):
    """The certificate is well formed, but does not prove what it says. Exit 1."""


class LimitError(Exception):
    """Checking would pass a stated limit, so nothing is decided. Exit 3."""


class _Numeral(str):
    """A JSON number that is not a short integer, as its text."""


def require(condition: object, failure: str) -> None:
    """One step of a proof: raise `NotProvedError(failure)` unless `condition` is true."""
    if not condition:
        raise NotProvedError(failure)


def parse(data: bytes) -> Any:
    """One JSON document in UTF-8, UTF-16 or UTF-32. No number becomes a float."""
    if len(data) > MAX_BYTES:
        raise MalformedError(f"a certificate may have at most {MAX_BYTES:,} bytes")
    try:
        return json.loads(
            data.rstrip(b"\x1a"),
            parse_int=lambda text: int(text) if len(text) < _CHUNK else _Numeral(text),
            parse_float=_Numeral,
            parse_constant=_Numeral,
            object_pairs_hook=_no_repeats,
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise MalformedError(f"{place}: not valid JSON: {error.msg.lower()}") from None
    except UnicodeError:
        raise MalformedError("not text in UTF-8 or UTF-16; save the file as UTF-8") from None
    except RecursionError:
        raise MalformedError("the JSON is nested too deeply") from None


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        keys = sorted(key for key, _ in pairs)
        repeated = next(key for k, key in enumerate(keys) if key == keys[k + 1])
        raise MalformedError(f"the key {shown(repeated)} is repeated in one object")
    return table


def shown(value: object) -> str:
    """An untrusted value for a message: quoted, escaped and short."""
    if isinstance(value, str):
        return repr(value[:40] + "..." * (len(value) > 40))
    if value is None or (isinstance(value, int) and value.bit_length() < 100):
        return json.dumps(value)
    names = {"dict": "an object", "int": "a very long integer"}
    return names.get(type(value).__name__, f"a {type(value).__name__}")


def fields(
    value: object, place: str, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """An object with all of the `required` keys, and no others but the `optional` ones."""
    if not isinstance(value, dict):
        raise MalformedError(f"{place}: expected an object, found {shown(value)}")
    for key in required:
        if key not in value:
            raise MalformedError(f"{place}: the key {key!r} is missing")
    for key in value:
        if key not in required and key not in optional:
            raise MalformedError(f"{place}: unknown key {shown(key)}")
    return value


def items(value: object, place: str, length: int | None = None) -> list[Any]:
    """A list, of the given `length` if there is one."""
    if not isinstance(value, list):
        raise MalformedError(f"{place}: expected a list, found {shown(value)}")
    if length is not None and len(value) != length:
        raise MalformedError(f"{place}: expected {length} entries, found {len(value)}")
    return value


def choice(value: object, place: str, allowed: Collection[str]) -> str:
    """One of the `allowed` words."""
    if not isinstance(value, str) or value not in allowed:
        raise MalformedError(f"{place}: expected {' or '.join(allowed)}, found {shown(value)}")
    return value


def index(value: object, place: str, size: int) -> int:
    """A JSON integer from 0 to `size` - 1."""
    if type(value) is not int or not 0 <= value < size:
        raise MalformedError(
            f"{place}: expected a whole number from 0 to {size - 1}, found {shown(value)}"
        )
    return value


def rational(value: object, place: str) -> Fraction:
    """An exact number such as `"3/10"`, `-2` or `0.25`, of any length up to `MAX_DIGITS`."""
    if type(value) is int:
        return Fraction(value)
    match = isinstance(value, str) and len(value) <= MAX_DIGITS and _NUMBER.fullmatch(value)
    if not match:
        raise MalformedError(
            f'{place}: expected a number such as "3/10", of at most {MAX_DIGITS:,} characters, '
            f"found {shown(value)}"
        )
    sign, whole, divisor, decimals, power = match.groups("")
    bottom, shift = _integer(divisor or "1"), int(power or 0) - len(decimals)
    if bottom == 0 or abs(int(power or 0)) > MAX_EXPONENT:
        raise MalformedError(f"{place}: {shown(value)} divides by zero or has too large a power")
    top = _integer(whole + decimals) * 10 ** max(shift, 0)
    return Fraction(-top if sign == "-" else top, bottom * 10 ** max(-shift, 0))


def _integer(digits: str) -> int:
    if len(digits) <= _CHUNK:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10**half
    return _integer(digits[:-half]) * scale + _integer(digits[-half:])
