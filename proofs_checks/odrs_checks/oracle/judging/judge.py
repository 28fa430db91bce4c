"""Judge one instance, by the best evidence that the target allows."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

from odrs_checks.oracle.judging.by_law import Suspect, by_trees
from odrs_checks.oracle.judging.by_samples import by_sampling
from odrs_checks.oracle.judging.case import Case, refused
from odrs_checks.oracle.judging.learning import Exhaustive, Learner, too_large
from odrs_checks.oracle.methods.probe import Probing
from odrs_checks.oracle.model import RUNS, Instance, Intercepted, Question, Target, Tree, is_crash
from odrs_checks.oracle.specs import rules_for
from odrs_checks.running.errors import BrokenTargetError, Problem, TimedOutError

_SUITE_RUNS, _OPTIONAL_RUNS = 1000, 500  # fresh points for probing, on an instance of the suite
_SETTLING_RUNS = 100_000  # the most that are spent unasked on a small error
_REFUSALS = 20
_CRASH_RUNS = 50


class Judge:
    """Puts instances to a running target. One that is `given` gets more calls than the suite's.

    After an escape no tree of that target is followed again, unless the instance was `optional`.
    """

    def __init__(
        self,
        target: Target,
        question: Question,
        alpha: Fraction,
        *,
        given: bool = False,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        self._target, self._question, self._alpha = target, question, alpha
        self._given, self._progress = given, progress or (lambda done, total: None)
        self._learner = Learner(target, question, alpha)
        self._budgets = {False: question.max_size, True: max(question.max_size // 8, 1)}
        self._escapes: dict[str, None] = {}
        self._sampled = self._suspected = self._escaped_here = self.timed_out = False

    @property
    def escaped(self) -> str:
        """What kept the target from being followed, and then from being probed."""
        return "; ".join(filter(None, self._escapes))

    def judge(self, instance: Instance, *, optional: bool = False, sample: bool = True) -> Case:
        """An `optional` instance that must be sampled is not covered, unless all are sampled."""
        try:
            case = self._judge(instance, optional, sample)
        except TimedOutError as error:
            self.timed_out = True
            reason = f"a call did not end within {self._question.timeout:g} s (--timeout)"
            return Case(
                instance, "undecided", reason=f"{reason}: {str(error) or 'it hangs, or is slow'}"
            )
        except BrokenTargetError as error:
            failure = rules_for(self._question, instance).forbids(error.problem)
            assert failure
            return Case(instance, "fails", "exact", failures=(failure,))
        findings, self._learner.findings = self._learner.findings, []
        return replace(_placed(case), findings=(*case.findings, *findings))

    def _judge(self, instance: Instance, optional: bool, sample: bool) -> Case:
        if problem := self._refusal(instance):
            return refused(instance, problem)
        parts = [instance, *rules_for(self._question, instance).prefixes()]
        shy = next(filter(None, map(self._refusal, parts[1:])), None)
        self._learner.why_not.clear()
        case = self._exhaustively(parts[:1] if shy else parts, optional)
        if shy and not (case and case.verdict == "fails"):
            case = refused(instance, shy)
            return replace(
                case, reason=f"`online` needs its first arrivals alone, and {case.reason}"
            )
        if case:
            return case
        whys = dict.fromkeys(filter(None, self._learner.why_not.values()))
        why = "; ".join(whys)
        if not (sample and self._learner.allows("sample")):
            return Case(instance, "undecided", reason=why or self.escaped, covered=not optional)
        left_out = optional and not self._sampled and self._question.method is None
        case = by_sampling(
            self._target,
            self._question,
            instance,
            self._alpha,
            given=self._given,
            optional=left_out,
            progress=self._progress,
        )
        if self._is_our_crash(case):
            return self._judge(instance, optional, sample)
        if left_out and case.verdict != "fails":
            self._budgets[True] = max(self._question.max_size // 32, 1)
            return replace(case, covered=False, reason=why)
        self._sampled = True
        self._budgets[False] = max(
            self._question.max_size // 10, 1
        )  # the verdict is sampled by now
        return replace(
            case,
            reason="; ".join(
                filter(None, [*(w for w in whys if w not in self._escapes), case.reason])
            ),
        )

    def _refusal(self, instance: Instance) -> Problem | None:
        if not self._question.refuses:
            return None
        rules, counts = rules_for(self._question, instance), self._target.sample(instance, 1).counts
        if all(map(is_crash, counts)):
            counts += self._target.sample(instance, _REFUSALS).counts
        problems = [p for p in counts if isinstance(p, Problem) and rules.refuses(p)]
        return problems[0] if len(problems) == len(counts) else None

    def _is_our_crash(self, case: Case) -> bool:
        """A crash that is likely must show again with nothing intercepted."""
        target = self._target
        crashed = next((f.instance for f in case.failures if f.property == "crash"), None)
        if crashed is None or not isinstance(target, Intercepted):
            return False
        counts = target.sample(crashed, _CRASH_RUNS).counts
        likely = 10 * sum(k for outcome, k in counts.items() if is_crash(outcome)) > _CRASH_RUNS
        if not likely or any(map(is_crash, target.plain(crashed, 10 * _CRASH_RUNS))):
            return False
        self._escapes["it crashes when its generators are intercepted, and only then"] = None
        return target.stop_interfering()

    def _exhaustively(self, parts: list[Instance], optional: bool) -> Case | None:
        """The first method's verdict, unless round-off leaves that open and probing settles it."""
        rounded: Case | None = None
        for method in self._learner.methods():
            case = self._by(method, parts, optional)
            if case and case.verdict != "undecided":
                return case
            if case and (method == "probe" or (case.distance or 0) <= self._question.slack):
                return rounded or case
            if not case and optional and method == "follow" and not self._escaped_here:
                break  # too many branches are too many boxes
            rounded = rounded or case
        return rounded

    def _by(self, method: Exhaustive, parts: list[Instance], optional: bool) -> Case | None:
        learner, budget = self._learner, min(self._budgets[optional], self._budgets[False])
        usual = RUNS if self._given else _OPTIONAL_RUNS if optional else _SUITE_RUNS
        probing = learner.probing(budget, self._question.runs or usual)
        learn = partial(learner.follow, max_size=budget)
        trees = self._trees(
            parts, learn if method == "follow" else partial(learner.probe, probing=probing)
        )
        found = trees and by_trees(self._question, parts[0], trees[0], trees[1:])
        if isinstance(found, Suspect):
            trees, found = self._searched_again(parts, probing, found) or (trees, found)
        if isinstance(found, Suspect):
            self._suspected = True
            runs = _runs_to_settle(probing, found)
            advice = f"--runs {runs} would settle it, or a --tolerance allow it"
            return replace(found.case, reason=f"{found.case.reason}; {advice}")
        self._escaped_here = not trees
        if trees and not found:
            worst = max(trees, key=lambda tree: tree.unexplored)
            learner.why_not[method] = too_large(method, worst, self._question.max_size)
            return None
        if found and self._confirmed(method, found, parts, trees):
            return found
        self._escaped_here = True
        if found and method == "probe" and self._stop_interfering():
            return self._by(method, parts, optional)
        if not optional or found:
            self._escapes[learner.why_not[method]] = None
            if method == "follow":
                learner.rule_out(method)
        return None

    def _searched_again(
        self, parts: list[Instance], probing: Probing, suspect: Suspect
    ) -> tuple[list[Tree], Case | Suspect] | None:
        """A second search, if it is worth making and sees no less than the first did."""
        needed = _runs_to_settle(probing, suspect)
        settles = needed <= (self._question.runs or _SETTLING_RUNS)
        if self._suspected and not settles:
            return None
        again = probing._replace(runs=needed if settles else probing.runs, seed=1)
        trees = self._trees(parts, partial(self._learner.probe, probing=again))
        if not trees or not (found := by_trees(self._question, parts[0], trees[0], trees[1:])):
            return None
        if isinstance(found, Suspect) or found.verdict != "holds":
            return trees, found
        return (trees, found) if found.branches >= suspect.case.branches else None

    def _trees(self, parts: list[Instance], learn: Callable[[Instance], Tree | None]) -> list[Tree]:
        """One for each part, or fewer if the first is too large. None at all after an escape."""
        trees: list[Tree] = []
        for part in parts:
            if not (tree := learn(part)):
                return []
            trees.append(tree)
            if tree.unexplored > self._question.slack:
                break
        return trees

    def _confirmed(
        self, method: Exhaustive, case: Case, parts: list[Instance], trees: list[Tree]
    ) -> bool:
        fails = case.verdict == "fails"
        compared = list(zip(parts, trees, strict=False))[: None if fails else 1]
        confirms = partial(self._learner.confirms, method, fully=fails or self._given)
        return all(confirms(part, tree) for part, tree in compared)

    def _stop_interfering(self) -> bool:
        return isinstance(self._target, Intercepted) and self._target.stop_interfering()


def _runs_to_settle(probing: Probing, suspect: Suspect) -> int:
    return probing.runs_for(suspect.mass * 9 / 10)


def _placed(case: Case) -> Case:
    """Say so when a failure is on an instance that we made up."""
    made_up = "; this is the start of the instance alone, which `online` needs to compare with"
    return replace(
        case,
        failures=tuple(
            f if f.instance == case.instance else replace(f, detail=f.detail + made_up)
            for f in case.failures
        ),
    )
