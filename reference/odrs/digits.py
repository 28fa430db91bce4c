"""Fixed precision at the interface: how many digits, and numbers as decimals."""

import math
from fractions import Fraction

from odrs.errors import InputError
from odrs.numbers import format_rational, whole_number

MAX_PLACES = 1_000
_SHORT = 10**100


def checked_digits(digits: int | None) -> int | None:
    """Read a `digits` argument. None means exact."""
    if digits is None:
        return None
    if (places := whole_number(digits, "digits", 1)) > MAX_PLACES:
        raise InputError(f"digits: at most {MAX_PLACES:,}; leave it out for exact numbers")
    return places


def rounded(value: Fraction, places: int) -> Fraction:
    """The nearest multiple of 10^-`places`."""
    return _nearest(value.numerator, value.denominator, places)


def _nearest(top: int, bottom: int, places: int) -> Fraction:
    unit = 10**places
    return Fraction((2 * top * unit + bottom) // (2 * bottom), unit)


def magnitude(top: int, bottom: int = 1) -> int:
    """A number of places k ≥ 0, close to the least, with 10^k ≥ top/bottom."""
    places = max((top.bit_length() - bottom.bit_length() - 1) * 30102 // 100000, 0)
    while 10**places * bottom < top:
        places += 1
    return places


def rounded_share(ratio: Fraction, x: Fraction, digits: int) -> Fraction:
    """`ratio`·x as a decimal, to within x·10^-`digits`/4: a small x gets more places."""
    top, bottom = x.as_integer_ratio()
    places = digits + magnitude(2 * bottom, top)
    return _nearest(ratio.numerator * top, ratio.denominator * bottom, places)


def format_units(units: int, places: int) -> str:
    """Write `units`·10^-`places` with exactly that many places."""
    if units < 0:
        return "-" + format_units(-units, places)
    text = (str(units) if units < _SHORT else format_rational(units)).zfill(places + 1)
    return f"{text[:-places]}.{text[-places:]}" if places else text


def format_digits(value: Fraction, digits: int) -> str:
    """Write `value` as a decimal: whole if it is one, and else as `rounded_share` rounds it."""
    top, bottom = value.as_integer_ratio()
    twos = (bottom & -bottom).bit_length() - 1
    places = max(twos, round(math.log(bottom >> twos, 5)))
    units, rest = divmod(top * 10**places, bottom)
    if rest:
        return format_digits(rounded(value, digits + magnitude(2 * bottom, abs(top))), digits)
    return format_units(units, places)
