"""The rounding ratios of Section 3 and Appendix B, on stated sets of instances."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import chain

from odrs import MatchingInstance, Scheme
from odrs.matching.planning import plan_instance
from odrs.numbers import format_decimal
from odrs_checks.claims.instances import complete, matching_grid, seeded, tight
from odrs_checks.claims.matching import constants
from odrs_checks.claims.matching.scaling import bins_are_few
from odrs_checks.claims.matching.streams import too_wide_to_analyse
from odrs_checks.claims.runs import on_each
from odrs_checks.constants import check_constants
from odrs_checks.constants.steps import together
from odrs_checks.ratio import check_ratio
from odrs_checks.verdict import Verdict, Witness, fails, holds, undecided


def _families(size: int, count: int) -> Iterable[MatchingInstance]:
    sizes = range(1, size + 1)
    return chain(map(complete, sizes), map(tight, sizes), seeded(count, 6, 6))


def simple_instances(thorough: bool) -> tuple[Iterable[MatchingInstance], str]:
    """Simple matchings, and their description."""
    size, unit, count = (12, 4, 500) if thorough else (7, 2, 40)
    return (
        chain(_families(size, count), matching_grid(3, 3, unit)),
        f"K(n,n) and tight family to {size}, all 3×3 in steps of 1/{unit}, {count} seeded 6×6",
    )


def capacity_instances(thorough: bool) -> tuple[Iterable[MatchingInstance], str]:
    """The simple matchings, all 2×3 ones with offline capacity 2, and seeded ones with up to 3."""
    instances, scope = simple_instances(thorough)
    unit, count = (4, 500) if thorough else (2, 30)
    more = [*matching_grid(2, 3, unit, 2), *seeded(count, 5, 10, 3), *seeded(count, 5, 6, 3, 3)]
    return chain(instances, more), f"{scope}, {len(more):,} with capacities to 3"


def meets_guarantee(scheme: Scheme, instances: Iterable[MatchingInstance], scope: str) -> Verdict:
    """Whether every edge of every instance has its guaranteed probability."""
    ratios = []
    for instance in instances:
        report = check_ratio(instance, scheme)
        if report.verdict.witness:
            return fails(
                {"instance": instance, **report.verdict.witness}, scope, report.verdict.reason
            )
        if not report.verdict or report.ratio is None:
            return undecided(report.verdict.reason, scope)
        ratios.append(report.ratio)
    if not ratios:
        return undecided("no case was run", scope)
    which = f"at γ = {format_decimal(scheme.gamma)}" if scheme.gamma else f"under {scheme.name}"
    worst = f"the least ratio {which} is {format_decimal(min(ratios))}"
    return holds("exact", f"{scope} ({len(ratios):,} cases)", worst)


def warm_up(thorough: bool) -> Verdict:
    return meets_guarantee(Scheme("warmup"), *capacity_instances(thorough))


def _theorem(scheme: Scheme, instances: Iterable[MatchingInstance], scope: str) -> Verdict:
    """The guarantee on the instances, and the condition under which the lemma gives it on all."""
    trial = meets_guarantee(scheme, instances, scope)
    return together([trial, check_constants(scheme).verdict], trial.scope)


def matching(thorough: bool) -> Verdict:
    return _theorem(Scheme("matching"), *simple_instances(thorough))


def b_matching(thorough: bool) -> Verdict:
    return _theorem(Scheme("b-matching"), *capacity_instances(thorough))


def _count_the_bins() -> Verdict:
    def violation(instance: MatchingInstance) -> Witness | None:
        for gamma in Fraction(1, 10), Fraction(1, 2):
            (offer,) = plan_instance(instance, Scheme("polytime", gamma=gamma), 2**200)[-1]
            if len(offer.bins) >= 2 / gamma:
                return {"gamma": gamma, "bins": len(offer.bins)}
        return None

    return on_each(too_wide_to_analyse(), violation, "the bins counted at up to 150 neighbours")


def polytime(thorough: bool) -> Verdict:
    """Theorem 3.10's ratio, and the bound on the bins that its running time rests on."""
    size, count = (12, 300) if thorough else (7, 8)
    scope = f"γ = 1/100, 1/10, 1/2 on K(n,n) and the tight family to {size}, {count} seeded 6×6"
    schemes = (Scheme("polytime", gamma=Fraction(1, k)) for k in (100, 10, 2))
    trials = (meets_guarantee(scheme, _families(size, count), scope) for scheme in schemes)
    few = bins_are_few()
    counted = _count_the_bins()
    return together([few, counted, *trials], f"{scope}; {few.scope}; {counted.scope}")


def main_theorem(thorough: bool) -> Verdict:
    """Theorem 1.2: its three constants, and the two that are promises on a few hard instances."""
    size = 12 if thorough else 7
    scope = f"the three constants; both schemes on K(n,n) and the tight family to size {size}"
    numbers = (
        constants.matching_constant,
        constants.b_matching_constant,
        constants.upper_bound_constant,
    )
    schemes = Scheme("matching"), Scheme("b-matching")
    trials = (meets_guarantee(scheme, _families(size, 0), scope) for scheme in schemes)
    reason = "rows lem-3.6, lem-B.2 and lem-6.2 say what is known for every instance"
    return together([*(check(thorough) for check in numbers), *trials], scope, reason)
