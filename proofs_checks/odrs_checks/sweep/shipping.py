"""Sending a researcher's functions to workers, and telling whether they have been edited.

Pickles pass only from the caller to its own workers and back. None is read from a file.
"""

import dis
import functools
import hashlib
import importlib
import io
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from fractions import Fraction
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

import odrs
import odrs_checks
from odrs import InputError

_CACHED = type(functools.cache(len))
_STANDARD_LIBRARY = sysconfig.get_path("stdlib")
_PLAIN = (type(None), bool, int, float, complex, str, bytes, tuple, Fraction)
_INDIRECT = ("globals", "eval", "exec")
_CLASS_BOOKKEEPING = {"__dict__", "__weakref__", "__slotnames__", "__firstlineno__", "_abc_impl"}


def _is_library(name: object) -> bool:
    """Whether the module of this name is installed code, and not the researcher's own."""
    module = sys.modules.get(str(name))
    if module is None or name == "__main__":
        return False
    package = str(name).partition(".")[0]
    if package in ("odrs", "odrs_checks"):
        return True
    file = getattr(module, "__dict__", {}).get("__file__")
    if not isinstance(file, str):
        return package in sys.stdlib_module_names or (package != name and _is_library(package))
    return file.startswith(_STANDARD_LIBRARY) or "site-packages" in file or "dist-packages" in file


def _cached(function: Any, settings: Mapping[str, Any]) -> Any:
    return functools.lru_cache(**settings)(function)


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """Adds the two caches of `functools`, which cloudpickle cannot take from a script."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, functools.cached_property):
            return type(value), (value.func,), {"attrname": value.attrname}
        if isinstance(value, _CACHED) and not _is_library(value.__module__):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _pack(job: object, by_value: list[ModuleType]) -> bytes:
    with ExitStack() as stack, io.BytesIO() as buffer:
        for module in by_value:
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        _Packer(buffer).dump(job)
        return buffer.getvalue()


def pack(job: object) -> bytes:
    """`job` for a worker, with the researcher's own modules inside it where they allow that."""
    own = [
        module
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType
        and vars(module).get("__name__") == name
        and name not in cloudpickle.list_registry_pickle_by_value()
        and not _is_library(name)
    ]
    with suppress(Exception):
        return _pack(job, own)
    try:
        return _pack(job, [])
    except Exception as error:
        raise InputError(
            f"the function cannot be sent to a worker ({error}); create that object inside the "
            "function, or pass workers=0 in Python to stay in this process"
        ) from None


def odrs_digest() -> str:
    """Identifies this copy of odrs, edits to a clone included, and the version of Python."""
    digest = hashlib.sha256(repr(sys.version_info[:2]).encode())
    for package in (odrs, odrs_checks):
        for file in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(file.read_text(encoding="utf-8").encode())
    return digest.hexdigest()


def fingerprint(job: object) -> str:
    """A digest of the code and the values that `job` can reach. Comments and layout do not count.

    A plain pickle would not do: it names a module's function without its code, and it depends on
    paths, line numbers and the order of sets.
    """
    try:
        return _digest((odrs_digest(), job), {})
    except Exception as error:
        raise InputError(
            f"checkpoint: the function uses something that cannot be recognised again ({error}); "
            "create that object inside the function"
        ) from None


def _digest(value: object, seen: dict[int, tuple[int, object]]) -> str:
    with io.BytesIO() as buffer:
        _Describer(buffer, seen).dump(value)
        return hashlib.sha256(buffer.getvalue()).hexdigest()


class _Describer(cloudpickle.Pickler):  # type: ignore[misc]
    """Writes a pickle that is never loaded: code is described, and data is written as usual."""

    def __init__(self, file: io.BytesIO, seen: dict[int, tuple[int, object]]) -> None:
        super().__init__(file)
        self.fast = True  # no memo, which would show whether equal strings are one object
        self._seen = seen

    def persistent_id(self, value: Any) -> Any:
        if type(value) in _PLAIN:
            return None
        if isinstance(value, CodeType):
            arguments = value.co_argcount, value.co_kwonlyargcount, value.co_flags
            names = value.co_names, value.co_varnames, value.co_freevars
            return value.co_code, value.co_exceptiontable, value.co_consts, names, arguments
        if type(value) in (set, frozenset):
            return type(value).__name__, *sorted(_digest(v, dict(self._seen)) for v in value)
        if id(value) in self._seen:
            return self._seen[id(value)][0]
        self._seen[id(value)] = len(self._seen), value
        return _description(value)


def _description(value: Any) -> tuple[Any, ...] | None:
    if isinstance(value, _CACHED):
        return "cached", value.__wrapped__
    if isinstance(value, functools.cached_property):
        return "cached property", value.func
    if isinstance(value, CellType):
        with suppress(ValueError):
            return "cell", value.cell_contents
        return ("empty cell",)
    if isinstance(value, ModuleType):
        if _is_library(value.__name__):
            return _library(value.__name__)
        return tuple(item for item in sorted(vars(value).items()) if not item[0].startswith("__"))
    if isinstance(value, type):
        if _is_library(value.__module__):
            return *_library(value.__module__), value.__qualname__
        body = (item for item in vars(value).items() if item[0] not in _CLASS_BOOKKEEPING)
        return value.__bases__, *body
    return _function(value) if isinstance(value, FunctionType) else None


def _library(name: str) -> tuple[str, str]:
    return name, str(getattr(sys.modules.get(name.partition(".")[0]), "__version__", ""))


def _function(function: FunctionType) -> tuple[Any, ...]:
    code, scope = function.__code__, function.__globals__
    installed = _is_library(scope.get("__name__"))
    if installed and _is_library(function.__module__) and "<" not in function.__qualname__:
        return *_library(function.__module__), function.__qualname__
    reached = () if installed else tuple(_reached(code, scope))
    defaults = function.__defaults__, function.__kwdefaults__
    return code, defaults, function.__closure__, vars(function), reached


def _reached(code: CodeType, scope: Mapping[str, Any]) -> Iterator[object]:
    """The global variables that `code` reads, and the modules that it imports as it runs."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for k, step in enumerate(steps):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in scope:
            yield step.argval, scope[step.argval]
        elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in _INDIRECT:
            raise ValueError(f"what it reads through {step.argval}()")
        elif step.opname == "IMPORT_NAME":
            level, names = steps[k - 2].argval, steps[k - 1].argval
            with suppress(ImportError):
                yield importlib.__import__(step.argval, scope, None, names, level)
        elif isinstance(step.argval, CodeType):
            yield from _reached(step.argval, scope)
