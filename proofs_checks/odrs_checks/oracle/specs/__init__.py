"""What is demanded: one class a spec, each in a file of its own, found by its `name`."""

import importlib
import pkgutil
from collections.abc import Callable
from functools import cache

from odrs.instances.snap import Snap
from odrs.instances.sums import made_whole
from odrs_checks.oracle.model import Instance, Question
from odrs_checks.oracle.specs.rules import Rules


@cache
def all_specs() -> dict[str, type[Rules]]:
    modules = [
        importlib.import_module(f"{__name__}.{found.name}")
        for found in pkgutil.iter_modules(__path__)
    ]
    return {
        value.name: value
        for module in modules
        for value in vars(module).values()
        if isinstance(value, type) and issubclass(value, Rules) and "name" in vars(value)
    }


def rules_for(question: Question, instance: Instance) -> Rules:
    return all_specs()[question.spec](question, instance)


def with_whole_sum(
    instance: Instance, question: Question, notice: Callable[[str], None] = lambda _: None
) -> Instance:
    """A vector whose sum is within the tolerance of a whole number counts as having that sum.

    This is for judging. A target gets the numbers as given, since round-off may be its trouble.
    """
    if not isinstance(instance, tuple):
        return instance
    return tuple(made_whole(instance, Snap(question.tolerance, notice)))
