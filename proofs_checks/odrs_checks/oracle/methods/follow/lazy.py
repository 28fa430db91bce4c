"""Numbers that stand for a draw in the target's own arithmetic.

Neither class derives from `float` or `int`: compiled code would read such a value unseen.
Every operation either stays exact or reports an escape.
"""

import math
import numbers
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

from odrs.numbers import ONE, ZERO
from odrs_checks.oracle.methods.follow.draws import Draw, interleave, mirror

MAX_OPTIONS = 4096
_HALF = Fraction(1, 2)


def as_fraction(value: Any) -> Fraction | None:
    """The exact value of a finite number of any type, or None."""
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        return value
    if isinstance(value, float | Decimal):
        return Fraction(value) if math.isfinite(value) else None
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if type(value).__module__ == "numpy" and getattr(value, "ndim", 1) == 0:
        plain = value.item()
        return as_fraction(plain) if isinstance(plain, int | float) else None
    return None


def _is_array(value: Any) -> bool:
    return hasattr(type(value), "__array_ufunc__") and hasattr(value, "ndim") and value.ndim > 0


class Uniform:
    """`offset + slope * draw`, with a slope that is not 0."""

    __slots__ = ("_draw", "_offset", "_slope")

    def __init__(self, draw: Draw, offset: Fraction = ZERO, slope: Fraction = ONE) -> None:
        self._draw, self._offset, self._slope = draw, offset, slope

    def _escape(self, what: str) -> NoReturn:
        self._draw.run.escape(f"it {what}")

    def _constant(self, other: Any) -> Fraction:
        value = as_fraction(other)
        if value is None:
            both = isinstance(other, Uniform)
            self._escape(f"combines a uniform draw with {'another' if both else 'a non-number'}")
        if isinstance(other, float) and value.denominator > 1:
            self._draw.run.met_floats = True
        return value

    def _with(self, offset: Fraction, slope: Fraction) -> Any:
        if slope:
            return Uniform(self._draw, offset, slope)
        return offset if self._draw.run.exact else float(offset)

    def _ends(self) -> tuple[Fraction, Fraction]:
        draw = self._draw
        return self._offset + self._slope * draw.start, self._offset + self._slope * draw.end

    def _below(self, value: Fraction) -> bool:
        if self._slope is ONE:
            return self._draw.is_below(value if self._offset is ZERO else value - self._offset)
        return self._draw.is_below((value - self._offset) / self._slope) == (self._slope > 0)

    def _sign(self, other: Any) -> float:
        """The sign of `self - other`, or NaN. It is 0 only when the two are always equal."""
        if isinstance(other, Uniform):
            if other._draw is not self._draw:
                return -1 if self._precedes(other) else 1
            gap = self - other
            return gap._sign(0) if isinstance(gap, Uniform) else (gap > 0) - (gap < 0)
        if isinstance(other, float) and not math.isfinite(other):
            return -float(other)
        return -1 if self._below(self._constant(other)) else 1

    def _precedes(self, other: "Uniform") -> bool:
        """Narrow two draws until their ranges are apart or the same, and then order them."""
        mine, theirs = self._draw, other._draw
        mine.run.require_current()
        theirs.run.require_current()
        while True:
            (a, b), (c, d) = self._ends(), other._ends()
            (low, high), (other_low, other_high) = sorted((a, b)), sorted((c, d))
            if high <= other_low or other_high <= low:
                return high <= other_low
            if (low, high) != (other_low, other_high):
                for value in (other_low, other_high):
                    self._below(value)
                for value in (low, high):
                    other._below(value)
            elif mine.cell is not theirs.cell:
                if a != c:
                    mirror(theirs.cell)
                interleave(mine.cell, theirs.cell)
            elif a == c:
                return (mine.cell.index(mine) < mine.cell.index(theirs)) == (a < b)
            else:
                self._below((a + b) / 2)

    def __lt__(self, other: Any) -> Any:
        return NotImplemented if _is_array(other) else self._sign(other) < 0

    def __le__(self, other: Any) -> Any:
        return NotImplemented if _is_array(other) else self._sign(other) <= 0

    def __gt__(self, other: Any) -> Any:
        return NotImplemented if _is_array(other) else self._sign(other) > 0

    def __ge__(self, other: Any) -> Any:
        return NotImplemented if _is_array(other) else self._sign(other) >= 0

    def __eq__(self, other: Any) -> Any:
        if isinstance(other, Uniform):
            return other._draw is self._draw and self._ends() == other._ends()
        if _is_array(other):
            return NotImplemented
        if (value := as_fraction(other)) is not None:
            # Equality has probability 0, but rounded floats may meet it on a whole interval.
            # Splitting here makes the point an end, and ends are run again on real floats.
            self._below(value)
        return False

    def __bool__(self) -> bool:
        return True

    def __add__(self, other: Any) -> Any:
        if _is_array(other):
            return NotImplemented
        if isinstance(other, Uniform) and other._draw is self._draw:
            return self._with(self._offset + other._offset, self._slope + other._slope)
        return Uniform(self._draw, self._offset + self._constant(other), self._slope)

    def __sub__(self, other: Any) -> Any:
        if _is_array(other):
            return NotImplemented
        return self + -(other if isinstance(other, Uniform) else self._constant(other))

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __mul__(self, other: Any) -> Any:
        if _is_array(other):
            return NotImplemented
        factor = self._constant(other)
        return self._with(self._offset * factor, self._slope * factor)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> Any:
        if _is_array(other):
            return NotImplemented
        return self * (1 / (self._constant(other) or self._escape("divides a uniform draw by 0")))

    def __floordiv__(self, other: Any) -> Any:
        if _is_array(other):
            return NotImplemented
        return self._with(Fraction(math.floor(self / other)), ZERO)

    def __mod__(self, other: Any) -> Any:
        if _is_array(other):
            return NotImplemented
        return self - math.floor(self / other) * self._constant(other)

    def __divmod__(self, other: Any) -> tuple[Any, Any]:
        return self // other, self % other

    def __neg__(self) -> "Uniform":
        return Uniform(self._draw, -self._offset, -self._slope)

    def __pos__(self) -> "Uniform":
        return self

    def __abs__(self) -> "Uniform":
        return -self if self < 0 else self

    def __floor__(self) -> int:
        least, most = sorted(self._ends())
        low, high = math.floor(least), math.ceil(most)
        if high - low > MAX_OPTIONS:
            self._escape(f"uses the value of a random integer with over {MAX_OPTIONS:,} values")
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self._below(Fraction(middle)) else (middle, high)
        return low

    def __ceil__(self) -> int:
        return math.floor(self) + 1

    def __trunc__(self) -> int:
        floor = math.floor(self)
        return floor + (floor < 0)

    __int__ = __trunc__

    def __round__(self, digits: int | None = None) -> int:
        if digits is not None:
            self._escape("rounds a uniform draw to decimal places")
        return Uniform(self._draw, self._offset + _HALF, self._slope).__floor__()

    def __copy__(self) -> "Uniform":
        return self

    def __deepcopy__(self, memo: object) -> "Uniform":
        return self

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # numpy and others probe for their protocols
            raise AttributeError(name)
        self._escape(f"takes `{name}` of a uniform draw")


def _refusal(what: str) -> Callable[..., NoReturn]:
    def refuse(self: Uniform, *_: object) -> NoReturn:
        self._escape(what)

    return refuse


for _names, _what in {
    "float complex": "turns a uniform draw into a float, as float(u) and math.log(u) do",
    "pow rpow": "takes a power with a uniform draw",
    "rtruediv rfloordiv rmod rdivmod": "divides by a uniform draw",
    "repr str format": "turns a uniform draw into text",
    "hash reduce_ex": "hashes or serialises a uniform draw",
}.items():
    for _name in _names.split():
        setattr(Uniform, f"__{_name}__", _refusal(_what))
numbers.Real.register(Uniform)


class Integer:
    """The floor of a `Uniform`. `randrange(d) < k` costs two branches, however large d is.

    It stands for a number of the type `kind`, and its comparisons give that type's booleans.
    """

    __slots__ = ("_kind", "_real")

    def __init__(self, real: Uniform, kind: Any = int) -> None:
        self._real, self._kind = real, kind

    def as_kind(self, kind: Any) -> "Integer":
        return Integer(self._real, kind)

    def _value(self) -> Any:
        return self._kind(self.__index__())

    def _truth(self, value: bool) -> Any:
        return self._kind(value) > 0

    def __index__(self) -> int:
        return math.floor(self._real)

    def _compare(self, other: Any, relation: Callable[[Any, Any], Any]) -> Any:
        bound = None if isinstance(other, Integer) else as_fraction(other)
        if bound is None:
            return relation(self._value(), other)
        edge = math.ceil(bound) if relation in (operator.lt, operator.ge) else bound // 1 + 1
        return self._truth((self._real < edge) == (relation in (operator.lt, operator.le)))

    def __lt__(self, other: Any) -> Any:
        return self._compare(other, operator.lt)

    def __le__(self, other: Any) -> Any:
        return self._compare(other, operator.le)

    def __gt__(self, other: Any) -> Any:
        return self._compare(other, operator.gt)

    def __ge__(self, other: Any) -> Any:
        return self._compare(other, operator.ge)

    def __eq__(self, other: Any) -> Any:
        return self >= other and self <= other if type(other) is int else self._value() == other

    def __ne__(self, other: Any) -> Any:
        return self < other or self > other if type(other) is int else self._value() != other

    def __add__(self, other: Any) -> Any:
        cannot_overflow = type(other) is self._kind is int
        return Integer(self._real + other) if cannot_overflow else self._value() + other

    __radd__ = __add__

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._value(), name)


def _decided(function: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    def apply(self: Integer, *others: Any) -> Any:
        value = self._value()
        return function(*others, value) if reflected else function(value, *others)

    return apply


for _name in ["sub", "mul", "truediv", "floordiv", "mod", "pow", "lshift", "rshift", "and", "or"]:
    setattr(Integer, f"__{_name}__", _decided(getattr(operator, f"__{_name}__")))
    setattr(Integer, f"__r{_name}__", _decided(getattr(operator, f"__{_name}__"), reflected=True))
for _builtin in (int, float, bool, hash, repr, str, format, abs, divmod, round, operator.neg):
    setattr(Integer, f"__{_builtin.__name__}__", _decided(_builtin))
numbers.Integral.register(Integer)
