"""A linear program with named variables and rows, and its proved optimum."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple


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
