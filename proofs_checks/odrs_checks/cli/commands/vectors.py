"""`odrs vectors`: list or export the conformance vectors."""

from typing import Annotated

import typer

from odrs_checks.cli import options
from odrs_checks.cli.output import print_table
from odrs_checks.cli.writing import save
from odrs_checks.oracle.suite.vector import Family
from odrs_checks.oracle.suite.vectors import as_text, conformance_vectors


def command(
    family: Annotated[
        Family | None, typer.Option(case_sensitive=False, help="Only this family.")
    ] = None,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="FILE", help="Write the JSON here.")
    ] = None,
    json: options.Json = False,
) -> None:
    """List or export the conformance vectors."""
    document = conformance_vectors(family)
    save(output, lambda: as_text(document))
    if json:
        print(as_text(document), end="")
    elif not output:
        print_table(["id", "aims at"], ((v["id"], v["aims_at"]) for v in document["vectors"]))
