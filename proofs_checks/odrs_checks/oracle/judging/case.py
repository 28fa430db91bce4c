"""The result on one instance."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from odrs_checks.oracle.model import (
    Failure,
    Instance,
    instance_json,
)
from odrs_checks.verdict import Evidence, Status, jsonable

_NO_ANSWER = ("crash", "output", "protocol")


@dataclass(frozen=True)
class Case:
    """The result on one instance.

    `distance` bounds the error of an enumeration, with unexplored mass and round-off. `missable` is
    the error that sampling could have missed, or the mass that probing could have.
    A case that is not `covered` is outside the verdict.
    """

    instance: Instance
    verdict: Status
    evidence: Evidence | None = None
    reason: str = ""
    id: str = "instance"
    covered: bool = True
    branches: int = 0
    samples: int = 0
    calls: int = 0  # with scripted uniforms
    distance: Fraction | None = None
    unexplored: Fraction | None = None
    missable: float | None = None
    failures: tuple[Failure, ...] = field(default=(), repr=False)
    findings: tuple[Failure, ...] = field(default=(), repr=False)

    def to_json(self) -> dict[str, Any]:
        fields = vars(self) | {"instance": instance_json(self.instance)}
        return {k: jsonable(v) for k, v in fields.items() if k not in ("failures", "findings")}


def telling(failures: list[Failure]) -> tuple[Failure, ...]:
    """One failure a property. Calls that give no answer upset every probability, so they alone."""
    firsts: dict[str, Failure] = {}
    for failure in [f for f in failures if f.property in _NO_ANSWER] or failures:
        firsts.setdefault(failure.property, failure)
    return tuple(firsts.values())
