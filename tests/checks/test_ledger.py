from dataclasses import replace

import pytest

from odrs_checks.claims import ledger
from odrs_checks.claims.ledger import load_claims, run_claim

CLAIMS = load_claims()
CHEAP = next(claim for claim in CLAIMS if claim.id == "thm-3.9")


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.id)
def test_each_row_comes_out_as_expected(claim):
    result = run_claim(claim)
    assert result.as_expected, result.verdict
    assert result.verdict.scope


def test_ids_are_unique():
    assert len({claim.id.lower() for claim in CLAIMS}) == len(CLAIMS)


@pytest.mark.parametrize("change", [{"expect": "fails"}, {"evidence": "sampled"}])
def test_a_row_that_differs_from_the_ledger_exits_1(odrs, monkeypatch, change):
    monkeypatch.setattr(ledger, "load_claims", lambda: [replace(CHEAP, **change)])
    done = odrs("paper", "--json")
    assert (done.code, done.json["claims"][0]["verdict"]) == (1, "holds")
