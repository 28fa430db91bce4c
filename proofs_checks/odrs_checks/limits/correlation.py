"""Find the nearly positively correlated subsets that Fact 6.1 and Lemma 6.3 promise."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from odrs import InputError, Law
from odrs.errors import require_size
from odrs.law import elements_of
from odrs.numbers import ONE, Number, unit_interval, whole_number

MAX_STEPS = 20_000_000


class Correlation(NamedTuple):
    """The probability that all of `subset` are in, and the product of their marginals."""

    subset: tuple[int, ...]
    joint: Fraction
    product: Fraction

    @property
    def excess(self) -> Fraction:
        """For a pair, the covariance."""
        return self.joint - self.product


class _Cylinders:
    def __init__(self, law: Law) -> None:
        self._weights, self._marginals = law.weights(), law.marginals()
        self._total = sum(self._weights.values())

    def of(self, subset: Sequence[int]) -> Correlation:
        mask = sum(1 << i for i in subset)
        inside = sum(w for outcome, w in self._weights.items() if outcome & mask == mask)
        product = math.prod((self._marginals[i] for i in subset), start=ONE)
        return Correlation(elements_of(mask), Fraction(inside, self._total), product)


def _every_subset(law: Law, size: int, max_size: int) -> Iterator[Correlation]:
    steps = math.comb(law.n, size) * (len(law) + 20 * size)
    require_size(steps, max_size, what=f"the search for {size:,} elements", unit="steps")
    return map(_Cylinders(law).of, combinations(range(law.n), size))


def most_correlated(law: Law, size: int = 2, *, max_size: int = MAX_STEPS) -> Correlation:
    """The subset of this `size` with the greatest `excess`.

    When all marginals are p, a pair's is at least -2p/(n - 1) by Fact 6.1.
    """
    if (size := whole_number(size, "size", 1)) > law.n:
        raise InputError(f"size: the law has only {law.n:,} elements")
    return max(_every_subset(law, size, max_size), key=lambda found: found.excess)


def nearly_positive_subset(
    law: Law, r: int, eps: Number, *, max_size: int = MAX_STEPS
) -> Correlation | None:
    """2^`r` elements whose `excess` is at least -`eps` (Lemma 6.3), or None if there are none.

    It first follows the proof: pair up the most correlated elements, then those pairs, and so on.
    That takes polynomial time. Only if it finds nothing does it try every subset.
    """
    rounds, least = whole_number(r, "r"), -unit_interval(eps, "eps")
    if rounds >= law.n.bit_length():
        return None
    require_size(law.n**2 * (len(law) + 40), max_size, what="the pairing", unit="steps")
    cylinders = _Cylinders(law)
    blocks = [cylinders.of([i]) for i in range(law.n)]
    for _ in range(rounds):
        unions = [cylinders.of(a.subset + b.subset) for a, b in combinations(blocks, 2)]
        blocks, taken = [], set[int]()
        for union in sorted(unions, key=lambda found: -found.excess):
            if taken.isdisjoint(union.subset):
                blocks.append(union)
                taken.update(union.subset)
    if blocks[0].excess >= least:
        return blocks[0]
    return next((c for c in _every_subset(law, 2**rounds, max_size) if c.excess >= least), None)
