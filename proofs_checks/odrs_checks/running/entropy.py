"""Notice a scheme that draws from anything but its `chance`. Its law would not be exact."""

import inspect
import os
import pickle
import random
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NoReturn

from odrs import InputError

_DOORS = (
    (random.Random, "random"),
    (random.Random, "getrandbits"),
    (random, "_urandom"),  # behind `secrets`, `SystemRandom` and numpy's seeds
    (os, "urandom"),
)


def _generators(scheme: object) -> list[Any]:
    """The global generators, and what the scheme's own variables hold or are methods of."""
    values = [random.random, *getattr(scheme, "__globals__", {}).values()]
    if numpy := sys.modules.get("numpy.random"):
        values.append(numpy.random)
    return [
        value.__self__ if inspect.isroutine(value) and hasattr(value, "__self__") else value
        for value in values
    ]


def _state(value: Any) -> object:
    if isinstance(value, random.Random):
        return None if isinstance(value, random.SystemRandom) else value.getstate()
    numpy = sys.modules.get("numpy.random")
    if numpy and isinstance(value, numpy.RandomState | numpy.Generator):
        return pickle.dumps(value)  # compared, never loaded
    return None


@contextmanager
def only_chance(scheme: object) -> Iterator[None]:
    """Refuse the scheme if, within the block, it draws from `random`, numpy or the system."""
    from unittest.mock import patch  # which loads asyncio, and few checks come here

    used = []

    def refuse(*_: object) -> NoReturn:
        used.append(True)  # in case the scheme catches the error
        raise InputError(
            "the scheme uses the random module or another generator; "
            "it must draw from `chance` alone"
        )

    generators = _generators(scheme)
    before = list(map(_state, generators))
    with ExitStack() as stack:
        for owner, name in _DOORS:
            stack.enter_context(patch.object(owner, name, refuse))
        yield
    if used or list(map(_state, generators)) != before:
        refuse()
