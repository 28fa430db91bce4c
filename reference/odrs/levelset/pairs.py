"""Pr[i and j] for all pairs, in O(n^2) operations.

Under Algorithms 3 and 5, the past reaches the future through one bit. So each covariance is a
product: what i puts into that bit, how much of it each element in between lets through, and what
the bit does to j.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import NamedTuple, TypeVar

from odrs.digits import checked_digits
from odrs.errors import require_size
from odrs.levelset import offline, online
from odrs.levelset.algorithms import Algorithm, checked
from odrs.numbers import ONE, ZERO, Number, in_lowest_terms, over_one_denominator
from odrs.slow import Notice, warn_if_slow

MAX_ENTRIES = 1_000_000
_MANY_BITS = 500  # from where FLINT is faster

T = TypeVar("T")


class _Link(NamedTuple):
    marginal: Fraction
    starts: Fraction
    carries: Fraction
    effect: Fraction


def level_set_pairs(
    x: Iterable[Number],
    algorithm: Algorithm = "online",
    *,
    max_size: int = MAX_ENTRIES,
    digits: int | None = None,
    notice: Notice | None = None,
) -> list[list[Fraction]]:
    """The matrix of Pr[i and j are taken], with the marginals on its diagonal.

    It is exact, or with `digits` each entry is a multiple of 10^-digits, within one of exact.
    `notice` is told first if the work will be slow.
    """
    if digits := checked_digits(digits):
        return decimal_pairs(
            x, algorithm, max_size, digits, partial(Fraction, denominator=10**digits)
        )
    values = _checked(x, algorithm, max_size)
    if algorithm == "threshold":
        return _threshold_pairs(values)
    n, links = len(values), _links(values, algorithm)
    bits = _typical_bits(links)
    why = f"its exact numbers have {0.3 * bits:,.0f} digits on average"
    seconds = n * n * (bits * 1e-8 + bits**2 * 5e-12)  # most of it to write them out
    warn_if_slow(notice, seconds, why, "To go faster: --digits 12 keeps them short")
    if bits > _MANY_BITS:
        return _long_pairs(links)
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


def _checked(x: Iterable[Number], algorithm: Algorithm, max_size: int) -> list[Fraction]:
    values = checked(x, algorithm)
    n = len(values)
    require_size(n * n, max_size, what=f"the matrix at n = {n}", unit="entries")
    return values


def _links(x: list[Fraction], algorithm: Algorithm) -> list[_Link]:
    return list(_online_links(x) if algorithm == "online" else _offline_links(x))


def _typical_bits(links: list[_Link]) -> int:
    """The mean length of the product of `carries` between two elements, from its prefixes'."""
    product, total, count, lengths = ONE, 0, 0, 0
    for link in links:
        product *= link.carries
        if not product:  # the later elements are independent of the earlier ones
            product, count, lengths = ONE, 0, 0
        length = product.denominator.bit_length()
        total, count, lengths = total + count * length - lengths, count + 1, lengths + length
    return max(2 * total // max(len(links), 1) ** 2, 0)


def _long_pairs(links: list[_Link]) -> list[list[Fraction]]:
    """The same on FLINT's fractions, where no gcd is of two long numbers."""
    from flint import fmpq

    parts = [[fmpq(*value.as_integer_ratio()) for value in link] for link in links]
    matrix = [[link.marginal] * len(links) for link in links]
    for i, (first, covariance, _, _) in enumerate(parts):
        for j, (second, _, carries, effect) in enumerate(parts[i + 1 :], i + 1):
            p = first * second + covariance * effect
            matrix[i][j] = matrix[j][i] = in_lowest_terms(int(p.p), int(p.q))
            covariance *= carries
    return matrix


def decimal_pairs(
    x: Iterable[Number], algorithm: Algorithm, max_size: int, digits: int, write: Callable[[int], T]
) -> list[list[T]]:
    """The matrix in fixed point. `write` is given each entry, in multiples of 10^-`digits`.

    Every factor lies in [-1, 1], so each of an entry's 2n + 5 roundings or fewer adds at most one
    unit of error. The unit is so small that they make under a quarter of the last place.
    """
    values, unit = _checked(x, algorithm, max_size), 10**digits
    if algorithm == "threshold":
        return [[write(round(p * unit)) for p in row] for row in _threshold_pairs(values)]
    links = _links(values, algorithm)
    bits = (4 * (2 * len(values) + 5) * unit).bit_length()
    parts = [[(v.numerator << bits) // v.denominator for v in link] for link in links]
    half, both = 1 << 2 * bits - 1, 2 * bits
    matrix: list[list[T]] = []
    for i, (first, covariance, _, _) in enumerate(parts):
        row = [earlier[i] for earlier in matrix]
        row.append(write(round(links[i].marginal * unit)))
        for second, _, carries, effect in parts[i + 1 :]:
            row.append(write((first * second + covariance * effect) * unit + half >> both))
            covariance = covariance * carries >> bits
        matrix.append(row)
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
