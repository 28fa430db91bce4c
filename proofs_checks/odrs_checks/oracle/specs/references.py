"""The designs that `--like` names, each written against `chance`, and their laws."""

import contextlib
import io
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import Any

from odrs import Chance, InputError, TooLargeError, outcomes
from odrs.chance import evolve
from odrs.errors import quote, require_size
from odrs.numbers import ONE, brief
from odrs_checks.oracle.model import Outcome, Question, Reference
from odrs_checks.oracle.outputs import OutputReader
from odrs_checks.running.entropy import only_chance
from odrs_checks.running.errors import Problem, describe
from odrs_checks.running.loading import load_function

Taken = tuple[int, ...]
Vector = Sequence[Fraction]


def _size(x: Vector) -> int:
    if (total := sum(x, Fraction(0))).denominator != 1:
        raise InputError(f"the sum is {brief(total)}, and the sample size must be whole")
    return int(total)


def _draw_another(x: Vector, taken: Taken, chance: Chance) -> Taken:
    """A step of successive sampling: draw in proportion to x among those not yet taken."""
    drawn = chance.pick([Fraction(0) if i in taken else value for i, value in enumerate(x)])
    return tuple(sorted((*taken, drawn)))


def successive(x: Vector, max_size: int) -> dict[Taken, Fraction]:
    """Draw, remove, repeat. Orders of drawing that give one set are merged after each step."""
    size, positive = _size(x), sum(map(bool, x))
    if size > positive:
        raise InputError(f"{size} elements cannot be drawn from {positive} with positive weights")
    require_size(math.comb(positive, min(size, positive // 2)), max_size, what="it", unit="sets")
    law: dict[Taken, Fraction] = {(): ONE}
    for _ in range(size):
        law = evolve(law, lambda taken, chance: _draw_another(x, taken, chance), max_size=max_size)
    return law


def sampford(x: Vector, max_size: int) -> dict[Taken, Fraction]:
    """Draw once by x and then by x/(1 - x), with replacement, until no element repeats.

    The loop has no finite enumeration, so this is the law of its accepted round. An element of
    value 1 is always taken.
    """
    if max(x) > 1:
        raise InputError("Sampford's design has no value over 1")
    sure = [i for i, value in enumerate(x) if value == 1]
    rest, size = [i for i, value in enumerate(x) if 0 < value < 1], _size(x) - len(sure)
    require_size(math.comb(len(rest), size), max_size, what="it", unit="sets")
    weights = {
        tuple(sorted((*sure, *chosen))): math.prod((x[i] / (1 - x[i]) for i in chosen), start=ONE)
        * (sum(1 - x[i] for i in chosen) or 1)
        for chosen in combinations(rest, size)
    }
    total = sum(weights.values())
    return {taken: weight / total for taken, weight in weights.items()}


_BUILT_IN: dict[str, Callable[..., dict[Taken, Fraction]]] = {
    "successive": successive,
    "sampford": sampford,
}


def reference_from(like: object) -> Reference:
    if callable(like):
        return Reference(getattr(like, "__name__", "the reference"), like)
    if (name := str(like).strip().lower()) in _BUILT_IN:
        return Reference(name, _BUILT_IN[name])
    if ":" not in name:
        raise InputError(f"like: {quote(like)} is not {', '.join(_BUILT_IN)} or FILE.py:FUNC")
    with contextlib.redirect_stdout(io.StringIO()):
        return Reference(str(like), load_function(str(like)))


def is_built_in(reference: Reference) -> bool:
    return reference.function in _BUILT_IN.values()


@lru_cache(512)
def law_of(question: Question, x: tuple[Fraction, ...]) -> dict[Any, Fraction] | str:
    """The reference's exact law on x, or why it has none that we can list."""
    assert question.like
    name, function = question.like
    try:
        if is_built_in(question.like):
            return dict(function(x, question.max_size * 5))
    except (InputError, TooLargeError) as error:
        return f"--like {name}: {error}"
    reader = OutputReader(Question("law", counts=question.counts))

    def run(chance: Chance) -> Outcome:
        outcome = reader.read(function(list(x), chance), x)
        if isinstance(outcome, Problem):
            raise InputError(outcome.text)
        return outcome

    try:
        with contextlib.redirect_stdout(io.StringIO()), only_chance(function):
            return outcomes(run, max_size=question.max_size)
    except TooLargeError as error:
        return f"--like {name}: {error}"
    except (Exception, SystemExit) as error:
        place = quote(f"x = {', '.join(map(brief, x[:12]))}", 200)
        raise InputError(
            f"--like {name}: it must be f(x, chance), and return indices; on {place}: "
            f"{describe(error)}"
        ) from None
