import os
import re
from dataclasses import replace
from pathlib import Path

import pytest

from odrs_checks import formal
from odrs_checks.claims import ledger, sampling
from odrs_checks.claims.background import dependence_lemmas
from odrs_checks.claims.ledger import check_paper, load_claims, run_claim
from odrs_checks.cli.commands.paper import tally
from odrs_checks.verdict import fails, undecided

CLAIMS = load_claims()
CHEAP = next(claim for claim in CLAIMS if claim.id == "lem-2.4")


@pytest.mark.slow
def test_each_row_comes_out_as_expected():
    """One run for all that the tests ask of it, since its rows share their trials."""
    rows = check_paper()
    assert [row.claim for row in rows] == CLAIMS
    assert {row.claim.id: str(row.verdict) for row in rows if not row.as_expected} == {}
    assert all(row.verdict.scope for row in rows)
    weaker = {claim.id for claim in CLAIMS if claim.evidence in ("exact", "conditional")}
    for row in rows:
        trusts = " ".join(row.verdict.trusts)
        rests_on = weaker & set(re.findall(r"lem-\w\.\d", trusts))
        assert bool(rests_on) == (row.verdict.evidence == "conditional"), row.claim.id
        if rests_on and row.claim.id != "const-1.533":
            assert "checked only on instances" in row.claim.statement
            assert "checked only on instances" in row.verdict.scope
        if row.claim.id in ("lem-3.6", "lem-B.2"):
            assert all(name in trusts for name in ("History", "Fact 3.3", "extreme points"))
        if row.claim.id == "lem-5.11":
            assert "linear" in trusts


def only(monkeypatch, *ids):
    monkeypatch.setattr(ledger, "load_claims", lambda: [c for c in CLAIMS if c.id in ids])


def test_the_summary_counts_rows_by_evidence(odrs, monkeypatch):
    only(monkeypatch, "lem-2.4", "lem-2.3", "lem-3.8", "lem-2.1/as-printed")
    done = odrs("paper")
    assert done.code == 0
    assert "4 of 4 rows are as expected: 3 hold, 1 fail" in done.out
    assert "by evidence: 1 proof, 2 exact." in done.out


def test_the_readme_counts_rows_by_evidence():
    readme = " ".join((Path(__file__).parents[2] / "README.md").read_text().split())
    assert tally(c.evidence for c in CLAIMS if c.expect == "holds") in readme.replace("`", "")


def test_a_check_that_raises_is_undecided_and_says_where(odrs, monkeypatch):
    only(monkeypatch, "lem-2.4")
    monkeypatch.setattr(dependence_lemmas, "zero_one", lambda thorough: [][0])
    done = odrs("paper")
    assert done.code == 3
    assert "raised IndexError at test_ledger.py" in done.out


@pytest.mark.parametrize("trial", [fails({"at": 7}, ""), undecided("too close")])
def test_a_row_holds_only_if_its_trials_do(monkeypatch, trial):
    monkeypatch.setattr(sampling, "draws", lambda thorough: trial)
    verdict = run_claim(replace(CHEAP, trials=("sampling:draws",))).verdict
    assert verdict.verdict == "undecided"
    assert (trial.reason or '{"at": 7}') in verdict.reason


def test_a_second_process_gives_the_same_rows():
    ids = "lem-2.4", "lem-3.8", "lem-2.3", "lem-2.1/as-printed", "claim-A.6"
    assert check_paper(*ids, parallel=True) == check_paper(*ids)


def test_rows_are_not_lost_with_the_second_process(monkeypatch):
    def die_in_the_worker(claim, *rest, parent=os.getpid(), run=run_claim):  # noqa: B008
        return run(claim, *rest) if os.getpid() == parent else os._exit(1)

    monkeypatch.setattr(ledger, "run_claim", die_in_the_worker)
    rows = check_paper("lem-2.4", "lem-3.8", "lem-2.3", parallel=True)
    assert [row.as_expected for row in rows] == [True] * 3


def test_formal_rows_are_added_only_when_asked_for(odrs, monkeypatch, tmp_path):
    def listed(*arguments):
        return [row["id"] for row in odrs("paper", "--list", "--json", *arguments).json["claims"]]

    assert not any(name.endswith("/formal") for name in listed())
    assert set(listed("--formal")) - set(listed()) == {row.id for row in formal.rows()}
    assert listed("--formal", "p1", "lem-2.4") == ["P1", "P1/formal", "lem-2.4"]
    assert listed("--formal", "P1/formal") == listed("P1/FORMAL") == ["P1/formal"]
    monkeypatch.setenv("PATH", str(tmp_path))
    only(monkeypatch, "lem-2.4")
    done = odrs("paper", "--formal")
    assert done.code == 3
    assert "apt-get install" in done.out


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
    assert cited and cited <= {claim.id for claim in [*CLAIMS, *formal.rows()]}


def test_ids_are_unique():
    assert len({claim.id.lower() for claim in CLAIMS}) == len(CLAIMS)


@pytest.mark.parametrize("change", [{"expect": "fails"}, {"evidence": "sampled"}])
def test_a_row_that_differs_from_the_ledger_exits_1(odrs, monkeypatch, change):
    monkeypatch.setattr(ledger, "load_claims", lambda: [replace(CHEAP, **change)])
    done = odrs("paper", "--json")
    assert (done.code, done.json["claims"][0]["verdict"]) == (1, "holds")
