"""The verdict and the distance are those of real floats, however the target's arithmetic rounds."""

import random
from fractions import Fraction as F

import numpy as np
import pytest

from odrs_checks.oracle import check_conformance
from odrs_checks.oracle.methods import bounds
from tests.checks.oracle.zoo import kit

pytestmark = pytest.mark.slow

X = ["0.7", "0.8", "0.5"]


def systematic_in(dtype, draw=lambda: random.random()):
    def sampler(x):
        positions = np.arange(round(sum(x)), dtype=dtype) + draw()
        return np.minimum(np.searchsorted(np.cumsum(x), positions, side="right"), len(x) - 1)

    return sampler


def shifted_by(offset):
    return lambda x: kit.pivotal(x, lambda p: random.random() + offset < p + offset)


def against_a_float32_array(x):
    return kit.pivotal(x, lambda p: (random.random() < np.array([p], np.float32))[0])


def test_float32_positions_fail_by_what_real_floats_give():
    (failure, _) = check_conformance(systematic_in(np.float32), "systematic", instance=X).failures
    # Element 1 is missed when float32(u) + 1 rounds up to 1.5, and float32(u) is below 0.7.
    above = F(float(np.nextafter(np.float32(0.7), np.float32(1))))
    missed = (F(float(np.float32(0.7))) + above) / 2 - (F(1, 2) - F(1, 2**24) - F(1, 2**26))
    assert abs(failure.observed - failure.expected) == pytest.approx(missed - F(1, 5), abs=1e-14)
    assert check_conformance(systematic_in(np.float64), "systematic", instance=X).distance < 1e-15


def test_float16_positions_give_an_impossible_output_with_its_probability():
    (failure,) = check_conformance(systematic_in(np.float16), instance=[1, 1, 1]).failures
    assert failure.property == "output" and 2**-11 < failure.observed < 2**-10


@pytest.mark.parametrize("function", [shifted_by(1e9), against_a_float32_array])
def test_round_off_on_several_draws_is_bounded(function):
    verdict = check_conformance(function, "pivotal", instance=X).verdict
    assert verdict.verdict == "undecided" and "rounds" in verdict.reason
    report = check_conformance(function, "pivotal", instance=X, tolerance="1e-5")
    assert report and report.distance > 2**-25
    assert check_conformance(function, "pivotal").verdict.verdict == "fails"


def test_slight_round_off_holds_and_is_in_the_distance():
    report = check_conformance(shifted_by(2**16), instance=["1/2", "1/2"])
    assert report and report.distance >= 2**-37  # half the spacing of floats at 2^16


def test_round_off_is_not_exact():
    report = check_conformance(shifted_by(2**40), instance=["1/2", "1/2"], exact=True)
    assert report.verdict.verdict == "fails"


def test_round_off_between_two_draws_is_seen():
    def sampler(x):
        return [int(random.random() + 1e9 < random.random() + 1e9)]

    assert not check_conformance(sampler, instance=["1/2", "1/2"])


def test_a_likely_finding_fails_even_when_the_code_is_only_sampled():
    def opaque(x):
        taken = systematic_in(np.float32, lambda: float(random.random()))(x)
        return taken if kit.sum_of_two() < 0.5 or random.random() >= 0 else []

    report = check_conformance(opaque, instance=[1, 1, 1], runs=600)
    (failure,) = report.failures
    assert 2**-24 < failure.observed < 2**-23 and "at least" in failure.detail
    assert "too unlikely" not in str(report)
    assert check_conformance(opaque, instance=[1, 1, 1], runs=600, tolerance="1e-6").findings


@pytest.mark.parametrize(
    "width, verdict", [(1.5e-9, "holds"), (2.3e-9, "undecided"), (1e-6, "fails")]
)
def test_a_findings_probability_allows_for_the_other_draws(width, verdict):
    def sampler(x):
        u, k = float(random.random()), int(random.random() * 2**20) % 2
        return [] if u < width and k else [k]

    report = check_conformance(sampler, instance=["1/2", "1/2"], runs=600)
    assert report.verdict.verdict == verdict
    for found in (*report.findings, *report.failures):
        assert found.observed == pytest.approx(width / 2, rel=0.15)


def test_the_lower_bound_when_every_trial_hits():
    bound = bounds.lower_bound(100, 100, F(1, 1000))
    assert float(bound) == pytest.approx(0.001 ** (1 / 100))
    assert bounds.lower_bound(0, 100, F(1, 1000)) == 0
