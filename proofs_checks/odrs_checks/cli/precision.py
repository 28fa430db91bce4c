"""`--digits`: the option, and what the commands that take it share."""

import json
import sys
from collections.abc import Mapping
from fractions import Fraction
from typing import Annotated, Any

import typer

from odrs.digits import MAX_PLACES, format_digits, format_units
from odrs.levelset.algorithms import Algorithm
from odrs.levelset.pairs import decimal_pairs
from odrs_checks.cli.writing import save_plot
from odrs_checks.plots.laws import plot_pairs
from odrs_checks.ratio import precision_json

Digits = Annotated[
    int | None,
    typer.Option(
        min=1,
        max=MAX_PLACES,
        metavar="N",
        help="Work to a proved error of 10^-N, not exactly. Much faster on float data.",
    ),
]


def print_decimal_pairs(
    x: list[Fraction],
    algorithm: Algorithm,
    max_size: int,
    digits: int,
    plot: str | None,
    as_json: bool,
) -> None:
    """`odrs law --pairs --digits`. A million entries are written a row at a time."""
    unit = 10**digits

    def write(units: int) -> str:
        """Nearly every entry is below 1, and writing them is a third of the work."""
        return "0." + str(units).zfill(digits) if 0 <= units < unit else format_units(units, digits)

    matrix = decimal_pairs(x, algorithm, max_size, digits, write)
    save_plot(plot, lambda: plot_pairs([list(map(Fraction, row)) for row in matrix]))
    if as_json:
        shown = [format_digits(value, digits) for value in x]
        heading = {"format": 1, "n": len(x), "algorithm": algorithm, "x": shown}
        return _emit_rows(heading | precision_json(digits), matrix)
    width = len(str(len(x) - 1))
    print(f"{'i':{width}}  {'j':{width}}  Pr[i and j]")
    labels = [f"{i:<{width}}  " for i in range(len(x))]
    for i, row in enumerate(matrix):
        lines = (f"{labels[i]}{labels[j]}{row[j]}\n" for j in range(i, len(x)))
        sys.stdout.write("".join(lines))
    return print(f"\nerror: at most 1e-{digits} in each entry")


def _emit_rows(heading: Mapping[str, Any], matrix: list[list[str]]) -> None:
    sys.stdout.write(json.dumps(heading)[:-1] + ', "pairs": [')
    for i, row in enumerate(matrix):
        sys.stdout.write(", " * bool(i) + json.dumps(row))
    print("]}")
