"""Ties: tests that a model in Coq computes exactly what the shipped Python does."""

import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from odrs_checks.formal.values import answers, coq, frozen

__all__ = ["Case", "Tie", "coq", "merged"]


class Case(NamedTuple):
    """Coq's value of `term`, passed through `read`, must equal `expected`.

    Lists come back as tuples, on both sides. Coq's (a, b, c) and ((a, b), c) are both (a, b, c).
    """

    label: str
    term: str
    expected: Any
    read: Callable[[Any], Any] = frozen


class Tie(NamedTuple):
    """Seeded `cases`, whose terms may use `Statements` and the files named in `imports`."""

    name: str
    imports: Sequence[str]
    cases: Callable[[], Iterable[Case]]

    @property
    def module(self) -> str:
        """The name of the Coq file that evaluates the cases."""
        return "Tie_" + re.sub("[^A-Za-z0-9]", "_", self.name)


def merged(law: Iterable[tuple[Fraction, Any]]) -> dict[Any, Fraction]:
    """A law of Coq's as a dict from outcomes to probabilities other than 0."""
    total: dict[Any, Fraction] = {}
    for p, outcome in law:
        total[outcome] = total.get(outcome, Fraction(0)) + p
    return {outcome: p for outcome, p in total.items() if p}


def question(tie: Tie, cases: Iterable[Case]) -> str:
    """The Coq file that evaluates the cases."""
    lines = [
        f"From Odrs Require Import {' '.join(['Statements', *tie.imports])}.",
        "Open Scope Q_scope.",
        "Set Printing Depth 100000000.",
        *(f"Eval vm_compute in ({case.term})." for case in cases),
    ]
    return "\n".join(lines) + "\n"


def disagreement(cases: Sequence[Case], output: str) -> str:
    """Why Coq's `output` is not what the cases expect, or "" when it is."""
    try:
        values = answers(output)
    except ValueError as error:
        return str(error)
    if not cases or len(values) != len(cases):
        return f"Coq gave {len(values)} answers to {len(cases)} cases"
    for case, value in zip(cases, values, strict=True):
        if frozen(case.read(value)) != frozen(case.expected):
            return f"the Python differs from the model on {case.label}"
    return ""
