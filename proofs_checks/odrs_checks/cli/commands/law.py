"""`odrs law`: the exact law of level-set rounding."""

import os
import re
from fractions import Fraction
from functools import partial
from typing import Annotated, Literal

import typer

from odrs import InputError, level_set_law, level_set_pairs, rational, read_level_set
from odrs.errors import TooLargeError, quote
from odrs.instances.reading import snap_from
from odrs.instances.snap import Unbounded
from odrs.instances.sums import note_sum, settled
from odrs.levelset.algorithms import Algorithm
from odrs.levelset.fast_law import MAX_OUTCOMES
from odrs.numbers import ZERO, looks_numeric
from odrs_checks.cli import options
from odrs_checks.cli.output import emit_json, note, number_cells, print_table, progress_bar
from odrs_checks.cli.precision import Digits, print_decimal_pairs
from odrs_checks.cli.writing import save_plot
from odrs_checks.plots.laws import plot_law, plot_pairs

SETTINGS = {"ignore_unknown_options": True}  # so that -0.5 is refused as a number

_Form = Literal["text", "latex", "json"]


def command(
    x: Annotated[
        list[str] | None,
        typer.Argument(metavar="X... | FILE", help="Numbers in [0, 1], a file, or - for stdin."),
    ] = None,
    algorithm: Annotated[Algorithm, typer.Option(case_sensitive=False)] = "online",
    pairs: Annotated[
        bool, typer.Option("--pairs", help="Print Pr[i and j], in polynomial time.")
    ] = False,
    symbolic: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="Print formulas in N variables, cell by cell. With X, only the cell that holds X.",
        ),
    ] = None,
    boundary: Annotated[
        bool, typer.Option("--boundary", help="With --symbolic: the cells of lower dimension too.")
    ] = False,
    latex: Annotated[bool, typer.Option("--latex", help="With --symbolic: print LaTeX.")] = False,
    python: Annotated[
        str | None,
        typer.Option(metavar="FILE.py:FUNC", help="Print the law of this function, which is run."),
    ] = None,
    returns: Annotated[
        Literal["indices", "indicators"],
        typer.Option(case_sensitive=False, help="With --python: the form of the result."),
    ] = "indices",
    exact: Annotated[bool, typer.Option("--exact", help="With --python: pass Fractions.")] = False,
    columns: options.Columns = None,
    sample_size: options.SampleSize = None,
    digits: Digits = None,
    snap: options.SnapTolerance = None,
    max_size: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Refuse work larger than this.")
    ] = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Print the exact law of level-set rounding, or the law of your own function."""
    read = partial(_read, columns=columns, sample_size=sample_size, snap=snap)
    if digits and python is not None:
        raise InputError("--digits does not go with --python")
    if digits and not pairs:
        raise InputError("--digits is for --pairs; a full law is always exact")
    if python is not None:
        from odrs_checks.cli.their_law import print_their_law

        if symbolic or boundary or latex or algorithm != "online":
            raise InputError("--python goes with neither --algorithm nor --symbolic")
        given = read(x or []) if snap or columns or sample_size else _file_in(x or []) or x or []
        raise typer.Exit(
            print_their_law(python, given, returns, exact, max_size, pairs, plot, json)
        )
    if exact or returns != "indices":
        raise InputError(f"{'--exact' if exact else '--returns'} needs --python")
    if symbolic is not None:
        if pairs or plot:
            raise InputError(f"give --symbolic or {'--pairs' if pairs else '--plot'}, not both")
        if latex and json:
            raise InputError("give --latex or --json, not both")
        point = read(x) if x else None
        form: _Form = "json" if json else "latex" if latex else "text"
        return _print_cells(symbolic, point, algorithm, boundary, max_size, form)
    if boundary or latex:
        raise InputError(f"{'--latex' if latex else '--boundary'} needs --symbolic N")
    values, max_size = read(x or []), max_size or MAX_OUTCOMES
    heading = {"n": len(values), "algorithm": algorithm, "x": values}
    if digits:
        return print_decimal_pairs(values, algorithm, max_size, digits, plot, json)
    if pairs:
        matrix = level_set_pairs(values, algorithm, max_size=max_size, notice=note)
        save_plot(plot, lambda: plot_pairs(matrix))
        if json:
            return emit_json(heading | {"pairs": matrix})
        n = len(values)
        rows = ((i, j, *number_cells(matrix[i][j])) for i in range(n) for j in range(i, n))
        return print_table(["i", "j", "Pr[i and j]", "decimal"], rows)
    law = level_set_law(values, algorithm, max_size=max_size, notice=note)
    save_plot(plot, lambda: plot_law(law, level_set_pairs(values, algorithm)))
    if json:
        return emit_json(heading | law.to_json())
    sets = (
        ("{" + ", ".join(map(str, subset)) + "}", *number_cells(p)) for subset, p in law.items()
    )
    return print_table(["set", "probability", "decimal"], sets)


def _print_cells(
    n: int,
    point: list[Fraction] | None,
    algorithm: Algorithm,
    boundary: bool,
    max_size: int | None,
    form: _Form,
) -> None:
    from odrs_checks.symbolic.law import MAX_FORMULAS, names_of, symbolic_cell, symbolic_law
    from odrs_checks.symbolic.solver import UndecidedError

    limit = max_size or MAX_FORMULAS
    if point is not None and len(point) != n:
        raise InputError(f"--symbolic {n} needs a point of {n} numbers or none, not {len(point)}")
    try:
        with progress_bar("formulas") as update:
            cells = (
                symbolic_law(n, algorithm, boundary=boundary, max_size=limit, progress=update)
                if point is None
                else [symbolic_cell(point, algorithm, max_size=limit)]
            )
    except UndecidedError as error:
        raise TooLargeError(str(error)) from None
    if form == "json":
        return emit_json({"n": n, "algorithm": algorithm, "variables": names_of(n), "cells": cells})
    heading = "Each variable is strictly between 0 and 1, unless its cell says otherwise."
    if form == "latex":
        return print(f"% {heading}", *(f"\\[\n{cell.latex()}\n\\]" for cell in cells), sep="\n")
    return print(heading, *cells, sep="\n\n")


def _file_in(arguments: list[str]) -> str | None:
    """The file that the arguments name, unless they are numbers."""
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
        return first
    return None


def _read(
    arguments: list[str], columns: str | None, sample_size: str | None, snap: str | None
) -> list[Fraction]:
    if (file := _file_in(arguments)) is not None:
        x = read_level_set(file, snap=snap, notice=note, columns=columns, sample_size=sample_size)
    elif columns is not None:
        raise InputError("--columns is for a file, not for numbers")
    else:
        repairs = snap_from(snap, note)
        clip = (repairs if sample_size is None else Unbounded(repairs.tolerance, note)).clip
        given = [clip(rational(text, f"x[{t}]"), f"x[{t}]") for t, text in enumerate(arguments)]
        x = settled(given, sample_size, repairs)
    note_sum(sum(x, ZERO), note)
    return x
