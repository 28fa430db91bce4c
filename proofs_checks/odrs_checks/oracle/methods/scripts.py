"""A program whose uniforms we choose. That is all that probing needs of a target."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple, Protocol

from odrs_checks.oracle.methods.follow.tree import PrivateRandom
from odrs_checks.oracle.model import Outcome


class Script(NamedTuple):
    """The uniforms for one call: `head`, and after it those of a generator with this `seed`."""

    head: tuple[float, ...] = ()
    seed: int = 0

    def uniforms(self) -> Iterator[float]:
        """They never run out, so a rejection loop can end."""
        return chain(self.head, self._tail())

    def _tail(self) -> Iterator[float]:
        generator = PrivateRandom(self.seed)
        for _ in self.head:  # so that draw k does not depend on the length of the head
            generator.random()
        yield from iter(generator.random, None)


class Played(NamedTuple):
    """What a call gave, and how many uniforms it `used`."""

    outcome: Outcome
    used: int


class UnscriptedError(Exception):
    """The call's randomness cannot be scripted. The message says why, starting with "it"."""


class Player(Protocol):
    """Runs a target on one instance, once for each script."""

    @property
    def bits(self) -> int:
        """The generator's grain: a uniform is cut down to a multiple of 2^-bits."""

    def __call__(self, scripts: Sequence[Script]) -> list[Played]: ...
