import pytest

from odrs_checks.oracle import check_conformance
from odrs_checks.oracle.suite import stages
from tests.checks.oracle.zoo.correct import CORRECT
from tests.checks.oracle.zoo.faulty import CAUGHT_ON, FAULTY
from tests.checks.oracle.zoo.opaque import OPAQUE

pytestmark = pytest.mark.slow


def each(names, rows):
    return pytest.mark.parametrize(names, rows, ids=[row[0].__name__ for row in rows])


@each("function, spec, name, options", FAULTY)
def test_a_fault_is_caught_by_its_property(function, spec, name, options, monkeypatch, only):
    """What follows a failure is tested in test_suite.py."""
    monkeypatch.setattr(stages, "hints", lambda *_, suite: [])
    only(CAUGHT_ON[function], corners=True)
    report = check_conformance(function, spec, **options)
    assert name in [failure.property for failure in report.failures], str(report)
    assert report.verdict.verdict == "fails"


@each("function, spec, options", CORRECT)
def test_correct_code_is_followed_and_holds(function, spec, options, only):
    only()
    report = check_conformance(function, spec, **options)
    evidence = "exact" if options.get("exact") else "within-tolerance"
    assert (report.verdict.verdict, report.verdict.evidence) == ("holds", evidence), str(report)


@each("function, evidence, words", OPAQUE)
def test_awkward_code_gets_the_best_evidence_that_it_allows(function, evidence, words):
    report = check_conformance(function, "pivotal", instance=["0.7", "0.8", "0.5"], runs=800)
    assert (report.verdict.verdict, report.verdict.evidence) == ("holds", evidence), str(report)
    assert words in (report.escaped or " ".join(report.verdict.trusts))
