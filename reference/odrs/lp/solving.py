"""Solve a linear program exactly. The solvers' libraries are loaded on first use."""

from collections.abc import Callable, Hashable

from odrs.lp.program import LinearProgram, Optimum


def solve(
    program: LinearProgram,
    *,
    search: bool = True,
    foresee: Callable[[set[Hashable]], None] = lambda _: None,
) -> Optimum:
    """The exact optimum. Without `search`, the exact simplex method does all the work.

    HiGHS only proposes bases. The primal and dual of each are solved again in rationals. If none
    has both feasible, exact pivots follow. Raises `ArithmeticError` if there is no optimum.

    `foresee` is given the variables of the first basis, before any exact work.
    """
    from flint import fmpq

    from odrs.lp.highs import propose_basis, search_basis
    from odrs.lp.simplex import Matrix, Simplex, to_fraction

    variables = program.variables()
    matrix = Matrix.of(program, variables)
    basis = propose_basis(matrix) if search else None
    foresee({v for j, v in enumerate(variables) if j in (basis or ())})
    simplex = search_basis(matrix, basis) if search else Simplex(matrix, None)
    simplex.optimise()
    primal = {v: to_fraction(x) for v, x in zip(variables, simplex.primal, strict=False) if x}
    prices = zip(program.rows, simplex.reduced[len(variables) :], strict=True)
    dual = {row: to_fraction(-d) for row, d in prices if d}
    terms = (c * x for c, x in zip(matrix.costs, simplex.primal, strict=False))
    return Optimum(to_fraction(sum(terms, fmpq(0))), primal, dual, simplex.pivots)
