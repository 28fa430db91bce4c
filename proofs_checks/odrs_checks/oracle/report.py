"""The result of a conformance check, as data, text and JUnit XML."""

import json
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any
from xml.etree import ElementTree

from odrs.numbers import format_decimal, shorten
from odrs_checks.oracle.judging.case import Case
from odrs_checks.oracle.model import Failure, instance_json
from odrs_checks.printable import printable
from odrs_checks.running.errors import cut
from odrs_checks.verdict import Verdict, jsonable

_SHOWN_FINDINGS = 6


@dataclass(frozen=True)
class ConformanceReport:
    """True only when the verdict holds.

    `failures` are the properties that fail on one instance, shrunk if it came from the suite.
    `findings` are faults that fail only under `strict`: crashes and impossible outputs less likely
    than the tolerance, and faults on corner cases such as tiny values. `escaped` says what could
    not be followed, if anything.
    """

    spec: str
    verdict: Verdict
    failures: tuple[Failure, ...]
    findings: tuple[Failure, ...]
    cases: tuple[Case, ...]
    tolerance: Fraction
    false_alarm: Fraction
    escaped: str = ""
    notes: tuple[str, ...] = ()
    called: str = ""

    def __bool__(self) -> bool:
        return bool(self.verdict)

    @property
    def distance(self) -> Fraction | None:
        """The largest error in an enumerated probability or law, with all that is uncertain."""
        return max((c.distance for c in self.cases if c.distance is not None), default=None)

    @property
    def missable(self) -> float | None:
        """How far off a tested probability could be, although the samples passed."""
        known = (c.missable for c in self.cases if c.covered and c.missable is not None)
        return max(known, default=None)

    def to_json(self) -> dict[str, Any]:
        sampled = any(case.samples or case.calls for case in self.cases)
        unexplored = [case.unexplored for case in self.cases if case.unexplored is not None]
        document = {
            "format": 1,
            "spec": self.spec,
            **self.verdict.to_json(),
            "failures": self.failures,
            "findings": self.findings,
            "distance": self.distance,
            "unexplored": max(unexplored, default=None),
            "tolerance": self.tolerance,
            "false_alarm": self.false_alarm if sampled else None,
            "missable": self.missable,
            "escaped": self.escaped or None,
            "called": self.called or None,
            "notes": self.notes,
            "cases": self.cases,
        }
        return {key: jsonable(value) for key, value in document.items()}

    def __str__(self) -> str:
        verdict = self.verdict
        how: str | None = verdict.evidence
        if how == "within-tolerance" and not verdict:
            how = "by more than the tolerance"
        lines = [f"{self.spec}: {verdict.verdict}" + f" ({how})" * bool(how)]
        lines += _fields(
            scope=verdict.scope if verdict else "",
            reason="" if self.failures else verdict.reason,
            escaped=self.escaped,
            called=self.called,
            trusts="; ".join(verdict.trusts[1:]),  # the first is the same for every such target
        )
        for failure in self.failures:
            lines += ["", *_failure_lines(failure, repeat=failure is self.failures[-1])]
        if findings := [finding for finding in self.findings if finding not in self.failures]:
            lines += ["", "findings, which fail only under --strict:"]
            for finding in findings[:_SHOWN_FINDINGS]:
                lines += _finding_lines(finding)
            if (more := len(findings) - _SHOWN_FINDINGS) > 0:
                lines.append(f"  and {more} more, which --json lists")
        lines += [f"note: {note}" for note in self.notes]
        return "\n".join(map(printable, lines))

    def to_junit(self) -> str:
        """One test case an instance. `undecided` is an error, so that CI does not pass over it."""
        root = ElementTree.Element("testsuites")
        suite = ElementTree.SubElement(root, "testsuite", name=f"odrs check {self.spec}")
        for case in self.cases:
            test = ElementTree.SubElement(
                suite, "testcase", classname=f"odrs.{self.spec}", name=case.id
            )
            if not case.covered or case.verdict == "undecided":
                tag = "error" if case.covered else "skipped"
                ElementTree.SubElement(test, tag, message=printable(case.reason))
            elif case.verdict == "fails":
                first = case.failures[0]
                element = ElementTree.SubElement(
                    test, "failure", type=first.property, message=printable(first.event)
                )
                lines = [line for f in case.failures for line in _failure_lines(f, repeat=True)]
                element.text = "\n".join(map(printable, lines))
            if lines := [line for finding in case.findings for line in _finding_lines(finding)]:
                ElementTree.SubElement(test, "system-out").text = "\n".join(map(printable, lines))
        tags = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
        suite.attrib |= {key: str(len(suite.findall(f".//{tag}"))) for key, tag in tags.items()}
        ElementTree.indent(root)
        return ElementTree.tostring(root, "utf-8", xml_declaration=True).decode() + "\n"  # type: ignore[no-any-return]


def _fields(**fields: str) -> list[str]:
    return [f"  {key + ':':<10}{text}" for key, text in fields.items() if text]


def _probability(p: Fraction | None) -> str:
    if p is None:
        return "at least once"
    if p.denominator == 1:
        return shorten(p)
    decimal = re.sub(r"\.?0+(?=e|$)", "", text) if "." in (text := format_decimal(p, 12)) else text
    return f"{shorten(p)} ({decimal})" if p.denominator <= 10**12 else decimal


def _observed(failure: Failure) -> str:
    if failure.observed is None or not failure.samples:
        return _probability(failure.observed)
    count, mean = int(failure.observed * failure.samples), format_decimal(failure.observed, 3)
    return f"about {mean} ({count:,} in {failure.samples:,} samples)"


def _instance(failure: Failure) -> str:
    return cut(json.dumps(instance_json(failure.instance), ensure_ascii=False), 1000)


def _failure_lines(failure: Failure, repeat: bool) -> list[str]:
    return [
        f"{failure.property} fails",
        *_fields(
            instance=_instance(failure),
            event=failure.event,
            expected=_probability(failure.expected),
            observed=_observed(failure),
            detail=failure.detail,
            choices=", ".join(failure.choices),
            repeat=failure.repeat * repeat,
        ),
    ]


def _finding_lines(finding: Failure) -> list[str]:
    choices = ["..."] * (len(finding.choices) > 2) + list(finding.choices[-2:])
    when = [f"with {', '.join(choices)}"] * bool(choices)
    if finding.observed and finding.observed < 1:
        when.append(f"probability about {format_decimal(finding.observed, 2)}")
    lead = f"{', '.join(when)}: " if when and not finding.expected else ""
    return [
        f"  {finding.property} on {cut(_instance(finding), 200)}",
        f"    {lead}{finding.detail}",
    ]
