"""The exact law of the cost, and the exact probability of covering. Vertices are independent."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial

from odrs.applications.cover.instance import CoverInstance
from odrs.applications.cover.rounding import buy, scale_of
from odrs.chance import Chance, branches, evolve
from odrs.errors import require_size
from odrs.levelset import online
from odrs.numbers import ONE, ZERO, Number, over_one_denominator
from odrs.slow import Notice, warn_if_slow

MAX_STEPS = 5_000_000
_BITS_PER_STEP = 512  # arithmetic on longer numbers counts as several steps
_INSTEAD = "skip the analysis with --round-only"


def _vertex_law(stages: Iterable[tuple[Fraction, int]]) -> tuple[dict[int, int], int]:
    """Weights on what one vertex pays, and their total, from each stage's scaled x and price."""
    groups, total = {online.State(): {0: 1}}, 1
    for z, price in stages:
        moves = [(old, *move) for old in groups for move in branches(partial(buy, old, z))]
        odds, unit = over_one_denominator(p for _, _, p in moves)
        after: dict[online.State, dict[int, int]] = {}
        for (old, (new, units), _), factor in zip(moves, odds, strict=True):
            table, paid = after.setdefault(new, {}), units * price
            for cost, w in groups[old].items():
                table[cost + paid] = table.get(cost + paid, 0) + w * factor
        common = math.gcd(*(w for table in after.values() for w in table.values()))
        groups = {s: {c: w // common for c, w in table.items()} for s, table in after.items()}
        total = total * unit // common
    law: dict[int, int] = {}
    for table in groups.values():
        for cost, w in table.items():
            law[cost] = law.get(cost, 0) + w
    common = math.gcd(*law.values())
    return {cost: w // common for cost, w in law.items()}, total // common


class _Sums:
    """A bound on how many sums the subsets of some prices have."""

    def __init__(self) -> None:
        self._counts: dict[int, int] = {}
        self._choices, self._sum, self._gcd = 1, 0, 0

    def add(self, price: int) -> int:
        if price:
            self._counts[price] = k = self._counts.get(price, 0) + 1
            self._choices = min(self._choices // k * (k + 1), 10**60)  # past any limit in reach
            self._sum, self._gcd = self._sum + price, math.gcd(self._gcd, price)
        return self.bound

    @property
    def bound(self) -> int:
        return min(self._choices, self._sum // max(self._gcd, 1) + 1)


def _require_steps(
    vertices: Iterable[Sequence[tuple[Fraction, int]]], max_size: int, notice: Notice | None
) -> None:
    steps, bits, overall, totals = 0, 0, _Sums(), 1
    for stages in vertices:
        left_to_chance = [(z, price) for z, price in stages if z.denominator > 1]
        one_price = len({price for _, price in left_to_chance}) == 1  # then two costs, by (P2)
        own, costs = _Sums(), 1
        for z, price in left_to_chance:
            bits += z.denominator.bit_length()
            costs = min(own.add(price), 2) if one_price else own.add(price)
            steps += 4 * costs
            overall.add(price)
        steps += totals * costs * (1 + bits // _BITS_PER_STEP)
        totals = min(totals * costs, overall.bound)
    steps += 10 * totals * (1 + bits // _BITS_PER_STEP)  # each becomes a fraction
    instead = f"give prices of fewer digits, or {_INSTEAD}"
    require_size(steps, max_size, what="the law of the cost", unit="steps", instead=instead)
    why = f"the law of the cost has {steps:,} steps"
    warn_if_slow(notice, 2e-7 * min(steps, 10**30), why, f"To go faster: {instead}")


def cost_law(
    instance: CoverInstance,
    *,
    alpha: Number | None = None,
    max_size: int = MAX_STEPS,
    notice: Notice | None = None,
) -> dict[Fraction, Fraction]:
    """The probability of each total cost, in increasing order. `notice` hears if that is slow."""
    scale, table = scale_of(instance, alpha), instance.by_vertex().values()
    _, unit = over_one_denominator(cost for stages in table for _, cost in stages)
    vertices = [[(scale * x, int(cost * unit)) for x, cost in stages] for stages in table]
    _require_steps(vertices, max_size, notice)
    law, total = {0: 1}, 1
    for own, mass in map(_vertex_law, vertices):
        merged: dict[int, int] = {}
        for paid, factor in own.items():
            for cost, w in law.items():
                merged[cost + paid] = merged.get(cost + paid, 0) + w * factor
        law, total = merged, total * mass
    return {Fraction(cost, unit): Fraction(law[cost], total) for cost in sorted(law)}


def mean_cost(instance: CoverInstance, scale: Fraction) -> Fraction:
    """The expected cost, a stage at a time, which needs no law of the total."""
    mean = ZERO
    for stages in instance.by_vertex().values():
        states = {online.State(): ONE}
        for x, price in stages:
            moves, states = evolve(states, partial(_buy_at, scale * x)), {}
            for (state, units), p in moves.items():
                states[state] = states.get(state, ZERO) + p
                mean += p * units * price
    return mean


def _buy_at(z: Fraction, state: online.State, chance: Chance) -> tuple[online.State, int]:
    return buy(state, z, chance)


def cover_probability(
    instance: CoverInstance, *, alpha: Number | None = None, max_size: int = MAX_STEPS
) -> Fraction:
    """The probability that every edge is covered `demand` times."""
    scale = scale_of(instance, alpha)
    laws = {
        vertex: _vertex_law((scale * x, 1) for x, _ in stages)
        for vertex, stages in instance.by_vertex().items()
    }
    least = {vertex: min(law) for vertex, (law, _) in laws.items()}
    needs: dict[int, int] = {}  # of the edges that the least purchases leave short
    edges_at: defaultdict[str, list[int]] = defaultdict(list)
    for k, edge in enumerate(instance.edges):
        if (need := instance.demand - sum(least.get(vertex, 0) for vertex in edge)) > 0:
            needs[k] = need
            random = [v for v in edge if v in laws and len(laws[v][0]) > 1]
            if not random:
                return ZERO
            for vertex in random:
                edges_at[vertex].append(k)
    last = {k: vertex for vertex, edges in edges_at.items() for k in edges}
    _require_frontier(edges_at, needs, last, max_size)
    # A state lists the edges that are begun and not finished, each with what it still needs.
    states: dict[frozenset[tuple[int, int]], Fraction] = {frozenset(): ONE}
    for vertex, edges in edges_at.items():
        law, total = laws[vertex]
        after: defaultdict[frozenset[tuple[int, int]], Fraction] = defaultdict(Fraction)
        for state, mass in states.items():
            for units, w in law.items():
                short = dict(state)
                for k in edges:
                    short[k] = max(short.get(k, needs[k]) - (units - least[vertex]), 0)
                if sum(short.pop(k) for k in edges if last[k] == vertex) == 0:
                    after[frozenset(short.items())] += mass * Fraction(w, total)
        states = after
    return sum(states.values(), ZERO)


def _require_frontier(
    edges_at: dict[str, list[int]], needs: dict[int, int], last: dict[int, str], max_size: int
) -> None:
    """States are at most the open edges' possible needs, and the outcomes of their vertices."""
    steps = 0
    members: dict[int, set[str]] = {}
    for vertex, edges in edges_at.items():
        by_needs = math.prod(needs[k] + 1 for k in members)
        by_vertices = 2 ** len(set().union(*members.values()))
        steps += min(by_needs, by_vertices) * (10 + len(members) + len(edges))
        what, unit = "the probability of covering", "or more steps"
        require_size(steps, max_size, what=what, unit=unit, instead=_INSTEAD)
        for k in edges:
            members.setdefault(k, set()).add(vertex)
            if last[k] == vertex:
                del members[k]
