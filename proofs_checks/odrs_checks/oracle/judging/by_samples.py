"""Judge one instance by counted outcomes."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from odrs_checks.oracle.judging import statistics
from odrs_checks.oracle.judging.case import Case, telling
from odrs_checks.oracle.model import (
    RUNS,
    Instance,
    Outcome,
    Question,
    Target,
)
from odrs_checks.oracle.specs import rules_for
from odrs_checks.running.errors import Problem


def by_samples(
    question: Question,
    instance: Instance,
    counts: Counter[Outcome],
    starts: list[Counter[Outcome]],
    alpha: Fraction,
    dependent: str = "",
) -> Case:
    """Judge by counted outcomes of the instance, and of its prefixes if there are any."""
    rules, n = rules_for(question, instance), counts.total()
    case = Case(instance, "undecided", samples=n + sum(each.total() for each in starts))
    for part, seen in zip([instance, *rules.prefixes()], [counts, *starts], strict=False):
        if failures := statistics.impossible(rules_for(question, part), seen):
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
        return replace(case, verdict="fails", evidence="sampled", failures=telling(failures))
    case = replace(case, missable=max(test.missable for test in tests))
    if n < (needed := max(test.needed for test in tests)):
        reason = f"{n:,} sample{'s' * (n > 1)} cannot tell anything; at least {needed:,} are needed"
        return replace(case, reason=reason)
    if question.require:
        return replace(case, reason=f"samples can refute {question.require[0]}, but not show it")
    return replace(case, verdict="holds", evidence="sampled")


def by_sampling(
    target: Target,
    question: Question,
    instance: Instance,
    alpha: Fraction,
    *,
    given: bool,
    optional: bool,
    progress: Callable[[int, int], None],
) -> Case:
    """Call the target on its real generators, and judge what comes."""
    runs = -(-(question.runs or RUNS) // (5 if optional else 1))
    whole = target.sample(instance, runs)
    broken = any(isinstance(outcome, Problem) for outcome in whole.counts)
    parts = [] if broken else list(rules_for(question, instance).prefixes())
    starts = [target.sample(prefix, runs).counts for prefix in parts]
    return by_samples(question, instance, whole.counts, starts, alpha, whole.dependent)
