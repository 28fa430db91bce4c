"""The deterministic half of every scheme: scale an arrival's edges, and put them in bins."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from odrs.errors import InputError, quote, require_size
from odrs.instances.matching import Arrival, Degrees, MatchingInstance
from odrs.law import Law
from odrs.matching.bins import Bin, Member, make_bins, separate_bins
from odrs.matching.history import History, table_size
from odrs.matching.schemes import Scheme, bids_independently, scaling_of, takes_capacities
from odrs.numbers import Number


class Offer(NamedTuple):
    """What one online node offers: an arrival, or one unit copy of it under `split`."""

    x: Mapping[str, Fraction]  # the positive edges, in node order
    bins: tuple[Bin, ...]
    capacity: int


class Planner:
    """Turns arrivals into offers. Nothing here depends on a coin."""

    def __init__(
        self, scheme: Scheme, capacities: Mapping[str, Number] | None, max_size: int
    ) -> None:
        self._scheme, self._max_size = scheme, max_size
        self._scaling = scaling_of(scheme)
        self._theta = self._scaling.degree(self._scaling.end)
        self._degrees = Degrees(capacities)
        self._scaled: dict[str, tuple[tuple[int, int], Fraction]] = {}  # the last degree, scaled
        for node, capacity in self._degrees.capacities.items():
            self._require_capacity(capacity, f"offline node {quote(node)}")

    def _require_capacity(self, capacity: int, place: str) -> None:
        if capacity > 1 and not takes_capacities(self._scheme):
            raise InputError(
                f"{place}: has capacity {quote(capacity)}, but the {self._scheme.name} scheme is "
                "for simple matchings; use --scheme b-matching, warmup or uniform"
            )

    def plan(self, arrival: Arrival, *, flows: bool = True, checked: bool = False) -> list[Offer]:
        """Accept the next arrival, or refuse it and change nothing.

        Without `flows` the caller wants only α, which independent bids give at any degree.
        `checked` says that the arrival is the next of an instance, and so is known to fit.
        """
        scheme, place = self._scheme, self._degrees.place(arrival)
        if not checked:
            self._degrees.check(arrival)
        copies, capacity = (arrival.capacity, 1) if scheme.split else (1, arrival.capacity)
        self._require_capacity(capacity, place)
        require_size(copies, self._max_size, what=place, unit="copies", instead="drop --split")
        x = {node: value for node, value in arrival.x.items() if value}
        if copies > 1:
            x = {node: value / copies for node, value in x.items()}
        ends = self._degrees.after(arrival) if copies == 1 else None
        offers = [
            Offer(x, self._bins(x, copy, ends), capacity) for copy in range(copies if x else 0)
        ]
        for offer in offers:
            if not bids_independently(scheme) or (flows and needs_flow(scheme, offer)):
                require_size(
                    table_size(offer.bins),
                    self._max_size,
                    what=f"{place}, with {len(offer.bins)} bins,",
                    unit="possible sets of bidders",
                    instead=f"use --scheme {'uniform' if capacity > 1 else 'warmup'}, "
                    "which is polynomial at any degree",
                )
        self._degrees.add(arrival)
        return offers

    def _bins(
        self, x: Mapping[str, Fraction], copy: int, ends: Mapping[str, Fraction] | None = None
    ) -> tuple[Bin, ...]:
        """Algorithm 2's loop body, after Theorem 3.10's factor 1 - γ."""
        shrink, members = 1 - self._scheme.gamma, []
        shrinks, degree = self._scheme.name == "polytime", self._scaling.degree
        for node, value in x.items():
            s = self._degrees.of(node)
            if copy:
                s += copy * value
            start, end = s, ends[node] if ends else s + value
            if shrinks:
                start, end = shrink * start, shrink * end
            known, before = self._scaled.get(node, (None, start))
            if type(start) is not Fraction or known != start.as_integer_ratio():
                before = degree(start)
            after = degree(end)
            if type(end) is Fraction:
                self._scaled[node] = end.as_integer_ratio(), after
            members.append(Member(node, before, after - before))
        if bids_independently(self._scheme):
            return separate_bins(members)
        return make_bins(members, self._theta)


def needs_flow(scheme: Scheme, offer: Offer) -> bool:
    """The warm-up has closed forms when one bidder is kept, and when all are."""
    if scheme.name == "uniform":
        return False
    return scheme.name != "warmup" or 1 < offer.capacity < len(offer.x)


def plan_instance(
    instance: MatchingInstance, scheme: Scheme, max_size: int, *, flows: bool = True
) -> list[list[Offer]]:
    """Every arrival's offers, so that any refusal comes before the heavy work."""
    planner = Planner(scheme, instance.capacities, max_size)
    return [planner.plan(arrival, flows=flows, checked=True) for arrival in instance.arrivals]


def next_bidder_law(history: History, scheme: Scheme, offer: Offer) -> Law:
    """The law of an offer's bidders, by position in `offer.x`. Moves `history` past the offer."""
    if bids_independently(scheme):  # as if each node were fresh, in its own bin
        fresh = [Bin((Member(node, 0 * x, x),), (x,)) for node, x in offer.x.items()]
        return History().bidder_law(fresh, list(offer.x))
    law = history.bidder_law(offer.bins, list(offer.x))
    history.record(offer.bins)
    return law
