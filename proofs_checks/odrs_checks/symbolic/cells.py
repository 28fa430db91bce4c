"""Run a function on all real inputs at once, splitting the space at each comparison.

A cell is a set of strict linear inequalities and of equations. An equation is solved for one
variable and the run starts again without it, so inside a run two numbers are either the same
function or differ at every point of the cell.
"""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeVar

from flint import fmpq_mpoly

from odrs_checks.symbolic.algebra import Algebra, Factor, Linear, Real, Symbolic
from odrs_checks.symbolic.solver import Condition, Point, Solver, UndecidedError

T = TypeVar("T")

MAX_CONDITIONS = 500  # stops a loop that would split one cell for ever
_RELATIONS = {-1: "<", 0: "==", 1: ">"}


class Outside(BaseException):
    """The run leaves this cell. Not an `Exception`, so the code under proof cannot catch it."""


def assume(condition: bool) -> None:
    """Leave out the inputs that do not meet `condition`."""
    if not condition:
        raise Outside


@dataclass
class Cell:
    """`values` gives each variable in terms of those that no equation has removed."""

    values: tuple[fmpq_mpoly, ...]
    point: Point
    conditions: tuple[Condition, ...] = ()
    signs: dict[Factor, int] = field(default_factory=dict)


def _sign(value: Fraction) -> int:
    return (value > 0) - (value < 0)


def linear_form(factor: Factor) -> Linear:
    if factor.linear is None:
        raise UndecidedError(f"the sign of {factor.polynomial} is not a linear question")
    return factor.linear


class Explorer(Algebra):
    """The cells of one function.

    Without `boundary`, cells of lower dimension are left out. With `at`, only the cell that holds
    this point is visited.
    """

    def __init__(
        self,
        names: Sequence[str],
        integers: Collection[str] = (),
        *,
        boundary: bool = True,
        at: Point | None = None,
    ) -> None:
        super().__init__(names)
        self._solver = Solver(names, integers)
        self._integers = [i for i, name in enumerate(names) if name in integers]
        self._boundary, self._follow = boundary, at is not None
        self._cell = Cell(self.ring.gens(), at or (Fraction(0),) * len(names))
        self._pending = [self._cell]
        self._number_signs: dict[int, int] = {}
        self._floors: dict[int, Real] = {}

    def run(self, function: Callable[..., T]) -> Iterator[tuple[Cell, T]]:
        """Yield each cell that `function` does not `assume` away, with its result there. Once."""
        try:
            while self._pending:
                self._cell = self._pending.pop()
                self._number_signs, self._floors = {}, {}
                self._solver.restart(self._cell.conditions)
                try:
                    result = function(*(self.number(self.factored(v)) for v in self._cell.values))
                except Outside:
                    continue
                yield self._cell, result
        finally:
            del self._solver  # z3 holds 17 MB for it, and our numbers keep this object in a cycle

    def sign(self, number: Symbolic) -> int:
        sign = self._number_signs.get(number.serial)
        if sign is None:
            sign = _sign(number.product.coefficient)
            for factor, k in sorted(number.product.powers, key=lambda p: linear_form(p[0])):
                sign *= self.factor_sign(factor) ** abs(k)
            self._number_signs[number.serial] = sign
        return sign

    def factor_sign(self, factor: Factor) -> int:
        """The sign of `factor`. Where it has several, the run goes on in one part of the cell."""
        if factor not in self._cell.signs:
            form = linear_form(factor)
            sign = _sign(form.at(self._cell.point))
            if not sign or self._solver.allows(Condition(form.times(sign), "<=")):
                sign = self._split(factor, sign)
            self._cell.signs[factor] = sign
        return self._cell.signs[factor]

    def _split(self, factor: Factor, here: int) -> int:
        if len(self._cell.conditions) >= MAX_CONDITIONS:
            raise UndecidedError(f"one cell has over {MAX_CONDITIONS:,} conditions")
        parts = {}
        for sign in [here] if self._follow else [-1, 1, 0] if self._boundary else [-1, 1]:
            condition = Condition(linear_form(factor), _RELATIONS[sign])
            point = self._cell.point if sign == here else self._solver.find(condition)
            if point is not None:
                conditions = (*self._cell.conditions, condition)
                parts[sign] = replace(self._cell, point=point, conditions=conditions)
                parts[sign].signs = self._cell.signs | {factor: sign}
        if 0 in parts:
            parts[0].values, parts[0].signs = self._solved(factor), {}
        first = next((sign for sign in parts if sign), None)
        self._pending += [parts[sign] for sign in sorted(parts, reverse=True) if sign != first]
        if first is None:
            raise Outside
        self._cell = parts[first]
        self._solver.require(self._cell.conditions[-1])
        return first

    def _solved(self, factor: Factor) -> tuple[fmpq_mpoly, ...]:
        """The variables, once `factor = 0` has removed its last one, a real one if possible."""
        slopes = linear_form(factor).slopes
        _, i = max((i not in self._integers, i) for i, slope in enumerate(slopes) if slope)
        variables = list(self.ring.gens())
        variables[i] -= factor.polynomial / slopes[i]
        return tuple(value.compose(*variables) for value in self._cell.values)

    def floor(self, number: Symbolic) -> Real:
        if number.serial not in self._floors:
            whole = self._integer_part(number)
            rest = number - whole
            floor = math.floor(self._value(rest))  # a guess, which the comparisons then prove
            while rest < floor:
                floor -= 1
            while rest >= floor + 1:
                floor += 1
            self._floors[number.serial] = whole + floor
        return self._floors[number.serial]

    def _integer_part(self, number: Symbolic) -> Real:
        """The whole multiples of integer variables in a linear `number`."""
        coefficient, powers = number.product
        whole = self.ring.constant(0)
        for factor, k in powers:
            if len(powers) == k == 1:
                for i in self._integers:
                    whole += int(coefficient * linear_form(factor).slopes[i]) * self.ring.gen(i)
        return self.number(self.factored(whole))

    def _value(self, number: Real) -> Fraction:
        if not isinstance(number, Symbolic):
            return Fraction(number)
        values = (linear_form(f).at(self._cell.point) ** k for f, k in number.product.powers)
        return math.prod(values, start=number.product.coefficient)
