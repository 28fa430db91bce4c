"""Run the target on the least and the greatest value that a uniform can take."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, islice, product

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
_TIES = (0.3141592653, 0.7182818284), (0.0031415926, 0.0071828182), (0.9931415926, 0.9971828182)
_TIED, _TIE_SEEDS = 4, 12
_MAX_FINDINGS = 100  # in one check; they share the false-alarm probability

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
        """Keep only the extreme draws that matter, and count the nearby values that do too.

        Draws that cause trouble whenever they are equal are counted along the whole diagonal, and
        so is every other pair of the `used` draws that does.
        """
        for k in list(forced):
            fewer = {j: edge for j, edge in forced.items() if j != k}
            if fewer and (still := self._trouble(seed, fewer)):
                forced, failure = fewer, still
        tie = self._tie(list(forced)[:_TIED])
        seed, forced, failure = tie or (seed, forced, failure)
        widths = {k: self._width(k, seed, forced) for k in list(forced)[bool(tie) :]}
        if tie:  # either draw may be anywhere in the interval of values that count as equal
            widths = {k: 2 * (n + self._width(k, seed, forced, 1)) for k, n in widths.items()}
        bits, least = self._player.bits, ZERO
        pairs = math.comb(used, 2) if tie else 1
        probability = Fraction(pairs * math.prod(widths.values()), 2 ** (bits * len(widths)))
        if probability > self._question.slack:  # so far it is given the other draws, which now vary
            hits = self._hits(widths, forced, used)
            alpha = self._question.false_alarm / _MAX_FINDINGS
            share = lower_bound(hits, _TRIALS, alpha)
            # Ties are pairwise independent, so Cauchy-Schwarz bounds the chance of at least one.
            overlap = probability * (pairs - 1) / pairs
            least = probability * share**2 / (share + overlap) if share else ZERO
            probability *= Fraction(max(hits, 1), _TRIALS) / (1 + overlap)
        choices = tuple(f"u{k} = {f'1 - 2^-{bits}' if u else '0.0'}" for k, u in forced.items())
        if tie:
            choices = (" = ".join(f"u{k}" for k in forced),)
            failure = replace(failure, detail=f"{failure.detail}; unequal draws may add to this")
        return Finding(replace(failure, observed=probability, choices=choices), least)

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

    def _hits(self, widths: dict[int, int], forced: Forced, used: int) -> int:
        """In how many trials there is trouble, when these draws are that near their extremes.

        A tie has one width. It is tried on any two draws: one is random, and one is near it.
        """
        generator = PrivateRandom(_SEEDS + _TRIALS)

        def nearby() -> Forced:
            steps = {k: int(generator.random() * n) for k, n in widths.items()}
            if len(widths) < len(forced):
                first, second = sorted(generator.sample(range(used), 2))
                u, (apart,) = generator.random(), (n - widths[k] // 2 for k, n in steps.items())
                return {first: u, second: (u + apart * self._step) % 1}
            return {k: abs(forced[k] - n * self._step) for k, n in steps.items()}

        scripts = [_script(_SEEDS + trial, nearby()) for trial in range(_TRIALS)]
        return sum(bool(self._forbids(played.outcome)) for played in self._player(scripts))
