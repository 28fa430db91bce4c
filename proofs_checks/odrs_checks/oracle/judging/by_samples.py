"""Judge one instance by counted outcomes, from a file or from calls in growing batches."""

import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from odrs_checks.oracle.judging import statistics
from odrs_checks.oracle.judging.case import Case, telling
from odrs_checks.oracle.model import RUNS, Instance, Outcome, Question, Target, values_of
from odrs_checks.oracle.specs import rules_for, with_whole_sum

RESOLUTION = 0.01  # sought on a given instance, for as long as the time lasts
_SECONDS = 35.0
_MOST_RUNS = 2_000_000
_FIRST_BATCH, _GROWTH = 16, math.sqrt(2)
_FIRST_LOOK = 100
_SMALL = 0.05  # the error is also given relative to typical values under this
_LONG, _LEAST_RUNS = 50, 1000


class _Evidence:
    """The samples so far of an instance, and of each of its prefixes."""

    def __init__(self, question: Question, instance: Instance, with_prefixes: bool) -> None:
        self._question, self._rules = question, rules_for(question, instance)
        self.parts = [instance, *(self._rules.prefixes() if with_prefixes else ())]
        self._counts: list[Counter[Outcome]] = [Counter() for _ in self.parts]
        self._all_rules = [self._rules, *(rules_for(question, part) for part in self.parts[1:])]
        self._all_rules[0] = rules_for(question, with_whole_sum(instance, question))
        self.examiner = statistics.Examiner(self._rules)
        self.needed = 0

    def case(self, reason: str = "") -> Case:
        samples = sum(counts.total() for counts in self._counts)
        return Case(self.parts[0], "undecided", reason=reason, samples=samples)

    def add(self, k: int, counts: Counter[Outcome]) -> Case | None:
        """Take more samples of part k. One impossible outcome is a failure for certain."""
        new = [outcome for outcome in counts if outcome not in self._counts[k]]
        self._counts[k].update(counts)
        if failure := statistics.impossible(self._all_rules[k], new, self._counts[k]):
            failure = replace(failure, instance=self.parts[k])
            return replace(self.case(), verdict="fails", evidence="exact", failures=(failure,))
        if not k:
            self.examiner.add(counts)
        return None

    def judged(self, alpha: Fraction) -> Case:
        (whole, *starts), share = self._counts, alpha / len(self.parts)
        if not (n := whole.total()):
            return self.case("there are no samples")
        tests = [self.examiner.examine(share)]
        tests += [
            statistics.examine_online(self._rules, whole, t, alone, share)
            for t, alone in enumerate(starts, 1)
        ]
        if failures := [failure for test in tests for failure in test.failures]:
            return replace(
                self.case(), verdict="fails", evidence="sampled", failures=telling(failures)
            )
        missable, self.needed = max(t.missable for t in tests), max(t.needed for t in tests)
        case = replace(self.case(), missable=missable)
        if n < self.needed:
            few = f"{n:,} sample{'s' * (n > 1)} cannot tell anything"
            return replace(case, reason=f"{few}; at least {self.needed:,} are needed")
        if require := self._question.require:
            return replace(case, reason=f"samples can refute {require[0]}, but not show it")
        if (typical := self.examiner.typical) < _SMALL:
            relative = f"{missable / typical:.0%} of a typical value, {typical:.2g}"
            case = replace(case, reason=f"what could have been missed is {relative}")
        return replace(case, verdict="holds", evidence="sampled")


def by_samples(
    question: Question, instance: Instance, counts: Counter[Outcome], alpha: Fraction
) -> Case:
    evidence = _Evidence(question, instance, with_prefixes=False)
    return evidence.add(0, counts) or evidence.judged(alpha)


def _sizes(runs: int) -> list[int]:
    """The numbers of calls after which the samples are looked at."""
    sizes = [min(_FIRST_BATCH, runs)]
    while sizes[-1] < runs:
        growth = _GROWTH if sizes[-1] >= RUNS else 4
        sizes.append(min(math.ceil(sizes[-1] * growth), runs))
    return sizes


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
    """Call the target on its real generators. The looks share `alpha`, so any may be the last.

    Only a `given` instance, with no `--runs`, is sampled for longer if the calls are quick.
    """
    open_ended = given and question.runs is None
    usual = max(RUNS * _LONG // max(len(values_of(instance)), _LONG), _LEAST_RUNS)
    runs = _MOST_RUNS if open_ended else -(-(question.runs or usual) // (5 if optional else 1))
    evidence, sizes = _Evidence(question, instance, with_prefixes=True), _sizes(runs)
    looks = [size for size in sizes if size >= min(_FIRST_LOOK, runs)]
    sought, deadline = min(RESOLUTION, evidence.examiner.typical / 2), time.monotonic() + _SECONDS
    for done, size in zip([0, *sizes], sizes, strict=False):
        for k, part in enumerate(evidence.parts):
            sample = target.sample(part, size - done)
            if failed := evidence.add(k, sample.counts):
                return failed
            if sample.dependent:
                return evidence.case(sample.dependent)
        if size not in looks:
            continue
        case = evidence.judged(alpha / len(looks))
        if case.verdict == "fails":
            return case
        missable = case.missable or 0
        progress(size, min(max(math.ceil(size * (missable / sought) ** 2), size), runs))
        resolved = size >= evidence.needed and missable <= sought
        if open_ended and (resolved or (size >= RUNS and time.monotonic() > deadline)):
            break
    too_fine = not given and size < evidence.needed and question.runs is None
    return replace(case, covered=False) if too_fine else case
