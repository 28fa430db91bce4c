"""The full law of each algorithm, on integer numerators. Each calls its own algorithm's kernel."""

import math
from collections.abc import Iterable
from itertools import accumulate
from typing import TypeAlias

from odrs.errors import TooLargeError, require_size
from odrs.law import MAX_ELEMENTS, Law
from odrs.levelset import offline, online
from odrs.levelset.algorithms import Algorithm, checked
from odrs.numbers import Number, over_one_denominator
from odrs.slow import Notice, warn_if_slow

MAX_OUTCOMES = 1_000_000

_Groups: TypeAlias = dict[int, tuple[list[int], list[int]]]
"""For each count, the outcomes that have it: their bit masks, and their weights."""


def level_set_law(
    x: Iterable[Number],
    algorithm: Algorithm = "online",
    *,
    max_size: int = MAX_OUTCOMES,
    notice: Notice | None = None,
) -> Law:
    """The exact law of the set that `algorithm` takes from `x`.

    Raises `TooLargeError`, before any work, when the law has more than `max_size` outcomes. An
    outcome counts once for each 64 elements, so that the limit bounds memory too. `notice` is told
    if reading the whole law will be slow.
    """
    values = checked(x, algorithm)
    if len(values) > MAX_ELEMENTS:
        raise TooLargeError(f"x has {len(values):,} elements; a law has at most {MAX_ELEMENTS:,}.")
    numerators, unit = over_one_denominator(values)
    if algorithm == "threshold":
        count = len({s % unit for s in accumulate(numerators, initial=0)})
    else:
        count = _count_outcomes(numerators, unit)
    what, instead = f"the law at n = {len(values)}", "ask for --pairs, which takes polynomial time"
    require_size(count, max_size, what=what, unit="outcomes", instead=instead)
    words = count * -(-len(values) // 64)
    require_size(words, max_size, what=what, unit="64-element words of outcomes", instead=instead)
    fractional = sum(0 < value < unit for value in numerators)
    bits = unit.bit_length() * (1 if algorithm == "threshold" else fractional)
    why = f"it has {count:,} probabilities of up to {0.3 * bits:,.0f} digits"
    faster = "To go faster: --pairs --digits 12, or fewer digits in x"
    warn_if_slow(notice, count * (2e-5 + bits * 2e-8 + bits**2 * 5e-12), why, faster)
    build = {"online": _online_law, "offline": _offline_law, "threshold": _threshold_law}
    return build[algorithm](numerators, unit)


def _count_outcomes(x: list[int], unit: int) -> int:
    """How many sets keep every prefix count at the floor or ceiling of its sum."""
    counts = {0: 1}
    for value, s in zip(x, accumulate(x), strict=True):
        bits = [bit for bit, possible in ((0, value < unit), (1, value > 0)) if possible]
        counts = {
            taken: sum(counts.get(taken - bit, 0) for bit in bits)
            for taken in {s // unit, -(-s // unit)}
        }
    return sum(counts.values())


def _online_law(x: list[int], unit: int) -> Law:
    """The two halves of x meet only in the count, so an outcome costs one product."""
    half = (len(x) + 1) // 2
    firsts = _online_steps({0: ([0], [1])}, x[:half], 0, unit)
    # In the second half, bit 0 says from which of the two counts an outcome set out.
    marked = {taken: ([mark], [1]) for mark, taken in enumerate(firsts)}
    seconds = _online_steps(marked, x, half, unit).values()
    masks: list[int] = []
    weights: list[int] = []
    total = 0
    for mark, (early, factors) in enumerate(firsts.values()):
        late = [
            (m - mark, w) for each in seconds for m, w in zip(*each, strict=True) if m & 1 == mark
        ]
        late_masks, late_weights = zip(*late, strict=True)
        masks += [first + second for second in late_masks for first in early]
        weights += [first * second for second in late_weights for first in factors]
        total += sum(factors) * sum(late_weights)
    return Law._from_weights(len(x), masks, weights, total)


def _online_steps(groups: _Groups, x: list[int], start: int, unit: int) -> _Groups:
    """Outcomes with one count share their next probability, so a step is four list products."""
    s = sum(x[:start])
    for t, value in enumerate(x[start:], start):
        odds = {taken: _lowest_terms(*online.odds(taken, s, value, unit)) for taken in groups}
        scale = math.lcm(*(bottom for _, bottom in odds.values()))
        after: _Groups = {}
        for taken, (top, bottom) in odds.items():
            masks, weights = groups.pop(taken)
            yes, bit = top * scale // bottom, 1 << t
            for take, factor in ((0, scale - yes), (1, yes)):
                if factor:
                    new_masks, new_weights = after.setdefault(taken + take, ([], []))
                    new_masks += [mask | bit for mask in masks] if take else masks
                    new_weights += [w * factor for w in weights] if factor > 1 else weights
        groups, s = after, s + value
    return groups


def _lowest_terms(top: int, bottom: int) -> tuple[int, int]:
    common = math.gcd(top, bottom)
    return top // common, bottom // common


def _offline_law(x: list[int], unit: int) -> Law:
    """Run STEP on all states at once: the pivot's value is the same in each, its place is not."""
    n, carried = len(x), 0
    states = {0: {0: 1}}  # the pivot's bit (0 when there is none) -> the ones -> weight
    for t, value in enumerate([*x, -sum(x) % unit]):
        bit = 1 << t if t < n else 0  # the dummy element leaves no trace
        results: Iterable[tuple[int, int, int]] = [(1, carried, value)]
        if carried and 0 < value < unit:
            results = offline.step_branches(carried, value, unit)
        after: dict[int, dict[int, int]] = {}
        for weight, a, b in results:
            carried = a % unit + b % unit
            for pivot, table in states.items():
                ones = (pivot if a == unit else 0) | (bit if b == unit else 0)
                target = after.setdefault(pivot if a % unit else bit if b % unit else 0, {})
                for mask, w in table.items():
                    target[mask | ones] = target.get(mask | ones, 0) + w * weight
        states = after
    return Law._from_weights(n, states[0], states[0].values())


def _threshold_law(x: list[int], unit: int) -> Law:
    """Sweep the threshold upwards: passing frac(s_t) moves one pick from t to t + 1."""
    mask, flips = 0, {unit: 0}
    for t, (value, s) in enumerate(zip(x, accumulate(x), strict=True)):
        mask |= (-(-s // unit) > -(-(s - value) // unit)) << t
        if cut := s % unit:
            flips[cut] = flips.get(cut, 0) ^ (3 << t) % (1 << len(x))
    weights: dict[int, int] = {}
    low = 0
    for cut in sorted(flips):
        weights[mask] = weights.get(mask, 0) + cut - low
        mask, low = mask ^ flips[cut], cut
    return Law._from_weights(len(x), weights, weights.values())
