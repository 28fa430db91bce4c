"""A hypergraph with a fractional multi-cover that is revealed in stages, and its file."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from odrs.applications.values import non_negative
from odrs.errors import InputError, quote, within
from odrs.instances.documents import fields, items, read_json, top_fields
from odrs.instances.matching import ByNode, node_name
from odrs.instances.reading import snap_from
from odrs.instances.snap import STRICT, Snap
from odrs.instances.text import Source, source_name
from odrs.numbers import ONE, ZERO, Number, brief, whole_number


class Stage(NamedTuple):
    """How much of each vertex the fractional cover buys in this stage, and a unit's cost."""

    x: Mapping[str, Fraction]
    costs: Mapping[str, Fraction]


def _stage(entry: object, place: str) -> Stage:
    row = fields(entry, place, ["x"], ["costs"])
    x = ByNode(row["x"], f"{place}.x", non_negative)
    costs = ByNode(row.get("costs", dict.fromkeys(x, ONE)), f"{place}.costs", non_negative)
    for vertex, value in x.items():
        if value and vertex not in costs:
            raise InputError(f"{place}.costs: {quote(vertex)} is bought but has no cost")
    return Stage({vertex: value for vertex, value in x.items() if value}, costs)


def _edge(entry: object, place: str) -> tuple[str, ...]:
    given = sorted(entry, key=str) if isinstance(entry, set | frozenset) else items(entry, place)
    edge = tuple(node_name(vertex, place) for vertex in given)
    if len(set(edge)) < len(edge):
        raise InputError(f"{place}: a vertex is repeated")
    return edge


@dataclass(frozen=True, init=False)
class CoverInstance:
    """Each edge must be covered `demand` times. A stage is `{"x": {...}, "costs": {...}}`.

    A stage without costs has unit costs. The stages' x together must cover every edge.

    >>> CoverInstance([["a", "b"]], [{"x": {"a": "1/2"}}, {"x": {"b": "1/2"}}]).alpha
    Fraction(2, 1)
    """

    edges: tuple[tuple[str, ...], ...]
    stages: tuple[Stage, ...]
    demand: int

    def __init__(
        self,
        edges: Iterable[Iterable[Any]],
        stages: Iterable[Mapping[str, Any]],
        demand: Number = 1,
        *,
        _snap: Snap = STRICT,
    ) -> None:
        vars(self).update(
            edges=tuple(_edge(entry, f"edges[{k}]") for k, entry in enumerate(edges)),
            stages=tuple(_stage(entry, f"stages[{k}]") for k, entry in enumerate(stages)),
            demand=whole_number(demand, "demand", 1),
        )
        if not self.edges:
            raise InputError("edges: there are none")
        totals = {v: sum((x for x, _ in own), ZERO) for v, own in self.by_vertex().items()}
        covered = [sum((totals.get(v, ZERO) for v in edge), ZERO) for edge in self.edges]
        if (least := min(covered)) < self.demand:
            worst = covered.index(least)
            unbought = [v for v in self.edges[worst] if v not in totals]
            place = f"edges[{worst}]" + "".join(
                f" (no stage buys {quote(v)})" for v in unbought[:1]
            )
            if not least:
                raise InputError(f"{place}: x does not cover it at all")
            short = f"x covers it {brief(least)} times, short of the demand {brief(self.demand)}"
            _snap.allow(self.demand - least, f"{place}: {short}")
            factor = self.demand / least
            _snap.report(f"{place}: {short}, so every x is multiplied by {brief(factor)}")
            vars(self)["stages"] = tuple(
                Stage({v: value * factor for v, value in x.items()}, costs)
                for x, costs in self.stages
            )

    def by_vertex(self) -> dict[str, list[tuple[Fraction, Fraction]]]:
        """For each vertex, its x and its cost in the stages that buy some of it."""
        table: dict[str, list[tuple[Fraction, Fraction]]] = {}
        for stage in self.stages:
            for vertex, x in stage.x.items():
                table.setdefault(vertex, []).append((x, stage.costs[vertex]))
        return table

    @property
    def alpha(self) -> Fraction:
        """(d + t - 1)/t, where d is the size of the largest edge and t the demand."""
        return Fraction(max(map(len, self.edges)) + self.demand - 1, self.demand)

    @property
    def fractional_cost(self) -> Fraction:
        return sum((x * stage.costs[v] for stage in self.stages for v, x in stage.x.items()), ZERO)


def read_cover(
    source: Source, *, snap: Number | None = None, notice: Callable[[str], None] | None = None
) -> CoverInstance:
    """Read a cover instance from a JSON file, or from standard input for `-`.

    A cover that falls short by at most `snap` is scaled up, and `notice` is told.
    """
    repairs = snap_from(snap, notice)
    with within(source_name(source)):
        top = top_fields(read_json(source), ["edges", "stages"], ["demand"])
        edges, stages = items(top["edges"], "edges"), items(top["stages"], "stages")
        return CoverInstance(edges, stages, top.get("demand", 1), _snap=repairs)
