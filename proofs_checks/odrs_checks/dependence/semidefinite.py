"""Turn approximate Gram matrices into exact ones, by rounding and facial reduction.

Rounding works when some Gram matrix is positive definite. When the polynomial has real zeros all
are singular, and rounding destroys them. A rational one then has its rows among the integer
vectors orthogonal to the approximate kernel. LLL finds those, and the search repeats on them.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, TypeAlias

from flint import arb, arb_mat, ctx, fmpq_mat, fmpz_mat

from odrs_checks.dependence.deadline import Deadline
from odrs_checks.dependence.gram import Family
from odrs_checks.dependence.rayleigh import Square
from odrs_checks.dependence.roots import exact_value
from odrs_checks.dependence.solvers import Estimate

Solver: TypeAlias = Callable[[Family, Deadline], Iterator[Estimate]]


def solved(family: Family, solver: Solver, deadline: Deadline) -> list[Square] | None:
    """Squares from a semidefinite member of the family, if the solver leads to one."""
    if not family.directions:
        return family.squares([], deadline)
    for estimate in solver(family, deadline):
        for parameters in estimate.roundings():
            if (squares := family.squares(parameters, deadline)) is not None:
                return squares
        face = _rational_face(family, estimate, deadline)
        if face and (squares := solved(face, solver, deadline)) is not None:
            return squares
    return None


def _rational_face(family: Family, estimate: Estimate, deadline: Deadline) -> Family | None:
    size = len(family.active)
    with ctx.workprec(4 * estimate.bits + 64):
        matrix = family.matrix(estimate.parameters)
        rows = [[arb(matrix[a, b]) for b in family.active] for a in family.active]
        kernel = _kernel(rows, arb(2) ** (-2 * estimate.bits // 5))
    if not kernel:
        return None
    weight = 2 ** (estimate.bits // 2)
    lattice = [
        [int(a == b) for b in range(size)] + [round(weight * vector[a]) for vector in kernel]
        for a in range(size)
    ]
    short = [row[:size] for row in fmpz_mat(lattice).lll().tolist()]
    for rank in range(size - len(kernel), 0, -1):  # a wrong guess is all but surely inconsistent
        if face := family.face(fmpq_mat(short[:rank]), deadline):
            return face
    return None


def _kernel(rows: list[list[Any]], tolerance: Any) -> list[list[Fraction]]:
    """Eliminate on the relatively largest diagonal entry until the rest is negligible."""
    size = len(rows)
    matrix = arb_mat(rows)
    vectors = arb_mat([[int(a == b) for b in range(size)] for a in range(size)])
    left = list(range(size))
    while left:
        ratio, k = max(((matrix[a, a] / rows[a][a]).mid(), a) for a in left)
        if ratio < tolerance:
            break
        left.remove(k)
        multiples = arb_mat([[matrix[a, k] / matrix[k, k]] for a in range(size)])
        matrix, vectors = (
            (m - multiples * arb_mat([[m[k, b] for b in range(size)]])).mid()
            for m in (matrix, vectors)
        )
    kernel = [[exact_value(vectors[a, b]) for b in range(size)] for a in left]
    return [[x / max(map(abs, vector)) for x in vector] for vector in kernel]
