"""Options that several commands share."""

from typing import Annotated

import typer

from odrs.matching.schemes import SchemeName

POLYTIME = "polytime guarantees 0.552 at its default γ, less than warmup's 0.632."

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
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="NAMES",
        help="A table's columns, by heading or from 1: X or ID,X for a vector, ONLINE,OFFLINE,X "
        "for edges, or 'matrix'.",
    ),
]
SampleSize = Annotated[
    str | None,
    typer.Option(metavar="N", help="The numbers are sizes: make x proportional, with sum N."),
]
Plot = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Also draw a picture (.png, .svg or .pdf; - for stdout)."),
]
Certificate = Annotated[
    str | None,
    typer.Option(metavar="OUT", help="Save the proof, for odrs recheck (- for stdout)."),
]
SchemeOption = Annotated[
    SchemeName | None,
    typer.Option(
        "--scheme",
        case_sensitive=False,
        help="Default: matching when every capacity is 1, else b-matching. uniform is fast at any "
        f"size. {POLYTIME}",
    ),
]
Eps = Annotated[str | None, typer.Option(metavar="X", help="The group discount ε.")]
Delta = Annotated[str | None, typer.Option(metavar="X", help="The individual markup δ.")]
Gamma = Annotated[
    str | None, typer.Option(metavar="X", help=f"The loss γ. Default: 1/10. {POLYTIME}")
]
Theta = Annotated[str | None, typer.Option(metavar="X", help="The core scheme's threshold θ.")]
Split = Annotated[
    bool, typer.Option("--split", help="Treat an arrival of capacity b as b unit copies.")
]
