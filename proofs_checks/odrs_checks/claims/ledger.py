"""Read `claims.toml` and run its rows. The ledger says what to expect; it decides nothing."""

import difflib
import importlib
import json
import multiprocessing
import os
import signal
import threading
import tomllib
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import odrs_specs
from odrs.errors import InputError, TooLargeError, quote
from odrs_checks.verdict import Evidence, Status, Verdict, all_of, jsonable, undecided

_LONGEST_REASON = 600
_FORMAL = "odrs_checks.formal:check"


@dataclass(frozen=True)
class Claim:
    """A row. `check` is `module:function` in this package, called as `function(thorough)`.

    `trials` are named alike. They run the shipped code that the row speaks of, at full size.
    """

    id: str
    statement: str
    check: str
    expect: Status
    evidence: Evidence
    note: str = ""
    trials: tuple[str, ...] = ()


@dataclass(frozen=True)
class ClaimResult:
    """A row of the ledger, with the verdict that was just computed for it."""

    claim: Claim
    verdict: Verdict

    @property
    def as_expected(self) -> bool:
        expected = self.claim.expect, self.claim.evidence
        return (self.verdict.verdict, self.verdict.evidence) == expected

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.claim.id,
            **self.verdict.to_json(),
            "statement": self.claim.statement,
            "note": self.claim.note,
            "check": self.claim.check,
            "expected": self.claim.expect,
            "as_expected": self.as_expected,
        }


def load_claims(path: Path | None = None) -> list[Claim]:
    """The rows of the shipped ledger, or of the one at `path`."""
    text = (path or odrs_specs.path("claims.toml")).read_text(encoding="utf-8")
    ledger = tomllib.loads(text)
    return [
        Claim(**row | {"trials": tuple(ledger["trials"][name] for name in row.get("trials", ()))})
        for row in ledger["claim"]
    ]


def select(claims: Sequence[Claim], ids: Iterable[str]) -> list[Claim]:
    """The rows with these ids, in any letter case; all rows when there are no ids."""
    by_id = {claim.id.lower(): claim for claim in claims}
    chosen = []
    for typed in ids:
        if typed.lower() not in by_id:
            close = [by_id[key].id for key in difflib.get_close_matches(typed.lower(), by_id)]
            hint = f"did you mean {' or '.join(close)}?" if close else "`odrs paper --list` has all"
            raise InputError(f"no claim has the id {quote(typed)}; {hint}")
        chosen.append(by_id[typed.lower()])
    return list(dict.fromkeys(chosen or claims))


def rows_for(ids: Sequence[str], formal: bool) -> list[Claim]:
    """The rows with these ids, or all. `formal` puts each one's `ID/formal` after it.

    A row `ID/formal` that is asked for by name needs no `formal`.
    """
    if not (formal or any(typed.lower().endswith("/formal") for typed in ids)):
        return select(load_claims(), ids)
    from odrs_checks.formal import rows

    claims = load_claims()
    proved = {r.id: Claim(r.id, r.statement, _FORMAL, "holds", "machine-checked") for r in rows()}
    chosen = []
    for claim in select([*claims, *proved.values()], ids):
        twin = proved.get(f"{claim.id}/formal") if formal else None
        chosen += [claim, twin] if twin else [claim]
    return list(dict.fromkeys(chosen))


def call(name: str, thorough: bool) -> Verdict:
    """Run `module:function`. Faulty code may raise anything, and then nothing is decided."""
    module, function = name.split(":")
    check = getattr(importlib.import_module(f"{__package__}.{module}"), function)
    try:
        verdict: Verdict = check(thorough)
    except TooLargeError as error:
        return undecided(str(error))
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(place.filename).name}:{place.lineno}"
        return undecided(f"{name} raised {type(error).__name__} at {where}: {error}")
    return verdict


def run_claim(
    claim: Claim, thorough: bool = False, tried: dict[str, Verdict] | None = None
) -> ClaimResult:
    """Compute a row, which holds only if its trials do. `tried` has those of earlier rows."""
    verdict, tried = call(claim.check, thorough), {} if tried is None else tried
    if not (verdict and claim.trials):
        return ClaimResult(claim, verdict)
    for name in claim.trials:
        if name not in tried:
            tried[name] = call(name, thorough)
        if not (trial := tried[name]):
            found = json.dumps(jsonable(trial.witness), ensure_ascii=False)[:_LONGEST_REASON]
            reason = f"the shipped code fails the trial {name}: {found}"
            return ClaimResult(claim, undecided(reason if trial.witness else trial.reason))
    scope = all_of(tried[name] for name in claim.trials).scope
    reason = "; ".join(filter(None, [verdict.reason, f"the shipped code passed: {scope}"]))
    return ClaimResult(claim, replace(verdict, reason=reason))


_TRIED_BY_WORKER: dict[str, Verdict] = {}  # filled only in a worker, which lives for one run


def _end_with_the_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


def _run_in_worker(claim: Claim, thorough: bool) -> ClaimResult:
    return run_claim(claim, thorough, _TRIED_BY_WORKER)


def _results(claims: Sequence[Claim], thorough: bool, parallel: bool) -> Iterator[ClaimResult]:
    """In any order. The rows that share the matching trials are about half of the work."""
    here = [c for c in claims if any(n.startswith("matching.") for n in (c.check, *c.trials))]
    there = [claim for claim in claims if claim not in here]
    tried: dict[str, Verdict] = {}
    if not (parallel and here and len(there) > 1):
        yield from (run_claim(claim, thorough, tried) for claim in claims)
        return
    pool = ProcessPoolExecutor(1, initializer=_end_with_the_parent)
    try:
        waiting = deque((claim, pool.submit(_run_in_worker, claim, thorough)) for claim in there)
        for claim in here:
            yield run_claim(claim, thorough, tried)
            while waiting and waiting[0][1].done() and not waiting[0][1].exception():
                yield waiting.popleft()[1].result()
        for claim, future in reversed(waiting):  # take over what the worker has not done
            mine = future.cancel() or future.exception()
            yield run_claim(claim, thorough, tried) if mine else future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def check_paper(
    *ids: str,
    thorough: bool = False,
    formal: bool = False,
    parallel: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> list[ClaimResult]:
    """Compute the rows with these ids, or every row.

    `thorough` widens the scopes. `formal` adds the rows `ID/formal`, which need Coq. `parallel`
    shares the rows with a second process. `progress` is told how many rows are done, and then,
    counting afresh, how many of Coq's files.
    """
    claims, results = rows_for(ids, formal), {}
    plain = [claim for claim in claims if claim.check != _FORMAL]
    for result in _results(plain, thorough, parallel):
        results[result.claim.id] = result.verdict
        if progress:
            progress(len(results), len(plain))
    if wanted := [claim.id for claim in claims if claim.check == _FORMAL]:
        from odrs_checks.formal import check

        results |= check(wanted, progress)
    return [ClaimResult(claim, results[claim.id]) for claim in claims]
