"""What is demanded: one class a spec, each in a file of its own, found by its `name`."""

import importlib
import pkgutil
from functools import cache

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
