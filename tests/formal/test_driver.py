"""The driver, on a few lines of Coq and an empty cache."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

from odrs_checks.formal import checking
from odrs_checks.formal.theorems import Theorem
from odrs_checks.formal.ties import Case, Tie

pytestmark = pytest.mark.usefixtures("with_coq")

PROOF = """From Odrs Require Import Statements.
Lemma helper : 1 = 1.
Proof. reflexivity. Qed.
Theorem a_holds : a. Proof. exact helper. Qed.
Example a_example : True. Proof. exact I. Qed.
"""
STATEMENTS = """Require Export QArith.
Close Scope Q_scope.
Definition a := 1 = 1.
Definition b := a.
"""
SOURCES = {"Statements": STATEMENTS, "A": PROOF, "B": PROOF.replace(" a", " b")}


@pytest.fixture(autouse=True)
def toy_rows(monkeypatch, tmp_path):
    half = Tie("half", [], lambda: [Case("a half", "1 / 2", Fraction(1, 2))])
    rows = (Theorem("a/formal", "", "all", (half,)), Theorem("b/formal", "", "all", ()))
    monkeypatch.setattr(checking, "THEOREMS", rows)
    monkeypatch.setattr(checking, "STATEMENTS_DIGEST", checking.digest(STATEMENTS))
    monkeypatch.setenv("ODRS_CACHE", str(tmp_path))


def check_a(old="", new="", **options):
    assert old in PROOF
    sources = {**SOURCES, "A": PROOF.replace(old, new)}
    return checking.check(["a/formal"], sources=lambda: sources, **options)["a/formal"]


def compiled(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("formal/*/*.vo")}


def test_one_row_builds_only_what_it_needs_and_only_once(tmp_path):
    steps = []
    assert check_a(progress=lambda *step: steps.append(step)).evidence == "machine-checked"
    assert steps[-1] == (4, 4)
    first = compiled(tmp_path)
    assert set(first) == {"Statements.vo", "A.vo", "Audit_a.vo", "Tie_half.vo"}
    assert check_a()
    assert compiled(tmp_path) == first
    assert not check_a("reflexivity. Qed", "Admitted")


def test_a_changed_statement_does_not_keep_its_row():
    def check_with(old, new):
        sources = SOURCES | {"Statements": STATEMENTS.replace(old, new)}
        return checking.check(["a/formal"], sources=lambda: sources)["a/formal"]

    assert check_with("b := a", "b (* the same *)\n  := a")
    assert "STATEMENTS_DIGEST" in check_with("b := a", "b := True").reason


def test_a_broken_file_names_its_lemma_and_leaves_other_rows_standing():
    sources = {**SOURCES, "A": PROOF.replace("reflexivity", "exact I")}
    verdicts = checking.check(sources=lambda: sources)
    assert "did not accept helper in A.v, line 3" in verdicts["a/formal"].reason
    assert verdicts["a/formal"].verdict == "undecided"
    assert verdicts["b/formal"]


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ("Lemma helper : 1 = 1.\nProof. reflexivity. Qed.", "Axiom helper : 1 = 1.", "A.helper"),
        ("exact I. Qed", "Admitted", "A.a_example"),
        ("Example a_example", "Example other", "a_example"),
        (": a. Proof. exact helper", ": True. Proof. exact I", "did not accept a in Audit_a.v"),
        ("Theorem a_holds", "Theorem other", "no Coq file proves a_holds"),
        ("Lemma", "From Missing Require Library.\nLemma", "apt-get install"),
        (
            "Lemma helper : 1 = 1.\nProof. reflexivity. Qed.",
            "Unset Guard Checking. Fixpoint f (n : nat) : 1 = 1 := f n. Definition helper := f 0.",
            "A.f",
        ),
    ],
)
def test_what_is_not_a_proof_of_the_statement_is_undecided(old, new, why):
    verdict = check_a(old, new)
    assert verdict.verdict == "undecided"
    assert why in verdict.reason


def test_a_timeout_names_its_lemma():
    verdict = check_a("exact helper", "do 100000 (do 100000 idtac); exact helper", seconds=5)
    assert "ran out of time (5 s) at a_holds in A.v" in verdict.reason


def test_a_damaged_entry_is_rebuilt(tmp_path):
    assert not check_a("reflexivity. Qed", "Admitted")
    (output,) = tmp_path.glob("formal/Audit_a-*/output")
    output.write_text("Closed under the global context\n")
    assert "A.helper" in check_a("reflexivity. Qed", "Admitted").reason
    (statements,) = tmp_path.glob("formal/Statements-*/Statements.vo")
    statements.write_bytes(statements.read_bytes()[:100])
    assert check_a()


def test_an_interrupted_run_leaves_nothing_half_built(tmp_path):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        check_a(progress=interrupt)
    assert all((entry / "seal").exists() for entry in tmp_path.glob("formal/*"))
    assert check_a()


def test_runs_may_overlap():
    with ThreadPoolExecutor() as pool:
        assert all(pool.map(lambda _: check_a(), range(3)))


def test_a_cache_that_cannot_be_written_is_undecided(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("ODRS_CACHE", str(tmp_path / "file"))
    assert "ODRS_CACHE" in check_a().reason
