"""Sparse Gaussian elimination over the rationals.

Written by hand because flint's matrices are dense, and a basis has tens of thousands of rows with
about three entries each.
"""

import heapq
from collections import defaultdict

from flint import fmpq

Vector = dict[int, fmpq]


def solve_square(rows: list[Vector], right: list[fmpq]) -> Vector:
    """Solve one equation a row, for as many unknowns. Both arguments are used up.

    Raises `ZeroDivisionError` when the system is singular.
    """
    holders: defaultdict[int, set[int]] = defaultdict(set)
    for r, row in enumerate(rows):
        for unknown in row:
            holders[unknown].add(r)
    shortest = [(len(row), r) for r, row in enumerate(rows)]
    heapq.heapify(shortest)
    pivots: dict[int, int] = {}
    while shortest:
        length, r = heapq.heappop(shortest)
        row = rows[r]
        if r in pivots or length != len(row):
            continue
        if not row:
            raise ZeroDivisionError("the system is singular")
        pivots[r] = pivot = min(row, key=lambda unknown: len(holders[unknown]))
        for unknown in row:
            holders[unknown].discard(r)
        for k in holders.pop(pivot):
            other = rows[k]
            factor = other.pop(pivot) / row[pivot]
            right[k] -= factor * right[r]
            for unknown, entry in row.items():
                if unknown == pivot:
                    continue
                if value := other.get(unknown, 0) - factor * entry:
                    other[unknown] = value
                    holders[unknown].add(k)
                else:
                    del other[unknown]
                    holders[unknown].discard(k)
            heapq.heappush(shortest, (len(other), k))
    solution: Vector = {}
    for r, pivot in reversed(pivots.items()):
        leading, rest = rows[r].pop(pivot), right[r]
        for unknown, entry in rows[r].items():
            rest -= entry * solution[unknown]
        solution[pivot] = rest / leading
    return solution
