import copy
from fractions import Fraction as F

import pytest
import sympy
from hypothesis import given

from odrs import InputError, Law
from odrs.instances.law_file import law_from_json
from tests.strategies import laws

LAW = Law(3, {(0, 2): "1/2", (1,): "1/3", (): "1/6", (0,): 0})


def test_queries():
    assert list(LAW.items()) == [((), F(1, 6)), ((0, 2), F(1, 2)), ((1,), F(1, 3))]
    assert (LAW[{2, 0}], LAW[[0]], [0] in LAW, [1] in LAW) == (F(1, 2), 0, False, True)
    assert LAW.marginals() == (F(1, 2), F(1, 3), F(1, 2))
    assert LAW.pairs()[0] == [F(1, 2), 0, F(1, 2)]
    assert LAW.expectation(len) == F(4, 3)
    assert LAW.expectation(lambda s: 0.1 if s else 0) == F(1, 12)
    assert LAW.probability(bool) == F(5, 6)
    assert LAW.project([2, 1]) == Law(2, {(0,): "1/2", (1,): "1/3", (): "1/6"})


def test_conditioning():
    assert LAW.condition(absent=[0]) == Law(3, {(1,): "2/3", (): "1/3"})
    assert LAW.condition(present=[2]) == LAW.condition(lambda s: len(s) == 2) == Law(3, {(0, 2): 1})
    with pytest.raises(InputError, match="probability 0"):
        LAW.condition(present=[0, 1])


def test_total_variation():
    other = Law(3, {(0, 2): "1/4", (2,): "3/4"})
    assert LAW.total_variation(other) == other.total_variation(LAW) == F(3, 4)
    assert LAW.total_variation(LAW) == 0
    assert other != LAW
    assert Law(1, {(): 1}) != Law(2, {(): 1})


def test_generating_polynomial():
    z0, z1, z2 = sympy.symbols("z0:3")
    assert LAW.generating_polynomial() == z0 * z2 / 2 + z1 / 3 + sympy.Rational(1, 6)


def test_a_law_is_immutable():
    with pytest.raises(AttributeError):
        LAW.n = 4
    LAW.weights().clear()
    assert LAW.weights() == {0b101: 3, 0b010: 2, 0: 1}


@given(laws())
def test_a_law_reads_back_and_copies(law):
    assert law_from_json(law.to_json()) == law == copy.deepcopy(law)
    assert hash(Law(law.n, reversed(list(law.items())))) == hash(law)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([([0], "1/2")], "sum to 1/2"),
        ([([0], "3/2"), ([1], "-1/2")], r"law\[1\].p: .* negative"),
        ([([0, 1], "1/2"), ([1, 0], "1/2")], r"the set \[0, 1\] is repeated"),
        ([([2], 1)], "element 2 is out of range"),
        ([([-1], 1)], "whole number"),
        ([([0, 0], 1)], "element 0 is repeated"),
    ],
)
def test_bad_laws(rows, message):
    with pytest.raises(InputError, match=message):
        Law(2, rows)


def test_a_notebook_shows_a_table():
    assert "<td>{0, 2}</td><td>1/2</td><td>0.5</td>" in LAW._repr_html_()
