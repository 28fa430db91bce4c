"""The law of someone's own function on one vector, with no spec in view."""

from collections import Counter
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from odrs import Law
from odrs.numbers import ZERO, format_decimal
from odrs_checks.oracle.judging.learning import Learnt, learn
from odrs_checks.oracle.model import Question
from odrs_checks.oracle.targets.python.target import PythonTarget
from odrs_checks.running.errors import BrokenTargetError, Problem, TimedOutError


@dataclass(frozen=True)
class TheirLaw:
    x: tuple[Fraction, ...]
    learnt: Learnt
    notes: tuple[str, ...]

    @property
    def answers(self) -> dict[tuple[int, ...], Fraction]:
        law = self.learnt.law
        return dict(sorted((o, p) for o, p in law.items() if not isinstance(o, Problem)))

    @property
    def problems(self) -> dict[Problem, Fraction]:
        return {o: p for o, p in self.learnt.law.items() if isinstance(o, Problem)}

    @property
    def repeats(self) -> bool:
        return any(len(set(outcome)) < len(outcome) for outcome in self.answers)

    def of_sets(self) -> Law:
        """The law of the answers, scaled to a total of 1. No index may repeat."""
        answers = self.answers
        total = sum(answers.values())
        return Law(len(self.x), {outcome: p / total for outcome, p in answers.items()})

    @property
    def how(self) -> str:
        """The evidence, with its bounds."""
        _, evidence, distance, missable, reason = self.learnt
        parts = [str(evidence)]
        if evidence != "exact" and distance is not None:
            parts.append(f"within {format_decimal(distance, 2)} in total variation")
        if missable is not None:
            what = "each frequency may be off by" if distance is None else "it may miss a mass of"
            parts.append(f"{what} {missable:.2g}")
        return "; ".join(filter(None, [*parts, reason]))

    def to_json(self) -> dict[str, Any]:
        """When it is exact and every call gives an answer, `odrs dependence` reads this."""
        n, learnt = len(self.x), self.learnt
        rows: list[dict[str, Any]] = [{"set": o, "p": p} for o, p in self.answers.items()]
        if self.repeats:
            tallies = ((Counter(outcome), p) for outcome, p in self.answers.items())
            rows = [{"values": [tally[i] for i in range(n)], "p": p} for tally, p in tallies]
        document = {"n": n, "x": self.x, "evidence": learnt.evidence, "law": rows}
        if learnt.evidence != "exact":
            document |= {key: getattr(learnt, key) for key in ("distance", "missable", "reason")}
        if self.problems:
            document["problems"] = [{"text": o.text, "p": p} for o, p in self.problems.items()]
        return document


def _learnt(function: Any, question: Question, x: tuple[Fraction, ...]) -> TheirLaw:
    with closing(PythonTarget(function, question)) as target:
        try:
            learnt = learn(target, question, x)
        except TimedOutError:
            learnt = Learnt({}, None, reason=f"a call did not end within {question.timeout:g} s")
        except BrokenTargetError as error:
            learnt = Learnt({}, None, reason=str(error))
        return TheirLaw(x, learnt, tuple(target.notes()))


def their_law(function: Any, question: Question, x: tuple[Fraction, ...]) -> TheirLaw:
    """The law on floats; or the exact law on Fractions, if it has one that agrees with that."""
    found = _learnt(function, question, x)
    if question.exact or found.learnt.evidence != "within-tolerance":
        return found
    exact = _learnt(function, replace(question, exact=True, tolerance=ZERO, method="follow"), x)
    first, second = found.learnt.law, exact.learnt.law
    apart = sum((max(p - second.get(o, ZERO), ZERO) for o, p in first.items()), ZERO)
    if exact.learnt.evidence != "exact" or apart > question.slack:
        return found
    note = f"this is its law on Fractions; on floats it is {format_decimal(apart, 2)} from this"
    return replace(exact, notes=(*exact.notes, *[note] * bool(apart)))
