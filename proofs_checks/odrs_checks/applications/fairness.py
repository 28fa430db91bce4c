"""What negative association gives: joint tails of groups, and submodular objectives."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from odrs.applications import joint_tail, submodular_value
from odrs.applications.diversity import MAX_SUBSETS, SetFunction
from odrs.applications.fairness import MAX_STEPS
from odrs.applications.values import positive
from odrs.numbers import ZERO, Number
from odrs_checks.applications.tails import Tail, judge_tails
from odrs_checks.verdict import Verdict, all_of, fails, holds, undecided

DEVIATIONS = ("1/4", "1/2", "3/4")
_SCOPE = "this instance"


def check_joint_tail(
    x: Iterable[Number],
    groups: Mapping[Any, Iterable[int]],
    thresholds: Mapping[Any, Number],
    *,
    max_size: int = MAX_STEPS,
) -> Verdict:
    """Whether the groups all fall short no more often than if they did so independently."""
    tail = joint_tail(x, groups, thresholds, max_size=max_size)
    if not tail.each:
        return undecided("no group has a threshold")
    if tail.joint <= tail.product:
        return holds("exact", _SCOPE, "the joint tail is at most the product of the groups' tails")
    witness = {"joint": tail.joint, "product": tail.product}
    return fails(witness, _SCOPE, "the joint tail is over the product of the groups' tails")


@dataclass(frozen=True)
class SubmodularReport:
    """E[f] under Algorithm 5 and under `independent` rounding, and lower tails about the latter."""

    expected: Fraction
    independent: Fraction
    tails: tuple[Tail, ...]

    @property
    def verdict(self) -> Verdict:
        if self.expected < self.independent:
            means = {"expected": self.expected, "independent": self.independent}
            return fails(means, _SCOPE, "independent rounding does better")
        better = holds("exact", _SCOPE, "E[f] is at least that of independent rounding")
        return all_of([better, judge_tails(self.tails, _SCOPE)]) if self.tails else better


def check_submodular(
    x: Iterable[Number],
    f: SetFunction,
    *,
    deviations: Iterable[Number] = DEVIATIONS,
    max_size: int = MAX_SUBSETS,
) -> SubmodularReport:
    """Theorems A.4 and A.5 for a monotone submodular `f`. Any other `f` is an `InputError`.

    With μ the mean under independent rounding, Pr[f ≤ (1 - δ)μ] stands beside exp(-δ²μ/(2L)).
    L is the most that one element adds. If f(∅) < 0, the bound is that of f - f(∅).
    """
    deltas = [positive(delta, "deviation") for delta in deviations]
    value, tails = submodular_value(x, f, max_size=max_size), []
    mean = value.independent
    spread = 2 * value.largest_gain * (mean - min(value.empty, ZERO))
    for delta in deltas:
        exponent = (delta * mean) ** 2 / spread if spread and mean > 0 else ZERO
        tails.append(Tail(delta, (1 - delta) * mean, value.at_most((1 - delta) * mean), exponent))
    return SubmodularReport(value.expected, mean, tuple(tails))
