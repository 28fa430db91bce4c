"""The rounding ratios of Section 3 and Appendix B, on stated sets of instances."""

from collections.abc import Iterable
from itertools import chain

from odrs import MatchingInstance, Scheme
from odrs.numbers import format_decimal
from odrs_checks.claims.instances import complete, matching_grid, seeded, tight
from odrs_checks.ratio import check_ratio
from odrs_checks.verdict import Verdict, fails, holds, undecided


def simple_instances(thorough: bool) -> tuple[Iterable[MatchingInstance], str]:
    """Simple matchings, and their description."""
    size, unit, count = (12, 4, 500) if thorough else (7, 2, 40)
    sizes = range(1, size + 1)
    return (
        chain(
            map(complete, sizes), map(tight, sizes), matching_grid(3, 3, unit), seeded(count, 6, 6)
        ),
        f"K(n,n) and the tight family to size {size}, all 3×3 instances in steps of 1/{unit}, "
        f"{count} seeded 6×6 instances",
    )


def capacity_instances(thorough: bool) -> tuple[Iterable[MatchingInstance], str]:
    """The simple matchings, then instances with capacities, and their description."""
    instances, scope = simple_instances(thorough)
    unit, count = (4, 500) if thorough else (2, 30)
    return (
        chain(
            instances,
            matching_grid(2, 3, unit, 2),
            seeded(count, 5, 10, 3),
            seeded(count, 5, 6, 3, 3),
        ),
        f"{scope}, all 2×3 instances with offline capacity 2 in steps of 1/{unit}, "
        f"{2 * count} seeded ones with capacities to 3",
    )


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
    worst = f"the least ratio is {format_decimal(min(ratios))}"
    return holds("exact", f"{scope} ({len(ratios):,} cases)", worst)


def warm_up(thorough: bool) -> Verdict:
    return meets_guarantee(Scheme("warmup"), *capacity_instances(thorough))


def matching(thorough: bool) -> Verdict:
    return meets_guarantee(Scheme("matching"), *simple_instances(thorough))


def b_matching(thorough: bool) -> Verdict:
    return meets_guarantee(Scheme("b-matching"), *capacity_instances(thorough))
