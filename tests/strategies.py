"""Hypothesis strategies that favour the edges: 0, 1, and sums that land on integers."""

from fractions import Fraction

from hypothesis import strategies as st

from odrs import Arrival, Law, MatchingInstance

UNITS = st.sampled_from([2, 3, 4, 6, 10, 12, 35])


@st.composite
def vectors(draw, longest=7):
    unit = draw(UNITS)
    return [Fraction(k, unit) for k in draw(st.lists(st.integers(0, unit), max_size=longest))]


@st.composite
def instances(draw, offline=1, online=1, nodes=4, arrivals=4):
    unit = draw(UNITS)
    capacities = {
        f"n{i}": draw(st.integers(1, offline)) for i in range(draw(st.integers(1, nodes)))
    }
    room = {node: capacity * unit for node, capacity in capacities.items()}
    rows = []
    for _ in range(draw(st.integers(1, arrivals))):
        capacity = draw(st.integers(1, online))
        left, x = capacity * unit, {}
        for node in draw(st.permutations(list(room))):
            most = draw(st.sampled_from([max(unit // 3, 1), unit]))
            k = min(most - draw(st.integers(0, most)), room[node], left)
            x[node], room[node], left = Fraction(k, unit), room[node] - k, left - k
        rows.append(Arrival(x, capacity=capacity))
    return MatchingInstance(rows, capacities)


@st.composite
def laws(draw, largest=4):
    n = draw(st.integers(1, largest))
    weights = draw(
        st.dictionaries(st.frozensets(st.integers(0, n - 1)), st.integers(1, 9), min_size=1)
    )
    return Law(n, {subset: Fraction(w, sum(weights.values())) for subset, w in weights.items()})
