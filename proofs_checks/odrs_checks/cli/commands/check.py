"""`odrs check`: judge an implementation against a spec."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, cast

import typer

from odrs.matching.schemes import SchemeName
from odrs_checks.cli import options
from odrs_checks.cli.output import emit_json, progress_bar, signs_of_life
from odrs_checks.cli.writing import save
from odrs_checks.oracle import check_conformance, model
from odrs_checks.oracle.check import without_sampled
from odrs_checks.oracle.specs import all_specs
from odrs_checks.verdict import exit_code


def _text(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


def command(
    spec: Annotated[str, _text("--spec", "NAME", f"What it should do: {', '.join(all_specs())}.")],
    python: Annotated[
        str | None, _text("--python", "FILE.py:FUNC", "A Python function, which is run.")
    ] = None,
    program: Annotated[
        str | None, _text("--command", "CMD", "A program that speaks the protocol, which is run.")
    ] = None,
    samples: Annotated[
        str | None, _text("--samples", "FILE", "One JSON list of indices a line, or a 0/1 table.")
    ] = None,
    instance: Annotated[
        str | None, _text("--instance", "FILE", "Check this instance, not the built-in suite.")
    ] = None,
    columns: options.Columns = None,
    sample_size: options.SampleSize = None,
    snap: options.SnapTolerance = None,
    returns: Annotated[
        model.Returns, typer.Option(case_sensitive=False, help="The form of the result.")
    ] = "indices",
    exact: Annotated[bool, typer.Option("--exact", help="Pass Fractions; allow no error.")] = False,
    counts: Annotated[
        bool, typer.Option("--counts", help="Let x exceed 1 and indices repeat.")
    ] = False,
    any_sum: Annotated[
        bool, typer.Option("--any-sum", help="Also try sums that are not integers.")
    ] = False,
    require: Annotated[
        list[str] | None, _text("--require", "na|strong-rayleigh", "A dependence property too.")
    ] = None,
    like: Annotated[
        str | None, _text("--like", "NAME", "For law: successive, sampford or FILE.py:FUNC.")
    ] = None,
    domain: Annotated[
        list[str] | None, _text("--domain", "equal|interior", "Only x all equal; no 0 or 1.")
    ] = None,
    refuses: Annotated[
        list[str] | None, _text("--refuses", "ERROR", "This exception skips the instance.")
    ] = None,
    thorough: Annotated[
        bool, typer.Option("--thorough", help="Generate ten times as many instances.")
    ] = False,
    seed: Annotated[int, _text("--seed", "S", "Generate other instances.")] = 0,
    scheme: Annotated[
        SchemeName | None,
        typer.Option(case_sensitive=False, help="Each edge gets at least what this gives it."),
    ] = None,
    eps: options.Eps = None,
    delta: options.Delta = None,
    gamma: options.Gamma = None,
    theta: options.Theta = None,
    ratio: Annotated[
        str | None, _text("--ratio", "X", "Each edge's least share of its x.  [default: 0.632]")
    ] = None,
    tolerance: Annotated[
        str | None, _text("--tolerance", "X", "The error allowed.  [default: 1e-9; 0 if exact]")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail on findings at extreme draws too.")
    ] = False,
    reject_sampled: Annotated[
        bool, typer.Option("--reject-sampled", help="Exit 3 when it could only be sampled.")
    ] = False,
    false_alarm: Annotated[
        str, _text("--false-alarm", "P", "How often sampling may fail correct code.")
    ] = "1e-9",
    method: Annotated[
        model.Method | None,
        typer.Option(case_sensitive=False, help="Learn its law in this way only."),
    ] = None,
    runs: Annotated[
        int | None, _text("--runs", "N", "Random calls an instance, when probing or sampling.")
    ] = None,
    max_size: Annotated[
        int, _text("--max-size", "N", "Branches an instance, past which it is sampled.")
    ] = model.MAX_BRANCHES,
    timeout: Annotated[float, _text("--timeout", "S", "Seconds for one call.")] = model.TIMEOUT,
    junit: Annotated[str | None, _text("--junit", "FILE", "Also write JUnit XML.")] = None,
    json: options.Json = False,
) -> None:
    """Judge an implementation of a sampler or an online rounder."""
    alive = signs_of_life("checking", "a slow program is called less with --runs 500")
    with _clean_exit(), alive, progress_bar("instances") as progress:
        report = check_conformance(
            python,
            spec,
            command=program,
            samples=samples,
            instance=instance,
            columns=columns,
            sample_size=sample_size,
            snap=snap,
            progress=progress,
            returns=returns,
            exact=exact,
            counts=counts,
            any_sum=any_sum,
            strict=strict,
            require=cast(list[model.Requirement], require or []),
            ratio=ratio,
            tolerance=tolerance,
            false_alarm=false_alarm,
            method=method,
            runs=runs,
            max_size=max_size,
            timeout=timeout,
            scheme=scheme,
            eps=eps,
            delta=delta,
            gamma=gamma,
            theta=theta,
            like=like,
            domain=cast(list[model.Domain], domain or []),
            refuses=refuses or [],
            thorough=thorough,
            seed=seed,
        )
    if reject_sampled:
        report = without_sampled(report)
    save(junit, report.to_junit)
    if json:
        emit_json(report.to_json())
    else:
        print(report)
    raise typer.Exit(exit_code([report.verdict]))


@contextmanager
def _clean_exit() -> Iterator[None]:
    """Turn SIGTERM into an exit, which ends the target's processes."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    term = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, term)
