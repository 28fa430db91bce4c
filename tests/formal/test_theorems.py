"""Coq accepts the shipped proofs, and stops accepting them when the code or a proof is wrong.

These use the ordinary cache, so a planted fault rebuilds only what depends on it.
"""

from fractions import Fraction

import pytest

from odrs.levelset import offline, online
from odrs.matching import bins
from odrs_checks import formal
from odrs_checks.formal.bindings import installed_source
from odrs_checks.formal.sources import shipped
from odrs_checks.formal.translate import kernels

pytestmark = pytest.mark.usefixtures("with_coq")


def why_undecided(row, sources=shipped):
    (verdict,) = formal.check([f"{row}/formal"], sources=sources).values()
    assert verdict.verdict == "undecided"
    return verdict.reason


def with_python(old, new):
    """The sources, after an edit to the Python that is translated."""

    def sources():
        edited = kernels(lambda module: installed_source(module).replace(old, new))
        assert edited != kernels()
        return {**shipped(), "Kernels": edited}

    return sources


def test_every_row_is_machine_checked():
    for row, verdict in formal.check().items():
        assert (verdict.verdict, verdict.evidence) == ("holds", "machine-checked"), (row, verdict)


@pytest.mark.parametrize(
    ("old", "new", "row", "lemma"),
    [
        ("return part_after, part_before", "return part_before, part_after", "P1", "ahead_passes"),
        (
            "return (a, a + b, 0 * unit), (b,",
            "return (b, a + b, 0 * unit), (a,",
            "P2",
            "STEP_cases",
        ),
        ("x, unit - part_before", "x, 1 - part_before", "P1", "odds_in_units"),
    ],
    ids=["an inverted ratio", "a swapped branch", "a forgotten unit"],
)
def test_a_wrong_kernel_breaks_a_lemma(old, new, row, lemma):
    assert f"did not accept {lemma} in" in why_undecided(row, with_python(old, new))


def test_a_kernel_that_cannot_be_translated_is_undecided():
    reason = why_undecided("P1", with_python("a + b < unit", "a + b < unit - 1e-9"))
    assert "odrs.levelset.offline, line" in reason


def test_a_planted_admitted_is_found():
    sources = shipped()
    before, _, proof = sources["Rayleigh"].partition("Proof.")
    sources["Rayleigh"] = before + "Admitted." + proof.partition("Qed.")[2]
    assert "rests on Rayleigh.mean_0" in why_undecided("thm-4.5", lambda: sources)


def test_a_loop_that_differs_from_the_model_is_found(monkeypatch):
    monkeypatch.setattr(offline, "finish", lambda state, n, chance: state.ones)
    assert "differs from the model on the offline law" in why_undecided("thm-4.4")


def test_a_fault_that_only_long_inputs_show_is_found(monkeypatch):
    right = online.probability
    monkeypatch.setattr(online, "probability", lambda k, s, x: right(min(k, 100), s, x))
    assert "of 300 elements" in why_undecided("P1")


def test_a_first_fit_that_differs_from_the_model_is_found(monkeypatch):
    right = bins.first_fit
    monkeypatch.setattr(bins, "first_fit", lambda sizes, unit: right(sizes, unit - Fraction(1, 2)))
    assert "differs from the model on first-fit of" in why_undecided("thm-3.9")


def test_a_better_constant_is_not_proved():
    sources = {name: text.replace("652 / 1000", "660 / 1000") for name, text in shipped().items()}
    assert "did not accept matching_constant in" in why_undecided("thm-3.9", lambda: sources)


def test_the_printed_pair_of_theorem_b_3_is_not_proved():
    ours = '"0.0339"), "delta": Fraction("0.0414"'
    sources = with_python(ours, '"0.0347"), "delta": Fraction("0.0425"')
    assert "did not accept b_matching_constant in" in why_undecided("thm-B.3", sources)
