"""`odrs color`: colour a multigraph's edges online, beside the greedy algorithm."""

from fractions import Fraction
from typing import Annotated

import typer

from odrs.applications import color_edges, read_multigraph
from odrs.applications.coloring.reduction import MAX_STEPS, ColoringScheme
from odrs.numbers import format_decimal, format_rational
from odrs_checks.applications import check_coloring
from odrs_checks.cli import options
from odrs_checks.cli.output import emit_json, note, print_table, progress_bar
from odrs_checks.verdict import all_of, exit_code


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A multigraph, or - for stdin.")],
    delta: Annotated[
        int | None,
        typer.Option(min=1, metavar="Δ", help="Default: the file's, else the largest degree."),
    ] = None,
    scheme: Annotated[
        ColoringScheme | None,
        typer.Option(
            case_sensitive=False, help="Default: matching up to 10 neighbours, else warmup."
        ),
    ] = None,
    step: Annotated[
        int | None,
        typer.Option(min=1, metavar="C", help="The degree that a round colours. Default: √Δ."),
    ] = None,
    slack: Annotated[
        int | None,
        typer.Option(min=0, metavar="S", help="How far a round may fall short of C. Default: √C."),
    ] = None,
    columns: Annotated[
        str | None,
        typer.Option(metavar="NAMES", help="A table's headings for ONLINE,OFFLINE[,COUNT]."),
    ] = None,
    seed: options.Seed = None,
    max_size: options.MaxSize = MAX_STEPS,
    json: options.Json = False,
) -> None:
    """Colour the edges of a bipartite multigraph online (Lemma 5.2)."""
    graph = read_multigraph(file, delta=delta, notice=note, columns=columns)
    with progress_bar("arrivals") as progress:
        ours = color_edges(
            graph, scheme, step=step, slack=slack, seed=seed, max_size=max_size, progress=progress
        )
    greedy = color_edges(graph, "greedy", max_size=max_size)
    verdict = all_of(check_coloring(graph, coloring.arrivals) for coloring in (ours, greedy))
    edges = [
        {"online": name, "offline": node, "colors": colors}
        for name, row in zip(graph.names, ours.arrivals, strict=True)
        for node, colors in row.items()
    ]
    if json:
        summary = {
            "delta": graph.delta,
            "degree": graph.degree,
            "scheme": ours.scheme,
            "colors": ours.colors,
            "ratio": Fraction(ours.colors, graph.delta),
            "matchings": ours.matchings,
            "leftover_colors": ours.leftover_colors,
            "greedy": greedy.colors,
        }
        emit_json({**summary, **verdict.to_json(), "edges": edges})
    else:
        print_table(
            ["online", "offline", "colours"],
            (
                (name, node, " ".join(map(str, colors)))
                for name, row in zip(graph.names, ours.arrivals, strict=True)
                for node, colors in row.items()
            ),
        )
        print(f"\nΔ: {format_rational(graph.delta)}")
        for coloring in {ours.scheme: ours, "greedy": greedy}.values():
            ratio = format_decimal(Fraction(coloring.colors, graph.delta), 4)
            print(f"{coloring.scheme} scheme: {coloring.colors} colours ({ratio}·Δ)")
        print(f"verdict: {verdict.verdict}: {verdict.reason}")
    raise typer.Exit(exit_code([verdict]))
