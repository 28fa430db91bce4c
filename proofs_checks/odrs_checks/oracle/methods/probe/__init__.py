"""Learn a law by choosing the program's uniforms, and finding the thresholds that they meet.

The search can miss a sliver. What it missed is bounded afterwards: if N fresh points are all
predicted, a part of mass over ln(1/α)/N would have been hit, but for a chance of α.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from odrs_checks.oracle.methods.bounds import log_inverse
from odrs_checks.oracle.methods.follow.tree import UNREPEATABLE
from odrs_checks.oracle.methods.probe.boxes import Point, boxes, predicted, summarise
from odrs_checks.oracle.methods.probe.cube import MAX_DRAWS, Cube, TooManyBoxesError
from odrs_checks.oracle.methods.probe.search import NotBoxesError, Search
from odrs_checks.oracle.methods.scripts import Player, Script
from odrs_checks.oracle.model import Escaped, Tree

NOT_BOXES = (
    "its result does not come from comparing each draw with fixed numbers; "
    "sorted keys, sums of draws and a draw's last bits cannot be probed"
)
_CALLS_A_BRANCH = 10
_ROUNDS = 50  # of fresh points, which share the false-alarm probability
_MAX_BATCH = 2000
_HUNTS = 100


class Probing(NamedTuple):
    """`runs` fresh points confirm the tree, and `max_size` sets the search's budget."""

    runs: int
    max_size: int
    slack: Fraction
    alpha: Fraction
    seed: int = 0

    def runs_for(self, mass: Fraction) -> int:
        """The fresh points after which no part of this mass can have been missed."""
        return math.ceil(Fraction(log_inverse(self.alpha, _ROUNDS)) / mass)

    def learn(self, player: Player) -> Tree | Escaped:
        """A tree with nothing explored means that it has too many boxes."""
        slack = max(float(self.slack), 1e-12)
        bits = min(player.bits, 48, max(14 - math.floor(math.log2(slack)), 32))
        cube = Cube(player, bits, self.seed)
        try:
            search = Search(cube, _CALLS_A_BRANCH * self.max_size, slack / 5000)
            self._confirm(search, cube)
        except (NotBoxesError, TooManyBoxesError) as error:
            if not cube.repeats_itself():
                return Escaped(UNREPEATABLE)
            if isinstance(error, NotBoxesError):
                return Escaped(NOT_BOXES)
            return Tree(unexplored=Fraction(1), calls=cube.calls)
        tree = summarise(search.root, cube.cells)
        tree.calls = cube.calls
        tree.missed = min(Fraction(log_inverse(self.alpha, _ROUNDS)) / self.runs, Fraction(1))
        return tree

    def _confirm(self, search: Search, cube: Cube) -> None:
        tried: set[Point] = set()
        for _ in range(_ROUNDS):
            while _mend_corners(search, cube, tried):
                pass
            before = cube.spent
            wrong = next(_mispredicted(search, cube, self.runs), None)
            if wrong is None:
                return
            search.budget += (cube.spent - before) / 2
            if not search.mend(wrong):
                raise NotBoxesError
        raise TooManyBoxesError


def _mend_corners(search: Search, cube: Cube, tried: set[Point]) -> bool:
    """Slivers lie against the faces of boxes. So try two corners of each, and some mixed ones."""

    def any_end(low: int, high: int) -> int:
        return (low, high, cube.cell(cube.between(low, high)))[int(cube.random.random() * 2.5)]

    corners = [
        tuple(cube.value(side[end]) for side in sides)
        + (cube.value((0, cube.cells - 1)[end]),) * (box.played.used - len(sides))
        for sides, box in boxes(search.root)
        for end in (0, 1)
    ]
    hunts = (len(corners) + _HUNTS) // (1 + cube.longest // 25)
    corners += [search.walk(search.root, (), any_end) for _ in range(hunts)]
    scripts = [Script(point) for point in dict.fromkeys(corners) if point not in tried]
    tried.update(script.head for script in scripts)
    wrong = list(_contradicting(search, cube, scripts))
    return any([search.mend(point) for point in wrong])  # noqa: C419, as each must be mended


def _contradicting(search: Search, cube: Cube, scripts: list[Script]) -> Iterator[Point]:
    for script, played in zip(scripts, cube.play(scripts), strict=True):
        if predicted(search.root, script.uniforms(), cube.cells) not in (None, played):
            yield tuple(islice(script.uniforms(), min(played.used, MAX_DRAWS)))


def _mispredicted(search: Search, cube: Cube, runs: int) -> Iterator[Point]:
    """Fresh points, in growing batches, at which the tree is wrong."""
    draw, done = cube.random.random, 0
    while size := min(runs - done, done + 100, _MAX_BATCH):
        length = range(min(cube.longest, 64))
        scripts = [
            Script(tuple([draw() for _ in length]), cube.random.getrandbits(53))
            for _ in range(size)
        ]
        yield from _contradicting(search, cube, scripts)
        done += size
