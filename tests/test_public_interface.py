"""The public names, options and JSON keys are those of the snapshot.

A line may be added to it, and none removed: `python -m tests.test_public_interface` rewrites it.
"""

import importlib
import inspect
import io
import json
from contextlib import chdir, redirect_stdout
from pathlib import Path

import typer

import odrs_specs
from odrs_checks.cli.app import build_app, run

SNAPSHOT = Path(__file__).with_name("public_interface.txt")
CHECKS = """applications certificates claims constants dependence limits oracle oracle.strategies
    plots ratio sweep symbolic verdict"""
MODULES = ["odrs", "odrs.applications", "odrs_specs", *(f"odrs_checks.{m}" for m in CHECKS.split())]
DATA = ("witness", "instance", "counterexample", "bought")  # their keys depend on the input
COMMANDS = [
    "law 1/2 1/2",
    "law 1/2 1/2 --pairs",
    "law --symbolic 2",
    "ratio rides.json",
    "round survey.csv --seed 1",
    "round rides.json --seed 1",
    "dependence laws/spanning-trees.json",
    "check --spec fixed-size --python samplers/depround.py:swapped",
    "paper lem-2.4",
    "paper lem-2.4 --list",
    "constants",
    "stochastic deliveries.json",
    "stochastic deliveries.json --simulate --seed 1",
    "color switch.csv --seed 1",
    "cover depots.json --seed 1",
    "limit surprise.json",
    "limit --family pairs",
    "sweep marginals --n 1",
    "sweep worst --nodes 2 --climbs 1 --steps 5",
    "vectors",
]


def arguments(function):
    """Each argument by position or by name, and whether it may be left out."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception class
        return
    for k, p in enumerate(p for p in parameters if p.name != "self"):
        position = "keyword" if p.kind is p.KEYWORD_ONLY else k
        yield f"({position}: {p.name}{'' if p.default is p.empty else ', optional'})"


def python_lines():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            members = {"": value}
            if inspect.isclass(value):
                own = {**inspect.get_annotations(value), **vars(value)}
                members |= {f".{k}": getattr(value, k, None) for k in own if k[0] != "_"}
            for suffix, member in members.items():
                yield (path := f"{module.__name__}.{name}{suffix}")
                if member is value or inspect.isfunction(member):
                    yield from (f"{path} {argument}" for argument in arguments(member))


def option_lines():
    for name, command in typer.main.get_command(build_app()).commands.items():
        for parameter in command.params:
            yield from (f"odrs {name} {flag}" for flag in parameter.opts if flag.startswith("-"))


def keys(document):
    """The keys of a document, and of the objects one level down."""
    for key, value in document.items():
        yield key
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, dict) and key not in DATA:
                yield from (f"{key}.{name}" for name in inner)


def json_lines(certificate):
    with chdir(odrs_specs.path("examples")):
        for command in [*map(str.split, COMMANDS), ["recheck", certificate]]:
            with redirect_stdout(io.StringIO()) as out:
                run([*command, "--json"])
            yield from (f"odrs {command[0]} --json: {k}" for k in keys(json.loads(out.getvalue())))


def interface():
    certificate = Path(__file__).resolve().parent / "checks/certificates/stable-format-1.json"
    return sorted({*python_lines(), *option_lines(), *json_lines(str(certificate))})


def test_the_interface_is_the_snapshot():
    now, saved = set(interface()), set(SNAPSHOT.read_text().splitlines())
    assert sorted(saved - now) == [], "this breaks programs written against an earlier release"
    assert sorted(now - saved) == [], "if these are to be public for good, rewrite the snapshot"


if __name__ == "__main__":
    SNAPSHOT.write_text("\n".join(interface()) + "\n")
