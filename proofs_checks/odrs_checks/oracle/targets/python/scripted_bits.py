"""A numpy bit generator of our own, which gives compiled code the uniforms of a script."""

import ctypes
import threading
from functools import cache
from types import SimpleNamespace
from typing import Any

from odrs_checks.oracle.methods.follow.sources import UniformSource
from odrs_checks.oracle.methods.follow.tree import PrivateRandom
from odrs_checks.oracle.targets.python.switch import SWITCH

_NAME = b"BitGenerator"
_SPARE = PrivateRandom(64)  # for a target that keeps the bit generator beyond a scripted call


def _integer(bits: int) -> int:
    source = SWITCH.source
    return (
        source.below(1 << bits) if isinstance(source, UniformSource) else _SPARE.getrandbits(bits)
    )


def _uniform(_: object) -> float:
    source = SWITCH.source
    return source.uniform() if isinstance(source, UniformSource) else _SPARE.random()


@cache
def _interface() -> tuple[Any, Any, Any]:
    """numpy's `bitgen_t` in a capsule, the same functions as numba reads them, and their memory."""
    long, short, double = (
        ctypes.CFUNCTYPE(kind, ctypes.c_void_p)(function)
        for kind, function in (
            (ctypes.c_uint64, lambda _: _integer(64)),
            (ctypes.c_uint32, lambda _: _integer(32)),
            (ctypes.c_double, _uniform),
        )
    )
    addresses = [ctypes.cast(f, ctypes.c_void_p).value for f in (long, short, double, long)]
    table = (ctypes.c_void_p * 5)(None, *addresses)
    address = ctypes.addressof(table)
    signature = ctypes.PYFUNCTYPE(ctypes.py_object, *[ctypes.c_void_p, ctypes.c_char_p] * 2)
    capsule = signature(("PyCapsule_New", ctypes.pythonapi))(address, _NAME, None, None)
    functions = SimpleNamespace(
        state_address=address,
        state=ctypes.c_void_p(address),
        next_uint64=long,
        next_uint32=short,
        next_double=double,
        bit_generator=ctypes.c_void_p(address),
    )
    return capsule, functions, table


class ScriptedBits:
    """Stands in for the bit generator `real`. Anything but drawing is an escape."""

    def __init__(self, real: Any) -> None:
        capsule, functions, _ = _interface()
        vars(self).update(capsule=capsule, ctypes=functions, lock=threading.RLock(), _real=real)

    def __getattr__(self, name: str) -> Any:
        SWITCH.escape("it reads a numpy bit generator")
        return getattr(self._real, name)

    def __setattr__(self, name: str, value: Any) -> None:
        SWITCH.escape("it sets a numpy bit generator's state")
        setattr(self._real, name, value)
