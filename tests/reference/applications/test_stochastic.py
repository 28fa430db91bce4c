from fractions import Fraction as F
from functools import cache

import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

from odrs import InputError, TooLargeError, outcomes
from odrs.applications import (
    StochasticInstance,
    StochasticMatcher,
    best_online,
    expected_gain,
    run_stochastic,
    solve_relaxation,
)
from odrs.applications.stochastic.policy import plan
from odrs_checks.claims.applications.stochastic_cases import seeded_instance
from tests.reference.applications.strategies import lp_points, stochastic_instances


@pytest.mark.slow
@given(stochastic_instances())
def test_the_lp_is_the_papers_with_its_long_rows(instance):
    kinds = [(t, k, *kind) for t, row in enumerate(instance.arrivals) for k, kind in enumerate(row)]
    edges = [(t, k, i, p, w) for t, k, p, weights in kinds for i, w in weights.items()]
    rows = [([j == i for _, _, j, _, _ in edges], 1) for i in instance.nodes]
    rows += [([e[:2] == (t, k) for e in edges], p) for t, k, p, _ in kinds]
    rows += [
        ([(e[:3] == (t, k, i)) + p * (e[2] == i and e[0] < t) for e in edges], p)
        for t, k, i, p, _ in edges
    ]
    floats = linprog(
        [-float(e[4]) for e in edges],
        [list(map(float, row)) for row, _ in rows],
        [float(bound) for _, bound in rows],
    )
    assert float(solve_relaxation(instance).value) == pytest.approx(-floats.fun, abs=1e-7)


@given(stochastic_instances(arrivals=5))
def test_the_best_online_value_is_the_plain_recursion(instance):
    @cache
    def value(t, free):
        if t == len(instance.arrivals):
            return 0
        wait = value(t + 1, free)
        return wait + sum(
            p * max([0] + [w + value(t + 1, free - {i}) - wait for i, w in ws.items() if i in free])
            for p, ws in instance.arrivals[t]
        )

    assert best_online(instance) == value(0, frozenset(instance.nodes))


@settings(max_examples=30)
@given(lp_points(nodes="abc", arrivals=3))
def test_the_fast_gain_is_the_mean_of_the_policys_runs(point):
    law = outcomes(lambda chance: tuple(run_stochastic(point, chance=chance)))
    assert expected_gain(point) == sum(p * d.gain for run, p in law.items() for d in run)
    for run in law:
        matched = [d.matched for d in run if d.matched]
        assert len(set(matched)) == len(matched)


@given(lp_points(arrivals=6))
def test_fact_5_7_no_size_and_no_bin_is_over_one(point):
    bins = [sizes for offers in plan(point) for offer in offers for sizes in offer.bins]
    assert sum(map(len, bins)) == len(point.x)
    assert all(min(sizes.values()) > 0 and sum(sizes.values()) <= 1 for sizes in bins)


def test_ties_go_to_the_first_node_whatever_the_order_of_keys():
    arrivals = [{"p": "3/4", "weights": {i: 9}} for i in ("n10", "n2")]
    last = {"p": 1, "weights": {"n10": 1, "n2": 1}}
    (offer,) = plan(solve_relaxation(StochasticInstance([*arrivals, last])))[-1]
    assert list(offer.weights) == ["n2", "n10"]


def test_a_refused_outcome_changes_nothing():
    types = [{"p": "1/2", "weights": {"a": 1}}, {"p": 0, "weights": {"a": 5}}]
    instance = StochasticInstance([{"types": types}, {"p": 1, "weights": {"b": 1}}])
    matcher = StochasticMatcher(solve_relaxation(instance), seed=0)
    for value, cause in [(True, "has 2 types"), (1, "probability 0"), (2, "no type 2")]:
        with pytest.raises(InputError, match=cause):
            matcher.feed(value)
    assert matcher.feed(None) == (0, None, None, 0)
    for value, cause in [(False, "cannot be absent"), (0, "true or false")]:
        with pytest.raises(InputError, match=cause):
            matcher.feed(value)
    assert matcher.feed(True) == (1, 0, "b", 1)
    with pytest.raises(InputError, match="are over"):
        matcher.simulate()


def test_many_nodes_are_fine_when_few_matter_at_once():
    chain = [{"p": "1/2", "weights": {t: 1, t + 1: 1}} for t in range(60)]
    assert best_online(StochasticInstance(chain)) == 30
    wide = [{"p": "1/2", "weights": dict.fromkeys(range(100), 1)}] * 3
    assert best_online(StochasticInstance(wide)) == F(3, 2)


def test_each_analysis_refuses_past_its_limit():
    instance = seeded_instance(0, 6, 6)
    with pytest.raises(TooLargeError):
        best_online(instance, max_size=10)
    with pytest.raises(TooLargeError):
        expected_gain(solve_relaxation(instance), max_size=10)
    with pytest.raises(TooLargeError):
        solve_relaxation(instance, max_size=10)
