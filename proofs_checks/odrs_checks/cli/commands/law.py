"""`odrs law`: the exact law of level-set rounding."""

import os
import re
from fractions import Fraction
from typing import Annotated

import typer

from odrs import InputError, level_set_law, level_set_pairs, rational, read_level_set
from odrs.errors import quote
from odrs.instances.reading import snap_from
from odrs.levelset.algorithms import Algorithm
from odrs.levelset.fast_law import MAX_OUTCOMES
from odrs.numbers import looks_numeric
from odrs_checks.cli import options
from odrs_checks.cli.output import emit_json, note, number_cells, print_table

SETTINGS = {"ignore_unknown_options": True}  # so that -0.5 is refused as a number


def command(
    x: Annotated[
        list[str] | None,
        typer.Argument(metavar="X... | FILE", help="Numbers in [0, 1], a file, or - for stdin."),
    ] = None,
    algorithm: Annotated[Algorithm, typer.Option(case_sensitive=False)] = "online",
    pairs: Annotated[
        bool, typer.Option("--pairs", help="Print Pr[i and j], in polynomial time.")
    ] = False,
    snap: options.SnapTolerance = None,
    max_size: options.MaxSize = MAX_OUTCOMES,
    json: options.Json = False,
) -> None:
    """Print the exact law of level-set rounding."""
    values = _read(x or [], snap)
    heading = {"n": len(values), "algorithm": algorithm, "x": values}
    if pairs:
        matrix = level_set_pairs(values, algorithm, max_size=max_size)
        if json:
            return emit_json(heading | {"pairs": matrix})
        n = len(values)
        rows = ((i, j, *number_cells(matrix[i][j])) for i in range(n) for j in range(i, n))
        return print_table(["i", "j", "Pr[i and j]", "decimal"], rows)
    law = level_set_law(values, algorithm, max_size=max_size)
    if json:
        return emit_json(heading | law.to_json())
    sets = (
        ("{" + ", ".join(map(str, subset)) + "}", *number_cells(p)) for subset, p in law.items()
    )
    return print_table(["set", "probability", "decimal"], sets)


def _read(arguments: list[str], snap: str | None) -> list[Fraction]:
    if not arguments:
        raise InputError("give numbers or a file, as in: odrs law 1/2 1/3 2/3 1/2")
    for argument in arguments:
        if re.match(r"--|-(?!inf|nan)[a-z]", argument, re.IGNORECASE):
            raise InputError(f"no such option: {quote(argument)}; see odrs law --help")
    first = arguments[0]
    is_number = looks_numeric(first) or re.fullmatch(r"(?i)[-+]?(nan|inf|[0-9.,/ ]+)", first)
    if len(arguments) == 1 and (
        not is_number or (os.path.isfile(first) and not looks_numeric(first))
    ):
        return read_level_set(first, snap=snap, notice=note)
    repairs = snap_from(snap, note)
    return [repairs.clip(rational(text, f"x[{t}]"), f"x[{t}]") for t, text in enumerate(arguments)]
