import math
from fractions import Fraction

import pytest

from odrs_checks.constants import reals
from odrs_checks.constants.reals import for_all_reals
from odrs_checks.constants.steps import broken
from odrs_checks.symbolic.cells import assume


def test_a_nonlinear_inequality_is_proved():
    def violation(a, b):
        assume(a > 0 and b > 0)
        return broken(means=2 / (1 / a + 1 / b) <= (a + b) / 2)

    assert for_all_reals(violation, "").evidence == "proof"


def test_a_failure_on_a_curve_or_at_one_point_is_found():
    at = for_all_reals(lambda a, b: broken(strict=a * a + b * b > 2 * a * b), "").witness["at"]
    assert at["a"] == at["b"]
    verdict = for_all_reals(lambda a: broken(misses=7 * a != 3), "")
    assert verdict.witness["at"] == {"a": Fraction(3, 7)}


def test_a_negative_denominator_turns_a_comparison_round():
    def violation(a):
        assume(a != 0)
        return broken(wrong_sign=1 / a > 0)

    assert for_all_reals(violation, "").witness["at"]["a"] < 0


def test_a_divisor_that_can_be_zero_fails_even_if_it_cancels():
    verdict = for_all_reals(lambda a: broken(one=(a - 1) / (a - 1) == 1), "")
    assert verdict.witness["at"] == {"a": 1}
    assert "ZeroDivisionError" in verdict.witness["error"]


def test_floors_of_any_whole_number():
    def check(claim):
        def violation(k, r):
            assume(0 <= r < 2)
            return broken(claim=claim(k, r))

        return for_all_reals(violation, "", whole="k")

    assert check(lambda k, r: divmod(k + r, 1) == ((k, r) if r < 1 else (k + 1, r - 1)))
    assert check(lambda k, r: math.ceil(k + r) > math.floor(k + r)).witness["at"]["r"] in (0, 1)


@pytest.mark.parametrize(
    "violation",
    [
        lambda a: assume(a * a < 0),
        lambda a: broken(irrational=a * a != 2),
        lambda a: broken(unbounded=math.floor(a) <= a),
        lambda a: broken(inexact=a * 0.5 <= abs(a)),
    ],
)
def test_what_cannot_be_settled_is_undecided(violation):
    assert for_all_reals(violation, "").verdict == "undecided"


def test_an_answer_is_shared_only_under_the_same_assumptions():
    def cube(a, sign):
        assume(sign * a >= 0)
        return broken(cube=a * a * a >= 0)

    verdicts = [for_all_reals(lambda a, s=s: cube(a, s), "", names=["a"]) for s in (1, -1, 1)]
    assert [verdict.verdict for verdict in verdicts] == ["holds", "fails", "holds"]
    assert for_all_reals(lambda b, a: cube(a, 1) or cube(b, -1), "").verdict == "fails"


def test_a_solver_that_gives_up_proves_nothing(monkeypatch):
    monkeypatch.setattr(reals, "_STEPS", 1)
    verdict = for_all_reals(lambda a, b: broken(square=a * a + b * b >= a * b), "")
    assert "z3 gave up" in verdict.reason
