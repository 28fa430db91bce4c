"""Judge one instance: by its choice tree when that can be followed, and else by samples."""

from dataclasses import replace
from fractions import Fraction

from odrs.numbers import ZERO, format_decimal
from odrs_checks.oracle.judging.by_law import by_trees
from odrs_checks.oracle.judging.by_samples import by_samples
from odrs_checks.oracle.judging.case import Case
from odrs_checks.oracle.model import RUNS, Escaped, Instance, Question, Target, Tree
from odrs_checks.oracle.specs import rules_for
from odrs_checks.running.errors import BrokenTargetError, Problem, TimedOutError

_LIKELY = Fraction(1, 10)


class Judge:
    """Puts instances to a running target. After one escape, no tree of that target is trusted."""

    def __init__(self, target: Target, question: Question, alpha: Fraction) -> None:
        self._target, self._question, self._alpha = target, question, alpha
        self._budget, self._optional_budget = question.max_size, question.max_size // 8
        self._unexplored = ZERO  # of the last enumeration
        self.escaped = ""
        self.timed_out = False

    def judge(self, instance: Instance, *, optional: bool = False, sample: bool = True) -> Case:
        """An `optional` instance whose tree is too large is sampled, but is then not covered."""
        try:
            case = self._judge(instance, optional, sample)
            if sample and self._is_our_crash(case):
                self.escaped = "it crashes when its generators are intercepted, and only then"
                return self._judge(instance, optional, sample)
            return case
        except TimedOutError:
            self.timed_out = True
            reason = (
                f"a call did not end within {self._question.timeout:g} s (--timeout); "
                "it hangs, or is too slow while its draws are followed"
            )
            return Case(instance, "undecided", reason=reason)
        except BrokenTargetError as error:
            failure = rules_for(self._question, instance).forbids(error.problem)
            assert failure
            return Case(instance, "fails", "exact", failures=(failure,))

    def _is_our_crash(self, case: Case) -> bool:
        """A crash that is likely must show again with nothing intercepted."""
        likely = any(f.property == "crash" and (f.observed or 0) > _LIKELY for f in case.failures)
        return likely and self._target.stop_interfering(case.instance)

    def _judge(self, instance: Instance, optional: bool, sample: bool) -> Case:
        budget = max(min(self._budget, self._optional_budget), 1) if optional else self._budget
        if not self.escaped and (case := self._enumerated(instance, budget)):
            return case
        too_large = (
            f"its choice tree is too large (--max-size {self._question.max_size}), "
            f"with {format_decimal(self._unexplored, 2)} of its mass left unexplored"
        )
        if not sample:
            return Case(instance, "undecided", reason=self.escaped or too_large)
        left_out = optional and not self.escaped
        case = self._sampled(instance, -(-(self._question.runs or RUNS) // (5 if left_out else 1)))
        if self.escaped:
            return case
        if optional and case.verdict != "fails":
            self._optional_budget = self._question.max_size // 32
            return replace(case, covered=False, reason=too_large)
        self._budget = max(self._question.max_size // 10, 1)  # the verdict is sampled by now
        return replace(case, reason=case.reason or too_large)

    def _enumerated(self, instance: Instance, budget: int) -> Case | None:
        trees: list[Tree] = []
        for part in [instance, *rules_for(self._question, instance).prefixes()]:
            found = self._target.explore(part, budget)
            if isinstance(found, Escaped):
                self.escaped = found.reason
                self._target.close()  # it may have kept lazy draws
                return None
            trees.append(found)
            if trees[0].unexplored > self._question.slack:
                break
        self._unexplored = max(each.unexplored for each in trees)
        return by_trees(self._question, instance, trees[0], trees[1:])

    def _sampled(self, instance: Instance, runs: int) -> Case:
        whole = self._target.sample(instance, runs)
        broken = any(isinstance(outcome, Problem) for outcome in whole.counts)
        parts = [] if broken else list(rules_for(self._question, instance).prefixes())
        starts = [self._target.sample(prefix, runs).counts for prefix in parts]
        return by_samples(
            self._question, instance, whole.counts, starts, self._alpha, whole.dependent
        )
