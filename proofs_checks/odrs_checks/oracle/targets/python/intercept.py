"""Route `random` and `numpy.random` through the switch, and watch the other sources of entropy.

The patches are never undone: this runs only in a child process.
"""

import _random
import ctypes
import gc
import os
import random
import sys
import time
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from types import BuiltinFunctionType, CellType, FunctionType, MethodType
from typing import Any

import numpy as np

from odrs_checks.oracle.methods.follow.lazy import Uniform
from odrs_checks.oracle.methods.follow.sources import Source
from odrs_checks.oracle.targets.python import numpy_random
from odrs_checks.oracle.targets.python.switch import SWITCH

_CLOCKS = ("time", "perf_counter", "monotonic", "process_time", "thread_time", "clock_gettime")
_ENTROPY = {
    time: [*_CLOCKS, *(f"{clock}_ns" for clock in _CLOCKS)],
    os: ["urandom", "getrandom", "getpid", "times"],
}
_OUTSIDE = ("subprocess.", "os.fork", "os.system", "os.posix_spawn", "socket.", "ctypes.")


def _source(generator: random.Random) -> Source | None:
    return SWITCH.drawing(generator, partial(_random.Random.getstate, generator))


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
            SWITCH.seeded(a, repr(a))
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


def _watched(function: Callable[..., Any], reason: str) -> Callable[..., Any]:
    kept = (function,)  # a tuple, which `rebind` leaves alone

    def watched(*arguments: Any, **options: Any) -> Any:
        if SWITCH.source and sys._getframe(1).f_globals.get("__name__") != "logging":
            SWITCH.escape(reason)
        return kept[0](*arguments, **options)

    return watched


def rebind(pairs: Sequence[tuple[Any, Any]]) -> None:
    """Replace each old object by its new one in globals, attributes, closures and defaults."""
    new = {id(old): replacement for old, replacement in pairs}
    tuples = []
    for holder in gc.get_referrers(*(old for old, _ in pairs)):
        if isinstance(holder, tuple):
            tuples.append(holder)
        elif isinstance(holder, CellType):
            holder.cell_contents = new[id(holder.cell_contents)]
        elif type(holder) is list:
            holder[:] = [new.get(id(item), item) for item in holder]
        elif not isinstance(holder, MethodType | BuiltinFunctionType | type):
            table = holder if isinstance(holder, dict) else getattr(holder, "__dict__", {})
            table.update({key: new[id(v)] for key, v in table.items() if id(v) in new})
    for function in gc.get_referrers(*tuples):
        if isinstance(function, FunctionType) and function.__defaults__:
            function.__defaults__ = tuple(new.get(id(v), v) for v in function.__defaults__)
    sys._clear_type_cache()


class Interception:
    """Installs the patches, and keeps the real generators in sight in case one was missed."""

    def __init__(self) -> None:
        random.seed(0)
        np.random.seed(0)
        self.opened_entropy = False
        libc = ctypes.CDLL(None)
        self._libc_calls = [getattr(libc, name) for name in ("rand", "random", "lrand48")]
        self._libc_seeds = [getattr(libc, name) for name in ("srand", "srandom", "srand48")]

    def install(self, exact: bool) -> None:
        _patch_random_class()
        if exact:
            _patch_fraction()
        everything = gc.get_objects()
        self._standard = tuple(v for v in everything if type(v) is random.Random)
        self._numpy = tuple(v for v in everything if numpy_random.is_real(v))
        twins = {id(real): numpy_random.twin(real) for real in self._numpy}
        pairs = [(real, twins[id(real)]) for real in self._numpy]
        owners = twins | {id(generator): generator for generator in self._standard}
        pairs += [
            (method, getattr(owners[id(method.__self__)], method.__name__))
            for method in everything
            if type(method) in (MethodType, BuiltinFunctionType)
            and id(method.__self__) in owners
            and hasattr(method.__self__, method.__name__)
        ]
        del everything
        legacy = twins[id(np.random.mtrand._rand)]
        pairs += [(np.random.seed, legacy.seed), (np.random.default_rng, numpy_random.default_rng)]
        pairs += [(np.random.Generator, numpy_random.Generator)]
        pairs += [(np.random.RandomState, numpy_random.RandomState)]
        for module, names in _ENTROPY.items():
            for name in filter(partial(hasattr, module), names):
                through = ", as secrets and SystemRandom do" * (name == "urandom")
                reason = f"it calls {module.__name__}.{name}{through}"
                # Like a built-in, a partial does not bind when it is an attribute of a class.
                pairs.append((old := getattr(module, name), partial(_watched(old, reason))))
        rebind(pairs)
        vars(np.random.bit_generator)["randbits"] = SWITCH.entropy
        sys.addaudithook(self._audit)

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            path, reads = str(arguments[0]), arguments[2] & os.O_ACCMODE != os.O_WRONLY
            self.opened_entropy |= path in ("/dev/urandom", "/dev/random")
            if reads and not path.endswith((".py", ".pyc")):
                SWITCH.escape(f"it reads the file {path}")
        elif SWITCH.source and event.startswith(_OUTSIDE):
            SWITCH.escape(f"it reaches outside Python ({event})")

    def _libc_stream(self) -> list[int]:
        """The C library's next numbers. Its generators then start again."""
        numbers = [call() for call in self._libc_calls]
        for seed in self._libc_seeds:
            seed(ctypes.c_long(1))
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
        if helper := sys.modules.get("numba._helperlib"):
            states["numba's generator, in compiled code"] = repr(
                [helper.rnd_get_state(pointer) for pointer in _numba_pointers(helper)]
            )
        return states

    def settle(self) -> None:
        """Start the compiled generators from a fixed seed."""
        self._libc_stream()
        if helper := sys.modules.get("numba._helperlib"):
            for pointer in _numba_pointers(helper):
                helper.rnd_seed(pointer, SWITCH.fresh_seed())


def _numba_pointers(helper: Any) -> list[int]:
    return [helper.rnd_get_py_state_ptr(), helper.rnd_get_np_state_ptr()]
