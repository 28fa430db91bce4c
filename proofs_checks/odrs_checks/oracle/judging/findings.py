"""Crashes and impossible outputs at extreme draws, and what they do to a verdict."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

from odrs.numbers import format_decimal
from odrs_checks.oracle.judging.case import Case
from odrs_checks.oracle.methods.edges import Edges
from odrs_checks.oracle.methods.scripts import Player
from odrs_checks.oracle.model import Escaped, Failure, Finding, Instance, Question, Target
from odrs_checks.oracle.specs import rules_for
from odrs_checks.running.errors import BrokenTargetError, TimedOutError


def _edges(question: Question, instance: Instance, player: Player) -> list[Finding]:
    return Edges(player, rules_for(question, instance).forbids, question).findings()


def with_findings(
    cases: list[Case], target: Target, question: Question, notes: list[str]
) -> list[Case]:
    """Try the extreme draws last: a target that stores draws must not be judged on them."""
    probed, alive = [], True
    for case in cases:
        try:
            wanted = alive and case.gap not in ("refused", "time") and question.method != "sample"
            found = (
                target.scripted(case.instance, partial(_edges, question, case.instance))
                if wanted
                else []
            )
            edges = [] if isinstance(found, Escaped) else found
        except (TimedOutError, BrokenTargetError) as error:
            detail = str(error) or f"a call did not end within {question.timeout:g} s"
            event = "the call crashes or hangs"
            failure = Failure("crash", case.instance, event, Fraction(0), None, detail=detail)
            edges = [Finding(failure)]
            notes.append(f"extreme draws were not tried after {case.id}")
            alive = False
        probed.append(_weighed(case, edges, question))
        if probed[-1].verdict == "fails" and not question.strict:
            break
    return probed


def _weighed(case: Case, edges: list[Finding], question: Question) -> Case:
    """A finding leaves the verdict alone only if it is less likely than the tolerance."""
    found = [edge.failure for edge in edges]
    others = [f for f in case.findings if all(f.property != e.property for e in found)]
    case = replace(case, findings=(*found, *others))
    if question.strict and case.findings:
        return replace(
            case, verdict="fails", evidence="exact", covered=True, failures=case.findings
        )
    likely = [edge for edge in edges if (edge.failure.observed or 0) > question.slack]
    if not likely:
        return case
    rare = tuple(f for f in case.findings if all(f is not edge.failure for edge in likely))
    case = replace(case, covered=True, findings=rare)
    failure, least = max(likely, key=lambda edge: edge.least)
    if least > question.slack:
        detail = (
            f"{failure.detail}; its probability is an estimate, and with nearby draws it is "
            f"at least {format_decimal(least, 3)} likely"
        )
        observed = Fraction(format_decimal(failure.observed or 0, 3))
        failures = (replace(failure, observed=observed, detail=detail),)
        return replace(case, verdict="fails", evidence="sampled", failures=failures)
    reason = (
        f"near {', '.join(failure.choices)}, with a probability of about "
        f"{format_decimal(failure.observed or 0, 2)}, which may be over the tolerance: "
        f"{failure.detail}"
    )
    return replace(case, verdict="undecided", evidence=None, reason=reason)
