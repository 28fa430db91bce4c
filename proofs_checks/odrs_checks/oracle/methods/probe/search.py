"""Grow the tree of boxes, one draw at a time, and mend it where a point contradicts it.

With the earlier draws fixed, a value of the next is tried, and all that follows it is learnt. That
value stands for the widest interval over which the boxes below keep their corners. A corner lies
against a cut, so the least change in a later threshold ends the interval.
"""

from bisect import insort
from collections.abc import Callable

from odrs_checks.oracle.methods.probe.boxes import Box, Node, Piece, Point, Split, predicted
from odrs_checks.oracle.methods.probe.cube import Cube, TooManyBoxesError, moved
from odrs_checks.oracle.methods.scripts import Played

_MAX_DEPTH = 250
_CORNERS = 6  # of the boxes below, to test an interval with
_COINCIDENCE = 1e-6  # a cut this near a random value moves with it
_LIGHT, _MAX_LIGHT = (
    1e-8,
    400,
)  # a loop that starts again in several ways makes ever more such boxes


class NotBoxesError(Exception):
    """The result does not depend on the draws through fixed thresholds alone."""


class Search:
    """Parts lighter than `floor` stay unexplored. `budget` bounds `cube.spent`."""

    def __init__(self, cube: Cube, budget: float, floor: float) -> None:
        self._cube, self.budget, self._floor = cube, budget, floor
        self._pieces = self._surprises = self._moving_cuts = self._light = 0
        self._settled = 0.0  # the mass of the boxes so far
        self.root = self._grow(*cube.completed(cube.filled(())), 0, 1.0)

    def _grow(self, point: Point, played: Played, draw: int, mass: float) -> Node:
        """What the program does from this draw on, when the earlier ones are as in `point`."""
        cube = self._cube
        if mass < self._floor or draw >= _MAX_DEPTH:
            return None
        if (rest := played.used - draw) > 0:
            ends = [point[:draw] + (cube.value(end),) * rest for end in (0, cube.cells - 1)]
            if any(cube.at(other) != played for other in (*ends, cube.filled(point[:draw]))):
                split = Split()
                self._cover(split, point, played, draw, mass, 0, cube.cells - 1)
                return split
        self._account(mass)
        return Box(played, point)

    def _account(self, mass: float) -> None:
        """Give up as soon as the boxes so far show that there are too many."""
        self._settled += mass
        self._light += mass < _LIGHT
        spent = self._cube.spent
        lighter_than_most = self._settled == mass and mass * self.budget < 1
        slow = spent > self.budget / 16 and spent > 4 * self.budget * self._settled
        if lighter_than_most or slow or self._light > _MAX_LIGHT:
            raise TooManyBoxesError

    def _cover(
        self, split: Split, point: Point, played: Played, draw: int, mass: float, *gap: int
    ) -> None:
        """Fill the gap in a split with pieces, starting with the one that has `point`."""
        cube, gaps = self._cube, [gap]
        while gaps:
            low, high = gaps.pop()
            if cube.spent > self.budget:
                raise TooManyBoxesError
            if mass * (high - low + 1) / cube.cells < self._floor:
                piece = Piece(low, high, cube.value(low), None)
            else:
                if not low <= cube.cell(point[draw]) <= high:
                    start = (*point[:draw], cube.between(low, high))
                    point, played = cube.completed(cube.filled(start))
                piece = self._piece(point, played, draw, mass, low, high)
            insort(split.pieces, piece, key=lambda piece: piece.low)
            gaps += [(a, b) for a, b in ((low, piece.low - 1), (piece.high + 1, high)) if a <= b]

    def _piece(
        self, point: Point, played: Played, draw: int, mass: float, low: int, high: int
    ) -> Piece:
        cube = self._cube
        self._pieces += 1
        low, high = (cube.reach(point, draw, played, end) for end in (low, high))
        while (
            low < high and cube.at(inner := moved(point, draw, cube.between(low, high))) != played
        ):
            self._surprise()
            cell = cube.cell(inner[draw])
            edge = cube.bisect(point, draw, played, cell)
            low, high = (edge, high) if cell < cube.cell(point[draw]) else (low, edge)
        point = inner if low < high else point
        share = mass * (high - low + 1) / cube.cells
        piece = Piece(low, high, point[draw], self._grow(point, played, draw + 1, share))
        if isinstance(piece.below, Split) or played.used > draw + 1:
            self._narrow(piece, point[: draw + 1])
        return piece

    def _surprise(self) -> None:
        """A result came back after another one. In noise that happens all the time."""
        self._surprises += 1
        if self._surprises > 12 + self._pieces / 4:
            raise NotBoxesError

    def _narrow(self, piece: Piece, start: Point) -> None:
        """Shorten the piece until corners of the boxes below are the same at both of its ends."""
        cube, draw = self._cube, len(start) - 1
        corners = [self.walk(piece.below, start, (min, max)[k % 2]) for k in range(_CORNERS)]
        for corner in dict.fromkeys(corners):
            ends = [moved(corner, draw, cube.value(end)) for end in (piece.low, piece.high)]
            played, *others = cube.run([corner, *ends])
            for end, other in zip(ends, others, strict=True):
                if other != played:
                    self._shorten(piece, corner, draw, played, cube.cell(end[draw]))

    def _shorten(
        self, piece: Piece, point: Point, draw: int, played: Played, bad: int, random: bool = True
    ) -> None:
        """`random` says that the piece was learnt at a random value, not at a box's corner."""
        at, width = self._cube.cell(piece.at), piece.high - piece.low
        edge = self._cube.bisect(point, draw, played, bad)
        piece.low, piece.high = (edge, piece.high) if bad < at else (piece.low, edge)
        self._moving_cuts += random and abs(edge - at) + 2 < _COINCIDENCE * width
        if self._moving_cuts > 1:
            raise NotBoxesError

    def walk(self, node: Node, start: Point, choose: Callable[[int, int], int]) -> Point:
        """Continue `start` into a random box below `node`. `choose` takes a cell of an interval."""
        cube, point = self._cube, list(start)
        while isinstance(node, Split):
            piece = node.pieces[int(cube.random.random() * len(node.pieces))]
            point.append(cube.value(choose(piece.low, piece.high)))
            node = piece.below
        rest = range(node.played.used - len(point) if node else 0)
        return (*point, *(cube.value(choose(0, cube.cells - 1)) for _ in rest))

    def mend(self, point: Point) -> bool:
        """Change the tree until it predicts this point. False if it did already."""
        cube = self._cube
        point, played = cube.completed(cube.filled(point))
        mended = False
        while predicted(self.root, cube.filled(point), cube.cells) not in (None, played):
            top = Piece(0, 0, 0.0, self.root)
            self._mend_once(top, cube.filled(point), played)
            self.root, mended = top.below, True
        return mended

    def _mend_once(self, above: Piece, point: Point, played: Played) -> None:
        """Move the point's draws, one by one, to where their pieces were learnt.

        The first move that changes the result shows a cut inside that piece.
        """
        cube, mass = self._cube, 1.0
        if cube.spent > self.budget:
            raise TooManyBoxesError
        for draw in range(min(played.used, _MAX_DEPTH)):
            if isinstance(box := above.below, Box):
                if draw >= box.played.used:
                    break
                above.below = Split([Piece(0, cube.cells - 1, box.point[draw], box)])
            split = above.below
            assert isinstance(split, Split)
            above = split.piece_at(cell := cube.cell(point[draw]))
            there = moved(point, draw, above.at)
            if (other := cube.at(there)) != played:
                low, high = above.low, above.high
                if cell == cube.cell(above.at):
                    break
                random = not cube.is_beside_a_cut(cube.cell(above.at))
                self._shorten(above, there, draw, other, cell, random)
                gap = (low, above.low - 1) if cell < above.low else (above.high + 1, high)
                self._cover(split, point, played, draw, mass, *gap)
                return
            point, mass = there, mass * (above.high - above.low + 1) / cube.cells
        raise TooManyBoxesError if played.used > _MAX_DEPTH else NotBoxesError
