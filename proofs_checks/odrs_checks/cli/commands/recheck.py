"""`odrs recheck`: validate a certificate, with code that shares nothing with the search."""

from typing import Annotated

import typer

from odrs_checks.certificates import TIMEOUT
from odrs_checks.cli import options
from odrs_checks.cli.output import emit_json
from odrs_checks.dependence import recheck
from odrs_checks.printable import printable
from odrs_checks.verdict import exit_code


def command(
    certificate: Annotated[
        str, typer.Argument(metavar="CERTIFICATE", help="A certificate, or - for stdin.")
    ],
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="Give up on a law's certificate after this.")
    ] = TIMEOUT,
    json: options.Json = False,
) -> None:
    """Check that a certificate proves what it says."""
    verdict = recheck(certificate, timeout)
    if json:
        emit_json(verdict.to_json())
    else:
        print(printable(f"{verdict.verdict}: {verdict.reason}"))
    raise typer.Exit(exit_code([verdict]))
