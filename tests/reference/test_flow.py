import random
from itertools import combinations

import pytest

from odrs.flow import Network


def cut(arcs, side):
    return sum(capacity for tail, head, capacity in arcs if tail in side and head not in side)


@pytest.mark.parametrize("size", [2, 4, 7])
def test_the_flow_is_feasible_and_fills_a_minimum_cut(size):
    nodes = range(size)
    for seed in range(40):
        draw = random.Random(seed)
        source, sink = draw.sample(nodes, 2)
        arcs = [(*draw.sample(nodes, 2), draw.randint(0, 5)) for _ in range(3 * size - 4)]
        network = Network(size)
        numbers = [network.add(*arc) for arc in arcs]
        value = network.maximise(source, sink)
        inflow = [0] * size
        for number, (tail, head, capacity) in zip(numbers, arcs, strict=True):
            assert 0 <= network.flow(number) <= capacity
            inflow[head] += network.flow(number)
            inflow[tail] -= network.flow(number)
        assert inflow == [value * ((v == sink) - (v == source)) for v in nodes]
        sides = (s for k in nodes for s in combinations(nodes, k) if source in s and sink not in s)
        assert value == min(cut(arcs, side) for side in sides)
        side = network.reachable(source)
        assert source in side and sink not in side and cut(arcs, side) == value


def test_a_shortest_path_is_undone_when_it_blocks_two_others():
    network = Network(8)
    middle = network.add(1, 2, 1)
    for tail, head in [(0, 1), (2, 3), (0, 4), (4, 5), (5, 2), (1, 6), (6, 7), (7, 3)]:
        network.add(tail, head, 1)
    assert network.maximise(0, 3) == 2
    assert network.flow(middle) == 0
