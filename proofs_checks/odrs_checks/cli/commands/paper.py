"""`odrs paper`: compute the ledger of the paper's claims."""

import os
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Annotated, get_args

import typer

from odrs_checks.claims.ledger import ClaimResult, check_paper, rows_for
from odrs_checks.cli import options
from odrs_checks.cli.output import emit_json, note, print_table, progress_bar
from odrs_checks.verdict import EXIT_CODES, Evidence

_SECONDS_A_LINE = 10


def command(
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID]...", help="Rows to explain, as thm-4.4.")
    ] = None,
    thorough: Annotated[bool, typer.Option("--thorough", help="Widen the scopes.")] = False,
    formal: Annotated[
        bool, typer.Option("--formal", help="Add the rows ID/formal, which Coq checks.")
    ] = False,
    list_only: Annotated[
        bool, typer.Option("--list", help="Print the ids and statements, and check nothing.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Check the paper's claims. Exits 0 when each row is as expected, known errata included."""
    if list_only:
        claims = rows_for(ids or [], formal)
        if json:
            return emit_json({"claims": [{"id": c.id, "statement": c.statement} for c in claims]})
        return print_table(["id", "statement"], ((c.id, c.statement) for c in claims))
    with progress_bar("claims") as bar:
        progress = _lines() if formal and not sys.stderr.isatty() else bar
        results = check_paper(
            *ids or [],
            thorough=thorough,
            formal=formal,
            parallel=_has_two_cores(),
            progress=progress,
        )
    if json:
        emit_json({"claims": results})
    elif ids:
        print("\n\n".join(map(_explanation, results)))
    else:
        _print_summary(results)
    surprises = {result.verdict.verdict for result in results if not result.as_expected}
    if surprises:
        raise typer.Exit(EXIT_CODES["undecided" if surprises == {"undecided"} else "fails"])
    return None


def _lines() -> Callable[[int, int], None]:
    """Progress for a log, as a first build of the proofs takes minutes."""
    last = time.monotonic()

    def update(done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_A_LINE:
            note(f"{done} of {total} checked")
            last = time.monotonic()

    return update


def _has_two_cores() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (cores or 1) > 1


def _explanation(result: ClaimResult) -> str:
    claim = result.claim
    lines = [f"{claim.id}: {claim.statement}", str(result.verdict), f"  check: {claim.check}"]
    lines += [f"  note: {claim.note}"] * bool(claim.note)
    expectation = "as expected" if result.as_expected else "UNEXPECTED"
    return "\n".join([*lines, f"  {expectation}: the ledger has {claim.expect} ({claim.evidence})"])


def _print_summary(results: Sequence[ClaimResult]) -> None:
    def row(result: ClaimResult) -> tuple[str, ...]:
        verdict = result.verdict
        remark = (
            " (as expected)" * (verdict.verdict == "fails") if result.as_expected else " UNEXPECTED"
        )
        return result.claim.id, verdict.verdict + remark, verdict.evidence or "", verdict.scope

    print_table(["id", "verdict", "evidence", "scope"], map(row, results))
    doubts: dict[str, list[str]] = {}
    for result in results:
        if result.verdict.verdict == "undecided":
            doubts.setdefault(result.verdict.reason, []).append(result.claim.id)
    for reason, ids in doubts.items():
        print(f"\nundecided: {', '.join(ids)}\n  {reason}")
    counts = Counter(result.verdict.verdict for result in results)
    held = tally(result.verdict.evidence for result in results if result.verdict)
    print(
        f"\n{sum(r.as_expected for r in results)} of {len(results)} rows are as expected: "
        f"{counts['holds']} hold, {counts['fails']} fail, {counts['undecided']} are undecided.\n"
        f"Those that hold, by evidence: {held}.\n"
        "`odrs paper ID` explains a row, with what its evidence covers and what it trusts."
    )


def tally(evidence: Iterable[Evidence | None]) -> str:
    """Such as `3 proof, 2 exact`, strongest first."""
    counts = Counter(evidence)
    return ", ".join(f"{counts[k]} {k}" for k in get_args(Evidence) if counts[k]) or "none"
