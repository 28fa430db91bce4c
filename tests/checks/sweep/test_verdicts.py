"""What a sweep says about conjectures and schemes, good and bad."""

import json
import random
import sys
from fractions import Fraction as F
from itertools import count

import numpy
import pytest

from odrs import (
    InputError,
    MatchingInstance,
    Scheme,
    TooLargeError,
    round_level_set,
    round_matching,
)
from odrs_checks.sweep import MatchingGrid, VectorGrid, claim, sweep
from odrs_checks.sweep.claims import STATEMENTS
from odrs_checks.verdict import fails, holds, undecided

HALF = F(1, 2)
OF_LAWS = [name for name in STATEMENTS if name != "ratio"]
SMALL = VectorGrid(3, 2)


def here(conjecture, grid=SMALL, **options):
    return sweep(conjecture, grid, workers=0, **options)


def test_a_function_is_run_on_every_instance_unless_it_declares_a_symmetry():
    report = here(lambda x: True)
    assert report
    assert (report.checked, report.symmetry) == (3 + 9 + 27, ())
    assert report.verdict.scope == "every x of length ≤ 3 in steps of 1/2 (39 cases)"
    declared = here(lambda x: True, symmetry="permute")
    assert declared.checked == 3 + 6 + 10
    assert "permute" in declared.verdict.scope
    assert "the claim is unchanged by reordering x, as declared" in declared.verdict.trusts


@pytest.mark.parametrize("x", [(0,), (1, 0), (1, 1, 1)])
def test_a_lone_counterexample_is_found(x):
    report = here(lambda y: y != x)
    assert not report
    assert report.counterexample == x
    assert report.verdict.witness == {"x": x}


def test_the_counterexample_is_the_first_in_order():
    report = here(lambda x: sum(x) < F(3, 2))
    assert (report.counterexample, report.checked) == ((HALF, 1), 3 + 6)


@pytest.mark.parametrize("junk", [None, 1, 0, "True", [True], 0.7, F(1), (v for v in [False])])
def test_junk_is_undecided(junk):
    report = here(lambda x: junk if x == (1, 0) else True)
    assert report.verdict.verdict == "undecided"
    assert report.verdict.reason.startswith("at x = (1, 0): the conjecture returned")
    assert "first 9 cases" in report.verdict.scope


def test_numpy_booleans_count():
    assert here(lambda x: numpy.float64(len(x)) < 3).counterexample == (0, 0, 0)


@pytest.mark.parametrize("stop", [lambda: 1 / 0, sys.exit, lambda: next(iter(()))])
def test_an_exception_is_undecided_and_says_where(stop):
    report = here(lambda x: x != (1, 1) or stop())
    assert report.verdict.verdict == "undecided"
    assert "at x = (1, 1)" in report.verdict.reason
    assert "(test_verdicts.py, line" in report.verdict.reason


def too_large():
    raise TooLargeError("too large")


@pytest.mark.parametrize(
    "answer", [lambda: undecided("hard"), lambda: holds("sampled", "some"), too_large]
)
def test_an_open_instance_rules_out_holds_but_not_a_later_counterexample(answer):
    report = here(lambda x: x != (1,) or answer())
    assert report.verdict.verdict == "undecided"
    assert "1 of 39 cases undecided, first x = (1)" in report.verdict.reason
    report = here(lambda x: answer() if x == (1,) else x != (1, 1))
    assert report.counterexample == (1, 1)
    assert "a smaller counterexample may exist" in report.verdict.reason


def test_a_failure_that_does_not_repeat_is_not_a_counterexample():
    calls = count()
    assert here(lambda x: next(calls) != 5).verdict.verdict == "undecided"


def test_a_conjectures_own_witness_and_trusts_are_kept():
    report = here(lambda x: fails({"x": "mine", "gap": HALF, "odd": object()}, "one"))
    witness = json.loads(json.dumps(report.to_json()))["witness"]
    assert (witness["x"], witness["reported_x"], witness["gap"]) == (["0"], "mine", "1/2")
    assert "z3" in here(lambda x: holds("proof", "", trusts=["z3"])).verdict.trusts


@pytest.mark.parametrize("name", OF_LAWS)
def test_each_claim_holds_for_the_online_algorithm_and_catches_a_wrong_scheme(name):
    assert here(claim(name), VectorGrid(3, 3))
    report = here(claim(name, lambda x, chance: range(len(x)) if chance.coin(HALF) else []))
    assert report.verdict.verdict == "fails"


def test_the_threshold_algorithm_has_a_positive_pair():
    report = here(claim("negative-correlation", "threshold"))
    assert report.counterexample == (HALF, HALF, HALF)


def test_own_schemes_get_the_verdicts_of_the_built_in_ones():
    own = here(claim("na", lambda x, chance: round_level_set(x, "threshold", chance=chance)))
    assert own.symmetry == ()
    assert own.verdict.witness == here(claim("na", "threshold")).verdict.witness
    grid = MatchingGrid(2, 2, 2)
    own = here(claim("ratio", lambda i, chance: round_matching(i, chance=chance), bound=0.8), grid)
    assert own.verdict.witness
    assert own.verdict.witness == here(claim("ratio", bound=0.8), grid).verdict.witness


def test_a_bound_is_compared_exactly():
    grid = MatchingGrid(2, 1, 2)
    assert here(claim("ratio", "warmup", bound="3/4"), grid)
    report = here(claim("ratio", "warmup", bound=F(3, 4) + F(1, 10**40)), grid)
    assert report.counterexample == MatchingInstance([{"n0": HALF, "n1": HALF}])


@pytest.mark.parametrize(
    ("scheme", "problem"),
    [
        (lambda i, _: [next(iter(a.x)) for a in i.arrivals], "node 'n0' is matched 2 times"),
        (lambda i, _: ["other" for _ in i.arrivals], "not its neighbour"),
        (lambda i, _: [[*a.x] * 2 for a in i.arrivals], "arrival 0 is matched 2 times"),
    ],
)
def test_a_scheme_that_breaks_the_rules_fails(scheme, problem):
    report = here(claim("ratio", scheme, bound=0), MatchingGrid(2, 2, 2))
    assert problem in report.verdict.witness["problem"]


@pytest.mark.parametrize(
    ("name", "scheme", "cause"),
    [
        ("marginals", lambda x, _: [True], "expected a number"),
        ("marginals", lambda x, _: None, "expected a set"),
        ("na", lambda x, _: [0] if random.random() < 2 else [], "random module"),
        ("na", lambda x, _: {0: False}, "expected a set"),
        ("na", lambda x, _, own=iter(range(99)): [0] * (next(own) % 2), "two results"),  # noqa: B008
        ("na", lambda x, chance: [0] * chance.coin(2), "outside [0, 1]"),
        ("ratio", lambda i, _: [], "0 decisions for 1 arrivals"),
        ("ratio", lambda i, _: [0], "name"),
        ("ratio", lambda i, _: {0: "n0"}, "not a list"),
    ],
)
def test_a_scheme_that_returns_junk_is_undecided(name, scheme, cause):
    bound, grid = (0, MatchingGrid()) if name == "ratio" else (None, SMALL)
    verdict = here(claim(name, scheme, bound=bound), grid).verdict
    assert verdict.verdict == "undecided"
    assert cause in verdict.reason


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: claim("marginal"), "did you mean marginals"),
        (lambda: claim("na", "warmup"), "online, offline, threshold"),
        (lambda: claim("na", bound=1), "has none"),
        (lambda: claim("same-as-offline", "offline"), "with itself"),
        (lambda: claim("ratio", lambda i, chance: []), "give a bound"),
        (lambda: claim("ratio", Scheme("matching", eps="0.5")), "give a bound"),
        (lambda: claim("ratio", bound=2), "outside"),
        (lambda: here(claim("ratio")), "needs a MatchingGrid"),
        (lambda: here(claim("ratio"), MatchingGrid(capacity=2)), "simple matchings"),
        (lambda: here(claim("na"), symmetry="permute"), "but not permute"),
        (lambda: here(len, symmetry="online"), "not one of complement"),
        (lambda: here("na"), "expected a function"),
        (lambda: here(len, [1, 2]), "expected a VectorGrid"),
    ],
)
def test_bad_requests_are_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
