"""Randomness at its edges: certain coins, inexact numbers, misuse, and limits met exactly."""

from fractions import Fraction as F

import pytest
import sympy

from odrs import InputError, Sampler, TooLargeError, chance, outcomes


def test_a_float_means_its_decimal_and_a_symbol_passes_through():
    assert outcomes(lambda c: c.coin(0.1)) == {True: F(1, 10), False: F(9, 10)}
    a, b = sympy.symbols("a b", positive=True)
    assert outcomes(lambda c: c.pick([a, b])) == {0: a / (a + b), 1: b / (a + b)}


def test_a_coin_of_probability_zero_never_lands():
    assert outcomes(lambda c: c.coin(F(0))) == {False: 1}
    assert not Sampler().coin(F(0))


@pytest.mark.parametrize("run", [lambda c: c.coin(F(-1, 2)), lambda c: c.pick({1: 1, 2: 1})])
def test_a_negative_coin_and_weights_by_key_are_refused(run):
    with pytest.raises(InputError):
        outcomes(run)


def test_a_fair_coin_takes_one_bit():
    coins, bits = Sampler(7), Sampler(7)._random
    assert all(coins.coin(F(1, 2)) != bits.getrandbits(1) for _ in range(40))


def test_a_seed_or_a_chance_but_not_both():
    given = Sampler(0)
    assert chance.chance_from(None, given) is given
    assert chance.chance_from(3, None).pick([1] * 999) == Sampler(3).pick([1] * 999)
    with pytest.raises(InputError, match="not both"):
        chance.chance_from(3, given)


def test_a_run_with_a_memory_of_its_own_is_refused():
    first = iter([True, False])
    with pytest.raises(InputError, match="not a function of its chance"):
        outcomes(lambda c: next(first) and c.coin(F(1, 2)))


def test_the_limits_on_branches_and_depth_are_exact(monkeypatch):
    def run(c):
        return c.coin(F(1, 2)), c.coin(F(1, 2))

    monkeypatch.setattr(chance, "MAX_DEPTH", 2)
    assert len(outcomes(run, max_size=4)) == 4
    with pytest.raises(TooLargeError, match="4 or more branches"):
        outcomes(run, max_size=3)
    with pytest.raises(TooLargeError, match="more than 2 random choices"):
        outcomes(lambda c: (run(c), c.coin(F(1, 2))))
