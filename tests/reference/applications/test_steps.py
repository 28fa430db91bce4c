"""The applications' single steps, on cases small enough to work out from the definitions."""

from fractions import Fraction as F
from types import SimpleNamespace

import pytest

from odrs import InputError, MatchingInstance, Sampler, TooLargeError, outcomes
from odrs.applications import (
    EdgeColorer,
    Multigraph,
    StochasticInstance,
    color_edges,
    fair_matching,
    fair_probabilities,
    round_by_coloring,
    run_stochastic,
    solve_relaxation,
)
from odrs.applications.coloring import reduction
from odrs.applications.stochastic import policy
from odrs.matching.scaling import matching_scaling


def test_a_size_is_the_scaled_edge_over_the_room_and_only_low_nodes_share():
    def arrival(*nodes):
        return {"p": "1/2", "weights": {node: ord(node) for node in nodes}}

    instance = StochasticInstance([*map(arrival, "abbcc"), {"types": [arrival(*"abcd")] * 2}])
    x = {(0, 0, "a"): F(1, 2)} | {(t, 0, i): F(1, 3) for t, i in enumerate("bbcc", 1)}
    x |= {(5, k, i): F(1, 24) for k in (0, 1) for i in "abcd"}
    h = matching_scaling(F(1, 2), F(1, 2))  # slope 1/2 up to 1/2, then 3/2
    first, second = policy.plan(SimpleNamespace(instance=instance, x=x), h)[-1]
    assert first == second and list(first.weights) == ["d", "c", "b", "a"]
    assert first.bins == ({"a": F(1, 6), "d": F(1, 24)}, {"b": F(1, 4)}, {"c": F(1, 4)})


def test_the_best_free_candidate_is_taken():
    offer = policy.Offer(F(1), ({"a": F(1, 2), "b": F(1, 4)}, {"c": F(1, 3)}), dict.fromkeys("cba"))
    law = outcomes(lambda chance: policy.step(offer, {"a"}, chance))
    assert law == {"c": F(1, 3), "b": F(1, 6), None: F(1, 2)}


def test_a_run_draws_or_follows_the_arrivals_and_matches_a_node_once():
    lp = solve_relaxation(StochasticInstance([{"p": "1/4", "weights": {"a": 1}}] * 2))
    law = outcomes(lambda chance: run_stochastic(lp, chance=chance)[0].type)
    assert law == {0: F(1, 4), None: F(3, 4)}
    runs = outcomes(lambda chance: tuple(run_stochastic(lp, [True, True], chance=chance)))
    assert {tuple(d.type for d in run) for run in runs} == {(0, 0)}
    assert {sum(d.gain for d in run) for run in runs} == {0, 1}


@pytest.mark.parametrize(
    ("arguments", "schedule"),
    [
        ((100, "matching", None, None), (10, 16, 7)),
        ((16, "warmup", None, None), (4, 7, 3)),
        ((9, "warmup", 9, 0), (1, 15, 9)),
        ((9, "warmup", 1, None), (9, 2, 1)),
        ((9, "matching", 5, None), (1, 8, 3)),
        ((9, "greedy", None, None), (0, 0, 0)),
    ],
)
def test_schedules(arguments, schedule):
    assert reduction.make_schedule(*arguments) == schedule


def test_greedy_takes_no_slack():
    with pytest.raises(InputError, match="no slack"):
        reduction.make_schedule(9, "greedy", None, 1)


def test_a_fair_matching_leaves_out_the_copies_past_its_bound():
    matching, offered = reduction.FairMatching(4, "warmup", Sampler(0)), []
    matching._rounder = SimpleNamespace(feed=lambda x: offered.append(x) or ())
    for edges in [{"a": 1, "b": 1, "c": 9, "d": 1}, {"a": 1}, {"a": 9, "c": 1}]:
        matching.feed(edges)
    quarters = [{"a": 1, "b": 1, "c": 2}, {"a": 1}, {"a": 2, "c": 1}]
    assert [{node: 4 * value for node, value in x.items()} for x in offered] == quarters


def test_the_bound_falls_from_round_to_round():
    colorer = EdgeColorer(7, "warmup", step=3, slack=1)
    assert [matching._bound for matching in colorer._matchings] == [7] * 5 + [5] * 5


def test_leftover_colours_are_those_after_the_matchings():
    assert color_edges(Multigraph([["a", "b"]]), "greedy").leftover_colors == 2
    assert color_edges(Multigraph([["a"]]), "warmup").leftover_colors == 0


def test_greedy_takes_the_first_colour_that_is_free_at_both_ends():
    colorer = EdgeColorer(3, "greedy")
    rows = [colorer.feed(edges) for edges in (["a"], ["a", "b"], {"b": 1, "c": 2})]
    assert rows == [{"a": [0]}, {"a": [1], "b": [0]}, {"b": [1], "c": [0, 2]}]
    with pytest.raises(InputError, match="arrival 3"):
        colorer.feed({"c": 2})


@pytest.mark.parametrize(("scheme", "steps"), [("matching", 70), ("warmup", 54), ("greedy", 6)])
def test_the_limit_on_steps_is_exact(scheme, steps):
    graph, options = Multigraph([[*"abcde", "e"]]), {} if scheme == "greedy" else {"step": 5}
    assert color_edges(graph, scheme, max_size=steps, **options)
    with pytest.raises(TooLargeError, match=f"has {steps} steps"):
        color_edges(graph, scheme, max_size=steps - 1, **options)


def test_work_is_refused_before_the_first_arrival():
    with pytest.raises(TooLargeError):
        EdgeColorer(9, max_size=14)
    with pytest.raises(TooLargeError, match="has 2 steps"):
        color_edges(Multigraph([["a"], ["b"]]), "greedy", max_size=1)


def test_the_default_scheme_and_progress():
    names = [reduction.default_scheme(Multigraph([[*range(k)]])) for k in (10, 11)]
    assert names == ["matching", "warmup"]
    told = []
    color_edges(Multigraph([["a"], ["b"]]), progress=lambda *counts: told.append(counts))
    assert told == [(1, 2), (2, 2)]


@pytest.mark.parametrize("scheme", ["warmup", None])
def test_each_of_the_parallel_copies_is_as_likely(scheme):
    graph = Multigraph([{"a": 1, "b": 1, "c": 1}, {"d": 3}])
    stated = fair_probabilities(graph, scheme)
    assert stated == fair_probabilities(graph, scheme or "matching")
    assert (stated[0]["a"] == F(19, 81)) == (scheme == "warmup")
    law = outcomes(lambda chance: tuple(fair_matching(graph, scheme, chance=chance)))
    for copy in range(3):
        assert law[("a", 0), ("d", copy)] == stated[0]["a"] * stated[1]["d"] == stated[0]["a"] / 3


@pytest.mark.parametrize("colors", [[-1], [1], [0, 1]])
def test_a_palette_of_one_has_only_colour_zero(colors):
    instance, bounds = MatchingInstance([{"a": 1}]), {"delta": 1, "palette": 1}
    assert round_by_coloring(instance, lambda _: {"a": [0]}, **bounds) == [("a",)]
    with pytest.raises(InputError, match="left its palette"):
        round_by_coloring(instance, lambda _: {"a": colors}, **bounds)


def test_the_colouring_is_given_x_times_delta_copies():
    given = []
    instance = MatchingInstance([{"a": "1/2", "b": 0}])
    round_by_coloring(
        instance, lambda edges: given.append(edges) or {"a": [0, 1, 2]}, delta=6, palette=6
    )
    assert given == [{"a": 3}]


def test_a_wide_arrival_makes_the_warm_up_the_default_for_the_whole_graph():
    graph = Multigraph([["a"], [*range(11)]])
    assert fair_probabilities(graph) == fair_probabilities(graph, "warmup")
    assert fair_matching(graph, seed=1, max_size=1) == fair_matching(graph, "warmup", seed=1)


def test_a_fair_matching_is_never_refused_part_way():
    matching = reduction.FairMatching(8, "matching", Sampler(0))
    for node in "abcdefgh":
        matching.feed({node: 7})
    assert matching.feed(dict.fromkeys("abcdefgh", 1)) in (None, *"abcdefgh")


def test_the_matchings_go_on_after_one_edge_is_done():
    colorer = EdgeColorer(2, "warmup", step=2, slack=0)
    colorer._matchings = [SimpleNamespace(feed=lambda _, node=node: node) for node in "ab"]
    assert colorer.feed(["a", "b"]) == {"a": [0], "b": [1]}
    assert colorer.leftover_colors == 0


def test_feeding_past_the_last_arrival_is_refused():
    matcher = policy.StochasticMatcher(
        solve_relaxation(StochasticInstance([{"p": 1, "weights": {"a": 1}}]))
    )
    assert matcher.feed(True).matched == "a"
    with pytest.raises(InputError, match="are over"):
        matcher.feed(True)


@pytest.mark.parametrize("answers", [[{"b": [0]}], [{"a": [0]}, {"a": [1]}, {"a": [0]}]])
def test_a_colouring_of_other_edges_or_with_a_clash_is_refused(answers):
    instance, script = MatchingInstance([{"a": "1/3"}] * len(answers)), iter(answers)
    with pytest.raises(InputError, match=f"arrival {len(answers) - 1}: .* not proper"):
        round_by_coloring(instance, lambda _: next(script), delta=3, palette=3)
