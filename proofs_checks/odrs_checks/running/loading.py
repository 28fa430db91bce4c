"""Load a function that is named as FILE.py:FUNC or module:func."""

import importlib
import importlib.machinery
import importlib.util
import os
import re
import sys
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

from odrs.errors import InputError, quote
from odrs_checks.running.errors import describe


def load_function(name: str, *, by_value: bool = False) -> Callable[..., Any]:
    """Import the file, not as `__main__`, with its folder on the path, and take the function.

    `by_value` keeps a lone file out of `sys.modules`, so that its code is sent to workers whole.
    """
    where, _, attribute = name.rpartition(":")
    if not where or not attribute:
        raise InputError(f"expected FILE.py:FUNC or module:func, found {quote(name)}")
    is_file = where.lower().endswith(".py")
    if is_file and not Path(where).is_file():
        raise InputError(f"{where}: no such file")
    sys.path.insert(0, os.getcwd())
    before = sys.argv, sys.dont_write_bytecode
    sys.argv, sys.dont_write_bytecode = [where], True
    try:
        module = _import_file(Path(where).resolve()) if is_file else importlib.import_module(where)
    except (Exception, SystemExit) as error:
        raise InputError(f"{where}: cannot be imported: {describe(error)}") from None
    finally:
        sys.argv, sys.dont_write_bytecode = before
    if by_value and is_file and not module.__package__:
        del sys.modules[module.__name__]
    try:
        function: object = reduce(getattr, attribute.split("."), module)
    except AttributeError:
        raise InputError(f"{where}: has no function {quote(attribute)}") from None
    if not callable(function):
        raise InputError(f"{where}: {quote(attribute)} is {quote(function)}, not a function")
    return function


def _import_file(path: Path) -> Any:
    sys.path.insert(0, str(path.parent))
    return _import_in_package(path) or _import_alone(path)


def _import_in_package(path: Path) -> Any:
    """A file that uses relative imports needs its package. None for any other file."""
    root = next(folder for folder in path.parents if not (folder / "__init__.py").is_file())
    if root == path.parent or not re.search(rb"(?m)^\s*from\s+\.", path.read_bytes()):
        return None
    sys.path[0] = str(root)
    name = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
    module = importlib.import_module(name)
    if Path(module.__file__ or "").resolve() != path:
        raise ImportError(f"another module is already called {name}")
    return module


class _FromSource(importlib.machinery.SourceFileLoader):
    """Ignores cached bytecode, which misses an edit made within a second."""

    def get_code(self, fullname: str) -> Any:
        return self.source_to_code(self.get_data(self.path), self.path)


def _import_alone(path: Path) -> Any:
    name = f"odrs_target_{path.stem}" if path.stem in sys.modules else path.stem
    spec = importlib.util.spec_from_file_location(name, path, loader=_FromSource(name, str(path)))
    assert spec and spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
