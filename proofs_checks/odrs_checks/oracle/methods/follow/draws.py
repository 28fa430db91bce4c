"""Uniform draws that are known only as far as comparisons have narrowed them.

Draws that were compared with each other share a *cell*: a list, in increasing order, of
independent uniform parameters t in (0, 1), where a draw is `start + (end - start) * t`. Order
statistics keep that exact: a threshold splits a cell binomially, and cells interleave uniformly.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple, NoReturn

from odrs.numbers import ONE, ZERO
from odrs_checks.oracle.methods.follow.frames import with_place
from odrs_checks.oracle.methods.follow.tree import Ask, Walk


class Stop(BaseException):
    """Ends a run early. The walk already knows why, so a target gains nothing by catching it."""


class Run:
    """What the lazy numbers of one call share. `on_stale` hears of their use after the call."""

    def __init__(self, walk: Walk, exact: bool, on_stale: Callable[[str], None]) -> None:
        self.walk, self.exact, self._on_stale = walk, exact, on_stale
        self.ended = self.met_floats = self._stopped = False

    def choose(self, ask: Ask, options: Callable[[], Sequence[Fraction]]) -> int:
        self.require_current()
        k = self.walk.choose(ask, options)
        if self.walk.over and not self._stopped:
            self._stopped = True
            raise Stop
        return k

    def require_current(self) -> None:
        if self.ended:
            self.escape("it keeps a draw from one call for a later one")

    def escape(self, reason: str) -> NoReturn:
        (self._on_stale if self.ended else self.walk.abandon)(with_place(reason))
        raise Stop


class Draw:
    __slots__ = ("cell", "end", "index", "run", "start")

    def __init__(self, run: Run, index: int) -> None:
        self.run, self.index = run, index
        self.start, self.end = ZERO, ONE
        self.cell = [self]

    def is_below(self, threshold: Fraction) -> bool:
        """Decide whether the draw is below `threshold`, narrowing it if need be."""
        self.run.require_current()
        start, end = self.start, self.end
        rising = start < end
        low, high = (start, end) if rising else (end, start)
        if threshold <= low or threshold >= high:
            return threshold >= high
        if len(self.cell) == 1:
            ask = ("below", self.index, threshold)
            below = not self.run.choose(ask, partial(_sides, low, threshold, high))
            self.start, self.end = (low, threshold) if below else (threshold, high)
            return below
        position = self.cell.index(self)
        return (position < _split(self.cell, (threshold - start) / (end - start))) == rising


def _sides(low: Fraction, threshold: Fraction, high: Fraction) -> tuple[Fraction, Fraction]:
    p = (threshold - low) / (high - low)
    return p, 1 - p


def _split(cell: list[Draw], t: Fraction) -> int:
    """Choose how many of the cell's parameters are below `t`, and make two cells of it."""
    n = len(cell)
    k = cell[0].run.choose(
        ("split", tuple(draw.index for draw in cell), t),
        lambda: [math.comb(n, j) * t**j * (1 - t) ** (n - j) for j in range(n + 1)],
    )
    lower, upper = cell[:k], cell[k:]
    for draw in lower:
        draw.cell, draw.end = lower, draw.start + (draw.end - draw.start) * t
    for draw in upper:
        draw.cell, draw.start = upper, draw.start + (draw.end - draw.start) * t
    return k


def mirror(cell: list[Draw]) -> None:
    """Describe the same draws by 1 - t."""
    cell.reverse()
    for draw in cell:
        draw.start, draw.end = draw.end, draw.start


def interleave(first: list[Draw], second: list[Draw]) -> None:
    """Make one cell of two, in each of the possible orders with equal probability."""
    run, merged = first[0].run, []
    first, second = list(first), list(second)
    while first and second:
        share = partial(_sides, ZERO, Fraction(len(first)), Fraction(len(first) + len(second)))
        k = run.choose(("order", first[0].index, second[0].index), share)
        merged.append((second if k else first).pop(0))
    merged += first + second
    for draw in merged:
        draw.cell = merged


class Margins(NamedTuple):
    """Distances from the lower and the upper end of each draw's interval."""

    low: float = 0.0
    high: float = 0.0


def _cells(draws: Sequence[Draw]) -> Iterator[list[Draw]]:
    return (draw.cell for draw in draws if draw.cell[0] is draw)


def _values(cell: list[Draw], places: Sequence[float]) -> dict[int, float]:
    """Each place is measured from the nearer end, which keeps a tiny distance from it."""
    values = {}
    for draw, t in zip(cell, places, strict=True):
        start, end = float(draw.start), float(draw.end)
        values[draw.index] = end + (start - end) * (1 - t) if t > 0.5 else start + (end - start) * t
    return values


def _gap(cell: list[Draw], margin: float) -> float:
    """The gap in t that keeps a cell's draws `margin` from an end and from each other.

    It differs a little from cell to cell, so that independent draws do not tie.
    """
    width = min(abs(float(draw.end) - float(draw.start)) for draw in cell)
    wanted = margin * (1 + cell[0].index / (cell[0].index + 8))
    widest = 1 / (len(cell) + 1)
    return wanted / width if wanted < widest * width else widest


def points(
    draws: Sequence[Draw], generator: random.Random, least: float, margins: Margins
) -> dict[int, float]:
    """Values for the draws that agree with every comparison made, by index.

    They keep `margins` from the ends, and the share `least` of each interval.
    """
    values: dict[int, float] = {}
    for cell in _cells(draws):
        low, high = (max(least, _gap(cell, m)) if m else least for m in margins)
        values |= _values(cell, sorted(low + (1 - low - high) * generator.random() for _ in cell))
    return values


def corner(draws: Sequence[Draw], margin: float, upper: bool) -> dict[int, float]:
    """Such values, all about `margin` from their lower or upper ends and from each other."""
    values: dict[int, float] = {}
    for cell in _cells(draws):
        gap, n = _gap(cell, margin), len(cell)
        values |= _values(cell, [1 - (n - k) * gap if upper else (k + 1) * gap for k in range(n)])
    return values


def share_within(draws: Sequence[Draw], margin: float) -> float:
    """A bound on the share of a branch that is nearer to its boundary than a `corner` is.

    Each of a cell's n gaps is shorter than g with probability at most n·g.
    """
    return sum(len(cell) ** 2 * _gap(cell, margin) for cell in _cells(draws))
