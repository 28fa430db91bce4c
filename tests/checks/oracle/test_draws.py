"""Lazy draws against closed forms, and numpy's intercepted methods against the real ones."""

import math
import random
from collections import Counter
from fractions import Fraction as F
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from odrs_checks.oracle.methods.follow import tree
from odrs_checks.oracle.methods.follow.draws import Stop
from odrs_checks.oracle.methods.follow.sources import LazySource
from odrs_checks.oracle.model import Escaped
from odrs_checks.oracle.targets.python import numpy_random
from odrs_checks.oracle.targets.python.switch import SWITCH


def explored(program, max_size=5000):
    def run(walk):
        source = LazySource(walk, True, print)
        try:
            return program(source), source
        except Stop:
            return None, source

    return tree.explore(run, max_size, F(1, 10**9))


def law(program):
    return tree.summarise(explored(program), False).law


SMALL = st.fractions(-3, 3, max_denominator=4)
SLOPES = SMALL.filter(bool)


@given(SMALL, SLOPES, SMALL, SLOPES)
def test_comparing_two_draws_gives_the_area_under_a_line(a, b, c, d):
    def above(v):  # Pr[a + b·u < c + d·v], which is linear between the breaks
        t = min(max((c + d * v - a) / b, 0), 1)
        return t if b > 0 else 1 - t

    breaks = sorted({0, 1, *(min(max((a + b * t - c) / d, 0), 1) for t in (0, 1))})
    area = sum((w - v) * above(F(v + w) / 2) for v, w in pairwise(breaks))
    found = law(lambda s: a + b * s.uniform() < c + d * s.uniform())
    assert (found.get(True, 0), sum(found.values())) == (area, 1)


def test_sorted_draws_are_order_statistics():
    def program(source):
        draws = [source.uniform() for _ in range(3)]
        order = sorted(range(3), key=draws.__getitem__)
        return tuple(order), draws[order[1]] < F(1, 3)

    median = 3 * F(1, 3) ** 2 - 2 * F(1, 3) ** 3
    assert law(program) == {
        (order, low): (median if low else 1 - median) / 6
        for order in permutations(range(3))
        for low in (True, False)
    }


def test_two_draws_compared_twice_over():
    def program(source):
        u, v = source.uniform(), source.uniform()
        return u < v, u < 1 - v

    assert list(law(program).values()) == [F(1, 4)] * 4


@pytest.mark.slow
@given(SMALL, SLOPES, SMALL)
def test_each_branch_agrees_with_real_numbers(a, b, c):
    def program(source):
        u, v, k = a + b * source.uniform(), source.uniform(), source.integer(10**6)
        parts = math.floor(u), math.ceil(u), int(u), round(u), u // F(3, 2), u % 1 < v
        return *parts, abs(u) > c, 2 * u - c < u / 2, k <= 10**5, k + 1 > F(10**6, 3)

    leaves = explored(program)
    assert sum(leaf.walk.mass for leaf in leaves) == 1
    for leaf in leaves:
        assert program(leaf.record.script(random.Random(0))) == leaf.outcome


def test_a_rejection_loop_is_cut_off_and_its_mass_kept():
    def program(source):
        while (u := source.uniform()) > F(1, 3):
            pass
        return u < F(1, 9)

    found = tree.summarise(explored(program), False)
    assert 0 < found.unexplored < 1e-10
    assert found.law[True] < F(1, 3) < found.law[True] + found.unexplored


def looping(again):
    """Starts again in either of two ways, each with probability `again`."""

    def program(source):
        while source.pick([1 - 2 * again, again, again]):
            pass

    return program


def test_a_hopeless_loop_is_given_up_early():
    assert len(explored(looping(F(1, 5)), 20_000)) <= 400


def test_a_loop_or_a_skewed_tree_that_fits_the_budget_is_finished():
    assert tree.summarise(explored(looping(F(1, 25))), False).unexplored < 1e-9
    leaves = explored(lambda s: [s.uniform() < F(1, 10) for _ in range(10)], 1024)
    assert len(leaves) == 1024


def test_a_loop_that_never_ends_is_all_unexplored():
    def program(source):
        while True:
            source.below(2)

    assert tree.summarise(explored(program, 50), False).unexplored == 1


def test_a_program_that_asks_something_else_on_a_replay_escapes():
    thresholds = iter([F(1, 2), F(1, 3)])
    assert isinstance(explored(lambda s: s.uniform() < next(thresholds)), Escaped)


def shuffled(generator):
    array = np.arange(6).reshape(3, 2)
    generator.shuffle(array)
    return array


P = [0.5, 0.3, 0.2, 0.0]
CALLS = {
    "weighted, no replacement": lambda g: g.choice(4, 2, replace=False, p=P),
    "weighted": lambda g: g.choice(list("abcd"), size=(1, 2), p=P),
    "no replacement": lambda g: g.choice([5, 6, 7], 2, False),
    "one": lambda g: g.choice(3),
    "integers": lambda g: (getattr(g, "integers", None) or g.randint)(1, [3, 4]),
    "permutation": lambda g: g.permutation([1, 2, 3]),
    "shuffle": shuffled,
    "binomial": lambda g: g.binomial([1, 3], 0.25),
    "multinomial": lambda g: g.multinomial(2, P),
    "uniform": lambda g: g.uniform([0, 1], 3) < 2,
}


@pytest.mark.parametrize("make", [np.random.default_rng, np.random.RandomState])
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_an_intercepted_numpy_method_has_the_real_law(call, make, monkeypatch):
    generator = numpy_random.twin(make(1))
    monkeypatch.setattr(SWITCH, "drawn_from", {})

    def program(source):
        monkeypatch.setattr(SWITCH, "source", source)
        return str(np.asarray(call(generator)).tolist())

    exact, real, n = law(program), make(0), 2000
    seen = Counter(str(np.asarray(call(real)).tolist()) for _ in range(n))
    assert seen.keys() == exact.keys()
    assert all(abs(seen[key] / n - p) < 4.5 * math.sqrt(p / n) for key, p in exact.items())
