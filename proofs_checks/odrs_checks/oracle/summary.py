"""Sum the cases up as one report."""

import json
import shlex
from collections import Counter
from dataclasses import replace

from odrs.numbers import format_decimal
from odrs_checks.oracle.judging.case import Case, Gap
from odrs_checks.oracle.model import (
    Failure,
    Instance,
    Question,
    instance_json,
)
from odrs_checks.oracle.questions import flags
from odrs_checks.oracle.report import ConformanceReport
from odrs_checks.oracle.suite.stages import Run
from odrs_checks.verdict import Evidence, Verdict, fails, holds, undecided

_GAPS: dict[Gap, str] = {
    "size": ", too large to enumerate, where samples showed no fault",
    "probed": ", where it could only be probed",
    "sampled": ", where a few samples showed no fault",
    "refused": ", which it refuses",
    "time": ", on which it needs too much time or memory",
    "drift": ", so long that its round-off builds up past the tolerance",
}


def _repeat(question: Question, named: list[str], instance: Instance) -> str:
    text = json.dumps(instance_json(instance))
    if not named:
        return f"pass {text} as the instance"
    if "--instance" in named:  # its file has the names that the samples use
        return shlex.join(["odrs", "check", *flags(question), *named])
    command = shlex.join(["odrs", "check", *flags(question), *named, "--instance", "-"])
    return f"printf %s {shlex.quote(text)} | {command}"


def sum_up(
    question: Question, run: Run, named: list[str], trusts: tuple[str, ...], called: str = ""
) -> ConformanceReport:
    def repeatable(failures: tuple[Failure, ...]) -> tuple[Failure, ...]:
        return tuple(replace(f, repeat=_repeat(question, named, f.instance)) for f in failures)

    cases = [
        replace(case, failures=repeatable(case.failures), findings=repeatable(case.findings))
        for case in run.cases
    ]
    ranked = [
        ((case.covered and not case.id.startswith("corner/"), finding.property != "crash"), finding)
        for case in cases
        for finding in case.findings
    ]
    report = ConformanceReport(
        question.spec,
        undecided("not yet summed up"),
        next((case.failures for case in cases if case.failures), ()),
        tuple(finding for _, finding in sorted(ranked, key=lambda pair: pair[0])),
        tuple(cases),
        question.tolerance,
        question.false_alarm,
        run.escaped,
        tuple(dict.fromkeys(run.notes)),
        called,
    )
    verdict = _verdict(report, question, trusts)
    if verdict.verdict != "fails":
        verdict = replace(verdict, scope=verdict.scope + _gaps(cases, run.untried))
    return replace(report, verdict=verdict)


def _gaps(cases: list[Case], untried: list[str]) -> str:
    counts = Counter(case.gap for case in cases if not case.covered)
    left = [f"{counts[gap]} more{words}" for gap, words in _GAPS.items() if counts[gap]]
    parts = {"not covered": ", and ".join(left), "not tried": ", ".join(untried)}
    return "".join(f"; {name}: {text}" for name, text in parts.items() if text)


def _verdict(report: ConformanceReport, question: Question, trusts: tuple[str, ...]) -> Verdict:
    covered = [case for case in report.cases if case.covered]
    scope = f"{len(covered)} instance{'s' * (len(covered) != 1)}"
    if not covered:
        why = next((f": {case.reason}" for case in report.cases), ": no instance suits the options")
        return undecided(f"no instance is covered{why}", scope)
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
    elif any(case.evidence == "probed" for case in covered):
        evidence = "probed"
        scope += f", {sum(case.branches for case in covered):,} boxes"
        scope += f", {sum(case.calls for case in covered):,} calls"
        reason = (
            f"distance {format_decimal(report.distance or 0, 2)}, tolerance "
            f"{float(question.slack):g} beyond the generator's grain; a part of mass up to "
            f"{report.missable or 0:.2g} could have been missed"
        )
    else:
        exact = all(case.evidence == "exact" for case in covered)
        evidence = "exact" if exact else "within-tolerance"
        scope += f", {sum(case.branches for case in covered):,} branches"
        distance = format_decimal(report.distance or 0, 2)
        reason = "" if exact else f"distance {distance}, tolerance {float(question.slack):g}"
        if unexplored := max(case.unexplored or 0 for case in covered):
            reason += f"; the distance includes {format_decimal(unexplored, 2)} left unexplored"
    return holds(evidence, scope, reason, trusts)
