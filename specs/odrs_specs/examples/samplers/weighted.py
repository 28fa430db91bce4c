"""Weighted sampling without replacement, with the weights x and the sample size sum(x)."""

import random
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from odrs import Chance


def with_numpy(x: list[float]) -> NDArray[np.int64]:
    """Successive sampling. The weights are not the probabilities of being in the sample."""
    return np.random.choice(len(x), round(sum(x)), replace=False, p=np.array(x) / sum(x))


def reservoir(x: list[float]) -> list[int]:
    """Algorithm R, which takes no weights: it is right when all of x is equal."""
    kept = list(range(round(sum(x))))
    for i in range(len(kept), len(x)):
        if (j := random.randrange(i + 1)) < len(kept):
            kept[j] = i
    return kept


def draw_and_remove(x: list[Fraction], chance: Chance) -> list[int]:
    """A reference for `--like`: the same design as `with_numpy`, written against `chance`."""
    weights, taken = list(x), []
    for _ in range(round(sum(x))):
        taken.append(chance.pick(weights))
        weights[taken[-1]] = Fraction(0)
    return taken
