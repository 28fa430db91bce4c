"""The simplex method in rationals, from any basis.

Written by hand because sympy's exact solver takes neither a sparse matrix nor a starting basis.
Variable n + r is the slack of row r. Bland's rule takes over in a stall, so no phase cycles.
"""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from odrs.errors import TooLargeError
from odrs.lp.elimination import Vector, solve_square
from odrs.lp.program import LinearProgram
from odrs.numbers import in_lowest_terms

MAX_PIVOT_WORK = 10_000_000  # pivots times entries of the matrix
_PATIENCE = 30
_ZERO, _ONE = fmpq(0), fmpq(1)


def to_fraction(value: fmpq) -> Fraction:
    return in_lowest_terms(int(value.p), int(value.q))


def _exact(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


class Matrix(NamedTuple):
    """A program by number: maximise costs·x subject to rows·x ≤ bounds."""

    costs: list[fmpq]
    rows: list[Vector]
    bounds: list[fmpq]

    @classmethod
    def of(cls, program: LinearProgram, variables: Sequence[Hashable]) -> "Matrix":
        number = {name: j for j, name in enumerate(variables)}
        return cls(
            [_exact(program.objective.get(name, 0)) for name in variables],
            [
                {number[name]: _exact(a) for name, a in row.coefficients.items() if a}
                for row in program.rows.values()
            ],
            [_exact(row.bound) for row in program.rows.values()],
        )


class Simplex:
    """A basis, with its exact `primal` values and `reduced` costs, slacks last."""

    def __init__(self, matrix: Matrix, basis: set[int] | None) -> None:
        self._rows, self._bounds, self._n = matrix.rows, matrix.bounds, len(matrix.costs)
        self._costs = matrix.costs + [_ZERO] * len(matrix.rows)
        self._columns: list[Vector] = [{} for _ in matrix.costs]
        for r, row in enumerate(matrix.rows):
            for j, a in row.items():
                self._columns[j][r] = a
        self._columns += [{r: _ONE} for r in range(len(matrix.rows))]
        self._entries = sum(map(len, self._columns))
        self.pivots = 0
        slacks = set(range(self._n, len(self._costs)))
        self.basis = basis if basis and len(basis) == len(slacks) else slacks
        try:
            self.primal = self._express(dict(enumerate(self._bounds)))
        except ZeroDivisionError:
            self.basis = slacks
            self.primal = self._express(dict(enumerate(self._bounds)))
        self.reduced = self._reduce(self._costs)

    @property
    def errors(self) -> int:
        """How many values are negative or reduced costs positive. None is a proof of optimality."""
        return sum(x < 0 for x in self.primal) + sum(d > 0 for d in self.reduced)

    def _express(self, column: Mapping[int, fmpq]) -> list[fmpq]:
        """The combination of the basis that gives `column`."""
        n, basis = self._n, self.basis
        tight = [r for r in range(len(self._rows)) if n + r not in basis]
        solution = solve_square(
            [{j: a for j, a in self._rows[r].items() if j in basis} for r in tight],
            [column.get(r, _ZERO) for r in tight],
        )
        values = [_ZERO] * n + [column.get(r, _ZERO) for r in range(len(self._rows))]
        for j, value in solution.items():
            if value:
                values[j] = value
                for r, a in self._columns[j].items():
                    values[n + r] -= a * value
        return values

    def _reduce(self, costs: Sequence[fmpq]) -> list[fmpq]:
        """`costs` less the combination of rows that clears them on the basis."""
        n, basis = self._n, self.basis
        reduced = list(costs)

        def subtract(multipliers: Mapping[int, fmpq]) -> None:
            for r, y in multipliers.items():
                if y:
                    reduced[n + r] -= y
                    for j, a in self._rows[r].items():
                        reduced[j] -= a * y

        subtract({j - n: costs[j] for j in basis if j >= n})
        basic = [j for j in range(n) if j in basis]
        system = [{r: a for r, a in self._columns[j].items() if n + r not in basis} for j in basic]
        subtract(solve_square(system, [reduced[j] for j in basic]))
        return reduced

    def _pivot(self, entering: int, leaving: int, direction: Sequence[fmpq]) -> None:
        self.pivots += 1
        if self.pivots * self._entries > MAX_PIVOT_WORK:
            raise TooLargeError(
                f"the linear program is not solved after {self.pivots:,} exact pivots; "
                "numbers of very different sizes are the usual cause"
            )
        if step := self.primal[leaving] / direction[leaving]:
            self.primal = [x - step * d for x, d in zip(self.primal, direction, strict=True)]
            self.primal[entering] = step
        self.basis = self.basis - {leaving} | {entering}

    def _make_feasible(self) -> None:
        """The dual method, on costs lowered until this basis is optimal for them."""
        reduced, stalled = [min(d, _ZERO) for d in self.reduced], 0
        while (leaving := _choose([-x for x in self.primal], stalled)) is not None:
            row = self._reduce([_ONE if j == leaving else _ZERO for j in range(len(reduced))])
            ratios = [(-reduced[j] / a, j) for j, a in enumerate(row) if a > 0]
            if not ratios:
                raise ArithmeticError("the linear program is infeasible")
            step, entering = min(ratios)
            reduced = [d + step * a for d, a in zip(reduced, row, strict=True)]
            reduced[leaving], stalled = -step, 0 if step else stalled + 1
            self._pivot(entering, leaving, self._express(self._columns[entering]))
        self.reduced = self._reduce(self._costs)

    def optimise(self) -> None:
        """Pivot until there are no `errors`."""
        if any(x < 0 for x in self.primal):
            self._make_feasible()
        stalled = 0
        while (entering := _choose(self.reduced, stalled)) is not None:
            direction = self._express(self._columns[entering])
            ratios = [(self.primal[j] / a, j) for j, a in enumerate(direction) if a > 0]
            if not ratios:
                raise ArithmeticError("the linear program is unbounded")
            step, leaving = min(ratios)
            self._pivot(entering, leaving, direction)
            self.reduced, stalled = self._reduce(self._costs), 0 if step else stalled + 1


def _choose(violations: Sequence[fmpq], stalled: int) -> int | None:
    """The largest positive entry or, after many pivots without progress, the first."""
    violated = [j for j, violation in enumerate(violations) if violation > 0]
    if stalled > _PATIENCE:
        return min(violated, default=None)
    return max(violated, key=violations.__getitem__, default=None)
