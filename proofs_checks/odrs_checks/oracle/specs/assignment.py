"""`assignment`: a matrix rounded with the right cells, row sums and column sums."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from odrs.numbers import brief
from odrs_checks.oracle.model import Matrix
from odrs_checks.oracle.specs.rounding import between
from odrs_checks.oracle.specs.rules import Demand, Flaw, Rules

_Rounded = tuple[tuple[int, ...], ...]


def _cells(rows: Sequence[Sequence[Any]]) -> Iterator[tuple[tuple[int, int], Any]]:
    return (((i, j), value) for i, row in enumerate(rows) for j, value in enumerate(row))


def _sums(rows: Sequence[Sequence[Any]]) -> dict[tuple[str, int], Any]:
    lines = {"row": rows, "column": list(zip(*rows, strict=True))}
    return {(kind, k): sum(line) for kind in lines for k, line in enumerate(lines[kind])}


class Assignment(Rules):
    """With `counts`, a cell keeps its integer part, as in controlled rounding of a table."""

    name, form = "assignment", "matrix"
    options = frozenset({"counts", "any-sum"})
    instance: Matrix

    @cached_property
    def _wanted(self) -> dict[tuple[str, int], Any]:
        return _sums(self.instance.rows)

    @cached_property
    def _base(self) -> dict[tuple[int, int], int]:
        return {
            cell: math.floor(x) * self.question.counts for cell, x in _cells(self.instance.rows)
        }

    def flaw(self, outcome: _Rounded) -> Flaw | None:
        for (kind, k), total in _sums(outcome).items():
            if total not in between(wanted := self._wanted[kind, k]):
                event = f"a {kind}'s sum is neither the floor nor the ceiling of its own"
                return Flaw(f"{kind}s", event, f"{kind} {k} has {total}, from {brief(wanted)}")
        for (i, j), count in _cells(outcome):
            if count not in between(x := self.instance.rows[i][j]):
                return Flaw(
                    "counts" if self.question.counts else "marginals",
                    "a cell is neither the floor nor the ceiling of its value",
                    f"cell {i, j} has {count}, from {brief(x)}",
                )
        return None

    def features_of(self, outcome: _Rounded) -> list[tuple[int, int]]:
        return [cell for cell, amount in self.amounts(outcome) if amount > 0]

    def amounts(self, outcome: _Rounded) -> Iterable[tuple[tuple[int, int], int]]:
        return [
            (cell, k - self._base[cell]) for cell, k in _cells(outcome) if k != self._base[cell]
        ]

    def demands(self) -> list[Demand]:
        verb = "rounded up" if self.question.counts else "taken"
        return [
            Demand("marginals", cell, f"cell {cell} is {verb}", x - self._base[cell])
            for cell, x in _cells(self.instance.rows)
        ]
