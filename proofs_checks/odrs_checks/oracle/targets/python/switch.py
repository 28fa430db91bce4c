"""The switch that every intercepted function consults. There is one a process."""

from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from typing import Any

from odrs_checks.oracle.methods.follow.frames import with_place
from odrs_checks.oracle.methods.follow.lazy import as_fraction
from odrs_checks.oracle.methods.follow.sources import Source
from odrs_checks.oracle.methods.follow.tree import PrivateRandom


class Seed(int):
    """Entropy that we hand out. A generator seeded with it in the same `call` counts as fresh."""

    call = -1

    def __add__(self, other: Any) -> Any:
        """`seed + k` is as fresh as `seed`."""
        total = super().__add__(other)
        if type(other) is int and other >= 0:
            total = Seed(total)
            total.call = self.call
        return total

    __radd__ = __add__


class Switch:
    """With no `source`, the real generators answer."""

    def __init__(self) -> None:
        self.source: Source | None = None
        self.seeds: list[Hashable] = []  # those that the current call has seeded with
        self.met_floats = False
        self._call = 0
        self._unspent: set[int] = set()
        self._generator = PrivateRandom(2301_08680)
        self._streams: dict[int, tuple[object, Hashable]] = {}

    def fresh_seed(self) -> int:
        """Stands in for the system's entropy, so that runs repeat."""
        return self._generator.getrandbits(32)

    def new_seed(self) -> Seed:
        seed = Seed(self.fresh_seed())
        seed.call = self._call
        return seed

    def entropy(self, bits: int) -> Seed:
        """For numpy's unseeded bit generators. It must go to a generator that is followed."""
        seed = self.new_seed()
        self._unspent.add(seed)
        return seed

    def is_fresh(self, seed: object) -> bool:
        return isinstance(seed, Seed) and seed.call == self._call

    def escape(self, reason: str) -> None:
        if self.source is not None:
            self.source.abandon(with_place(reason))

    def begin(self, source: Source | None) -> None:
        self.source, self.seeds, self._unspent = source, [], set()
        self._call += 1

    def end(self) -> None:
        if self._unspent:
            self.escape("it takes entropy from a numpy bit generator or SeedSequence directly")
        self.source = None

    def seeded(self, seed: object, identity: Hashable) -> None:
        """A generator is seeded on purpose, so what it gives next is a function of the seed."""
        if not self.is_fresh(seed) or identity in self.seeds:
            self.escape(
                "it seeds a generator inside the call with a value that may repeat; "
                "take `rng`, or seed each generator once with its own `seed + k`"
            )
        elif isinstance(seed, Seed):
            self._unspent.discard(seed)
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
