"""What the trials share. A trial holds the code that users run to a plain model of the paper.

Where a run has too many branches to follow, the two are run on the same coins. They must then ask
for exactly the same probabilities, and give the same answer.
"""

import random
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from types import SimpleNamespace
from typing import Any, TypeVar
from unittest.mock import patch

from odrs import Chance, Sampler
from odrs.numbers import ZERO
from odrs_checks.verdict import Verdict, Witness, for_all

Case = TypeVar("Case")
Key = TypeVar("Key")


class Recorder:
    """A `Chance` that passes each question on to `source`, and notes those that are in doubt."""

    def __init__(self, source: Chance) -> None:
        self.source = source
        self.asked: list[tuple[Fraction, ...]] = []

    def coin(self, p: Fraction) -> bool:
        if 0 < p < 1:
            self.asked.append((p, 1 - p))
        return self.source.coin(p)

    def pick(self, weights: Sequence[Fraction]) -> int:
        if len(possible := [w for w in weights if w]) > 1:
            total = sum(possible)
            self.asked.append(tuple(w / total for w in possible))
        return self.source.pick(weights)


def differs(**pairs: tuple[object, object]) -> Witness | None:
    """The first pair whose `found` is not its `expected`. In lists, only the first difference."""
    for name, (found, expected) in pairs.items():
        if found != expected:
            if isinstance(found, list) and isinstance(expected, list):
                for at, (a, b) in enumerate(zip(found, expected, strict=False)):
                    if a != b:
                        return {"what": name, "at": at, "found": a, "expected": b}
            return {"what": name, "found": found, "expected": expected}
    return None


class _SeededError(Exception):
    """Stops a run as soon as it has made its generator."""


def _default_seed(shipped: Callable[..., Any]) -> object:
    """What `shipped()` seeds its generator with. None leaves that to the operating system."""
    this = threading.current_thread()

    def generator(seed: Any = None) -> random.Random:
        if threading.current_thread() is this:
            raise _SeededError(seed)
        return random.Random(seed)

    try:
        with patch("odrs.chance.random", SimpleNamespace(Random=generator)):
            shipped()
    except _SeededError as stop:
        return stop.args[0]
    return "no generator was made"


def strays(
    shipped: Callable[..., Any], model: Callable[[Chance], Any], seeds: int = 2
) -> Witness | None:
    """Where `shipped(chance=...)` leaves `model(chance)`, or `shipped(seed=...)` leaves both.

    With neither argument, its coins must be fresh ones.
    """
    for seed in range(seeds):
        ours, theirs = Recorder(Sampler(seed)), Recorder(Sampler(seed))
        found, expected = shipped(chance=ours), model(theirs)
        if witness := differs(odds=(ours.asked, theirs.asked), answer=(found, expected)):
            return {"seed": seed, **witness}
    return differs(
        seeded_answer=(shipped(seed=seed), found), default_seed=(_default_seed(shipped), None)
    )


def on_each(
    cases: Mapping[str, Case], violation: Callable[[Case], Witness | None], scope: str
) -> Verdict:
    """`for_all` on cases that are too large to print, so that a witness gives a name."""
    return for_all(cases, lambda name: (w := violation(cases[name])) and {"case": name, **w}, scope)


def merged(terms: Iterable[tuple[Key, Fraction]]) -> dict[Key, Fraction]:
    """Add up the probabilities of equal outcomes, and drop those that are 0."""
    totals: dict[Key, Fraction] = {}
    for key, p in terms:
        if p:
            totals[key] = totals.get(key, ZERO) + p
    return totals


def dice(seed: int) -> Callable[[int], int]:
    """Fixed pseudo-random numbers below a bound, the same in every Python."""
    draw = random.Random(seed).random
    return lambda bound: int(draw() * bound)
