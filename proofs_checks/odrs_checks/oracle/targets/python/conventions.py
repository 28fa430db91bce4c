"""The ways in which a function may want to be called, read off its signature and its code."""

import inspect
import re
from types import CodeType
from typing import Any, NamedTuple

from odrs_checks.oracle.model import KINDS, Convention

_CONTAINERS = {
    "list": r"\b(list|List|Sequence|Iterable|ArrayLike)\b",
    "numpy array": r"\b(ndarray|NDArray)\b",
    "polars Series": r"\b(polars|pl)\.[\w.]*Series\b",
    "pandas Series": r"\bSeries\b",
    "pandas DataFrame": r"\bDataFrame\b",
    "torch Tensor": r"\bTensor\b",
    "tuple": r"\b[tT]uple\b",
}
_GENERATORS = ("Random", "Generator", "RandomState")
_GENERATOR_NAMES = ("rng", "random_state")


class Status(NamedTuple):
    """What the child reports with each answer. `others` are conventions that may fit too."""

    convention: Convention | None = None
    others: tuple[Convention, ...] = ()
    called: tuple[str, ...] = ()  # each argument, in words
    notes: tuple[str, ...] = ()
    trusts: tuple[str, ...] = ()
    made_lazy_draws: bool = False


def names_in(code: CodeType) -> set[str]:
    """The globals and attributes that code names, inner functions included."""
    inner = (names_in(item) for item in code.co_consts if isinstance(item, CodeType))
    return set(code.co_names).union(*inner)


def _annotated_kinds(parameter: inspect.Parameter) -> list[str]:
    said = re.sub(r"\bSystemRandom\b", "Random", str(parameter.annotation))
    said = re.sub(r"\b(PCG64\w*|MT19937|Philox|SFC64)\b", "BitGenerator", said)
    return [kind for kind in KINDS if kind != "None" and re.search(rf"\b{kind}\b", said)]


def takes_a_generator(parameter: inspect.Parameter) -> bool:
    """By its name or its annotation. A generator that is its default is left in place."""
    default, kinds = parameter.default, set(_annotated_kinds(parameter))
    if not (default is parameter.empty or default is None or type(default) is int):
        return False
    unusual_seed = parameter.name == "seed" and bool(kinds - {"int"})
    return parameter.name in _GENERATOR_NAMES or unusual_seed or bool(kinds & set(_GENERATORS))


def _suggested_kind(function: Any) -> str:
    plain = inspect.unwrap(getattr(function, "func", function))
    names = names_in(plain.__code__) if hasattr(plain, "__code__") else set()
    modules = {
        v.__name__ for v in getattr(plain, "__globals__", {}).values() if inspect.ismodule(v)
    }
    if names & {"Random", "randrange", "choices", "getrandbits"}:
        return "Random"
    if names & {"default_rng", "Generator", "integers"}:
        return "Generator"
    only_numpy = "numpy" in modules and "random" not in modules
    if names & {"RandomState", "check_random_state", "rand", "random_sample"} or (
        "randint" in names and only_numpy
    ):
        return "RandomState"
    return "Random"


def kinds_for(function: Any, parameter: inspect.Parameter) -> dict[str, bool]:
    """The kinds that may fit, the likeliest first, and whether the signature promises each."""
    suggested, whole = _suggested_kind(function), type(parameter.default) is int
    promised = sorted(_annotated_kinds(parameter), key=lambda kind: kind != suggested)
    promised = promised or ["int"] * (parameter.name == "seed")
    guesses = [] if promised else [suggested, *_GENERATORS, "int", "Callable"]
    kinds = ["int"] * whole + promised + guesses + ["None"] * (parameter.default is None)
    return {kind: kind in (*promised, "None", *["int"] * whole) for kind in kinds}


def containers_for(function: Any, annotation: object) -> list[str]:
    """The one that the annotation names, or else a list and an array."""
    for container, pattern in _CONTAINERS.items():
        if re.search(pattern, str(annotation)):
            return [container]
    jitted = type(function).__module__.startswith("numba")
    return ["numpy array", "list"] if jitted else ["list", "numpy array"]
