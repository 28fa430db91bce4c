"""Fast paths to Lemma 2.1's α, for an analysis that does not need the flow itself."""

import operator
from collections.abc import Sequence
from fractions import Fraction

from odrs.law import Law
from odrs.matching.contention import ContentionResolution
from odrs.numbers import ZERO, over_one_denominator

_SUBSETS_PER_SET = 16  # all subsets beat a flow until they outnumber the law's sets by this much


def best_alpha(law: Law, v: Sequence[Fraction], capacity: int) -> Fraction:
    """α for any law, where every entry of `v` is positive."""
    if capacity == 1 and 1 << law.n <= _SUBSETS_PER_SET * len(law):
        return alpha_by_subsets(law, v)
    return ContentionResolution(law, v, capacity, max_size=len(law)).alpha


def alpha_by_subsets(law: Law, v: Sequence[Fraction]) -> Fraction:
    """The least Pr[R meets S] / v(S), over every S."""
    within = [0] * (1 << law.n)
    for mask, w in zip(law._masks, law._weights, strict=True):
        within[mask] = w
    for _ in range(law.n):  # sum over the lowest bit, and rotate it to the top
        without = within[0::2]
        within = without + list(map(operator.add, without, within[1::2]))
    demands, unit = over_one_denominator(v)
    sums = [0]
    for demand in demands:
        sums += [total + demand for total in sums]
    total = within[-1]
    top, bottom = total - within[0], sums[-1]
    for missed, demand in zip(reversed(within), sums, strict=True):
        if (total - missed) * bottom < top * demand:
            top, bottom = total - missed, demand
    return Fraction(top * unit, bottom * total)


def independent_alpha(p: Sequence[Fraction], capacity: int) -> Fraction:
    """α for independent bids with v = p: E[min(|R|, capacity)] / Σp.

    The whole set is tight. Adding j to S gains p_j·Pr[|R ∩ S| < capacity], and by submodularity
    that rate is at most the ratio of S.
    """
    capacity = min(capacity, len(p))
    below, total = [1] + [0] * (capacity - 1), 1  # the weights of |R| = 0, ..., capacity - 1
    for value in p:
        yes, no = value.numerator, value.denominator - value.numerator
        below = [w * no + fewer * yes for w, fewer in zip(below, [0, *below], strict=False)]
        total *= value.denominator
    unused = Fraction(sum((capacity - k) * w for k, w in enumerate(below)), total)
    return (capacity - unused) / sum(p, ZERO)
