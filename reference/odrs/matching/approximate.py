"""Contention resolution to `digits` places. Only the bidders' law and its table are approximate.

With η = 10^-digits/1024, nodes forget at R ≤ η, and the weights err by η·(least x) in all. An
arrival has at most 64 bins, or its table could not be held, and x̂ ≤ 2x. So:

- E[min(|R ∩ S|, b)] errs by at most (3η·2 + 64η)·x(S) for every set S, however small its x, and α
  by at most 70η < 10^-digits/10.
- The real bidders differ from those that the table was made for with probability at most
  2η·64 + 2η, so a rounder's edge is within 201η < 10^-digits of its exact probability.
"""

from collections.abc import Iterable
from fractions import Fraction

from odrs.chance import Chance
from odrs.matching.balancing import Balance
from odrs.matching.fading import FadingHistory
from odrs.matching.planning import Offer
from odrs.matching.schemes import Scheme, bids_independently


class Approximation:
    """Makes each offer's table in turn, as `History` and `ContentionResolution` do exactly."""

    def __init__(self, scheme: Scheme, digits: int) -> None:
        self._eta = Fraction(1, 1024 * 10**digits)
        self._history = FadingHistory(self._eta)
        self._remembers = not bids_independently(scheme)

    def next_table(self, offer: Offer) -> Balance:
        v = list(offer.x.values())
        law = self._history.bidder_law(offer.bins, list(offer.x), self._eta * min(v))
        self._pass(offer)
        return Balance(*law, v, offer.capacity)

    def resolve_next(self, offer: Offer, bidders: Iterable[int], chance: Chance) -> tuple[int, ...]:
        """Choose the bidders to keep. Often there are none, and then no table is made."""
        if drawn := list(bidders):
            return self.next_table(offer).resolve(drawn, chance)
        self._pass(offer)
        return ()

    def _pass(self, offer: Offer) -> None:
        if self._remembers:
            self._history.record(offer.bins)
