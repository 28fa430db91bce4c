import itertools
import random
from fractions import Fraction

import pytest
import sympy

from odrs import InputError, Law, level_set_law
from odrs_checks.dependence import (
    association,
    check_association,
    check_conditional_association,
    check_dependence,
    deadline,
    recheck,
)
from tests.benchmarks.harness import vector
from tests.checks.dependence import families
from tests.checks.dependence.families import EXPECTED, PROPERTIES, known, law_of, relabelled


def certified(law, only=None):
    report = check_dependence(law, only, timeout=None)
    assert recheck(report.certificate(), timeout=None)
    return report


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * (known(n).n > 7)) for n in EXPECTED]
)
def test_known_laws_under_relabelling(name):
    for seed in range(1 if known(name).n > 7 else 3):
        report = certified(relabelled(known(name), random.Random(seed)))
        for key in PROPERTIES:
            assert report.verdicts[key].verdict == ("holds" if EXPECTED[name][key] else "fails")


@pytest.mark.parametrize("name", [n for n in EXPECTED if known(n).n <= 4])
@pytest.mark.parametrize("key", PROPERTIES)
def test_one_property_alone(name, key):
    report = certified(known(name), [key])
    assert list(report.verdicts) == [key]
    assert bool(report) == EXPECTED[name][key]
    assert all(getattr(report, k).verdict == "undecided" for k in PROPERTIES if k != key)


def rayleigh_difference(law, witness):
    f, z = law.generating_polynomial(), sympy.symbols(f"z:{law.n}")
    x, y = (z[i] for i in witness["pair"])
    delta = f.diff(x) * f.diff(y) - f * f.diff(x, y)
    return delta.subs(dict(zip(z, map(sympy.Rational, witness["point"]), strict=True)))


@pytest.mark.parametrize("name", [n for n in EXPECTED if not EXPECTED[n]["strong_rayleigh"]])
def test_a_point_means_what_the_docs_say(name):
    witness = check_dependence(known(name), ["strong-rayleigh"]).strong_rayleigh.witness
    assert rayleigh_difference(known(name), witness) == witness["difference"] < 0


@pytest.mark.parametrize("name", [n for n in EXPECTED if not EXPECTED[n]["na"]])
@pytest.mark.parametrize("flip", [0, 1])
def test_events_mean_what_the_docs_say(name, flip):
    law = known(name)
    law = law_of(law.n, {m ^ flip * (2**law.n - 1): w for m, w in law.weights().items()})
    witness = certified(law, ["na"]).na.witness
    assert families.covariance(law, witness["events"]) == witness["covariance"] > 0


def test_a_violation_in_a_minor_is_lifted_to_the_whole_law():
    core = known("na_not_rayleigh_n3").weights()
    in_series = {m | extra: w for m, w in core.items() for extra in ([9] if m & 1 else [1, 8])}
    law = families.times(law_of(4, in_series), known("product_degenerate_n5"))
    witness = certified(law, ["strong_rayleigh"]).strong_rayleigh.witness
    assert rayleigh_difference(law, witness) == witness["difference"] < 0


def test_implications_are_named():
    report = check_dependence(known("trees_k4"))
    assert report.na.reason == "implied by the strong Rayleigh property"
    assert any("Borcea" in item for item in report.na.trusts)
    assert any("Wagner" in item for item in report.strong_rayleigh.trusts)


def test_a_weaker_failure_refutes_stability_when_no_point_is_found(monkeypatch):
    for name in ("quick_refutation", "thorough_refutation"):
        monkeypatch.setattr(f"odrs_checks.dependence.refutation.{name}", lambda *_: None)
    verdict = certified(known("cylinder_not_na_n3"), ["strong_rayleigh"]).strong_rayleigh
    assert verdict.verdict == "fails"
    assert verdict.reason.startswith("it would imply negative association")


def test_finding_no_counterexample_is_undecided(monkeypatch):
    monkeypatch.setattr("odrs_checks.dependence.squares.sum_of_squares", lambda *_, **__: None)
    report = check_dependence(known("partial_sym_n5"), timeout=None)
    assert report.strong_rayleigh.verdict == "undecided"
    assert "sums of squares" in report.strong_rayleigh.reason
    assert report.na.reason == "by exhaustion"
    assert not report
    assert "strong_rayleigh" not in recheck(report.certificate()).reason


def stable_laws():
    draw = random.Random(0)
    yield level_set_law(vector(14))
    yield families.spanning_trees(5)
    yield law_of(7, families.determinantal(7, draw, rank=4))
    yield law_of(7, families.with_fields(known("p7").weights(), 7, draw, 10**6))
    yield law_of(8, families.with_fields(families.symmetric(8, [0, 1, 1, 1, 2, 2]), 8, draw))
    for rounds in (1, 2, 3, 6):
        yield law_of(5, families.symmetrised(families.determinantal(5, draw), 5, draw, rounds))
    yield law_of(500, {1 << i: i + 1 for i in range(500)})
    yield Law(0, {(): 1})
    yield Law(3, {(0, 2): 1})


@pytest.mark.parametrize("law", list(stable_laws()), ids=lambda law: f"{law.n}-{len(law)}")
def test_stable_families_are_proved(law):
    assert certified(law)


def test_a_barely_complex_root_of_a_symmetric_law_gives_a_point():
    weights = families.symmetric(8, [1, 1, 2, 3, 4, 5, 6, 7])
    law = law_of(8, weights | {0: weights[0] + Fraction(1, 10**40)})
    assert "point" in certified(law, ["strong_rayleigh"]).strong_rayleigh.witness


def test_association_goes_block_by_block():
    report = certified(families.times(known("na_not_rayleigh_n3"), level_set_law(vector(12))))
    assert report.na.reason == "by exhaustion or stability, in each of 2 independent blocks"


def test_numbers_past_the_interpreters_digit_limit():
    p = Fraction(1, 10**5000 + 7)
    assert certified(Law(2, {(): p, (0, 1): 1 - p})).na.witness["covariance"] == p * (1 - p)
    assert certified(Law(2, {(0,): p, (1,): 1 - p}))


@pytest.mark.parametrize("name", ["fano", "ww_f7_minus4", "cylinder_not_na_n3"])
def test_time_running_out_at_any_moment_leaves_only_true_claims(name, monkeypatch):
    """The clock is a count of how often it is read, so the test does not depend on speed."""
    ticks = itertools.count()
    monkeypatch.setattr(deadline, "time", type("Clock", (), {"monotonic": ticks.__next__}))
    for allowed in (0, 3, 30, 100, 300, 1000, 3000):
        start = next(ticks)
        report = check_dependence(known(name), timeout=allowed)
        assert next(ticks) - start <= allowed + 30
        for key, verdict in report.verdicts.items():
            if verdict.verdict == "undecided":
                assert "tried" in verdict.reason and "time ran out" in verdict.reason
            else:
                assert bool(verdict) == EXPECTED[name][key]
        certificate = report.certificate()
        assert bool(recheck(certificate)) == bool(certificate["claims"])


def test_a_limit_is_undecided(monkeypatch):
    balls = {(2, 0): "1/4", (1, 1): "1/2", (0, 2): "1/4"}
    assert check_association(balls, timeout=0).verdict == "undecided"
    assert check_conditional_association(known("fano"), timeout=0).verdict == "undecided"
    monkeypatch.setattr(association, "MAX_POINTS", 2)
    assert "over the limit" in check_association(balls).reason
    assert check_dependence(known("fano"), ["na"]).na.verdict == "undecided"


def test_a_law_too_large_to_exhaust_can_still_be_refuted(monkeypatch):
    monkeypatch.setattr(association, "MAX_POINTS", 4)
    core = known("cylinder_not_na_n3").weights()
    f = {m | extra: w for m, w in core.items() for extra in (0, 8, 16, 24)}
    events = association.positive_events(f, [1, 2, 4, 8, 16], deadline.Deadline())
    assert events.covariance(f) == Fraction(1, 18)


def test_conditioning_can_break_association():
    law = known("na_not_rayleigh_n3")
    assert check_dependence(law, ["na"])
    witness = check_conditional_association(law).witness
    assert (witness["present"], witness["absent"]) == ([], [0])
    assert check_dependence(law.condition(absent=[0]), ["na"]).na.verdict == "fails"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: check_dependence({(0,): 1}), "expected a Law"),
        (lambda: check_conditional_association({(0,): 1}), "expected a Law"),
        (lambda: check_dependence(known("fano"), []), "at least one"),
        (lambda: check_dependence(known("fano"), ["rayleigh"]), "'rayleigh' is not one of"),
        (lambda: check_dependence(known("fano"), timeout=float("nan")), "timeout"),
        (lambda: check_association(known("fano")), "use check_dependence"),
        (lambda: check_association({}), "sum to 0"),
        (lambda: check_association({(0,): "1/2", (0, 1): "1/2"}), "expected 1, found 2"),
        (lambda: check_association({(0.5,): 1}), "expected integers"),
        (lambda: check_association({(0,): 2, (1,): -1}), "negative"),
        (lambda: check_association([((0,), 0.5), ((0,), 0.5)]), "repeated"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(InputError, match=message):
        call()
