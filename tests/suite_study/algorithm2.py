"""Algorithm 2 in plain floats, sharing no code with the reference."""

import functools
import itertools
import math
import random

from scipy.optimize import linprog

EPS, DELTA = 0.0480, 0.0643


def scaled(x, s):
    theta = DELTA / (EPS + DELTA)
    return x * (1 - EPS) + (EPS + DELTA) * (max(theta, s + x) - max(theta, s))


def first_fit(items):
    bins = []
    for node, size in items:
        for members in bins:
            if sum(other for _, other in members) + size <= 1:
                members.append((node, size))
                break
        else:
            bins.append([(node, size)])
    return bins


def make_bins(sizes, degree):
    cut = DELTA / (EPS + DELTA) * (1 - EPS)
    low = [item for item in sizes.items() if degree[item[0]] <= cut]
    high = [item for item in sizes.items() if degree[item[0]] > cut]
    return first_fit(low) + first_fit(high)


def resolve(law, x):
    """Lemma 2.1 as a linear program: for each set of bidders, each one's chance to win."""
    columns = [(bidders, node) for bidders in law for node in sorted(bidders)]
    if not columns:
        return {}
    rows = [[-law[bidders] / x[j] * (i == j) for bidders, i in columns] + [1] for j in x]
    rows += [[float(bidders == other) for bidders, _ in columns] + [0] for other in law]
    wins = linprog([0] * len(columns) + [-1], rows, [0] * len(x) + [1] * len(law)).x
    rule = {}
    for (bidders, node), p in zip(columns, wins, strict=False):
        rule.setdefault(bidders, []).append((node, float(p)))
    return rule


@functools.lru_cache(None)
def plan(arrivals):
    degree, scaled_degree, used, steps = {}, {}, {frozenset(): 1.0}, []
    for arrival in arrivals:
        x = {node: value for node, value in arrival if value > 0}
        x_hat = {i: scaled(x[i], degree.get(i, 0)) for i in x}
        before = {i: scaled_degree.get(i, 0) for i in x}
        bins = make_bins({i: min(1.0, x_hat[i] / (1 - before[i])) for i in x}, before)
        law, after = {}, {}
        for picks in itertools.product(*[[*b, (None, 1 - sum(p for _, p in b))] for b in bins]):
            candidates = frozenset(node for node, _ in picks if node is not None)
            for gone, mass in used.items():
                if (p := mass * math.prod(size for _, size in picks)) > 0:
                    law[candidates - gone] = law.get(candidates - gone, 0) + p
                    after[gone | candidates] = after.get(gone | candidates, 0) + p
        used = after
        steps.append((bins, resolve(law, x)))
        for i in x:
            degree[i] = degree.get(i, 0) + x[i]
            scaled_degree[i] = before[i] + x_hat[i]
    return steps


def draw(chances):
    u, total = random.random(), 0
    for node, p in chances:
        total += p
        if u < total:
            return node
    return None


def rounded(arrivals):
    used, decisions = set(), []
    for bins, rule in plan(tuple(tuple(arrival.items()) for arrival in arrivals)):
        bidders = frozenset(draw(members) for members in bins) - {None} - used
        used |= bidders
        decisions.append(draw(rule.get(bidders, [])))
    return decisions
