"""Exact numbers: read as typed, and written at any length.

`Fraction(text)` is not used on input: it expands `1e999999999`, and both it and `str` stop at
the interpreter's 4,300 digits, a setting that a library should leave alone.
"""

import math
import numbers
import re
from collections.abc import Iterable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import NamedTuple, TypeAlias, TypeVar, cast

from odrs.errors import InputError, quote

Number: TypeAlias = Fraction | int | float | Decimal | str
"""Anything that `rational` reads."""

N = TypeVar("N", int, Fraction)
"""A kernel's number: integer numerators over a shared `unit`, or fractions with `unit` 1.

Kernels and steps use only arithmetic, `divmod` and comparisons, so symbolic numbers run them too.
"""

ZERO = Fraction(0)
ONE = Fraction(1)

MAX_DIGITS = 1_000_000
MAX_EXPONENT = 10_000
_CHUNK = 600  # below the least value that the interpreter's digit limit can be set to

_RATIO = re.compile(r"([+-]?)([0-9]+)\s*/\s*([0-9]+)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?\s*(%?)")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_TYPOGRAPHY = {0x2212: ord("-"), 0x2044: ord("/"), **_FULL_WIDTH}


def rational(value: object, place: str = "number") -> Fraction:
    """Read `value` exactly: `0.1` is 1/10, and `"1/3"`, `"2.5e-1"` and `"25%"` work.

    A float means its shortest decimal. `place` starts the message of the `InputError`.
    """
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        return value  # one that was made of numpy's integers keeps them, and would overflow
    if isinstance(value, str):
        return _parse(value, place)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return _parse(str(value), place)
    raise InputError(f"{place}: expected a number, found {quote(value)}")


def unit_interval(value: object, place: str) -> Fraction:
    """Read a number that must lie in [0, 1]."""
    number = rational(value, place)
    if not 0 <= number.numerator <= number.denominator:
        raise InputError(f"{place}: {brief(number)} is outside [0, 1]")
    return number


def whole_number(value: object, place: str, least: int = 0) -> int:
    """Read an integer that is at least `least`."""
    number = rational(value, place)
    if number.denominator != 1 or number < least:
        raise InputError(f"{place}: expected a whole number from {least} up, found {brief(number)}")
    return number.numerator


def looks_numeric(text: str) -> bool:
    """Whether `text` is spelled as a number, valid (`0.5`) or not (`1/0`)."""
    text = text.strip().translate(_TYPOGRAPHY)
    return bool(_DECIMAL.fullmatch(text) or _RATIO.fullmatch(text))


def _parse(typed: str, place: str) -> Fraction:
    if len(typed) > MAX_DIGITS:
        raise InputError(f"{place}: a number may have at most {MAX_DIGITS:,} characters")
    text = typed.strip() if typed.isascii() else typed.strip().translate(_TYPOGRAPHY)
    if match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, power, percent = match.groups("")
        exponent = _integer(power.lstrip("+-") or "0")
        if exponent > MAX_EXPONENT:
            raise InputError(f"{place}: the exponent of {quote(typed)} is past ±{MAX_EXPONENT:,}")
        shift = (-exponent if power[:1] == "-" else exponent) - len(decimals) - 2 * len(percent)
        top, bottom = _integer(whole + decimals) * 10 ** max(shift, 0), 10 ** max(-shift, 0)
    elif match := _RATIO.fullmatch(text):
        sign, top, bottom = match[1], _integer(match[2]), _integer(match[3])
        if bottom == 0:
            raise InputError(f"{place}: {quote(typed)} divides by zero")
    else:
        raise InputError(
            f"{place}: {quote(typed)} is not a finite number such as 0.25, 1/4, 2.5e-1 or 25%"
        )
    return Fraction(-top if sign == "-" else top, bottom)


def _integer(digits: str) -> int:
    if len(digits) <= _CHUNK:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10**half
    return _integer(digits[:-half]) * scale + _integer(digits[-half:])


def _digits(value: int) -> str:
    if value.bit_length() <= 3 * _CHUNK:
        return str(value)
    from flint import fmpz  # whose conversion is not quadratic

    return str(fmpz(value))


def format_rational(value: Fraction | int) -> str:
    """Write `value` as `"3/10"` or `"1"`, however long it is. `rational` reads it back."""
    top = "-" * (value.numerator < 0) + _digits(abs(value.numerator))
    return top if value.denominator == 1 else f"{top}/{_digits(value.denominator)}"


def format_decimal(value: Fraction | int, digits: int = 6) -> str:
    """Round `value` to `digits` significant digits, for display only."""
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return f"{context.divide(value.numerator, value.denominator):g}"


def shorten(value: Fraction | int, width: int = 25) -> str:
    """Write `value` as a fraction, with the middle digits left out when it is past `width`."""
    text = format_rational(value)
    if len(text) <= width:
        return text
    return "/".join(p if len(p) <= 11 else f"{p[:4]}...{p[-4:]}" for p in text.split("/"))


def brief(value: Fraction | int) -> str:
    """Write `value` for a message: a short fraction, or else a decimal. Never falsely whole."""
    if abs(value.numerator) < 10**6 and value.denominator < 10**6:
        return format_rational(value)
    whole = round(value)
    gap = Fraction(value - whole)
    if 0 < abs(gap) * 10**18 < abs(whole) < 10**18:
        return f"{whole} {'+' if gap > 0 else '-'} {format_decimal(abs(gap))}"
    return format_decimal(value, 20)


@numbers.Rational.register
class _Coprime(NamedTuple):
    numerator: int
    denominator: int


def in_lowest_terms(top: int, bottom: int) -> Fraction:
    """The fraction of two coprime integers. `Fraction` copies a `Rational` without taking a gcd."""
    return Fraction(cast(Fraction, _Coprime(top, bottom)))


def over_one_denominator(values: Iterable[Fraction]) -> tuple[list[int], int]:
    """Return integer numerators and their least common denominator."""
    fractions = list(values)
    unit = math.lcm(*{value.denominator for value in fractions})
    return [value.numerator * (unit // value.denominator) for value in fractions], unit
