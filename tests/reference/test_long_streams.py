"""The rounder's `History` against plain enumeration, on few nodes and hundreds of arrivals."""

from fractions import Fraction

import pytest

from odrs import Law, MatchingInstance, Scheme, edge_probabilities
from odrs.matching.enumeration import bid_laws
from odrs.matching.history import History
from odrs_checks.claims.matching.streams import long_stream

STREAMS = {
    "simple": (Scheme("matching"), long_stream(3, 200)),
    "four nodes": (Scheme("core"), long_stream(4, 120, seed=1)),
    "capacity 3": (Scheme("b-matching"), long_stream(3, 150, 3, seed=2)),
    "many integers, some met exactly": (Scheme("b-matching"), long_stream(2, 400, 150, 2, unit=7)),
    "split": (Scheme("b-matching", split=True), long_stream(2, 100, 20, 3, unit=12)),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", STREAMS)
def test_history_equals_enumeration_at_every_arrival(name):
    scheme, instance = STREAMS[name]
    history, replayed = History(), []
    for t, (offer, law, _) in enumerate(bid_laws(instance, scheme)):
        order = list(offer.x)
        plain = Law(len(order), {tuple(map(order.index, who)): p for who, p in law.items()})
        assert history.bidder_law(offer.bins, order) == plain, t
        history.record(offer.bins)
        replayed += [t] * (len(offer.bins) > 1)  # one bin needs no history
    assert len(replayed) >= 20
    assert replayed[-1] >= 100


def test_a_node_remembers_all_of_its_small_edges():
    """Only their sum matters to a node that has met no other."""
    last = {"a": "1/5", "b": "4/5"}
    slowly = edge_probabilities(MatchingInstance([*[{"a": "1/40"}] * 32, last]))[-1]
    assert slowly == edge_probabilities(MatchingInstance([{"a": "4/5"}, last]))[-1]
    assert round(5 * slowly["a"], 3) > Fraction("0.652")
