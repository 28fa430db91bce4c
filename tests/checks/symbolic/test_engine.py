"""Symbolic numbers against fractions, and the prover on claims whose truth is known."""

import math
import operator
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from odrs_checks.symbolic import cells
from odrs_checks.symbolic.algebra import product_of
from odrs_checks.symbolic.cells import Explorer, assume
from odrs_checks.symbolic.proving import for_every

SMALL = st.fractions(-2, 2, max_denominator=3)
OPERATORS = st.sampled_from([operator.add, operator.sub, operator.mul])
TREES = st.recursive(
    st.sampled_from("ab") | SMALL, lambda trees: st.tuples(OPERATORS, trees, trees), max_leaves=8
)


def evaluate(tree, a, b):
    if isinstance(tree, tuple):
        return tree[0](evaluate(tree[1], a, b), evaluate(tree[2], a, b))
    return {"a": a, "b": b}.get(tree, tree)


def value_at(number, point):
    coefficient, powers = product_of(number)
    for factor, k in powers:
        terms = factor.polynomial.terms()
        coefficient *= (
            sum(int(c) * point[0] ** int(i) * point[1] ** int(j) for (i, j), c in terms) ** k
        )
    return coefficient


@pytest.mark.slow
@given(TREES, TREES, SMALL, SMALL, SMALL)
def test_a_cell_gives_what_fractions_give_at_its_point(first, second, c, a, b):
    def run(a, b):
        line = a * c - b + 1
        quotient = evaluate(first, a, b) / line if line else Fraction(0)
        order = a < b, a <= c, b == c, a > 2 * b, c >= a + b, bool(a)
        parts = *divmod(line, Fraction(2, 3)), math.ceil(a), b % 1, -a // 1
        return quotient - evaluate(second, a, b), *order, *parts

    ((_, found),) = Explorer("ab", at=(a, b)).run(run)
    assert [value_at(number, (a, b)) for number in found] == list(run(a, b))


def unless(condition):
    return None if condition else {"claim": "false"}


def test_true_claims_are_proved():
    def identity(a, b):
        assume(a != b)
        return unless((a * a - b * b) / (a - b) == a + b)

    def floors(k, z):
        assume(0 <= z < 1)
        return unless(math.floor(k + z) == k and math.ceil(3 * k - z) == 3 * k)

    assert for_every(identity, "").evidence == "proof"
    assert for_every(floors, "", integers=["k"])


@pytest.mark.parametrize(
    ("claim", "at"),
    [
        (lambda a: unless(7 * a != 3), {"a": Fraction(3, 7)}),
        (lambda a: unless(a / a == 1), {"a": 0}),
        (lambda a: unless(0 / (a - 2) == 0), {"a": 2}),
        (lambda a: unless(a * a > 0), {"a": 0}),
        (lambda a, b: unless(a + b != 1 or a - b != 2), {"a": 1.5, "b": -0.5}),
    ],
)
def test_a_claim_that_is_false_at_one_point_fails_there(claim, at):
    assert for_every(claim, "").witness["at"] == at


def test_functions_that_agree_at_the_first_point_are_told_apart():
    at = for_every(lambda a, b: unless(a * a + b * b * b == 0), "").witness["at"]
    assert at["a"] ** 2 + at["b"] ** 3 != 0


@pytest.mark.slow
def test_an_integer_variable_takes_only_whole_values():
    assert for_every(lambda k: unless(2 * k != 1), "", integers=["k"])
    assert for_every(lambda k: unless(2 * k != 1), "").verdict == "fails"
    half = for_every(lambda k: unless(math.floor(k / 2) == k / 2), "", integers=["k"])
    assert half.witness["at"]["k"] % 2 == 1


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        (lambda a: unless(a * a != 2), "not a linear question"),
        (lambda a: unless(a + 0.5 > a), "met a float"),
        (lambda a: assume(1 < a < 0), "no input meets"),
        (lambda a: unless(type(a) is Fraction or a == 0), "fails on symbolic numbers"),
        (lambda a: unless(math.floor(a) <= a), "over 30 conditions"),
    ],
)
def test_what_cannot_be_settled_is_undecided(claim, reason, monkeypatch):
    monkeypatch.setattr(cells, "MAX_CONDITIONS", 30)
    verdict = for_every(claim, "")
    assert verdict.verdict == "undecided"
    assert reason in verdict.reason
