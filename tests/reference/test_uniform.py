import math
from fractions import Fraction as F
from itertools import combinations, product

from hypothesis import given
from hypothesis import strategies as st

import odrs
from odrs import Arrival, MatchingInstance
from odrs.matching.uniform import approximate_uniform_ratios, resolve_uniformly, uniform_ratios
from odrs_checks.ratio import check_ratio

BIDS = st.lists(st.integers(1, 7).map(lambda k: F(k, 7)), min_size=1, max_size=6)


def test_every_set_that_fits_is_equally_likely():
    law = odrs.outcomes(lambda chance: resolve_uniformly(2, [7, 1, 4, 3, 9], chance))
    assert law == dict.fromkeys(combinations([1, 3, 4, 7, 9], 2), F(1, 10))


@given(BIDS, st.integers(2, 4), st.integers(1, 40))
def test_the_ratios_equal_a_sum_over_all_sets(p, capacity, bits):
    def ratio(rivals):
        return sum(
            math.prod(q if bid else 1 - q for q, bid in zip(rivals, bids, strict=True))
            * min(1, F(capacity, 1 + sum(bids)))
            for bids in product((0, 1), repeat=len(rivals))
        )

    expected = [ratio(p[:i] + p[i + 1 :]) for i in range(len(p))]
    assert uniform_ratios(p, capacity) == expected
    for near, exact in zip(approximate_uniform_ratios(p, capacity, bits), expected, strict=True):
        assert abs(near - exact) <= F(1, 2**bits)


def test_a_wide_arrival_needs_no_table():
    instance = MatchingInstance([Arrival(dict.fromkeys(range(200), "1/40"), capacity=5)])
    (matched,) = odrs.round_matching(instance, "uniform", seed=0, max_size=1)
    assert 0 < len(matched) <= 5
    assert check_ratio(instance, "uniform", max_size=1).ratio >= F(13, 18)


def test_the_worst_edge_need_not_be_an_arrivals_first():
    instance = MatchingInstance([Arrival({"a": 1, "b": "9/10", "c": "1/10"}, capacity=2)])
    report = check_ratio(instance, "uniform")
    assert (report.worst.offline, report.ratio) == ("c", F(7, 10))
    assert report.verdict


def test_at_capacity_one_it_is_the_warm_up():
    instance = MatchingInstance([{"a": "1/2", "b": "1/3", "c": "1/6"}] * 2)
    assert odrs.matching_law(instance, "uniform") == odrs.matching_law(instance, "warmup")
