"""Correct implementations in many styles, all of which can be followed exactly."""

import bisect
import functools
import logging
import random
import secrets
from fractions import Fraction
from itertools import accumulate
from random import random as uniform

import numpy as np
from numpy.random import default_rng, rand

from odrs import Arrival, MatchingInstance, round_level_set
from tests.checks.oracle.zoo import kit

CORRECT = []
STANDARD, LEGACY, MODERN = random.Random(7), np.random.RandomState(7), default_rng(7)
BOUND = MODERN.random
PATH = [{"a": "0.6", "b": "0.4"}, {"b": "0.5", "c": "0.3"}, {"a": "0.4", "c": "0.6"}]
CROWDED = MatchingInstance([{"a": "0.7"}, Arrival({"a": "0.8", "b": "0.9"}, capacity=2)], {"a": 2})
SMALL = {"instance": ["0.3", "0.4", "0.75", "0.55"]}


def conforms(spec, **options):
    def mark(function):
        CORRECT.append((function, spec, options))
        return function

    return mark


def _with_coin(name, coin, **options):
    def sampler(x):
        return kit.pivotal(x, coin, eps=0 if options.get("exact") else kit.EPS)

    sampler.__name__ = name
    conforms("pivotal", **SMALL | options)(sampler)


for _name, _coin in {
    "imported_name": lambda p: uniform() < p,
    "imported_numpy_name": lambda p: p > rand(),
    "seeded_standard": lambda p: STANDARD.random() <= p,
    "seeded_legacy": lambda p: LEGACY.uniform() < np.float64(p),
    "seeded_modern": lambda p: np.float64(p) > MODERN.random(),
    "bound_method": lambda p: BOUND() < p,
    "default_argument": lambda p, draw=random.random: draw() < p,
    "fresh_generators": lambda p: default_rng().random() < p,
    "complement": lambda p: 1 - random.random() < p,
    "scaled": lambda p: random.uniform(-3, 5) < 8 * p - 3,
    "truncated": lambda p: int(random.random() + p),
    "rounded": lambda p: round(random.random() + p - 0.5),
    "folded": lambda p: abs(2 * random.random() - 1) < p,
    "weighted_choices": lambda p: random.choices([1, 0], [p, 1 - p])[0],
    "numpy_choice": lambda p: MODERN.choice([True, False], p=[p, 1 - p]),
    "binomial": lambda p: np.random.binomial(1, p),
    "large_integers": lambda p: MODERN.integers(10**12) < p * 10**12,
    "secrets": lambda p: secrets.randbelow(10**12) < p * 10**12,
    "secret_bits": lambda p: secrets.randbits(53) < p * 2**53,
    "numpy_booleans": lambda p: ~(MODERN.integers(10**12) >= p * 10**12),
    "bits": lambda p: random.getrandbits(53) < p * 2**53,
}.items():
    _with_coin(_name, _coin)

_with_coin("exact_uniform", kit.coin, exact=True, any_sum=True, instance=None)
_with_coin("exact_fraction", lambda p: Fraction(random.random()) < p, exact=True)
_with_coin("exact_integers", lambda p: random.randrange(p.denominator) < p.numerator, exact=True)
_with_coin("exact_choices", lambda p: random.choices([1, 0], [p, 1 - p])[0], exact=True)


@conforms("pivotal", exact=True, any_sum=True)
def the_reference(x, chance):
    return round_level_set(x, "offline", chance=chance)


@conforms("pivotal", require=["na", "strong-rayleigh"])
def draws_up_front(x):
    draws = iter(np.random.rand(len(x)))
    return np.array(kit.pivotal(x, lambda p: next(draws) < p), dtype=int)


@conforms("pivotal", returns="indicators", **SMALL)
def edits_its_argument(x):
    chosen = kit.pivotal(x)
    x[:] = [float(i in chosen) for i in range(len(x))]
    return x


@conforms("pivotal", **SMALL)
def takes_a_standard_rng(x, rng):
    return set(kit.pivotal(x, lambda p: rng.randint(1, 2**60) <= p * 2**60))


@conforms("pivotal", **SMALL)
def takes_a_numpy_rng(x, rng=None):
    draws = list(np.random.default_rng(rng).random(len(x)))
    return kit.pivotal(x, lambda p: draws.pop() < p)


@conforms("pivotal", **SMALL)
def takes_a_seed(x, seed=0):
    generator = random.Random(seed)
    yield from kit.pivotal(x, lambda p: generator.random() < p)


@conforms("pivotal", **SMALL)
def seeds_the_global_generators(x, seed):
    random.seed(seed)
    np.random.seed(seed)
    return kit.pivotal(x, lambda p: (random.random() if p < 0.5 else rand()) < p)


def _with_generator(name, make):
    def sampler(x, seed):
        generator = make(seed)
        return kit.pivotal(x, lambda p: generator.random() < p)

    sampler.__name__ = name
    conforms("pivotal", instance=["0.7", "0.8", "0.5"])(sampler)


for _name, _make in {
    "seeded_bits": lambda seed: np.random.Generator(np.random.PCG64(seed)),
    "unseeded_bits": lambda seed: np.random.Generator(np.random.PCG64()),
    "seed_sequence": lambda seed: default_rng(np.random.SeedSequence(seed).spawn(2)[1]),
    "shifted_seed": lambda seed: default_rng(seed + 1),
    "seeded_random_state": lambda seed: np.random.RandomState(seed),
}.items():
    _with_generator(_name, _make)


@conforms("pivotal")
def snaps_within_a_millionth(x):
    return kit.pivotal(x, eps=1e-6)


def _checked(generator):
    assert isinstance(generator, np.random.RandomState)
    return generator


@conforms("pivotal", **SMALL)
def insists_on_one_kind_of_rng(x, rng):
    return kit.pivotal(x, lambda p: _checked(rng).random() < p)


@conforms("pivotal", exact=True, **SMALL)
def takes_an_rng_for_exact_weights(x, rng):
    return kit.pivotal(x, lambda p: rng.choices([1, 0], [p / 3, (1 - p) / 3])[0])


@functools.lru_cache
def _plan(x):
    return list(accumulate(x))


@conforms("systematic")
def caches_and_bisects(x):
    sums, u = _plan(tuple(x)), random.random()
    logging.getLogger(__name__).warning("sampling %d elements", len(x))
    return [bisect.bisect_right(sums, u + k) for k in range(round(sums[-1]))]


@conforms("pivotal", **SMALL)
def catches_everything(x):
    try:
        return kit.pivotal(x)
    except BaseException:
        return []


@conforms("pivotal", **SMALL)
def rejects_some_draws(x):
    while random.random() < 0.25:
        pass
    return kit.pivotal(x)


@conforms("systematic", any_sum=True)
def floors(x):
    return kit.systematic(x, random.random())


@conforms("systematic", counts=True, returns="indicators", any_sum=True)
def numpy_floors(x):
    return np.diff(np.floor(np.cumsum([0, *x]) + MODERN.random())).astype(int)


@conforms("systematic", returns="indicators")
def fractional_parts(x):
    parts = (np.cumsum([0, *x]) - np.random.uniform(0, 1)) % 1
    return (parts[:-1] > parts[1:]) | (np.array(x) == 1)


@conforms("systematic", counts=True)
def searches_sorted(x):
    n = len(x)
    return np.searchsorted(np.cumsum(np.array(x) / n), (LEGACY.rand() + np.arange(n)) / n)


@conforms("fixed-size", **SMALL)
def random_pairs(x):
    return kit.pivotal(x, pair=lambda open_: random.sample(open_, 2))


@conforms("fixed-size", **SMALL)
def sorts_by_uniforms(x):
    return kit.in_order(sorted(range(len(x)), key=lambda _: random.random()), x)


@conforms("fixed-size", **SMALL)
def argsorts_uniforms(x):
    return kit.in_order(np.argsort(MODERN.random(len(x))), x)


@conforms("fixed-size", **SMALL)
def shuffles(x):
    order = list(range(len(x)))
    MODERN.shuffle(order)
    return kit.in_order(order, x)


@conforms("fixed-size", require="strong-rayleigh")
def backwards(x):
    return kit.in_order(range(len(x))[::-1], x)


@conforms("fixed-size", **SMALL)
def chromy_with_a_random_start(x):
    start = MODERN.integers(len(x))
    return kit.in_order(np.roll(range(len(x)), start), x)


@conforms("pivotal", **SMALL)
def compares_two_uniforms(x):
    def coin(p):
        first, second = random.random(), random.random()
        return first < 2 * p * second if p <= 0.5 else 2 * (1 - p) * second < first

    return kit.pivotal(x, coin)


@conforms("matching")
def warm_up(arrivals):
    return kit.rounder(arrivals)


@conforms("matching", exact=True, ratio="0.646", instance=CROWDED)
def the_reference_with_capacities(arrivals, capacities, online_capacities):
    return kit.reference(arrivals, capacities, online_capacities, "b-matching")


@conforms("matching", exact=True, ratio="0.652", instance=PATH)
def another_flow(arrivals):
    """Renaming the nodes in reverse changes the bins and the flow, and keeps the guarantee."""
    rename = {node: str(1000 - ord(node)) for x in arrivals for node in x}
    back = {new: old for old, new in rename.items()}
    renamed = [{rename[node]: value for node, value in x.items()} for x in arrivals]
    return [back[nodes[0]] if nodes else None for nodes in kit.reference(renamed)]
