"""The kernels by themselves: on integers, at extremes, and in states that no run reaches."""

from fractions import Fraction as F
from itertools import product

import odrs
from odrs import ContentionResolution, Law
from odrs.levelset import offline, online
from odrs.matching.alpha import best_alpha


def test_the_odds_are_integers_and_steer_any_count_back():
    for taken, s, x in product(range(4), range(9), range(5)):
        top, bottom = online.odds(taken, s, x, 4)
        assert type(top) is type(bottom) is int and 0 <= top <= bottom > 0
        if 4 * taken >= s + x:
            assert top == 0
        if 4 * (taken + 1) <= s + x:
            assert top == bottom


def test_a_whole_run_of_the_online_step_has_the_online_law():
    x = [F(1, 3), F(5, 6), F(1, 2)]
    assert Law(3, odrs.outcomes(lambda chance: online.run(x, chance))) == odrs.level_set_law(x)


def test_step_keeps_integers():
    for a, b in product(range(1, 4), repeat=2):
        assert all(type(v) is int for branch in offline.step_branches(a, b, 4) for v in branch)


def test_the_online_pairs_never_call_the_offline_code(monkeypatch):
    monkeypatch.delattr(offline, "step_branches")
    assert odrs.level_set_pairs(["1/2", "1/2"])[0] == [F(1, 2), 0]


def test_a_value_too_small_for_a_float_keeps_its_marginal():
    x = [1, F(1, 10**30)]
    assert list(odrs.level_set_law(x, "threshold").marginals()) == x


def test_an_element_that_asks_for_nothing_is_never_tight():
    rule = ContentionResolution(Law(3, {(1,): "3/4", (2,): "1/4"}), [0, 1, 1])
    assert (rule.alpha, rule.tight_set) == (F(1, 4), (2,))


def test_alpha_counts_the_capacity_and_lists_no_subsets_of_a_wide_law():
    both = Law(2, {(0, 1): 1})
    assert [best_alpha(both, [F(1)] * 2, capacity) for capacity in (1, 2)] == [F(1, 2), 1]
    assert best_alpha(Law(70, {tuple(range(70)): 1}), [F(1)] * 70, 1) == F(1, 70)
