"""One result type for every check. A verdict says how it knows."""

import html
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, TypeVar, get_args

from odrs.errors import TooLargeError
from odrs.numbers import format_rational

__all__ = ["Verdict"]

Status = Literal["holds", "fails", "undecided"]
Evidence = Literal[  # strongest first
    "machine-checked",
    "proof",
    "conditional",
    "symbolic",
    "exact",
    "within-tolerance",
    "probed",
    "sampled",
]
Witness = Mapping[str, Any]
Case = TypeVar("Case")

EXIT_CODES: Mapping[Status, int] = {"holds": 0, "fails": 1, "undecided": 3}


@dataclass(frozen=True)
class Verdict:
    """`holds` or `fails`, with its `evidence` and the `scope` that it covers, or `undecided`.

    `fails` always has a `witness`, and `undecided` a `reason`. `trusts` names what the evidence
    takes on trust. A verdict is true only when it holds, so `assert verdict` is sound.
    """

    verdict: Status
    evidence: Evidence | None = None
    scope: str = ""
    reason: str = ""
    witness: Witness | None = None
    trusts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.verdict not in get_args(Status):
            raise ValueError(f"{self.verdict!r} is not holds, fails or undecided")
        if self.verdict == "undecided":
            if not self.reason:
                raise ValueError("an undecided verdict needs a reason")
        elif self.evidence not in get_args(Evidence):
            raise ValueError(f"a verdict that {self.verdict} needs evidence, not {self.evidence!r}")
        if (self.verdict == "fails") != bool(self.witness):
            raise ValueError("a verdict has a witness exactly when it fails")

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def to_json(self) -> dict[str, Any]:
        """The verdict as JSON data, with rationals as strings."""
        return {
            "verdict": self.verdict,
            "evidence": self.evidence,
            "scope": self.scope,
            "reason": self.reason,
            "witness": jsonable(self.witness),
            "trusts": list(self.trusts),
        }

    def _details(self) -> list[tuple[str, str]]:
        witness = json.dumps(jsonable(self.witness), ensure_ascii=False) if self.witness else ""
        rows = {"scope": self.scope, "reason": self.reason, "witness": witness}
        return [row for row in [*rows.items(), ("trusts", "; ".join(self.trusts))] if row[1]]

    def _headline(self) -> str:
        return f"{self.verdict} ({self.evidence})" if self.evidence else self.verdict

    def __str__(self) -> str:
        return "\n".join([self._headline(), *(f"  {key}: {text}" for key, text in self._details())])

    def _repr_html_(self) -> str:
        colour = {"holds": "#1a7f37", "fails": "#cf222e", "undecided": "#9a6700"}[self.verdict]
        rows = "".join(
            f'<tr><th>{key}</th><td style="text-align:left">{html.escape(text)}</td></tr>'
            for key, text in self._details()
        )
        return f'<strong style="color:{colour}">{self._headline()}</strong><table>{rows}</table>'


def holds(evidence: Evidence, scope: str, reason: str = "", trusts: Iterable[str] = ()) -> Verdict:
    return Verdict("holds", evidence, scope, reason, trusts=tuple(trusts))


def fails(witness: Witness, scope: str, reason: str = "", evidence: Evidence = "exact") -> Verdict:
    return Verdict("fails", evidence, scope, reason, witness)


def undecided(reason: str, scope: str = "") -> Verdict:
    return Verdict("undecided", None, scope, reason)


def conditional(proof: Verdict) -> Verdict:
    """Mark a `proof` whose `trusts` name a lemma checked only on instances, or prose."""
    return replace(proof, evidence="conditional") if proof and proof.evidence == "proof" else proof


def for_all(
    cases: Iterable[Case], violation: Callable[[Case], Witness | None], scope: str
) -> Verdict:
    """Check each case exactly. `violation` returns a witness, or None when the case is fine.

    No cases, or a case past a limit, is `undecided`. The scope gains the number of cases.
    """
    count, refusal = 0, None
    for case in cases:
        try:
            witness = violation(case)
        except TooLargeError as error:
            refusal = str(error)
            continue
        if witness is not None:
            return fails(witness, scope)
        count += 1
    if refusal or not count:
        return undecided(refusal or "no case was run", scope)
    return holds("exact", f"{scope} ({count:,} case{'s' * (count > 1)})")


def all_of(verdicts: Iterable[Verdict]) -> Verdict:
    """The conjunction: the first failure, else the first undecided, else the weakest evidence."""
    parts = []
    for part in verdicts:
        if part.verdict == "fails":
            return part
        parts.append(part)
    for part in parts:
        if part.verdict == "undecided":
            return part
    if not parts:
        return undecided("no check was run")
    return Verdict(
        "holds",
        max((part.evidence for part in parts), key=get_args(Evidence).index),
        "; ".join(dict.fromkeys(part.scope for part in parts if part.scope)),
        "; ".join(dict.fromkeys(part.reason for part in parts if part.reason)),
        trusts=tuple(dict.fromkeys(item for part in parts for item in part.trusts)),
    )


def exit_code(verdicts: Iterable[Verdict]) -> int:
    """0 when all hold, 1 when one fails, and otherwise 3."""
    return EXIT_CODES[all_of(verdicts).verdict]


def jsonable(value: Any) -> Any:
    """JSON data: fractions become strings, sets sorted lists, and objects their `to_json`."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Fraction):
        return format_rational(value)
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if hasattr(value, "to_json"):
        return jsonable(value.to_json())
    return [jsonable(v) for v in (sorted(value) if isinstance(value, set | frozenset) else value)]
