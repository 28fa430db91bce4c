"""`odrs stochastic`: Algorithm 6 beside its LP and the best online algorithm, or one run of it."""

from json import dumps
from typing import Annotated, Any

import typer

from odrs import InputError, TooLargeError
from odrs.applications import StochasticInstance, read_stochastic, run_stochastic, solve_relaxation
from odrs.applications.stochastic.analysis import MAX_STEPS, require_analysable
from odrs.applications.stochastic.instance import read_realised
from odrs.applications.stochastic.relaxation import MAX_VARIABLES, Relaxation
from odrs.numbers import ZERO, format_decimal, shorten
from odrs_checks.applications.stochastic import StochasticReport, check_stochastic, solution_json
from odrs_checks.cli import options
from odrs_checks.cli.output import (
    emit_json,
    exact_and_decimal,
    note,
    number_cells,
    print_table,
    signs_of_life,
)
from odrs_checks.cli.writing import save
from odrs_checks.verdict import exit_code


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="An instance, or - for stdin.")],
    realised: Annotated[
        str | None,
        typer.Option(
            "--realised", "--realized", metavar="FILE", help="Run the policy on these arrivals."
        ),
    ] = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Run the policy on arrivals that are drawn.")
    ] = False,
    seed: options.Seed = None,
    certificate: options.Certificate = None,
    snap: options.SnapTolerance = None,
    max_size: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Refuse more steps than this, or in a run, edges."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Analyse or run stochastic online matching (Algorithm 6)."""
    if simulate and realised is not None:
        raise InputError("give --simulate or --realised, not both")
    if seed is not None and not simulate and realised is None:
        raise InputError("--seed is for a run: add --simulate or --realised")
    instance = read_stochastic(file, snap=snap, notice=note)
    with signs_of_life("solving", "fewer arrivals, or fewer digits in each p, are faster"):
        if simulate or realised is not None:
            arrived = None if realised is None else read_realised(realised, instance)
            relaxation = solve_relaxation(instance, max_size=max_size or MAX_VARIABLES, notice=note)
            save(certificate, lambda: dumps(relaxation.certificate()) + "\n")
            _run(relaxation, arrived, seed, json)
            return
        report = check_stochastic(instance, max_size=max_size or MAX_STEPS, notice=note)
    save(certificate, lambda: dumps(report.relaxation.certificate()) + "\n")
    if json:
        emit_json(report.to_json())
    else:
        _print(report)
    raise typer.Exit(exit_code([report.verdict]))


def _print(report: StochasticReport) -> None:
    values = {"LP": report.lp, "best online": report.best_online, "Algorithm 6": report.expected}
    print_table(
        ["", "expected gain", "decimal", "of the LP"],
        (
            (name, *number_cells(value), format_decimal(value / report.lp) if report.lp else "-")
            for name, value in values.items()
        ),
    )
    print(f"\nverdict: {report.verdict.verdict}: {report.verdict.reason}")


def _note_reach(instance: StochasticInstance) -> None:
    try:
        require_analysable(instance)
    except TooLargeError:
        note("this is one run; the exact expected gain of this instance is out of reach")


def _run(relaxation: Relaxation, arrived: list[Any] | None, seed: int | None, json: bool) -> None:
    decisions = run_stochastic(relaxation, arrived, seed=seed)
    gain = sum((decision.gain for decision in decisions), ZERO)
    _note_reach(relaxation.instance)
    if json:
        rows, solution = [d._asdict() for d in decisions], solution_json(relaxation)
        emit_json({"lp": relaxation.value, "gain": gain, "decisions": rows, "solution": solution})
        return
    print_table(
        ["online", "type", "matched", "gain"],
        (
            (d.online, "absent" if d.type is None else d.type, d.matched or "-", shorten(d.gain))
            for d in decisions
        ),
    )
    print(f"\ngain of this run: {exact_and_decimal(gain)}")
    print(f"LP: {exact_and_decimal(relaxation.value)}")
