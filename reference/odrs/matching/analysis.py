"""Every edge's probability: Lemma 2.1 gives each edge of an arrival α·x, so find each α."""

import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from odrs.digits import checked_digits, rounded_share
from odrs.instances.matching import MatchingInstance
from odrs.matching.alpha import best_alpha, independent_alpha
from odrs.matching.approximate import Approximation
from odrs.matching.contention import MAX_SETS
from odrs.matching.forecast import Forecast
from odrs.matching.history import History
from odrs.matching.planning import Offer, next_bidder_law, plan_instance
from odrs.matching.schemes import Scheme, SchemeName, bids_independently, scheme_for
from odrs.matching.uniform import approximate_uniform_ratios, uniform_ratios
from odrs.slow import Notice


def edge_probabilities(
    instance: MatchingInstance,
    scheme: Scheme | SchemeName | None = None,
    *,
    max_size: int = MAX_SETS,
    progress: Callable[[int, int], None] | None = None,
    digits: int | None = None,
    notice: Notice | None = None,
) -> list[dict[str, Fraction]]:
    """For each arrival, the probability of each edge with x > 0 (under `split`, expected copies).

    They are exact, or with `digits` they are decimals, each within x·10^-digits/2 of exact.

    Raises `TooLargeError`, before the heavy work, when an arrival has more than `max_size`
    possible sets of bidders. `notice` is told then if the work will be slow, and `progress` how
    many arrivals are done, and of how many.
    """
    scheme = scheme_for(instance, scheme)
    return probabilities(instance, scheme, max_size, progress, checked_digits(digits), notice)


def probabilities(
    instance: MatchingInstance,
    scheme: Scheme,
    max_size: int,
    progress: Callable[[int, int], None] | None,
    digits: int | None,
    notice: Notice | None,
) -> list[dict[str, Fraction]]:
    """`edge_probabilities`, on checked arguments."""
    history = History()
    approximation = Approximation(scheme, digits) if digits else None

    def alpha(offer: Offer) -> Fraction:
        v = list(offer.x.values())
        if bids_independently(scheme):
            return independent_alpha(v, offer.capacity)
        if approximation:
            return approximation.next_table(offer).alpha
        return best_alpha(next_bidder_law(history, scheme, offer), v, offer.capacity)

    def row(offers: list[Offer]) -> dict[str, Fraction]:
        x, capacity = offers[0].x, offers[0].capacity
        if scheme.name != "uniform" or capacity == 1:
            ratios = [reduce(operator.add, map(alpha, offers))] * len(x)
        elif digits:
            ratios = approximate_uniform_ratios(list(x.values()), capacity, 4 * digits + 4)
        else:
            ratios = uniform_ratios(list(x.values()), capacity)
        edges = zip(x.items(), ratios, strict=True)
        if not digits:
            return {node: ratio * value for (node, value), ratio in edges}
        return {node: rounded_share(ratio, value, digits) for (node, value), ratio in edges}

    if forecast := notice and Forecast(scheme, digits, notice, flows=False):
        forecast.announce_copies(instance.arrivals)
    plan = plan_instance(instance, scheme, max_size, flows=False)
    if forecast:
        forecast.announce(plan)
    result: list[dict[str, Fraction]] = []
    for offers in plan:
        result.append(row(offers) if offers else {})
        if progress:
            progress(len(result), len(instance.arrivals))
    return result
