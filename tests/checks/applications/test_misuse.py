import pytest

from odrs import InputError, MatchingInstance
from odrs.applications import (
    CoverInstance,
    Multigraph,
    allocate,
    cost_law,
    intersections,
    joint_tail,
    round_by_coloring,
    submodular_value,
)
from odrs_checks.applications import check_coloring

TWO_EDGES = Multigraph([{1: 1}, {1: 1}])


@pytest.mark.parametrize("color", [None, float("nan"), 0.5])
def test_what_is_no_colour_is_refused(color):
    with pytest.raises(InputError, match=r"colors\[0\]\['1'\]"):
        check_coloring(TWO_EDGES, [{1: [color]}, {1: [1]}])


def test_names_and_colours_are_compared_as_the_graph_reads_them():
    assert check_coloring(TWO_EDGES, [{1: [0]}, {"1": [1]}])
    assert check_coloring(TWO_EDGES, [{1: [0]}, {1: ["0"]}]).verdict == "fails"


@pytest.mark.parametrize("answer", [{"a": [0]}, {}, {"b": [0]}])
def test_a_bad_colourer_gives_no_matching(answer):
    instance = MatchingInstance([{"a": "1/2"}] * 2)
    with pytest.raises(InputError, match="not proper"):
        round_by_coloring(instance, lambda _: answer, delta=2, palette=1, seed=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: allocate([1], 2), "supply"),
        (lambda: intersections([float("nan")]), "NaN"),
        (lambda: joint_tail([1], [[0]], [0]), "dicts"),
        (lambda: joint_tail([1], {"g": {0: False}}, {"g": 0}), "expected a set"),
        (lambda: submodular_value([1, 1], lambda s: sum([0.1, 0.2][i] for i in s)), "round-off"),
    ],
)
def test_misuse_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_many_stages_at_one_price_are_not_too_large():
    instance = CoverInstance([["a", "b"]], [{"x": {"a": "1/7", "b": "1/7"}}] * 1000)
    assert list(cost_law(instance)) == [570, 571, 572]
