"""The result on one instance."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from odrs_checks.oracle.model import (
    Failure,
    Instance,
    instance_json,
)
from odrs_checks.running.errors import Problem
from odrs_checks.verdict import Evidence, Status, jsonable

Gap = Literal["size", "refused", "probed", "sampled", "time", "drift", "findings"]

NO_ANSWER = ("crash", "output", "protocol")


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
    gap: Gap = "size"  # why it is not covered
    suspect: Failure | None = field(default=None, repr=False)  # too small for probing to be sure

    def to_json(self) -> dict[str, Any]:
        fields = vars(self) | {"instance": instance_json(self.instance)}
        hidden = "failures", "findings", "gap", "suspect"
        return {key: jsonable(value) for key, value in fields.items() if key not in hidden}


def refused(instance: Instance, problem: Problem) -> Case:
    """Every call on the instance ended in an error that `--refuses` names."""
    reason = f"it refuses the instance: {problem.text}"
    return Case(instance, "undecided", reason=reason, covered=False, gap="refused")


def telling(failures: list[Failure]) -> tuple[Failure, ...]:
    """One failure a property. Calls that give no answer upset every probability, so they alone."""
    firsts: dict[str, Failure] = {}
    for failure in [f for f in failures if f.property in NO_ANSWER] or failures:
        firsts.setdefault(failure.property, failure)
    return tuple(firsts.values())
