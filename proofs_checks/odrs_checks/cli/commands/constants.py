"""`odrs constants`: does the paper's analysis cover this (ε, δ), and what ratio does it give?"""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from odrs import Scheme
from odrs.numbers import format_decimal
from odrs_checks.cli import options
from odrs_checks.cli.output import emit_json, exact_and_decimal, print_table
from odrs_checks.cli.writing import save_plot
from odrs_checks.plots import plot_parameters
from odrs_checks.verdict import exit_code

if TYPE_CHECKING:
    from odrs_checks.constants import ConstantsReport, Optimum


def command(
    scheme: Annotated[
        Literal["matching", "b-matching", "polytime"],
        typer.Option(
            case_sensitive=False,
            help=f"Lemma B.2 for b-matching, and else Lemma 3.6. {options.POLYTIME}",
        ),
    ] = "matching",
    eps: options.Eps = None,
    delta: options.Delta = None,
    gamma: options.Gamma = None,
    optimum: Annotated[
        bool, typer.Option("--optimum", help="Also enclose the best ratio over all ε and δ.")
    ] = False,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Check ε and δ against the paper, and enclose their ratio."""
    chosen = Scheme(scheme, eps=eps, delta=delta, gamma=gamma)
    from odrs_checks.constants import check_constants, enclose_optimum  # loads sympy

    report = check_constants(chosen)
    best = enclose_optimum(chosen) if optimum else None
    save_plot(plot, lambda: plot_parameters(chosen))
    if json:
        emit_json({**report.to_json(), "optimum": best})
    else:
        _print(report, best)
    raise typer.Exit(exit_code([report.verdict]))


def _print(report: "ConstantsReport", best: "Optimum | None") -> None:
    exact = {**report.scheme.parameters, **report.thresholds, "z*": report.z}
    print_table(
        ["scheme", report.scheme.name],
        [
            *((name, exact_and_decimal(value)) for name, value in exact.items()),
            ("f(z*)", report.value),
            ("f'(z*)", report.slope),
            ("ratio", report.ratio or "none"),
        ],
    )
    if best:
        eps, delta = (format_decimal(value, 12) for value in (best.eps, best.delta))
        print(f"\nbest ratio over all eps and delta: {best.ratio}")
        print(f"its lower end is reached at --eps {eps} --delta {delta}")
    print(f"\nverdict: {report.verdict.verdict}: {report.verdict.reason}")
