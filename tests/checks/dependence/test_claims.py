"""Each row of the ledger catches a planted fault."""

from fractions import Fraction

import pytest

from odrs import Law, level_set_law
from odrs_checks.claims.background import dependence_lemmas
from odrs_checks.claims.level_sets import dependence
from odrs_checks.dependence import report
from odrs_checks.dependence.stability import Proof, Unknown
from odrs_checks.verdict import holds

HALF = Fraction(1, 2)
TOGETHER = {(0, 0): HALF, (1, 1): HALF}


@pytest.mark.parametrize("row", [dependence.offline, dependence.online])
def test_systematic_sampling_is_not_taken_for_the_algorithm(monkeypatch, row):
    monkeypatch.setattr(dependence, "enumerate_law", lambda x, _: level_set_law(x, "threshold"))
    assert row(False).witness["difference"] < 0


def test_the_online_row_covers_marginals_too(monkeypatch):
    monkeypatch.setattr(dependence, "enumerate_law", lambda x, _: Law(len(x), {(): 1}))
    assert "element" in dependence.online(False).witness


@pytest.mark.parametrize("result", [Unknown("gave up"), Proof([{"rule": "linear"}])])
def test_no_proof_or_a_wrong_one_is_undecided(monkeypatch, result):
    monkeypatch.setattr(report, "decide_stability", lambda *_, **__: result)
    monkeypatch.setattr(dependence, "_vectors", lambda _: ([(HALF,) * 4], "one vector"))
    assert dependence.online(False).verdict == "undecided"


def test_the_threshold_row_is_computed(monkeypatch):
    witness = dependence.threshold(False).witness
    assert (witness["pair"], witness["difference"]) == ([0, 2], Fraction(-1, 4))
    monkeypatch.setattr(dependence, "enumerate_law", lambda x, _: level_set_law(x))
    assert dependence.threshold(False)


def test_correlated_bid_counts(monkeypatch):
    states = {(("a", 1), ("b", 2)): HALF, (("a", 2), ("b", 3)): HALF}
    monkeypatch.setattr(dependence, "bid_laws", lambda *_: [(None, None, states)])
    assert dependence.bid_counts(False).witness["events"] == [[[[0, 2]]], [[[1, 3]]]]


@pytest.mark.parametrize("row", [dependence_lemmas.orthants, dependence_lemmas.closure])
def test_a_lemma_fails_without_its_hypothesis_of_association(monkeypatch, row):
    monkeypatch.setattr(dependence_lemmas, "_associated", list)
    assert row(False).verdict == "fails"


def test_discordant_functions(monkeypatch):
    image = dependence_lemmas._monotone_image

    def discordant(*arguments):
        return {(-a, b, c): p for (a, b, c), p in image(*arguments).items()}

    monkeypatch.setattr(dependence_lemmas, "_monotone_image", discordant)
    assert dependence_lemmas.closure(False).verdict == "fails"


def test_two_bits_at_once(monkeypatch):
    monkeypatch.setattr(dependence_lemmas, "_at_most_one", lambda *_: [TOGETHER])
    assert dependence_lemmas.zero_one(False).witness["covariance"] == Fraction(1, 4)


def test_unstable_laws_taken_for_stable(monkeypatch):
    monkeypatch.setattr(dependence_lemmas, "stability", lambda _: holds("exact", "anything"))
    assert dependence_lemmas.stable_is_associated(False).verdict == "fails"
