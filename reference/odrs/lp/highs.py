"""The floating-point search for a basis. Nothing that it returns is trusted."""

from collections.abc import Sequence, Set
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate

import highspy
from flint import fmpq

from odrs.lp.elimination import Vector
from odrs.lp.simplex import Matrix, Simplex

_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "threads": 1,
    "solver": "simplex",
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
}
_REFINEMENT_WORK = 5_000_000  # rounds times variables; a round gains about ten digits
_HUGE = 10**9
_INFINITY = highspy.kHighsInf
_BASIC, _AT_BOUND = highspy.HighsBasisStatus.kBasic, highspy.HighsBasisStatus.kLower


def _float(value: fmpq) -> float:
    """The nearest float, cut to a size that HiGHS takes."""
    return max(min(int(value.p), _HUGE * int(value.q)), -_HUGE * int(value.q)) / int(value.q)


def _run(solver: highspy.Highs) -> highspy.HighsStatus:
    """Solve in a thread of its own, which leaves this one free for Ctrl-C.

    HiGHS keeps a scheduler for each calling thread, fixed by its first solve, and refuses a later
    solve that asks for another number of threads. So ours must never meet the caller's.
    """

    def run() -> highspy.HighsStatus:
        try:
            return solver.run()
        finally:
            highspy.Highs.resetGlobalScheduler(False)  # this thread's

    solver.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as pool:
        try:
            return pool.submit(run).result()
        except BaseException:
            solver.cancelSolve()
            raise


def _search(
    costs: Sequence[float],
    least: Sequence[float],
    rows: Sequence[Vector],
    sides: tuple[list[float], list[float]],
    start: Set[int] | None = None,
) -> set[int] | None:
    """Maximise costs·z for z ≥ `least`, with rows·z between the `sides`. Rows follow columns."""
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(costs), len(rows)
    model.sense_, model.col_cost_ = highspy.ObjSense.kMaximize, list(costs)
    model.col_lower_, model.col_upper_ = list(least), [_INFINITY] * len(costs)
    model.row_lower_, model.row_upper_ = sides
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = list(accumulate(map(len, rows), initial=0))
    model.a_matrix_.index_ = [j for row in rows for j in row]
    model.a_matrix_.value_ = [_float(a) for row in rows for a in row.values()]
    solver = highspy.Highs()
    for name, value in _OPTIONS.items():
        solver.setOptionValue(name, value)
    solver.setOptionValue("simplex_iteration_limit", 20 * (len(costs) + len(rows)))
    solver.passModel(model)
    if start is not None:
        basis = highspy.HighsBasis()
        basis.col_status = [_BASIC if j in start else _AT_BOUND for j in range(len(costs))]
        basis.row_status = [_AT_BOUND] * len(rows)
        solver.setBasis(basis)
    if _run(solver) == highspy.HighsStatus.kError:
        return None
    basis = solver.getBasis()
    statuses = [*basis.col_status, *basis.row_status]
    return {j for j, status in enumerate(statuses) if status == _BASIC} if basis.valid else None


def propose_basis(matrix: Matrix) -> set[int] | None:
    """The basis that HiGHS ends on, numbered as in `Simplex`, or None if it has none."""
    if not (any(matrix.costs) and matrix.rows):
        return None
    largest = max(map(abs, matrix.costs))
    costs = [_float(c / largest) for c in matrix.costs]
    sides = [-_INFINITY] * len(matrix.rows), list(map(_float, matrix.bounds))
    return _search(costs, [0.0] * len(costs), matrix.rows, sides)


def refine_basis(matrix: Matrix, simplex: Simplex) -> set[int] | None:
    """Search again about a basis that is nearly right, with its errors magnified to size 1.

    This is the iterative refinement of Gleixner, Steffy and Wolter. Slacks become columns, since
    they now have costs.
    """
    n, m = len(matrix.costs), len(matrix.rows)
    shortfall, excess = -min(simplex.primal), max(simplex.reduced)
    primal_unit = shortfall if shortfall > 0 else fmpq(1)
    dual_unit = excess if excess > 0 else max(map(abs, matrix.costs))
    found = _search(
        [_float(d / dual_unit) for d in simplex.reduced],
        [_float(-x / primal_unit) for x in simplex.primal],
        [row | {n + r: fmpq(1)} for r, row in enumerate(matrix.rows)],
        ([0.0] * m, [0.0] * m),
        simplex.basis,
    )
    return found and {j if j < n + m else j - m for j in found}


def search_basis(matrix: Matrix, proposed: set[int] | None) -> Simplex:
    """Refine a basis until it is proved optimal, or the search goes in a circle."""
    simplex = Simplex(matrix, proposed)
    seen = {frozenset(simplex.basis)}
    rounds = min(_REFINEMENT_WORK // (1 + len(simplex.primal)), 1000)
    while simplex.errors and len(seen) <= rounds and any(matrix.costs) and matrix.rows:
        basis = refine_basis(matrix, simplex)
        if not basis or frozenset(basis) in seen:
            break
        seen.add(frozenset(basis))
        if (refined := Simplex(matrix, basis)).basis != basis:  # it was singular
            break
        simplex = refined
    return simplex
