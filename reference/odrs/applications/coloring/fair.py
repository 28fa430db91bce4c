"""A rounding scheme gives a fair matching (Corollary 5.3), and a colouring gives a rounding scheme
(Observation 5.4)."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Literal

from odrs.applications.coloring.multigraph import Multigraph
from odrs.applications.coloring.reduction import default_scheme
from odrs.chance import Chance, chance_from
from odrs.errors import InputError, quote
from odrs.instances.matching import MatchingInstance
from odrs.matching.analysis import edge_probabilities
from odrs.matching.contention import MAX_SETS
from odrs.matching.rounding import round_matching
from odrs.numbers import ONE, Number, brief, whole_number

FairScheme = Literal["matching", "warmup"]


def fractional_matching(graph: Multigraph) -> MatchingInstance:
    """x = κ/Δ, for an edge with κ parallel copies."""
    return MatchingInstance(
        {node: Fraction(k, graph.delta) for node, k in edges.items()} for edges in graph.arrivals
    )


def _uniform(choices: int, chance: Chance) -> int:
    """One of 0, ..., choices - 1, by halving, so that the cost is logarithmic."""
    first = 0
    while choices > 1:
        half = choices // 2
        if chance.pick([ONE * half, ONE * (choices - half)]):
            first, half = first + half, choices - half
        choices = half
    return first


def fair_matching(
    graph: Multigraph,
    scheme: FairScheme | None = None,
    *,
    seed: int | None = None,
    chance: Chance | None = None,
    max_size: int = MAX_SETS,
) -> list[tuple[str, int] | None]:
    """Draw a fair matching: for each arrival, its offline node and which copy of that edge."""
    coins, name = chance_from(seed, chance), scheme or default_scheme(graph)
    matched = round_matching(fractional_matching(graph), name, chance=coins, max_size=max_size)
    return [
        (nodes[0], _uniform(edges[nodes[0]], coins)) if nodes else None
        for edges, nodes in zip(graph.arrivals, matched, strict=True)
    ]


def fair_probabilities(
    graph: Multigraph, scheme: FairScheme | None = None, *, max_size: int = MAX_SETS
) -> list[dict[str, Fraction]]:
    """For each arrival and offline node, the exact probability that one given copy is matched."""
    name = scheme or default_scheme(graph)
    table = edge_probabilities(fractional_matching(graph), name, max_size=max_size)
    return [
        {node: p / edges[node] for node, p in row.items()}
        for edges, row in zip(graph.arrivals, table, strict=True)
    ]


def round_by_coloring(
    instance: MatchingInstance,
    color: Callable[[Mapping[str, int]], Mapping[str, Sequence[int]]],
    *,
    delta: Number,
    palette: Number,
    seed: int | None = None,
    chance: Chance | None = None,
) -> list[tuple[str, ...]]:
    """Round with an online colouring, such as `EdgeColorer(delta).feed`.

    `color` is given x·`delta` copies of each edge, and must use colours below `palette`. One
    colour is drawn at the start, so each edge is matched with probability x·`delta`/`palette`.
    """
    bound, size = whole_number(delta, "delta", 1), whole_number(palette, "palette", 1)
    if not instance.simple:
        raise InputError("a colouring rounds only simple matchings, and a capacity is over 1")
    for t, node in instance.edges:
        if (copies := instance.arrivals[t].x[node] * bound).denominator != 1:
            raise InputError(f"arrival {t}, {quote(node)}: x·Δ = {brief(copies)} is not whole")
    chosen, matched = _uniform(size, chance_from(seed, chance)), []
    used: set[tuple[str | int, int]] = set()  # colours at arrivals, by number, and at nodes
    for t, arrival in enumerate(instance.arrivals):
        edges = {node: int(x * bound) for node, x in arrival.x.items() if x}
        colors = color(dict(edges))
        if any(not 0 <= c < size for own in colors.values() for c in own):
            raise InputError(f"arrival {t}: the colouring left its palette of {brief(size)}")
        ends = {(end, c) for node, own in colors.items() for c in own for end in (t, node)}
        complete = {node: len(own) for node, own in colors.items() if own} == edges
        if not complete or len(ends - used) != 2 * sum(edges.values()):
            raise InputError(f"arrival {t}: the colouring is not proper, or not of these edges")
        used |= ends
        matched.append(tuple(node for node, own in colors.items() if chosen in own))
    return matched
