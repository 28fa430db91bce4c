"""Correct skeletons, each with a place for a source of randomness or for a fault."""

import math
import random
from fractions import Fraction
from itertools import accumulate

from odrs import Arrival, MatchingInstance, round_matching
from odrs_specs.examples.samplers.rounder import rounder

EPS = 1e-14


def coin(p):
    return random.random() < p


def sum_of_two():
    """A uniform that can be neither followed nor probed."""
    return (float(random.random()) + float(random.random())) % 1


def pivotal(x, coin=coin, pair=lambda open_: open_[:2], eps=EPS):
    x = list(x)
    while len(open_ := [i for i, value in enumerate(x) if eps < value < 1 - eps]) > 1:
        i, j = pair(open_)
        up, down = min(1 - x[i], x[j]), min(x[i], 1 - x[j])
        step = up if coin(down / (up + down)) else -down
        x[i], x[j] = x[i] + step, x[j] - step
    for i in open_:
        x[i] = 1 if coin(x[i]) else 0
    return [i for i, value in enumerate(x) if value > 0.5]


def in_order(order, x, sampler=pivotal):
    return [order[k] for k in sampler([x[i] for i in order])]


def systematic(x, u):
    floors = [math.floor(s + u) for s in accumulate(x, initial=0)]
    return [i for i in range(len(x)) for _ in range(floors[i + 1] - floors[i])]


class Coins:
    """An `odrs.Chance` over `random`."""

    def coin(self, p):
        return random.random() < p

    def pick(self, weights):
        return random.choices(range(len(weights)), weights)[0]


def reference(arrivals, capacities=None, sizes=None, scheme=None):
    sizes = sizes or [1] * len(arrivals)
    rows = [Arrival(x, capacity=size) for x, size in zip(arrivals, sizes, strict=True)]
    return round_matching(MatchingInstance(rows, capacities), scheme, chance=Coins())


def overfilling(arrivals, p):
    """Right, except that with probability p an unmatched arrival takes a node that is full."""
    decisions = rounder(arrivals)
    for t, x in enumerate(arrivals):
        full = [node for node in x if x[node] and node in decisions[:t]]
        if decisions[t] is None and full and random.random() < p:
            decisions[t] = full[0]
    return decisions


TRILLIONTH = Fraction(1, 10**12)
