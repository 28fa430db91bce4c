"""Grids of instances, in order of size, and the symmetries that thin them.

A symmetry is a set of moves. An instance is skipped only when a move turns it into an earlier
instance of the same grid. Moves therefore lead from any instance to one that is run, and the first
counterexample to a claim that has the symmetry is never skipped.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple, TypeAlias

from odrs import InputError, MatchingInstance, TooLargeError
from odrs.numbers import whole_number
from odrs_checks.sweep.tree import Cells, Tree

Vector: TypeAlias = tuple[Fraction, ...]
Instance: TypeAlias = Vector | MatchingInstance
Rows: TypeAlias = Sequence[Sequence[int]]

_MOST = {"n": 100, "nodes": 16, "arrivals": 16, "denominator": 1000, "capacity": 16}


def bounded(value: object, name: str, most: int) -> int:
    """Read a setting that is a whole number from 1 to `most`."""
    number = whole_number(value, name, 1)
    if number > most:
        raise TooLargeError(f"{name} is over the limit of {most:,}.")
    return number


def matching_of(rows: Rows, denominator: int, capacity: int) -> MatchingInstance:
    """The instance with these numerators: a row an arrival, and column i the node `n{i}`."""
    x = [{f"n{i}": Fraction(k, denominator) for i, k in enumerate(row) if k} for row in rows]
    capacities = {f"n{i}": capacity for i in range(len(rows[0]))} if capacity > 1 else None
    return MatchingInstance(x, capacities)


def instance_json(instance: Instance) -> dict[str, Any]:
    """The instance as a file that `odrs law` or `odrs ratio` reads."""
    if isinstance(instance, MatchingInstance):
        return instance.to_json()
    return {"format": 1, "x": [str(value) for value in instance]}


class Shape(NamedTuple):
    """The instances of one size. `build` gives None for one that symmetry skips."""

    tree: Tree[Any]
    build: Callable[[Cells], Instance | None]
    at_least: int = 0  # known without counting


@dataclass(frozen=True)
class VectorGrid:
    """Every x of 1 to `n` entries from {0, 1/`denominator`, ..., 1}, as a tuple of fractions.

    Shorter vectors come first, and those of one length are in lexicographic order.
    """

    n: int = 5
    denominator: int = 4

    SYMMETRIES: ClassVar[Mapping[str, str]] = {
        "complement": "replacing x by 1 - x",
        "reverse": "reversing x",
        "permute": "reordering x",
    }

    def __post_init__(self) -> None:
        vars(self).update({k: bounded(v, k, _MOST[k]) for k, v in vars(self).items()})

    def __str__(self) -> str:
        return f"x of length ≤ {self.n} in steps of 1/{self.denominator}"

    def _shapes(self, symmetry: Collection[str]) -> Iterator[Shape]:
        unit = self.denominator
        values = [Fraction(k, unit) for k in range(unit + 1)]

        def children(node: tuple[int, int]) -> list[tuple[int, tuple[int, int]]] | None:
            left, least = node
            rising = "permute" in symmetry  # only the sorted vectors are ever listed
            return [(k, (left - 1, k * rising)) for k in range(least, unit + 1)] if left else None

        def build(cells: Cells) -> Vector | None:
            images = [cells]
            if "complement" in symmetry:
                images.append(tuple(unit - k for k in cells))
            if "reverse" in symmetry or "permute" in symmetry:
                images += [image[::-1] for image in images]
            return tuple(values[k] for k in cells) if min(images) == cells else None

        return (Shape(Tree((length, 0), children), build) for length in range(1, self.n + 1))


class _Filling(NamedTuple):
    """A matrix that is filled a cell at a time."""

    rows: int  # still to fill, this one included
    column: int
    used: int  # by this row
    loads: Cells  # of the columns


@dataclass(frozen=True)
class MatchingGrid:
    """Every fractional matching in steps of 1/`denominator` in which each vertex has an edge.

    It has up to `nodes` offline nodes n0, n1, ..., each of this `capacity`, and up to `arrivals`
    arrivals of capacity 1. The order is by vertices, then offline nodes, then lexicographic.
    """

    nodes: int = 3
    arrivals: int = 3
    denominator: int = 3
    capacity: int = 1

    SYMMETRIES: ClassVar[Mapping[str, str]] = {
        "disjoint": "swapping adjacent arrivals, or offline nodes, that share no neighbour",
        "offline": "reordering the offline nodes",
        "online": "reordering the arrivals",
    }

    def __post_init__(self) -> None:
        vars(self).update({k: bounded(v, k, _MOST[k]) for k, v in vars(self).items()})

    def __str__(self) -> str:
        capacity = f" of capacity {self.capacity}" * (self.capacity > 1)
        return (
            f"matching with ≤ {self.nodes} offline nodes{capacity} and ≤ {self.arrivals} arrivals, "
            f"none isolated, in steps of 1/{self.denominator}"
        )

    def _shapes(self, symmetry: Collection[str]) -> Iterator[Shape]:
        for vertices in range(2, self.nodes + self.arrivals + 1):
            for nodes in range(max(vertices - self.arrivals, 1), min(self.nodes + 1, vertices)):
                arrivals, unit = vertices - nodes, self.denominator
                tree = Tree(_Filling(arrivals, 0, 0, (0,) * nodes), self._children)
                safe = min(unit // nodes, unit * self.capacity // arrivals)  # in every cell at once
                yield Shape(tree, partial(self._build, nodes, symmetry), safe ** (nodes * arrivals))

    def _children(self, filling: _Filling) -> list[tuple[int, _Filling]] | None:
        rows, column, used, loads = filling
        unit, full = self.denominator, self.denominator * self.capacity
        if not rows:
            return None
        if loads.count(0) > rows * unit - used or rows - 1 > full * len(loads) - sum(loads):
            return []  # some vertex can no longer get an edge
        ends_row, last_row = column + 1 == len(loads), rows == 1
        needed = (ends_row and not used) or (last_row and not loads[column])
        children = []
        for k in range(needed, min(unit - used, full - loads[column]) + 1):
            # A finished column counts as full, so that equal futures share one count.
            after = (*loads[:column], full if last_row else loads[column] + k, *loads[column + 1 :])
            place = (rows - 1, 0, 0) if ends_row else (rows, column + 1, used + k)
            children.append((k, _Filling(*place, after)))
        return children

    def _build(
        self, nodes: int, symmetry: Collection[str], cells: Cells
    ) -> MatchingInstance | None:
        rows = [cells[start : start + nodes] for start in range(0, len(cells), nodes)]
        for side, lines in (("online", rows), ("offline", zip(*rows, strict=True))):
            for first, second in pairwise(lines):
                if second < first and (
                    side in symmetry
                    or ("disjoint" in symmetry and not any(map(min, first, second)))
                ):
                    return None
        return matching_of(rows, self.denominator, self.capacity)


Grid: TypeAlias = VectorGrid | MatchingGrid


class Walk:
    """A grid under a symmetry, as a list of `size` positions."""

    def __init__(self, grid: Grid, symmetry: Collection[str], max_size: int) -> None:
        self._arguments = grid, symmetry, max_size
        self._shapes = list(grid._shapes(symmetry))
        self.size = sum(shape.at_least for shape in self._shapes)
        for tree, _, at_least in self._shapes:
            if self.size <= max_size:
                self.size += tree.count(max_size - self.size + at_least) - at_least
            if self.size > max_size:
                raise TooLargeError(
                    f"the grid has more instances than the limit of {max_size:,}. "
                    "Raise the limit with --max-size (max_size= in Python), or take a smaller grid."
                )

    def __reduce__(self) -> tuple[Any, ...]:
        return Walk, self._arguments

    def instances(self, start: int, stop: int) -> Iterator[Instance | None]:
        """The instance at each position from `start` up to `stop`, or None if it is skipped."""
        for tree, build, _ in self._shapes:
            yield from map(build, tree.paths(start, stop))
            start, stop = start - tree.count(), stop - tree.count()


def checked_symmetry(grid: Grid, names: str | Collection[str]) -> tuple[str, ...]:
    """The symmetries with these names, in a fixed order."""
    wanted = [names] if isinstance(names, str) else list(names)
    for name in wanted:
        if name not in grid.SYMMETRIES:
            raise InputError(f"symmetry: {name!r} is not one of {', '.join(grid.SYMMETRIES)}")
    return tuple(name for name in grid.SYMMETRIES if name in wanted)
