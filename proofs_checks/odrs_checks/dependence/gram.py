"""The Gram matrices of a polynomial of degree at most two in each variable, exactly.

For the vector m of monomials, p = mᵀ·G·m on an affine family of symmetric matrices G. Whatever
parameters a numerical search proposes, the identity is exact; only G ⪰ 0 remains to be decided.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpq_mat

from odrs.numbers import over_one_denominator
from odrs_checks.dependence.deadline import Deadline
from odrs_checks.dependence.rayleigh import Square
from odrs_checks.dependence.roots import from_flint, to_flint

MAX_MONOMIALS = 40

Sparse: TypeAlias = dict[tuple[int, int], Any]
"""A symmetric matrix: FLINT rationals by (row, column), with row ≤ column."""


class Family(NamedTuple):
    """The matrices `origin` + Σ t_k·`directions[k]`, over the monomials in `basis`.

    Each is positive semidefinite if its submatrix on the `active` rows is, since the family has a
    common kernel that determines the other rows.
    """

    basis: list[int]
    origin: Sparse
    directions: list[Sparse]
    active: list[int]

    def matrix(self, parameters: Sequence[Fraction]) -> Any:
        return dense(self._combined(self.origin, map(to_flint, parameters)), len(self.basis))

    def _combined(self, start: Sparse, parameters: Any) -> Sparse:
        entries = dict(start)
        for t, direction in zip(parameters, self.directions, strict=True):
            for place, value in direction.items() if t else ():
                entries[place] = entries.get(place, 0) + t * value
        return entries

    def squares(self, parameters: Sequence[Fraction], deadline: Deadline) -> list[Square] | None:
        """Complete the square a row at a time. None if the matrix is not semidefinite."""
        rest, found = self.matrix(parameters), []
        for k in deadline.each(range(len(self.basis))):
            row = [rest[k, column] for column in range(len(self.basis))]
            if row[k] > 0:
                vector = fmpq_mat([row]) / row[k]
                rest -= vector.transpose() * vector * row[k]
                numerators, unit = over_one_denominator(map(from_flint, vector.entries()))
                root = {mask: c for mask, c in zip(self.basis, numerators, strict=True) if c}
                found.append(Square(from_flint(row[k]) / unit**2, root))
            elif any(row):
                return None
        return found

    def face(self, span: Any, deadline: Deadline) -> "Family | None":
        """The matrices whose active submatrix has its rows in `span`, if there are any."""
        echelon, rank = span.rref()
        pivots = _pivots(echelon, rank)
        members = [*self.directions, self.origin]
        kernel, nullity = span.numer_denom()[0].nullspace()
        kernel = fmpq_mat([row[:nullity] for row in kernel.tolist()])
        products = [(self.submatrix(m) * kernel).entries() for m in deadline.each(members)]
        system, equations = fmpq_mat(products).transpose().rref()
        bound = _pivots(system, equations)
        if len(self.directions) in bound:
            return None

        def solution(free: int) -> list[Any]:
            parameters = [fmpq(k == free) for k in range(len(self.directions))]
            for row, k in enumerate(bound):
                parameters[k] = -system[row, free]
            return parameters

        free = [k for k in range(len(self.directions)) if k not in bound]
        return Family(
            self.basis,
            self._combined(self.origin, solution(len(self.directions))),
            [self._combined({}, solution(k)) for k in deadline.each(free)],
            [self.active[k] for k in pivots],
        )

    def on_active(self, matrix: Sparse) -> Sparse:
        """A member's entries on the active rows, renumbered."""
        position = {row: k for k, row in enumerate(self.active)}
        return {
            (position[a], position[b]): value
            for (a, b), value in matrix.items()
            if value and a in position and b in position
        }

    def submatrix(self, matrix: Sparse) -> Any:
        return dense(self.on_active(matrix), len(self.active))


def dense(entries: Sparse, size: int) -> Any:
    matrix = fmpq_mat(size, size)
    for (a, b), value in entries.items():
        matrix[a, b] = matrix[b, a] = value
    return matrix


def _pivots(echelon: Any, rank: int) -> list[int]:
    return [next(k for k in range(echelon.ncols()) if echelon[row, k]) for row in range(rank)]


def gram_family(terms: Mapping[tuple[int, int], int]) -> Family | None:
    """All Gram matrices of a polynomial, given by (mask of squared variables, mask of all).

    None if plainly none is semidefinite, or if they are too large. A monomial's square arises in
    one way only, so the diagonal is fixed, and only monomials with a positive square can occur.
    """
    basis = sorted(mask for (squared, mask), c in terms.items() if squared == mask and c > 0)
    if not 0 < len(basis) <= MAX_MONOMIALS:
        return None
    places: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for a, b in combinations_with_replacement(range(len(basis)), 2):
        places.setdefault((basis[a] & basis[b], basis[a] | basis[b]), []).append((a, b))
    if not terms.keys() <= places.keys():
        return None
    origin, directions = {}, []
    for monomial, (first, *others) in places.items():
        origin[first] = fmpq(terms.get(monomial, 0), 1 if first[0] == first[1] else 2)
        directions += [{first: fmpq(-1), other: fmpq(1)} for other in others]
    return Family(basis, origin, directions, list(range(len(basis))))
