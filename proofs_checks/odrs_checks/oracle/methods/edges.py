"""Run the target on the least and the greatest value that a uniform can take."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations, islice, product
from random import Random

from odrs.numbers import ZERO
from odrs_checks.oracle.methods.bounds import lower_bound
from odrs_checks.oracle.methods.follow.tree import PrivateRandom
from odrs_checks.oracle.methods.scripts import Player, Script
from odrs_checks.oracle.model import Failure, Finding, Outcome, Question

_SEEDS = 3
_SINGLE = 12  # draws that are set to an extreme one at a time
_TOGETHER = 64  # and all at once; the later ones stay random, so that a rejection loop ends
_TRIALS = 1000
# Values that no program treats in a special way. A tie may matter only among the least or greatest.
_TIES = [(0.3141592653, 0.7182818284), (0.0031415926, 0.0071828182), (0.9931415926, 0.9971828182)]
# Or only at one rank, which needs two values with no other key between them.
_TIES += [(rank + 0.0003141592, rank + 0.0007182818) for rank in (0.5, 0.3, 0.7, 0.1, 0.9)]
_TIED, _TIE_SEEDS = 4, 12
_MAX_BOUNDS = 200  # in one check, up to two a finding; they share the false-alarm probability

Forced = dict[int, float]


def _script(seed: int, forced: Forced) -> Script:
    usual = islice(Script((), seed).uniforms(), max(forced) + 1)
    return Script(tuple(forced.get(k, u) for k, u in enumerate(usual)), seed)


class Edges:
    """`forbids` says which outcomes are trouble."""

    def __init__(
        self, player: Player, forbids: Callable[[Outcome], Failure | None], question: Question
    ) -> None:
        self._player, self._forbids, self._question = player, forbids, question
        self._step = 2.0**-player.bits

    def _trouble(self, seed: int, forced: Forced) -> Failure | None:
        return self._forbids(self._player([_script(seed, forced)])[0].outcome)

    def findings(self) -> list[Finding]:
        """At most one finding for each of the two extremes."""
        found: dict[float, Finding] = {}
        for seed, (outcome, used) in enumerate(
            self._player([Script((), k) for k in range(_SEEDS)])
        ):
            if self._forbids(outcome) or not used or (seed and used == 1):
                continue
            draws = range(used)
            for edge in (0.0, 1 - self._step):
                for places in dict.fromkeys([*zip(draws[:_SINGLE]), tuple(draws[:_TOGETHER])]):
                    forced = dict.fromkeys(places, edge)
                    if edge not in found and (failure := self._trouble(seed, forced)):
                        found[edge] = self._measured(failure, seed, forced, used)
        return list({each.failure.choices: each for each in found.values()}.values())

    def _measured(self, failure: Failure, seed: int, forced: Forced, used: int) -> Finding:
        """Keep only the extreme draws that matter, and weigh them as a tie or as extremes."""
        for k in list(forced):
            fewer = {j: edge for j, edge in forced.items() if j != k}
            if fewer and (still := self._trouble(seed, fewer)):
                forced, failure = fewer, still
        if tie := self._tie(list(forced)[:_TIED]):
            return self._along_the_diagonal(*tie, used)
        return self._near_the_extremes(seed, forced, failure)

    def _near_the_extremes(self, seed: int, forced: Forced, failure: Failure) -> Finding:
        """The nearby values that cause the trouble count too."""
        widths, bits = {k: self._width(k, seed, forced) for k in forced}, self._player.bits

        def nearby(generator: Random) -> Forced:
            steps = {k: int(generator.random() * n) for k, n in widths.items()}
            return {k: abs(forced[k] - n * self._step) for k, n in steps.items()}

        region = Fraction(math.prod(widths.values()), 2 ** (bits * len(widths)))
        probability, least = self._weighed(region, 1, nearby)
        choices = tuple(f"u{k} = {f'1 - 2^-{bits}' if u else '0.0'}" for k, u in forced.items())
        return Finding(replace(failure, observed=probability, choices=choices), least)

    def _along_the_diagonal(self, seed: int, tied: Forced, failure: Failure, used: int) -> Finding:
        """All equal values count: of these two draws, or of any two, whichever is more."""
        first, second = tied
        # Either draw may be anywhere in the interval of values that count as equal.
        width = 2 * sum(self._width(second, seed, tied, way) for way in (-1, 1))

        def nearby(among: Sequence[int], generator: Random) -> Forced:
            i, j = sorted(generator.sample(among, 2))
            u, apart = generator.random(), int(generator.random() * width) - width // 2
            return {i: u, j: (u + apart * self._step) % 1}

        region = Fraction(width, 2**self._player.bits)
        weights = (
            self._weighed(region, math.comb(len(among), 2), partial(nearby, among))
            for among in ([first, second], range(used))[: 1 + (used > 2)]
        )
        slack = self._question.slack  # a bound that settles the verdict goes before an estimate
        probability, least = max(weights, key=lambda each: (max(each[1], slack), each[0]))
        detail = f"{failure.detail}; unequal draws may add to this"
        choices = (f"u{first} = u{second}",)
        return Finding(
            replace(failure, observed=probability, choices=choices, detail=detail), least
        )

    def _weighed(
        self, region: Fraction, count: int, nearby: Callable[[Random], Forced]
    ) -> tuple[Fraction, Fraction]:
        """An estimate of the trouble in `count` regions of this size, and a lower bound.

        `nearby` picks a point in one of them, and the other draws vary. The regions are pairwise
        independent, so Cauchy-Schwarz bounds the chance of trouble in at least one.
        """
        total, overlap = region * count, region * (count - 1)
        if total <= self._question.slack:
            return total, ZERO
        generator = PrivateRandom(_SEEDS + _TRIALS)
        scripts = [_script(_SEEDS + trial, nearby(generator)) for trial in range(_TRIALS)]
        hits = sum(bool(self._forbids(played.outcome)) for played in self._player(scripts))
        share = lower_bound(hits, _TRIALS, self._question.false_alarm / _MAX_BOUNDS)
        least = total * share**2 / (share + overlap) if share else ZERO
        return total * Fraction(max(hits, 1), _TRIALS) / (1 + overlap), least

    def _tie(self, draws: list[int]) -> tuple[int, Forced, Failure] | None:
        """Two of these draws that cause trouble by being equal, and not by being extreme."""
        for values, seed, pair in product(_TIES, range(_TIE_SEEDS), combinations(draws, 2)):
            first, second = (dict.fromkeys(pair, u) for u in values)
            if (failure := self._trouble(seed, first)) and self._trouble(seed, second):
                return seed, first, failure
        return None

    def _width(self, k: int, seed: int, forced: Forced, way: int = -1) -> int:
        """How many values next to the forced one cause trouble as draw k, to within a percent."""

        def causes(steps: int) -> bool:
            u = abs(forced[k] + way * steps * self._step)
            return u < 1 and bool(self._trouble(seed, forced | {k: u}))

        inside, outside = 0, 1
        while outside * self._step < 1 and causes(outside):
            inside, outside = outside, 2 * outside
        while outside - inside > max(inside // 100, 1):
            middle = (inside + outside) // 2
            inside, outside = (middle, outside) if causes(middle) else (inside, middle)
        return inside + 1
