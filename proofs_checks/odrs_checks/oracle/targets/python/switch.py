"""The switch that every intercepted function consults. There is one a process."""

from collections import Counter
from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Any

from odrs_checks.oracle.methods.follow.frames import with_place
from odrs_checks.oracle.methods.follow.lazy import as_fraction
from odrs_checks.oracle.methods.follow.sources import Source, UniformSource
from odrs_checks.oracle.methods.follow.tree import PrivateRandom
from odrs_checks.oracle.targets.python.origins import SAME_SEED, origin_of

_WIDE = 2**27  # seeds that never reach this size take too few values to be fresh
_NEAR = 2**16  # `seed + k` is as fresh as `seed`


class Switch:
    """With no `source`, the real generators answer.

    `trusted` lists what the target touches that could change a result, and was not seen to.
    """

    def __init__(self) -> None:
        self.source: Source | None = None
        self.seeds: list[Hashable] = []  # those that the current call has seeded with
        self.trusted: dict[str, None] = {}
        self.met_floats = self._drawn_seed = False
        self.clock_shift = 0
        self._unspent: set[int] = set()
        self._generator = PrivateRandom(2301_08680)
        self._given: list[int] = []
        self.origins: dict[int, tuple[object, int]] = {}
        self.drawn_from: dict[int, tuple[object, int]] = {}  # in this call
        self.forget_seeds()

    def forget_seeds(self) -> None:
        self._earlier_seeds: Counter[Hashable] = Counter()
        self._repeats, self._wide = 0, False

    def fresh_seed(self) -> int:
        """Stands in for the system's entropy, so that runs repeat. It is a C int, with room."""
        return 2 * _WIDE + int(self._generator.random() * (2**31 - 4 * _WIDE))

    def new_seed(self) -> int:
        """A seed for the target, which is fresh in this call."""
        self._given.append(seed := self.fresh_seed())
        return seed

    def entropy(self, bits: int) -> int:
        """For numpy's unseeded bit generators. It must go to a generator that is followed."""
        self._unspent.add(seed := self.new_seed())
        return seed

    def escape(self, reason: str) -> None:
        if self.source is not None:
            self.source.abandon(with_place(reason))

    def trust(self, *assumptions: str) -> None:
        self.trusted |= dict.fromkeys(assumptions)

    def begin(self, source: Source | None) -> None:
        """The target's clock jumps between calls, so that a result that depends on it varies."""
        self.source, self.seeds, self._unspent = source, [], set()
        self._given, self.drawn_from, self._drawn_seed = [], {}, False
        self.clock_shift += self._generator.getrandbits(38)  # nanoseconds

    def end(self) -> None:
        if self._unspent:
            self.escape("it takes entropy from a numpy bit generator or SeedSequence directly")
        self.source = None

    def seeded(self, seed: object, identity: Hashable, derived: bool = False) -> None:
        """A generator is seeded. An ideal one is independent of all else if the seed is new."""
        self._wide |= derived  # a spawned seed differs from its parent's other children
        drawn = self.source.times_given(seed) if isinstance(self.source, UniformSource) else 0
        if self.seeds.count(identity) < drawn:
            self._drawn_seed = True  # which repeats only because the script does
        elif identity in self.seeds:
            self.escape(
                "it seeds two generators with one value in the same call, so they give the same "
                "numbers; make one generator, and pass it on"
            )
        elif self.source is not None and not self._is_new(seed, identity):
            self.escape(
                "it seeds a generator inside the call with a value that may repeat; "
                "take `rng`, or seed each generator once with its own `seed + k`"
            )
        if isinstance(seed, int):
            self._unspent.discard(seed)
        self.seeds.append(identity)

    def _is_new(self, seed: object, identity: Hashable) -> bool:
        """A seed that we gave out is. Another must be large, and repeat only by chance."""
        number = as_fraction(seed)
        if number is not None and any(0 <= number - given < _NEAR for given in self._given):
            return True
        earlier = self._earlier_seeds
        self._repeats += earlier[identity] * (len(earlier) if earlier[identity] > 1 else 1)
        earlier[identity] += 1
        self._wide |= number is None or abs(number) >= _WIDE
        return self._wide and self._repeats <= len(earlier) ** 2 / 2**23

    def note_origins(self, generators: Iterable[Any]) -> None:
        """Remember generators as they are now, before our calls move some and not others."""
        self.origins |= {
            id(generator): (generator, origin_of(generator)) for generator in generators
        }

    def reseeded(self, generator: object) -> None:
        """From now on the generator has nothing in common with those of its first seed."""
        if id(generator) in self.origins:
            self.origins[id(generator)] = generator, id(generator)

    def drawing(self, generator: object) -> Source | None:
        """The source for a draw. Two generators in one state would not be independent."""
        key = id(generator)
        if self.source is not None and key not in self.drawn_from and not self._drawn_seed:
            entry = self.origins.get(key) or (generator, origin_of(generator))
            if any(entry[1] == theirs for _, theirs in self.drawn_from.values()):
                self.escape(SAME_SEED)
            self.drawn_from[key] = entry
        return self.source

    def weights(self, values: Iterable[Any]) -> list[Fraction]:
        """Exact weights. Anything else becomes a float, which a lazy draw reports."""
        weights = []
        for value in values:
            self.met_floats |= isinstance(value, float)
            weights.append(as_fraction(value) or Fraction(float(value)))
        return weights


SWITCH = Switch()
