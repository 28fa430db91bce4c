"""Points of the stochastic LP that are not its optimum, on which to try what holds for all."""

from collections.abc import Callable
from fractions import Fraction

from odrs.applications.stochastic.instance import StochasticInstance
from odrs.applications.stochastic.relaxation import Edge, Relaxation
from odrs.numbers import ZERO


def feasible_point(instance: StochasticInstance, share: Callable[[], Fraction]) -> Relaxation:
    """A point of the LP, with its value and no dual. Each edge takes `share()` of its room."""
    x: dict[Edge, Fraction] = {}
    s, value = dict.fromkeys(instance.nodes, ZERO), ZERO
    for t, types in enumerate(instance.arrivals):
        before = dict(s)
        for k, kind in enumerate(types):
            left = kind.p
            for i, w in kind.edges.items():
                if taken := min(left, kind.p * (1 - before[i]) * share()):
                    x[t, k, i], s[i], left = taken, s[i] + taken, left - taken
                    value += w * taken
    return Relaxation(instance, value, x, {}, {})
