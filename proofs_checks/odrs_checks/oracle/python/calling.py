"""Find the target function, and give each of its parameters what it expects."""

import importlib
import importlib.util
import inspect
import os
import random
import re
import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from pathlib import Path
from typing import Any

from odrs import InputError, MatchingInstance, Sampler
from odrs.errors import quote
from odrs_checks.oracle.model import Instance, all_capacities, cut
from odrs_checks.oracle.python import numpy_random
from odrs_checks.oracle.python.reach import names_in
from odrs_checks.oracle.python.switch import SWITCH

_GENERATORS = ("rng", "random_state")
_SUPPLIED = (*_GENERATORS, "seed", "chance", "capacities", "online_capacities")


def describe(error: BaseException) -> str:
    """An exception, with the last line of the target that it passed."""
    place, frame = "", error.__traceback__
    while frame:
        module = frame.tb_frame.f_globals.get("__name__", "")
        if not module.startswith(("odrs_checks.", "importlib")):
            place = f" ({Path(frame.tb_frame.f_code.co_filename).name}, line {frame.tb_lineno})"
        frame = frame.tb_next
    try:
        message = cut(str(error))
    except BaseException:  # the message may be a lazy draw, or anything else
        message = ""
    return f"{type(error).__name__}{message and ': '}{message}{place}"


def load(name: str) -> Any:
    """Import `FILE.py:FUNC` or `module:func`."""
    where, _, attribute = name.rpartition(":")
    if not where or not attribute:
        raise InputError(f"--python: expected FILE.py:FUNC or module:func, found {quote(name)}")
    is_file = where.endswith(".py")
    if is_file and not Path(where).is_file():
        raise InputError(f"{where}: no such file")
    sys.path.insert(0, os.getcwd())
    sys.argv, sys.dont_write_bytecode = [where], True
    try:
        module = _import_file(Path(where).resolve()) if is_file else importlib.import_module(where)
    except BaseException as error:
        raise InputError(f"{where}: cannot be imported: {describe(error)}") from None
    try:
        return reduce(getattr, attribute.split("."), module)
    except AttributeError:
        raise InputError(f"{where}: has no function {quote(attribute)}") from None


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


def _import_alone(path: Path) -> Any:
    name = f"odrs_target_{path.stem}" if path.stem in sys.modules else path.stem
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec and spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class _EitherStyle(random.Random):
    """A `random.Random` that also answers calls in the style of numpy's generators."""

    def __init__(self) -> None:
        super().__init__()
        self._numpy = numpy_random.default_rng(), numpy_random.RandomState()
        self.choices = random.Random().choices  # type: ignore[method-assign]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._numpy[not hasattr(self._numpy[0], name)], name)

    def _either(self, name: str, standard: int, arguments: Any, options: Any) -> Any:
        fits = len(arguments) == standard and not options
        if name == "choice" and fits:
            fits = hasattr(arguments[0], "__len__") and not hasattr(arguments[0], "ndim")
        method = getattr(super(), name) if fits else self.__getattr__(name)
        return method(*arguments, **options)

    def random(self, *arguments: Any, **options: Any) -> Any:
        return self._either("random", 0, arguments, options)

    def uniform(self, *arguments: Any, **options: Any) -> Any:
        return self._either("uniform", 2, arguments, options)

    def choice(self, *arguments: Any, **options: Any) -> Any:
        return self._either("choice", 1, arguments, options)

    def randint(self, *arguments: Any, **options: Any) -> Any:
        return self._either("randint", 2, arguments, options)

    def shuffle(self, *arguments: Any, **options: Any) -> Any:
        return self._numpy[0].shuffle(*arguments, **options)

    def _randbelow(self, n: int) -> Any:
        return random.Random._randbelow(self, n)  # type: ignore[attr-defined]


def _generator_for(function: Any, annotation: object) -> Any:
    """The kind of generator that the annotation names, or else the code suggests."""
    plain = inspect.unwrap(getattr(function, "func", function))
    names = names_in(plain.__code__) if hasattr(plain, "__code__") else set()
    modules = {
        v.__name__ for v in getattr(plain, "__globals__", {}).values() if inspect.ismodule(v)
    }
    said = str(annotation)
    if "RandomState" in said or "Generator" in said:
        return numpy_random.default_rng() if "Generator" in said else numpy_random.RandomState()
    if "Random" in said or names & {"Random", "randrange", "choices", "getrandbits"}:
        return _EitherStyle()
    if names & {"default_rng", "Generator", "integers"}:
        return numpy_random.default_rng()
    only_numpy = "numpy" in modules and "random" not in modules
    if names & {"RandomState", "check_random_state", "rand", "random_sample"} or (
        "randint" in names and only_numpy
    ):
        return numpy_random.RandomState()
    return _EitherStyle()


class _Chance:
    """An `odrs.Chance` over the switch."""

    def __init__(self) -> None:
        self._sampler = Sampler(SWITCH.fresh_seed())

    def coin(self, p: Fraction) -> bool:
        return self.pick([p, 1 - p]) == 0

    def pick(self, weights: Sequence[Fraction]) -> int:
        exact = SWITCH.weights(weights)
        if SWITCH.source is None or min(exact) < 0 or not any(exact):
            return self._sampler.pick(exact)  # which also refuses bad weights
        return SWITCH.source.pick(exact)


class Caller:
    """Calls the function on a fresh copy of an instance."""

    def __init__(self, function: Callable[..., Any], exact: bool) -> None:
        if not callable(function):
            raise InputError(f"the target is {quote(function)}, not a function")
        self._function, self._number = function, Fraction if exact else float
        self._fixed: dict[str, Any] = {}
        self._positional: list[str] = []
        try:
            parameters = list(inspect.signature(function).parameters.values())
        except (TypeError, ValueError):  # compiled functions may have no signature
            self._names: set[str] = set()
            return
        if not parameters:
            raise InputError("the target takes no argument; it must take the instance")
        rest = [p for p in parameters[1:] if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        self._names = {p.name for p in rest}
        for p in rest:
            if p.name in _GENERATORS and (p.default in (p.empty, None) or type(p.default) is int):
                self._fixed[p.name] = _generator_for(function, p.annotation)
            elif p.name == "chance":
                self._fixed[p.name] = _Chance()
            elif p.default is p.empty and p.name not in _SUPPLIED:
                raise InputError(
                    f"the target needs the argument {quote(p.name)}; wrap it in a function "
                    "of the instance alone"
                )
            if p.kind is p.POSITIONAL_ONLY and p.default is p.empty:
                self._positional.append(p.name)
        if self._fixed:
            self._names -= {p.name for p in rest if p.name == "seed" and p.default is not p.empty}

    def settle_generator(self, crashes: Callable[[], bool]) -> None:
        """If the kind of generator that we guessed makes it crash, take a kind that does not."""
        for name in sorted(self._fixed.keys() & _GENERATORS):
            guess = self._fixed[name]
            others = numpy_random.default_rng(), numpy_random.RandomState(), _EitherStyle()
            for generator in (guess, *others):
                self._fixed[name] = generator
                if not crashes():
                    break
            else:
                self._fixed[name] = guess

    def accepts(self) -> list[str]:
        return [name.replace("_", "-") for name in self._names if name.endswith("capacities")]

    def __call__(self, instance: Instance) -> Any:
        known: dict[str, Any] = {"capacities": {}, "online_capacities": []}
        if isinstance(instance, MatchingInstance):
            first: Any = [{i: self._number(x) for i, x in a.x.items()} for a in instance.arrivals]
            known["capacities"] = all_capacities(instance)
            known["online_capacities"] = [arrival.capacity for arrival in instance.arrivals]
        else:
            first = list(map(self._number, instance))
        if "seed" in self._names:
            known["seed"] = SWITCH.new_seed()
        options = self._fixed | {name: known[name] for name in self._names & known.keys()}
        positional = [options.pop(name) for name in self._positional]
        return self._function(first, *positional, **options)
