"""Solve a linear program exactly. The solvers' libraries are loaded on first use."""

from odrs.lp.program import LinearProgram, Optimum
from odrs.numbers import ZERO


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
