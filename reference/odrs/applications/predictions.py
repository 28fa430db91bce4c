"""The value of rounding a predicted fractional matching, whose edges have weights."""

from fractions import Fraction
from typing import NamedTuple

from odrs.errors import InputError, quote
from odrs.instances.matching import MatchingInstance
from odrs.matching.analysis import edge_probabilities
from odrs.matching.contention import MAX_SETS
from odrs.matching.schemes import Scheme, SchemeName
from odrs.numbers import ZERO


class PredictedWeight(NamedTuple):
    """The prediction's own weight, and the expected weight of the matching that rounds it."""

    fractional: Fraction
    expected: Fraction


def predicted_weight(
    prediction: MatchingInstance,
    scheme: Scheme | SchemeName | None = None,
    *,
    max_size: int = MAX_SETS,
) -> PredictedWeight:
    """The exact expected weight of `round_matching(prediction, scheme)`."""
    for t, arrival in enumerate(prediction.arrivals):
        if arrival.weights is None and any(arrival.x.values()):
            name = quote(t if arrival.id is None else arrival.id)
            raise InputError(f"arrival {name}: its edges have no weights")
    fractional = expected = ZERO
    table = edge_probabilities(prediction, scheme, max_size=max_size)
    for arrival, row in zip(prediction.arrivals, table, strict=True):
        for node, weight in (arrival.weights or {}).items():
            fractional += weight * arrival.x[node]
            expected += weight * row.get(node, ZERO)
    return PredictedWeight(fractional, expected)
