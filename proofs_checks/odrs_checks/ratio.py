"""A scheme's exact rounding ratio on one instance, against its guarantee."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from odrs import MatchingInstance, Scheme, edge_probabilities
from odrs.matching.contention import MAX_SETS
from odrs.matching.schemes import SchemeName, scheme_for
from odrs.numbers import ZERO
from odrs_checks.guarantees import Guarantee, guarantee_of
from odrs_checks.verdict import Verdict, fails, holds, jsonable, undecided

__all__ = ["Edge", "RatioReport", "check_ratio"]


@dataclass(frozen=True)
class Edge:
    """An edge and its probability `p`. `online` is the arrival's id, or else its position."""

    online: str | int
    offline: str
    x: Fraction
    p: Fraction

    @property
    def ratio(self) -> Fraction:
        return self.p / self.x

    def to_json(self) -> dict[str, Any]:
        return {key: jsonable(value) for key, value in vars(self).items()}


@dataclass(frozen=True)
class RatioReport:
    """`guarantee` is rounded down when it is irrational; the verdict uses its true value.

    The two weights are given when every arrival has weights.
    """

    scheme: Scheme
    edges: tuple[Edge, ...]
    worst: Edge | None
    guarantee: Fraction | None
    verdict: Verdict
    fractional_weight: Fraction | None
    expected_weight: Fraction | None

    @property
    def ratio(self) -> Fraction | None:
        """The least p/x. None when no edge has x > 0."""
        return self.worst.ratio if self.worst else None

    def to_json(self) -> dict[str, Any]:
        document = {
            "scheme": self.scheme.name,
            "parameters": self.scheme.parameters,
            "split": self.scheme.split,
            "ratio": self.ratio,
            "guarantee": self.guarantee,
            **self.verdict.to_json(),
            "worst": self.worst,
            "fractional_weight": self.fractional_weight,
            "expected_weight": self.expected_weight,
            "edges": self.edges,
        }
        return {key: jsonable(value) for key, value in document.items()}


def check_ratio(
    instance: MatchingInstance,
    scheme: Scheme | SchemeName | None = None,
    *,
    max_size: int = MAX_SETS,
    progress: Callable[[int, int], None] | None = None,
) -> RatioReport:
    """Find every edge's exact probability, and judge the worst edge against the guarantee."""
    scheme = scheme_for(instance, scheme)
    table = edge_probabilities(instance, scheme, max_size=max_size, progress=progress)
    edges: list[Edge] = []
    leaders: list[Edge] = []  # the edges of one arrival share their ratio, but under `uniform`
    weighted = all(a.weights is not None for a in instance.arrivals if any(a.x.values()))
    fractional = expected = ZERO
    for t, (arrival, row) in enumerate(zip(instance.arrivals, table, strict=True)):
        name = t if arrival.id is None else arrival.id
        own = [Edge(name, node, arrival.x[node], p) for node, p in row.items()]
        edges += own
        leaders += own if scheme.name == "uniform" else own[:1]
        if weighted and arrival.weights:
            fractional += sum(arrival.weights[e.offline] * e.x for e in own)
            expected += sum(arrival.weights[e.offline] * e.p for e in own)
    worst = min(leaders, key=lambda edge: edge.ratio, default=None)
    guarantee = guarantee_of(scheme)
    copies = scheme.split and any(arrival.capacity > 1 for arrival in instance.arrivals)
    scope = f"the {'expected copies' if copies else 'probability'} of every edge of this instance"
    return RatioReport(
        scheme,
        tuple(edges),
        worst,
        guarantee.lower_bound if isinstance(guarantee, Guarantee) else None,
        _judge(worst, guarantee, scope),
        fractional if weighted and edges else None,
        expected if weighted and edges else None,
    )


def _judge(worst: Edge | None, guarantee: Guarantee | str, scope: str) -> Verdict:
    if worst is None:
        return undecided("no edge has x > 0, so there is no ratio")
    if isinstance(guarantee, str):
        return undecided(guarantee)
    met = guarantee.is_met_by(worst.ratio)
    if met is None:
        return undecided(f"the ratio is too close to the guarantee ({guarantee.source}) to tell")
    if met:
        return holds("exact", scope, f"the worst edge meets the guarantee ({guarantee.source})")
    reason = f"the worst edge is below the guarantee ({guarantee.source})"
    return fails({**vars(worst), "ratio": worst.ratio}, scope, reason)
