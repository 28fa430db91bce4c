"""CrossHair contracts on the kernels that the algorithms call.

The arguments are integers: numerators over a denominator `unit`, which is itself an argument. So
a contract that is confirmed over all paths holds for every rational input. docs/proofs.md has the
command.
"""

from odrs.levelset import offline, online
from odrs.matching import bins, scaling


def online_range(taken: int, s: int, x: int, unit: int) -> tuple[int, int]:
    """Algorithm 5's probability is in [0, 1], at any count.

    pre: unit > 0 and s >= 0 and 0 <= x <= unit
    post: 0 <= _[0] <= _[1] and _[1] > 0
    """
    return online.odds(taken, s, x, unit)


def online_marginal(s: int, x: int, unit: int) -> bool:
    """If the count is ahead with probability frac s, the element is taken with probability x.

    pre: unit > 0 and s >= 0 and 0 <= x <= unit
    post: _
    """
    floor, part = divmod(s, unit)
    behind, behind_of = online.odds(floor, s, x, unit)
    ahead, ahead_of = online.odds(floor + 1, s, x, unit)
    found = (unit - part) * behind * ahead_of + part * ahead * behind_of
    return found == x * behind_of * ahead_of


def online_count(taken: int, s: int, x: int, unit: int) -> bool:
    """A count that is within 1 of the sum stays so, after each decision that can happen.

    pre: unit > 0 and s >= 0 and 0 <= x <= unit and -unit < taken * unit - s < unit
    post: _
    """
    top, bottom = online.odds(taken, s, x, unit)
    lead = taken * unit - s - x
    return (top == 0 or lead < 0) and (top == bottom or lead > -unit)


def step_sum(a: int, b: int, unit: int) -> tuple[tuple[int, int, int], ...]:
    """STEP keeps the sum.

    pre: 0 < a < unit and 0 < b < unit
    post: all(new_a + new_b == a + b for weight, new_a, new_b in __return__)
    """
    return offline.step_branches(a, b, unit)


def step_range(a: int, b: int, unit: int) -> tuple[tuple[int, int, int], ...]:
    """STEP's weights are positive, and its values are in [0, 1].

    pre: 0 < a < unit and 0 < b < unit
    post: all(w > 0 and 0 <= y <= unit and 0 <= z <= unit for w, y, z in __return__)
    """
    return offline.step_branches(a, b, unit)


def step_expectation(a: int, b: int, unit: int) -> bool:
    """STEP keeps the expectation of each value.

    pre: 0 < a < unit and 0 < b < unit
    post: _
    """
    (v, a1, b1), (w, a2, b2) = offline.step_branches(a, b, unit)
    return v * a1 + w * a2 == (v + w) * a and v * b1 + w * b2 == (v + w) * b


def step_progress(a: int, b: int, unit: int) -> tuple[tuple[int, int, int], ...]:
    """STEP makes one of its values 0 or 1.

    pre: 0 < a < unit and 0 < b < unit
    post: all(y == 0 or y == unit or z == 0 or z == unit for w, y, z in __return__)
    """
    return offline.step_branches(a, b, unit)


def scaling_at_integers(k: int, eps: int, delta: int, start: int, end: int, unit: int) -> int:
    """h(k) = k, so no scaled degree passes a capacity.

    pre: unit > 0 and k >= 0 and 0 <= start <= end <= unit
    post: _ == k * unit * unit
    """
    return scaling.scaled_degree(k * unit, eps, delta, start, end, unit)


def scaling_slopes(s: int, eps: int, delta: int, start: int, end: int, unit: int) -> int:
    """Between integers, h rises at 1 - ε from `start` to `end`, and at 1 + δ elsewhere.

    pre: unit > 0 and s >= 0 and 0 <= start <= end <= unit and s % unit + 1 < unit
    post: _ == (unit - eps if start <= s % unit < end else unit + delta)
    """
    before = scaling.scaled_degree(s, eps, delta, start, end, unit)
    return scaling.scaled_degree(s + 1, eps, delta, start, end, unit) - before


def scaling_is_continuous(k: int, eps: int, delta: int, start: int, end: int, unit: int) -> int:
    """The slopes also hold up to an integer, when the discount lasts for δ/(ε + δ).

    pre: unit > 0 and k >= 1 and 0 <= start <= end <= unit
    pre: (eps + delta) * (end - start) == delta * unit
    post: _ == (unit - eps if start < end == unit else unit + delta)
    """
    before = scaling.scaled_degree(k * unit - 1, eps, delta, start, end, unit)
    return scaling.scaled_degree(k * unit, eps, delta, start, end, unit) - before


def first_fit_packs(sizes: list[int], unit: int) -> bool:
    """Each item is in one bin, no bin overflows, and no item would have fitted an earlier bin.

    So any two bins together hold more than 1, and at most one is half full or less.

    pre: len(sizes) <= 5 and all(0 <= size <= unit for size in sizes)
    post: _
    """
    packed = bins.first_fit(sizes, unit)
    if sorted(i for items in packed for i in items) != list(range(len(sizes))):
        return False
    for k, items in enumerate(packed):
        if not items or sum(sizes[i] for i in items) > unit:
            return False
        for earlier in packed[:k]:
            if any(sum(sizes[j] for j in earlier if j < i) + sizes[i] <= unit for i in items):
                return False
    return True
