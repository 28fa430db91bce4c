"""Section 4's three algorithms, written again without the shipped kernels, for the trials."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from math import ceil, floor

from odrs import Chance, Law
from odrs.numbers import ONE, ZERO
from odrs_checks.claims.runs import merged

Vector = Sequence[Fraction]


def odds(taken: int, s: Fraction, x: Fraction) -> Fraction:
    """The only probability that keeps (P1) and (P2), with `taken` taken from a sum of `s`."""
    whole, part = divmod(s, 1)
    if part + x < 1:
        return x / (1 - part) if taken == whole else ZERO
    return ONE if taken == whole else (part + x - 1) / part


def online(x: Vector, chance: Chance) -> tuple[int, ...]:
    chosen: list[int] = []
    for t, (s, value) in enumerate(zip(accumulate(x, initial=ZERO), x, strict=False)):
        if chance.coin(odds(len(chosen), s, value)):
            chosen.append(t)
    return tuple(chosen)


def offline(x: Vector, chance: Chance) -> tuple[int, ...]:
    y, first = [*x, -sum(x, ZERO) % 1], None
    for second in [t for t, value in enumerate(y) if value % 1]:
        if first is None:
            first = second
            continue
        total = y[first] + y[second]
        high, low = min(total, ONE), max(total - 1, ZERO)
        rises = chance.coin((y[first] - low) / (high - low))
        y[first], y[second] = (high, low) if rises else (low, high)
        first = next((t for t in (first, second) if y[t] % 1), None)
    return tuple(t for t in range(len(x)) if y[t] == 1)


def _systematic(sums: Vector, threshold: Fraction) -> tuple[int, ...]:
    counts = [floor(s - threshold) for s in sums]
    return tuple(t for t, (before, after) in enumerate(pairwise(counts)) if after > before)


def threshold(x: Vector, chance: Chance) -> tuple[int, ...]:
    sums, low, high = list(accumulate(x, initial=ZERO)), ZERO, ONE
    for cut in (s % 1 for s in sums):
        if low < cut < high:
            low, high = (low, cut) if chance.coin((cut - low) / (high - low)) else (cut, high)
    return _systematic(sums, high)


def threshold_law(x: Vector) -> Law:
    sums = list(accumulate(x, initial=ZERO))
    cuts = pairwise(sorted({ONE, *(s % 1 for s in sums)}))
    return Law(len(x), merged((_systematic(sums, high), high - low) for low, high in cuts))


def pivotal_law(x: Vector) -> Law:
    """The law of Algorithm 5, which by Theorem 4.4 is that of Algorithm 3."""
    law: dict[tuple[int, ...], Fraction] = {(): ONE}
    for t, (s, value) in enumerate(zip(accumulate(x, initial=ZERO), x, strict=False)):
        yes = {count: odds(count, s, value) for count in (floor(s), ceil(s))}
        law = merged(
            move
            for taken, p in law.items()
            for move in (((*taken, t), p * yes[len(taken)]), (taken, p * (1 - yes[len(taken)])))
        )
    return Law(len(x), law)


def pivotal_pairs(x: Vector, i: int) -> list[Fraction]:
    """Pr[i and j] for each j after i, by following the count on the runs that take i."""
    counts, row = {0: ONE}, []
    for t, (s, value) in enumerate(zip(accumulate(x, initial=ZERO), x, strict=False)):
        takes = {count: p * odds(count, s, value) for count, p in counts.items()}
        leaves = [(count, counts[count] - p) for count, p in takes.items() if t != i]
        counts = merged([*((count + 1, p) for count, p in takes.items()), *leaves])
        row.append(sum(takes.values(), ZERO))
    return row[i + 1 :]
