"""The whole check: start the target, put the question to it, and sum up."""

import shlex
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any, TypedDict, Unpack

from odrs import InputError, Scheme
from odrs.instances.frame import Columns
from odrs.instances.text import Source
from odrs.matching.schemes import SchemeName
from odrs.numbers import Number
from odrs_checks.guarantees import weaker_than_the_warm_up
from odrs_checks.oracle.instances import Reading, given_from
from odrs_checks.oracle.judging.by_samples import by_samples
from odrs_checks.oracle.judging.case import Case
from odrs_checks.oracle.model import (
    Domain,
    Instance,
    Method,
    Question,
    Requirement,
    Returns,
    Target,
)
from odrs_checks.oracle.questions import Refusal, question_from
from odrs_checks.oracle.report import ConformanceReport
from odrs_checks.oracle.specs import rules_for, with_whole_sum
from odrs_checks.oracle.suite.stages import Progress, Run, run_instance, run_suite, without_doubtful
from odrs_checks.oracle.summary import sum_up
from odrs_checks.oracle.targets.command.target import CommandTarget
from odrs_checks.oracle.targets.names import Names
from odrs_checks.oracle.targets.python.target import PythonTarget
from odrs_checks.oracle.targets.samples import read_samples
from odrs_checks.verdict import undecided

Function = Callable[..., Any] | str


class Options(TypedDict, total=False):
    """The options of `odrs check`, under the same names."""

    columns: Columns | None
    sample_size: Number | None
    snap: Number | None
    returns: Returns
    exact: bool
    counts: bool
    any_sum: bool
    strict: bool
    require: Requirement | Sequence[Requirement]
    ratio: Number | None
    tolerance: Number | None
    false_alarm: Number
    method: Method | None
    runs: int | None
    max_size: int
    timeout: float
    scheme: Scheme | SchemeName | None
    eps: Number | None
    delta: Number | None
    gamma: Number | None
    theta: Number | None
    like: Function | None
    domain: Domain | Sequence[Domain]
    refuses: Refusal | Sequence[Refusal]
    thorough: bool
    seed: int


def check_conformance(
    function: Function | None = None,
    spec: str = "level-set",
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
    asked: dict[str, Any] = dict(options)
    reading = Reading(*(asked.pop(name, None) for name in Reading._fields))
    question = question_from(spec, **asked)
    if instance is None and reading != Reading():
        raise InputError("--columns, --sample-size and --snap need --instance")
    if [function is None, command is None, samples is None].count(False) != 1:
        raise InputError("give exactly one of --python, --command and --samples")
    if samples is not None and (instance is None or str(instance) == str(samples) == "-"):
        raise InputError("--samples needs --instance, the file of the instance that was sampled")
    if samples is not None and question.method not in (None, "sample"):
        raise InputError(f"--method {question.method} needs a program; a file can only be sampled")
    caution = question.scheme and weaker_than_the_warm_up(question.scheme)
    notes = [caution] if caution else []
    given, names = (
        (None, Names())
        if instance is None
        else given_from(instance, question, notes.append, reading)
    )
    if samples is not None:
        assert given is not None
        given = with_whole_sum(given, question, notes.append)
        case = _from_file(samples, question, given, names, notes)
        trusts = ("the samples are independent",)
        run = Run([without_doubtful(case, question)], notes=notes)
        source = reading.flags(instance) if names and instance != "-" else []
        return sum_up(question, run, ["--samples", str(samples), *source], trusts)
    target: Target
    if command is not None:
        target = CommandTarget(command, question)
        named = ["--command", command if isinstance(command, str) else shlex.join(command)]
    else:
        target, named = PythonTarget(function, question), _name_of(function)
    with closing(target):
        progress = progress or (lambda done, total: None)
        if given is None:
            run = run_suite(target, question, progress)
        else:
            run = run_instance(target, question, progress, given)
        run.notes = [*notes, *run.notes, *target.notes()]
        return sum_up(question, run, named, target.trusts, target.called)


def assert_conforms(
    function: Function | None = None,
    spec: str = "level-set",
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


def _from_file(
    samples: Source, question: Question, instance: Instance, names: Names, notes: list[str]
) -> Case:
    counts, places = read_samples(samples, question, instance, notes.append, names)
    case = by_samples(question, instance, counts, question.false_alarm)
    if case.evidence == "exact":
        rules = rules_for(question, instance)
        line = next(number for outcome, number in places.items() if rules.forbids(outcome))
        failure = replace(case.failures[0], detail=f"line {line}: {case.failures[0].detail}")
        return replace(case, failures=(failure,))
    if case.verdict == "holds" and any(rules_for(question, instance).prefixes()):
        reason = "the samples are feasible and pass the ratio, but cannot show that it is online"
        return replace(case, verdict="undecided", evidence=None, reason=reason)
    return case


def _name_of(function: Any) -> list[str]:
    """How the command line names a function. A closure or a method has no such name."""
    if isinstance(function, str):
        return ["--python", function]
    space, name = getattr(function, "__globals__", {}), getattr(function, "__name__", "")
    if space.get(name) is not function:
        return []
    return ["--python", f"{space.get('__file__', space['__name__'])}:{name}"]
