"""Fairness and diversity in Section 5, and Theorems A.4 and A.5, on the laws of Algorithm 5."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product

from odrs import level_set_law
from odrs.applications.diversity import SetFunction
from odrs_checks.applications import check_submodular
from odrs_checks.applications.fairness import SubmodularReport
from odrs_checks.applications.tails import judge_tails
from odrs_checks.claims.instances import grid
from odrs_checks.verdict import Verdict, Witness, all_of, fails, for_all, undecided


def _groupings(n: int) -> Iterator[list[list[int]]]:
    """Every family of disjoint, non-empty groups of 0, ..., n - 1."""
    if n == 0:
        yield []
        return
    for groups in _groupings(n - 1):
        yield groups
        yield [*groups, [n - 1]]
        for k in range(len(groups)):
            yield [[*group, n - 1] if j == k else group for j, group in enumerate(groups)]


def _product_violation(x: Sequence[Fraction]) -> Witness | None:
    """A non-negative monotone f is a non-negative sum of threshold events, so these decide all."""
    weights = level_set_law(x).weights()
    total = sum(weights.values())
    for groups, sign in product(_groupings(len(x)), (1, -1)):
        masks = [sum(1 << i for i in group) for group in groups]
        for limits in product(*(range(len(group)) for group in groups)):
            events = [
                {s for s in weights if sign * (2 * (s & mask).bit_count() - 2 * limit - 1) < 0}
                for mask, limit in zip(masks, limits, strict=True)
            ]
            joint = sum(weights[s] for s in set(weights).intersection(*events))
            apart = math.prod(sum(weights[s] for s in event) for event in events)
            if joint * total ** len(groups) > apart * total:
                side = "at most" if sign > 0 else "over"
                return {"x": x, "groups": groups, side: limits, "joint": Fraction(joint, total)}
    return None


def group_products(thorough: bool) -> Verdict:
    n, unit = (5, 3) if thorough else (4, 3)
    scope = f"all disjoint groups and all such f, for every x with n ≤ {n} in steps of 1/{unit}"
    return for_all(grid(n, unit), _product_violation, scope)


def group_products_as_printed(thorough: bool) -> Verdict:
    x, shifts, scope = ("1/2", "1/2", "1"), (0, 0, -2), "three groups of one person"
    law = level_set_law(x)
    joint = law.expectation(lambda s: math.prod((i in s) + c for i, c in enumerate(shifts)))
    apart = math.prod(p + c for p, c in zip(law.marginals(), shifts, strict=True))
    if joint <= apart:
        return undecided("the example obeys the bound", scope)
    functions = [f"s{c:+}" if c else "s" for c in shifts]
    return fails({"x": x, "f": functions, "joint": joint, "product": apart}, scope)


_FUNCTIONS: dict[str, SetFunction] = {
    "any": lambda s: min(len(s), 1),
    "up to two": lambda s: min(len(s), 2),
    "parities": lambda s: len({i % 2 for i in s}),
    "coverage": lambda s: len({j for i in s for j in (i, i + 1)}),
    "budget": lambda s: min(sum(1 + i for i in s), 4),
    "best": lambda s: max((Fraction(1, 1 + i) for i in s), default=0),
}


def _reports(thorough: bool) -> tuple[Iterator[tuple[Witness, SubmodularReport]], str]:
    n, unit = (5, 3) if thorough else (4, 3)
    return (
        (
            ({"x": x, "f": name}, check_submodular(x, f, deviations=("1/4", "1/2", "1")))
            for x in grid(n, unit)
            for name, f in _FUNCTIONS.items()
        ),
        f"Algorithm 5's law for every x with n ≤ {n} in steps of 1/{unit}, and six functions",
    )


def dominance(thorough: bool) -> Verdict:
    """Theorem A.4."""

    def violation(case: tuple[Witness, SubmodularReport]) -> Witness | None:
        name, report = case
        means = {"expected": report.expected, "independent": report.independent}
        return {**name, **means} if report.expected < report.independent else None

    reports, scope = _reports(thorough)
    return for_all(reports, violation, scope)


def lower_tail(thorough: bool) -> Verdict:
    """Theorem A.5, with f divided by the most that one element adds."""

    def judge(name: Witness, report: SubmodularReport) -> Verdict:
        verdict = judge_tails(report.tails, scope)
        return replace(verdict, witness={**name, **verdict.witness}) if verdict.witness else verdict

    reports, scope = _reports(thorough)
    return all_of(judge(*case) for case in reports)


def lower_tail_as_printed(thorough: bool) -> Verdict:
    """One fair coin, which is negatively associated, and f = 3·X."""
    report = check_submodular(["1/2"], lambda s: 3 * len(s), deviations=[1])
    printed = [replace(t, exponent=t.deviation**2 * report.independent / 2) for t in report.tails]
    verdict = judge_tails(printed, "one fair coin X, and f = 3·X")
    return undecided("the example obeys the bound", verdict.scope) if verdict else verdict
