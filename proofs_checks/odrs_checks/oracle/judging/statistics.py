"""Tests of counted outcomes that are valid at every sample size.

Each event's count is binomial. Chernoff's bound, Pr[k or further out] <= exp(-n·KL(k/n, p)), has
no asymptotics in it, and a union bound spreads the false-alarm probability over the events.
(scipy's tests would do for one event, at a second of start-up; chi-square is only asymptotic.)
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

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


def _surprise(k: int, n: int, demand: Demand, tolerance: Fraction) -> float:
    if k < n * (demand.p - tolerance):
        return divergence(k, n, demand.p - tolerance)
    if k > n * (demand.p + tolerance) and not demand.at_least:
        return divergence(k, n, demand.p + tolerance)
    return 0.0


def _pair_counts(rules: Rules, counts: Counter[Outcome]) -> Counter[object]:
    pairs: Counter[object] = Counter()
    for outcome, k in counts.items():
        for pair in combinations([i for i in rules.features(outcome) if i < MAX_PAIRED], 2):
            pairs[pair] += k
    return pairs


def _events(rules: Rules, counts: Counter[Outcome]) -> Iterator[tuple[Demand, int]]:
    """The events to test, which do not depend on the sample, each with its count."""
    seen: Counter[object] = Counter()
    for outcome, k in counts.items():
        for key in rules.features(outcome):
            seen[key] += k
    yield from ((demand, seen[demand.key]) for demand in rules.demands())
    if not rules.has_law and not rules.question.require:
        return
    pairs = _pair_counts(rules, counts)
    yield from ((demand, pairs[demand.key]) for demand in rules.pair_demands(MAX_PAIRED))
    for name in rules.question.require[:1]:
        for first, second in combinations(rules.demands()[:MAX_PAIRED], 2):
            event = f"not both of the elements {first.key} and {second.key} are taken (at least)"
            demand = Demand(name, None, event, 1 - first.p * second.p, True)
            yield demand, counts.total() - pairs[first.key, second.key]
    for outcome, p in rules.listed_law(MAX_LISTED):
        yield Demand("law", None, f"it returns {show(outcome)}", p), counts[outcome]


def impossible(rules: Rules, counts: Counter[Outcome]) -> list[Failure]:
    """The first impossible outcome, with its frequency."""
    for outcome, k in counts.items():
        if failure := rules.forbids(outcome):
            return [replace(failure, observed=Fraction(k, counts.total()))]
    return []


def examine(rules: Rules, counts: Counter[Outcome], alpha: Fraction) -> Tested:
    """Test the probabilities. A correct program fails with probability at most `alpha`."""
    events, n = list(_events(rules, counts)), counts.total()
    level = log_inverse(alpha, 2 * max(len(events), 1))
    worst: dict[str, tuple[float, Failure]] = {}
    gap = 0.0
    for demand, k in events:
        short = float(demand.p) - k / n
        gap = max(gap, short if demand.at_least else abs(short))
        surprise = _surprise(k, n, demand, rules.question.tolerance)
        if surprise > (worst[demand.property][0] if demand.property in worst else level):
            failure = Failure(
                demand.property,
                rules.instance,
                demand.event,
                demand.p,
                Fraction(k, n),
                detail=f"seen in {k:,} of {n:,} samples",
            )
            worst[demand.property] = surprise, failure
    return _tested([failure for _, failure in worst.values()], gap, level, n)


def _tested(failures: list[Failure], gap: float, level: float, n: int) -> Tested:
    """Hoeffding's inequality bounds how far a frequency is from its probability."""
    radius = math.sqrt(level / (2 * n))
    return Tested(failures, min(gap + radius, 1), math.ceil(level / (2 * BLIND**2)))


def examine_online(
    rules: Rules, whole: Counter[Outcome], t: int, alone: Counter[Outcome], alpha: Fraction
) -> Tested:
    """Compare the first `t` decisions with and without the later arrivals.

    Every possible start is an event, seen or not, so the union bound counts them all.
    """
    start: Counter[Outcome] = Counter()
    for outcome, k in whole.items():
        start[start_of(outcome, t)] += k
    assert not isinstance(rules.instance, Sequence)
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
    failure = Failure("online", rules.instance, event, expected, observed, detail=detail)
    failed = gap > radius + rules.question.tolerance
    return Tested([failure] * failed, min(float(gap) + radius, 1), math.ceil(level / BLIND**2))
