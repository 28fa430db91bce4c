"""Laws by plain enumeration of the step that the rounder runs. For small instances."""

from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from typing import TypeAlias

from odrs.chance import MAX_BRANCHES, Chance, evolve
from odrs.errors import require_size
from odrs.instances.matching import MatchingInstance
from odrs.law import Law
from odrs.matching.bidding import bid
from odrs.matching.history import History, table_size
from odrs.matching.planning import Offer, plan_instance
from odrs.matching.rounding import Auction, next_auction, step
from odrs.matching.schemes import Scheme, SchemeName, scheme_for
from odrs.numbers import ONE, ZERO

Bids: TypeAlias = tuple[tuple[str, int], ...]
"""How often each node has bid, sorted by node. Nodes that never bid are left out."""

Decisions: TypeAlias = tuple[tuple[str, ...], ...]
"""Each arrival's offline nodes."""


def _after(bids: Bids, bidders: Iterable[str]) -> Bids:
    counts = Counter(dict(bids))
    counts.update(bidders)
    return tuple(sorted(counts.items()))


def _bid(offer: Offer, bids: Bids, chance: Chance) -> tuple[Bids, frozenset[str]]:
    bidders = bid(offer.bins, dict(bids), chance)
    return _after(bids, bidders), bidders


def bid_laws(
    instance: MatchingInstance, scheme: Scheme, *, max_size: int = MAX_BRANCHES
) -> Iterator[tuple[Offer, dict[frozenset[str], Fraction], dict[Bids, Fraction]]]:
    """For each offer: itself, the law of its bidders, and the law of the bid counts after it."""
    states: dict[Bids, Fraction] = {(): ONE}
    for offers in plan_instance(instance, scheme, max_size):
        for offer in offers:
            joint = evolve(states, partial(_bid, offer), max_size=max_size)
            states = {}
            bidder_law: dict[frozenset[str], Fraction] = {}
            for (bids, bidders), p in joint.items():
                states[bids] = states.get(bids, ZERO) + p
                bidder_law[bidders] = bidder_law.get(bidders, ZERO) + p
            yield offer, bidder_law, states


def _match(
    auction: Auction, state: tuple[Bids, Decisions], chance: Chance
) -> tuple[Bids, Decisions]:
    bids, decisions = state
    bidders, kept = step(auction, dict(bids), chance)
    return _after(bids, bidders), (*decisions[:-1], decisions[-1] + kept)


def decision_law(
    instance: MatchingInstance,
    scheme: Scheme | SchemeName | None = None,
    *,
    max_size: int = MAX_BRANCHES,
) -> dict[Decisions, Fraction]:
    """The exact law of all that a `MatchingRounder` answers."""
    scheme = scheme_for(instance, scheme)
    history = History()
    states: dict[tuple[Bids, Decisions], Fraction] = {((), ()): ONE}
    for t, offers in enumerate(plan_instance(instance, scheme, max_size)):
        states = {(bids, (*decisions, ())): p for (bids, decisions), p in states.items()}
        for offer in offers:
            require_size(
                len(states) * table_size(offer.bins),
                max_size,
                what=f"the joint law at arrival {t}",
                unit="branches",
                instead="ask for edge_probabilities",
            )
            auction = next_auction(history, scheme, offer)
            states = evolve(states, partial(_match, auction), max_size=max_size)
    law: dict[Decisions, Fraction] = {}
    for (_, decisions), p in states.items():
        law[decisions] = law.get(decisions, ZERO) + p
    return law


def matching_law(
    instance: MatchingInstance,
    scheme: Scheme | SchemeName | None = None,
    *,
    max_size: int = MAX_BRANCHES,
) -> Law:
    """The joint law of the matching as a set of edges: element k is `instance.edges[k]`.

    The marginals are canonical. The joint law is not, because the flow of Lemma 2.1 is not unique.
    """
    scheme = scheme_for(instance, scheme)
    index = {edge: k for k, edge in enumerate(instance.edges)}
    law: dict[frozenset[int], Fraction] = {}
    for decisions, p in decision_law(instance, scheme, max_size=max_size).items():
        edges = frozenset(index[t, node] for t, nodes in enumerate(decisions) for node in nodes)
        law[edges] = law.get(edges, ZERO) + p
    return Law(len(index), law)
