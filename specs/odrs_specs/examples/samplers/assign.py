"""Dependent rounding of a matrix, after Gandhi, Khuller, Parthasarathy and Srinivasan.

The fractional cells are the edges of a graph on the rows and the columns. Each step takes a cycle
or a maximal path, and moves its cells up and down in turn until one of them is whole. Only the two
ends of a path change their sums, and each of those has no other fractional cell.
"""

import math
from fractions import Fraction

from odrs import Chance

Cell = tuple[int, int]
Vertex = tuple[int, int]  # (0, a row) or (1, a column)


def round_matrix(matrix: list[list[float]], chance: Chance) -> list[list[int]]:
    """Each cell is rounded up with its fractional part as the probability."""
    x = {(i, j): _exact(value) for i, row in enumerate(matrix) for j, value in enumerate(row)}
    open_ = [cell for cell, value in x.items() if value.denominator > 1]
    while open_:
        walk = _cycle_or_path(open_)
        signs = {cell: (-1) ** k for k, cell in enumerate(walk)}
        up = min(-sign * x[cell] % 1 for cell, sign in signs.items())
        down = min(sign * x[cell] % 1 for cell, sign in signs.items())
        step = up if chance.coin(down / (up + down)) else -down
        for cell, sign in signs.items():
            x[cell] += sign * step
        open_ = [cell for cell in open_ if x[cell].denominator > 1]
    return [[math.floor(x[i, j]) for j in range(len(row))] for i, row in enumerate(matrix)]


def _exact(value: float) -> Fraction:
    """The simple fraction that a float stands for, so that sums that should be whole are."""
    exact = Fraction(value)
    simple = exact.limit_denominator(10**7)
    return simple if isinstance(value, float) and float(simple) == value else exact


def _cycle_or_path(cells: list[Cell]) -> list[Cell]:
    """Walk until a vertex repeats. After a dead end, walk back from it, so the path is maximal."""
    start: Vertex = (0, cells[0][0])
    for _ in range(2):
        vertices, walk = [start], list[Cell]()
        while True:
            side, k = vertices[-1]
            cell = next((c for c in cells if c[side] == k and c not in walk[-1:]), None)
            if cell is None:
                break
            walk.append(cell)
            if (vertex := (1 - side, cell[1 - side])) in vertices:
                return walk[vertices.index(vertex) :]
            vertices.append(vertex)
        start = vertices[-1]
    return walk
