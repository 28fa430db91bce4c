"""Judge one instance: by its choice tree when that can be followed, and else by samples."""

from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from odrs import MatchingInstance
from odrs.numbers import ZERO, format_decimal
from odrs_checks.oracle import measuring, statistics
from odrs_checks.oracle.model import (
    BrokenTargetError,
    Escaped,
    Failure,
    Instance,
    Outcome,
    Problem,
    Question,
    Target,
    TimedOutError,
    Tree,
    instance_json,
)
from odrs_checks.oracle.specs import Rules, prefixes
from odrs_checks.verdict import Evidence, Status, jsonable

_ROUND_OFF = Fraction(1, 10**14)
_LIKELY = Fraction(1, 10)
_NO_ANSWER = ("crash", "output", "protocol")


@dataclass(frozen=True)
class Case:
    """The result on one instance.

    `distance` bounds the error of an enumeration, with unexplored mass and round-off. `missable` is
    the error that sampling could have missed. A case that is not `covered` is outside the verdict.
    """

    instance: Instance
    verdict: Status
    evidence: Evidence | None = None
    reason: str = ""
    id: str = "instance"
    covered: bool = True
    branches: int = 0
    samples: int = 0
    distance: Fraction | None = None
    unexplored: Fraction | None = None
    missable: float | None = None
    failures: tuple[Failure, ...] = field(default=(), repr=False)
    findings: tuple[Failure, ...] = field(default=(), repr=False)

    def to_json(self) -> dict[str, Any]:
        fields = vars(self) | {"instance": instance_json(self.instance)}
        return {k: jsonable(v) for k, v in fields.items() if k not in ("failures", "findings")}


def by_trees(question: Question, instance: Instance, tree: Tree, starts: list[Tree]) -> Case | None:
    """Judge by the trees of the instance and of its prefixes. None if too much is unexplored."""
    rules, trees = Rules(question, instance), [tree, *starts]
    forbidden = measuring.impossible_outcomes(rules, tree)
    errors = [*forbidden, *measuring.probabilities(rules, tree)]
    for t, (prefix, alone) in enumerate(zip(prefixes(instance), starts, strict=False), 1):
        errors += measuring.impossible_outcomes(Rules(question, prefix), alone)
        errors += measuring.online_error(instance, tree, t, alone)
    floats = any(each.met_floats for each in trees) or not question.exact
    unexplored = max(each.unexplored for each in trees)
    round_off = tree.round_off + max((each.round_off for each in starts), default=ZERO)
    distance = max([unexplored, *(error.most for error in errors)]) + round_off
    case = Case(
        instance,
        "holds",
        "exact" if question.exact else "within-tolerance",
        branches=sum(each.branches for each in trees),
        distance=distance,
        unexplored=unexplored,
    )
    if missed := [error for error in errors if error.least - round_off > question.tolerance]:
        if floats and question.exact and max(error.least for error in missed) < _ROUND_OFF:
            reason = (
                f"it computes with floats, and is off by {format_decimal(distance, 2)}, "
                "which may be round-off; leave out --exact, or give a --tolerance"
            )
            return replace(case, verdict="undecided", evidence=None, reason=reason)
        return replace(case, verdict="fails", failures=_telling([e.failure for e in missed]))
    if distance > question.slack:
        if round_off <= unexplored:
            return None
        reason = (
            f"its arithmetic on a draw rounds, as float32 or a large offset does, and it may be "
            f"off by {format_decimal(distance, 2)}; compute in float64, or give a --tolerance"
        )
        return replace(case, verdict="undecided", evidence=None, reason=reason)
    radius = question.slack - round_off if floats or unexplored or round_off else question.tolerance
    case = replace(case, findings=tuple(error.failure for error in forbidden))
    case = _with_requirements(case, rules, tree, radius)
    if case.verdict == "holds" and case.distance:
        return replace(case, evidence="within-tolerance")
    return case


def _telling(failures: list[Failure]) -> tuple[Failure, ...]:
    """One failure a property. Calls that give no answer upset every probability, so they alone."""
    firsts: dict[str, Failure] = {}
    for failure in [f for f in failures if f.property in _NO_ANSWER] or failures:
        firsts.setdefault(failure.property, failure)
    return tuple(firsts.values())


def _with_requirements(case: Case, rules: Rules, tree: Tree, radius: Fraction) -> Case:
    for name in rules.question.require:
        from odrs_checks.oracle.requirements import decide

        found = decide(name, rules, tree, radius)
        if isinstance(found, Failure):
            evidence = case.evidence or "within-tolerance"
            return replace(case, verdict="fails", evidence=evidence, failures=(found,))
        if isinstance(found, str):
            case = replace(case, verdict="undecided", evidence=None, reason=found)
        else:
            case = replace(case, distance=max(case.distance or ZERO, found + tree.round_off))
    return case


def by_samples(
    question: Question,
    instance: Instance,
    counts: Counter[Outcome],
    starts: list[Counter[Outcome]],
    alpha: Fraction,
    dependent: str = "",
) -> Case:
    """Judge by counted outcomes of the instance, and of its prefixes if there are any."""
    rules, n = Rules(question, instance), counts.total()
    case = Case(instance, "undecided", samples=n + sum(each.total() for each in starts))
    for part, seen in zip([instance, *prefixes(instance)], [counts, *starts], strict=False):
        if failures := statistics.impossible(Rules(question, part), seen):
            return replace(case, verdict="fails", evidence="exact", failures=tuple(failures))
    if dependent or not n:
        return replace(case, reason=dependent or "there are no samples")
    share = alpha / (1 + len(starts))
    tests = [statistics.examine(rules, counts, share)]
    tests += [
        statistics.examine_online(rules, counts, t, alone, share)
        for t, alone in enumerate(starts, 1)
    ]
    if failures := [failure for test in tests for failure in test.failures]:
        return replace(case, verdict="fails", evidence="sampled", failures=_telling(failures))
    case = replace(case, missable=max(test.missable for test in tests))
    if n < (needed := max(test.needed for test in tests)):
        reason = f"{n:,} sample{'s' * (n > 1)} cannot tell anything; at least {needed:,} are needed"
        return replace(case, reason=reason)
    if question.require:
        return replace(case, reason=f"samples can refute {question.require[0]}, but not show it")
    return replace(case, verdict="holds", evidence="sampled")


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
            failure = Rules(self._question, instance).forbids(error.problem)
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
        case = self._sampled(instance, -(-self._question.runs // (5 if left_out else 1)))
        if self.escaped:
            return case
        if optional and case.verdict != "fails":
            self._optional_budget = self._question.max_size // 32
            return replace(case, covered=False, reason=too_large)
        self._budget = max(self._question.max_size // 10, 1)  # the verdict is sampled by now
        return replace(case, reason=case.reason or too_large)

    def _enumerated(self, instance: Instance, budget: int) -> Case | None:
        trees: list[Tree] = []
        for part in [instance, *prefixes(instance)]:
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
        parts: list[MatchingInstance] = [] if broken else list(prefixes(instance))
        starts = [self._target.sample(prefix, runs).counts for prefix in parts]
        return by_samples(
            self._question, instance, whole.counts, starts, self._alpha, whole.dependent
        )
