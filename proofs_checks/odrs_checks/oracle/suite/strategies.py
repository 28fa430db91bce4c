"""Hypothesis strategies for valid instances. They favour 0, 1, and sums that land on integers."""

import math
from fractions import Fraction
from itertools import pairwise

from hypothesis import strategies as st

from odrs import Arrival, InputError, MatchingInstance

_UNITS = st.sampled_from([2, 10, 3, 4, 7, 12, 100, 10**12])


def level_set_instances(
    min_size: int = 1, max_size: int = 6, *, integer_sum: bool = True, largest: int = 1
) -> st.SearchStrategy[list[Fraction]]:
    """Lists of fractions from 0 to `largest`, with a positive sum. Over 1 they suit `counts`."""
    if not 1 <= min_size <= max_size or largest < 1:
        raise InputError("level_set_instances: need 1 <= min_size <= max_size, and largest >= 1")

    @st.composite
    def instances(draw: st.DrawFn) -> list[Fraction]:
        unit = draw(_UNITS)
        top = largest * unit
        entries = st.one_of(st.integers(0, top), st.sampled_from([0, 1, unit - 1, unit]))
        ks = draw(st.lists(entries, min_size=min_size, max_size=max_size))
        if integer_sum:
            ks[-1] += math.ceil(Fraction(sum(ks), unit)) * unit - sum(ks)
            ks[-1] -= unit * (ks[-1] > top)
        ks[-1] += unit * (not any(ks))
        return [Fraction(k, unit) for k in ks]

    return instances()


def matching_instances(
    max_nodes: int = 3, max_arrivals: int = 3, *, capacity: int = 1, online_capacity: int = 1
) -> st.SearchStrategy[MatchingInstance]:
    """Fractional b-matchings, with offline and online capacities up to those given."""
    if min(max_nodes, max_arrivals, capacity, online_capacity) < 1:
        raise InputError("matching_instances: every size and capacity must be at least 1")

    @st.composite
    def instances(draw: st.DrawFn) -> MatchingInstance:
        unit = draw(_UNITS)
        sizes = draw(st.lists(st.integers(1, capacity), min_size=1, max_size=max_nodes))
        capacities = {f"n{i}": size for i, size in enumerate(sizes)}
        room = {node: size * unit for node, size in capacities.items()}
        arrivals = []
        for size in draw(
            st.lists(st.integers(1, online_capacity), min_size=1, max_size=max_arrivals)
        ):
            left, x = size * unit, {}
            for node in draw(st.permutations(list(room))):
                k = min(unit - draw(st.integers(0, unit)), room[node], left)
                x[node], room[node], left = Fraction(k, unit), room[node] - k, left - k
            arrivals.append(Arrival(x, capacity=size))
        return MatchingInstance(arrivals, capacities)

    return instances()


def count_instances(min_size: int = 1, max_size: int = 4) -> st.SearchStrategy[list[Fraction]]:
    """Expected counts that add up to their number, as in particle resampling."""
    if not 1 <= min_size <= max_size:
        raise InputError("count_instances: need 1 <= min_size <= max_size")

    @st.composite
    def instances(draw: st.DrawFn) -> list[Fraction]:
        unit, n = draw(_UNITS), draw(st.integers(min_size, max_size))
        cut = st.one_of(st.integers(0, n * unit), st.integers(0, n).map(unit.__mul__))
        cuts = sorted(draw(st.lists(cut, min_size=n - 1, max_size=n - 1)))
        return [Fraction(b - a, unit) for a, b in pairwise([0, *cuts, n * unit])]

    return instances()


def matrix_instances(
    max_rows: int = 3, max_columns: int = 3, *, largest: int = 1
) -> st.SearchStrategy[list[list[Fraction]]]:
    """Lists of rows with cells from 0 to `largest`. Some rows have whole sums."""
    if min(max_rows, max_columns, largest) < 1:
        raise InputError("matrix_instances: every size must be at least 1")

    @st.composite
    def instances(draw: st.DrawFn) -> list[list[Fraction]]:
        unit, width = draw(_UNITS), draw(st.integers(1, max_columns))
        cells = st.one_of(st.integers(0, largest * unit), st.sampled_from([0, unit]))
        row = st.lists(cells, min_size=width, max_size=width)
        rows = draw(st.lists(row, min_size=1, max_size=max_rows))
        for ks in rows:
            if draw(st.booleans()):
                ks[-1] = -sum(ks[:-1]) % unit
        return [[Fraction(k, unit) for k in ks] for ks in rows]

    return instances()
