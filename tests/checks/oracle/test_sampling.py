"""The statistical tests: what they can see, and how seldom they cry wolf."""

import math
import random
from collections import Counter
from fractions import Fraction as F

import pytest

from odrs_checks.oracle import check_conformance
from odrs_checks.oracle.judging.by_samples import by_samples
from odrs_checks.oracle.questions import question_from
from tests.checks.oracle.zoo import kit

ALPHA = F(1, 10**9)
SMALL = (F(1, 500),) * 500


def judged(spec, x, samples, alpha=ALPHA, **options):
    return by_samples(question_from(spec, **options), tuple(x), Counter(samples), alpha)


@pytest.mark.parametrize("p", [F(1, 2), F(1, 10), F(1, 1000)])
@pytest.mark.parametrize("n", [3, 40])
def test_the_false_alarm_probability_is_kept_at_small_sizes(n, p):
    alarms = sum(
        math.comb(n, k) * p**k * (1 - p) ** (n - k)
        for k in range(n + 1)
        if judged("pivotal", (p, 1 - p), +Counter({(0,): k, (1,): n - k}), F(1, 20)).failures
    )
    assert alarms <= F(1, 20) and (alarms > 0 or n == 3)


def test_blocks_allow_for_any_dependence():
    """Each half is taken whole or not at all, which is right for `fixed-size`."""
    generator, halves = random.Random(0), [tuple(range(20)), tuple(range(20, 40))]
    alarms = [
        judged("fixed-size", [F(1, 2)] * 40, generator.choices(halves, k=60), F(1, 10)).failures
        for _ in range(60)
    ]
    assert sum(map(bool, alarms)) <= 6


@pytest.mark.parametrize(
    "drawn_from", [range(250), range(0, 500, 2), [*range(100), *range(160, 500)]], ids=str
)
def test_elements_that_are_never_drawn_show_in_a_block(drawn_from):
    samples = zip(random.Random(0).choices(drawn_from, k=3000))
    (failure,) = judged("fixed-size", SMALL, samples).failures
    assert "mean number taken" in failure.event and failure.samples == 3000


def test_a_bias_by_value_shows_wherever_the_elements_stand():
    generator = random.Random(0)
    x = generator.sample([F(1, 1000)] * 250 + [F(3, 1000)] * 250, 500)
    samples = zip(generator.choices(range(500), k=1000))
    assert "values from" in judged("fixed-size", x, samples).failures[0].event


def test_resolution_is_relative_to_x():
    def right(n):
        return judged("fixed-size", SMALL, zip(random.Random(0).choices(range(500), k=n)))

    assert right(3000).verdict == "undecided"
    assert right(20_000).verdict == "holds" and "of a typical value" in right(20_000).reason


@pytest.mark.parametrize("power, verdict", [(1, "holds"), (1.3, "fails")])
def test_mean_counts_are_tested(power, verdict):
    generator, x = random.Random(0), [F(5, 2), F(1, 2), F(3, 4), F(1, 4)]
    weights = [float(value) ** power for value in x]
    samples = (tuple(sorted(generator.choices(range(4), weights, k=4))) for _ in range(3000))
    assert judged("unbiased", x, samples, counts=True).verdict == verdict


def test_a_gross_fault_ends_the_sampling_at_once():
    report = check_conformance(lambda x: [0], instance=["1/2", "1/2"], method="sample")
    assert report.cases[0].samples < 300
    assert "about 1" in str(report) and "samples)" in str(report)


def test_the_frequency_of_an_impossible_outcome_is_not_given_as_its_probability():
    def sampler(x):
        return [] if kit.sum_of_two() < 1 / 16 else kit.pivotal(x)

    report = check_conformance(sampler, instance=["1/2", "1/2"], method="sample")
    assert report.failures[0].observed is None and "at least once" in str(report)


@pytest.mark.slow
def test_a_given_instance_is_resolved_to_a_hundredth_and_shows_progress():
    def sampler(bias):
        return lambda x: [int(random.random() < 0.5 + bias)]

    seen, asked = [], {"instance": ["1/2", "1/2"], "method": "sample"}
    report = check_conformance(sampler(0), progress=lambda *now: seen.append(now), **asked)
    assert report and report.missable <= 0.01
    assert len(seen) > 5 and all(done <= total for done, total in seen)
    assert check_conformance(sampler(0.011), **asked).verdict.verdict == "fails"
