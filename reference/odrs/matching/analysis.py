"""Every edge's exact probability: Lemma 2.1 gives each edge of an arrival α·x, so find each α."""

from collections.abc import Callable
from fractions import Fraction

from odrs.instances.matching import MatchingInstance
from odrs.matching.alpha import best_alpha, independent_alpha
from odrs.matching.contention import MAX_SETS
from odrs.matching.history import History
from odrs.matching.planning import Offer, next_bidder_law, plan_instance
from odrs.matching.schemes import Scheme, SchemeName, scheme_for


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
        if scheme.name == "warmup":
            return independent_alpha(v, offer.capacity)
        return best_alpha(next_bidder_law(history, scheme, offer), v, offer.capacity)

    result: list[dict[str, Fraction]] = []
    for offers in plan_instance(instance, scheme, max_size, flows=False):
        total = sum(map(alpha, offers))
        result.append({node: total * x for node, x in offers[0].x.items()} if offers else {})
        if progress:
            progress(len(result), len(instance.arrivals))
    return result
