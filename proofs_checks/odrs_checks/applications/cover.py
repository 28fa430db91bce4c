"""Theorem 5.15 on one instance: a sure cover, at α times the cost, with a Chernoff tail."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from odrs.applications import CoverInstance, cost_law, cover_probability
from odrs.applications.cover.analysis import MAX_STEPS, mean_cost
from odrs.applications.cover.rounding import scale_of
from odrs.applications.values import positive
from odrs.errors import TooLargeError
from odrs.numbers import ZERO, Number, over_one_denominator
from odrs.slow import Notice, warn_if_slow
from odrs_checks.applications.tails import Tail, judge_tails
from odrs_checks.verdict import Verdict, all_of, fails, holds, jsonable, undecided

DEVIATIONS = ("1/20", "1/10", "1/4", "1/2")
_SCOPE = "this instance"


@dataclass(frozen=True)
class CoverReport:
    """`law` is the law of the total cost, and `covered` the probability of meeting each demand.

    When the law was too large, `skipped` says so, and `law` and `tails` are empty.
    """

    alpha: Fraction
    fractional_cost: Fraction
    expected_cost: Fraction
    covered: Fraction
    law: Mapping[Fraction, Fraction]
    tails: tuple[Tail, ...]
    skipped: str = ""

    @property
    def verdict(self) -> Verdict:
        if self.covered != 1:
            return fails({"covered": self.covered}, _SCOPE, "an edge may be left short")
        if self.expected_cost != self.alpha * self.fractional_cost:
            costs = {"expected_cost": self.expected_cost, "fractional_cost": self.fractional_cost}
            return fails(costs, _SCOPE, "the expected cost is not α times the fractional cost")
        sure = holds("exact", _SCOPE, "it always covers, at α times the fractional cost on average")
        if self.skipped:
            return undecided(f"{sure.reason}, but no tail was checked: {self.skipped}", _SCOPE)
        return all_of([sure, judge_tails(self.tails, _SCOPE)]) if self.tails else sure

    def to_json(self) -> dict[str, Any]:
        law = [{"cost": cost, "p": p} for cost, p in self.law.items()]
        document = {**vars(self), "law": law, **self.verdict.to_json()}
        absent = ("skipped", "law", "tails") if self.skipped else ("skipped",)
        return {key: jsonable(value) for key, value in document.items() if key not in absent}


def check_cover(
    instance: CoverInstance,
    *,
    alpha: Number | None = None,
    deviations: Iterable[Number] = DEVIATIONS,
    max_size: int = MAX_STEPS,
    require_law: bool = True,
    notice: Notice | None = None,
) -> CoverReport:
    """Analyse `round_cover` exactly.

    For each δ of `deviations`, Pr[cost ≥ (1 + δ)μ] stands beside exp(-δ²μ/((2 + δ)c)), where μ
    is the mean and c the highest price of a purchase that is left to chance.

    A law of the cost that is too large raises `TooLargeError`, or without `require_law` is skipped.
    `notice` is told first if the work will be slow.
    """
    scale = scale_of(instance, alpha)
    deltas = [positive(delta, "deviation") for delta in deviations]
    values = sum(len(stage.x) for stage in instance.stages)
    why, faster = f"the stages have {values:,} values of x", "To go faster: --round-only"
    warn_if_slow(notice, 4e-4 * values, why, faster)
    try:
        law = cost_law(instance, alpha=scale, max_size=max_size, notice=notice)
    except TooLargeError as error:
        if require_law:
            raise
        covered = cover_probability(instance, alpha=scale, max_size=max_size)
        mean = mean_cost(instance, scale)
        return CoverReport(scale, instance.fractional_cost, mean, covered, {}, (), str(error))
    covered = cover_probability(instance, alpha=scale, max_size=max_size)
    weights, total = over_one_denominator(law.values())
    mean = sum((cost * w for cost, w in zip(law, weights, strict=True)), ZERO) / total
    prices = [c for own in instance.by_vertex().values() for x, c in own if scale * x % 1]
    largest, tails = max(prices, default=ZERO), []
    for delta in deltas:
        threshold = (1 + delta) * mean
        p = Fraction(sum(w for c, w in zip(law, weights, strict=True) if c >= threshold), total)
        exponent = delta**2 * mean / ((2 + delta) * largest) if largest else ZERO
        tails.append(Tail(delta, threshold, p, exponent))
    return CoverReport(scale, instance.fractional_cost, mean, covered, law, tuple(tails))
