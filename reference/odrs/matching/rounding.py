"""Rounding a fractional matching online: bids, then contention resolution."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import NamedTuple

from odrs.chance import Chance, chance_from
from odrs.digits import checked_digits
from odrs.instances.matching import Arrival, MatchingInstance, as_arrival, checked_capacities
from odrs.matching.approximate import Approximation
from odrs.matching.bidding import bid
from odrs.matching.contention import MAX_SETS, ContentionResolution, resolve_independent
from odrs.matching.forecast import Forecast
from odrs.matching.history import History
from odrs.matching.planning import Offer, Planner, needs_flow, next_bidder_law
from odrs.matching.schemes import Scheme, SchemeName, as_scheme, scheme_for
from odrs.matching.uniform import resolve_uniformly
from odrs.numbers import Number
from odrs.slow import Notice


class Auction(NamedTuple):
    """An offer with its rule of contention resolution, which numbers nodes as in `offer.x`."""

    offer: Offer
    resolve: Callable[[Iterable[int], Chance], tuple[int, ...]]


def next_auction(history: History, scheme: Scheme, offer: Offer) -> Auction:
    """Fix the rule of contention resolution for the next offer."""
    v = list(offer.x.values())
    if needs_flow(scheme, offer):
        law = next_bidder_law(history, scheme, offer)
        return Auction(
            offer, ContentionResolution(law, v, offer.capacity, max_size=len(law)).resolve
        )
    if offer.capacity == 1:
        return Auction(offer, partial(resolve_independent, v))
    return Auction(offer, partial(resolve_uniformly, offer.capacity))


def step(
    auction: Auction, bids: Mapping[str, int], chance: Chance
) -> tuple[frozenset[str], tuple[str, ...]]:
    """One time step of Algorithm 1, given the bids so far: the bidders, and those matched."""
    nodes = list(auction.offer.x)
    bidders = bid(auction.offer.bins, bids, chance)
    kept = auction.resolve([k for k, node in enumerate(nodes) if node in bidders], chance)
    return bidders, tuple(nodes[k] for k in kept)


class MatchingRounder:
    """Rounds a fractional (b-)matching, one arrival at a time.

    >>> rounder = MatchingRounder("warmup", seed=1)
    >>> rounder.feed({"a": 1})
    ('a',)

    With no scheme it is `matching` when every offline capacity is 1, and else `b-matching`.

    With `digits`, numbers stay short. The matching is still exactly feasible, and each edge's
    probability is within 10^-digits of the exact scheme's. `notice` is told if the work gets slow.
    """

    def __init__(
        self,
        scheme: Scheme | SchemeName | None = None,
        capacities: Mapping[str, Number] | None = None,
        *,
        seed: int | None = None,
        chance: Chance | None = None,
        max_size: int = MAX_SETS,
        digits: int | None = None,
        notice: Notice | None = None,
    ) -> None:
        simple = all(capacity == 1 for capacity in checked_capacities(capacities).values())
        self._scheme = as_scheme(scheme, simple)
        self._planner = Planner(self._scheme, capacities, max_size)
        self._chance = chance_from(seed, chance)
        self._history = History()
        self._bids: Counter[str] = Counter()
        digits = checked_digits(digits)
        self._approximation = Approximation(self._scheme, digits) if digits else None
        self._forecast = Forecast(self._scheme, digits, notice, flows=True) if notice else None
        self._planned: deque[list[Offer]] = deque()

    def feed(self, arrival: Arrival | Mapping[str, Number]) -> tuple[str, ...]:
        """Match the next arrival, and return its offline nodes.

        An arrival that is refused, as bad or as too large, changes nothing, not even the coins.
        """
        matched: list[str] = []
        planned = self._planned
        offers = planned.popleft() if planned else self._planner.plan(as_arrival(arrival))
        if self._forecast:
            self._forecast.watch(offers)
        for offer in offers:
            if self._approximation and needs_flow(self._scheme, offer):
                auction = Auction(offer, partial(self._approximation.resolve_next, offer))
            else:
                auction = next_auction(self._history, self._scheme, offer)
            bidders, kept = step(auction, self._bids, self._chance)
            self._bids.update(bidders)
            matched += kept
        return tuple(matched)

    def _plan_ahead(self, instance: MatchingInstance) -> None:
        """Plan the arrivals that will be fed, so that a refusal or a warning comes first."""
        if self._forecast:
            self._forecast.announce_copies(instance.arrivals)
        self._planned.extend(self._planner.plan(each, checked=True) for each in instance.arrivals)
        if self._forecast:
            self._forecast.announce(self._planned)


def round_matching(
    instance: MatchingInstance,
    scheme: Scheme | SchemeName | None = None,
    *,
    seed: int | None = None,
    chance: Chance | None = None,
    max_size: int = MAX_SETS,
    digits: int | None = None,
    notice: Notice | None = None,
) -> list[tuple[str, ...]]:
    """Round a whole instance, and return each arrival's offline nodes."""
    rounder = MatchingRounder(
        scheme_for(instance, scheme),
        instance.capacities,
        seed=seed,
        chance=chance,
        max_size=max_size,
        digits=digits,
        notice=notice,
    )
    rounder._plan_ahead(instance)
    return [rounder.feed(arrival) for arrival in instance.arrivals]
