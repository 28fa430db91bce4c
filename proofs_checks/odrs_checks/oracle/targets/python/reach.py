"""Look through everything that a function can reach: for state, and for compiled code.

Replays show whether these change a result, unless they do so very rarely. So what is found here
gets many more replays, and is named in the verdict's `trusts`.
"""

import _random
import array
import datetime
import dis
import gc
import io
import itertools
import mmap
import operator
import os
import sys
from collections.abc import Hashable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cache
from types import BuiltinFunctionType, CodeType, FunctionType, GeneratorType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from odrs_checks.oracle.methods.follow.frames import is_library
from odrs_checks.oracle.methods.follow.lazy import Integer, Uniform
from odrs_checks.oracle.targets.python.conventions import names_in

MAX_OBJECTS = 100_000
CLOCK = "the clock does not change a result"
FILES = "the files that it reads do not change"
STATE = "the state that it keeps between calls does not change a result"
_ATOMS = (int, float, complex, str, bytes, Fraction, Decimal, type(None), np.generic)
_OPAQUE = {"ctypes", "_ctypes", "cffi", "_cffi_backend", "_random", "_ssl", "_uuid", "resource"}
_UNSEARCHED = {"logging", "numba", "_io", "threading", "_thread", "_abc", "typing", "weakref"}
_UNAUDITED = {"read", "readv", "pread", "stat", "exists", "isfile", "getsize", "getmtime"}
_REWRITTEN_ASSERTS = {"@pytest_ar", "@py_builtins"}  # they word a failure, and reach all of pytest


class Reach(NamedTuple):
    """`fingerprint` changes when reachable data does. What is `unseen` is taken on trust."""

    fingerprint: int
    unseen: tuple[str, ...]


@cache
def _imports(code: CodeType) -> set[str]:
    inner = (_imports(item) for item in code.co_consts if isinstance(item, CodeType))
    steps = dis.get_instructions(code) if dis.opmap["IMPORT_NAME"] in code.co_code[::2] else ()
    own = {step.argval for step in steps if step.opname == "IMPORT_NAME"}
    return own.union(*inner)


def _home(value: Any) -> str:
    """The module that a value comes from."""
    if isinstance(value, ModuleType):
        return value.__name__
    named = isinstance(value, type | FunctionType | BuiltinFunctionType)
    if named or "cython_function" in type(value).__name__:
        return str(value.__module__ or _home(type(getattr(value, "__self__", None))))
    return str(type(value).__module__)


@cache
def _compiled_packages(modules: int) -> set[str]:
    """The packages with compiled parts, when this many modules are loaded."""
    files = {name: getattr(m, "__dict__", {}).get("__file__") for name, m in sys.modules.items()}
    compiled = (name for name, file in files.items() if str(file).endswith(".so"))
    return _OPAQUE | {name.partition(".")[0] for name in compiled if not is_library(name)}


def _inner_state(value: Any) -> Hashable:
    """What compiled types hold beside references."""
    if isinstance(value, np.ndarray):
        return None if value.dtype == object else hash(value.tobytes())
    if isinstance(value, bytearray | array.array):
        return hash(bytes(value))
    if isinstance(value, _random.Random):
        return hash(_random.Random.getstate(value))
    if isinstance(value, np.random.BitGenerator):
        return repr(value.state)
    if isinstance(value, itertools.count):
        return repr(value)
    if isinstance(value, itertools.cycle):
        return object()  # its position cannot be read, so it always counts as changed
    if isinstance(value, GeneratorType):
        return value.gi_frame and value.gi_frame.f_lasti
    if isinstance(value, Iterator) and type(value).__module__ == "builtins":
        return operator.length_hint(value)
    return None


def _named(table: dict[str, Any], names: set[str], seen: set[int]) -> Iterator[Any]:
    """The entries that `names` mention, and the same in the modules among them."""
    for name in sorted(names & table.keys()):
        yield (value := table[name])
        if isinstance(value, ModuleType) and id(value) not in seen:
            inner = _named(vars(value), names, seen | {id(value)})
            plain = is_library(_home(value))  # only data that the target may have left there
            yield from (v for v in inner if not plain or type(v) in (int, float, list))


def _parts(value: Any, home: str) -> list[Any]:
    if isinstance(value, FunctionType):
        own = [value.__closure__, value.__defaults__, value.__kwdefaults__, vars(value)]
        if is_library(value.__globals__.get("__name__", "")):
            return [getattr(value, "__wrapped__", None)]
        names = names_in(value.__code__) - _REWRITTEN_ASSERTS
        if names & {"globals", "eval", "exec"}:
            names |= {name for name in value.__globals__ if not name.startswith("__")}
        imported = {name: sys.modules.get(name) for name in _imports(value.__code__)}
        return [*own, *_named(value.__globals__, names, set()), *_named(imported, names, set())]
    if isinstance(value, type):
        members = [v for key, v in vars(value).items() if key != "__slotnames__"]
        return [] if is_library(home) else [*value.__bases__, *members]
    if isinstance(value, ModuleType | CodeType) or home.partition(".")[0] in _UNSEARCHED:
        return []
    if isinstance(value, np.ndarray):
        return value.ravel().tolist() if value.dtype == object else []
    if type(value) is dict:
        return [*value, *value.values()]
    if hasattr(type(value), "cache_info"):  # a hit reorders the entries of an `lru_cache`
        return sorted(gc.get_referents(value), key=id)
    return gc.get_referents(value)


def survey(function: object) -> Reach:
    tokens: list[Hashable] = []
    seen: dict[int, object] = {}
    unseen: dict[str, None] = {}
    pending, compiled = [function], _compiled_packages(len(sys.modules))
    while pending:
        value = pending.pop()
        if len(tokens) > MAX_OBJECTS:
            return Reach(0, (*unseen, STATE))
        if type(value) in (Uniform, Integer):
            tokens.append(id(value))
        elif isinstance(value, _ATOMS):
            tokens.append(value if type(value) is str else _token(value))
        elif id(value) not in seen:
            seen[id(value)] = value
            home = _home(value)
            if (package := home.partition(".")[0]) in compiled:
                unseen[f"the compiled code in {package} has no other source of randomness"] = None
                continue
            if isinstance(value, FunctionType) and _reads_the_date(value):
                unseen[CLOCK] = None
            if _reads_a_file(value):
                unseen[FILES] = None
            parts = _parts(value, home)
            tokens += [len(parts), _inner_state(value)]
            pending += parts
    return Reach(hash(tuple(tokens)), tuple(unseen))


def _token(atom: Any) -> Hashable:
    return hex(atom) if isinstance(atom, int) else hash(atom) if atom == atom else "nan"


def _reads_a_file(value: Any) -> bool:
    """In a way that opens none, so that no audit event tells of it."""
    if issubclass(type(value), io.IOBase | mmap.mmap):
        try:
            mode = str(value.mode)
        except Exception:  # it has none, or a subclass makes it a property that raises
            return True
        return "+" in mode or set(mode).isdisjoint("wax")
    if isinstance(value, BuiltinFunctionType):
        return value.__name__ in _UNAUDITED and value is getattr(os, value.__name__, None)
    if not isinstance(value, FunctionType) or is_library(_home(value)):
        return False
    names = names_in(value.__code__)
    return "os" in names and not _UNAUDITED.isdisjoint(names)


def _reads_the_date(function: FunctionType) -> bool:
    names = names_in(function.__code__)
    if is_library(_home(function)) or not names & {"now", "utcnow", "today"}:
        return False
    used = (function.__globals__.get(name) for name in names)
    return "datetime" in names or any(v is datetime or v is datetime.datetime for v in used)
