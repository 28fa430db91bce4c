"""The suite on Python and jitted samplers, and following and probing against sampling."""

import math
import random
from fractions import Fraction

import numpy as np

from odrs_checks.oracle import check_conformance
from odrs_checks.oracle.methods.probe import Probing
from odrs_checks.oracle.model import FALSE_ALARM
from tests.benchmarks.harness import Row, seconds, timed
from tests.checks.oracle.zoo import correct, faulty, kit

CALLS = 100_000


def enumerated(function, spec, **options):
    elapsed, report = timed(lambda: check_conformance(function, spec, **options))
    assert report and report.verdict.evidence != "sampled", str(report)
    return elapsed, sum(case.branches for case in report.cases)


def jitted(x):
    """Ordered pivotal sampling, for numba."""
    taken, pivot, carried = np.zeros(len(x)), 0, x[0]
    for i in range(1, len(x)):
        total = carried + x[i]
        if total < 1:
            pivot = i if np.random.random() * total < x[i] else pivot
        elif np.random.random() * (2 - total) < 1 - x[i]:
            taken[pivot], pivot = 1, i
        else:
            taken[i] = 1
        carried = total if total < 1 else total - 1
    taken[pivot] = np.random.random() < carried
    return taken


def probing():
    def as_floats(x):
        return kit.pivotal(x, lambda p: float(random.random()) < p)

    x, error = [0.31, 0.42, 0.77, 0.58, 0.13, 0.79], 1e-3
    runs = Probing(1, 1, 0, FALSE_ALARM / 2).runs_for(Fraction(error))
    probed = check_conformance(as_floats, "fixed-size", instance=x, runs=runs)
    assert probed.verdict.evidence == "probed" and probed.missable <= error
    sampled = check_conformance(as_floats, "fixed-size", instance=x, runs=CALLS, method="sample")
    ours, theirs = probed.cases[0].calls, CALLS * (sampled.missable / error) ** 2
    yield Row(
        "check: calls for an error of 1e-3, probing against sampling",
        f"{theirs / ours:,.0f}× ({ours:,} against {theirs:.2g}, extrapolated from {CALLS:,})",
        "100×",
        theirs >= 100 * ours,
    )

    import numba

    elapsed, _ = enumerated(numba.njit(jitted), "pivotal", returns="indicators")
    name = "check: the suite on a jitted sampler, compilation included"
    yield Row(name, seconds(elapsed), "30 s", elapsed < 30)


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
    yield from probing()
