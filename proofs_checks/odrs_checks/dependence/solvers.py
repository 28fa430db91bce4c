"""Numerical searches for the Gram matrix whose least eigenvalue is largest. They only propose.

Clarabel is fast, but its eight digits cannot identify a singular matrix's kernel unless the kernel
is very simple. No kept Python library solves semidefinite programs in high precision, so the second
solver is a plain barrier method on FLINT's matrices.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import clarabel
import numpy as np
from flint import arb, arb_mat, ctx, fmpq
from scipy import sparse

from odrs_checks.dependence.deadline import Deadline
from odrs_checks.dependence.gram import Family, Sparse, dense
from odrs_checks.dependence.roots import exact_value, from_flint

MAX_PRECISE_PARAMETERS = 120
_STAGES = (56, 112, 224, 448)  # bits of accuracy at which the precise solver reports
_MAX_STEPS = 400
_NEAR = ("Solved", "AlmostSolved", "InsufficientProgress")  # statuses of a point worth rounding


class Estimate(NamedTuple):
    """Parameters, as multiples of `units`, whose least eigenvalue is best to about `bits` bits."""

    multiples: list[Fraction]
    units: list[Fraction]
    bits: int

    @property
    def parameters(self) -> list[Fraction]:
        return [x * unit for x, unit in zip(self.multiples, self.units, strict=True)]

    def roundings(self) -> Iterator[list[Fraction]]:
        """Coarse ones first, since they give short certificates."""
        for steps in (2**8, 2**20, 2 ** (self.bits + 16)):
            rounded = [Fraction(round(x * steps), steps) for x in self.multiples]
            yield self._replace(multiples=rounded).parameters


def _scaled(family: Family) -> tuple[Sparse, list[Sparse], list[Fraction]]:
    """The active submatrices, with the diagonal and each direction scaled to about 1, and the
    units that the parameters then have."""
    origin = family.on_active(family.origin)
    diagonal = [origin[k, k] for k in range(len(family.active))]
    scales = [fmpq(2) ** (-_log2(entry) // 2) for entry in diagonal]

    def balanced(matrix: Sparse) -> Sparse:
        return {(a, b): value * scales[a] * scales[b] for (a, b), value in matrix.items()}

    directions = [balanced(family.on_active(direction)) for direction in family.directions]
    units = [fmpq(2) ** -max(map(_log2, direction.values())) for direction in directions]
    directions = [
        {place: value * unit for place, value in direction.items()}
        for direction, unit in zip(directions, units, strict=True)
    ]
    return balanced(origin), directions, [from_flint(unit) for unit in units]


def _log2(value: Any) -> int:
    return int(value.p.bit_length() - value.q.bit_length())


def in_doubles(family: Family, deadline: Deadline) -> Iterator[Estimate]:
    """One estimate, or none if Clarabel gives up or the least eigenvalue is plainly negative."""
    origin, directions, units = _scaled(family)
    if max(map(_log2, origin.values())) > 40:  # hopeless in double precision
        return
    size = len(family.active)
    columns = np.zeros((size * (size + 1) // 2, len(directions) + 2))
    for k, matrix in enumerate([*directions, {(a, a): -1 for a in range(size)}, origin]):
        for (a, b), value in matrix.items():
            columns[b * (b + 1) // 2 + a, k] = float(value) * (1 if a == b else math.sqrt(2))
    count = len(directions) + 1
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, deadline.left(), 1
    settings.chordal_decomposition_enable = False
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((count, count)),
        -np.eye(count)[-1],
        sparse.csc_matrix(-columns[:, :-1]),
        columns[:, -1].copy(),
        [clarabel.PSDTriangleConeT(size)],
        settings,
    ).solve()
    deadline.check()
    if str(solution.status) not in _NEAR:
        return
    *multiples, least = solution.x
    if np.isfinite(solution.x).all() and least > -1e-6:
        yield Estimate([Fraction(x) for x in multiples], units, 28)


def in_high_precision(family: Family, deadline: Deadline) -> Iterator[Estimate]:
    """Ever better estimates, until the least eigenvalue proves to be negative."""
    if len(family.directions) > MAX_PRECISE_PARAMETERS or not any(in_doubles(family, deadline)):
        return
    origin, directions, units = _scaled(family)
    path = _CentralPath(origin, directions, len(family.active))
    for bits in _STAGES:
        with ctx.workprec(3 * bits + 64):
            if not path.follow(arb(2) ** -bits, deadline):
                return
            multiples = [exact_value(x) for x in path.point.entries()[:-1]]
        yield Estimate(multiples, units, bits)


class _CentralPath:
    """Maximises λ/μ + log det(G(t) − λ·I) over the point (t, λ), for ever smaller μ."""

    def __init__(self, origin: Sparse, directions: list[Sparse], size: int) -> None:
        self._size, self._origin = size, dense(origin, size)
        self._moves = [dense(m, size) for m in [*directions, {(a, a): -1 for a in range(size)}]]
        start = size * 2 ** (max(map(_log2, origin.values())) + 2)
        self.point = arb_mat([[0]] * len(directions) + [[-start]])
        self._mu, self._shrink, self._steps = arb(start), arb(1) / 8, 0

    def follow(self, target: Any, deadline: Deadline) -> bool:
        """Go on until μ ≤ `target` or λ > 0. False if the best λ is negative, or on a stall."""
        moves = [arb_mat(move) for move in self._moves]
        stacked = arb_mat([move.entries() for move in moves])
        while self._steps < _MAX_STEPS:
            deadline.check()
            self._steps += 1
            try:
                newton, tangent, decrement = self._newton(moves, stacked)
            except ZeroDivisionError:
                return False
            least = self.point[len(moves) - 1, 0]
            if decrement > 0.1:
                self._advance(newton, decrement, stacked)
            elif least + 2 * self._size * self._mu < 0:
                return False
            elif least > 0 or self._mu <= target:
                return True
            else:
                self._predict(newton, tangent, target, stacked)
        return False

    def _slack(self, point: Any, stacked: Any) -> Any:
        change = arb_mat(self._size, self._size, (point.transpose() * stacked).entries())
        return (arb_mat(self._origin) + change).mid()

    def _newton(self, moves: list[Any], stacked: Any) -> tuple[Any, Any, Any]:
        """Newton's step, the path's tangent towards μ = 0, and Newton's decrement."""
        slack = self._slack(self.point, stacked)
        inverse = slack.solve(-moves[-1], algorithm="approx")
        sandwiches = arb_mat([(inverse * move * inverse).entries() for move in moves])
        hessian = (sandwiches * stacked.transpose()).mid()
        pull = arb_mat([[0]] * (len(moves) - 1) + [[1 / self._mu]])
        gradient = (stacked * arb_mat(self._size**2, 1, inverse.entries()) + pull).mid()
        sides = arb_mat([gradient.entries(), pull.entries()]).transpose()
        solutions = hessian.solve(sides, algorithm="approx").transpose().tolist()
        newton, tangent = (arb_mat(len(moves), 1, entries) for entries in solutions)
        return newton, tangent, abs((gradient.transpose() * newton)[0, 0].mid()).sqrt().mid()

    def _advance(self, newton: Any, decrement: Any, stacked: Any) -> None:
        """The damped step always stays inside. Take a longer one while there is room to spare."""
        length = 1 / (1 + decrement)
        while 2 * length < 1 and self._inside(self.point + newton * 3 * length, stacked):
            length *= 2
        self.point = (self.point + newton * length).mid()

    def _predict(self, newton: Any, tangent: Any, target: Any, stacked: Any) -> None:
        """Shrink μ by as much as the tangent allows, with a margin."""
        shrink = max((self._shrink / 16).mid(), (target / self._mu / 2).mid())
        centre = self.point + newton
        while shrink < 0.5 and not self._inside(centre + tangent * (1 - shrink / 2), stacked):
            shrink *= 2
        self.point = (centre + tangent * (1 - shrink)).mid()
        self._mu, self._shrink = (self._mu * shrink).mid(), shrink

    def _inside(self, point: Any, stacked: Any) -> bool:
        """Whether the slack is positive definite: its characteristic polynomial alternates."""
        return all(c > 0 for c in (-self._slack(point, stacked)).charpoly().coeffs())
