"""The model of Algorithm 2 against the shipped schemes: their bins, bidders' laws and α."""

import random
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from odrs import MatchingInstance, edge_probabilities, round_matching
from odrs.chance import outcomes
from odrs.matching import bins
from odrs.matching.contention import MAX_SETS
from odrs.matching.enumeration import bid_laws
from odrs.matching.history import History
from odrs.matching.planning import next_bidder_law, plan_instance
from odrs.matching.schemes import Scheme, SchemeName, scaling_of, takes_capacities
from odrs.numbers import ONE, ZERO
from odrs_checks.formal.ties import Case, Tie, coq, merged
from odrs_checks.thresholds import as_if_large

# Each scheme as the model's first two arguments: its scaling, and whether it groups nodes.
_MODELS: dict[SchemeName, str] = {
    "matching": "for_matchings true",
    "b-matching": "for_b_matchings true",
    "core": "(no_scaling (1 # 2)) true",
    "warmup": "(no_scaling 1) false",
}


class _Input(NamedTuple):
    """A row of values for each arrival, and the capacity of every offline node."""

    name: SchemeName
    rows: list[list[Fraction]]
    capacity: int = 1

    @property
    def instance(self) -> MatchingInstance:
        nodes = [str(i) for i in range(len(self.rows[0]))]
        return MatchingInstance(
            [dict(zip(nodes, row, strict=True)) for row in self.rows],
            dict.fromkeys(nodes, self.capacity),
        )

    def term(self, function: str) -> str:
        return f"{function} {_MODELS[self.name]} {coq(self.rows)}"

    def label(self, what: str, k: int) -> str:
        size = f"{len(self.rows[0])} nodes, {len(self.rows)} arrivals"
        return f"the {what} of the {self.name} scheme on instance {k} ({size})"


def _seeded(
    rng: random.Random, name: SchemeName, nodes: int, arrivals: int, unit: int, capacity: int = 1
) -> _Input:
    """Values in steps of 1/`unit`. Each node fills at its own pace, and some fill exactly."""
    capacity = capacity if takes_capacities(Scheme(name)) else 1
    room = [capacity * unit] * nodes
    pace = [rng.uniform(0.9, 2.2) * capacity * unit / arrivals for _ in range(nodes)]
    rows = []
    for t in range(arrivals):
        row, left = [ZERO] * nodes, unit
        for i in rng.sample(range(nodes), nodes):
            wanted = room[i] if t == arrivals - 1 else rng.randint(0, round(pace[i]) + 1)
            step = min(wanted, room[i], left)
            row[i], room[i], left = Fraction(step, unit), room[i] - step, left - step
        rows.append(row)
    return _Input(name, rows, capacity)


def _crowded(rng: random.Random, name: SchemeName, nodes: int) -> _Input:
    """Nodes that are nearly full meet a last arrival, so that first-fit has choices to make."""
    unit = 10 * nodes
    rooms = [rng.choice((5, 10)) for _ in range(nodes)]
    rows = [_only(i, 1 - Fraction(room, unit), nodes) for i, room in enumerate(rooms)]
    return _Input(name, [*rows, [Fraction(rng.randint(1, room), unit) for room in rooms]])


def _at_threshold(name: SchemeName) -> _Input:
    """Nodes just under, exactly at and just over the last degree that is low."""
    end, step = scaling_of(Scheme(name)).end, Fraction(1, 1000)
    degrees = [min(end + k * step, ONE - step) for k in (1, 0, -1)]
    return _Input(name, [*(_only(i, s, 3) for i, s in enumerate(degrees)), [step] * 3])


def _dense(name: SchemeName, nodes: int, arrivals: int) -> _Input:
    """Every edge is there, and the edges of an arrival all differ."""
    rows = [
        [Fraction(1 + (i + t) % nodes, nodes**2) for i in range(nodes)] for t in range(arrivals)
    ]
    return _Input(name, rows)


def _only(node: int, value: Fraction, nodes: int) -> list[Fraction]:
    return [value if i == node else ZERO for i in range(nodes)]


def _bins_case(given: _Input, k: int) -> Case:
    expected = [
        [
            ([(int(m.node), m.s, m.x) for m in b.members], b.sizes)
            for offer in offers
            for b in offer.bins
        ]
        for offers in plan_instance(given.instance, Scheme(given.name), MAX_SETS)
    ]
    return Case(given.label("bins", k), given.term("shown_bins"), expected)


def _bins() -> Iterator[Case]:
    rng = random.Random(6)
    for _ in range(30):
        sizes = [rng.randint(0, 10) for _ in range(rng.randrange(25))]
        size = f"(fun i => nth i {coq([Fraction(size, 10) for size in sizes])} 0)"
        term = f"first_fit {size} (seq 0 {len(sizes)})"
        yield Case(f"first-fit of {sizes} into bins of 10", term, bins.first_fit(sizes, 10))
    for name in _MODELS:
        inputs = [
            _at_threshold(name),
            *(_crowded(rng, name, 10) for _ in range(3)),
            _seeded(rng, name, 8, 10, 20),
            _seeded(rng, name, 4, 12, 6, capacity=3),
            _seeded(rng, name, 2, 40, 100, capacity=4),
        ]
        yield from map(_bins_case, inputs, range(len(inputs)))


def _nodes(names: Iterable[str]) -> tuple[int, ...]:
    return tuple(sorted(map(int, names)))


def _edges(edges: Iterable[dict[str, Fraction]]) -> list[dict[int, Fraction]]:
    return [{int(node): p for node, p in arrival.items()} for arrival in edges]


def _shipped_laws(given: _Input) -> list[Any]:
    """The bidders' laws by both paths of `History` and by enumerating `bid`, and the edges'."""
    instance, scheme, history = given.instance, Scheme(given.name), History()
    by_history, as_large, by_enumeration, other = [], [], [], History()
    for offer, enumerated, _ in bid_laws(instance, scheme):
        names, law = list(offer.x), next_bidder_law(history, scheme, offer)
        by_history.append({_nodes(names[k] for k in bidders): p for bidders, p in law.items()})
        with as_if_large():
            law = next_bidder_law(other, scheme, offer)
        as_large.append({_nodes(names[k] for k in bidders): p for bidders, p in law.items()})
        by_enumeration.append({_nodes(bidders): p for bidders, p in enumerated.items()})
    return [by_history, as_large, by_enumeration, _edges(edge_probabilities(instance, scheme))]


def _model_laws(given: _Input, shown: Sequence[Any]) -> list[Any]:
    laws, edges = [], []
    for row, ((scale, alpha), weights) in zip(given.rows, shown, strict=True):
        unit = scale[1] / scale[0]
        edges.append({i: alpha[0] / alpha[1] * unit * x for i, x in enumerate(row) if x})
        if any(row):
            laws.append(merged((n / d * unit, tuple(sorted(R))) for R, (n, d) in weights))
    return [laws, laws, laws, edges]


def _rounded(given: _Input) -> list[dict[int, Fraction]]:
    """Each edge's probability, over every run of `round_matching`."""
    instance = given.instance
    law = outcomes(lambda chance: tuple(round_matching(instance, given.name, chance=chance)))
    return _edges(
        merged((p, node) for matches, p in law.items() for node in matches[t])
        for t in range(len(given.rows))
    )


def _laws() -> Iterator[Case]:
    rng = random.Random(7)
    for name in _MODELS:
        inputs = [
            *(_seeded(rng, name, 4, 6, unit, capacity=2) for unit in (4, 6, 97)),
            _seeded(rng, name, 5, 5, 20),
            _seeded(rng, name, 3, 30, 100, capacity=3),
            _seeded(rng, name, 2, 130, 500),
        ]
        for k, given in enumerate(inputs):
            label, read = given.label("bidders' laws or α", k), partial(_model_laws, given)
            yield Case(label, given.term("shown_laws"), _shipped_laws(given), read)
        # In the last two, many nodes can bid at once.
        short = [_seeded(rng, name, 3, 3, 6, capacity=2), _dense(name, 3, 2), _dense(name, 5, 1)]
        for k, given in enumerate(short, len(inputs)):
            label, read = given.label("rounder", k), partial(_model_edges, given)
            yield Case(label, given.term("shown_laws"), _rounded(given), read)


def _model_edges(given: _Input, shown: Sequence[Any]) -> Any:
    return _model_laws(given, shown)[-1]


BINS = Tie("bins", ["Evaluation"], _bins)
BIDDERS = Tie("bidders' laws and α", ["Evaluation"], _laws)
