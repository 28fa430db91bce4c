"""The proofs enumerate each coin, and users draw it. This holds `Sampler` to the enumeration."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from fractions import Fraction
from operator import methodcaller
from typing import Any

from odrs.chance import Chance, Sampler, outcomes
from odrs_checks.constants.steps import premise
from odrs_checks.verdict import Verdict, Witness, for_all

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


def sampler_is_exact() -> Verdict:
    def mismatch(draw: Callable[[Chance], Hashable]) -> Witness | None:
        sampled, stated = _sampled_law(draw), outcomes(draw)
        return None if sampled == stated else {"sampled": sampled, "stated": stated}

    coins = [methodcaller("coin", Fraction(p)) for p in ("0", "1", "1/2", "2/5")]
    pick = methodcaller("pick", [Fraction(1, 2), Fraction(0), Fraction(1, 3), Fraction(1, 6)])
    trial = for_all([*coins, pick], mismatch, "the sampler's draws")
    return premise(trial, "the sampler draws from another law")
