"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from odrs.matching.schemes import SchemeName
from odrs_checks.plots.figure import check_destination

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
MaxSize = Annotated[
    int, typer.Option("--max-size", min=1, metavar="N", help="Refuse work larger than this.")
]
Seed = Annotated[
    int | None, typer.Option(min=0, metavar="S", help="The same seed gives the same output.")
]
SnapTolerance = Annotated[
    str | None,
    typer.Option("--snap", metavar="TOL", help="Repair round-off up to TOL, and report it."),
]
Plot = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", callback=check_destination, help="Also draw a picture (.png, .svg or .pdf)."
    ),
]
SchemeOption = Annotated[
    SchemeName | None,
    typer.Option(
        "--scheme",
        case_sensitive=False,
        help="Default: matching when every capacity is 1, else b-matching.",
    ),
]
Eps = Annotated[str | None, typer.Option(metavar="X", help="The group discount ε.")]
Delta = Annotated[str | None, typer.Option(metavar="X", help="The individual markup δ.")]
Gamma = Annotated[str | None, typer.Option(metavar="X", help="The polytime scheme's loss γ.")]
Theta = Annotated[str | None, typer.Option(metavar="X", help="The core scheme's threshold θ.")]
Split = Annotated[
    bool, typer.Option("--split", help="Treat an arrival of capacity b as b unit copies.")
]
