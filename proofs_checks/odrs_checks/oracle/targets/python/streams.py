"""Generators whose next uniforms we can set: the intercepted ones, and some in compiled code."""

import _random
import ctypes
import random
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache, partial
from itertools import islice
from typing import Any

import numpy as np

from odrs_checks.oracle.methods.scripts import UnscriptedError
from odrs_checks.oracle.methods.twister import untempered
from odrs_checks.oracle.targets.python.origins import of_words

_WORDS = 624
_LIBC_DEGREE, _LIBC_TYPE, _LIBC_TYPES = 63, 4, 5  # glibc's largest state for `random`


class Stream(ABC):
    """`load` sets up to `capacity` uniforms before a call, and `used` counts them after it."""

    bits, capacity = 53, 0
    origin: int | None = None  # as `origins` gives it, from when it was first seen

    def __init__(self, name: str) -> None:
        self.name = name
        self.length = 8  # how many uniforms are loaded

    @abstractmethod
    def load(self, uniforms: Iterator[float]) -> None: ...

    @abstractmethod
    def position(self) -> int | None:
        """The uniforms drawn since `load`. None if its state has started afresh."""

    def borrowed(self) -> AbstractContextManager[None]:
        """Afterwards it is as it was."""
        return nullcontext()

    def used(self) -> int:
        if (position := self.position()) is None:
            raise UnscriptedError(
                f"it seeds {self.name}, or draws over {self.capacity} numbers from it in one call"
            )
        return position


class Twister(Stream):
    """A Mersenne Twister in which two words make a uniform, as in Python and numpy."""

    capacity = _WORDS // 2

    def __init__(
        self,
        name: str,
        read: Callable[[], tuple[int, Sequence[int]]],
        write: Callable[[tuple[int, list[int]]], object],
    ) -> None:
        super().__init__(name)
        self.read, self.write = read, write
        self._words = list(map(int, read()[1]))
        self.origin = of_words(self._words)

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        index, words = self.read()
        try:
            yield
        finally:
            self.write((index, list(map(int, words))))

    def load(self, uniforms: Iterator[float]) -> None:
        words: list[int] = []
        for u in islice(uniforms, self.length):
            whole = int(u * 2**53)
            noise = hash((whole, whole)) >> 9  # for the bits that a uniform drops
            a, b = whole >> 26 << 5 | noise & 31, (whole & 0x3FFFFFF) << 6 | noise >> 5 & 63
            words += (untempered(a), untempered(b))
        self._words[: len(words)] = words
        self.write((0, self._words))

    def position(self) -> int | None:
        index, words = self.read()
        same = words[0] == self._words[0] and words[-1] == self._words[-1]
        return (index + 1) // 2 if same else None


class LibcRandom(Stream):
    """glibc's `rand` and `random` add each word of their state to the next, and emit the sum."""

    bits, capacity = 31, _LIBC_DEGREE - 1

    def __init__(self, libc: Any) -> None:
        super().__init__("the C library's generator")
        self._set_state = libc.setstate
        self._state = (ctypes.c_uint32 * (_LIBC_DEGREE + 1))()
        self._aside = (ctypes.c_uint32 * 2)()  # a state to step out to, so that ours is left alone
        self._first = 0

    def load(self, uniforms: Iterator[float]) -> None:
        sums = [1, *(int(u * 2**31) << 1 for u in islice(uniforms, self.length))]
        self._set_state(self._aside)
        steps = [(b - a) % 2**32 for a, b in zip([0, *sums], sums, strict=False)]
        self._state[: len(steps) + 1] = [_LIBC_TYPE, *steps]
        self._set_state(self._state)

    def position(self) -> int | None:
        self._set_state(self._state)  # which records the position in the first word
        return int(self._state[0]) // _LIBC_TYPES if self._state[1] == 1 else None


def _write_standard(state: tuple[int, list[int]]) -> None:
    _random.Random.setstate(random._inst, (*state[1], state[0]))


def _read_standard() -> tuple[int, Sequence[int]]:
    state = _random.Random.getstate(random._inst)
    return state[-1], state[:-1]


def _write_legacy(bits: Any, state: tuple[int, list[int]]) -> None:
    key = np.array(state[1], np.uint32)
    bits.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": state[0]}}


def _read_legacy(bits: Any) -> tuple[int, Sequence[int]]:
    return (state := bits.state["state"])["pos"], state["key"]


def numba_streams() -> list[Twister]:
    """The generators behind `random` and `numpy.random` in jitted code."""
    if not (helper := sys.modules.get("numba._helperlib")):
        return []
    return list(map(_numba_stream, (helper.rnd_get_py_state_ptr(), helper.rnd_get_np_state_ptr())))


@cache
def _numba_stream(pointer: int) -> Twister:
    helper = sys.modules["numba._helperlib"]
    read, write = partial(helper.rnd_get_state, pointer), partial(helper.rnd_set_state, pointer)
    return Twister("numba's generator", read, write)


@cache
def _standard_streams() -> list[Stream]:
    streams: list[Stream] = [Twister("the generator of random", _read_standard, _write_standard)]
    if isinstance(bits := np.random.mtrand._rand._bit_generator, np.random.MT19937):
        read, write = partial(_read_legacy, bits), partial(_write_legacy, bits)
        streams.append(Twister("the generator of numpy.random", read, write))
    libc = ctypes.CDLL(None)
    return streams + ([LibcRandom(libc)] if hasattr(libc, "gnu_get_libc_version") else [])


def compiled_streams() -> list[Stream]:
    """The generators that can be scripted through their state."""
    return [*numba_streams(), *_standard_streams()]
