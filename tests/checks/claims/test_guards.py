"""A fault in the code around a proof's step stops the row from holding."""

import pytest

from odrs import chance
from odrs.applications.stochastic import policy
from odrs.levelset import algorithms, offline
from odrs.matching import bidding, bins, planning, rounding
from odrs_checks.claims.applications import stochastic_sizes
from odrs_checks.claims.matching import bidding as bidding_claims
from tests.checks.claims.planting import assert_noticed, plant

LEMMAS = "lem-3.6 lem-B.2 thm-3.9/tight thm-B.3/printed-pair"
STOCHASTIC_UPDATE = "s[i] + x for i, x in totals"

# name: (function, old source, new source, rows that fail, rows that only cannot hold)
FAULTS = {
    "bid draws from the wrong end": (
        bidding.bid,
        "members[drawn]",
        "members[-1 - drawn]",
        "sec-7-two-sided",
        f"{LEMMAS} thm-3.9 thm-B.3 thm-3.10 thm-1.2 by matching",
    ),
    "the rounder forgets bids that lost": (
        rounding.MatchingRounder.feed,
        "update(bidders)",
        "update(kept)",
        "sec-7-two-sided",
        "obs-3.2 lem-3.1 lem-3.6 by matching",
    ),
    "the rounder forgets all bids": (
        rounding.MatchingRounder.feed,
        "update(bidders)",
        "update(())",
        "obs-3.2",
        "",
    ),
    "only two low nodes are grouped": (
        bins.make_bins,
        "(*_packed(low), ",
        "(*_packed(low[:2]), *(_packed([m])[0] for m in low[2:]), ",
        f"{LEMMAS} fact-3.3",
        "",
    ),
    "only twelve low nodes are grouped": (
        bins.make_bins,
        "(*_packed(low), ",
        "(*_packed(low[:12]), *_packed(low[12:14]), *_packed(low[14:16]), *_packed(low[16:]), ",
        "fact-3.3",
        "lem-3.6",
    ),
    "the planner forgets the degrees": (
        planning.Planner.plan,
        "self._degrees.add(arrival)",
        "pass",
        "",
        "lem-3.6 sec-7-two-sided by matching",
    ),
    "the planner marks every degree up": (
        planning.Planner._bins,
        "Member(node, before,",
        "Member(node, s * (1 + self._scheme.delta),",
        "fact-3.5 fact-B.1",
        "",
    ),
    "the history is not recorded": (
        planning.next_bidder_law,
        "history.record(offer.bins)",
        "pass",
        "",
        "lem-3.6 by matching",
    ),
    "the dummy overwrites the last element": (
        offline.run,
        "len(values), chance",
        "len(values) - 1, chance",
        "thm-4.4 P1 fact-C.1 lem-4.3 sec-4-grid",
        "P3 lem-4.2/exact",
    ),
    "the level-set rounder forgets its state": (
        algorithms.LevelSetRounder.feed,
        "self._state, take =",
        "_, take =",
        "P2 thm-4.5 lem-C.2 sec-4-warmup sec-4-grid",
        "P3 thm-4.5/exact",
    ),
    "the algorithm's name is ignored": (
        algorithms.round_level_set,
        "LevelSetRounder(algorithm,",
        "LevelSetRounder('threshold',",
        "thm-4.4 P3",
        "",
    ),
    "a sampled coin is off by one": (
        chance.Sampler.coin,
        "< p.numerator",
        "<= p.numerator",
        "",
        "P1 lem-3.6",
    ),
    "a sampled pick is off by one": (
        chance.Sampler.pick,
        "self._below(ends[-1])",
        "self._below(ends[-1] - 1)",
        "",
        "sec-7-two-sided by draws",
    ),
    "a degree is conditioned on the arrival": (
        policy.plan,
        STOCHASTIC_UPDATE,
        "s[i] + x / sum(k.p for k in types) for i, x in totals",
        "fact-5.7",
        "",
    ),
    "an earlier degree counts twice": (
        policy.plan,
        STOCHASTIC_UPDATE,
        "2 * s[i] + x for i, x in totals",
        "",
        "fact-5.7",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_around_the_proved_step_is_caught(fault, monkeypatch):
    *edit, refuted, doubted = FAULTS[fault]
    plant(monkeypatch, *edit)
    assert_noticed(refuted, doubted)


def test_the_proof_itself_covers_each_place_of_a_bin(monkeypatch):
    plant(monkeypatch, bidding.bid, "members[drawn]", "members[min(drawn, 1)]")
    assert bidding_claims.one_node_bids_as_it_should()
    assert bidding_claims.each_member_bids_as_if_alone(False).verdict == "fails"


def test_the_proof_itself_covers_the_update_of_a_nonzero_degree(monkeypatch):
    plant(monkeypatch, policy.plan, STOCHASTIC_UPDATE, "x for i, x in totals")
    assert stochastic_sizes.stochastic_degrees_add_up().witness["at"]["s"] > 0
