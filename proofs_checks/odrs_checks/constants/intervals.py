"""sympy expressions evaluated in `mpmath.iv`.

The walk is written by hand because `lambdify` prints rational constants as float divisions.
"""

import operator
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy

from odrs.numbers import format_rational
from odrs_checks.constants.formulas import Expr
from odrs_checks.enclosures import PRECISIONS, ends_of, interval_context, interval_of

_DIGITS = 12


@dataclass(frozen=True)
class Enclosure:
    """A real number that is known to lie from `low` to `high`."""

    low: Fraction
    high: Fraction

    def rounded(self) -> "Enclosure":
        """Widened to ends of 12 significant digits."""
        return Enclosure(*map(Fraction, self._decimals()))

    def _decimals(self) -> tuple[Decimal, Decimal]:
        def cut(end: Fraction, rounding: str) -> Decimal:
            context = Context(_DIGITS, rounding, MIN_EMIN, MAX_EMAX)
            return context.divide(end.numerator, end.denominator)

        return cut(self.low, ROUND_FLOOR), cut(self.high, ROUND_CEILING)

    def __str__(self) -> str:
        return "[{:g}, {:g}]".format(*self._decimals())

    def to_json(self) -> dict[str, str]:
        return {"low": format_rational(self.low), "high": format_rational(self.high)}


class Evaluator:
    """Encloses expressions over one box of intervals. Shared subexpressions are done once."""

    def __init__(self, box: Mapping[Expr, Any], bits: int = PRECISIONS[0]) -> None:
        self._known, self._bits = dict(box), bits

    def __call__(self, expression: Expr) -> Any:
        if expression not in self._known:
            self._known[expression] = self._evaluate(expression)
        return self._known[expression]

    def _evaluate(self, e: Expr) -> Any:
        iv = interval_context(self._bits)
        if e.is_Add or e.is_Mul:
            return reduce(operator.add if e.is_Add else operator.mul, map(self, e.args))
        if e.is_Rational:
            return interval_of(Fraction(e.p, e.q), self._bits)
        if e is sympy.E or isinstance(e, sympy.exp):
            return iv.exp(self(e.as_base_exp()[1]))
        if e.is_Pow and e.exp.is_Integer:
            return self(e.base) ** int(e.exp)
        if e.is_Pow and e.exp == sympy.S.Half:
            return iv.sqrt(self(e.base))
        raise NotImplementedError(f"no interval rule for {e}")


def enclose(expression: Expr, point: Mapping[Expr, Fraction] | None = None) -> Enclosure:
    """The value at a rational point, to about 12 digits if the highest precision allows."""
    for bits in PRECISIONS:
        box = {symbol: interval_of(value, bits) for symbol, value in (point or {}).items()}
        low, high = ends_of(Evaluator(box, bits)(expression))
        if (high - low) * 10**_DIGITS <= abs(low):
            break
    return Enclosure(low, high).rounded()
