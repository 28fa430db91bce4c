import math
from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import given

from odrs.applications import CoverInstance, Multigraph
from odrs.applications.fairness import JointTail
from odrs_checks.applications import (
    check_coloring,
    check_cover,
    check_joint_tail,
    check_stochastic,
    check_submodular,
    fairness,
)
from odrs_checks.applications.tails import Tail
from odrs_checks.claims.applications.stochastic_cases import tight_instance
from tests.reference.applications.strategies import covers, stochastic_instances


@given(stochastic_instances(arrivals=6))
def test_theorem_5_14(instance):
    assert check_stochastic(instance).verdict


def test_each_link_of_the_chain_can_fail():
    report = check_stochastic(tight_instance(3))
    for change in (
        {"expected": report.lp * F(65, 100)},
        {"expected": report.lp},
        {"best_online": report.lp + 1},
    ):
        assert replace(report, **change).verdict.verdict == "fails"


@given(covers())
def test_theorem_5_15(instance):
    assert check_cover(instance).verdict


def test_the_cover_tail_is_the_binomials_beside_chernoffs_bound():
    x = dict.fromkeys(range(20), "3/4")
    report = check_cover(CoverInstance([[0, 1]], [{"x": x}]), deviations=["1/5"])
    (tail,) = report.tails
    assert tail.p == F(sum(math.comb(20, k) for k in range(16, 21)), 2**20)
    assert tail.exponent == F(1, 25) * 30 / F(11, 5)
    assert replace(report, expected_cost=F(29)).verdict.verdict == "fails"
    assert replace(report, tails=(replace(tail, p=F(9, 10)),)).verdict.verdict == "fails"


@pytest.mark.parametrize(
    ("p", "exponent", "within"),
    [("0.3678794411714423", 1, True), ("0.3678794411714424", 1, False), ("1e-50", 10**30, False)],
)
def test_a_tail_is_compared_with_the_true_bound(p, exponent, within):
    tail = Tail(F(1), F(0), F(p), F(exponent))
    assert tail.is_within_bound() is within
    assert math.exp(-exponent) <= tail.bound <= math.exp(-exponent) + 1e-11


@pytest.mark.parametrize(
    ("colors", "cause"),
    [
        ([{"a": [0], "b": [0]}, {"a": [1]}], "two edges of one colour"),
        ([{"a": [0], "b": [1]}, {"a": [0]}], "two edges of one colour"),
        ([{"a": [0]}, {"a": [1]}], "a colour each"),
        ([{"a": [0], "b": [1]}], "not those of the graph"),
    ],
)
def test_a_wrong_colouring_is_caught(colors, cause):
    verdict = check_coloring(Multigraph([["a", "b"], ["a"]]), colors)
    assert verdict.verdict == "fails"
    assert cause in verdict.reason


def test_the_joint_tails_verdict(monkeypatch):
    arguments = ["1/2", "1/2"], {"g": [0], "h": [1]}, {"g": 0, "h": 0}
    assert check_joint_tail(*arguments)
    assert check_joint_tail(*arguments[:2], {}).verdict == "undecided"
    together = JointTail(F(1, 2), {"g": F(1, 2), "h": F(1, 2)})
    monkeypatch.setattr(fairness, "joint_tail", lambda *_, **__: together)
    assert check_joint_tail(*arguments).verdict == "fails"


@pytest.mark.parametrize("f", [len, lambda s: 99 * len(s), lambda s: len(s) - F(2, 5), lambda s: 0])
def test_the_lower_tail_holds_at_any_scale_and_shift(f):
    report = check_submodular(["1/2"], f, deviations=["1/2", 1, 5])
    assert report.verdict
    assert replace(report, independent=report.expected + 1).verdict.verdict == "fails"
