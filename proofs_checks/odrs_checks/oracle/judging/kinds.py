"""When the way to call a function was a guess, see whether another way gives another verdict."""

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
from odrs_checks.running.errors import WRONG_TYPE

_SMALL = 6
_FOLLOWED, _OTHERWISE = 40, 6  # instances on which each other kind is tried
_RUNS = 1000


def _is_about_types(failure: Failure) -> bool:
    raised = tuple(f"it raises {name}" for name in WRONG_TYPE)
    return failure.property == "crash" and failure.detail.startswith(raised)


def _finding(failure: Failure, convention: Convention) -> Failure:
    detail = (
        f"only if its generator is {convention.kind_in_words}, and nothing says that it is not; "
        f"annotate the parameter. {failure.detail or failure.event}"
    )
    return replace(failure, detail=detail, choices=(convention.kind_in_words,))


def in_the_best_convention(
    target: Target, question: Question, run: Callable[[], tuple[list[Case], T]]
) -> tuple[list[Case], T]:
    """`run()` gives the cases, and more. A guess of ours must not fail code, nor hide a fault."""
    cases, extra = run()
    if not isinstance(target, Intercepted) or not (usual := target.convention):
        return cases, extra
    failed = next((case for case in cases if case.verdict == "fails"), None)
    if failed is None:
        return _with_other_kinds(cases, target, question), extra
    failure = failed.failures[0]
    for other in target.other_conventions():
        if other.kind == usual.kind and not _is_about_types(failure):
            continue
        target.adopt(other)
        if _judge(target, question, [failed.instance])[0].verdict == "holds":
            again, more = run()
            if all(case.verdict == "holds" for case in again if case.covered):
                if not _is_about_types(failure):
                    again[0] = replace(
                        again[0], findings=(_finding(failure, usual), *again[0].findings)
                    )
                return again, more
    target.adopt(usual)
    return cases, extra


def _judge(target: Target, question: Question, instances: Sequence[Instance]) -> list[Case]:
    """Up to the first that does not hold."""
    quick = replace(question, runs=question.runs or _RUNS)
    judge, cases = Judge(target, quick, question.false_alarm / _FOLLOWED), []
    for instance in instances:
        cases.append(judge.judge(instance))
        if (cases[-1].covered and cases[-1].verdict != "holds") or (
            judge.escaped and len(cases) >= _OTHERWISE
        ):
            break
    return cases


def _with_other_kinds(cases: list[Case], target: Intercepted, question: Question) -> list[Case]:
    usual = target.convention
    held = [c.instance for c in cases if c.covered and c.verdict == "holds"]
    small = [x for x in held if len(values_of(x)) <= _SMALL or len(cases) == 1][:_FOLLOWED]
    findings: list[Failure] = []
    for other in target.other_conventions() if usual and small else ():
        if usual and other.container == usual.container:
            target.adopt(other)
            if not all(map(is_crash, target.sample(small[0], 3).counts)):
                failures = _judge(target, question, small)[-1].failures[:1]
                findings += [_finding(f, other) for f in failures if not _is_about_types(f)]
    target.adopt(usual)
    return [replace(cases[0], findings=(*findings, *cases[0].findings)), *cases[1:]]
