"""The proofs enumerate each coin, and users draw it. This holds `Sampler` to the enumeration."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from operator import methodcaller
from typing import Any

from odrs.chance import Chance, Sampler, outcomes
from odrs_checks.verdict import Verdict, Witness, all_of, for_all

SAMPLER = "Sampler draws each coin and pick with its stated probability"


class _RedrawError(Exception):
    """The sampler rejected its first random integer."""


class _OneInteger:
    """A source of bits that answers once, with a `Chance` of every integer of that width."""

    def __init__(self, chance: Chance) -> None:
        self._chances = [chance]

    def getrandbits(self, bits: int) -> int:
        if not self._chances:
            raise _RedrawError
        return self._chances.pop().pick([Fraction(1)] * 2**bits)


def _sampled_law(draw: Callable[[Chance], Hashable]) -> dict[Hashable, Fraction]:
    """The law of one draw, given that its first integer is accepted."""

    def run(chance: Chance) -> Hashable:
        sampler: Any = Sampler(0)
        sampler._random = _OneInteger(chance)
        with suppress(_RedrawError):
            return draw(sampler)
        return None

    accepted = {result: p for result, p in outcomes(run).items() if result is not None}
    return {result: p / sum(accepted.values()) for result, p in accepted.items()}


class _Script:
    """A source of bits that gives these integers in turn, and notes the widths asked for."""

    def __init__(self, *integers: int) -> None:
        self._integers = list(integers)
        self.widths: list[int] = []

    def getrandbits(self, bits: int) -> int:
        self.widths.append(bits)
        return self._integers.pop(0)


def _wrong_cut(unit: int) -> Witness | None:
    """Past any machine word, try each side of each cut, after 100 integers that are too large."""
    cuts = [0, *(unit * k // 300 + 1 for k in range(1, 300)), unit]
    weights = [Fraction(high - low, unit) for low, high in pairwise(cuts)]
    coin, pick = methodcaller("coin", Fraction(cuts[100], unit)), methodcaller("pick", weights)
    cases: list[tuple[Any, int, int]] = [
        (coin, cuts[100] - 1, True),
        (coin, cuts[100], False),
        (pick, unit - 1, 299),
    ]
    cases += [(pick, cuts[k] + side, k + side) for k in (1, 290) for side in (-1, 0)]
    for draw, integer, expected in cases:
        sampler: Any = Sampler(0)
        sampler._random = script = _Script(*[unit] * 100, integer)
        if draw(sampler) != expected or script.widths != [unit.bit_length()] * 101:
            return {"denominator": unit, "integer": integer, "expected": expected}
    return None


def draws(thorough: bool) -> Verdict:
    def mismatch(draw: Callable[[Chance], Hashable]) -> Witness | None:
        sampled, stated = _sampled_law(draw), outcomes(draw)
        return None if sampled == stated else {"sampled": sampled, "stated": stated}

    coins = [methodcaller("coin", Fraction(p)) for p in ("0", "1", "1/2", "2/5")]
    pick = methodcaller("pick", [Fraction(1, 2), Fraction(0), Fraction(1, 3), Fraction(1, 6)])
    trial = for_all([*coins, pick], mismatch, "the sampler's draws")
    long = for_all([2**521 - 1], _wrong_cut, "its cuts at 521 bits")
    return all_of([trial, long])
