"""The switch that every intercepted function consults. There is one a process."""

from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from typing import Any

from odrs_checks.oracle.python.frames import with_place
from odrs_checks.oracle.python.lazy import as_fraction
from odrs_checks.oracle.python.sources import Source
from odrs_checks.oracle.tree import PrivateRandom


class Seed(int):
    """What we pass as a `seed` parameter: a generator seeded with it counts as fresh."""


class Switch:
    """With no `source`, the real generators answer."""

    def __init__(self) -> None:
        self.source: Source | None = None
        self.seeds: list[Hashable] = []  # those that the current call has seeded with
        self.met_floats = False
        self._generator = PrivateRandom(2301_08680)
        self._streams: dict[int, tuple[object, Hashable]] = {}

    def fresh_seed(self) -> int:
        """Stands in for the system's entropy, so that runs repeat."""
        return self._generator.getrandbits(32)

    def escape(self, reason: str) -> None:
        if self.source is not None:
            self.source.abandon(with_place(reason))

    def begin(self, source: Source | None) -> None:
        self.source, self.seeds = source, []

    def seeded(self, seed: object, identity: Hashable) -> None:
        """A generator is seeded on purpose, so what it gives next is a function of the seed."""
        if not isinstance(seed, Seed) or identity in self.seeds:
            self.escape("it seeds a generator inside the call")
        self.seeds.append(identity)

    def drawing(self, generator: object, state: Callable[[], Hashable]) -> Source | None:
        """The source for a draw. Two generators in one state would not be independent."""
        if self.source is not None and id(generator) not in self._streams:
            mine = state()
            if any(mine == theirs for _, theirs in self._streams.values()):
                self.escape("it draws from two generators that have the same seed")
            else:
                self._streams[id(generator)] = generator, mine
                if len(self._streams) > 16:
                    del self._streams[next(iter(self._streams))]
        return self.source

    def weights(self, values: Iterable[Any]) -> list[Fraction]:
        """Exact weights. Anything else becomes a float, which a lazy draw reports."""
        weights = []
        for value in values:
            self.met_floats |= isinstance(value, float)
            weights.append(as_fraction(value) or Fraction(float(value)))
        return weights


SWITCH = Switch()
