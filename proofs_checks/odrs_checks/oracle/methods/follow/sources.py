"""What stands behind the intercepted generators: lazy draws, their replay, or given uniforms."""

import random
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, Protocol

from odrs.numbers import ZERO
from odrs_checks.oracle.methods.follow.draws import Draw, Margins, Run, corner, points, share_within
from odrs_checks.oracle.methods.follow.lazy import MAX_OPTIONS, Integer, Uniform, as_fraction
from odrs_checks.oracle.methods.follow.tree import PrivateRandom, Walk, normalised

ULP = 2.0**-53
_EAGER = 16
_FINE, _SEED_RANGE = 2**32, 10**9
_MAX_DRAWS = 200_000
_NO_MARGINS = Margins()


class Source(Protocol):
    def uniform(self) -> Any:
        """A number in [0, 1)."""

    def below(self, n: int) -> int:
        """An integer from 0 to n - 1."""

    def integer(self, n: int) -> Any:
        """The same, where the caller may only compare it."""

    def pick(self, weights: Sequence[Fraction]) -> int:
        """An index, in proportion to the weights."""

    def abandon(self, reason: str) -> None:
        """Hear that the call has done something that cannot be followed."""


class LazySource:
    """Follows one branch of the choice tree, and records its draws for a concrete replay."""

    def __init__(self, walk: Walk, exact: bool, on_stale: Callable[[str], None]) -> None:
        self.run = Run(walk, exact, on_stale)
        self.draws: list[Draw] = []
        self._record: list[tuple[Any, Draw | int]] = []

    def _draw(self, kind: object) -> Draw:
        if len(self.draws) >= _MAX_DRAWS:
            self.run.escape(f"it makes over {_MAX_DRAWS:,} draws in one call")
        draw = Draw(self.run, len(self.draws))
        self.draws.append(draw)
        self._record.append((kind, draw))
        return draw

    def uniform(self) -> Uniform:
        return Uniform(self._draw(None))

    def below(self, n: int) -> int:
        if n > MAX_OPTIONS:
            self.run.escape(f"it uses a random integer with over {MAX_OPTIONS:,} values")
        k = self.run.choose(("integer", n), lambda: [Fraction(1, n)] * n)
        self._record.append((n, k))
        return k

    def integer(self, n: int) -> Any:
        if n <= (2 if self.run.exact else _EAGER):
            return self.below(n)
        return Integer(Uniform(self._draw(n), ZERO, Fraction(n)))

    def pick(self, weights: Sequence[Fraction]) -> int:
        kind = tuple(weights)
        k = self.run.choose(("pick", kind), lambda: normalised(kind))
        self._record.append((kind, k))
        return k

    def abandon(self, reason: str) -> None:
        self.run.walk.abandon(reason)

    def script(self, generator: random.Random, margins: Margins = _NO_MARGINS) -> "ScriptedSource":
        """Ordinary floats and integers, chosen at random, that should lead down the same branch."""
        least = 1e-4 if float(self.run.walk.mass) > 1e-8 else 0.2
        return self._scripted(points(self.draws, generator, least, margins))

    def near_ends(self, margin: float, upper: bool) -> "ScriptedSource":
        """The same, with each draw just inside the lower or the upper end of its interval."""
        return self._scripted(corner(self.draws, margin, upper))

    def share_within(self, margin: float) -> float:
        return share_within(self.draws, margin)

    def with_draw(self, u: float) -> "ScriptedSource":
        """The branch's choices, with `u` for its only draw."""
        return self._scripted({0: u})

    def _scripted(self, values: Mapping[int, float]) -> "ScriptedSource":
        def value(kind: Any, entry: Draw | int) -> float:
            if isinstance(entry, int):
                return entry
            u = min(values[entry.index], 1 - ULP)
            return u if kind is None else int(Fraction(u) * kind)

        return ScriptedSource([(kind, value(kind, entry)) for kind, entry in self._record])


class UniformSource:
    """Makes each draw, of whatever kind, from the next of the given uniforms."""

    def __init__(self, uniforms: Iterator[float]) -> None:
        self._uniforms = uniforms
        self._large: list[int] = []
        self.used = 0
        self.escape = ""

    def uniform(self) -> float:
        self.used += 1
        return next(self._uniforms)

    def below(self, n: int) -> int:
        if n <= _FINE:
            k = int(self.uniform() * n) if n > 1 else 0
        else:  # one uniform has too few bits, so the last ones are noise
            whole, more = int(self.uniform() / ULP), n.bit_length()
            k = (whole << more | PrivateRandom(whole).getrandbits(more)) * n >> 53 + more
        if n >= _SEED_RANGE:
            self._large.append(k)
        return k

    integer = below

    def pick(self, weights: Sequence[Fraction]) -> int:
        total = sum(weights)
        ends = [float(end / total) for end in accumulate(weights)]
        return bisect_right(ends, self.uniform())

    def abandon(self, reason: str) -> None:
        self.escape = self.escape or reason

    def times_given(self, seed: object) -> int:
        """How many of the large integers that this call has drawn are equal to a seed."""
        number = int.from_bytes(seed) if isinstance(seed, bytes) else as_fraction(seed)
        return sum(number == k for k in self._large)


class ScriptedSource:
    """Hands out given values. A call that asks for anything else has strayed."""

    def __init__(self, script: list[tuple[Any, float]]) -> None:
        self._script = script[::-1]
        self._spare: UniformSource | None = None
        self.escape = ""

    def _next(self, kind: object, otherwise: Callable[[UniformSource], Any]) -> Any:
        if self._spare is None and self._script and self._script[-1][0] == kind:
            return self._script.pop()[1]
        self._spare = self._spare or UniformSource(iter(PrivateRandom(0).random, None))
        return otherwise(self._spare)

    def uniform(self) -> Any:
        return self._next(None, UniformSource.uniform)

    def below(self, n: int) -> int:
        return int(self._next(n, lambda spare: spare.below(n)))

    integer = below

    def pick(self, weights: Sequence[Fraction]) -> int:
        return int(self._next(tuple(weights), lambda spare: spare.pick(weights)))

    def abandon(self, reason: str) -> None:
        self.escape = self.escape or reason

    @property
    def strayed(self) -> bool:
        return bool(self._script or self._spare)
