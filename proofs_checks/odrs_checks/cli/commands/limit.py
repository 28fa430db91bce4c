"""`odrs limit`: the best ratio that any online algorithm can reach on a tree of arrivals."""

from json import dumps
from typing import Annotated

import typer

from odrs import InputError
from odrs.numbers import shorten
from odrs_checks.cli import options
from odrs_checks.cli.output import emit_json, exact_and_decimal, note, number_cells, print_table
from odrs_checks.cli.writing import save, save_plot
from odrs_checks.limits import best_ratio, family_limit, family_tree, read_tree
from odrs_checks.limits.families import Family, FamilyLimit
from odrs_checks.limits.general import MAX_VARIABLES, TreeLimit
from odrs_checks.plots import plot_families


def command(
    file: Annotated[
        str | None, typer.Argument(metavar="[FILE]", help="A tree of arrivals, or - for stdin.")
    ] = None,
    family: Annotated[
        Family | None, typer.Option(case_sensitive=False, help="A built-in tree.")
    ] = None,
    n: Annotated[
        int | None, typer.Option("--n", metavar="N", help="The number of pairs. Default: 2.")
    ] = None,
    general: Annotated[
        bool, typer.Option("--general", help="Solve a family without its symmetry.")
    ] = False,
    certificate: options.Certificate = None,
    snap: options.SnapTolerance = None,
    max_size: options.MaxSize = MAX_VARIABLES,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Find the best ratio of any online algorithm, and its policy."""
    limit: TreeLimit | FamilyLimit
    if plot and family != "pairs":
        raise InputError("--plot draws the pairs family as it grows; give --family pairs")
    if file is not None and family is None:
        if n is not None:
            raise InputError("--n is for --family, not for a file")
        limit = best_ratio(read_tree(file, snap=snap, notice=note), max_size=max_size)
    elif file is not None or family is None:
        raise InputError("give either FILE or --family")
    elif general:
        limit = best_ratio(family_tree(family, n, max_size=max_size), max_size=max_size)
    else:
        limit = family_limit(family, n)
    save(certificate, lambda: dumps(limit.certificate()) + "\n")
    save_plot(plot, plot_families)
    if json:
        emit_json(limit.to_json())
        return
    if isinstance(limit, TreeLimit):
        _print_tree(limit)
    else:
        _print_family(limit)
    print(f"\nbest ratio: {exact_and_decimal(limit.ratio)}")


def _print_family(limit: FamilyLimit) -> None:
    print(f"Match this many of the {limit.n} first arrivals, chosen uniformly:")
    rows = ((k, *number_cells(p)) for k, p in limit.matched.items())
    print_table(["count", "probability", "decimal"], rows)
    print("\nNo algorithm does better on an edge drawn uniformly from:")
    rows_of_dual = ((name, *number_cells(p)) for name, p in limit.adversary.items())
    print_table(["arrivals", "probability", "decimal"], rows_of_dual)


def _print_tree(limit: TreeLimit) -> None:
    print_table(
        ["arrival", "after", "id", "x"],
        (
            (
                v,
                "-" if node.parent is None else node.parent,
                "-" if node.id is None else node.id,
                ", ".join(f"{i}: {shorten(x)}" for i, x in node.x.items()),
            )
            for v, node in enumerate(limit.tree.nodes)
        ),
    )
    print("\nAn optimal policy, which otherwise takes nothing:")
    print_table(
        ["arrival", "if matched", "take", "probability", "decimal"],
        (
            (
                move.arrival,
                ", ".join(move.matched) or "-",
                ", ".join(move.take),
                *number_cells(move.p),
            )
            for move in limit.policy
        ),
    )
    print("\nNo algorithm does better on an edge drawn from:")
    print_table(
        ["arrival", "offline", "probability", "decimal"],
        ((v, node, *number_cells(p)) for (v, node), p in limit.adversary.items()),
    )
