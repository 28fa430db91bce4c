"""The worst edge of a built-in scheme or a researcher's own, and the bound that it must meet."""

from fractions import Fraction
from typing import TypeAlias, cast

from odrs import InputError, MatchingInstance, Scheme, edge_probabilities
from odrs.matching.schemes import SchemeName, as_scheme, takes_capacities
from odrs.numbers import Number, brief, unit_interval
from odrs_checks.guarantees import Guarantee, guarantee_of
from odrs_checks.ratio import Edge
from odrs_checks.sweep.round_off import Floats, off_by
from odrs_checks.sweep.schemes import OwnScheme, own_probabilities
from odrs_checks.verdict import Verdict, fails, holds, undecided

AnyScheme: TypeAlias = Scheme | OwnScheme


def resolved(scheme: AnyScheme | str | None, capacity: int) -> AnyScheme:
    """The scheme for instances of this offline capacity, or else why it cannot take them."""
    if callable(scheme):
        return scheme
    if not isinstance(scheme, Scheme | str | None):
        raise InputError("scheme: expected a name, a Scheme or a function")
    scheme = as_scheme(cast(Scheme | SchemeName | None, scheme), capacity == 1)
    if capacity > 1 and not takes_capacities(scheme):
        raise InputError(
            f"capacity: the {scheme.name} scheme is for simple matchings; use b-matching or warmup"
        )
    return scheme


def scheme_title(scheme: AnyScheme | str) -> str:
    if isinstance(scheme, Scheme):
        settings = ", ".join(f"{key} {brief(value)}" for key, value in scheme.parameters.items())
        standard = scheme.parameters == Scheme(scheme.name).parameters
        return scheme.name if standard else f"{scheme.name} ({settings})"
    return scheme if isinstance(scheme, str) else function_name(scheme)


def function_name(function: object) -> str:
    return str(getattr(function, "__name__", type(function).__name__))


def bound_for(scheme: AnyScheme, bound: Number | None) -> Guarantee | str:
    """The bound given, or else the scheme's guarantee, or else why there is none."""
    if bound is not None:
        value = unit_interval(bound, "bound")
        return Guarantee(brief(value), value)
    if not isinstance(scheme, Scheme):
        return "a scheme of your own has no guarantee"
    return guarantee_of(scheme)


def worst_edges(
    scheme: AnyScheme, instance: MatchingInstance, floats: Floats | None = None
) -> list[Edge]:
    """The edge of each arrival that has the least p/x."""
    if isinstance(scheme, Scheme):
        shown = None if scheme.name == "uniform" else 1  # else an arrival's edges share their ratio
        table = [dict([*row.items()][:shown]) for row in edge_probabilities(instance, scheme)]
    else:
        table = own_probabilities(scheme, instance, floats or Floats())
    return [
        min((Edge(t, node, arrival.x[node], p) for node, p in row.items()), key=ratio_of)
        for t, (arrival, row) in enumerate(zip(instance.arrivals, table, strict=True))
        if row
    ]


def ratio_of(edge: Edge) -> Fraction:
    return edge.ratio


def meets(edge: Edge, bound: Guarantee, floats: Floats) -> Verdict:
    met = bound.is_met_by(edge.ratio)
    if met is None:
        return undecided(f"the ratio is too close to the bound ({bound.source}) to tell")
    if met:
        return off_by(floats.excused) if floats.excused else holds("exact", "this edge")
    if floats.explain(short := abs(bound.lower_bound * edge.x - edge.p)):
        return off_by(short)
    reason = f"an edge is below the bound ({bound.source})"
    return fails({**vars(edge), "ratio": edge.ratio}, "this edge", reason)
