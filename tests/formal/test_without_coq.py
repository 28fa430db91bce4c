"""What can be said of the proofs and their driver without running Coq."""

import re
from fractions import Fraction

import pytest

from odrs.errors import InputError
from odrs_checks import formal
from odrs_checks.formal import audit, sources, ties
from odrs_checks.formal.theorems import STATEMENTS_DIGEST
from odrs_checks.formal.values import answers, coq
from odrs_checks.verdict import exit_code

WRITTEN = sources.written()


def test_without_coq_each_row_is_undecided_and_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    verdicts = formal.check()
    assert list(verdicts) == [row.id for row in formal.rows()]
    assert exit_code(verdicts.values()) == 3
    assert all("apt-get install coq libcoq-bignums" in v.reason for v in verdicts.values())


def test_an_unknown_row_is_refused():
    with pytest.raises(InputError, match=r"thm-9\.9/formal"):
        formal.check(["thm-9.9/formal"])


@pytest.mark.parametrize("row", formal.rows(), ids=lambda row: row.id)
def test_each_row_has_a_statement_a_proof_an_example_and_a_tie(row):
    assert sources.declaring(WRITTEN, row.name) == "Statements"
    proof = sources.declaring(WRITTEN, f"{row.name}_holds")
    assert proof is not None
    assert sources.declaring(WRITTEN, f"{row.name}_example") == proof
    assert row.ties


def test_the_rows_describe_the_shipped_statements():
    assert sources.digest(WRITTEN["Statements"]) == STATEMENTS_DIGEST
    assert sources.digest(WRITTEN["Statements"].replace("652", "552")) != STATEMENTS_DIGEST


def test_the_statements_depend_on_no_proof():
    assert sources.requires(WRITTEN["Statements"]) == ["Kernels"]
    assert set(re.findall(r"From (\w+)", sources.code(WRITTEN["Statements"]))) == {"Coq", "Odrs"}
    assert "Kernels" not in WRITTEN


def test_no_file_admits_anything():
    for name, text in WRITTEN.items():
        assumed = r"\b(Admitted|admit|Axioms?|Parameters?|Conjecture|Abort|Load)\b"
        assert not re.search(assumed, sources.code(text)), name


def test_each_file_is_checked_by_some_row():
    roots = [sources.declaring(WRITTEN, f"{row.name}_holds") for row in formal.rows()]
    roots += [name for row in formal.rows() for tie in row.ties for name in tie.imports]
    assert set(sources.closure(WRITTEN, roots)) == set(WRITTEN)


def test_requirements_are_read_outside_comments():
    text = "(* é (* a *) From Odrs Require A. *) From Odrs Require Import B\n C.\n"
    text += "Require Odrs.D QArith.\n"
    assert sources.requires(text) == ["B", "C", "D"]


def test_coqs_numbers_are_read_in_each_form_that_it_prints():
    output = (
        "     = ([1 # 4; 0.25; 0x0.3%xQ; -0.3; (-0x0.05)%xQ; -7 # 3; 1e-3],\n"
        "        (Some 3%nat, None), (-3)%Z, [], true)\n     : a * b\n     = 2\n     : Q\n"
    )
    numbers = tuple(map(Fraction, ["1/4", "1/4", "3/16", "-3/10", "-5/256", "-7/3", "1/1000"]))
    assert answers(output) == [(numbers, (3, None), -3, (), True), 2]
    value = [(Fraction(-1, 3), 2, [True, False])]
    assert answers(f" = {coq(value)}\n : t") == [((Fraction(-1, 3), 2, (True, False)),)]


@pytest.mark.parametrize(
    "output",
    ["", " = 1 # 3\n : Q", " = 1 # 2\n : Q\n = 1 # 2\n : Q", " = half 1\n : Q", " = [1\n : Q"],
)
def test_a_tie_needs_exactly_the_expected_answers(output):
    cases = [ties.Case("a half", "1 # 2", Fraction(1, 2))]
    assert not ties.disagreement(cases, " = 2 # 4\n : Q")
    assert ties.disagreement(cases, output)
    assert ties.disagreement([], output)


@pytest.mark.parametrize(
    "output",
    ["", "Axioms:\n", "Axioms:\nLaws.E_bind : False", "Axioms:\nf is assumed to be guarded."],
)
def test_only_a_plain_list_of_allowed_axioms_passes(output):
    assert set(audit.assumptions(output)) - set(audit.ALLOWED)
