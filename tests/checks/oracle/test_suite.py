"""The suite catches wrong code with no `--instance`, and passes right code of any size."""

import math
import random
import time
from fractions import Fraction as F
from itertools import accumulate

import numpy as np
import pytest

from odrs import edge_probabilities
from odrs_checks.oracle import check_conformance
from odrs_checks.oracle.model import values_of
from odrs_checks.oracle.questions import question_from
from odrs_checks.oracle.suite.choosing import chosen
from odrs_checks.oracle.suite.generated import generated
from odrs_specs.examples.samplers import weighted
from tests.checks.oracle.zoo import kit, promises
from tests.suite_study import algorithm2

slow = pytest.mark.slow


def properties(report):
    return [failure.property for failure in report.failures]


def followed(report):
    return report.verdict.verdict == "holds" and report.verdict.evidence == "within-tolerance"


def instances(spec, **options):
    return [vector.instance for vector in generated(question_from(spec, **options))]


@pytest.mark.parametrize("spec", ["pivotal", "matching", "assignment"])
def test_a_seed_fixes_the_instances_and_thorough_adds_to_them(spec):
    usual, thorough = instances(spec), instances(spec, thorough=True)
    assert usual == instances(spec) != instances(spec, seed=1)
    assert thorough[: len(usual)] == usual and len(thorough) == 10 * len(usual)


@pytest.mark.parametrize("counts", [False, True])
def test_generated_vectors_keep_the_promises_of_the_suite(counts):
    for x in instances("pivotal", counts=counts, seed=3):
        assert sum(x) == len(x) if counts else sum(x) % 1 == 0 and 0 <= min(x) <= max(x) <= 1
        assert not any(0 < abs(s - round(s)) < F(1, 10**4) for s in accumulate(x))


@slow
def test_a_separate_algorithm_2_gets_all_that_ours_does(only):
    only("fork", "square", "three-way", "/small", "crowded", "0.0.1-", "0.0.3-")
    assert followed(check_conformance(algorithm2.rounded, "matching", scheme="matching"))


@slow
@pytest.mark.parametrize(
    "parts, options, name, vector",
    [
        (promises.UNIFORM_WINNER, {"ratio": "0.652"}, "ratio", "late-and-fresh"),
        (promises.NO_BINS, {"ratio": "0.652"}, "ratio", "star-six"),
        (promises.NO_SCALING, {"scheme": "matching"}, "scheme", "shared-node"),
        (promises.NO_SCALING | promises.NO_BINS, {"scheme": "matching"}, "scheme", "shared-node"),
    ],
)
def test_a_broken_algorithm_2_fails(monkeypatch, only, parts, options, name, vector):
    only(vector)
    for key, part in parts.items():
        monkeypatch.setattr(algorithm2, key, part)
    assert properties(check_conformance(algorithm2.rounded, "matching", **options)) == [name]


@slow
@pytest.mark.parametrize(
    "function, ratio, name, vector",
    [
        (promises.by_final_degree, "0.652", "online", "late-order"),
        (promises.sorted_names_unsorted_values, "0.652", "ratio", "unsorted"),
        (lambda a: promises.half_rounder(a, remember=set.update), "0.5", "feasible", "long-names"),
        (lambda a: promises.half_rounder(a, skip_empty=True), "0.5", "output", "empty-arrival"),
    ],
)
def test_names_order_and_empty_arrivals_are_tried(only, function, ratio, name, vector):
    only(vector)
    assert name in properties(check_conformance(function, "matching", ratio=ratio))


@slow
@pytest.mark.parametrize("size", [16, 64])
def test_a_carry_lost_between_blocks_fails_and_is_shrunk(only, size):
    only("halves", "padded", shrink=True)
    report = check_conformance(promises.blocks_of(size), "systematic")
    assert size < len(report.failures[0].instance) <= 1.3 * size


@slow
def test_narrow_numbers_fail_on_long_vectors(only):
    only("/pair", "hundred-ones")
    options = {"spec": "systematic", "counts": True}
    narrow = check_conformance(promises.counts_in(np.int8), returns="indicators", **options)
    overrun = check_conformance(promises.in_float32, tolerance="1e-5", **options)
    assert properties(narrow) == properties(overrun) == ["output"]


@slow
def test_round_off_that_builds_up_in_float32_is_a_finding(only):
    only("/pair", "/hundred-ones")
    report = check_conformance(
        lambda x: promises.in_float32(x, clamp=True), "systematic", counts=True, tolerance="1e-5"
    )
    assert followed(report) and "round-off could build up" in str(report.findings)


@slow
def test_a_shuffle_does_not_make_systematic_sampling_negatively_associated(only):
    only("low-then-high")

    def shuffled(x):
        order = random.sample(range(len(x)), len(x))
        return kit.in_order(order, x, lambda y: kit.systematic(y, random.random()))

    assert properties(check_conformance(shuffled, "fixed-size", require="na")) == ["na"]


@slow
def test_running_out_of_stack_is_a_finding(only):
    only("/halves", "padded-1100")
    report = check_conformance(promises.recursive, "systematic")
    assert followed(report) and "too much time or memory" in report.verdict.scope
    assert any(len(f.instance) > 1000 and "RecursionError" in f.detail for f in report.findings)


@slow
def test_code_that_hangs_on_long_vectors_holds_without_them(only):
    only("/halves", "/twenty", "padded-70", "padded-140")

    def sampler(x):
        time.sleep(60) if len(x) > 50 else None
        return kit.systematic(x, random.random())

    report = check_conformance(sampler, "systematic", timeout=2)
    assert followed(report) and "too much time" in report.verdict.scope
    assert max(len(case.instance) for case in report.cases if case.covered) <= 50


@slow
def test_snapping_and_zeros_are_findings_and_fail_when_strict(only):
    only("/halves", corners=True)

    def sampler(x):
        return 1 / sum(x) and kit.systematic(
            [round(v) if abs(v - round(v)) < 3.5e-7 else v for v in x], random.random()
        )

    report = check_conformance(sampler, "systematic")
    found = {values_of(finding.instance): finding.detail for finding in report.findings}
    assert followed(report) and "not tried: sums that are not whole" in report.verdict.scope
    assert "3e-07 wrong, and 4e-07 right" in found[F("3e-7"), 1 - F("3e-7")]
    assert "ZeroDivisionError" in found[0, 0]
    strict = check_conformance(sampler, "systematic", strict=True)
    assert strict.verdict.verdict == "fails" and "3e-07" in str(strict)


@slow
def test_a_domain_is_suggested_and_then_holds():
    assert "--domain equal" in str(check_conformance(weighted.reservoir, "fixed-size"))
    report = check_conformance(weighted.reservoir, "fixed-size", domain="equal")
    assert followed(report) and "--domain equal" in report.verdict.scope
    assert all(len(set(case.instance)) == 1 for case in report.cases)
    assert not check_conformance(lambda x: range(round(sum(x))), "fixed-size", domain="equal")


@slow
def test_refused_instances_are_listed_as_not_covered(only):
    only("/halves", "zero-and-one", "all-ones")
    assert "--domain interior" in str(check_conformance(promises.refuses_degenerate, "systematic"))
    report = check_conformance(promises.refuses_degenerate, "systematic", refuses="ValueError")
    assert followed(report) and "2 more, which it refuses" in report.verdict.scope


@slow
@pytest.mark.parametrize(
    "right, wrong, options",
    [
        (
            promises.stratified,
            promises.residual_by_raw_weights,
            {"spec": "unbiased", "counts": True},
        ),
        (promises.cycles_and_paths, promises.columns_ignored, {"spec": "assignment"}),
        (promises.successive, kit.pivotal, {"spec": "law", "like": "successive"}),
    ],
)
def test_each_spec_has_a_suite(only, right, wrong, options):
    only("/pair", "two-left", "/tall", "/tail", "/uneven", "0.0.1-", "0.0.2-", "padded-4x6")
    assert followed(check_conformance(right, **options))
    assert check_conformance(wrong, **options).verdict.verdict == "fails"


def probed_systematic(x, scale=1):
    return kit.systematic(x, math.sqrt(random.random()) ** 2 * scale)


@slow
def test_snapping_is_found_by_probing_too(only):
    only("/halves", corners=True)

    def snapping(x):
        return probed_systematic([round(v) if abs(v - round(v)) < 3.5e-7 else v for v in x])

    report = check_conformance(snapping, "systematic")
    assert report.verdict.evidence == "probed" and "3e-07 wrong" in str(report)
    assert "snaps" not in str(check_conformance(probed_systematic, "systematic"))


@slow
@pytest.mark.parametrize("scale", [1, 0.99])
def test_code_that_escapes_only_on_long_vectors_is_probed_there(only, scale):
    only("/halves", "/twenty")

    def sampler(x):
        return probed_systematic(x, scale) if len(x) > 12 else kit.systematic(x, random.random())

    report = check_conformance(sampler, "systematic")
    assert followed(report) == (scale == 1) == ("only be probed" in report.verdict.scope)


@slow
def test_a_gross_fault_seen_in_samples_is_not_put_down_to_round_off(only):
    only("/halves", "padded-140")
    options = {"method": "sample", "tolerance": "1e-5"}
    report = check_conformance(lambda x: probed_systematic(x)[:100], "systematic", **options)
    assert properties(report) == ["prefix"]


def test_the_suite_has_an_instance_on_which_next_fit_falls_short(monkeypatch):
    def next_fit(sizes, unit):
        bins = []
        for item, size in enumerate(sizes):
            if not bins or sum(sizes[i] for i in bins[-1]) + size > unit:
                bins.append([])
            bins[-1].append(item)
        return bins

    question = question_from("matching", scheme="matching")
    (x,) = [v.instance for v in chosen(generated(question), question, set()) if "next-fit" in v.id]
    ours = edge_probabilities(x, "matching")
    monkeypatch.setattr("odrs.matching.bins.first_fit", next_fit)
    theirs = edge_probabilities(x, "matching")
    assert max(p - theirs[-1][node] for node, p in ours[-1].items()) > F(1, 100)
