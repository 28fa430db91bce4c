"""The colouring code that users run, against Lemma 5.2's reduction written out plainly."""

import math
from collections import Counter
from fractions import Fraction
from functools import partial
from itertools import count, islice
from typing import Any, Literal

from odrs import Chance, MatchingInstance, MatchingRounder, Sampler, Scheme, outcomes
from odrs.applications import (
    EdgeColorer,
    Multigraph,
    color_edges,
    fair_matching,
    fair_probabilities,
    round_by_coloring,
)
from odrs_checks.applications import check_coloring
from odrs_checks.claims.matching import model
from odrs_checks.claims.runs import dice, differs, merged, on_each, strays
from odrs_checks.verdict import Verdict, Witness, all_of

_Name = Literal["matching", "warmup"]
_RATIOS = {"matching": Fraction("0.6527"), "warmup": Fraction("0.632")}


def regular(nodes: int, delta: int) -> Multigraph:
    """A sum of `delta` fixed pseudo-random perfect matchings."""
    below, rows = dice(delta), [Counter[str]() for _ in range(nodes)]
    for _ in range(delta):
        for row, i in zip(rows, sorted(range(nodes), key=lambda _: below(10**6)), strict=True):
            row[f"n{i}"] += 1
    return Multigraph(rows)


def _reduction(graph: Multigraph, name: _Name, step: int, slack: int, chance: Chance) -> Any:
    """Offline nodes' colours by arrival, the number used, and the number that greedy opened."""
    each, delta = math.ceil(step / _RATIOS[name]), graph.delta
    bounds = [delta - r * (step - slack) for r in range(delta // step) for _ in range(each)]
    rounds = [(b, Counter[str](), MatchingRounder(name, chance=chance)) for b in bounds]
    used: set[tuple[int | str, int]] = set()
    numbers: dict[int, int] = {}
    rows = []
    for t, edges in enumerate(graph.arrivals):
        slots: dict[str, list[int]] = {node: [] for node in edges}
        for slot, (bound, degrees, rounder) in enumerate(rounds):
            offered = Counter[str]()
            for i, k in edges.items():
                offered[i] = min(k - len(slots[i]), bound - offered.total(), bound - degrees[i])
            degrees.update(offered)
            for i in rounder.feed({i: Fraction(k, bound) for i, k in offered.items()}):
                slots[i].append(slot)
        for i, own in slots.items():
            free = (c for c in count(len(rounds)) if not used & {(t, c), (i, c)})
            own += islice(free, edges[i] - len(own))
            used |= {(end, c) for end in (t, i) for c in own}
        rows.append(
            {i: [numbers.setdefault(c, len(numbers)) for c in own] for i, own in slots.items()}
        )
    return rows, len(numbers), sum(slot >= len(rounds) for slot in numbers), len(rounds)


def _wrong_coloring(case: tuple[Multigraph, _Name, dict[str, Any]]) -> Witness | None:
    graph, name, options = case
    step = options.get("step", math.isqrt(graph.delta))
    slack = options.get("slack", math.isqrt(step - 1))

    def shipped(**coins: Any) -> Any:
        done = color_edges(graph, **options, **coins)
        return list(done.arrivals), done.colors, done.leftover_colors, done.matchings

    if witness := strays(shipped, partial(_reduction, graph, name, step, slack), 1):
        return witness
    rows, colors, leftover, _ = shipped(seed=0)
    used = {c for row in rows for own in row.values() for c in own}
    return check_coloring(graph, rows).witness or differs(
        colors=(used, set(range(colors))), greedy_opens_under_half=(2 * leftover < colors, True)
    )


def _wrong_greedy(graph: Multigraph) -> Witness | None:
    """A step above Δ leaves the model no rounds."""
    rows, *_ = _reduction(graph, "warmup", graph.delta + 1, 0, Sampler(0))
    return differs(colors=(list(color_edges(graph, "greedy").arrivals), rows))


def colorer(thorough: bool) -> Verdict:
    star = [f"n{i}" for i in range(11)]
    cases: dict[str, tuple[Multigraph, _Name, dict[str, Any]]] = {
        "Δ = 50": (regular(3, 50), "matching", {}),
        "no slack": (regular(4, 12), "warmup", {"scheme": "warmup", "step": 2, "slack": 0}),
        "past a round's bound": (regular(40, 3), "matching", {}),
        "10 neighbours": (Multigraph([star[:10], star[:3]]), "matching", {}),
        "11 neighbours": (Multigraph([star, star[:3]]), "warmup", {}),
    }
    scope = "runs of the colouring to Δ = 50, with the colours used and the fair matchings' share"
    greedy = on_each({"Δ = 70": regular(8, 70)}, _wrong_greedy, "greedy alone at Δ = 70")
    return all_of([on_each(cases, _wrong_coloring, scope), greedy])


def _wrong_fair_matching(case: tuple[Multigraph, _Name | None]) -> Witness | None:
    graph, asked = case
    name = asked or ("matching" if max(map(len, graph.arrivals)) <= 10 else "warmup")
    x = [{i: Fraction(k, graph.delta) for i, k in edges.items()} for edges in graph.arrivals]
    table = model.edge_table(model.contests(MatchingInstance(x), Scheme(name)))
    rows = zip(graph.arrivals, table, strict=True)
    shares = [{i: p / edges[i] for i, p in row.items()} for edges, row in rows]
    if witness := differs(fair_probabilities=(fair_probabilities(graph, asked), shares)):
        return witness
    if name == "warmup" and not asked:  # too many runs to follow
        return strays(partial(fair_matching, graph), lambda c: fair_matching(graph, name, chance=c))
    runs = outcomes(lambda chance: tuple(fair_matching(graph, asked, chance=chance)))
    copies = {
        (t, (i, copy)): shares[t][i]
        for t, edges in enumerate(graph.arrivals)
        for i, k in edges.items()
        for copy in range(k)
    }
    found = merged(((t, e), p) for run, p in runs.items() for t, e in enumerate(run) if e)
    return differs(copies=(found, copies))


def fair(thorough: bool) -> Verdict:
    small, star = Multigraph([{"a": 3, "b": 2}, {"a": 2, "b": 1, "c": 1}]), list(range(11))
    graphs: dict[str, tuple[Multigraph, _Name | None]] = {
        "two arrivals": (small, None),
        "the warm-up": (small, "warmup"),
        "70 copies": (Multigraph([{"a": 70, "b": 1}], 100), None),
        "10 neighbours": (Multigraph([star[:10]]), None),
        "11 neighbours": (Multigraph([star]), None),
    }
    return on_each(graphs, _wrong_fair_matching, "every run of fair_matching, to 70 copies")


def converse(thorough: bool) -> Verdict:
    def violation(graph: Multigraph) -> Witness | None:
        delta, palette = graph.delta, 2 * graph.delta - 1
        x = [{i: Fraction(k, delta) for i, k in edges.items()} for edges in graph.arrivals]
        instance, colors = MatchingInstance(x), color_edges(graph, "greedy").arrivals
        classes = merged(
            (tuple(tuple(i for i in row if c in row[i]) for row in colors), Fraction(1, palette))
            for c in range(palette)
        )

        def run(chance: Chance) -> tuple[tuple[str, ...], ...]:
            color = EdgeColorer(delta, "greedy").feed
            return tuple(
                round_by_coloring(instance, color, delta=delta, palette=palette, chance=chance)
            )

        return check_coloring(graph, colors).witness or differs(law=(outcomes(run), classes))

    return on_each({"Δ = 35": regular(6, 35)}, violation, "every colour drawn at Δ = 35")
