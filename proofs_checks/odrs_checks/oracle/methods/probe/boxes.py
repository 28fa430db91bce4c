"""A function of uniforms that is constant on boxes, held as a tree with one level a draw.

Each draw's range is a grid of `cells`. An interval is its first and its last cell.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from odrs.numbers import ZERO
from odrs_checks.oracle.methods.scripts import Played
from odrs_checks.oracle.model import Cut, Tree

Point: TypeAlias = tuple[float, ...]
Interval: TypeAlias = tuple[int, int]
_KEPT_CUTS = 200


class Box(NamedTuple):
    """No later draw matters here. `point` is where that was first seen."""

    played: Played
    point: Point


@dataclass
class Piece:
    """An interval of one draw, over which the later draws act as they do when this one is `at`."""

    low: int
    high: int
    at: float
    below: "Node"


@dataclass
class Split:
    """Pieces in increasing order, which cover a draw's range."""

    pieces: list[Piece] = field(default_factory=list)

    def piece_at(self, cell: int) -> Piece:
        return self.pieces[bisect_right(self.pieces, cell, key=lambda piece: piece.low) - 1]


Node: TypeAlias = Box | Split | None
"""None is a part too light or too deep to explore."""


def predicted(node: Node, uniforms: Iterable[float], cells: int) -> Played | None:
    draws = iter(uniforms)
    while isinstance(node, Split):
        node = node.piece_at(int(next(draws) * cells)).below
    return node.played if node else None


def boxes(root: Node) -> Iterator[tuple[tuple[Interval, ...], Box]]:
    """Each box, with the intervals of the draws that lead to it."""
    pending: list[tuple[tuple[Interval, ...], Node]] = [((), root)]
    while pending:
        sides, node = pending.pop()
        if isinstance(node, Split):
            pending += [((*sides, (p.low, p.high)), p.below) for p in reversed(node.pieces)]
        elif node:
            yield sides, node


def _volume(sides: Iterable[Interval], cells: int) -> Fraction:
    top = bottom = 1
    for low, high in sides:
        if high - low + 1 < cells:
            top, bottom = top * (high - low + 1), bottom * cells
    return Fraction(top, bottom)


def _described(sides: Iterable[Interval], cells: int) -> tuple[str, ...]:
    return tuple(
        f"{low / cells:.12g} < " * (low > 0)
        + f"u{k}"
        + f" < {(high + 1) / cells:.12g}" * (high < cells - 1)
        for k, (low, high) in enumerate(sides)
        if high - low + 1 < cells
    )


def _cuts(root: Node, cells: int) -> Iterator[Cut]:
    pending = [(root, 0, 1.0)]
    while pending:
        node, draw, mass = pending.pop()
        for piece in node.pieces if isinstance(node, Split) else ():
            pending.append((piece.below, draw + 1, mass * (piece.high - piece.low + 1) / cells))
            if piece.low:
                yield Cut(mass, draw, piece.low / cells)


def summarise(root: Node, cells: int) -> Tree:
    """The law is the boxes' volumes. Each cut may be off by one cell."""
    found = [(_volume(sides, cells), sides, box.played.outcome) for sides, box in boxes(root)]
    cuts = sorted(_cuts(root, cells), reverse=True)
    tree = Tree(branches=len(found), met_floats=True, cuts=cuts[:_KEPT_CUTS])
    for volume, sides, outcome in sorted(found, key=lambda entry: -float(entry[0])):
        if outcome not in tree.law:
            tree.choices[outcome] = _described(sides, cells)
        tree.law[outcome] = tree.law.get(outcome, ZERO) + volume
    tree.unexplored = 1 - sum(tree.law.values(), ZERO)
    tree.grain = Fraction(sum(cut.mass for cut in cuts)) / cells
    return tree
