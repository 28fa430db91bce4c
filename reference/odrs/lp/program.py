"""A linear program with named variables and rows, and its proved optimum."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from odrs.numbers import ZERO


class Row(NamedTuple):
    """The constraint Σ coefficient·variable ≤ bound."""

    coefficients: Mapping[Any, Fraction | int]
    bound: Fraction | int


@dataclass
class LinearProgram:
    """Maximise `objective` over non-negative variables, subject to `rows`.

    A variable or a row is named by any hashable value.
    """

    objective: dict[Any, Fraction | int] = field(default_factory=dict)
    rows: dict[Any, Row] = field(default_factory=dict)

    def variables(self) -> list[Hashable]:
        names = [name for row in self.rows.values() for name in row.coefficients]
        return list(dict.fromkeys([*self.objective, *names]))


@dataclass(frozen=True)
class Optimum:
    """A feasible `primal` and a feasible `dual`, both of this `value`. Zeros are left out.

    `pivots` counts the exact pivots that were needed after the floating-point search.
    """

    value: Fraction
    primal: Mapping[Any, Fraction]
    dual: Mapping[Any, Fraction]
    pivots: int = 0


def solve(program: LinearProgram, *, search: bool = True) -> Optimum:
    """The exact optimum. Without `search`, the exact simplex method does all the work.

    HiGHS only proposes bases. The primal and dual of each are solved again in rationals. If none
    has both feasible, exact pivots follow. Raises `ArithmeticError` if there is no optimum.
    """
    from odrs.lp.highs import search_basis
    from odrs.lp.simplex import Matrix, Simplex, to_fraction

    variables = program.variables()
    matrix = Matrix.of(program, variables)
    simplex = search_basis(matrix) if search else Simplex(matrix, None)
    simplex.optimise()
    primal = {v: to_fraction(x) for v, x in zip(variables, simplex.primal, strict=False) if x}
    prices = zip(program.rows, simplex.reduced[len(variables) :], strict=True)
    dual = {row: to_fraction(-d) for row, d in prices if d}
    value = sum((program.objective.get(v, 0) * x for v, x in primal.items()), ZERO)
    return Optimum(value, primal, dual, simplex.pivots)
