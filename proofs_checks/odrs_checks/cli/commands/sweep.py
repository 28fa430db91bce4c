"""`odrs sweep`: a claim on every instance of a grid, or the search for a worst instance."""

import sys
from contextlib import redirect_stdout
from dataclasses import replace
from json import dumps
from typing import Annotated, Any

import typer

from odrs import InputError, MatchingInstance, Scheme
from odrs.levelset.algorithms import Algorithm
from odrs.matching.schemes import default_name
from odrs.numbers import shorten
from odrs_checks.cli import options
from odrs_checks.cli.output import (
    emit_json,
    exact_and_decimal,
    note,
    print_table,
    progress_bar,
)
from odrs_checks.cli.writing import save
from odrs_checks.guarantees import weaker_than_the_warm_up
from odrs_checks.printable import printable
from odrs_checks.running.loading import load_function
from odrs_checks.sweep import MatchingGrid, SearchReport, VectorGrid, claim, search_worst, sweep
from odrs_checks.sweep.claims import STATEMENTS, Claim, checked_name
from odrs_checks.sweep.exhaustive import SweepReport
from odrs_checks.sweep.grids import instance_json
from odrs_checks.verdict import exit_code

Options = dict[str, Any]
"""The options that were given and are not used yet. One that is left over does not apply."""


def _count(text: str, *names: str) -> Any:
    return typer.Option(*names, min=1, metavar="N", help=text)


def _text(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def command(
    context: typer.Context,
    target: Annotated[
        str | None,
        typer.Argument(
            metavar="CLAIM | FILE.py:FUNC | worst",
            help=f"A claim ({', '.join(STATEMENTS)}), your own conjecture, or the search.",
        ),
    ] = None,
    listing: Annotated[bool, typer.Option("--list", help="List the claims.")] = False,
    algorithm: Annotated[
        Algorithm | None, typer.Option(case_sensitive=False, help="Default: online.")
    ] = None,
    scheme: options.SchemeOption = None,
    eps: options.Eps = None,
    delta: options.Delta = None,
    gamma: options.Gamma = None,
    theta: options.Theta = None,
    python: Annotated[str | None, _text("FILE.py:FUNC", "Your own scheme.")] = None,
    bound: Annotated[str | None, _text("X", "The ratio claimed. Default: the guarantee.")] = None,
    n: Annotated[int | None, _count("The longest vector. Default: 5.", "--n")] = None,
    nodes: Annotated[int | None, _count("Offline nodes. Default: 3; worst: 9.")] = None,
    arrivals: Annotated[int | None, _count("Default: 3; worst: 3 more than nodes.")] = None,
    capacity: Annotated[int | None, _count("Of each offline node. Default: 1.")] = None,
    denominator: Annotated[
        int | None, _count("Steps of 1/N. Default: 4; matchings: 3; worst: 360.")
    ] = None,
    symmetry: Annotated[
        str | None, _text("A,B", "Declare the claim's symmetries, or none to run every instance.")
    ] = None,
    max_size: Annotated[int | None, _count("Refuse a larger grid. Default: 5000000.")] = None,
    climbs: Annotated[int | None, _count("Local searches, for worst. Default: 8.")] = None,
    steps: Annotated[int | None, _count("Steps in each climb. Default: 600.")] = None,
    seed: options.Seed = None,
    workers: Annotated[int | None, _count("Processes. Default: one a core.")] = None,
    scheduler: Annotated[str | None, _text("ADDRESS", "Run on this Dask cluster.")] = None,
    checkpoint: Annotated[str | None, _text("FILE", "Save progress, and resume from it.")] = None,
    out: Annotated[str | None, _text("FILE", "Save the instance found, as JSON.")] = None,
    json: options.Json = False,
) -> None:
    """Test a claim on a whole grid, or seek a worst instance."""
    if listing:
        if json:
            return emit_json({"claims": [{"id": k, "statement": s} for k, s in STATEMENTS.items()]})
        return print_table(["claim", "statement"], STATEMENTS.items())
    if target is None:
        raise InputError("name a claim (see --list), a conjecture as FILE.py:FUNC, or worst")
    given = {key: value for key, value in context.params.items() if value is not None}
    _take(given, "target", "listing", "out", "json")
    report: SweepReport | SearchReport
    # What the researcher's code prints must not mix with the report.
    with progress_bar("sweep") as progress, redirect_stdout(sys.stderr):
        running = _take(given, "workers", "scheduler", "checkpoint") | {"progress": progress}
        if target.lower() == "worst":
            report = _search(given, running)
        else:
            report = _sweep(target, given, running)
    found = report.instance if isinstance(report, SearchReport) else report.counterexample
    if found is not None:
        save(out, lambda: dumps(instance_json(found), indent=2) + "\n")
    if json:
        emit_json(report.to_json())
    else:
        _print(report)
    raise typer.Exit(0 if report.verdict is None else exit_code([report.verdict]))


def _take(given: Options, *keys: str) -> Options:
    return {key: given.pop(key) for key in keys if key in given}


def _refuse_rest(given: Options, target: str) -> None:
    for key in given:
        raise InputError(f"--{key.replace('_', '-')} does not apply to {target} with these options")


def _matching_scheme(given: Options) -> Any:
    if "python" in given:
        return load_function(given.pop("python"), by_value=True)
    name = given.pop("scheme", default_name(given.get("capacity", 1) == 1))
    scheme = Scheme(name, **_take(given, "eps", "delta", "gamma", "theta"))
    if caution := weaker_than_the_warm_up(scheme):
        note(caution)
    return scheme


def _search(given: Options, running: Options) -> SearchReport:
    scheme = _matching_scheme(given)
    settings = _take(given, "nodes", "arrivals", "denominator", "capacity")
    settings |= _take(given, "bound", "climbs", "steps", "seed")
    _refuse_rest(given, "worst")
    return search_worst(scheme, **settings, **running)


def _conjecture(target: str, given: Options) -> Any:
    if ":" in target or target.lower().endswith(".py"):
        return load_function(target, by_value=True)
    name = checked_name(target.lower().replace("_", "-"))
    if name == "ratio":
        return claim(name, _matching_scheme(given), **_take(given, "bound"))
    if "python" in given:
        return claim(name, load_function(given.pop("python"), by_value=True))
    return claim(name, given.pop("algorithm", None))


def _sweep(target: str, given: Options, running: Options) -> SweepReport:
    conjecture = _conjecture(target, given)
    if isinstance(conjecture, Claim):
        of_matchings = conjecture.grid_type is MatchingGrid
    else:
        of_matchings = bool(given.keys() & {"nodes", "arrivals", "capacity"})
    grid: MatchingGrid | VectorGrid
    if of_matchings:
        grid = MatchingGrid(**_take(given, "nodes", "arrivals", "denominator", "capacity"))
    else:
        grid = VectorGrid(**_take(given, "n", "denominator"))
    settings = _take(given, "max_size")
    if "symmetry" in given:
        names = given.pop("symmetry").lower().replace(",", " ").split()
        settings["symmetry"] = [] if names == ["none"] else names
    _refuse_rest(given, target)
    return sweep(conjecture, grid, **settings, **running)


def _print(report: SweepReport | SearchReport) -> None:
    found = report.instance if isinstance(report, SearchReport) else report.counterexample
    if isinstance(found, MatchingInstance):
        rows = ((t, i, shorten(found.arrivals[t].x[i])) for t, i in found.edges)
        print_table(["online", "offline", "x"], rows)
        print()
    if isinstance(report, SweepReport):
        verdict = report.verdict  # escaped first, so that only our own line breaks remain
        trusts = tuple(map(printable, verdict.trusts))
        verdict = replace(verdict, reason=printable(verdict.reason), trusts=trusts)
        lines = f"{printable(report.claim)}: {verdict}".split("\n")
    else:
        skipped = f", and {report.too_large:,} skipped as too large" * bool(report.too_large)
        lines = [f"scheme: {report.scheme}", f"tried: {report.checked:,} instances{skipped}"]
        if worst := report.worst:
            edge = f"the edge from {worst.online} to {worst.offline}"
            lines.append(f"least ratio found: {exact_and_decimal(worst.ratio)}, at {edge}")
        if report.verdict is not None:
            lines.append(f"verdict: {report.verdict.verdict}: {report.verdict.reason}")
    print("\n".join(map(printable, lines)))
