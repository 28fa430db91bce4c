"""The built-in suite on pure Python samplers, and enumeration against sampling on a tiny bias."""

import math
from fractions import Fraction

from odrs_checks.oracle import check_conformance
from odrs_checks.oracle.model import FALSE_ALARM
from tests.benchmarks.harness import Row, seconds, timed
from tests.checks.oracle.zoo import correct, faulty, kit

CALLS = 100_000


def enumerated(function, spec, **options):
    elapsed, report = timed(lambda: check_conformance(function, spec, **options))
    assert report and report.verdict.evidence != "sampled", str(report)
    return elapsed, sum(case.branches for case in report.cases)


def run():
    for name, function, spec in [
        ("DepRound", kit.pivotal, "pivotal"),
        ("DepRound with random pairs", correct.random_pairs, "fixed-size"),
        ("a matching rounder", kit.rounder, "matching"),
    ]:
        elapsed, branches = enumerated(function, spec)
        measured = f"{seconds(elapsed)}, {branches:,} branches"
        target = ("5 s", elapsed < 5) if function is kit.pivotal else ()
        yield Row(f"check: the suite on {name}", measured, *target)

    elapsed, branches = enumerated(kit.pivotal, "pivotal", instance=[Fraction(3, 14)] * 14)
    yield Row("check: one instance, n = 14", f"{seconds(elapsed)}, {branches:,} branches")

    biased, x = faulty.biased_by_a_millionth, [0.5, 0.5]
    ours, report = timed(check_conformance, biased, "level-set")
    assert report.failures[0].property == "marginals"
    calls, _ = timed(lambda: [biased(x) for _ in range(CALLS)])
    # With this many samples, a shift of 1e-6 from 1/2 just reaches the test's threshold.
    needed = math.log(4 / FALSE_ALARM) / (2 * 1e-6**2)
    theirs = needed * calls / CALLS
    yield Row(
        "check: catching a bias of 1e-6, against sampling",
        f"{seconds(ours)} against {theirs / 86400:,.0f} days "
        f"(extrapolated from {CALLS:,} calls to {needed:.1e})",
    )
