"""Stochastic matching, the exact LP, colouring beside greedy, covers and limits."""

import random
from fractions import Fraction

from odrs.applications import (
    CoverInstance,
    Multigraph,
    StochasticInstance,
    color_edges,
    run_stochastic,
    solve_relaxation,
)
from odrs.applications.stochastic.relaxation import linear_program
from odrs.lp.highs import propose_basis
from odrs.lp.simplex import Matrix
from odrs_checks import certificates
from odrs_checks.applications import check_cover, check_stochastic
from odrs_checks.limits import best_ratio, family_tree
from tests.benchmarks.harness import Row, cost, seconds, timed


def dense(nodes, arrivals, heaviest=100):
    draw = random.Random(0).randint
    return StochasticInstance(
        {"p": Fraction(draw(1, 99), 100), "weights": {i: draw(1, heaviest) for i in range(nodes)}}
        for _ in range(arrivals)
    )


def analyse(nodes, arrivals):
    assert check_stochastic(dense(nodes, arrivals)).verdict


def solve_and_run(nodes, arrivals):
    run_stochastic(solve_relaxation(dense(nodes, arrivals)), seed=0)


def certified_lp(name, instance):
    program = linear_program(instance)
    alone, _ = timed(propose_basis, Matrix.of(program, program.variables()), repeat=2)
    ours, relaxation = timed(solve_relaxation, instance, repeat=2)
    recheck, _ = timed(certificates.check, relaxation.certificate())
    times = f"{seconds(ours)} against {seconds(alone)}; recheck {seconds(recheck)}"
    return Row(
        f"certified 100 × 100 LP beside HiGHS alone, {name}", f"{ours / alone:.1f}× ({times})"
    )


def regular(delta):
    return Multigraph([dict.fromkeys("abcd", delta // 4)] * 4)


def against_greedy(delta):
    """Greedy gives `a` and `c` the lower half of the colours, and `b` the upper half."""
    half = delta // 2
    return Multigraph([{"a": half, "b": half}, {"c": half}, {"a": half, "c": half}], delta)


def colours(name, graph):
    ours, greedy = (color_edges(graph, scheme, seed=0).colors for scheme in ("matching", "greedy"))
    measured = f"{ours / graph.delta:.3f}, greedy {greedy / graph.delta:.3f}"
    return Row(f"colours over Δ, {name}, Δ = {graph.delta:,}", measured)


def cover(vertices):
    draw = random.Random(0).randint
    stages = [
        {
            "x": {v: Fraction(draw(2, 4), 10) for v in range(vertices)},
            "costs": {v: draw(1, 3) * k for v in range(vertices)},
        }
        for k in (1, 2, 3)
    ]
    assert check_cover(CoverInstance([[v - 1, v] for v in range(1, vertices)], stages)).verdict


def general_pairs(n):
    best_ratio(family_tree("pairs", n))


def run():
    elapsed, _ = timed(analyse, 10, 20, repeat=2)
    yield Row(
        "stochastic analysis, 10 nodes and 20 arrivals", seconds(elapsed), "seconds", elapsed < 10
    )
    yield cost("stochastic analysis, 10 nodes and 200 arrivals", analyse, 10, 200)
    yield certified_lp("weights to 100", dense(100, 100))
    yield certified_lp("weights to 3", dense(100, 100, 3))
    yield cost("LP and one run of the policy, 100 × 100", solve_and_run, 100, 100)
    for delta in (12, 100, 1000):
        yield colours("complete 4 × 4", regular(delta))
    for delta in (12, 100, 1000):
        yield colours("3 × 3 built against greedy", against_greedy(delta))
    yield cost("cover analysis, 100 vertices in 3 stages", cover, 100)
    yield cost("general LP of the pairs family, n = 6", general_pairs, 6)
