"""Give each of the target function's parameters what it expects."""

import inspect
import random
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from odrs import InputError, Sampler
from odrs.errors import quote
from odrs_checks.oracle.model import Instance, arguments
from odrs_checks.oracle.targets.python import numpy_random
from odrs_checks.oracle.targets.python.reach import names_in
from odrs_checks.oracle.targets.python.switch import SWITCH

_GENERATORS = ("rng", "random_state")
_SUPPLIED = (*_GENERATORS, "seed", "chance", "capacities", "online_capacities")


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
        given = arguments(instance, self._number)
        first = next(iter(given.values()))
        known: dict[str, Any] = {"capacities": {}, "online_capacities": []} | given
        if "seed" in self._names:
            known["seed"] = SWITCH.new_seed()
        options = self._fixed | {name: known[name] for name in self._names & known.keys()}
        positional = [options.pop(name) for name in self._positional]
        return self._function(first, *positional, **options)
