"""Route `random` and `numpy.random` through the switch, and watch the other sources of entropy.

The patches are never undone: this runs only in a child process.
"""

import _random
import ctypes
import os
import random
import secrets
import sys
import time
from collections import Counter
from collections.abc import Callable, Hashable
from fractions import Fraction
from functools import partial
from itertools import pairwise
from types import BuiltinFunctionType, FunctionType, MethodType
from typing import Any

import numpy as np

from odrs_checks.oracle.methods.follow.frames import is_library
from odrs_checks.oracle.methods.follow.lazy import Uniform
from odrs_checks.oracle.methods.follow.sources import Source, UniformSource
from odrs_checks.oracle.methods.follow.tree import PrivateRandom
from odrs_checks.oracle.targets.python import numpy_random
from odrs_checks.oracle.targets.python.origins import origin_of
from odrs_checks.oracle.targets.python.reach import CLOCK, FILES
from odrs_checks.oracle.targets.python.rebinding import objects_of, rebind
from odrs_checks.oracle.targets.python.streams import numba_streams
from odrs_checks.oracle.targets.python.switch import SWITCH

_HOMES = (random, secrets, np.random, np.random.mtrand, os, time)
_CLOCKS = ("time", "perf_counter", "monotonic", "process_time", "thread_time", "clock_gettime")
_OUTSIDE = ("subprocess.", "os.fork", "os.system", "os.posix_spawn", "socket.")
_LIBC_DRAWS, _LIBC_SEEDS = ("rand", "random", "lrand48"), ("srand", "srandom", "srand48")


def _source(generator: random.Random) -> Source | None:
    return SWITCH.drawing(generator)


def _patch_random_class() -> None:
    """Methods are looked up on the class, so this covers instances that already exist."""
    cls: Any = random.Random
    real = {name: getattr(cls, name) for name in ("seed", "choices", "getstate", "setstate")}
    randbelow = cls._randbelow

    def uniform(self: random.Random) -> Any:
        source = _source(self)
        return source.uniform() if source else _random.Random.random(self)

    def getrandbits(self: random.Random, k: int) -> Any:
        source = _source(self)
        return source.integer(1 << k) if source else _random.Random.getrandbits(self, k)

    def below(self: random.Random, n: int) -> Any:
        source = _source(self)
        return source.integer(int(n)) if source else randbelow(self, n)

    def seed(self: random.Random, a: Any = None, version: int = 2) -> None:
        if a is not None:
            SWITCH.seeded(a, repr(abs(a) if isinstance(a, int) else a))
        SWITCH.reseeded(self)
        if SWITCH.source and hasattr(self, "gauss_next"):
            return  # the real state is watched, and no draw will come from it
        real["seed"](self, SWITCH.fresh_seed() if a is None else a, version)

    def choices(
        self: Any, population: Any, weights: Any = None, *, cum_weights: Any = None, k: int = 1
    ) -> Any:
        """The real method turns exact weights into floats; for floats it is followed as it is."""
        weights = None if weights is None else list(weights)
        given = cum_weights if weights is None else weights
        source = _source(self) if type(self).random is uniform else None
        plain = source is None or given is None or any(isinstance(w, float) for w in given)
        result = real["choices"](self, population, weights, cum_weights=cum_weights, k=k * plain)
        if source is None or plain:
            return result
        exact = SWITCH.weights(given)
        exact = [b - a for a, b in pairwise([Fraction(0), *exact])] if weights is None else exact
        if min(exact) < 0:
            return real["choices"](self, population, weights, cum_weights=cum_weights, k=k)
        return [population[source.pick(exact)] for _ in range(k)]

    cls.random, cls.getrandbits, cls._randbelow = uniform, getrandbits, below
    cls.seed, cls.choices = seed, choices
    for name in ("getstate", "setstate"):
        setattr(cls, name, _watched(real[name], "it saves or restores a generator's state"))


def _patch_fraction() -> None:
    """Let `Fraction(random.random())` be the draw itself."""
    new: Any = Fraction.__new__

    def construct(cls: Any, numerator: Any = 0, denominator: Any = None, **options: Any) -> Any:
        if type(numerator) is Uniform and denominator is None:
            return numerator
        return new(cls, numerator, denominator, **options)

    Fraction.__new__ = staticmethod(construct)  # type: ignore[method-assign]


def _patch_system_random() -> None:
    """`secrets` draws from one of these. They have no state, so all are alike."""
    cls: Any = random.SystemRandom

    def patch(name: str, draw: Callable[..., Any]) -> None:
        real = getattr(cls, name)

        def method(self: Any, *arguments: Any) -> Any:
            return draw(SWITCH.source, *arguments) if SWITCH.source else real(self, *arguments)

        method.__name__ = name
        setattr(cls, name, method)

    patch("random", lambda source: source.uniform())
    patch("getrandbits", lambda source, k: source.integer(1 << k))
    patch("_randbelow", lambda source, n: source.integer(int(n)))


def _watched(function: Callable[..., Any], reason: str) -> Callable[..., Any]:
    def watched(*arguments: Any, **options: Any) -> Any:
        SWITCH.escape(reason)
        return function(*arguments, **options)

    return watched


def _system_bytes(real: tuple[Callable[..., bytes]], size: int, *flags: Any) -> bytes:
    """`real` comes in a tuple, which `rebind` leaves alone."""
    if isinstance(source := SWITCH.source, UniformSource):
        return source.below(256**size).to_bytes(size)
    SWITCH.escape("it takes bytes from os.urandom")
    return real[0](size, *flags)


def _clock(real: tuple[Callable[..., Any]], *arguments: Any) -> Any:
    now = real[0](*arguments)
    if SWITCH.source is None or is_library(str(sys._getframe(1).f_globals.get("__name__"))):
        return now
    SWITCH.trust(CLOCK)
    return now + (SWITCH.clock_shift if isinstance(now, int) else SWITCH.clock_shift / 1e9)


class Interception:
    """Installs the patches, and keeps the real generators in sight in case one was missed."""

    def __init__(self) -> None:
        self.opened_entropy = False
        libc = ctypes.CDLL(None)
        self._libc_calls = [getattr(libc, name) for name in _LIBC_DRAWS]
        self._libc_seeds = [getattr(libc, name) for name in _LIBC_SEEDS]
        self._libc_seed = SWITCH.fresh_seed()
        self._seeded: set[int] = set()
        self._standard: tuple[Any, ...] = ()
        self._numpy: tuple[Any, ...] = ()
        self._older: tuple[Any, ...] = ()

    def install(self, exact: bool) -> None:
        _patch_random_class()
        _patch_system_random()
        if exact:
            _patch_fraction()
        standard, system, numpy, methods, functions = objects_of(
            _HOMES,
            [random.Random],
            [random.SystemRandom],
            [np.random.Generator, np.random.RandomState],
            [MethodType, BuiltinFunctionType],
            [FunctionType],
        )
        self._standard = tuple(standard)
        self._numpy = tuple(filter(numpy_random.is_real, numpy))
        origins: Counter[int | None] = Counter(map(origin_of, (*self._standard, *self._numpy)))
        origins.update(stream.origin for stream in numba_streams())
        for usual in (random._inst, np.random.mtrand._rand):
            if origins[origin_of(usual)] == 1:  # so that runs repeat, unless that hides a fault
                usual.seed(SWITCH.fresh_seed())
        twins = {id(real): numpy_random.twin(real) for real in self._numpy}
        self._older = (*self._standard, *twins.values())
        pairs = [(real, twins[id(real)]) for real in self._numpy]
        owners = twins | {id(v): v for v in (*standard, *system)}
        pairs += [
            (method, getattr(owners[id(method.__self__)], method.__name__))
            for method in methods
            if id(method.__self__) in owners and hasattr(method.__self__, method.__name__)
        ]
        del methods, numpy  # `rebind` counts the references to them
        legacy = twins[id(np.random.mtrand._rand)]
        pairs += [(np.random.seed, legacy.seed), (np.random.default_rng, numpy_random.default_rng)]
        pairs += [(np.random.Generator, numpy_random.Generator)]
        pairs += [(np.random.RandomState, numpy_random.RandomState)]
        clocks = [getattr(time, name + unit, None) for name in _CLOCKS for unit in ("", "_ns")]
        # Like a built-in, a partial does not bind when it is an attribute of a class.
        pairs += [(clock, partial(_clock, (clock,))) for clock in filter(None, clocks)]
        devices = filter(None, (os.urandom, getattr(os, "getrandom", None)))
        pairs += [(device, partial(_system_bytes, (device,))) for device in devices]
        rebind(pairs, _HOMES, functions)
        vars(np.random.bit_generator)["randbits"] = SWITCH.entropy
        self._watch_the_outside()

    def _watch_the_outside(self) -> None:
        # Each `id(...)` calls the hook, and Python calls a plain function faster than a method.
        def audit(event: str, arguments: tuple[Any, ...]) -> None:
            if event == "open":
                path, reads = str(arguments[0]), arguments[2] & os.O_ACCMODE != os.O_WRONLY
                self.opened_entropy |= path in ("/dev/urandom", "/dev/random")
                if SWITCH.source and reads and not path.endswith((".py", ".pyc")):
                    SWITCH.trust(FILES)
            elif event != "builtins.id" and SWITCH.source and event.startswith(_OUTSIDE):
                SWITCH.trust(f"what it reaches outside Python ({event}) is not random")

        sys.addaudithook(audit)

    def _libc_stream(self) -> list[int]:
        """The C library's next numbers. Its generators then start again."""
        numbers = [call() for call in self._libc_calls]
        for seed in self._libc_seeds:
            seed(ctypes.c_long(self._libc_seed))
        return numbers

    def real_states(self) -> dict[str, Hashable]:
        """The states of the generators that are not followed, each by what a change would mean."""
        states: dict[str, Hashable] = {
            "a `random` generator by a way that is not followed": tuple(
                hash(_random.Random.getstate(generator)) for generator in self._standard
            ),
            "a numpy generator by a way that is not followed": tuple(
                map(numpy_random.state_of, self._numpy)
            ),
            "the C library's generator": tuple(self._libc_stream()),
        }
        if streams := numba_streams():
            states["numba's generator, in jitted code"] = repr([each.read() for each in streams])
        return states

    def note_origins(self) -> None:
        """After the import. What is older is frozen, and so hidden from the collector."""
        (newer,) = objects_of((), [random.Random, numpy_random.Generator, numpy_random.RandomState])
        SWITCH.note_origins([*self._older, *newer] if self._older else [])

    def settle(self) -> None:
        """Start compiled generators from a seed of ours, unless they share theirs with another."""
        self._libc_seed = SWITCH.fresh_seed()
        self._libc_stream()
        shared = {origin for _, origin in SWITCH.origins.values()}
        for stream in numba_streams() if self._older else ():
            if id(stream) not in self._seeded and stream.origin not in shared:
                self._seeded.add(id(stream))
                *words, index = PrivateRandom(SWITCH.fresh_seed()).getstate()[1]
                stream.write((index, words))
