"""Randomness as an argument: one algorithm is sampled by `Sampler` and enumerated by `outcomes`."""

import random
from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate
from numbers import Number
from typing import Protocol, TypeVar

from odrs.errors import InputError, TooLargeError, require_size
from odrs.numbers import ONE, brief, over_one_denominator, rational, whole_number

T = TypeVar("T")
State = TypeVar("State", bound=Hashable)
Result = TypeVar("Result", bound=Hashable)

MAX_BRANCHES = 2_000_000
MAX_DEPTH = 3_000


class Chance(Protocol):
    """The only source of randomness that an algorithm may use."""

    def coin(self, p: Fraction) -> bool:
        """Return True with probability `p`."""

    def pick(self, weights: Sequence[Fraction]) -> int:
        """Return an index, with probability proportional to its weight."""


def _exact(value: Fraction) -> Fraction:
    """Keep floats out of probabilities. Symbolic numbers pass through."""
    plain = type(value).__module__ in ("builtins", "fractions", "numpy")
    return rational(value, "probability") if plain or isinstance(value, str | Number) else value


def _checked_coin(p: Fraction) -> Fraction:
    p = _exact(p)
    top, bottom = p.as_integer_ratio() if type(p) is Fraction else (p, 1)  # integers compare faster
    if top < 0 or top > bottom:
        raise InputError(f"coin: the probability {brief(p)} is outside [0, 1]")
    return p


def _checked_weights(weights: Sequence[Fraction]) -> list[Fraction]:
    if isinstance(weights, Mapping | str | bytes):
        raise InputError("pick: expected a list of weights")
    exact = [_exact(weight) for weight in weights]
    signs = [weight.numerator if type(weight) is Fraction else weight for weight in exact]
    if any(sign < 0 for sign in signs) or not any(signs):
        raise InputError("pick: the weights must be non-negative, and not all zero")
    return exact


class Sampler:
    """A `Chance` that draws exactly, from random integers. One seed gives one sequence."""

    def __init__(self, seed: int | None = None) -> None:
        self._random = random.Random(None if seed is None else whole_number(seed, "seed"))

    def _below(self, bound: int) -> int:
        # Not `randrange`: its use of the bit stream may change between Python versions.
        bits = (bound - 1).bit_length()
        while (draw := self._random.getrandbits(bits)) >= bound:
            pass
        return draw

    def coin(self, p: Fraction) -> bool:
        p = _checked_coin(p)
        return self._below(p.denominator) < p.numerator

    def pick(self, weights: Sequence[Fraction]) -> int:
        ends = list(accumulate(over_one_denominator(_checked_weights(weights))[0]))
        return bisect_right(ends, self._below(ends[-1]))


def chance_from(seed: int | None, chance: Chance | None) -> Chance:
    """The randomness of a function that takes either a `seed` or a `chance`."""
    if chance is None:
        return Sampler(seed)
    if seed is not None:
        raise InputError("give a seed or a chance, not both")
    return chance


def _times(a: Fraction, b: Fraction) -> Fraction:
    return b if a is ONE else a * b


class _Replay:
    """A `Chance` that follows `path`, extends it by first options, and notes the other options."""

    def __init__(self, path: tuple[int, ...], probability: Fraction) -> None:
        self.path = list(path)
        self.depth = 0
        self.probability = probability
        self.others: list[tuple[tuple[int, ...], Fraction]] = []

    def _follow(self, options: Callable[[], list[Fraction]]) -> int:
        if self.depth == len(self.path):
            if self.depth == MAX_DEPTH:
                raise TooLargeError(
                    f"one run makes more than {MAX_DEPTH:,} random choices; "
                    "a loop that may go on for ever has no finite enumeration."
                )
            first, *rest = [(k, p) for k, p in enumerate(options()) if p]
            self.others += [((*self.path, k), _times(self.probability, p)) for k, p in rest[::-1]]
            self.path.append(first[0])
            if rest:
                self.probability = _times(self.probability, first[1])
        self.depth += 1
        return self.path[self.depth - 1]

    def coin(self, p: Fraction) -> bool:
        def options() -> list[Fraction]:
            heads = _checked_coin(p)
            return [heads, 1 - heads]

        return self._follow(options) == 0

    def pick(self, weights: Sequence[Fraction]) -> int:
        def options() -> list[Fraction]:
            exact = _checked_weights(weights)
            total = sum(exact[1:], exact[0])
            return exact if type(total) is Fraction and total == 1 else [w / total for w in exact]

        return self._follow(options)


def branches(run: Callable[[Chance], T]) -> Iterator[tuple[T, Fraction]]:
    """Yield the result and probability of each run of `run` that has positive probability.

    `run` is called once a branch, so it must depend on nothing but its `Chance`.
    """
    pending: list[tuple[tuple[int, ...], Fraction]] = [((), ONE)]
    while pending:
        replay = _Replay(*pending.pop())
        result = run(replay)
        if replay.depth < len(replay.path):
            raise InputError("the algorithm is not a function of its chance: a replay ended early")
        pending += replay.others
        yield result, replay.probability


def evolve(
    law: Mapping[State, Fraction],
    step: Callable[[State, Chance], Result],
    *,
    max_size: int = MAX_BRANCHES,
) -> dict[Result, Fraction]:
    """Push a law on states through one random `step`, merging equal results."""
    merged: dict[Result, Fraction] = {}
    seen = 0
    for state, mass in law.items():
        for result, p in branches(partial(step, state)):
            size, share = len(merged), _times(mass, p)
            earlier = merged.setdefault(result, share)  # a state of fractions is slow to hash
            if len(merged) == size:
                merged[result] = earlier + share
            seen += 1
            if seen > max_size:
                require_size(seen, max_size, what="the enumeration", unit="or more branches")
    return merged


def outcomes(
    run: Callable[[Chance], Result], *, max_size: int = MAX_BRANCHES
) -> dict[Result, Fraction]:
    """Return the exact law of `run(chance)`, as a dict from results to probabilities."""
    return evolve({None: ONE}, lambda _, chance: run(chance), max_size=max_size)
