"""Tests of counted outcomes that are valid at every sample size, whatever the dependence in one.

Chernoff's bound, Pr[k or further out] <= exp(-n·KL(k/n, p)), holds for the mean of any variable in
[0, 1]. A count with a wide range also gets the empirical Bernstein bound of Maurer and Pontil.
A union bound spreads the false-alarm probability over the events. (scipy's tests would do for one
event, at a second of start-up; chi-square is only asymptotic.)
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, combinations
from typing import NamedTuple

from odrs import MatchingInstance
from odrs_checks.oracle.judging.measuring import online_event, start_of
from odrs_checks.oracle.methods.bounds import divergence, log_inverse
from odrs_checks.oracle.model import Failure, Outcome, show
from odrs_checks.oracle.specs.rules import Demand, Rules
from odrs_checks.running.errors import Problem

MAX_PAIRED = 100  # elements whose pairs are tested
MAX_LISTED = 4096  # outcomes that are tested one by one
BLIND = 0.15  # samples that cannot resolve this much tell nothing


class Tested(NamedTuple):
    """If nothing failed, each tested probability is within `missable` of what it should be."""

    failures: list[Failure]
    missable: float
    needed: int


def impossible(
    rules: Rules, outcomes: Iterable[Outcome], counts: Counter[Outcome]
) -> Failure | None:
    """The first impossible outcome. How often it came says little of its probability."""
    for outcome in outcomes:
        if failure := rules.forbids(outcome):
            seen = f"in {counts[outcome]:,} of {counts.total():,} samples"
            return replace(failure, detail=f"{failure.detail} ({seen})")
    return None


def typical_value(demands: list[Demand]) -> float:
    """Half of the mass is in demands at most this far from being certain or impossible."""
    gaps = sorted(float(d.p if d.at_least or d.most > 1 else min(d.p, 1 - d.p)) for d in demands)
    if sum(gaps) < 0.45:
        return 1.0
    half = sum(gaps) / 2
    return next(gap for gap, so_far in zip(gaps, accumulate(gaps), strict=True) if so_far >= half)


def _radius(demand: Demand, total: int, squares: int, n: int, level: float) -> float:
    """How far the mean count can be from its expectation."""
    hoeffding = demand.most * math.sqrt(level / (2 * n))
    if demand.most == 1:
        return min(hoeffding, math.sqrt(2 * min(total, n - total) * level) / n + 2 * level / n)
    if n == 1:
        return hoeffding
    variance = (n * squares - total**2) / (n * (n - 1))
    return min(
        hoeffding, math.sqrt(2 * variance * level / n) + 7 * demand.most * level / (3 * n - 3)
    )


def _surprise(demand: Demand, total: int, n: int, tolerance: Fraction, level: float) -> float:
    """Chernoff's exponent, or 0 where the chi-square above it is already under `level`."""
    share, p = total / (n * demand.most), float(demand.p) / demand.most
    if n * (share - p) ** 2 < 0.99 * level * p * (1 - p) or (demand.at_least and share > p):
        return 0.0
    nearest = min(max(Fraction(total, n), demand.p - tolerance), demand.p + tolerance)
    return divergence(total, n * demand.most, nearest / demand.most) / demand.most


class Examiner:
    """Takes possible outcomes, in any number of batches, and tests their probabilities."""

    def __init__(self, rules: Rules) -> None:
        from odrs_checks.oracle.judging.pools import Pools

        self._rules, self._pools = rules, Pools(rules)
        self._paired = rules.has_law or bool(rules.question.require)
        self._pair_demands = list(rules.pair_demands(MAX_PAIRED))
        self._listed = [
            Demand("law", outcome, f"it returns {show(outcome)}", p)
            for outcome, p in rules.listed_law(MAX_LISTED)
        ]
        self._pairs: Counter[object] = Counter()
        self.counts: Counter[Outcome] = Counter()
        self.typical = typical_value(rules.demands())

    def add(self, counts: Counter[Outcome]) -> None:
        self.counts.update(counts)
        self._pools.add(counts)
        for outcome, k in counts.items() if self._paired else ():
            for pair in combinations(
                [i for i in self._rules.features(outcome) if i < MAX_PAIRED], 2
            ):
                self._pairs[pair] += k

    def _joint(self) -> Iterator[tuple[Demand, int]]:
        """The events that involve several elements, each with its count."""
        yield from ((demand, self._pairs[demand.key]) for demand in self._pair_demands)
        n = self.counts.total()
        for name in self._rules.question.require[:1]:
            for first, second in combinations(self._rules.demands()[:MAX_PAIRED], 2):
                event = (
                    f"not both of the elements {first.key} and {second.key} are taken (at least)"
                )
                demand = Demand(name, None, event, 1 - first.p * second.p, True)
                yield demand, n - self._pairs[first.key, second.key]
        yield from ((demand, self.counts[demand.key]) for demand in self._listed)  # type: ignore[index]

    def examine(self, alpha: Fraction) -> Tested:
        """A correct program fails with probability at most `alpha`."""
        n, tolerance = self.counts.total(), self._rules.question.tolerance
        reported = [*self._pools.singles(), *((demand, k, k) for demand, k in self._joint())]
        events = [*reported, *self._pools.blocks()]
        level = log_inverse(alpha, max(sum(2 if d.most == 1 else 6 for d, _, _ in events), 1))
        worst: dict[str, tuple[float, Failure]] = {}
        missable = 0.0
        for k, (demand, total, squares) in enumerate(events):
            pooled, short = k >= len(reported), float(demand.p) - total / n
            gap, radius = (
                short if demand.at_least else abs(short),
                _radius(demand, total, squares, n, level),
            )
            allowed = tolerance * (len(reported) if pooled else 1)
            surprise = _surprise(demand, total, n, allowed, level)
            if demand.most > 1 and gap > radius + allowed:
                surprise = max(surprise, level * gap / radius)
            missable = missable if pooled else max(missable, gap + radius)
            known = worst.get(demand.property)
            if surprise > level and (not known or (not pooled and surprise > known[0])):
                failure = Failure(
                    demand.property,
                    self._rules.instance,
                    demand.event,
                    demand.p,
                    Fraction(total, n),
                    samples=n,
                )
                worst[demand.property] = surprise, failure
        # With fewer, a typical element could be left out of every sample unnoticed.
        needed = max(
            level / (2 * BLIND**2), level / self.typical, 2 * n * missable * (missable > 1)
        )
        return Tested(
            [failure for _, failure in worst.values()], min(missable, 1), math.ceil(needed)
        )


def examine_online(
    rules: Rules, whole: Counter[Outcome], t: int, alone: Counter[Outcome], alpha: Fraction
) -> Tested:
    """Compare the first `t` decisions with and without the later arrivals.

    Every possible start is an event, seen or not, so the union bound counts them all.
    """
    start: Counter[Outcome] = Counter()
    for outcome, k in whole.items():
        start[start_of(outcome, t)] += k
    assert isinstance(rules.instance, MatchingInstance)
    possible = math.prod(
        sum(math.comb(len(a.x), k) for k in range(min(a.capacity, len(a.x)) + 1))
        for a in rules.instance.arrivals[:t]
    )
    n, m = whole.total(), alone.total()
    level = log_inverse(alpha, 2 * possible)
    starts: Iterable[Outcome] = [o for o in start | alone if not isinstance(o, Problem)]
    worst = max(starts, key=lambda outcome: abs(start[outcome] / n - alone[outcome] / m))
    expected, observed = Fraction(alone[worst], m), Fraction(start[worst], n)
    gap = abs(observed - expected)
    radius = math.sqrt(level * (1 / n + 1 / m) / 2)
    event, detail = f"{online_event(t)} {show(worst)}", f"frequencies in {m:,} and {n:,} samples"
    failure = Failure("online", rules.instance, event, expected, observed, detail=detail, samples=n)
    failed = gap > radius + rules.question.tolerance
    return Tested([failure] * failed, min(float(gap) + radius, 1), math.ceil(level / BLIND**2))
