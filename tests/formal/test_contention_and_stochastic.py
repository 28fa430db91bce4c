"""Lemma 2.1 and Theorem 5.14 lose their rows when the code or a constant is wrong."""

import inspect
import textwrap

import pytest

from odrs.applications.stochastic import policy
from odrs.matching.contention import ContentionResolution
from odrs_checks import formal
from odrs_checks.formal import ties_stochastic
from odrs_checks.formal.bindings import installed_source
from odrs_checks.formal.sources import shipped
from odrs_checks.formal.translate import kernels


def why_undecided(row, sources=shipped):
    (verdict,) = formal.check([f"{row}/formal"], sources=sources).values()
    assert verdict.verdict == "undecided"
    return verdict.reason


def edit(monkeypatch, function, old, new):
    """Change a function's body in place, for all who have imported it."""
    source = textwrap.dedent(inspect.getsource(function))
    assert old in source
    module = compile(source.replace(old, new), "<edited>", "exec")
    (body,) = filter(inspect.iscode, module.co_consts)
    monkeypatch.setattr(function, "__code__", body)


def test_the_boundary_instance_sits_on_both_boundaries():
    (offer,) = policy.plan(ties_stochastic._boundary_point())[-1]
    assert [sorted(sizes) for sizes in offer.bins] == [["a", "c"], ["b"]]
    assert sum(offer.bins[0].values()) == 1


@pytest.mark.usefixtures("with_coq")
@pytest.mark.parametrize(
    ("function", "old", "new"),
    [
        (policy.plan, "scaling.end", "scaling.end * (10**9 - 1) / 10**9"),
        (policy.plan, "sorted(size,", "sorted(reversed(size),"),
        (policy.plan, "1 - scaling.degree(s[i])", "1 - s[i] / 2"),
        (policy.bidders, "candidates - matched", "candidates"),
    ],
    ids=["a node at θ is high", "ties to the last node", "a wrong size", "a node matched twice"],
)
def test_an_algorithm_6_that_differs_from_the_model_is_found(monkeypatch, function, old, new):
    edit(monkeypatch, function, old, new)
    assert "differs from the model" in why_undecided("thm-5.14")


@pytest.mark.usefixtures("with_coq")
def test_a_rule_that_keeps_the_first_bidder_is_found(monkeypatch):
    monkeypatch.setattr(ContentionResolution, "resolve", lambda _, bidders, __: (*bidders[:1],))
    assert "differs from the model on the rule of" in why_undecided("lem-2.1")


@pytest.mark.usefixtures("with_coq")
@pytest.mark.parametrize(
    ("old", "new", "lemma"),
    [
        ('"0.0643"', '"0.0644"', "matching_constant"),
        ("(unit + delta) * part", "(unit + eps) * part", "degree_formula"),
    ],
    ids=["a markup just too large", "a wrong slope"],
)
def test_a_wrong_scaling_breaks_a_lemma(old, new, lemma):
    edited = kernels(lambda module: installed_source(module).replace(old, new))
    assert edited != kernels()
    reason = why_undecided("thm-5.14", lambda: {**shipped(), "Kernels": edited})
    assert f"did not accept {lemma} in" in reason
