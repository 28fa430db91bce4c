"""The whole check: choose the instances, judge them, shrink a failure, and sum up."""

import json
import shlex
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypedDict, Unpack

from odrs import InputError
from odrs.instances.text import Source
from odrs.numbers import Number, format_decimal
from odrs_checks.oracle import vectors
from odrs_checks.oracle.judging import Case, Judge, by_samples
from odrs_checks.oracle.model import (
    BrokenTargetError,
    Failure,
    Finding,
    Instance,
    Question,
    Requirement,
    Returns,
    Spec,
    Target,
    TimedOutError,
    instance_json,
)
from odrs_checks.oracle.protocol import CommandTarget
from odrs_checks.oracle.python.target import PythonTarget
from odrs_checks.oracle.questions import flags, instance_from, question_from
from odrs_checks.oracle.report import ConformanceReport
from odrs_checks.oracle.samples import read_samples
from odrs_checks.oracle.shrinking import shrink
from odrs_checks.oracle.specs import Rules, prefixes
from odrs_checks.verdict import Evidence, Verdict, fails, holds, undecided

Function = Callable[..., Any] | str
Progress = Callable[[int, int], None]


class Options(TypedDict, total=False):
    """The options of `odrs check`, under the same names."""

    returns: Returns
    exact: bool
    counts: bool
    any_sum: bool
    strict: bool
    require: Requirement | Sequence[Requirement]
    ratio: Number | None
    tolerance: Number | None
    false_alarm: Number
    runs: int
    max_size: int
    timeout: float


def check_conformance(
    function: Function | None = None,
    spec: Spec = "level-set",
    *,
    command: str | Sequence[str] | None = None,
    samples: Source | None = None,
    instance: Any = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> ConformanceReport:
    """Judge a `function` (or its name, `FILE.py:FUNC`), a `command`, or a file of `samples`.

    `instance` is a list of numbers, a matching or a file's path. Without one, the built-in suite
    runs. The function or command is run, in a child process, with the caller's rights.

    >>> report = check_conformance(lambda x: [0], "level-set", instance=["1/2", "1/2"])
    >>> report.verdict.verdict, report.failures[0].property
    ('fails', 'marginals')
    """
    question = question_from(spec, **options)
    if [function is None, command is None, samples is None].count(False) != 1:
        raise InputError("give exactly one of --python, --command and --samples")
    if samples is not None and (instance is None or str(instance) == str(samples) == "-"):
        raise InputError("--samples needs --instance, the file of the instance that was sampled")
    notes: list[str] = []
    given = None if instance is None else instance_from(instance, question, notes.append)
    if samples is not None:
        assert given is not None
        case = _from_file(samples, question, given, notes)
        trusts = ("the samples are independent",)
        return _report(question, [case], ["--samples", str(samples)], trusts, "", notes)
    target: Target
    if command is not None:
        target = CommandTarget(command, question)
        named = ["--command", command if isinstance(command, str) else shlex.join(command)]
    else:
        target, named = PythonTarget(function, question), _name_of(function)
    with closing(target):
        cases, escaped = _run(target, question, given, progress or (lambda done, total: None))
        if cases[-1].verdict == "holds":
            cases = _with_findings(cases, target, question, notes)
        return _report(question, cases, named, target.trusts, escaped, notes + target.notes())


def assert_conforms(
    function: Function | None = None,
    spec: Spec = "level-set",
    *,
    command: str | Sequence[str] | None = None,
    samples: Source | None = None,
    instance: Any = None,
    allow_sampled: bool = False,
    **options: Unpack[Options],
) -> ConformanceReport:
    """`check_conformance` for a test: raise `AssertionError` unless the verdict is `holds`.

    A function or command that could only be sampled raises too, unless `allow_sampled`: a change
    that blinds the check should not pass unnoticed.
    """
    __tracebackhide__ = True
    report = check_conformance(
        function, spec, command=command, samples=samples, instance=instance, **options
    )
    if not report:
        raise AssertionError(str(report))
    if report.verdict.evidence == "sampled" and samples is None and not allow_sampled:
        raise AssertionError(f"{report}\nIt was only sampled; allow_sampled=True accepts that.")
    return report


def without_sampled(report: ConformanceReport) -> ConformanceReport:
    """Make a `holds` that rests on samples `undecided`, in the verdict and in its cases."""
    if not report or report.verdict.evidence != "sampled":
        return report
    reason = "it passed, but could only be sampled (--reject-sampled)"
    cases = tuple(
        replace(case, verdict="undecided", evidence=None, reason=reason)
        if case.covered and case.evidence == "sampled"
        else case
        for case in report.cases
    )
    return replace(report, verdict=undecided(reason, report.verdict.scope), cases=cases)


def _from_file(samples: Source, question: Question, instance: Instance, notes: list[str]) -> Case:
    counts, places = read_samples(samples, question, instance, notes.append)
    case = by_samples(question, instance, counts, [], question.false_alarm)
    if case.evidence == "exact":
        rules = Rules(question, instance)
        line = next(number for outcome, number in places.items() if rules.forbids(outcome))
        failure = replace(case.failures[0], detail=f"line {line}: {case.failures[0].detail}")
        return replace(case, failures=(failure,))
    if case.verdict == "holds" and any(prefixes(instance)):
        reason = "the samples are feasible and pass the ratio, but cannot show that it is online"
        return replace(case, verdict="undecided", evidence=None, reason=reason)
    return case


def _run(
    target: Target, question: Question, given: Instance | None, progress: Progress
) -> tuple[list[Case], str]:
    """Judge instances up to the first that fails or hangs. Also say what escaped."""
    if given is not None:
        judge = Judge(target, question, question.false_alarm)
        return [judge.judge(given)], judge.escaped
    try:
        suite = vectors.suite(question, target.accepts())
    except TimedOutError:
        reason = f"the target did not start within {question.timeout:g} s (--timeout)"
        return [Case((), "undecided", reason=reason, id="start")], ""
    judge = Judge(target, question, question.false_alarm / len(suite))

    def smaller(instance: Instance) -> Case | None:
        return None if judge.timed_out or judge.escaped else judge.judge(instance, sample=False)

    cases: list[Case] = []
    for vector in suite:
        progress(len(cases), len(suite))
        case = judge.judge(vector.instance, optional=vector.large)
        if case.verdict == "fails" and not case.samples:
            case = shrink(case, question, smaller)
        cases.append(replace(case, id=vector.id))
        if case.verdict == "fails" or judge.timed_out:
            break
    return cases, judge.escaped


def _with_findings(
    cases: list[Case], target: Target, question: Question, notes: list[str]
) -> list[Case]:
    """Try the extreme draws last: a target that stores draws must not be judged on them."""
    probed, alive = [], True
    for case in cases:
        try:
            edges = target.probe_edges(case.instance) if alive else []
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
        detail = f"{failure.detail}; with nearby draws, at least {format_decimal(least, 3)} likely"
        failures = (replace(failure, detail=detail),)
        return replace(case, verdict="fails", evidence="sampled", failures=failures)
    reason = (
        f"near {', '.join(failure.choices)}, with a probability of about "
        f"{format_decimal(failure.observed or 0, 2)}, which may be over the tolerance: "
        f"{failure.detail}"
    )
    return replace(case, verdict="undecided", evidence=None, reason=reason)


def _name_of(function: Any) -> list[str]:
    """How the command line names a function. A closure or a method has no such name."""
    if isinstance(function, str):
        return ["--python", function]
    space, name = getattr(function, "__globals__", {}), getattr(function, "__name__", "")
    if space.get(name) is not function:
        return []
    return ["--python", f"{space.get('__file__', space['__name__'])}:{name}"]


def _repeat(question: Question, named: list[str], instance: Instance) -> str:
    text = json.dumps(instance_json(instance))
    if not named:
        return f"pass {text} as the instance"
    command = shlex.join(["odrs", "check", *flags(question), *named, "--instance", "-"])
    return f"printf %s {shlex.quote(text)} | {command}"


def _report(
    question: Question,
    cases: list[Case],
    named: list[str],
    trusts: tuple[str, ...],
    escaped: str,
    notes: list[str],
) -> ConformanceReport:
    def repeatable(failures: tuple[Failure, ...]) -> tuple[Failure, ...]:
        return tuple(replace(f, repeat=_repeat(question, named, f.instance)) for f in failures)

    cases = [
        replace(case, failures=repeatable(case.failures), findings=repeatable(case.findings))
        for case in cases
    ]
    findings = [finding for case in cases for finding in case.findings]
    report = ConformanceReport(
        question.spec,
        undecided("not yet summed up"),
        next((case.failures for case in cases if case.failures), ()),
        tuple(sorted(findings, key=lambda finding: finding.property != "crash")),
        tuple(cases),
        question.tolerance,
        question.false_alarm,
        escaped,
        tuple(dict.fromkeys(notes)),
    )
    return replace(report, verdict=_verdict(report, question, trusts))


def _verdict(report: ConformanceReport, question: Question, trusts: tuple[str, ...]) -> Verdict:
    covered = [case for case in report.cases if case.covered]
    scope = f"{len(covered)} instance{'s' * (len(covered) > 1)}"
    for case in covered:
        if case.verdict == "fails":
            assert case.evidence
            reason = f"{' and '.join(dict.fromkeys(f.property for f in case.failures))} fails"
            return fails(case.failures[0].to_json(), scope, reason, case.evidence)
    for case in covered:
        if case.verdict == "undecided":
            place = f"{case.id}: " * (len(report.cases) > 1)
            return undecided(place + case.reason, scope)
    evidence: Evidence
    if sampled := [case for case in covered if case.evidence == "sampled"]:
        evidence, scope = "sampled", f"{scope}, {sum(case.samples for case in sampled):,} samples"
        why = next((f"{case.reason}; " for case in sampled if case.reason), "")
        reason = (
            f"{why}an error of up to {report.missable:.2g} in a tested probability could have been "
            f"missed; the false-alarm probability is at most {float(question.false_alarm):g}"
        )
        trusts = ("the samples are independent",)
    else:
        exact = all(case.evidence == "exact" for case in covered)
        evidence = "exact" if exact else "within-tolerance"
        scope += f", {sum(case.branches for case in covered):,} branches"
        distance = format_decimal(report.distance or 0, 2)
        reason = "" if exact else f"distance {distance}, tolerance {float(question.slack):g}"
        if unexplored := max(case.unexplored or 0 for case in covered):
            reason += f"; the distance includes {format_decimal(unexplored, 2)} left unexplored"
    if left := len(report.cases) - len(covered):
        scope += (
            f"; not covered: {left} more, too large to enumerate, where samples showed no fault"
        )
    return holds(evidence, scope, reason, trusts)
