"""Hypothesis strategies for the applications and the limits."""

from fractions import Fraction

from hypothesis import strategies as st

from odrs.applications import CoverInstance, Multigraph, StochasticInstance
from odrs_checks.applications.points import feasible_point


@st.composite
def stochastic_instances(draw, nodes="abcd", arrivals=4, types=2):
    rows, weights = (
        [],
        st.fixed_dictionaries(dict.fromkeys(nodes, st.sampled_from([1, 2, 0, "7/2"]))),
    )
    for _ in range(draw(st.integers(1, arrivals))):
        left, kinds = 6, []
        for _ in range(draw(st.integers(1, types))):
            k = min(left, draw(st.sampled_from([3, 2, 6, 5, 1, 0])))
            kinds.append({"p": Fraction(k, 6), "weights": draw(weights)})
            left -= k
        rows.append({"types": kinds})
    return StochasticInstance(rows)


@st.composite
def lp_points(draw, **shape):
    """Feasible points of the LP, which has the optimum among them."""
    shares = st.sampled_from([Fraction(1, 3), Fraction(1, 2), Fraction(1), Fraction(0)])
    return feasible_point(draw(stochastic_instances(**shape)), lambda: draw(shares))


def multigraphs(most=3):
    edges = st.dictionaries(st.sampled_from("abc"), st.integers(0, most))
    return st.lists(edges, min_size=1, max_size=3).map(Multigraph)


@st.composite
def covers(draw):
    edge = st.lists(st.sampled_from("abcd"), min_size=1, max_size=3, unique=True)
    edges, demand = draw(st.lists(edge, min_size=1, max_size=4)), draw(st.integers(1, 3))
    raw = [{v: draw(st.integers(1 - k, 4)) for v in "abcd"} for k in range(draw(st.integers(1, 2)))]
    least = min(sum(stage[v] for stage in raw for v in e) for e in edges)
    stages = [
        {
            "x": {v: Fraction(k * demand, least) for v, k in stage.items()},
            "costs": {v: draw(st.sampled_from([1, "5/2", 0])) for v in stage},
        }
        for stage in raw
    ]
    return CoverInstance(edges, stages, demand)
