"""The program as a function on the unit cube: run it at points, and find where it changes."""

from bisect import bisect_left, bisect_right, insort
from collections import deque
from collections.abc import Sequence
from fractions import Fraction

from odrs_checks.oracle.methods.follow.tree import PrivateRandom
from odrs_checks.oracle.methods.probe.boxes import Point
from odrs_checks.oracle.methods.scripts import Played, Player, Script

MAX_DRAWS = 4096
_FLOAT_BITS = 53
_DRAWS_A_CALL = 25  # this many draws count as one more call
_RECENT = 40


class TooManyBoxesError(Exception):
    """The budget will not suffice."""


def moved(point: Point, draw: int, u: float) -> Point:
    return (*point[:draw], u, *point[draw + 1 :])


class Cube:
    """Each draw's range is cut into 2^`bits` cells. `spent` weighs the calls by their draws."""

    def __init__(self, player: Player, bits: int, seed: int) -> None:
        self._player, self._spare_bits = player, _FLOAT_BITS - bits
        self.cells = 1 << bits
        self.random = PrivateRandom(seed)
        self.calls, self.spent, self.longest = 0, 0.0, 1
        self._known_cuts: list[int] = []
        self._recent: deque[tuple[Script, Played]] = deque(maxlen=_RECENT)

    def value(self, cell: int) -> float:
        """A float in the cell. Its last bits look random, in case the program reads those."""
        noise = (hash((cell, cell)) >> 7) % (1 << self._spare_bits)
        return (cell << self._spare_bits | noise) / (1 << _FLOAT_BITS)

    def cell(self, u: float) -> int:
        return int(u * self.cells)

    def between(self, low: int, high: int) -> float:
        return self.value(low + int(self.random.random() * (high - low + 1)))

    def filled(self, start: Point) -> Point:
        """`start`, and then random draws, as many as any call has used."""
        rest = range(self.longest - len(start))
        return (*start, *(self.between(0, self.cells - 1) for _ in rest))

    def play(self, scripts: Sequence[Script]) -> list[Played]:
        results = self._player(scripts) if scripts else []
        self.calls += len(results)
        self._recent.extend(zip(scripts, results, strict=True))
        for played in results:
            self.spent += 1 + played.used / _DRAWS_A_CALL
            self.longest = max(self.longest, min(played.used, MAX_DRAWS))
        return results

    def run(self, points: Sequence[Point]) -> list[Played]:
        return self.play(list(map(Script, points)))

    def at(self, point: Point) -> Played:
        return self.run([point])[0]

    def completed(self, point: Point) -> tuple[Point, Played]:
        """The point, with every draw that the call uses, and the result there."""
        while (played := self.at(point)).used > len(point):
            if played.used > MAX_DRAWS:
                raise TooManyBoxesError
            point = self.filled(point)
        return point, played

    def repeats_itself(self) -> bool:
        scripts, results = zip(*self._recent, strict=True)
        return self.play(scripts) == list(results)

    def reach(self, point: Point, draw: int, played: Played, end: int) -> int:
        """The last cell towards `end` that gives `played`, when only this draw moves."""
        if end == self.cell(point[draw]) or self.at(moved(point, draw, self.value(end))) == played:
            return end
        return self.bisect(point, draw, played, end)

    def bisect(self, point: Point, draw: int, played: Played, bad: int) -> int:
        """The same, when the cell `bad` is known to give something else."""
        good = self.cell(point[draw])
        while abs(bad - good) > 1:
            cell = self._likely_cut(min(good, bad), max(good, bad))
            same = self.at(moved(point, draw, self.value(cell))) == played
            good, bad = (cell, bad) if same else (good, cell)
        self._remember(good, bad)
        return good

    def is_beside_a_cut(self, cell: int) -> bool:
        k = bisect_left(self._known_cuts, cell)
        return self._known_cuts[k : k + 1] == [cell]

    def _remember(self, *cells: int) -> None:
        for cell in cells:
            if not self.is_beside_a_cut(cell):
                insort(self._known_cuts, cell)

    def _likely_cut(self, low: int, high: int) -> int:
        """A cell strictly between: beside a known cut or a simple fraction, or else the middle."""
        first, last = bisect_right(self._known_cuts, low), bisect_left(self._known_cuts, high)
        if first < last:
            return self._known_cuts[(first + last) // 2]
        middle, bound = (low + high) // 2, int((self.cells / (high - low) / 16) ** 0.5)
        if bound > 1 and (high - low).bit_length() % 3 == 0:
            simple = Fraction(middle, self.cells).limit_denominator(bound)
            if low < (cell := int(simple * self.cells)) < high:
                self._remember(cell - 1, cell, cell + 1)
                return cell
        return middle
