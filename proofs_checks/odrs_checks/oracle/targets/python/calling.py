"""Give each of the target function's parameters what it expects."""

import importlib
import inspect
import random
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from odrs import InputError, Sampler
from odrs.errors import quote
from odrs_checks.oracle.model import KINDS, Convention, Instance, Question, arguments
from odrs_checks.oracle.targets.python.conventions import (
    containers_for,
    kinds_for,
    takes_a_generator,
)
from odrs_checks.oracle.targets.python.switch import SWITCH
from odrs_checks.running.errors import WRONG_TYPE, Problem

_SUPPLIED = {
    "seed": KINDS["int"],
    "chance": "an odrs.Chance",
    "capacities": "a dict of integers",
    "online_capacities": "a list of integers",
}


class Random(random.Random):
    """A `random.Random` that also answers calls in the style of numpy's generators."""

    def __init__(self) -> None:
        super().__init__(SWITCH.fresh_seed())
        self._numpy = _generator("Generator"), _generator("RandomState")
        self.choices = random.Random(SWITCH.fresh_seed()).choices  # type: ignore[method-assign]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._numpy[not hasattr(self._numpy[0], name)], name)

    def _either(self, name: str, standard: int, given: Any, options: Any) -> Any:
        fits = len(given) == standard and not options
        if name == "choice" and fits:
            fits = hasattr(given[0], "__len__") and not hasattr(given[0], "ndim")
        method = getattr(super(), name) if fits else self.__getattr__(name)
        return method(*given, **options)

    def random(self, *given: Any, **options: Any) -> Any:
        return self._either("random", 0, given, options)

    def uniform(self, *given: Any, **options: Any) -> Any:
        return self._either("uniform", 2, given, options)

    def choice(self, *given: Any, **options: Any) -> Any:
        return self._either("choice", 1, given, options)

    def randint(self, *given: Any, **options: Any) -> Any:
        return self._either("randint", 2, given, options)

    def shuffle(self, *given: Any, **options: Any) -> Any:
        return self._numpy[0].shuffle(*given, **options)

    def _randbelow(self, n: int) -> Any:
        return random.Random._randbelow(self, n)  # type: ignore[attr-defined]


def _generator(kind: str) -> Any:
    """numpy's names are ours if the process is intercepted."""
    if kind == "Random":
        return Random()
    generator = np.random.default_rng if kind == "Generator" else np.random.RandomState
    return generator(SWITCH.fresh_seed())


def _supplier(kind: str) -> Callable[[], Any]:
    """What gives each call its argument of this kind."""
    from_a_seed: dict[str, Callable[[int], Any]] = {
        "int": int,
        "str": str,
        "SeedSequence": np.random.SeedSequence,
        "BitGenerator": np.random.PCG64,
    }
    if kind in from_a_seed:
        return lambda: from_a_seed[kind](SWITCH.new_seed())
    if kind in ("", "None", "NoneWithSeed"):
        return lambda: None
    value = random.random if kind == "Callable" else _generator(kind)
    return lambda: value


def _container(name: str) -> Callable[[Any], Any]:
    if name == "list":
        return lambda numbers: numbers
    if name == "tuple":
        return tuple
    if name == "numpy array":
        return np.array
    if name == "torch Tensor":
        torch = importlib.import_module("torch")
        return partial(torch.tensor, dtype=torch.float64)
    module, kind = name.split()
    make: Callable[[Any], Any] = getattr(importlib.import_module(module), kind)
    return make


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
    """Calls the function on a fresh copy of an instance, in a convention that may fit."""

    def __init__(self, function: Callable[..., Any], question: Question) -> None:
        if not callable(function):
            raise InputError(f"the target is {quote(function)}, not a function")
        if inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function):
            raise InputError("the target is async; wrap it in a function that calls asyncio.run")
        self._function, self._number = function, Fraction if question.exact else float
        try:
            parameters = list(inspect.signature(function).parameters.values())
        except (TypeError, ValueError):  # compiled functions may have no signature
            parameters = [inspect.Parameter("x", inspect.Parameter.POSITIONAL_ONLY)]
        if not parameters:
            raise InputError("the target takes no argument; it must take the instance")
        first, *rest = parameters
        rest = [p for p in rest if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        generators = list(filter(takes_a_generator, rest))
        generators = generators or [p for p in rest if p.name == "seed" and p.default is None]
        self._first, self._generators = first.name, [p.name for p in generators]
        self._names = _filled_in([p for p in rest if p not in generators], bool(generators))
        self._positional = [
            p.name for p in rest if p.kind is p.POSITIONAL_ONLY and p.default is p.empty
        ]
        kinds = kinds_for(function, generators[0]) if generators else {"": True}
        if "None" in kinds and "seed" in {p.name for p in rest} - {*self._names, *self._generators}:
            kinds["NoneWithSeed"] = True
        self._items = {"matching": "dicts of ", "assignment": "rows of "}.get(question.spec, "")
        is_matching = question.spec == "matching"
        containers = ["list"] if is_matching else containers_for(function, first.annotation)
        self._conventions = [
            Convention(c, kind, kinds[kind]) for c, kind in product(containers, kinds)
        ]
        self._chance = _Chance()
        self._last: tuple[Instance, dict[str, Any]] | None = None  # converting takes a while
        self.adopt(self._conventions[0])

    def adopt(self, convention: Convention) -> None:
        self.convention, self._contain = convention, _container(convention.container)
        self._supply = _supplier(convention.kind)

    def settle(self, crash: Callable[[], Problem | None]) -> bool:
        """Take the first convention in which a call does not crash. False if there is none.

        Another container is tried only on an error that a wrong type causes.
        """
        usual, wrong_type = self._conventions[0], False
        for convention in self._conventions:
            if wrong_type or convention.container == usual.container:
                self.adopt(convention)
                if not (problem := crash()):
                    return True
                wrong_type |= not set(WRONG_TYPE).isdisjoint(problem.names)
        self.adopt(usual)
        return False

    def others(self) -> tuple[Convention, ...]:
        """The conventions that differ from the present one in one thing."""
        container, kind, _ = self.convention
        return tuple(c for c in self._conventions if (c.container == container) != (c.kind == kind))

    @property
    def called(self) -> tuple[str, ...]:
        container, kind, promised = self.convention
        numbers = "Fractions" if self._number is Fraction else "floats"
        parts = [f"{self._first} is a {container} of {self._items}{numbers}"]
        parts += [
            f"{name} is {KINDS[kind]}{' (a guess)' * (not promised)}" for name in self._generators
        ]
        parts += [f"{name} is {text}" for name, text in _SUPPLIED.items() if name in self._names]
        return tuple(parts)

    def accepts(self) -> list[str]:
        return [name.replace("_", "-") for name in self._names if name.endswith("capacities")]

    def __call__(self, instance: Instance) -> Any:
        if self._last is None or self._last[0] is not instance:
            self._last = instance, arguments(instance, self._number)
        given = {name: _fresh(value) for name, value in self._last[1].items()}
        known = {"capacities": {}, "online_capacities": [], "chance": self._chance} | given
        options = {
            name: known[name] if name in known else SWITCH.new_seed() for name in self._names
        }
        options |= {name: self._supply() for name in self._generators}
        if self.convention.kind == "NoneWithSeed":
            options["seed"] = SWITCH.new_seed()
        positional = [options.pop(name) for name in self._positional]
        return self._function(self._contain(next(iter(given.values()))), *positional, **options)


def _fresh(argument: Any) -> Any:
    """A copy that the target may change, of a dict or list of numbers, or of a list of those."""
    nested = type(argument) is list and argument and type(argument[0]) in (list, dict)
    return [row.copy() for row in argument] if nested else argument.copy()


def _filled_in(parameters: list[inspect.Parameter], has_generator: bool) -> list[str]:
    """The parameters that we supply. Beside a generator, an optional `seed` has its own turn."""
    for p in parameters:
        if p.default is p.empty and p.name not in _SUPPLIED:
            raise InputError(
                f"the target needs the argument {quote(p.name)}; wrap it in a function "
                "of the instance alone"
            )
    return [
        p.name
        for p in parameters
        if p.name in _SUPPLIED
        and not (p.name == "seed" and has_generator and p.default is not p.empty)
    ]
