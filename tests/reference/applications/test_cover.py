from collections import Counter
from fractions import Fraction as F
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from odrs import InputError, TooLargeError, outcomes
from odrs.applications import CoverInstance, CoverRounder, cost_law, cover_probability, round_cover
from tests.reference.applications.strategies import covers


@given(covers(), st.sampled_from([None, 1, "5/4"]))
def test_the_analysis_is_the_law_of_the_rounders_runs(instance, alpha):
    def run(chance):
        bought, cost = Counter(), 0
        stages = round_cover(instance, alpha=alpha, chance=chance)
        for stage, units in zip(instance.stages, stages, strict=True):
            bought.update(units)
            cost += sum(stage.costs[v] * k for v, k in units.items())
        return cost, all(sum(bought[v] for v in e) >= instance.demand for e in instance.edges)

    costs, covered = Counter(), 0
    for (cost, covers_all), p in outcomes(run).items():
        costs[cost] += p
        covered += p * covers_all
    assert cost_law(instance, alpha=alpha) == costs
    assert cover_probability(instance, alpha=alpha) == covered
    assert alpha is not None or covered == 1


def test_alpha_comes_from_the_largest_edge():
    instance = CoverInstance([["a"], {"a", "b", "c"}], [{"x": {"a": 2}}], demand=2)
    assert instance.alpha == 2
    assert round_cover(instance) == [{"a": 4}]


def test_a_refused_stage_changes_nothing():
    rounder = CoverRounder(1, seed=0)
    with pytest.raises(InputError, match="negative"):
        rounder.feed({"a": "1/2", "b": -1})
    assert sum(rounder.feed({"a": "1/2"}).get("a", 0) for _ in range(2)) == 1


def test_a_long_path_is_analysed_one_edge_at_a_time():
    halves = [{"x": dict.fromkeys(range(30), "1/2")}]
    path = CoverInstance([[v, v + 1] for v in range(29)], halves)
    assert cover_probability(path, alpha=1) == F(2178309, 2**30)  # a Fibonacci number
    with pytest.raises(TooLargeError):
        cover_probability(CoverInstance(combinations(range(30), 2), halves), alpha=1)


def test_too_many_costs_are_refused():
    stage = {"x": dict.fromkeys(range(60), "3/4"), "costs": {v: 2**v for v in range(60)}}
    with pytest.raises(TooLargeError):
        cost_law(CoverInstance([[0, 1]], [stage]))
