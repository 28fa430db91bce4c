"""Inputs that sensible code may get wrong on purpose. A fault here is a finding, unless `strict`.

They are tiny values, which code snaps away; a vector of zeros; and a sum that has drifted from a
whole number, as it does in float32.
"""

import struct
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from odrs import MatchingInstance
from odrs.numbers import ONE, ZERO
from odrs_checks.oracle.judging.case import Case
from odrs_checks.oracle.judging.judge import Judge
from odrs_checks.oracle.model import TOLERANCE, Instance, Matrix, Method, Question, Target
from odrs_checks.oracle.suite.choosing import suits
from odrs_checks.oracle.suite.vector import Family, family_of

LADDER = tuple(Fraction(1, 10**k) for k in range(5, 13))
_BRANCHES = 200
_RUNS = 50
_DRIFT = Fraction(1, 10**6)

_Try = Callable[[Instance, Fraction], Case | None]


def _with_tiny(family: Family, tiny: Fraction) -> Instance:
    if family == "matching":
        return MatchingInstance([{"a": tiny}, {"a": Fraction(1, 2)}])
    if family == "assignment":
        return Matrix(((tiny, 1 - tiny), (1 - tiny, tiny)))
    return tiny, 1 + (family == "counts") - tiny


def _said(case: Case, name: str, words: str) -> Case:
    first = case.failures[0]
    failure = replace(first, detail=f"{words}: {first.detail}" if first.detail else words)
    return replace(case, id=f"corner/{name}", failures=(failure,))


def _snapping(question: Question, method: Method, attempt: _Try) -> Case | None:
    """Go down the ladder to the first rung that fails, and then find its first digit."""

    def rung(tiny: Fraction) -> Case | None:
        return attempt(_with_tiny(family_of(question), tiny), min(tiny / 4, question.tolerance))

    loose = question.tolerance > TOLERANCE  # the caller has said what does not matter
    for tiny in LADDER[1::3] if method == "sample" else LADDER:
        if loose and tiny <= question.tolerance:
            break
        if case := rung(tiny):
            bad, good = 1, 10
            while good - bad > 1 and method != "sample":
                middle = (bad + good) // 2
                worse = rung(tiny * middle)
                bad, good, case = (middle, good, worse) if worse else (bad, middle, case)
            words = f"it gets a value of {float(tiny * bad):g} wrong"
            if method != "sample":
                words += f", and {float(tiny * good):g} right, as code that snaps tiny values does"
            return _said(case, "tiny-values", words)
    return None


def _float32(value: float) -> Fraction:
    return Fraction(repr(struct.unpack("f", struct.pack("f", value))[0]))


def _others(question: Question) -> Iterator[tuple[str, Instance, str]]:
    family = family_of(question)
    if family == "assignment":
        yield "zeros", Matrix(((ZERO, ZERO), (ZERO, ZERO))), "every cell is 0"
    elif family == "level-set" or (family == "counts" and question.any_sum):
        yield "zeros", (ZERO, ZERO), "every element is 0"
    if family in ("level-set", "counts") and not question.exact:
        base = ONE * (family == "counts")
        for name, (a, b, c) in {"above": (0.1, 0.3, 0.6), "below": (0.01, 0.29, 0.7)}.items():
            x = _float32(a) + base, _float32(b), _float32(c) + base
            yield f"float32-{name}", x, f"the sum is just {name} a whole number, as in float32"


def corner_cases(target: Target, question: Question, method: Method) -> Iterator[Case]:
    """A case for each corner that shows a fault. Samples can show only what is impossible."""
    stuck = False

    def attempt(instance: Instance, tolerance: Fraction) -> Case | None:
        nonlocal stuck
        if stuck or not suits(question, instance):
            return None
        asked = replace(question, require=(), max_size=_BRANCHES, runs=_RUNS, tolerance=tolerance)
        asked = replace(asked, slack=tolerance or question.slack, method=method)
        judge = Judge(target, asked, question.false_alarm)
        case = judge.judge(instance, sample=method == "sample")
        stuck = judge.timed_out
        if case.suspect:  # it stays undecided under `strict`
            return replace(case, failures=(case.suspect,))
        return case if case.verdict == "fails" and case.evidence != "sampled" else None

    def found() -> Iterator[Case]:
        if case := _snapping(question, method, attempt):
            yield case
        for name, instance, words in _others(question):
            tolerance = question.tolerance if name == "zeros" else max(question.tolerance, _DRIFT)
            if case := attempt(instance, tolerance):
                yield _said(case, name, words)

    for case in found():
        if question.strict:
            failures = () if case.suspect else case.failures
            yield replace(case, failures=failures, findings=case.failures)
            return
        yield Case(
            case.instance,
            "undecided",
            reason="a fault here is only a finding",
            id=case.id,
            covered=False,
            findings=case.failures,
            gap="findings",
        )
