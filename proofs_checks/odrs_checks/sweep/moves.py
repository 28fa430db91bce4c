"""The search's moves: local changes to a matrix of numerators, a row an arrival.

The moves know the constraints of a fractional matching, and nothing about any scheme.
"""

import random
from collections.abc import Sequence
from typing import Any, TypeAlias, TypeVar

from odrs_checks.sweep.grids import MatchingGrid

Matrix: TypeAlias = list[list[int]]
T = TypeVar("T")


class Mover:
    """Makes random matrices of a grid. One seed gives one sequence, in every Python."""

    def __init__(self, grid: MatchingGrid, seed: int) -> None:
        self.uniform = random.Random(seed).random
        self._grid, self._unit = grid, grid.denominator
        self._full = grid.denominator * grid.capacity

    def _below(self, bound: int) -> int:
        return int(self.uniform() * bound)

    def _choice(self, options: Sequence[T]) -> T:
        return options[self._below(len(options))]

    def _amount(self, most: int) -> int:
        """From 1 to `most`, with small amounts the likelier."""
        return 1 + int(self.uniform() * self.uniform() * most)

    def _edge(self, rows: Matrix) -> tuple[int, int]:
        """An edge, half of the time of the last arrival: a climb keeps the worst one last."""
        t = len(rows) - 1 if self.uniform() < 0.5 else self._below(len(rows))
        return t, self._choice([i for i, k in enumerate(rows[t]) if k])

    def start(self) -> Matrix:
        """Two arrivals and two nodes, if the grid has them, with random edges."""
        rows = [[0] * min(self._grid.nodes, 2) for _ in range(min(self._grid.arrivals, 2))]
        for t, row in enumerate(rows):
            for i in range(len(row)):
                self._raise(rows, t, i, self._amount(self._unit))
        return without_isolated(rows)

    def neighbour(self, rows: Matrix, nodes: int) -> Matrix:
        """`rows` after a few moves, with at most `nodes` columns. It may be `rows` again."""
        moves = [self._shift, self._level, self._fill, self._split] * 2
        moves += [self._swap, self._add, self._drop, self._detach]
        for _ in range(self._choice((1, 1, 2, 3))):
            changed = [list(row) for row in rows]
            self._choice(moves)(changed)
            if self.uniform() < 0.6:
                self._top_up(changed)
            changed = without_isolated(changed)
            if changed and len(changed) <= self._grid.arrivals and len(changed[0]) <= nodes:
                rows = changed
        return rows

    def _raise(self, rows: Matrix, t: int, i: int, amount: int) -> None:
        """Add to an edge, and take what no longer fits from other edges at its two ends."""
        rows[t][i] = min(rows[t][i] + amount, self._unit)
        while (excess := sum(row[i] for row in rows) - self._full) > 0:
            row = self._choice([row for s, row in enumerate(rows) if s != t and row[i]])
            row[i] -= min(excess, row[i])
        while (excess := sum(rows[t]) - self._unit) > 0:
            j = self._choice([j for j, k in enumerate(rows[t]) if j != i and k])
            rows[t][j] -= min(excess, rows[t][j])

    def _top_up(self, rows: Matrix) -> None:
        """Fill the nodes that are nearly full, through their edges that have room."""
        nearly = self._full * (1 - self.uniform() / 2)
        for i, load in enumerate([sum(column) for column in zip(*rows, strict=True)]):
            spare = self._full - load if load >= nearly else 0
            for row in rows:
                gain = min(self._unit - sum(row), spare) if row[i] else 0
                row[i], spare = row[i] + gain, spare - gain

    def _shift(self, rows: Matrix) -> None:
        """Raise an edge."""
        t, i = self._edge(rows)
        self._raise(rows, t, i, self._amount(rows[t][i]))

    def _level(self, rows: Matrix) -> None:
        """Bring some edges of one arrival to their mean."""
        t, i = self._edge(rows)
        chosen = [j for j, k in enumerate(rows[t]) if j == i or (k and self.uniform() < 0.7)]
        total = sum(rows[t][j] for j in chosen)
        for j in chosen:
            rows[t][j] = 0
        for k, j in enumerate(chosen):
            self._raise(rows, t, j, (total + k) // len(chosen))

    def _fill(self, rows: Matrix) -> None:
        """Give a node's spare capacity, or some of it, to an arrival, which may be new."""
        i, t = self._below(len(rows[0])), self._below(len(rows))
        spare = self._full - sum(row[i] for row in rows)
        if self.uniform() < 0.5:
            rows.insert(t, [0] * len(rows[0]))
        self._raise(rows, t, i, spare if self.uniform() < 0.7 else self._below(spare + 1))

    def _split(self, rows: Matrix) -> None:
        """Share an edge with a new node. Half of the time it copies the old node's past."""
        t, i = self._edge(rows)
        share = self._below(rows[t][i] + 1)
        for row in rows:
            row.insert(i + 1, 0)
        rows[t][i : i + 2] = rows[t][i] - share, share
        if self.uniform() < 0.5:
            for s in reversed(range(t)):
                rows.insert(s, [rows[s][i] * (j == i + 1) for j in range(len(rows[s]))])

    def _swap(self, rows: Matrix) -> None:
        """Exchange two arrivals, or two nodes."""
        lines: list[list[Any]] = [rows] if self.uniform() < 0.5 else rows
        a, b = self._below(len(lines[0])), self._below(len(lines[0]))
        for line in lines:
            line[a], line[b] = line[b], line[a]

    def _add(self, rows: Matrix) -> None:
        """Raise any edge, even from 0, and even of a new last arrival."""
        if self.uniform() < 0.2:
            rows.append([0] * len(rows[0]))
        self._raise(
            rows, self._below(len(rows)), self._below(len(rows[0])), self._amount(self._unit)
        )

    def _drop(self, rows: Matrix) -> None:
        """Lower an edge, or remove it."""
        t, i = self._edge(rows)
        rows[t][i] -= self._choice((rows[t][i], self._amount(rows[t][i])))

    def _detach(self, rows: Matrix) -> None:
        """Move an edge to another arrival, which may be new."""
        t, i = self._edge(rows)
        amount, rows[t][i] = rows[t][i], 0
        s = self._below(len(rows))
        if self.uniform() < 0.5:
            rows.insert(s, [0] * len(rows[0]))
        self._raise(rows, s, i, amount)


def without_isolated(rows: Matrix) -> Matrix:
    kept = [i for i, column in enumerate(zip(*rows, strict=True)) if any(column)]
    return [[row[i] for i in kept] for row in rows if any(row)]
