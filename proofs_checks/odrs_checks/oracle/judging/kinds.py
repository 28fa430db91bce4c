"""A function may be called in several ways. A guess of ours must not fail it, nor hide a fault.

A failure in a convention that the signature promises is a failure. In any other it is a finding, as
long as the function holds in some convention. So is a promised one in which no call gets through.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from odrs_checks.oracle.judging.case import Case
from odrs_checks.oracle.judging.judge import Judge
from odrs_checks.oracle.model import (
    Convention,
    Failure,
    Instance,
    Intercepted,
    Question,
    T,
    Target,
    is_crash,
    values_of,
)
from odrs_checks.oracle.specs import rules_for
from odrs_checks.running.errors import WRONG_TYPE

_SMALL = 6
_FOLLOWED, _OTHERWISE = 40, 6  # instances on which each other kind is tried
_RUNS = 1000


def _is_about_types(failure: Failure) -> bool:
    raised = tuple(f"it raises {name}" for name in WRONG_TYPE)
    return failure.property == "crash" and failure.detail.startswith(raised)


def _failure(cases: list[Case]) -> Failure | None:
    return next((case.failures[0] for case in cases if case.verdict == "fails"), None)


def _finding(failure: Failure, convention: Convention) -> Failure:
    advice = (
        "its signature allows that"
        if convention.promised
        else "annotate the parameter, to say which kind it takes"
    )
    detail = (
        f"only if its generator is {convention.kind_in_words}; {advice}. "
        f"{failure.detail or failure.event}"
    )
    return replace(failure, detail=detail, choices=())


def in_the_best_convention(
    target: Target, question: Question, run: Callable[[], tuple[list[Case], T]], notes: list[str]
) -> tuple[list[Case], T]:
    """`run()` gives the cases, and more. `notes` hears of a promise that is not shown as well."""
    cases, extra = run()
    if not isinstance(target, Intercepted):
        return cases, extra
    if not (usual := target.convention):
        return _uncallable(cases, target), extra
    findings: list[Failure] = []
    if failure := _failure(cases):
        if not (better := _holding(target, question, run, failure)):
            target.adopt(usual)
            return cases, extra
        cases, extra = better
        findings = [] if _is_about_types(failure) else [_finding(failure, usual)]
    chosen = target.convention
    assert chosen
    held = [case.instance for case in cases if case.covered and case.verdict == "holds"]
    small = [x for x in held if len(values_of(x)) <= _SMALL or len(cases) == 1][:_FOLLOWED]
    for other in target.other_conventions() if small else ():
        if other.container != chosen.container or other == usual:
            continue
        if not other.promised and chosen.promised:
            continue
        last, runs = _tried(target, question, other, small)
        if last.failures and runs and not _is_about_types(last.failures[0]):
            if other.promised:
                return [last], extra
            findings.append(_finding(last.failures[0], other))
        elif other.promised and last.failures:
            findings.append(_finding(last.failures[0], other))
        elif other.promised and (gap := _gap(last, cases)):
            notes.append(f"when its generator is {other.kind_in_words}, {gap}")
            if question.strict and last.verdict == "undecided":
                return [last], extra
    target.adopt(chosen)
    return [replace(cases[0], findings=(*findings, *cases[0].findings)), *cases[1:]], extra


def _holding(
    target: Intercepted,
    question: Question,
    run: Callable[[], tuple[list[Case], T]],
    failure: Failure,
) -> tuple[list[Case], T] | None:
    """The run in another convention, if the failure may be the fault of this one."""
    usual = target.convention
    assert usual
    for other in target.other_conventions():
        if _is_about_types(failure) or (other.kind != usual.kind and not usual.promised):
            target.adopt(other)
            if _judged(target, question, [failure.instance]).verdict == "holds":
                cases, extra = run()
                if all(case.verdict == "holds" for case in cases if case.covered):
                    return cases, extra
    return None


def _tried(
    target: Intercepted, question: Question, convention: Convention, instances: Sequence[Instance]
) -> tuple[Case, bool]:
    """The case that does worst in this convention, and whether a call gets through in it at all."""
    target.adopt(convention)
    outcomes = target.sample(instances[0], 3).counts
    if all(map(is_crash, outcomes)):
        failure = rules_for(question, instances[0]).forbids(next(iter(outcomes)))
        return Case(instances[0], "fails", failures=(failure,) if failure else ()), False
    return _judged(
        target, question, instances, given=convention.promised and len(instances) == 1
    ), True


def _gap(case: Case, usual: Sequence[Case]) -> str:
    """What is shown less well in another convention than in the usual one."""
    if case.verdict != "holds":
        return f"it is not covered: {case.reason}" if case.covered else ""
    weaker = ("sampled", "probed")[: 1 + all(each.evidence != "probed" for each in usual)]
    if case.evidence in weaker and all(each.evidence != "sampled" for each in usual):
        return f"it is only {case.evidence}, which could miss an error of {case.missable or 0:.2g}"
    return ""


def _judged(
    target: Target, question: Question, instances: Sequence[Instance], *, given: bool = False
) -> Case:
    """The first that does not hold, or the last."""
    quick = question if given else replace(question, runs=question.runs or _RUNS)
    judge = Judge(target, quick, question.false_alarm / _FOLLOWED, given=given)
    for k, instance in enumerate(instances, 1):
        case = judge.judge(instance)
        if (case.covered and case.verdict != "holds") or (judge.escaped and k >= _OTHERWISE):
            break
    return case


def _uncallable(cases: list[Case], target: Intercepted) -> list[Case]:
    """No call has got through. If that may be for an argument that we chose, it is our limit."""
    failure = _failure(cases)
    if not failure or not _is_about_types(failure):
        return cases
    if not target.takes_more and "required positional argument" not in failure.detail:
        return cases
    reason = (
        f"no way of calling it that we know fits ({failure.detail}); "
        "wrap it in a function of the instance alone"
    )
    return [Case(failure.instance, "undecided", reason=reason, id=cases[-1].id)]
