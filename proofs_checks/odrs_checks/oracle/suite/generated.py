"""Instances made from a seed: small random ones, and long ones whose choice trees stay small.

No value or sum is near a whole number without being one, so code may snap at 1e-6.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import TypeVar

from odrs import Arrival, MatchingInstance
from odrs.numbers import ONE, ZERO
from odrs_checks.oracle.model import Instance, Matrix, Question
from odrs_checks.oracle.suite.borders import border_matchings
from odrs_checks.oracle.suite.vector import Vector, family_of

T = TypeVar("T")
Numbers = tuple[Fraction, ...]

THOROUGH = 10
_UNITS = (10, 100, 20, 7, 12, 1000)
# Just past what 4, 6, 7, 8 and 10 bits can count, and past Python's limit on recursion.
_LENGTHS = (20, 70, 140, 300, 1100, 2500)
_NAMES = (
    ("a", "b", "c", "d"),
    ("n1", "n10", "n11", "n20"),
    ("ad", "ads", "adx", "bad"),
    ("driver A", "driver B", "van", "van-2"),
)


class Dice:
    """Draws that use only `random()`, whose stream is the same in every version of Python."""

    def __init__(self, seed: str) -> None:
        self._uniform = random.Random(seed).random

    def between(self, least: int, most: int) -> int:
        return least + int(self._uniform() * (most - least + 1))

    def one_of(self, items: Sequence[T]) -> T:
        return items[self.between(0, len(items) - 1)]

    def shuffled(self, items: Sequence[T]) -> list[T]:
        return sorted(items, key=lambda _: self._uniform())

    def parts(self, n: int, whole: bool = True) -> list[Fraction]:
        """Values strictly between 0 and 1, with a `whole` sum if that is asked."""
        unit = self.one_of(_UNITS)
        while True:
            ks = [self.between(1, unit - 1) for _ in range(n)]
            if whole:
                ks[-1] = -sum(ks[:-1]) % unit
            if ks[-1]:
                return [Fraction(k, unit) for k in ks]


def _filled(dice: Dice, x: list[Fraction], places: Sequence[int]) -> Numbers:
    """Add whole units at some of the `places`, until the sum is the length."""
    for _ in range(len(x) - int(sum(x))):
        x[dice.one_of(places)] += 1
    return tuple(x)


def _small_vector(dice: Dice, question: Question, k: int) -> Numbers:
    free = question.any_sum and k % 3 == 2
    if "equal" in question.domain:
        n = 3 + k % 4
        total = dice.between(1, n - 1) + free * Fraction(1, 2)
        return (Fraction(total, n) + question.counts * dice.between(0, 2),) * n
    x = dice.parts((3, 4, 4, 5, 4, 3, 6, 4)[k % 8], whole=not free)
    if k % 4 == 1 and "interior" not in question.domain:
        x += [dice.one_of([ZERO, ONE]) for _ in range(dice.between(1, 2))]
    x = sorted(x, reverse=k % 2 == 0) if k % 5 == 4 else dice.shuffled(x)
    return _filled(dice, x, range(len(x))) if question.counts else tuple(x)


def _padded(dice: Dice, question: Question, n: int, ones: int) -> Numbers:
    """Three or four values far apart, whose carry must pass every block; `ones` tenths are 1."""
    x = [ONE if dice.between(0, 9) < ones else ZERO for _ in range(n)]
    places = [dice.between(0, 2), n // 2, n - 1 - dice.between(0, 1), *[n - 4] * (n < 100)]
    for place, value in zip(places, dice.parts(len(places)), strict=True):
        x[place] = value
    if not question.counts:
        return tuple(x)
    return _filled(dice, x, range(n) if ones else [dice.between(0, n - 1)])


def _vectors(dice: Dice, question: Question) -> Iterator[tuple[str, Instance]]:
    for k in range(16):
        yield "random", _small_vector(dice, question, k)
    for n, ones in zip(_LENGTHS, (3, 5, 10, 0, 9, 5), strict=True):
        yield f"padded-{n}", _padded(dice, question, n, ones)
    if question.counts:
        yield "padded-400", _padded(dice, question, 400, 10)
        yield "equal-1500", (ONE,) * 1500
        yield "alternating-60", (Fraction(3, 10), Fraction(17, 10)) * 30
        return
    yield "padded-400", _padded(dice, question, 400, 10)
    yield "equal-20", (Fraction(1, 10),) * 20
    for n in (40, 300):
        yield f"equal-{n}", (Fraction(dice.between(1, 9), 10),) * n


def _small_matching(dice: Dice, k: int, capacity: int, online: int) -> MatchingInstance:
    """Up to seven edges. Many nodes and arrivals are nearly full, where ratios are worst."""
    nodes = _NAMES[k % len(_NAMES)][: (3, 3, 2, 3, 4)[k % 5]]
    capacities = {node: dice.between(1, capacity) for node in nodes}
    room, edges = {node: 100 * size for node, size in capacities.items()}, 7
    arrivals: list[Arrival] = []
    for _ in range(dice.between(2, 4)):
        size = dice.between(1, online)
        left, x = 100 * size, {}
        chosen = dice.shuffled([node for node in nodes if room[node]])
        chosen = chosen[: min(dice.one_of([1, 2, 2, 3, 3]), edges)]
        for place, node in enumerate(chosen, 1):
            most = min(room[node], left - (len(chosen) - place), 100)
            some = dice.between(1, most)
            share = dice.one_of([some, some, max(some // 2, 1), max(most - dice.between(0, 5), 1)])
            x[node], room[node], left = Fraction(share, 100), room[node] - share, left - share
        edges -= len(x)
        arrivals += [Arrival(x, capacity=size)] * bool(x)
    if k % 8 == 7:
        arrivals.insert(dice.one_of([0, 1, len(arrivals)]), Arrival({}))
    return MatchingInstance(arrivals, capacities if capacity > 1 else None)


def _crowded(dice: Dice, k: int) -> MatchingInstance:
    """Nodes with private pasts meet at one arrival: the family on which the analysis is tight."""
    nodes = _NAMES[k % len(_NAMES)][: 3 + k % 2]
    cuts = sorted(dice.shuffled(range(1, 100))[: len(nodes) - 1])
    shares = [b - a for a, b in zip([0, *cuts], [*cuts, 100], strict=True)]
    last = dict(zip(dice.shuffled(nodes), shares, strict=True))
    pasts = [
        {node: Fraction(dice.one_of([100 - share, dice.between(1, 100 - share)]), 100)}
        for node, share in list(last.items())[: 2 + (k % 4 == 0)]
    ]
    return MatchingInstance([*pasts, {node: Fraction(share, 100) for node, share in last.items()}])


def _matchings(dice: Dice, question: Question) -> Iterator[tuple[str, Instance]]:
    for k in range(30):
        yield "random", _small_matching(dice, k, 1, 1)
        if k % 3 == 0:
            yield "crowded", _crowded(dice, k // 3)
        if k % 5 == 0:
            yield "capacities", _small_matching(dice, k // 5, 2 + k % 2, 1 + (k % 15 == 0))
    if question.scheme:
        yield from border_matchings(question.scheme)
    for degree, total in ((6, Fraction(dice.between(80, 99), 100)), (10, ONE)):
        star = {f"n{i:02}": total / degree for i in dice.shuffled(range(degree))}
        yield f"star-{degree}", MatchingInstance([star])


def _small_matrix(dice: Dice, question: Question, k: int) -> Matrix:
    height, width = ((2, 2), (2, 3), (3, 2), (3, 3), (2, 4), (4, 3))[k % 6]
    if "equal" in question.domain:
        return Matrix(((Fraction(dice.between(1, 5), 6),) * width,) * height)
    rows = []
    for _ in range(height):
        n = width if question.domain or height * width < 7 else 2
        decided = [dice.one_of([ZERO, ZERO, ONE]) for _ in range(width - n)]
        rows.append(dice.shuffled([*dice.parts(n, whole=k % 4 < 2), *decided]))
    most = 3 * question.counts
    return Matrix(tuple(tuple(x + dice.between(0, most) for x in row) for row in rows))


def _padded_matrix(dice: Dice, height: int, width: int) -> Matrix:
    """One cycle through the corners of a matrix that is otherwise decided."""
    rows = [[dice.one_of([ZERO, ZERO, ONE]) for _ in range(width)] for _ in range(height)]
    rows[0][0], rows[0][-1] = rows[-1][-1], rows[-1][0] = dice.parts(2)
    return Matrix(tuple(map(tuple, rows)))


def _matrices(dice: Dice, question: Question) -> Iterator[tuple[str, Instance]]:
    for k in range(18):
        yield "random", _small_matrix(dice, question, k)
    for height, width in ((4, 6), (12, 11), (20, 40)):
        yield f"padded-{height}x{width}", _padded_matrix(dice, height, width)
    here, there = dice.parts(2)
    ring = [[here if j == i else there * (j == (i + 1) % 9) for j in range(9)] for i in range(9)]
    yield "ring-9", Matrix(tuple(map(tuple, ring)))


def generated(question: Question) -> Iterator[Vector]:
    """The same question and seed give the same instances, and `thorough` only adds to them."""
    family = family_of(question)
    makers: dict[str, Callable[[Dice, Question], Iterator[tuple[str, Instance]]]]
    makers = {"matching": _matchings, "assignment": _matrices}
    for batch in range(THOROUGH if question.thorough else 1):
        made = makers.get(family, _vectors)(Dice(f"{question.seed}/{batch}"), question)
        for k, (kind, instance) in enumerate(made):
            yield Vector(f"generated/{question.seed}.{batch}.{k}-{kind}", family, instance, kind)
