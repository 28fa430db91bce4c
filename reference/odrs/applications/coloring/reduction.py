"""Lemma 5.2: colour with rounds of fair matchings, then colour what is left greedily."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from odrs.applications.coloring.multigraph import Multigraph, multiplicities, require_degrees
from odrs.chance import Chance, chance_from
from odrs.errors import InputError, quote, require_size, within
from odrs.matching.rounding import MatchingRounder
from odrs.numbers import Number, brief, whole_number

ColoringScheme = Literal["matching", "warmup", "greedy"]
Colors = dict[str, list[int]]

MAX_STEPS = 1_000_000
MAX_NEIGHBOURS = 10  # past this, the default is the warm-up, whose cost is polynomial
RATIOS = {"matching": Fraction("0.6527"), "warmup": Fraction("0.632")}  # below Lemmas 3.6 and 3.1


class Schedule(NamedTuple):
    """`rounds` of `matchings` each. Round r takes the uncoloured degree to be Δ - r·`drop`."""

    rounds: int
    matchings: int
    drop: int

    @property
    def total(self) -> int:
        return self.rounds * self.matchings


def make_schedule(delta: int, scheme: str, step: Number | None, slack: Number | None) -> Schedule:
    """⌊Δ/C⌋ rounds of ⌈αC⌉ matchings, for C = `step`. The bound falls by C - `slack` a round."""
    if scheme == "greedy":
        if step is not None or slack is not None:
            raise InputError("the greedy scheme has no rounds, so it takes no step and no slack")
        return Schedule(0, 0, 0)
    if scheme not in RATIOS:
        raise InputError(f"scheme: {quote(scheme)} is not matching, warmup or greedy")
    size = math.isqrt(delta) if step is None else whole_number(step, "step", 1)
    if size > delta:
        raise InputError(f"step: {brief(size)} is over Δ = {brief(delta)}")
    spare = math.isqrt(size - 1) if slack is None else whole_number(slack, "slack")
    if spare >= size:
        raise InputError(f"slack: {brief(spare)} is not below the step, {brief(size)}")
    return Schedule(delta // size, math.ceil(size / RATIOS[scheme]), size - spare)


class FairMatching:
    """Corollary 5.3: round x = κ/`bound`, where κ counts an edge's parallel copies."""

    def __init__(self, bound: int, scheme: Literal["matching", "warmup"], chance: Chance) -> None:
        self._bound, self._degrees = bound, Counter[str]()
        # The caller has bounded the neighbours, so the rounder must not refuse part-way.
        self._rounder = MatchingRounder(scheme, chance=chance, max_size=2**62)

    def feed(self, edges: Mapping[str, int]) -> str | None:
        """Match the next arrival. Copies that would take a degree past the bound are left out."""
        room, x = self._bound, {}
        for node, k in edges.items():
            if offered := min(k, room, self._bound - self._degrees[node]):
                x[node] = Fraction(offered, self._bound)
                self._degrees[node] += offered
                room -= offered
        return next(iter(self._rounder.feed(x)), None)


def steps_for(edges: Mapping[str, int], scheme: str, matchings: int) -> int:
    """A bound on an arrival's cost. Under `matching`, any set of its neighbours may bid."""
    bidder_sets = 2 ** len(edges) // 16 if scheme == "matching" else 0
    return matchings * (1 + len(edges) + bidder_sets) + sum(edges.values())


def require_steps(steps: int, max_size: int) -> None:
    instead = "use a cheaper --scheme (warmup, then greedy)"
    require_size(steps, max_size, what="the colouring", unit="steps", instead=instead)


class EdgeColorer:
    """Colours each arrival's edges at once, properly whatever the coins do.

    Colours are numbered from 0 in the order of their first use, so an empty matching costs none.
    `max_size` bounds the work of one arrival.

    >>> EdgeColorer(3, "greedy").feed({"a": 2, "b": 1})
    {'a': [0, 1], 'b': [2]}
    """

    def __init__(
        self,
        delta: Number,
        scheme: ColoringScheme = "matching",
        *,
        step: Number | None = None,
        slack: Number | None = None,
        seed: int | None = None,
        chance: Chance | None = None,
        max_size: int = MAX_STEPS,
    ) -> None:
        self._delta, self._scheme = whole_number(delta, "delta", 1), scheme
        schedule = make_schedule(self._delta, scheme, step, slack)
        self._max_size, coins = max_size, chance_from(seed, chance)
        require_steps(schedule.total, max_size)
        self._matchings = [
            FairMatching(self._delta - r * schedule.drop, scheme, coins)
            for r in range(schedule.rounds)
            for _ in range(schedule.matchings)
            if scheme != "greedy"
        ]
        self._degrees: Counter[str] = Counter()
        self._greedy: defaultdict[str, set[int]] = defaultdict(set)
        self._numbers: dict[int, int] = {}
        self._arrivals = 0

    @property
    def colors(self) -> int:
        """How many colours are in use."""
        return len(self._numbers)

    @property
    def leftover_colors(self) -> int:
        """How many of them the last, greedy phase opened."""
        return sum(slot >= len(self._matchings) for slot in self._numbers)

    def feed(self, edges: Mapping[Any, Number] | list[Any]) -> Colors:
        """Colour the next arrival: a colour for each copy, by node. A refusal changes nothing."""
        with within(f"arrival {self._arrivals}"):
            left = multiplicities(edges)
            require_degrees(left, self._degrees, self._delta)
        require_steps(steps_for(left, self._scheme, len(self._matchings)), self._max_size)
        self._degrees.update(left)
        self._arrivals += 1
        slots: Colors = {node: [] for node in left}
        for slot, matching in enumerate(self._matchings):
            if any(left.values()) and (node := matching.feed(left)) is not None:
                slots[node].append(slot)
                left[node] -= 1
        here: set[int] = set()
        for node, k in left.items():
            slot, there = len(self._matchings), self._greedy[node]
            for _ in range(k):
                while slot in here or slot in there:
                    slot += 1
                here.add(slot)
                there.add(slot)
                slots[node].append(slot)
        numbers = self._numbers
        return {
            node: [numbers.setdefault(slot, len(numbers)) for slot in own]
            for node, own in slots.items()
        }


@dataclass(frozen=True)
class Coloring:
    """For each arrival, its edges' colours by offline node.

    There are `colors` in all. `leftover_colors` of them come after the schedule's `matchings`.
    """

    arrivals: tuple[Mapping[str, list[int]], ...]
    scheme: ColoringScheme
    colors: int
    leftover_colors: int
    matchings: int


def default_scheme(graph: Multigraph) -> Literal["matching", "warmup"]:
    return "matching" if max(map(len, graph.arrivals), default=0) <= MAX_NEIGHBOURS else "warmup"


def color_edges(
    graph: Multigraph,
    scheme: ColoringScheme | None = None,
    *,
    step: Number | None = None,
    slack: Number | None = None,
    seed: int | None = None,
    chance: Chance | None = None,
    max_size: int = MAX_STEPS,
    progress: Callable[[int, int], None] | None = None,
) -> Coloring:
    """Colour a whole multigraph online. The `greedy` scheme skips the fair matchings.

    With no scheme it is `matching` up to 10 neighbours an arrival, and else `warmup`.
    """
    scheme = scheme or default_scheme(graph)
    total = make_schedule(graph.delta, scheme, step, slack).total
    require_steps(sum(steps_for(edges, scheme, total) for edges in graph.arrivals), max_size)
    colorer = EdgeColorer(
        graph.delta, scheme, step=step, slack=slack, seed=seed, chance=chance, max_size=max_size
    )
    rows = []
    for edges in graph.arrivals:
        rows.append(colorer.feed(edges))
        if progress:
            progress(len(rows), len(graph.arrivals))
    return Coloring(tuple(rows), scheme, colorer.colors, colorer.leftover_colors, total)
