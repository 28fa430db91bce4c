"""Read `claims.toml` and run its rows. The ledger says what to expect; it decides nothing."""

import difflib
import importlib
import tomllib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import odrs_specs
from odrs.errors import InputError, TooLargeError, quote
from odrs_checks.verdict import Evidence, Status, Verdict, undecided


@dataclass(frozen=True)
class Claim:
    """A row. `check` is `module:function` in this package, called as `function(thorough)`."""

    id: str
    statement: str
    check: str
    expect: Status
    evidence: Evidence
    note: str = ""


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
    return [Claim(**row) for row in tomllib.loads(text)["claim"]]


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


def run_claim(claim: Claim, thorough: bool = False) -> ClaimResult:
    module, function = claim.check.split(":")
    check = getattr(importlib.import_module(f"{__package__}.{module}"), function)
    try:
        return ClaimResult(claim, check(thorough))
    except TooLargeError as error:
        return ClaimResult(claim, undecided(str(error)))


def check_paper(
    *ids: str, thorough: bool = False, progress: Callable[[int, int], None] | None = None
) -> list[ClaimResult]:
    """Compute the rows with these ids, or every row. `thorough` widens the scopes."""
    claims, results = select(load_claims(), ids), []
    for claim in claims:
        results.append(run_claim(claim, thorough))
        if progress:
            progress(len(results), len(claims))
    return results
