from collections import Counter
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest

from odrs import InputError, Sampler, TooLargeError, level_set_law, outcomes
from odrs_checks.symbolic.cells import assume
from odrs_checks.symbolic.proving import for_every


def test_enumeration_skips_impossible_branches():
    def run(chance):
        return chance.coin(F(1, 3)) + chance.pick([F(1), F(0), F(3)]) + chance.coin(F(1))

    assert outcomes(run) == {1: F(1, 6), 2: F(1, 12), 3: F(1, 2), 4: F(1, 4)}


def test_enumeration_merges_equal_results_and_keeps_the_order_of_the_options():
    law = outcomes(lambda chance: chance.pick([F(k, 5) for k in (1, 2, 3, 4)]) % 3)
    assert list(law.items()) == [(0, F(1, 2)), (1, F(1, 5)), (2, F(3, 10))]


def test_a_symbolic_probability_is_checked_and_passed_through():
    def heads(p, most):
        assume(0 < p < most)
        return None if outcomes(lambda chance: chance.coin(p))[True] == p else {"p": p}

    assert for_every(lambda p: heads(p, 1), "")
    assert "outside [0, 1]" in str(for_every(lambda p: heads(p, 2), ""))


class EveryDraw:
    """Stands in for the generator: yields each pattern of bits once."""

    def __init__(self):
        self.next = -1

    def getrandbits(self, bits):
        self.next += 1
        return self.next % 2**bits


@pytest.mark.parametrize(
    ("draw", "expected"),
    [
        (lambda chance: chance.coin(F(2, 5)), {True: 4, False: 6}),
        (lambda chance: chance.pick([F(1, 2), F(0), F(1, 3)]), {0: 6, 2: 4}),
    ],
)
def test_the_sampler_is_exact_over_all_bit_patterns(draw, expected):
    sampler = Sampler(0)
    sampler._random = EveryDraw()
    assert Counter(draw(sampler) for _ in range(10)) == expected


def test_a_seed_gives_the_same_draws_in_every_release():
    sampler = Sampler(1)
    assert [sampler.pick([F(1)] * 10) for _ in range(8)] == [2, 9, 1, 4, 1, 7, 7, 7]


@pytest.mark.parametrize(
    "run",
    [lambda c: c.coin(F(3, 2)), lambda c: c.pick([F(0)]), lambda c: c.pick([F(-1), F(2)])],
)
def test_bad_probabilities_are_refused(run):
    with pytest.raises(InputError):
        outcomes(run)
    with pytest.raises(InputError):
        run(Sampler(0))


@pytest.mark.parametrize("number", [str, float, Decimal, np.float32])
def test_a_probability_of_any_type_is_read_exactly(number):
    law = outcomes(lambda c: (c.coin(number("0.3")), c.pick([number("0.1"), number("0.4")])))
    assert law == {(1, 0): F(3, 50), (1, 1): F(12, 50), (0, 0): F(7, 50), (0, 1): F(28, 50)}
    assert {type(p) for p in law.values()} == {F}


def test_a_fraction_of_numpy_integers_does_not_overflow():
    p, plain = F(np.int64(123457), np.int64(1000003)), F(123457, 1000003)
    assert outcomes(lambda c: sum(c.coin(p) for _ in range(4)))[4] == plain**4
    assert level_set_law([p] * 9).marginals() == level_set_law([plain] * 9).marginals()


@pytest.mark.parametrize("weights", [np.array([True, False]), np.ones((2, 1)), [None, 1], b"12"])
def test_weights_that_are_not_numbers_are_refused(weights):
    with pytest.raises(InputError):
        outcomes(lambda chance: chance.pick(weights))


def test_enumeration_has_a_limit():
    with pytest.raises(TooLargeError):
        outcomes(lambda chance: sum(chance.coin(F(1, 2)) for _ in range(40)), max_size=100)


def test_a_rejection_loop_is_refused_and_does_not_hang():
    def run(chance):
        while chance.coin(F(1, 2)):
            pass

    with pytest.raises(TooLargeError):
        outcomes(run)
