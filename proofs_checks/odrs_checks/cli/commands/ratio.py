"""`odrs ratio`: every edge's exact probability, against the scheme's guarantee."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Annotated

import typer

from odrs import Scheme, read_matching
from odrs.digits import format_digits, rounded
from odrs.matching.contention import MAX_SETS
from odrs.matching.schemes import default_name
from odrs.numbers import format_decimal, shorten
from odrs_checks.cli import options
from odrs_checks.cli.output import (
    emit_json,
    exact_and_decimal,
    note,
    number_cells,
    print_table,
    progress_bar,
)
from odrs_checks.cli.precision import Digits
from odrs_checks.cli.writing import save_plot
from odrs_checks.guarantees import weaker_than_the_warm_up
from odrs_checks.plots import plot_ratio
from odrs_checks.printable import printable
from odrs_checks.ratio import RatioReport, check_ratio
from odrs_checks.verdict import exit_code


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A matching, or - for stdin.")],
    scheme: options.SchemeOption = None,
    eps: options.Eps = None,
    delta: options.Delta = None,
    gamma: options.Gamma = None,
    theta: options.Theta = None,
    split: options.Split = False,
    columns: options.Columns = None,
    digits: Digits = None,
    snap: options.SnapTolerance = None,
    max_size: options.MaxSize = MAX_SETS,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Find a scheme's exact rounding ratio on a fractional matching."""
    instance = read_matching(file, snap=snap, notice=note, columns=columns)
    name = scheme or default_name(instance.simple)
    chosen = Scheme(name, eps=eps, delta=delta, gamma=gamma, theta=theta, split=split)
    if caution := weaker_than_the_warm_up(chosen):
        note(caution)
    with progress_bar("arrivals") as progress:
        report = check_ratio(
            instance, chosen, max_size=max_size, progress=progress, digits=digits, notice=note
        )
    save_plot(plot, lambda: plot_ratio(report))
    if json:
        emit_json(report.to_json())
    else:
        _print(report)
    raise typer.Exit(exit_code([report.verdict]))


def _in_decimals(value: Fraction, digits: int) -> str:
    """A tiny number gets an exponent, or its zeros would widen every row."""
    text = format_digits(value, digits)
    return f"{Decimal(text):e}" if text.startswith("0." + "0" * 12) and value else text


def _print(report: RatioReport) -> None:
    header = ["online", "offline", "x", "expected copies" if report.scheme.split else "p"]
    show: Callable[[Fraction], str] = exact_and_decimal
    if digits := report.digits:
        show = partial(_in_decimals, digits=digits)
        rows = (
            (e.online, e.offline, show(e.x), show(e.p), show(rounded(e.ratio, digits)))
            for e in report.edges
        )
        print_table([*header, "p/x"], rows)
    else:
        print_table(
            [*header, "decimal", "p/x"],
            (
                (e.online, e.offline, shorten(e.x), *number_cells(e.p), format_decimal(e.ratio))
                for e in report.edges
            ),
        )
    parameters = (f", {key} {format_decimal(v)}" for key, v in report.scheme.parameters.items())
    print(f"\nscheme: {report.scheme.name}{''.join(parameters)}")
    if digits:
        print(f"error: at most 1e-{digits} in each p, ratio and weight")
    if (worst := report.worst) and report.ratio is not None:
        edge = printable(f"{worst.online} to {worst.offline}")
        print(f"ratio: {show(report.ratio)}, at the edge from {edge}")
    if report.expected_weight is not None and report.fractional_weight is not None:
        print(f"fractional weight: {show(report.fractional_weight)}")
        print(f"expected weight: {show(report.expected_weight)}")
    bound = report.guarantee or 0
    places = 6 if bound * 10**15 % 1 else 15  # a short decimal is not rounded up
    print(f"guarantee: {format_decimal(bound, places) if bound else 'none'}")
    print(f"verdict: {report.verdict.verdict}: {report.verdict.reason}")
