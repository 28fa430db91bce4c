"""`odrs cover`: round a multi-stage fractional cover, with the exact law of its cost."""

from typing import Annotated

import typer

from odrs import InputError
from odrs.applications import read_cover, round_cover
from odrs.applications.cover.analysis import MAX_STEPS
from odrs.applications.cover.rounding import scale_of
from odrs.numbers import ZERO, format_decimal, shorten
from odrs_checks.applications.cover import DEVIATIONS, CoverReport, check_cover
from odrs_checks.cli import options
from odrs_checks.cli.output import emit_json, exact_and_decimal, note, number_cells, print_table
from odrs_checks.verdict import exit_code

_SHOWN_COSTS = 40


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="An instance, or - for stdin.")],
    seed: options.Seed = None,
    alpha: Annotated[
        str | None, typer.Option(metavar="X", help="Scale by this. Default: (d + t - 1)/t.")
    ] = None,
    deviation: Annotated[
        list[str] | None,
        typer.Option(metavar="δ", help="Give the tail at (1 + δ) times the mean. May repeat."),
    ] = None,
    round_only: Annotated[
        bool, typer.Option("--round-only", help="Round, and skip the exact analysis.")
    ] = False,
    snap: options.SnapTolerance = None,
    max_size: options.MaxSize = MAX_STEPS,
    json: options.Json = False,
) -> None:
    """Round a hypergraph multi-cover stage by stage (Theorem 5.15)."""
    if round_only and deviation:
        raise InputError("--deviation needs the analysis, which --round-only skips")
    instance, report = read_cover(file, snap=snap, notice=note), None
    scale = scale_of(instance, alpha)
    if not round_only:
        deviations = deviation or DEVIATIONS
        report = check_cover(
            instance,
            alpha=scale,
            deviations=deviations,
            max_size=max_size,
            require_law=False,
            notice=note,
        )
    elif scale < instance.alpha:
        note(f"α is below {exact_and_decimal(instance.alpha)}, so an edge may be left short")
    bought = round_cover(instance, alpha=scale, seed=seed)
    rows = [
        (k, vertex, units, units * instance.stages[k].costs[vertex])
        for k, stage in enumerate(bought)
        for vertex, units in stage.items()
    ]
    cost = sum((row[3] for row in rows), ZERO)
    if json:
        emit_json(
            {"alpha": scale, "bought": bought, "cost": cost, **(report.to_json() if report else {})}
        )
    else:
        print_table(
            ["stage", "vertex", "units", "cost"],
            ((k, vertex, shorten(units), shorten(paid)) for k, vertex, units, paid in rows),
        )
        print(f"\ncost of this run: {exact_and_decimal(cost)}\nα: {exact_and_decimal(scale)}")
        if report:
            _print(report)
            print(f"verdict: {report.verdict.verdict}: {report.verdict.reason}")
    raise typer.Exit(exit_code([report.verdict]) if report else 0)


def _print(report: CoverReport) -> None:
    print(f"fractional cost: {exact_and_decimal(report.fractional_cost)}")
    print(f"expected cost: {exact_and_decimal(report.expected_cost)}")
    print(f"probability of covering: {exact_and_decimal(report.covered)}\n")
    if report.skipped:
        return
    if len(report.law) <= _SHOWN_COSTS:
        rows = ((shorten(cost), *number_cells(p)) for cost, p in report.law.items())
        print_table(["cost", "probability", "decimal"], rows)
    else:
        span = f"from {shorten(min(report.law))} to {shorten(max(report.law))}"
        print(f"the cost has {len(report.law):,} values, {span}; --json lists them")
    print()
    print_table(
        ["δ", "cost at least", "probability", "decimal", "Chernoff bound"],
        (
            (
                shorten(tail.deviation),
                format_decimal(tail.threshold),
                *number_cells(tail.p),
                format_decimal(tail.bound),
            )
            for tail in report.tails
        ),
    )
    print()
