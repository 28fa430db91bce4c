from fractions import Fraction

import pytest
import sympy

from odrs import InputError, Scheme, TooLargeError
from odrs_checks.constants import check_constants, enclose_optimum, optimum
from odrs_checks.constants.formulas import DELTA, EPS, Program, program

WIDTH = Fraction(1, 10**4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "known"), [("matching", "0.65280804"), ("b-matching", "0.64602286")]
)
def test_the_optimum_is_enclosed_and_reached(name, known):
    best = enclose_optimum(name)
    assert best.ratio.high - best.ratio.low == Fraction(1, 10**6)
    assert best.ratio.low < Fraction(known) < best.ratio.high
    report = check_constants(Scheme(name, eps=best.eps, delta=best.delta))
    assert report.verdict
    assert report.ratio.low >= best.ratio.low


def test_the_search_does_not_depend_on_newtons_guess(monkeypatch):
    monkeypatch.setattr(optimum._Search, "stationary_near", lambda *_: [])
    best = enclose_optimum("matching", WIDTH)
    assert best.ratio.low < Fraction("0.65280804") < best.ratio.high


def test_an_infeasible_guess_is_not_believed(monkeypatch):
    better = optimum._point(Fraction("0.04"), Fraction("0.08"))
    monkeypatch.setattr(optimum._Search, "stationary_near", lambda *_: [better])
    assert enclose_optimum("matching", "1e-3").ratio.low < Fraction("0.65280804")


def test_a_narrow_peak_far_from_the_guess_is_found():
    bound, z = program("matching")
    peak = sympy.exp(
        -(10**6) * ((EPS - sympy.Rational(3, 20)) ** 2 + (DELTA - sympy.Rational(1, 100)) ** 2)
    )
    best = optimum.maximise(Program(bound + peak / 10, z), Scheme("matching"), 100 * WIDTH, 20_000)
    assert abs(best.eps - Fraction(3, 20)) < Fraction(1, 1000)
    assert best.ratio.low > Fraction(7, 10)


def test_limits():
    with pytest.raises(TooLargeError, match="boxes"):
        enclose_optimum(max_size=10)
    for tolerance in (0, "1e-11", 2):
        with pytest.raises(InputError, match="tolerance"):
            enclose_optimum("matching", tolerance)
