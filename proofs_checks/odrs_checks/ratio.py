"""A scheme's rounding ratio on one instance, against its guarantee."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from odrs import MatchingInstance, Scheme
from odrs.digits import checked_digits, format_digits, format_units, magnitude, rounded
from odrs.matching.analysis import probabilities
from odrs.matching.contention import MAX_SETS
from odrs.matching.schemes import SchemeName, scheme_for
from odrs.numbers import ZERO
from odrs.slow import Notice
from odrs_checks.guarantees import Guarantee, guarantee_of
from odrs_checks.verdict import Evidence, Verdict, fails, holds, jsonable, undecided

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

    The two weights are given when every arrival has weights. With `digits`, the ratio, the weights
    and each p and p/x are within `error_bound` of exact.
    """

    scheme: Scheme
    edges: tuple[Edge, ...]
    worst: Edge | None
    guarantee: Fraction | None
    verdict: Verdict
    fractional_weight: Fraction | None
    expected_weight: Fraction | None
    digits: int | None = None

    @property
    def error_bound(self) -> Fraction:
        return Fraction(1, 10**self.digits) if self.digits else ZERO

    @property
    def ratio(self) -> Fraction | None:
        """The least p/x. None when no edge has x > 0."""
        if self.worst is None:
            return None
        return rounded(self.worst.ratio, self.digits) if self.digits else self.worst.ratio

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
        if not (digits := self.digits):
            return {key: jsonable(value) for key, value in document.items()}
        document["witness"] = self.verdict.witness
        decimals = {key: _in_decimals(value, digits) for key, value in document.items()}
        return decimals | precision_json(digits)


def precision_json(digits: int) -> dict[str, Any]:
    """How a document states its bound."""
    return {"digits": digits, "error_bound": format_units(1, digits)}


def _in_decimals(value: Any, digits: int) -> Any:
    if isinstance(value, Fraction):
        return format_digits(value, digits)
    if isinstance(value, Edge | dict):
        items = (value if isinstance(value, dict) else vars(value)).items()
        return {key: _in_decimals(item, digits) for key, item in items}
    return [_in_decimals(item, digits) for item in value] if isinstance(value, tuple) else value


def check_ratio(
    instance: MatchingInstance,
    scheme: Scheme | SchemeName | None = None,
    *,
    max_size: int = MAX_SETS,
    progress: Callable[[int, int], None] | None = None,
    digits: int | None = None,
    notice: Notice | None = None,
) -> RatioReport:
    """Find every edge's probability, and judge the worst edge against the guarantee.

    With `digits`, the verdict is undecided if the ratio is within 10^-digits of the guarantee.
    """
    scheme, digits = scheme_for(instance, scheme), checked_digits(digits)
    places = digits and digits + _places_for_weights(instance)
    table = probabilities(instance, scheme, max_size, progress, places, notice)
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
    if digits:
        fractional, expected = rounded(fractional, digits), rounded(expected, digits)
    return RatioReport(
        scheme,
        tuple(edges),
        worst,
        guarantee.lower_bound if isinstance(guarantee, Guarantee) else None,
        _judge(worst, guarantee, scope, digits),
        fractional if weighted and edges else None,
        expected if weighted and edges else None,
        digits,
    )


def _places_for_weights(instance: MatchingInstance) -> int:
    """The expected weight multiplies the errors by Σ|w|·x, so it takes that many more places."""
    weighted = ((a.x, a.weights) for a in instance.arrivals if a.weights)
    total = sum(math.ceil(abs(w) * x[node]) for x, own in weighted for node, w in own.items())
    return magnitude(total)


def _judge(
    worst: Edge | None, guarantee: Guarantee | str, scope: str, digits: int | None
) -> Verdict:
    if worst is None:
        return undecided("no edge has x > 0, so there is no ratio")
    if isinstance(guarantee, str):
        return undecided(guarantee)
    ratio, error = worst.ratio, ZERO
    evidence: Evidence = "exact"
    if digits:
        ratio, error = rounded(ratio, digits), Fraction(1, 10**digits)
        evidence, scope = "within-tolerance", f"{scope}, to a proved error of 1e-{digits}"
    met = guarantee.is_met_by(ratio - error)
    if not met and guarantee.is_met_by(ratio + error) is not False:
        more = "; ask for more --digits" * bool(digits)
        return undecided(
            f"the ratio is too close to the guarantee ({guarantee.source}) to tell{more}"
        )
    if met:
        return holds(evidence, scope, f"the worst edge meets the guarantee ({guarantee.source})")
    reason = f"the worst edge is below the guarantee ({guarantee.source})"
    return fails({**vars(worst), "ratio": ratio}, scope, reason, evidence)
