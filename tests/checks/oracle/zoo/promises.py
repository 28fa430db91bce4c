"""Right and wrong code for the specs and options that fit what real code promises."""

import random
from bisect import bisect
from itertools import accumulate

import numpy as np

from odrs_specs.examples.samplers import assign
from tests.checks.oracle.zoo import kit
from tests.suite_study import algorithm2


def stratified(x):
    edges = list(accumulate(x))[:-1]
    return [bisect(edges, k + random.random()) for k in range(len(x))]


def residual(x, weights=lambda x: [value % 1 for value in x]):
    out = [i for i, value in enumerate(x) for _ in range(int(value))]
    left = round(sum(x)) - len(out)
    return out + (random.choices(range(len(x)), weights(x), k=left) if left else [])


def residual_by_raw_weights(x):
    return residual(x, weights=list)


def successive(x, power=1):
    weights, out = [value**power for value in x], []
    for _ in range(round(sum(x))):
        out.append(random.choices(range(len(x)), weights)[0])
        weights[out[-1]] = 0
    return out


def refuses_degenerate(x):
    if all(value in (0, 1) for value in x):
        raise ValueError("no fractional entry")
    return kit.systematic(x, random.random())


def columns_ignored(matrix):
    width, cells = len(matrix[0]), [value for row in matrix for value in row]
    taken = kit.systematic(cells, random.random())
    return [[int(i * width + j in taken) for j in range(width)] for i in range(len(matrix))]


def cycles_and_paths(matrix):
    return np.array(assign.round_matrix(matrix, kit.Coins()))


def swapped_cycles(matrix):
    class Swapped:
        def coin(self, p):
            return kit.coin(1 - p)

    return assign.round_matrix(matrix, Swapped())


def blocks_of(size):
    def sampler(x):
        u = random.random()
        starts = range(0, len(x), size)
        return [start + i for start in starts for i in kit.systematic(x[start : start + size], u)]

    return sampler


def counts_in(dtype):
    def sampler(x):
        sums = np.floor(np.r_[0, np.cumsum(x)] + random.random()).astype(int)
        return np.diff(sums.astype(dtype).astype(int))

    return sampler


def in_float32(x, clamp=False):
    n = len(x)
    edges = np.cumsum((np.array(x) / n).astype(np.float32))
    return np.searchsorted(edges[: n - clamp], (np.random.rand() + np.arange(n)) / n, side="right")


def recursive(x):
    def from_(i, position):
        if i == len(x):
            return []
        taken = position < x[i]
        return [i] * bool(taken) + from_(i + 1, position - x[i] + bool(taken))

    return from_(0, random.random())


def half_rounder(arrivals, remember=set.add, skip_empty=False):
    """Every edge gets half of its x."""
    degree, used, decisions = {}, set(), []
    for x in filter(None, arrivals) if skip_empty else arrivals:
        node = algorithm2.draw(x.items())
        if node is not None and node not in used and kit.coin(1 / (2 - degree.get(node, 0))):
            remember(used, node)
            decisions.append(node)
        else:
            decisions.append(None)
        degree.update({i: degree.get(i, 0) + value for i, value in x.items()})
    return decisions


def by_final_degree(arrivals):
    degree = {i: sum(x.get(i, 0) for x in arrivals) for x in arrivals for i in x}
    return algorithm2.rounded(
        [dict(sorted(x.items(), key=lambda e: -degree[e[0]])) for x in arrivals]
    )


def sorted_names_unsorted_values(arrivals):
    return algorithm2.rounded([dict(zip(sorted(x), x.values(), strict=True)) for x in arrivals])


NO_BINS = {"make_bins": lambda sizes, degree: [[item] for item in sizes.items()]}
NO_SCALING = {"scaled": lambda x, s: x}
UNIFORM_WINNER = {"resolve": lambda law, x: {s: [(i, 1 / len(s)) for i in sorted(s)] for s in law}}
