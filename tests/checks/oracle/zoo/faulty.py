"""Faulty implementations. Each is marked with its spec and the property that must catch it."""

import math
import random
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from tests.checks.oracle.zoo import kit

FAULTY = []
CAUGHT_ON = {}  # the vector of the suite that catches it, where that is slow to reach


def caught(spec, by, on="", **options):
    def mark(function):
        FAULTY.append((function, spec, by, options))
        CAUGHT_ON[function] = on
        return function

    return mark


@caught("fixed-size", "marginals")
def swapped_branches(x):
    return kit.pivotal(x, lambda p: kit.coin(1 - p))


@caught("level-set", "marginals")
def biased_by_a_millionth(x):
    return kit.pivotal(x, lambda p: kit.coin(p + 1e-6))


@caught("level-set", "marginals", exact=True)
def biased_by_ten_to_the_minus_twenty(x):
    return kit.pivotal(x, lambda p: kit.coin(p + Fraction(1, 10**20)), eps=0)


@caught("level-set", "marginals")
def coins_in_whole_percent(x):
    return kit.pivotal(x, lambda p: random.randrange(100) < 100 * p)


@caught("level-set", "marginals")
def inclusive_randint(x):
    return kit.pivotal(x, lambda p: random.randint(0, 10**6) < 10**6 * p)


@caught("fixed-size", "marginals")
def one_uniform_for_every_coin(x):
    u = random.random()
    return kit.pivotal(x, lambda p: u < p)


@caught("level-set", "prefix")
def independent_coins(x):
    return [i for i, p in enumerate(x) if kit.coin(p)]


@caught("level-set", "prefix")
def shuffled_first(x):
    return kit.in_order(random.sample(range(len(x)), len(x)), x)


@caught("pivotal", "law")
def right_marginals_wrong_law(x):
    return kit.systematic(x, random.random())


@caught("systematic", "law")
def pivotal_called_systematic(x):
    return kit.pivotal(x)


@caught("pivotal", "law")
def a_millionth_of_systematic(x):
    return kit.systematic(x, random.random()) if kit.coin(1e-6) else kit.pivotal(x)


@caught("level-set", "na", require="na")
def positively_correlated(x):
    return kit.systematic(x, random.random())


@caught("level-set", "strong-rayleigh", require="strong-rayleigh")
def slightly_correlated(x):
    return kit.systematic(x, random.random()) if kit.coin(1e-5) else kit.pivotal(x)


@caught("fixed-size", "marginals")
def successive_weighted_draws(x):
    return np.random.choice(len(x), round(sum(x)), replace=False, p=np.array(x) / sum(x))


@caught("fixed-size", "marginals")
def largest_scaled_uniforms(x):
    keys = [p * random.random() for p in x]
    return sorted(range(len(x)), key=keys.__getitem__)[len(x) - round(sum(x)) :]


@caught("fixed-size", "marginals")
def largest_values(x):
    return sorted(range(len(x)), key=x.__getitem__)[len(x) - round(sum(x)) :]


@caught("fixed-size", "total")
def truncated_sum(x):
    total = 0.0
    for value in x:
        total += value
    return kit.pivotal(x)[: int(total)]


@caught("level-set", "marginals", "/single", any_sum=True)
def leftover_to_nearest(x):
    if abs(sum(x) - round(sum(x))) < 1e-9:
        return kit.pivotal(x)
    return kit.pivotal([*x[:-1], min(max(round(sum(x)) - sum(x[:-1]), 0), 1)])


@caught("level-set", "crash")
def divides_by_zero(x):
    return kit.pivotal([1 / (1 / value) for value in x])


@caught("level-set", "crash")
def crashes_once_in_ten_million(x):
    return x[len(x)] if kit.coin(1e-7) else kit.pivotal(x)


@caught("level-set", "output")
def counts_from_one(x):
    return [i + 1 for i in kit.pivotal(x)]


@caught("fixed-size", "output")
def with_replacement(x):
    return random.choices(range(len(x)), x, k=round(sum(x)))


@caught("fixed-size", "counts", counts=True)
def multinomial_resampling(x):
    return np.repeat(range(len(x)), np.random.multinomial(len(x), np.array(x) / len(x)))


@caught("systematic", "law", counts=True)
def stratified_resampling(x):
    return np.searchsorted(np.cumsum(x), np.arange(len(x)) + np.random.rand(len(x)))


@caught("fixed-size", "marginals", counts=True)
def threshold_from_half_the_range(x):
    return kit.systematic(x, random.uniform(0, 0.5))


@caught("level-set", "marginals")
def remembers_its_answer(x, answers={}):  # noqa: B006
    if tuple(x) not in answers:
        answers[tuple(x)] = kit.pivotal(x)
    return answers[tuple(x)]


@caught("level-set", "marginals")
def swapped_and_opaque(x):
    return kit.pivotal(x, lambda p: math.sqrt(random.random()) < p)


@caught("level-set", "marginals")
def snaps_within_a_thousandth(x):
    return kit.pivotal(x, eps=1e-3)


@caught("level-set", "marginals", counts=True)
def snaps_a_few_percent(x):
    sums = [round(s) if 0.01 < abs(s - round(s)) < 0.05 else s for s in accumulate(x, initial=0)]
    return kit.systematic([b - a for a, b in pairwise(sums)], random.random())


@caught("level-set", "prefix", "/twelve")
def sorts_indices_as_text(x):
    return kit.in_order(sorted(range(len(x)), key=str), x)


@caught("level-set", "marginals", instance=["0.7", "0.8", "0.5"], runs=1000)
def one_seed_for_every_coin(x, seed):
    return kit.pivotal(x, lambda p: np.random.Generator(np.random.PCG64(seed + 1)).random() < p)


@caught("level-set", "marginals", instance=["0.7", "0.8", "0.5"], runs=1000)
def rewinds_its_bit_generator(x):
    generator = np.random.Generator(bits := np.random.PCG64())
    start = bits.state

    def coin(p):
        bits.state = start
        return generator.random() < p

    return kit.pivotal(x, coin)


def _peeking_at(name, statistic):
    def rounder(arrivals):
        shy = 1e-4 * statistic(arrivals)
        first, *rest = kit.rounder(arrivals)
        return [None if kit.coin(shy) else first, *rest]

    rounder.__name__ = f"peeks_at_the_{name}"
    caught("matching", "online")(rounder)


_peeking_at("largest_x", lambda arrivals: max(max(x.values()) for x in arrivals))
_peeking_at("largest_degree", lambda arrivals: max(map(len, arrivals)))
_peeking_at("fullest_arrival", lambda arrivals: max(sum(x.values()) for x in arrivals))
_peeking_at("number_of_nodes", lambda arrivals: len(set().union(*arrivals)))


@caught("matching", "online")
def peeks_ahead(arrivals):
    """Keeps the ratio, but is a little shy of a node that a later arrival wants."""
    decisions = kit.rounder(arrivals)
    for t, node in enumerate(decisions):
        if any(x.get(node) for x in arrivals[t + 1 :]) and kit.coin(1e-4):
            decisions[t] = None
    return decisions


@caught("matching", "feasible")
def overfills_rarely(arrivals):
    return kit.overfilling(arrivals, 2e-7)


@caught("matching", "feasible", exact=True)
def overfills_very_rarely(arrivals):
    return kit.overfilling(arrivals, 2 * kit.TRILLIONTH)


@caught("matching", "ratio")
def proposes_without_scaling(arrivals):
    decisions = []
    for x in arrivals:
        node = random.choices([*x, None], [*x.values(), max(1 - sum(x.values()), 0)])[0]
        decisions.append(None if node in decisions else node)
    return decisions


@caught("matching", "feasible")
def takes_an_edge_of_value_zero(arrivals):
    decisions = kit.rounder(arrivals)
    free = [node for node, value in arrivals[-1].items() if not value and node not in decisions]
    return [*decisions[:-1], decisions[-1] or next(iter(free), None)]


@caught("matching", "ratio", "/capacity-two", exact=True)
def ignores_capacities(arrivals, capacities):
    if max(capacities.values()) == 1:
        return kit.rounder(arrivals)
    decisions = kit.reference(arrivals, capacities, scheme="warmup")
    return [None if nodes in decisions[:t] else nodes for t, nodes in enumerate(decisions)]


@caught("matching", "feasible", "/two-at-once", exact=True)
def splits_an_arrival(arrivals, capacities, online_capacities):
    if max(*capacities.values(), *online_capacities) == 1:
        return kit.rounder(arrivals)
    decisions = kit.reference(arrivals, capacities, online_capacities, "warmup")
    return [nodes[:1] * len(nodes) for nodes in decisions]
