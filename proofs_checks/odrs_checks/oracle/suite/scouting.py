"""Judge instances that may be too much for a correct target. They can only show it to be wrong.

Whatever else cannot be settled on such an instance leaves it not covered, so the verdict keeps the
evidence that the small permanent vectors gave it.
"""

import math
import re
import time
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from odrs.numbers import ZERO, format_decimal
from odrs_checks.oracle.judging.case import NO_ANSWER, Case, Gap
from odrs_checks.oracle.judging.judge import Judge
from odrs_checks.oracle.model import Failure, Instance, Method, Question, Target, values_of
from odrs_checks.oracle.suite.vector import LONG, fractional, length
from odrs_checks.running.errors import BrokenTargetError, TimedOutError

_BRANCHES, _FEW_BRANCHES = 2500, 256
_BOXES = 200
_WORK = 40_000  # on a long instance: its length, times the branches or calls that it gets
_RUNS = 400
_MAX_PROBED = 200  # elements
_SLOW_CALL = 80  # a call on a long instance may take this fraction of the time-out
_DENSE = 4  # more fractional values than this can give a pivotal sampler a large tree
_MOST_DRIFT = Fraction(1, 10)
_SEEN = re.compile(r"\(in (\d+) of (\d+) samples\)")
_TWICE = re.compile(r"it returns (an index twice|2(\.0)? for)")  # a count that is off by one
_EXHAUSTED = re.compile(r"RecursionError|MemoryError|signal 9|stack (size|usage)|too deeply")


def method_of(cases: Sequence[Case]) -> Method:
    """The best method that worked on all of these cases."""
    kinds = {case.evidence for case in cases if case.covered and case.evidence}
    if "sampled" in kinds:
        return "sample"
    return "probe" if "probed" in kinds else "follow"


def _left_out(case: Case, gap: Gap, reason: str, findings: tuple[Failure, ...] = ()) -> Case:
    if case.verdict != "holds":
        case = replace(case, verdict="undecided", evidence=None, failures=())
    case = replace(case, findings=findings, distance=None, unexplored=None)
    return replace(case, covered=False, gap=gap, reason=reason)


class Scout:
    """`earlier` are the cases so far. They tell which trees will be too large to try."""

    def __init__(
        self, target: Target, question: Question, alpha: Fraction, earlier: Sequence[Case]
    ) -> None:
        self._target, self._question, self._alpha = target, question, alpha
        self.method = question.method or method_of(earlier)
        self._branches = min(_BRANCHES, question.max_size)
        self._followed, self._seconds = 100, 0.1  # how fast its branches have gone, with a prior
        self._judges: dict[Question, Judge] = {}
        self._too_slow = math.inf  # from this length on
        self._too_wide = math.inf  # from this many fractional values on
        self._closed: set[bool] = set()  # of: long and dense, long and not dense
        for case in earlier:
            if length(case.instance) >= 10 and case.gap != "refused":
                dense = fractional(case.instance) > _DENSE
                wide = dense and case.branches > 12 * length(case.instance)
                self._close_if(wide or not case.covered, case.instance)

    def _close_if(self, too_large: bool, instance: Instance) -> None:
        if too_large:
            self._closed.add(fractional(instance) > _DENSE)

    def _judge(self, instance: Instance, method: Method, size: int) -> tuple[Case, bool]:
        """A case, by one method with `size` branches or calls, and whether it timed out."""
        question = replace(self._question, method=method)
        if method == "sample":
            question = replace(question, runs=min(size, question.runs or size))
        else:
            question = replace(question, max_size=8 * size)  # an optional instance gets an eighth
        if length(instance) > LONG:
            question = replace(question, require=())
        judge = self._judges.pop(question, None) or Judge(self._target, question, self._alpha)
        case = judge.judge(instance, optional=method != "sample", sample=method == "sample")
        if not judge.timed_out:
            self._judges[question] = judge
        elif length(instance) > LONG:
            self._too_slow = length(instance)
        return case, judge.timed_out

    def _enumerated(self, instance: Instance, limit: int) -> Case | None:
        """By following, or by probing. A target that escapes only here keeps its evidence."""
        case, timed_out = None, False
        if self.method == "follow":
            started = time.monotonic()
            affordable = max(self._question.timeout * self._followed / self._seconds, _FEW_BRANCHES)
            size = min(self._branches, limit, 2 ** math.ceil(math.log2(affordable)))
            case, timed_out = self._judge(instance, "follow", size)
            if case.branches and length(instance) <= LONG:
                self._followed += case.branches
                self._seconds += time.monotonic() - started
        escapes = case is None or (
            case.verdict == "undecided"
            and case.gap == "size"
            and case.distance is None
            and "too " not in case.reason
            and self._question.method is None
        )
        if escapes and not timed_out and length(instance) <= _MAX_PROBED:
            case, timed_out = self._judge(instance, "probe", min(self._branches, _BOXES))
            if case.verdict == "holds" and self.method == "follow":
                return _left_out(case, "probed", "here it cannot be followed, and was probed")
        return _left_out(case, "time", case.reason) if case and timed_out else case

    def judge(self, instance: Instance, *, sample: bool = True) -> Case:
        """Without `sample`, an instance that cannot be enumerated is given up at once."""
        n = length(instance)
        if n > LONG and self._is_slow(instance):
            reason = f"it is too slow on {self._too_slow:,} elements (see --timeout)"
            return _left_out(Case(instance, "undecided"), "time", reason)
        limit = max(_WORK // max(n, 1), 16)
        case = Case(instance, "undecided", reason="its choice tree would be too large")
        closed = n > LONG and (fractional(instance) > _DENSE) in self._closed
        closed |= 0 < n <= LONG and fractional(instance) >= self._too_wide
        if self.method != "sample" and not closed:
            case = self._enumerated(instance, limit) or case
            if case.verdict != "undecided" or case.suspect or case.gap != "size":
                return self.excused(case)
            self._close_if(n > LONG, instance)
            if sample and n <= LONG and "too " in case.reason:
                self._too_wide = min(self._too_wide, max(fractional(instance), _DENSE))
                self._branches = min(self._branches, _BRANCHES // 4)
        if not sample and self.method != "sample":
            return _left_out(case, "size", case.reason)
        sampled, timed_out = self._judge(instance, "sample", min(_RUNS, limit))
        if sampled.verdict == "fails" or sampled.gap == "refused":
            return self.excused(sampled)
        if timed_out:
            return _left_out(sampled, "time", sampled.reason)
        if self.method == "sample":
            return _left_out(sampled, "sampled", "it was only searched for faults, by few samples")
        reason = re.sub(r" \(--max-size [\d,]+\)", " for the suite", case.reason)
        return _left_out(sampled, "size" if "too " in reason else "sampled", reason)

    def _is_slow(self, instance: Instance) -> bool:
        """Time one plain call on a long instance, to see that hundreds can be afforded."""
        if length(instance) >= self._too_slow:
            return True
        for _ in range(3):  # the first may have to start the target again
            started = time.monotonic()
            try:
                self._target.sample(instance, 1)
            except BrokenTargetError:
                return False  # judging it will tell how
            except TimedOutError:
                break
            if time.monotonic() - started < self._question.timeout / _SLOW_CALL:
                return False
        self._too_slow = length(instance)
        return True

    def excused(self, case: Case) -> Case:
        """On a long instance, running out of stack and round-off that builds up are findings."""
        n, failures = length(case.instance), (case.suspect,) if case.suspect else case.failures
        if not failures or n <= LONG or self._question.strict:
            return case
        if all(f.property == "crash" and _EXHAUSTED.search(f.detail) for f in failures):
            reason = f"it runs out of stack or memory on {n:,} elements"
            return _left_out(case, "time", reason, failures)
        # Round-off in a running sum grows with the number of terms, and with their total.
        terms = n * max(sum(values_of(case.instance), ZERO), Fraction(2))
        allowed = min(self._question.tolerance * terms / 25, _MOST_DRIFT)
        if all(_is_within(failure, allowed) for failure in failures):
            why = f"round-off could build up to {format_decimal(allowed, 2)} over {n:,} elements"
            found = (replace(f, detail=f"{f.detail or f.event}; {why}") for f in failures)
            return _left_out(case, "drift", why, tuple(found))
        return case


def _is_within(failure: Failure, allowed: Fraction) -> bool:
    if failure.property in NO_ANSWER and not _TWICE.search(failure.detail):
        return False
    if failure.observed is not None:
        return abs(failure.observed - failure.expected) <= allowed
    seen = _SEEN.search(failure.detail.replace(",", ""))  # a first occurrence overstates its odds
    return seen is not None and int(seen[1]) / int(seen[2]) <= min(20 * float(allowed), 0.3)
