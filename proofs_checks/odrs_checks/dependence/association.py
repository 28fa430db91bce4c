"""Negative association by its full definition.

A monotone function is a constant plus a positive combination of indicators of up-sets, and an
up-set on some variables is one on any larger group. So it is enough to split the variables in two
in every way, list the up-sets of one side, and find the other side's worst up-set for each. That
is a maximum-weight closure, so a minimum cut.

A variable is a mask of bits. One with several values has a bit for each value that it reaches, so
that outcomes are always ordered by inclusion.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, combinations
from operator import add
from typing import NamedTuple

from odrs.errors import TooLargeError
from odrs.flow import Network
from odrs_checks.dependence.deadline import Deadline
from odrs_checks.dependence.weights import Weights, projected, used

MAX_POINTS = 2048  # of one side: a flow cannot be interrupted, so it has to be small


class Events(NamedTuple):
    """Two increasing events. Each is that the outcome includes one of the masks listed."""

    first: tuple[int, ...]
    second: tuple[int, ...]

    def covariance(self, f: Weights) -> Fraction:
        first, second = ({m for m in f if any(m & g == g for g in event)} for event in self)
        a, b, both, total = (sum(f[m] for m in s) for s in (first, second, first & second, f))
        return Fraction(both * total - a * b, total**2)


def positive_events(f: Weights, variables: Iterable[int], deadline: Deadline) -> Events | None:
    """Positively correlated increasing events on disjoint variables, or None if `f` is NA.

    A law that is too large to exhaust raises `TooLargeError`, unless a few variables refute it.
    """
    everything = used(f)
    live = [variable for variable in variables if variable & everything]
    try:
        return _over_all_splits(f, live, deadline)
    except TooLargeError:
        for few in deadline.each(chain(combinations(live, 3), combinations(live, 4))):
            if events := _over_all_splits(projected(f, sum(few)), few, deadline):
                return events
        raise


def _over_all_splits(f: Weights, live: Sequence[int], deadline: Deadline) -> Events | None:
    for size in range(1, len(live) // 2 + 1):
        for group in deadline.each(combinations(live, size)):
            if 2 * size == len(live) and group[0] != live[0]:
                break  # the rest are the same splits, seen from the other side
            if events := _across(f, sum(group), deadline):
                return events
    return None


def _across(f: Weights, side: int, deadline: Deadline) -> Events | None:
    left, right = sorted((projected(f, side), projected(f, ~side)), key=len)
    if len(right) > MAX_POINTS:
        raise TooLargeError(
            f"one side of a split has {len(right):,} outcomes, over the limit of {MAX_POINTS:,}"
        )
    total = sum(f.values())
    listed, other = sorted(left, reverse=True), sorted(right, reverse=True)
    rows = [
        [f.get(a | b, 0) * total - left[a] * right[b] for b in other] for a in deadline.each(listed)
    ]
    above = _above(other, deadline)
    order = sorted(range(len(other)), key=lambda k: len(above[k]))
    for chosen, gains in deadline.each(_up_sets(_above(listed, deadline), rows)):
        if _greedily_cancelled(gains, above, order):
            continue
        if closure := _best_closure(gains, above):
            first = [a for k, a in enumerate(listed) if chosen >> k & 1]
            return Events(_minimal(first), _minimal([other[k] for k in closure]))
    return None


def _above(points: Sequence[int], deadline: Deadline) -> list[list[int]]:
    """For points in decreasing order, the positions of each one's supersets."""
    return [
        [k for k in range(place) if points[k] & point == point]
        for place, point in deadline.each(enumerate(points))
    ]


def _up_sets(above: list[list[int]], rows: list[list[int]]) -> Iterator[tuple[int, list[int]]]:
    """Each non-empty up-set once, as a mask of positions, with the sum of its rows."""
    needs = [sum(1 << k for k in supersets) for supersets in above]
    stack = [(0, [0] * len(rows[0]))]
    while stack:
        chosen, gains = stack.pop()
        for k in range(chosen.bit_length(), len(rows)):
            if not needs[k] & ~chosen:
                stack.append((chosen | 1 << k, list(map(add, gains, rows[k]))))
                yield stack[-1]


def _greedily_cancelled(gains: list[int], above: list[list[int]], order: list[int]) -> bool:
    """Whether one pass moves every gain up onto losses. If so, no up-set has a positive sum.

    Points with few supersets go first, each to the largest losses. This spares most of the flows.
    """
    rest = gains.copy()
    for k in order:
        if (gain := gains[k]) > 0:
            for higher in sorted(above[k], key=rest.__getitem__):
                if rest[higher] >= 0 or gain == 0:
                    break
                moved = min(gain, -rest[higher])
                gain -= moved
                rest[higher] += moved
            if gain:
                return False
    return True


def _best_closure(gains: list[int], above: list[list[int]]) -> list[int]:
    """Positions that generate the up-set of largest sum, if that sum is positive."""
    source, sink, supply = len(gains), len(gains) + 1, sum(g for g in gains if g > 0)
    network = Network(sink + 1)
    for k, gain in enumerate(gains):
        if gain > 0:
            network.add(source, k, gain)
            for higher in above[k]:
                if gains[higher] < 0:
                    network.add(k, higher, supply + 1)
        elif gain < 0:
            network.add(k, sink, -gain)
    network.maximise(source, sink)
    return sorted(network.reachable(source) - {source})


def _minimal(masks: list[int]) -> tuple[int, ...]:
    return tuple(sorted(m for m in masks if not any(g != m and m & g == g for g in masks)))
