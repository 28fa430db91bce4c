"""Exact values by dynamic programming over matched sets, on integer numerators.

A set is a bit mask that holds only the nodes which have an edge still to come.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from odrs.applications.stochastic.instance import StochasticInstance
from odrs.applications.stochastic.policy import Offer, plan
from odrs.applications.stochastic.relaxation import Relaxation
from odrs.errors import require_size
from odrs.numbers import over_one_denominator
from odrs.slow import Notice, warn_if_slow

MAX_STEPS = 20_000_000
_BITS_PER_STEP = 2048  # a product of longer numbers counts as several steps
_INSTEAD = "run the policy alone with --simulate or --realised"


class _Timeline(NamedTuple):
    """For each arrival: its neighbours, those of later arrivals, and a bound on the sets."""

    bit: dict[str, int]
    neighbours: list[int]
    later: list[int]
    sets: list[int]


def _timeline(nodes: Sequence[str], arrivals: Iterable[Iterable[str]]) -> _Timeline:
    bit = {node: 1 << k for k, node in enumerate(nodes)}
    neighbours = [sum(bit[node] for node in set(arrival)) for arrival in arrivals]
    later = [0] * len(neighbours)
    for t in range(len(neighbours) - 1, 0, -1):
        later[t - 1] = later[t] | neighbours[t]
    sets, live, picks, bound = [], 0, 0, 1
    for now, rest in zip(neighbours, later, strict=True):
        sets.append(bound)
        live, picks = (live | now) & rest, picks + bool(now & rest)
        bound = min(bound * (1 + (now & rest).bit_count()), _subsets(live.bit_count(), picks))
    return _Timeline(bit, neighbours, later, sets)


def _subsets(n: int, largest: int) -> int:
    """A bound on the subsets of an n-set that have at most `largest` elements."""
    if largest >= min(n, 64):
        return 1 << n
    return sum(math.comb(n, k) for k in range(largest + 1))


def _require_steps(
    timeline: _Timeline,
    widths: Iterable[int],
    bits: Iterable[int],
    max_size: int,
    notice: Notice | None,
) -> None:
    """`widths` counts each arrival's edges, and `bits` what it adds to the numbers' length."""
    steps = length = 0
    for sets, width, added in zip(timeline.sets, widths, bits, strict=True):
        length += added
        steps += sets * (1 + width) * (1 + length * (1 + added // 256) // _BITS_PER_STEP)
    require_size(steps, max_size, what="the exact analysis", unit="steps", instead=_INSTEAD)
    why = f"the exact analysis has {steps:,} steps"
    warn_if_slow(notice, 6e-7 * min(steps, 10**30), why, f"To go faster: {_INSTEAD}")


def _instance_timeline(
    instance: StochasticInstance, max_size: int, notice: Notice | None = None
) -> _Timeline:
    edges = [[node for kind in types for node in kind.edges] for types in instance.arrivals]
    timeline = _timeline(instance.nodes, edges)
    units = (over_one_denominator(kind.p for kind in types)[1] for types in instance.arrivals)
    _require_steps(timeline, map(len, edges), map(int.bit_length, units), max_size, notice)
    return timeline


def require_analysable(
    instance: StochasticInstance, max_size: int = MAX_STEPS, notice: Notice | None = None
) -> None:
    """Refuse an instance whose matched sets are too many, without solving anything."""
    _instance_timeline(instance, max_size, notice)


def best_online(instance: StochasticInstance, *, max_size: int = MAX_STEPS) -> Fraction:
    """The expected gain of the best online algorithm, by backward induction."""
    bit, neighbours, later, _ = _instance_timeline(instance, max_size)
    reachable = [{0}]
    for now, rest in zip(neighbours, later, strict=True):
        kept = {matched & rest for matched in reachable[-1]}
        options = [b for b in bit.values() if b & now & rest]
        reachable.append(kept.union(matched | b for matched in kept for b in options))
    values = dict.fromkeys(reachable.pop(), 0)
    _, scale = over_one_denominator(
        w for types in instance.arrivals for kind in types for w in kind.edges.values()
    )
    for types, rest in zip(reversed(instance.arrivals), reversed(later), strict=True):
        chances, unit = over_one_denominator(kind.p for kind in types)
        gains = [[(bit[i], int(w * scale)) for i, w in kind.edges.items()] for kind in types]
        earlier = {}
        for matched in reachable.pop():
            wait = values[matched & rest]
            total = wait * (unit - sum(chances))
            for chance, edges in zip(chances, gains, strict=True):
                takes = [w + values[(matched | b) & rest] for b, w in edges if not matched & b]
                total += chance * max([wait, *takes])
            earlier[matched] = total
        values, scale = earlier, scale * unit
    return Fraction(values[0], scale)


class _Contest:
    """An offer's law of the winner, in multiples of 1/`unit`, for any matched set."""

    def __init__(self, offer: Offer, bit: dict[str, int]) -> None:
        scaled = [over_one_denominator(sizes.values()) for sizes in offer.bins]
        self._units = [unit for _, unit in scaled]
        self.unit = math.prod(self._units)
        place = {
            node: (k, size)
            for k, sizes in enumerate(offer.bins)
            for node, size in zip(sizes, scaled[k][0], strict=True)
        }
        self._order = [(bit[node], *place[node]) for node in offer.weights]

    def winners(self, matched: int) -> Iterable[tuple[int, int]]:
        """A free node wins when its bin draws it and no other bin draws a better free node."""
        quiet, all_quiet = list(self._units), self.unit
        for b, k, size in self._order:
            if all_quiet and not matched & b:
                wins = all_quiet // quiet[k] * size
                quiet[k] -= size
                all_quiet -= wins
                yield b, wins


def expected_gain(
    relaxation: Relaxation, *, max_size: int = MAX_STEPS, notice: Notice | None = None
) -> Fraction:
    """The exact expected gain of Algorithm 6 on this solution of the LP.

    `notice` is told if that will be slow.
    """
    offers = [[offer for offer in row if offer.bins] for row in plan(relaxation)]
    edges = [[node for offer in row for node in offer.weights] for row in offers]
    timeline = _timeline(relaxation.instance.nodes, edges)
    contests = [[_Contest(offer, timeline.bit) for offer in row] for row in offers]
    factors = [
        over_one_denominator(offer.p / c.unit for offer, c in zip(row, own, strict=True))
        for row, own in zip(offers, contests, strict=True)
    ]
    bits = (unit.bit_length() for _, unit in factors)
    _require_steps(timeline, map(len, edges), bits, max_size, notice)
    _, per = over_one_denominator(w for row in offers for o in row for w in o.weights.values())
    masses, scale, gain = {0: 1}, 1, 0
    for t, (multipliers, unit) in enumerate(factors):
        near, rest = timeline.neighbours[t], timeline.later[t]
        groups: dict[int, list[int]] = {}  # sets that agree on the neighbours share their moves
        for matched in masses:
            groups.setdefault(matched & near, []).append(matched)
        after: dict[int, int] = {}
        won = [dict.fromkeys((timeline.bit[i] for i in offer.weights), 0) for offer in offers[t]]
        for seen, group in groups.items():
            moves, total = {0: unit}, sum(masses[matched] for matched in group)
            for contest, multiplier, tally in zip(contests[t], multipliers, won, strict=True):
                for b, wins in contest.winners(seen):
                    tally[b] += total * (odds := wins * multiplier)
                    moves[b] = moves.get(b, 0) + odds
                    moves[0] -= odds
            for matched in group:
                for b, odds in moves.items():
                    key = (matched | b) & rest
                    after[key] = after.get(key, 0) + masses[matched] * odds
        masses, scale = after, scale * unit
        earned = (
            int(w * per) * tally[timeline.bit[i]]
            for offer, tally in zip(offers[t], won, strict=True)
            for i, w in offer.weights.items()
        )
        gain = gain * unit + sum(earned)
    return Fraction(gain, scale * per)
