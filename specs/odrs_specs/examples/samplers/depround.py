"""DepRound, right and wrong. Both return sets of the right size; only one has the right odds."""

import random
from collections.abc import Callable


def depround(x: list[float]) -> list[int]:
    """Round neighbouring fractional values against each other until none is left."""
    return _rounded(x, lambda up, down: down / (up + down))


def swapped(x: list[float]) -> list[int]:
    """The same with the two branch probabilities swapped."""
    return _rounded(x, lambda up, down: up / (up + down))


def _rounded(x: list[float], chance_of_up: Callable[[float, float], float]) -> list[int]:
    x = list(x)
    while len(open_ := [i for i, value in enumerate(x) if 1e-14 < value < 1 - 1e-14]) > 1:
        i, j = open_[:2]
        up, down = min(1 - x[i], x[j]), min(x[i], 1 - x[j])
        step = up if random.random() < chance_of_up(up, down) else -down
        x[i], x[j] = x[i] + step, x[j] - step
    for i in open_:  # left over when the sum is not an integer
        x[i] = random.random() < x[i]
    return [i for i, value in enumerate(x) if value > 0.5]
