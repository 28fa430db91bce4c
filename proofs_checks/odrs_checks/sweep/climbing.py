"""A worker's part of a search: one climb, by threshold accepting.

Every ratio is exact. Floats decide only which instance to try next.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from odrs import MatchingInstance, TooLargeError
from odrs_checks.running.errors import describe
from odrs_checks.sweep.grids import MatchingGrid, matching_of
from odrs_checks.sweep.judging import show
from odrs_checks.sweep.moves import Matrix, Mover, without_isolated
from odrs_checks.sweep.ratios import AnyScheme, worst_edges
from odrs_checks.sweep.schemes import NotAMatching
from odrs_checks.verdict import Verdict, fails, undecided

_COST_OF_AN_EDGE = 3e-4  # so that idle edges do not use up the nodes
_FIRST_THRESHOLD = 2e-3
_GROWING = 0.8  # the share of a climb over which the number of nodes allowed grows


class Summit(NamedTuple):
    """The least ratio of a climb, with its matrix; or why the whole search must `stop`."""

    ratio: Fraction | None
    rows: Matrix
    checked: int
    too_large: int
    stop: Verdict | None = None


@dataclass(frozen=True)
class Climber:
    scheme: AnyScheme
    grid: MatchingGrid
    steps: int

    def __call__(self, seed: int) -> Summit:
        climb = _Climb(self)
        try:
            climb.run(Mover(self.grid, seed))
            climb.prune()
        except NotAMatching as error:
            witness = {"instance": climb.latest, **error.witness}
            stop = fails(witness, "this instance", "the result is not a matching")
            return climb.summit()._replace(stop=stop)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            stop = undecided(f"at {show(climb.latest)}: {describe(error)}")
            return climb.summit()._replace(stop=stop)
        return climb.summit()


class _Climb:
    def __init__(self, settings: Climber) -> None:
        self._scheme, self._grid, self._steps = settings.scheme, settings.grid, settings.steps
        self._least: Fraction | None = None
        self._best: Matrix = []
        self._checked = self._too_large = 0
        self.latest = MatchingInstance([])

    def summit(self) -> Summit:
        return Summit(self._least, self._best, self._checked, self._too_large)

    def _evaluate(self, rows: Matrix) -> tuple[Fraction, Matrix] | None:
        """The ratio, and `rows` up to the arrival that has it. Remembers the best."""
        self.latest = matching_of(rows, self._grid.denominator, self._grid.capacity)
        try:
            ratios = [edge.ratio for edge in worst_edges(self._scheme, self.latest)]
        except TooLargeError:
            self._too_large += 1
            return None
        self._checked += 1
        ratio = min(ratios)
        if self._least is None or (ratio, _edges(rows)) < (self._least, _edges(self._best)):
            self._least, self._best = ratio, rows
        return ratio, without_isolated(rows[: ratios.index(ratio) + 1])

    def run(self, mover: Mover) -> None:
        """Few nodes are allowed at first, because small instances are quick to evaluate."""
        rows, cost, most = mover.start(), float("inf"), self._grid.nodes
        for step in range(self._steps):
            done = step / self._steps
            nodes = min(2 + int((most - 1) * done / _GROWING), most)
            candidate = mover.neighbour(rows, nodes) if step else rows
            if (not step or candidate != rows) and (found := self._evaluate(candidate)):
                new = float(found[0]) + _COST_OF_AN_EDGE * _edges(found[1])
                if new <= cost + _FIRST_THRESHOLD * (1 - done) * mover.uniform():
                    rows, cost = found[1], new

    def prune(self) -> None:
        """Remove every edge that the ratio does not need."""
        before = None
        while before is not self._best:
            before = self._best
            for smaller in _without_an_edge(before):
                self._evaluate(smaller)
                if self._best is not before:
                    break


def _edges(rows: Matrix) -> int:
    return sum(k > 0 for row in rows for k in row)


def _without_an_edge(rows: Matrix) -> Iterator[Matrix]:
    for t, row in enumerate(rows if _edges(rows) > 1 else []):
        for i in (i for i, k in enumerate(row) if k):
            yield without_isolated([*rows[:t], [*row[:i], 0, *row[i + 1 :]], *rows[t + 1 :]])
