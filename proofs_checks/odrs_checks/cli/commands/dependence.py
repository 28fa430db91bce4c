"""`odrs dependence`: how negatively dependent a law is, with a witness or a proof."""

from collections.abc import Mapping
from json import dumps
from typing import Annotated

import typer

from odrs.errors import InputError, within
from odrs.instances.documents import read_json
from odrs.instances.law_file import law_from_json
from odrs.instances.text import source_name
from odrs_checks.cli import options
from odrs_checks.cli.output import emit_json, note, print_table
from odrs_checks.cli.writing import save, save_plot
from odrs_checks.dependence import check_association, check_dependence
from odrs_checks.dependence.deadline import TIMEOUT, require_seconds
from odrs_checks.dependence.report import properties_named
from odrs_checks.dependence.variables import vector_rows
from odrs_checks.plots import plot_law
from odrs_checks.verdict import Verdict, exit_code


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A law, or - for stdin.")],
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PROPERTY", help="pairwise, cylinder, na or strong-rayleigh. May be repeated."
        ),
    ] = None,
    certificate: options.Certificate = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="What is open after this is undecided.")
    ] = TIMEOUT,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Decide how negatively dependent a law is, with proof."""
    asked = properties_named([name for text in only for name in text.split(",")] if only else None)
    require_seconds(timeout)
    with within(source_name(file)):
        document = read_json(file)
        if rows := vector_rows(document):
            if certificate or plot or (only and asked != ("na",)):
                raise InputError(
                    "for a law of values, only na is decided, with no certificate or plot"
                )
            verdicts = {"na": check_association(rows, timeout)}
            summary = {"n": len(rows[0][0]), **verdicts}
        else:
            law = law_from_json(document)
            save_plot(plot, lambda: plot_law(law))
            report = check_dependence(law, asked, timeout)
            verdicts, summary = report.verdicts, report.to_json()
    if certificate:
        evidence = report.certificate()
        save(certificate, lambda: dumps(evidence) + "\n")
        if not evidence["claims"]:
            note(f"nothing was decided, so {certificate} proves nothing")
    if json:
        emit_json(summary)
    else:
        _print(verdicts)
    raise typer.Exit(exit_code(verdicts.values()))


def _print(verdicts: Mapping[str, Verdict]) -> None:
    rows = ((name, verdict.verdict, verdict.reason) for name, verdict in verdicts.items())
    print_table(["property", "verdict", "why"], rows)
    if trusts := dict.fromkeys(item for verdict in verdicts.values() for item in verdict.trusts):
        print(f"\ntrusts: {'; '.join(trusts)}")
