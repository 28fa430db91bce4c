"""The matching schemes part by part: scaling, bins, refusals by size, and whom a rounder keeps."""

from fractions import Fraction as F

import pytest

import odrs
from odrs import Arrival, MatchingInstance, Scheme, TooLargeError
from odrs.matching import scaling
from odrs.matching.bins import Member, first_fit, make_bins
from odrs.matching.planning import plan_instance


def test_the_scaling_has_its_two_slopes():
    h = scaling.matching_scaling(F(1, 4), F(1, 2))
    assert (h.start, h.end) == (0, F(2, 3))
    assert h.edge(F(1, 3), F(1, 3)) == F(3, 4) * F(1, 3)
    assert h.edge(F(5, 3), F(1, 3)) == F(3, 2) * F(1, 3)
    b = scaling.b_matching_scaling(F(1, 4), F(1, 2))
    assert (b.start, b.end) == (F(1, 12), F(3, 4))
    for s in range(37):
        assert scaling.scaled_degree(s, 3, 6, 1, 9, 12) == 144 * b.degree(F(s, 12))
    assert [b.degree(F(k)) for k in range(3)] == [0, 1, 2]


def test_first_fit_fills_a_bin_to_the_brim():
    assert first_fit([5, 6, 3, 2, 4, 1], 10) == [[0, 2, 3], [1, 4], [5]]


def test_low_and_high_nodes_never_share_a_bin():
    degrees = {"a": "3/4", "b": "1/2", "c": "5/4", "d": "7/4", "e": "99/100", "f": "0"}
    bins = make_bins([Member(node, F(s), F(1, 100)) for node, s in degrees.items()], F(1, 2))
    assert ["".join(member.node for member in b.members) for b in bins] == ["bcf", "ad", "e"]


def test_split_copies_follow_one_another_and_polytime_shrinks():
    instance = MatchingInstance([{"a": "1/4"}, Arrival({"a": "1/2"}, capacity=2), {"a": 0}])
    _, copies, none = plan_instance(instance, Scheme("core", split=True), 9)
    assert [offer.bins[0].members[0][1:] for offer in copies] == [
        (F(1, 4), F(1, 4)),
        (F(1, 2), F(1, 4)),
    ]
    assert none == []
    scheme = Scheme("polytime", eps=0, delta=1, gamma="1/4")
    ((offer,),) = plan_instance(MatchingInstance([{"a": 1}]), scheme, 9)
    assert offer.bins[0].members[0].x == F(3, 4)


def spread(capacity):
    return MatchingInstance([Arrival(dict.fromkeys("abcd", F(capacity, 4)), capacity=capacity)])


@pytest.mark.parametrize("capacity", [1, 4])
def test_the_warm_up_needs_no_table_to_keep_one_bidder_or_all(capacity):
    assert len(odrs.round_matching(spread(capacity), "warmup", seed=0, max_size=1)) == 1


def test_the_warm_up_needs_a_table_in_between_but_only_to_round():
    with pytest.raises(TooLargeError, match=r"16 possible sets.*--scheme uniform, which"):
        plan_instance(spread(2), Scheme("warmup"), 15)
    assert odrs.edge_probabilities(spread(2), "warmup", max_size=1)[0]["a"] == F(13, 32)


def test_other_schemes_always_need_a_table():
    with pytest.raises(TooLargeError, match=r"5 possible sets.*--scheme warmup, which"):
        odrs.edge_probabilities(spread(1), "core", max_size=4)
    with pytest.raises(TooLargeError, match=r"4 copies.*drop --split"):
        plan_instance(spread(4), Scheme("warmup", split=True), 3)


def test_an_instance_is_refused_before_any_coin_is_drawn():
    class NoCoins:
        def coin(self, _):
            raise AssertionError("a coin was drawn")

        pick = coin

    instance = MatchingInstance([{"z": "1/2"}, *spread(1).arrivals])
    with pytest.raises(TooLargeError):
        odrs.round_matching(instance, "core", chance=NoCoins(), max_size=4)


@pytest.mark.parametrize("capacities", [None, {"a": 1, "b": 2}])
def test_the_rounder_remembers_bids_and_picks_its_scheme_by_the_capacities(capacities):
    arrivals = [{"a": "1/2", "b": "1/4"}, {"a": "1/2", "b": "1/2"}]

    def run(chance):
        rounder = odrs.MatchingRounder(None, capacities, chance=chance)
        return tuple(map(rounder.feed, arrivals))

    law = odrs.outcomes(run)
    name = "b-matching" if capacities else "matching"
    assert odrs.edge_probabilities(MatchingInstance(arrivals, capacities), name) == [
        {i: sum(p for matched, p in law.items() if i in matched[t]) for i in "ab"} for t in (0, 1)
    ]


def test_every_copy_of_a_split_arrival_may_match():
    instance = MatchingInstance([Arrival({"a": 1, "b": 1}, capacity=2)])
    scheme = Scheme("warmup", split=True)
    law = odrs.outcomes(lambda chance: odrs.round_matching(instance, scheme, chance=chance)[0])
    assert max(map(len, law)) == 2


def test_progress_counts_the_arrivals():
    told = []
    odrs.edge_probabilities(MatchingInstance([{"a": 1}, {}]), progress=lambda *n: told.append(n))
    assert told == [(1, 2), (2, 2)]


def test_a_stream_is_refused_where_the_warm_up_needs_a_table():
    with pytest.raises(TooLargeError):
        odrs.MatchingRounder("warmup", max_size=15).feed(spread(2).arrivals[0])


@pytest.mark.parametrize("capacity", [1, 2])
def test_the_warm_up_keeps_as_many_bidders_as_fit(capacity):
    instance = MatchingInstance([Arrival({"a": "1/2", "b": "1/2"}, capacity=capacity)])
    law = odrs.outcomes(
        lambda chance: len(odrs.round_matching(instance, "warmup", chance=chance)[0])
    )
    assert law == (
        {0: F(1, 4), 1: F(3, 4)} if capacity == 1 else {0: F(1, 4), 1: F(1, 2), 2: F(1, 4)}
    )


def test_only_a_capacity_over_one_makes_b_matching_the_default():
    wide = Arrival({"a": 1}, capacity=2)
    assert odrs.MatchingRounder(None, {"a": 2}).feed(wide) == ("a",)
    with pytest.raises(odrs.InputError, match="the matching scheme is for simple"):
        odrs.MatchingRounder(None, {"a": 1}).feed(wide)
