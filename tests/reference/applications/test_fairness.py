import math
from fractions import Fraction as F
from itertools import accumulate, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from odrs import (
    Arrival,
    InputError,
    Law,
    MatchingInstance,
    TooLargeError,
    level_set_law,
    matching_law,
    outcomes,
)
from odrs.applications import (
    allocate,
    intersections,
    joint_tail,
    predicted_weight,
    submodular_value,
)
from tests.strategies import vectors


@given(vectors(6))
def test_allocation_has_the_level_set_law_and_keeps_within_supply(x):
    supply = [math.ceil(s) for s in accumulate(x)]
    law = outcomes(lambda chance: allocate(x, supply, chance=chance))
    assert Law(len(x), law) == level_set_law(x)
    assert all(k < supply[t] for granted in law for k, t in enumerate(granted))


@pytest.mark.parametrize(
    ("supply", "cause"),
    [([1, 1], r"x\[1\].*by 1/2"), (["3/4", 2], "whole number"), ([2], "1 entries for 2")],
)
def test_allocation_refuses_a_bad_supply(supply, cause):
    with pytest.raises(InputError, match=cause):
        allocate(["3/4", "3/4"], supply)


@given(vectors(), st.data())
def test_joint_tails_are_those_of_the_full_law(x, data):
    attribute = st.lists(st.booleans(), min_size=len(x), max_size=len(x))
    groups = intersections(data.draw(attribute), data.draw(attribute))
    limits = {name: data.draw(st.sampled_from([0, 1, F(3, 2), 9, -1])) for name in list(groups)[:3]}
    law, tail = level_set_law(x), joint_tail(x, groups, limits)

    def chance_of(*names):
        return law.probability(lambda s: all(len(s & {*groups[g]}) <= limits[g] for g in names))

    assert tail.each == {name: chance_of(name) for name in limits}
    assert chance_of(*limits) == tail.joint <= tail.product


def test_joint_tails_refuse_what_they_cannot_bound():
    with pytest.raises(InputError, match="person 1 is in another group"):
        joint_tail([0, 0], {"g": [0, 1], "h": [1]}, {"g": 0, "h": 0})
    with pytest.raises(InputError, match="no group 'h'"):
        joint_tail([0], {"g": [0]}, {"h": 0})
    with pytest.raises(InputError, match="same length"):
        intersections([1], [1, 2])
    with pytest.raises(TooLargeError):
        joint_tail([0] * 60, {g: [g] for g in range(60)}, dict.fromkeys(range(60), 1))


@given(vectors(5))
def test_submodular_means_are_the_plain_sums(x):
    def f(s):
        return F(len({i // 2 for i in s}), 3)

    value = submodular_value(x, f)
    assert value.expected == level_set_law(x).expectation(f)
    assert value.at_most("1/3") == level_set_law(x).probability(lambda s: f(s) <= F(1, 3))
    assert value.independent == sum(
        f({i for i, bit in enumerate(bits) if bit})
        * math.prod(p if bit else 1 - p for p, bit in zip(x, bits, strict=True))
        for bits in product((0, 1), repeat=len(x))
    )


@pytest.mark.parametrize(
    ("f", "cause"),
    [
        (lambda s: len(s) * (3 - len(s)), "not monotone: adding 2 to {0, 1} loses 2"),
        (lambda s: len(s) + (len(s) == 3), "not submodular: adding 1 gains 1 at {0}, but 2"),
        (lambda s: None, "expected a number"),
    ],
)
def test_other_functions_are_refused_with_a_witness(f, cause):
    with pytest.raises(InputError) as refusal:
        submodular_value([0, 0, 0], f)
    assert cause in str(refusal.value)


def test_a_large_function_is_refused_before_it_is_called():
    with pytest.raises(TooLargeError):
        submodular_value([0] * 40, pytest.fail)


def test_the_predicted_weight_is_the_mean_over_the_matchings():
    halves = {"a": "1/2", "b": "1/2"}
    weights = [{"a": 3, "b": 1}, {"a": 2, "b": 7}]
    instance = MatchingInstance([Arrival(halves, weights=w) for w in weights])
    by_edge = [weights[t][node] for t, node in instance.edges]
    mean = matching_law(instance).expectation(lambda s: sum(by_edge[k] for k in s))
    assert predicted_weight(instance) == (F(13, 2), mean)
    with pytest.raises(InputError, match="no weights"):
        predicted_weight(MatchingInstance([halves]))
