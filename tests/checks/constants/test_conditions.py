import json
import math
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from jsonschema import Draft202012Validator

import odrs_specs
from odrs import InputError, Scheme
from odrs_checks.constants import Enclosure, check_constants
from odrs_checks.constants.formulas import landscape
from odrs_checks.constants.intervals import enclose
from odrs_checks.constants.steps import confirmed, guarded, same
from odrs_checks.verdict import fails, holds, undecided

parameters = st.one_of(st.fractions(0, 1, max_denominator=50), st.fractions(0, "1/8"))


def f(eps, delta, z):
    with mpmath.workdps(200):
        eps, delta, z = (mpmath.mpf(q.numerator) / q.denominator for q in (eps, delta, z))
        return mpmath.exp(-z * (1 + delta)) - 1 + z * (1 - eps)


@given(st.sampled_from(["matching", "b-matching"]), parameters, parameters.filter(bool))
def test_the_verdict_agrees_with_a_scan_of_f(name, eps, delta):
    report = check_constants(Scheme(name, eps=eps, delta=delta))
    assert report.z == eps / (eps + delta) / (2 if name == "matching" else 3 + 2 * delta)
    if report.verdict:
        assert all(f(eps, delta, report.z + Fraction(k, 16) ** 2) >= 0 for k in range(24))
        bound = 1 - math.exp((eps + delta) / (1 - eps) - 1 - delta) * (1 - eps) / (1 + delta)
        assert report.ratio.low - 1e-14 <= bound <= report.ratio.high + 1e-14
    else:
        z = report.verdict.witness["z"]
        assert z >= report.z
        assert f(eps, delta, z) < 0
        assert report.ratio is None


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ("", 0),
        ("--scheme B-Matching", 0),
        ("--scheme polytime --gamma 1%", 0),
        ("--delta 0", 0),
        ("--eps 1e-9999 --delta 1e-9999", 0),
        ("--scheme b-matching --eps 0.0347 --delta 0.0425", 1),
        ("--eps 0.0480696 --delta 0.0643458", 1),
        ("--eps 0", 1),
        ("--eps 1e-9999", 1),
        ("--eps 1", 1),
        ("--eps 0.99999999999999", 1),
    ],
)
def test_the_command_and_its_schema(odrs, arguments, code):
    text, document = (
        odrs("constants", *arguments.split()),
        odrs("constants", *arguments.split(), "--json"),
    )
    assert text.code == document.code == code
    assert f"verdict: {document.json['verdict']}" in text.out
    validator().validate(document.json)


def validator():
    return Draft202012Validator(
        json.loads(odrs_specs.path("schemas", "constants.schema.json").read_text())
    )


@pytest.mark.slow
def test_a_saved_document_is_what_the_command_still_prints(odrs):
    saved = json.loads(Path(__file__).with_name("saved-constants.json").read_text())
    validator().validate(saved)
    now = odrs("constants", "--scheme", "b-matching", "--optimum", "--json").json
    assert all(now[key] == saved[key] for key in ("z", "value", "ratio", "verdict", "thresholds"))
    assert abs(Fraction(now["optimum"]["ratio"]["low"]) - Fraction("0.64602286")) < 1e-8


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--eps 0 --delta 0", "both are 0"),
        ("--eps 2", "eps: 2 is outside"),
        ("--delta x", "delta: 'x' is not"),
        ("--gamma 0.1", "no such parameter"),
        ("--scheme warmup", "--scheme"),
    ],
)
def test_bad_parameters_are_refused(odrs, arguments, message):
    done = odrs("constants", *arguments.split())
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_a_scheme_without_parameters_is_refused():
    with pytest.raises(InputError, match="has no ε and δ"):
        check_constants("core")


def test_a_pair_too_close_to_the_boundary_is_undecided():
    with mpmath.workdps(2000):
        digits = int((2 * mpmath.exp(-0.5) - 1) * 10**1900)  # f(z*) = 0 at this ε, when δ = 0

    def verdict(eps):
        return check_constants(Scheme("matching", eps=eps, delta=0)).verdict.verdict

    eps, step = Fraction(digits, 10**1900), Fraction(1, 10**100)
    assert [verdict(eps + k * step) for k in (-1, 0, 1)] == ["holds", "undecided", "fails"]


def test_enclosures_round_outwards():
    third = Enclosure(Fraction(-1, 3), Fraction(1, 3))
    assert str(third) == "[-0.333333333334, 0.333333333334]"
    root = enclose(sympy.sqrt(2))
    assert root.low**2 < 2 < root.high**2
    assert root.high - root.low <= Fraction(1, 10**11)


def test_the_landscape_agrees_with_the_exact_check():
    eps, delta = numpy.meshgrid(numpy.arange(0, 11) / 100, numpy.arange(1, 6) / 50)
    margin, bound = landscape("b-matching")(eps, delta)
    for e, d, m, b in zip(eps.flat, delta.flat, margin.flat, bound.flat, strict=True):
        report = check_constants(Scheme("b-matching", eps=e, delta=d))
        assert (m >= 0) == bool(report.verdict)
        assert not report.verdict or b == pytest.approx(float(report.ratio.low))


def test_only_true_identities_are_confirmed():
    a, b = sympy.symbols("a b")
    assert same(sympy.exp(a / b) * sympy.exp(1 - a / b) * a, sympy.E * a)
    assert not same(sympy.exp(a), sympy.exp(b))
    assert not same(sympy.exp(2 * a), 2 * sympy.exp(a))
    assert confirmed(first=True, second=None).verdict == "undecided"
    assert confirmed().verdict == "undecided"


def test_a_proof_falls_with_its_trial():
    proof = holds("proof", "everything")
    assert guarded(proof, holds("exact", "a few")).evidence == "proof"
    assert guarded(proof, fails({"x": 1}, "a few")).verdict == "fails"
    assert guarded(proof, undecided("too large")).verdict == "undecided"
    assert not guarded(undecided("gave up"), holds("exact", "a few"))
