"""Run the suite: the permanent vectors, then generated instances, then the corners."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain

from odrs_checks.oracle.judging.case import Case
from odrs_checks.oracle.judging.findings import with_findings
from odrs_checks.oracle.judging.judge import Judge
from odrs_checks.oracle.judging.kinds import in_the_best_convention
from odrs_checks.oracle.model import Instance, Question, Target
from odrs_checks.oracle.specs import rules_for
from odrs_checks.oracle.suite.choosing import chosen, untried
from odrs_checks.oracle.suite.corners import corner_cases
from odrs_checks.oracle.suite.generated import THOROUGH, generated
from odrs_checks.oracle.suite.hints import hints
from odrs_checks.oracle.suite.permanent import VECTORS
from odrs_checks.oracle.suite.scouting import Scout, method_of
from odrs_checks.oracle.suite.shrinking import shrink
from odrs_checks.oracle.suite.vector import LONG, Vector, length
from odrs_checks.running.errors import TimedOutError

Progress = Callable[[int, int], None]

_PATIENCE = 3  # the scouted instances together get this many time-outs
_PROBED_SHARE = 3  # a probed target gets one small generated instance in this many


@dataclass
class Run:
    """The cases up to the first that fails or hangs, and what else was learnt."""

    cases: list[Case] = field(default_factory=list)
    escaped: str = ""
    notes: list[str] = field(default_factory=list)
    untried: list[str] = field(default_factory=list)

    @property
    def failed(self) -> bool:
        return any(case.verdict == "fails" for case in self.cases)


def run_instance(target: Target, question: Question, progress: Progress, instance: Instance) -> Run:
    def judged() -> tuple[list[Case], str]:
        judge = Judge(target, question, question.false_alarm, given=True, progress=progress)
        return [without_doubtful(judge.judge(instance), question)], judge.escaped

    run = Run()
    run.cases, run.escaped = in_the_best_convention(target, question, judged, run.notes)
    if run.failed:
        run.notes += hints(target, question, run.cases, suite=False)
    elif run.cases[0].verdict == "holds":
        run.cases = with_findings(run.cases, target, question, run.notes)
    return run


def without_doubtful(case: Case, question: Question) -> Case:
    """Falling short of our scheme is no failure where correct code could pack otherwise."""
    if not any(failure.property == "scheme" for failure in case.failures):
        return case
    if not (why := rules_for(question, case.instance).fragile()):
        return case
    if others := tuple(failure for failure in case.failures if failure.property != "scheme"):
        return replace(case, failures=others)
    reason = f"an edge gets less than under our scheme, but {why}"
    return replace(case, verdict="undecided", evidence=None, failures=(), reason=reason)


def run_suite(
    target: Target,
    question: Question,
    progress: Progress,
    vectors: Iterable[Vector] | None = None,
) -> Run:
    """`vectors` takes the place of the whole suite, corners included."""
    try:
        accepts = target.accepts()
    except TimedOutError:
        reason = f"the target did not start within {question.timeout:g} s (--timeout)"
        return Run([Case((), "undecided", reason=reason, id="start")])
    pool = chain(VECTORS, generated(question)) if vectors is None else vectors
    wanted = list(chosen(pool, question, accepts))
    if not wanted:
        return Run()

    def judged() -> tuple[list[Case], _Suite]:
        suite = _Suite(target, question, wanted, progress)
        suite.finished = suite.judge_firmly() and suite.scout()
        return suite.run.cases, suite

    notes: list[str] = []
    cases, suite = in_the_best_convention(target, question, judged, notes)
    run = suite.run
    run.notes += notes
    run.cases, run.untried = cases, untried(question, accepts)
    if run.failed:
        run.notes += hints(target, question, cases, suite=True)
    elif suite.finished and all(case.verdict == "holds" for case in cases if case.covered):
        method = question.method or method_of(cases)
        corners = list(corner_cases(target, question, method)) if vectors is None else []
        suite.try_extreme_draws()
        run.cases += [] if run.failed and not question.strict else corners
    return run


def _is_firm(vector: Vector) -> bool:
    """Whether the verdict needs this vector settled, by samples if in no better way."""
    return vector.since == 1 or (vector.since is not None and not vector.large)


class _Suite:
    def __init__(
        self, target: Target, question: Question, vectors: list[Vector], progress: Progress
    ) -> None:
        self._target, self._question, self._vectors = target, question, vectors
        self._alpha = question.false_alarm / max(2 * len(vectors), 1)
        self._progress = progress
        self._scout: Scout | None = None
        self.run, self.finished = Run(), False

    def _add(self, vector: Vector, case: Case, judge: Callable[[Instance], Case | None]) -> bool:
        """Keep the case, shrunk if it fails. True if the suite goes on."""
        if case.verdict == "fails" and case.evidence != "sampled":
            deadline = time.monotonic() + self._question.timeout
            if case.samples:  # an impossible outcome, which only samples can find again
                asked = replace(self._question, method="sample")
                judge = Scout(self._target, asked, self._alpha, []).judge
            case = shrink(
                case, self._question, lambda x: judge(x) if time.monotonic() < deadline else None
            )
        self.run.cases.append(replace(case, id=vector.id))
        return case.verdict != "fails"

    def judge_firmly(self) -> bool:
        judge = Judge(self._target, self._question, self._alpha)

        def smaller(instance: Instance) -> Case | None:
            return None if judge.timed_out else judge.judge(instance, sample=False)

        for vector in filter(_is_firm, self._vectors):
            self._progress(len(self.run.cases), len(self._vectors))
            case = judge.judge(vector.instance, optional=vector.large)
            self.run.escaped = judge.escaped
            if not self._add(vector, case, smaller) or judge.timed_out:
                return False
        return True

    def scout(self) -> bool:
        question, cases = self._question, self.run.cases
        if any(case.covered and case.verdict == "undecided" and case.samples for case in cases):
            return True  # more of the same would settle nothing
        scout = self._scout = Scout(self._target, question, self._alpha, cases)
        seconds = _PATIENCE * question.timeout * (THOROUGH if question.thorough else 1)
        deadline = time.monotonic() + seconds
        rest = [vector for vector in self._vectors if not _is_firm(vector)]
        for k, vector in enumerate(sorted(rest, key=_turn)):
            self._progress(len(self.run.cases), len(self._vectors))
            ordinary = vector.since is None and length(vector.instance) <= LONG
            if scout.method == "probe" and ordinary and k % _PROBED_SHARE:
                continue
            if time.monotonic() < deadline:
                case = scout.judge(vector.instance)
            else:
                reason = f"the {seconds:g} s for these instances were over (see --timeout)"
                case = Case(vector.instance, "undecided", reason=reason, covered=False, gap="time")
            if not self._add(vector, case, partial(scout.judge, sample=False)):
                return False
        return True

    def try_extreme_draws(self) -> None:
        """Last of all, and only on the permanent vectors."""
        cases, question = self.run.cases, self._question
        permanent = {vector.id for vector in self._vectors if vector.since}
        places = [k for k, c in enumerate(cases) if c.id in permanent and c.verdict == "holds"]
        for k in places:
            told = len(self.run.notes)
            (case,) = with_findings([cases[k]], self._target, question, self.run.notes)
            if length(case.instance) > LONG and self._scout:
                case = cases[k] if case.verdict == "undecided" else self._scout.excused(case)
            cases[k] = case
            if len(self.run.notes) > told or (case.verdict == "fails" and not question.strict):
                return


def _turn(vector: Vector) -> int:
    """Small instances keep their order, and long ones follow, shortest first."""
    return max(length(vector.instance), LONG)
