"""Factored probabilities and linear conditions, as text, LaTeX or sympy.

Text and LaTeX are written by hand: sympy's printers turn 1 - x into -x + 1, and would take
longer than the enumeration.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from odrs_checks.symbolic.algebra import Linear
from odrs_checks.symbolic.solver import Condition


class Style(NamedTuple):
    """Templates for `str.format`."""

    variable: str
    times: str
    power: str
    equals: str


TEXT = Style("x{}", "*", "{}**{}", "==")
LATEX = Style("x_{{{}}}", " ", "{}^{{{}}}", "=")


@lru_cache(maxsize=4096)
def _written(form: Linear, style: Style) -> str:
    """The positive terms come first."""
    terms = [(k, style.variable.format(i)) for i, k in enumerate(form.slopes)]
    terms.insert(len(terms) if form.constant < 0 else 0, (form.constant, ""))
    text = ""
    for k, name in sorted((term for term in terms if term[0]), key=lambda term: term[0] < 0):
        term = name if name and abs(k) == 1 else f"{abs(k)}{name and style.times}{name}"
        text += f" {'-' if k < 0 else '+'} {term}"
    return text.removeprefix(" + ").strip() or "0"


@lru_cache(maxsize=4096)
def _expression(form: Linear) -> Any:
    import sympy

    return sympy.Add(form.constant, *(k * symbol(i) for i, k in enumerate(form.slopes)))


def symbol(i: int) -> Any:
    """Element `i`'s value in sympy. It has no assumptions, so `Symbol("x0")` is the same."""
    import sympy

    return sympy.Symbol(f"x{i}")


class Formula(NamedTuple):
    """A coefficient times powers of linear forms, each of which is positive in the cell."""

    coefficient: Fraction
    powers: tuple[tuple[Linear, int], ...]

    def write(self, style: Style) -> str:
        above = [(form, k) for form, k in self.powers if k > 0]
        below = [(form, -k) for form, k in self.powers if k < 0]
        top = _factors(self.coefficient.numerator, above, style) or ["1"]
        bottom = _factors(self.coefficient.denominator, below, style)
        if not bottom:
            return _bare(top, style)
        if style is LATEX:
            return rf"\frac{{{_bare(top, style)}}}{{{_bare(bottom, style)}}}"
        return "*".join(top) + "/" + (f"({'*'.join(bottom)})" if bottom[1:] else bottom[0])

    def to_sympy(self) -> Any:
        import sympy

        factors = (_expression(form) ** k for form, k in self.powers)
        return sympy.Mul(sympy.Rational(*self.coefficient.as_integer_ratio()), *factors)


def _factors(constant: int, powers: Iterable[tuple[Linear, int]], style: Style) -> list[str]:
    factors = [str(constant)] * (constant != 1)
    for form, k in powers:
        text = _written(form, style)
        text = f"({text})" if " " in text else text
        factors.append(text if k == 1 else style.power.format(text, k))
    return factors


def _bare(factors: list[str], style: Style) -> str:
    """A product, without brackets around a lone sum."""
    if len(factors) == 1 and factors[0].endswith(")"):
        return factors[0][1:-1]
    return style.times.join(factors)


def write_condition(condition: Condition, style: Style) -> str:
    (constant, slopes), relation = condition
    relation = style.equals if relation == "==" else relation
    return f"{_written(Linear(0, slopes), style)} {relation} {-constant}"


def condition_to_sympy(condition: Condition) -> Any:
    import sympy

    (constant, slopes), relation = condition
    return sympy.Rel(_expression(Linear(0, slopes)), -constant, relation)


@lru_cache(maxsize=4096)
def reading_order(power: tuple[Linear, int]) -> tuple[int, int, Linear]:
    """Factors go by their last variable, and short ones first."""
    used = [i for i, slope in enumerate(power[0].slopes) if slope]
    return used[-1], len(used), power[0]
