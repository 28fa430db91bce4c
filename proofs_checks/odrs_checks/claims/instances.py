"""The stated sets of instances on which claims are checked exactly."""

import random
from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from odrs import Arrival, MatchingInstance


def grid(n: int, denominator: int) -> Iterator[tuple[Fraction, ...]]:
    """Every vector of 1 to `n` entries from {0, 1/denominator, ..., 1}, shortest first."""
    values = [Fraction(k, denominator) for k in range(denominator + 1)]
    for length in range(1, n + 1):
        yield from product(values, repeat=length)


def complete(n: int) -> MatchingInstance:
    """K(n, n) with 1/n on every edge."""
    return MatchingInstance([{f"n{i}": Fraction(1, n) for i in range(n)}] * n)


def tight(m: int, y: Fraction = Fraction(11, 100)) -> MatchingInstance:
    """The family whose ratio under Algorithm 2 tends to Claim 3.7's g(y) as `m` grows."""
    share = (1 - y) / m
    private = [{f"n{i}": 1 - share} for i in range(m)]
    return MatchingInstance([*private, {f"n{i}": share for i in range(m)} | {f"n{m}": y}])


def matching_grid(
    nodes: int, arrivals: int, denominator: int, capacity: int = 1
) -> Iterator[MatchingInstance]:
    """Every instance of this shape with x in multiples of 1/denominator, unit online capacities,
    and the one offline `capacity`. Zero edges are included, and so the smaller shapes are too."""
    rows = [r for r in product(range(denominator + 1), repeat=nodes) if sum(r) <= denominator]
    capacities = {f"n{i}": capacity for i in range(nodes)}
    for matrix in product(rows, repeat=arrivals):
        if 0 < max(map(sum, zip(*matrix, strict=True))) <= capacity * denominator:
            x = [{f"n{i}": Fraction(k, denominator) for i, k in enumerate(r)} for r in matrix]
            yield MatchingInstance(x, capacities)


def seeded(
    count: int, nodes: int, arrivals: int, offline: int = 1, online: int = 1
) -> Iterator[MatchingInstance]:
    """`count` fixed pseudo-random instances, with capacities up to `offline` and `online`."""
    for seed in range(count):
        draw = random.Random(seed).random  # the one method that is the same in every Python
        unit = (6, 12, 20, 35)[seed % 4]
        capacities = {f"n{i}": 1 + int(draw() * offline) for i in range(nodes)}
        room = {node: capacity * unit for node, capacity in capacities.items()}
        rows = []
        for _ in range(arrivals):
            capacity = 1 + int(draw() * online)
            left, x = capacity * unit, {}
            for node in sorted(room, key=lambda _: draw()):
                k = min(1 + int(draw() * 2 * capacity * unit / nodes), room[node], left, unit)
                x[node], room[node], left = Fraction(k, unit), room[node] - k, left - k
            rows.append(Arrival(x, capacity=capacity))
        yield MatchingInstance(rows, capacities)
