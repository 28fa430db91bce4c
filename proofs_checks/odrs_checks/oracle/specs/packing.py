"""When a correct implementation of a scheme may pack its bins otherwise than we do."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from odrs import MatchingInstance, Scheme
from odrs.matching.bins import Member, first_fit
from odrs.matching.contention import MAX_SETS
from odrs.matching.planning import plan_instance
from odrs.matching.schemes import bids_independently, scaling_of
from odrs.numbers import ONE, ZERO
from odrs_checks.oracle.model import as_given

_MARGIN = Fraction(1, 10**5)  # wider than float32's round-off, and than the usual allowances for it


def unsure_packing(instance: MatchingInstance, scheme: Scheme, exact: bool) -> str:
    """Say where round-off, or another usual order of the nodes, would change the bins."""
    if bids_independently(scheme):
        return ""
    scaling, margin = scaling_of(scheme), ZERO if exact else _MARGIN
    theta = scaling.degree(scaling.end)
    seen = dict.fromkeys(node for arrival in instance.arrivals for node in as_given(arrival))
    first = {node: place for place, node in enumerate(seen)}
    orders: list[Callable[[Member], Any]] = [lambda m: m.node, lambda m: first[m.node]]
    for t, offers in enumerate(plan_instance(instance, scheme, MAX_SETS, flows=False)):
        for offer in offers:
            by_node = {member.node: member for each in offer.bins for member in each.members}
            members = [by_node[node] for node in offer.x]
            ours = _bins(members, theta, ZERO)
            if margin and len(members) > 1:
                at_an_integer = any(m.s > 1 - margin and _is_near(m.s, margin) for m in members)
                if at_an_integer or any(
                    _bins(members, theta, m) != ours for m in (margin, -margin)
                ):
                    return f"round-off could change the packing at arrival {t}"
            if any(_bins(sorted(members, key=order), theta, ZERO) != ours for order in orders):
                return f"the packing at arrival {t} depends on how the nodes are ordered"
    return ""


def _is_near(value: Fraction, margin: Fraction) -> bool:
    return abs(value - round(value)) <= margin


def _bins(members: list[Member], theta: Fraction, error: Fraction) -> set[frozenset[str]]:
    """The bins when every comparison is off by `error`. A size of 1 or more ends up alone."""
    bins = set()
    for low in (True, False):
        group = [m for m in members if (not m.s or m.s % 1 <= theta + error) == low]
        sizes = [m.x / (1 - m.s % 1) for m in group]
        bins |= {frozenset(group[i].node for i in items) for items in first_fit(sizes, ONE + error)}
    return bins
