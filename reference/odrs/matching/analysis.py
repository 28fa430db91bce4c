"""Every edge's exact probability: Lemma 2.1 gives each edge of an arrival α·x, so find each α."""

from collections.abc import Callable
from fractions import Fraction

from odrs.instances.matching import MatchingInstance
from odrs.matching.alpha import best_alpha, independent_alpha
from odrs.matching.contention import MAX_SETS
from odrs.matching.history import History
from odrs.matching.planning import Offer, next_bidder_law, plan_instance
from odrs.matching.schemes import Scheme, SchemeName, bids_independently, scheme_for
from odrs.matching.uniform import uniform_ratios
from odrs.numbers import ZERO


def edge_probabilities(
    instance: MatchingInstance,
    scheme: Scheme | SchemeName | None = None,
    *,
    max_size: int = MAX_SETS,
    progress: Callable[[int, int], None] | None = None,
) -> list[dict[str, Fraction]]:
    """For each arrival, the probability of each edge with x > 0 (under `split`, expected copies).

    Raises `TooLargeError`, before the heavy work, when an arrival has more than `max_size`
    possible sets of bidders. `progress` is told how many arrivals are done, and of how many.
    """
    scheme = scheme_for(instance, scheme)
    history = History()

    def alpha(offer: Offer) -> Fraction:
        v = list(offer.x.values())
        if bids_independently(scheme):
            return independent_alpha(v, offer.capacity)
        return best_alpha(next_bidder_law(history, scheme, offer), v, offer.capacity)

    result: list[dict[str, Fraction]] = []
    for offers in plan_instance(instance, scheme, max_size, flows=False):
        x = offers[0].x if offers else {}
        if scheme.name == "uniform" and offers and offers[0].capacity > 1:
            ratios = uniform_ratios(list(x.values()), offers[0].capacity)
        else:
            ratios = [sum(map(alpha, offers), ZERO)] * len(x)
        result.append({node: r * x[node] for node, r in zip(x, ratios, strict=True)})
        if progress:
            progress(len(result), len(instance.arrivals))
    return result
