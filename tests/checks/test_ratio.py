from fractions import Fraction as F

import pytest

from odrs import Arrival, MatchingInstance, Scheme
from odrs.matching import bins
from odrs_checks.claims.instances import complete, tight
from odrs_checks.guarantees import guarantee_of
from odrs_checks.ratio import check_ratio


@pytest.mark.parametrize(
    ("scheme", "guarantee"),
    [
        (Scheme("warmup"), "0.632120558828"),
        (Scheme("matching"), "0.652"),
        (Scheme("b-matching"), "0.646"),
        (Scheme("polytime", gamma="0.05"), "0.602"),
    ],
)
def test_each_scheme_meets_its_guarantee(scheme, guarantee):
    report = check_ratio(tight(4), scheme)
    assert (report.verdict.verdict, report.guarantee) == ("holds", F(guarantee))
    assert report.ratio == min(edge.ratio for edge in report.edges)


def test_other_parameters_get_the_lemma_or_nothing():
    report = check_ratio(complete(3), Scheme("matching", eps="0.02", delta="0.02"))
    assert report.verdict and "Lemma 3.6" in report.verdict.reason
    assert F("0.639") < report.guarantee < F("0.640")
    printed = check_ratio(complete(3), Scheme("b-matching", eps="0.0347", delta="0.0425"))
    assert (printed.verdict.verdict, printed.guarantee) == ("undecided", None)
    assert "gives nothing" in printed.verdict.reason


def test_an_irrational_guarantee_is_compared_by_its_true_value():
    guarantee = guarantee_of(Scheme("warmup"))
    digits = F("0.632120558828557678404476229838539132554")
    assert guarantee.is_met_by(digits + F(1, 10**39)) is True
    assert guarantee.is_met_by(digits) is False


def test_a_scheme_that_forgets_to_group_is_caught(monkeypatch):
    monkeypatch.setattr(bins, "first_fit", lambda sizes, _: [[k] for k in range(len(sizes))])
    verdict = check_ratio(complete(9), "matching").verdict
    assert verdict.verdict == "fails"
    assert verdict.witness["ratio"] < F("0.652")


def test_no_edge_is_no_evidence():
    report = check_ratio(MatchingInstance([{"a": 0}]))
    assert (report.verdict.verdict, report.ratio) == ("undecided", None)


def test_expected_weight():
    arrival = Arrival({"a": "1/2", "b": "1/2"}, weights={"a": 2, "b": 6})
    report = check_ratio(MatchingInstance([arrival]), "warmup")
    assert (report.fractional_weight, report.expected_weight) == (4, 3)
