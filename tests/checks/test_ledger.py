import re
from dataclasses import replace
from pathlib import Path

import pytest

from odrs_checks.claims import ledger
from odrs_checks.claims.ledger import load_claims, run_claim

CLAIMS = load_claims()
CHEAP = next(claim for claim in CLAIMS if claim.id == "lem-2.4")


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.id)
def test_each_row_comes_out_as_expected(claim):
    result = run_claim(claim)
    assert result.as_expected, result.verdict
    assert result.verdict.scope


NUMBERED = """
    thm-1.2 lem-2.1 lem-2.3 lem-2.4 lem-2.5 lem-3.1 obs-3.2 fact-3.3 lem-3.4 fact-3.5 lem-3.6
    claim-3.7 lem-3.8 thm-3.9 thm-3.10 lem-4.1 lem-4.2 lem-4.3 thm-4.4 thm-4.5 lem-5.2 cor-5.3
    obs-5.4 thm-5.5 lem-5.6 fact-5.7 lem-5.8 obs-5.9 lem-5.10 lem-5.11 lem-5.12 lem-5.13 thm-5.14
    thm-5.15 fact-6.1 lem-6.2 lem-6.3 lem-A.2 thm-A.4 thm-A.5 claim-A.6 fact-B.1 lem-B.2 thm-B.3
    lem-B.4 lem-B.5 fact-C.1 lem-C.2
"""


def test_every_numbered_statement_has_a_row_and_every_erratum_a_correction():
    expected = {claim.id: claim.expect for claim in CLAIMS}
    assert all(expected[name] == "holds" for name in NUMBERED.split())
    for name in expected:
        if name.endswith("/as-printed"):
            assert (expected[name], expected[name.split("/")[0]]) == ("fails", "holds")


def test_the_docs_cite_only_rows_that_exist():
    text = "".join(page.read_text() for page in (Path(__file__).parents[2] / "docs").glob("*.md"))
    cited = set(
        re.findall(r"(?<=[` ])(?:thm|lem|fact|claim|cor|obs|sec|const)-[0-9A-D][\w./-]*\w", text)
    )
    assert cited and cited <= {claim.id for claim in CLAIMS}


def test_ids_are_unique():
    assert len({claim.id.lower() for claim in CLAIMS}) == len(CLAIMS)


@pytest.mark.parametrize("change", [{"expect": "fails"}, {"evidence": "sampled"}])
def test_a_row_that_differs_from_the_ledger_exits_1(odrs, monkeypatch, change):
    monkeypatch.setattr(ledger, "load_claims", lambda: [replace(CHEAP, **change)])
    done = odrs("paper", "--json")
    assert (done.code, done.json["claims"][0]["verdict"]) == (1, "holds")
