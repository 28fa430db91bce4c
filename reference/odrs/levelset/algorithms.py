"""The three algorithms by name: rounding for real, and plain enumeration of the same steps."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, Literal, get_args

from odrs.chance import Chance, chance_from, evolve
from odrs.errors import InputError, quote
from odrs.law import Law, elements_of
from odrs.levelset import offline, online, threshold
from odrs.numbers import ONE, ZERO, Number, unit_interval

Algorithm = Literal["online", "offline", "threshold"]
_Step = Callable[[Any, Fraction, Chance], tuple[Any, bool]]


def checked(x: Iterable[Number], algorithm: str) -> list[Fraction]:
    """Read a level-set instance, and check the algorithm's name."""
    if algorithm not in get_args(Algorithm):
        raise InputError(f"algorithm: {quote(algorithm)} is not online, offline or threshold")
    if isinstance(x, str | dict | set) or not isinstance(x, Iterable):
        raise InputError(f"x: expected a list of numbers, found {quote(x)}")
    return [unit_interval(value, f"x[{t}]") for t, value in enumerate(x)]


def _streaming(algorithm: str) -> tuple[Any, _Step]:
    """An online algorithm's first state and its step."""
    if algorithm == "online":
        return online.State(), online.step
    if algorithm == "threshold":
        return threshold.State(), threshold.step
    raise InputError(f"algorithm: {quote(algorithm)} cannot round online; use online or threshold")


class LevelSetRounder:
    """Rounds a stream of numbers, one at a time, in constant state.

    >>> rounder = LevelSetRounder(seed=1)
    >>> sum(rounder.feed("1/2") for _ in range(10))
    5
    """

    def __init__(
        self,
        algorithm: Literal["online", "threshold"] = "online",
        *,
        seed: int | None = None,
        chance: Chance | None = None,
    ) -> None:
        self._state, self._step = _streaming(algorithm)
        self._chance = chance_from(seed, chance)
        self._arrivals = 0

    def feed(self, x: Number) -> bool:
        """Decide whether to take the next element. A refused `x` changes nothing."""
        value = unit_interval(x, f"x[{self._arrivals}]")
        self._state, take = self._step(self._state, value, self._chance)
        self._arrivals += 1
        return take


def round_level_set(
    x: Iterable[Number],
    algorithm: Algorithm = "online",
    *,
    seed: int | None = None,
    chance: Chance | None = None,
) -> tuple[int, ...]:
    """Round a whole vector, and return the elements taken."""
    values = checked(x, algorithm)
    if algorithm == "offline":
        return offline.run(values, chance_from(seed, chance))
    rounder = LevelSetRounder(algorithm, seed=seed, chance=chance)
    return tuple(t for t, value in enumerate(values) if rounder.feed(value))


def enumerate_masks(x: Sequence[Fraction], algorithm: Algorithm) -> dict[int, Fraction]:
    """The law by bit mask, from the steps alone. `x` is not checked, so it may be symbolic."""
    if algorithm == "offline":
        vectors = {offline.State(): ONE}
        for t, value in enumerate(x):
            vectors = evolve(vectors, partial(_advance_offline, t, value))
        return evolve(vectors, lambda state, chance: offline.finish(state, len(x), chance))
    start, step = _streaming(algorithm)
    states = {(start, 0): ONE}
    for t, value in enumerate(x):
        states = evolve(states, partial(_advance_streaming, step, t, value))
    masks: dict[int, Fraction] = {}
    for (_, mask), p in states.items():
        masks[mask] = masks.get(mask, ZERO) + p
    return masks


def _advance_offline(t: int, x: Fraction, state: offline.State, chance: Chance) -> offline.State:
    return offline.advance(state, t, x, chance)


def _advance_streaming(
    step: _Step, t: int, x: Fraction, state: tuple[Any, int], chance: Chance
) -> tuple[Any, int]:
    after, take = step(state[0], x, chance)
    return after, state[1] | take << t


def enumerate_law(x: Sequence[Fraction], algorithm: Algorithm) -> Law:
    """The law by plain enumeration: what the fast paths are tested against."""
    return Law(len(x), {elements_of(m): p for m, p in enumerate_masks(x, algorithm).items()})
