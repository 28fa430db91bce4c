"""What the shipped planner does with one edge, for numbers that may be symbolic."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from odrs.chance import outcomes
from odrs.matching.bidding import bid
from odrs.matching.bins import Bin, Member
from odrs.matching.contention import MAX_SETS
from odrs.matching.planning import Planner
from odrs.matching.schemes import Scheme, SchemeName, takes_capacities
from odrs.numbers import ZERO
from odrs_checks.constants.formulas import with_unknowns
from odrs_checks.symbolic.cells import assume


class PlacedEdge(NamedTuple):
    """An edge as scaled, its packing, and its size there (None when it sits alone)."""

    member: Member
    packing: Literal["low", "high", "alone"]
    size: Any


def any_scheme(name: SchemeName, eps: Any, delta: Any) -> Scheme:
    """The scheme at any ε and δ that its constructor accepts."""
    assume(0 <= eps <= 1 and 0 <= delta <= 1 and eps + delta > 0)
    return with_unknowns(name, eps=eps, delta=delta)


def any_edge(scheme: Scheme, k: Any, r: Any, x: Any) -> Any:
    """Keep the edges `x` > 0 that a node of degree `k + r` can have, and return that degree."""
    assume(0 <= r < 1 and 0 < x <= 1)
    if takes_capacities(scheme):
        assume(k >= 0)
        return k + r
    assume(k == 0 and r + x <= 1)
    return r


def bins_of(scheme: Scheme, edges: Mapping[str, tuple[Any, Any]]) -> tuple[Bin, ...]:
    """The planner's bins for an arrival, from each node's degree so far and its edge.

    This goes past `Planner.plan`, whose checks of the input accept only fractions.
    """
    planner = Planner(scheme, None, MAX_SETS)
    planner._degrees._degrees.update({node: s for node, (s, _) in edges.items()})
    return planner._bins({node: x for node, (_, x) in edges.items()}, 0)


def place(scheme: Scheme, s: Any, x: Any) -> PlacedEdge:
    """Plan one edge beside a fresh node of size 0, which joins it exactly when it is low."""
    bins = bins_of(scheme, {"node": (s, x), "probe": (ZERO, ZERO)})
    ((members, sizes),) = (b for b in bins if b.members[0].node == "node")
    if not sizes:
        return PlacedEdge(members[0], "alone", None)
    return PlacedEdge(members[0], "low" if len(members) > 1 else "high", sizes[0])


def bid_probability(bin: Bin, bids: Any) -> Fraction:
    """The probability that the shipped `bid` draws the bin's first node, after its `bids` bids."""
    node = bin.members[0].node
    return outcomes(lambda chance: node in bid([bin], {node: bids}, chance)).get(True, ZERO)
