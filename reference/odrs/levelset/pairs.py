"""Pr[i and j] for all pairs, in O(n^2) operations.

Under Algorithms 3 and 5, the past reaches the future through one bit. So each covariance is a
product: what i puts into that bit, how much of it each element in between lets through, and what
the bit does to j.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from odrs.errors import require_size
from odrs.levelset import offline, online
from odrs.levelset.algorithms import Algorithm, checked
from odrs.numbers import ONE, ZERO, Number, over_one_denominator

MAX_ENTRIES = 1_000_000


class _Link(NamedTuple):
    marginal: Fraction
    starts: Fraction
    carries: Fraction
    effect: Fraction


def level_set_pairs(
    x: Iterable[Number], algorithm: Algorithm = "online", *, max_size: int = MAX_ENTRIES
) -> list[list[Fraction]]:
    """The matrix of Pr[i and j are taken], with the marginals on its diagonal."""
    values = checked(x, algorithm)
    n = len(values)
    require_size(n * n, max_size, what=f"the matrix at n = {n}", unit="entries")
    if algorithm == "threshold":
        return _threshold_pairs(values)
    links = list(_online_links(values) if algorithm == "online" else _offline_links(values))
    matrix = [[link.marginal] * n for link in links]
    # On numerators, so that an entry costs one fraction and not four.
    parts = [
        (
            *k.marginal.as_integer_ratio(),
            *k.effect.as_integer_ratio(),
            *k.carries.as_integer_ratio(),
        )
        for k in links
    ]
    for i, first in enumerate(links):
        p, q = first.marginal.as_integer_ratio()
        top, bottom = first.starts.as_integer_ratio()
        for j, (r, s, effect, per, carried, of) in enumerate(parts[i + 1 :], i + 1):
            below, unit = bottom * per, q * s
            matrix[i][j] = matrix[j][i] = Fraction(
                p * r * below + top * effect * unit, below * unit
            )
            up, down = math.gcd(top, of), math.gcd(carried, bottom)
            top, bottom = top // up * (carried // down), bottom // down * (of // up)
    return matrix


def _online_links(x: list[Fraction]) -> Iterator[_Link]:
    """The bit is whether the count is ahead of the floor of the sum."""
    s = ahead = ZERO
    for value in x:
        floor, crossed = s // 1, (s + value) // 1 - s // 1
        p_behind, p_ahead = (online.probability(floor + bit, s, value) for bit in (0, 1))
        marginal = (1 - ahead) * p_behind + ahead * p_ahead
        taken_and_ahead = ahead * p_ahead if crossed else marginal
        ahead += marginal - crossed
        effect = p_ahead - p_behind
        yield _Link(marginal, taken_and_ahead - marginal * ahead, 1 + effect, effect)
        s += value


def _offline_links(x: list[Fraction]) -> Iterator[_Link]:
    """The bit is whether the earlier element is still STEP's fractional one."""
    carried = ZERO
    for value in x:
        results: Iterable[tuple[Fraction, Fraction, Fraction]] = [(ONE, carried, value)]
        if carried and 0 < value < 1:
            results = offline.step_branches(carried, value, ONE)
        total = sum(w for w, _, _ in results)
        marginal = sum((w * b for w, _, b in results), ZERO) / total
        yield _Link(
            marginal,
            starts=sum((w for w, _, b in results if b % 1), ZERO) / total,
            carries=sum((w for w, a, _ in results if a % 1), ZERO) / total,
            effect=sum((w * a * b for w, a, b in results), ZERO) / total - carried * marginal,
        )
        carried = (carried + value) % 1


def _threshold_pairs(x: list[Fraction]) -> list[list[Fraction]]:
    """An element is taken when the threshold is in its arc of the circle: intersect the arcs."""
    lengths, unit = over_one_denominator(x)
    arcs = list(zip(accumulate(lengths, initial=0), lengths, strict=False))

    def overlap(first: int, offset: int, second: int) -> Fraction:
        wrapped = min(first, offset + second - unit)
        return Fraction(max(min(first - offset, second), 0) + max(wrapped, 0), unit)

    return [[overlap(a, (t - s) % unit, b) for t, b in arcs] for s, a in arcs]
