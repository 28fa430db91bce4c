"""The warm-up's rule for a capacity b above one: keep b of the bidders, uniformly.

A bidder with K rivals stays with probability min(1, b/(1 + K)), which is at least
1 - K/(4b - 2). As E[K] ≤ b, each edge gets at least (3b - 2)/(4b - 2) ≥ 2/3 of its x.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise

from odrs.chance import Chance


def resolve_uniformly(capacity: int, bidders: Iterable[int], chance: Chance) -> tuple[int, ...]:
    """Keep each bidder in turn, with probability (places left)/(bidders left)."""
    rivals = sorted(bidders)
    if len(rivals) <= capacity:
        return tuple(rivals)
    kept: list[int] = []
    for seen, i in enumerate(rivals):
        if chance.coin(Fraction(capacity - len(kept), len(rivals) - seen)):
            kept.append(i)
    return tuple(kept)


def uniform_ratios(p: Sequence[Fraction], capacity: int) -> list[Fraction]:
    """For each independent bidder, the probability that it stays: E[min(1, b/(1 + K))]."""
    counts, total = [1], 1  # the weights of 0, 1, ... bids
    for value in p:
        yes, no = value.numerator, value.denominator - value.numerator
        counts = [w * no + fewer * yes for w, fewer in zip([*counts, 0], [0, *counts], strict=True)]
        total *= value.denominator
    unit = math.lcm(*range(1, len(p) + 1))
    stays = [min(unit, capacity * unit // bids) for bids in range(1, len(p) + 1)]

    def ratio(value: Fraction) -> Fraction:
        yes, no = value.numerator, value.denominator - value.numerator
        kept = rivals = 0
        for stay, w in zip(reversed(stays), reversed(counts), strict=False):
            rivals = (w - no * rivals) // yes  # divide its own bid out, from the top down
            kept += stay * rivals
        return Fraction(kept, unit * (total // value.denominator))

    ratios = {value: ratio(value) for value in set(p)}
    return [ratios[value] for value in p]


def approximate_uniform_ratios(p: Sequence[Fraction], capacity: int, bits: int) -> list[Fraction]:
    """`uniform_ratios` to within 2^-`bits`, on numbers that do not grow with the degree.

    `before` is the law of the earlier bids, and `after[k]` the probability of staying given k
    earlier bids. Both only ever take averages, so each rounding adds at most one unit of error.
    """
    n = len(p)
    bits += 2 * (n + 3).bit_length()
    scaled = [(value.numerator << bits) // value.denominator for value in p]
    afters = [[min(1 << bits, (capacity << bits) // bids) for bids in range(1, n + 1)]]
    for yes in scaled[:0:-1]:
        afters.append([w + (yes * (more - w) >> bits) for w, more in pairwise(afters[-1])])
    before, ratios = [1 << bits], []
    for yes, after in zip(scaled, reversed(afters), strict=True):
        ratios.append(Fraction(sum(w * a for w, a in zip(before, after, strict=True)), 4**bits))
        pairs = zip([*before, 0], [0, *before], strict=True)
        before = [w + (yes * (fewer - w) >> bits) for w, fewer in pairs]
    return ratios
