from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from odrs import InputError, MatchingInstance, Sampler, TooLargeError, outcomes
from odrs.applications import (
    EdgeColorer,
    Multigraph,
    color_edges,
    fair_matching,
    fair_probabilities,
    round_by_coloring,
)
from odrs.applications.coloring.reduction import make_schedule
from odrs_checks.applications import check_coloring
from tests.reference.applications.strategies import multigraphs

SCHEMES = st.sampled_from(["matching", "warmup"])


class Stubborn:
    """Always the first, or always the last, outcome that is possible."""

    def __init__(self, end):
        self.end = end

    def pick(self, weights):
        return [k for k, w in enumerate(weights) if w][self.end]

    def coin(self, p):
        return self.pick([p, 1 - p]) == 0


@pytest.mark.slow
@given(multigraphs(), SCHEMES, st.sampled_from([Stubborn(0), Stubborn(-1), None]))
def test_the_colouring_is_proper_even_when_the_coins_conspire(graph, scheme, chance):
    coloring = color_edges(graph, scheme, chance=chance or Sampler(0))
    assert check_coloring(graph, coloring.arrivals)
    used = {c for row in coloring.arrivals for own in row.values() for c in own}
    assert used == set(range(coloring.colors))
    assert coloring.colors - coloring.leftover_colors <= coloring.matchings
    assert coloring.leftover_colors < 2 * graph.delta


@given(multigraphs(9))
def test_greedy_uses_under_twice_delta(graph):
    coloring = color_edges(graph, "greedy")
    assert check_coloring(graph, coloring.arrivals)
    assert graph.degree <= coloring.colors < 2 * graph.delta


def test_the_rounds_do_most_of_the_work_at_a_large_degree():
    coloring = color_edges(Multigraph([{"a": 50, "b": 50}] * 2), seed=1)
    assert coloring.matchings == 160
    assert coloring.leftover_colors < 25
    assert coloring.colors < 175


def test_later_arrivals_do_not_change_earlier_colours():
    first = [{"a": 2, "b": 3}, {"a": 3, "c": 1}]
    short, long = (color_edges(Multigraph(rows, 9), seed=4) for rows in (first, [*first, ["a"]]))
    assert short.arrivals == long.arrivals[:2]


def test_a_refused_arrival_changes_nothing():
    refused, plain = EdgeColorer(4, seed=2), EdgeColorer(4, seed=2)
    assert refused.feed({"a": 3}) == plain.feed({"a": 3})
    with pytest.raises(InputError, match="'a' reaches degree 5, over the declared Δ = 4"):
        refused.feed({"a": 2, "b": 1})
    assert refused.feed(["a", "b"]) == plain.feed(["a", "b"])


def test_wide_arrivals_use_the_warm_up_or_are_refused():
    graph = Multigraph([list(range(30))])
    assert color_edges(graph, seed=0).scheme == "warmup"
    with pytest.raises(TooLargeError):
        color_edges(graph, "matching")
    with pytest.raises(TooLargeError):
        EdgeColorer(30).feed(list(range(30)))


@pytest.mark.parametrize(
    "arguments",
    [("matching", 10, None), ("matching", 3, 3), ("greedy", 2, None), ("best", None, None)],
)
def test_a_bad_schedule_is_refused(arguments):
    with pytest.raises(InputError):
        make_schedule(9, *arguments)


@settings(max_examples=20)
@given(multigraphs(2), SCHEMES)
def test_each_copy_has_its_stated_probability(graph, scheme):
    graph = Multigraph(graph.arrivals[:2])
    law = outcomes(lambda chance: tuple(fair_matching(graph, scheme, chance=chance)))
    for t, row in enumerate(fair_probabilities(graph, scheme)):
        assert row.keys() == graph.arrivals[t].keys()
        for node, k in graph.arrivals[t].items():
            for copy in range(k):
                assert sum(p for run, p in law.items() if run[t] == (node, copy)) == row[node]


def test_a_random_colouring_rounds_too():
    instance = MatchingInstance([{"a": "1/2"}, {"a": "1/2"}])

    def run(chance):
        color = EdgeColorer(2, chance=chance).feed
        return tuple(round_by_coloring(instance, color, delta=2, palette=7, chance=chance))

    assert outcomes(run) == {(("a",), ()): F(1, 7), ((), ("a",)): F(1, 7), ((), ()): F(5, 7)}


@pytest.mark.parametrize(
    ("x", "capacity", "cause"), [("1/3", 1, "not whole"), (1, 1, "palette"), (1, 2, "simple")]
)
def test_rounding_by_a_colouring_checks_its_premises(x, capacity, cause):
    instance = MatchingInstance([{"a": x}], {"a": capacity})
    with pytest.raises(InputError, match=cause):
        round_by_coloring(instance, EdgeColorer(2, "greedy").feed, delta=2, palette=1)
