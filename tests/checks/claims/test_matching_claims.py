"""Each row about the matching schemes catches a fault that is planted in the shipped code."""

from dataclasses import replace
from fractions import Fraction

import pytest

from odrs import ContentionResolution, Scheme, matching_law
from odrs.applications.stochastic import policy
from odrs.matching import analysis, bins, enumeration, planning, rounding, schemes
from odrs.matching import contention as shipped_contention
from odrs.matching import scaling as shipped
from odrs_checks import guarantees
from odrs_checks.claims.applications import stochastic_sizes
from odrs_checks.claims.background import contention
from odrs_checks.claims.matching import bidding, constants, ratios, scaling, split
from odrs_checks.claims.matching import constants_calculus as calculus

TINY = Fraction(1, 10**9)


def wrap(monkeypatch, owner, name, change):
    """Replace `owner.name` by `change(the original, *arguments)`."""
    original = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a, **k: change(original, *a, **k))


def wrap_the_kernel(monkeypatch, change):
    """On integer numerators a change by `TINY` would be rounded away, so run it on fractions."""
    monkeypatch.setattr(shipped.Scaling, "_numerators", None)
    wrap(monkeypatch, shipped, "scaled_degree", change)


def refuted(check):
    return check(False).verdict == "fails"


@pytest.mark.parametrize(
    "theta",
    [
        lambda s: s.eps / (s.eps + s.delta),
        lambda s: s.end * (1 - TINY),
        lambda s: s.end * (1 - s.eps),
        lambda s: Fraction(643, 1123),  # right at the default parameters alone
    ],
)
@pytest.mark.slow
def test_a_wrong_theta_fails_the_proofs(monkeypatch, theta):
    wrap(monkeypatch, shipped, "matching_scaling", lambda f, *a: replace(f(*a), end=theta(f(*a))))
    assert refuted(scaling.degrees_shrink)
    assert refuted(calculus.matching_lemma)


@pytest.mark.parametrize(("start", "end"), [(TINY, 0), (0, -TINY), (TINY, TINY), (-TINY, -TINY)])
@pytest.mark.slow
def test_a_wrong_theta1_or_theta2_fails_the_proofs(monkeypatch, start, end):
    def moved(original, *arguments):
        right = original(*arguments)
        return replace(right, start=right.start + start, end=right.end + end)

    wrap(monkeypatch, shipped, "b_matching_scaling", moved)
    assert refuted(scaling.degrees_keep_their_unit)
    assert refuted(calculus.b_matching_lemma)


@pytest.mark.parametrize(("more_eps", "more_delta"), [(TINY, 0), (0, TINY), (-TINY, 0)])
@pytest.mark.slow
def test_a_wrong_slope_fails_the_proofs(monkeypatch, more_eps, more_delta):
    def steeper(original, s, eps, delta, *rest):
        return original(s, eps + more_eps, delta + more_delta, *rest)

    wrap_the_kernel(monkeypatch, steeper)
    assert refuted(scaling.degrees_shrink)
    assert refuted(scaling.degrees_keep_their_unit)
    assert refuted(calculus.matching_lemma)
    assert not constants.tight_family(False)


@pytest.mark.slow
def test_too_much_markup_fails_the_upper_bounds(monkeypatch):
    wrap_the_kernel(monkeypatch, lambda f, s, e, d, *r: f(s, e, d + TINY, *r))
    assert refuted(bidding.two_sided_error)
    assert refuted(constants.printed_pair_still_rounds_well)


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1 + TINY, 1 - TINY])
def test_a_wrong_threshold_in_the_planner_fails_lemma_3_6(monkeypatch, factor):
    wrap(monkeypatch, planning, "make_bins", lambda f, members, theta: f(members, theta * factor))
    assert refuted(calculus.matching_lemma)


def test_a_wrong_denominator_in_algorithm_6_fails_fact_5_7(monkeypatch):
    monkeypatch.setattr(policy.Scaling, "edge", lambda self, s, x: (1 + self.delta) * x)
    assert refuted(stochastic_sizes.stochastic_sizes)


@pytest.mark.slow
def test_a_wrong_bid_probability_is_caught(monkeypatch):
    wrap(monkeypatch, bins.Member, "bid_probability", lambda f, *a: f(*a) * (1 - TINY))
    assert refuted(bidding.outputs_a_matching)
    assert refuted(bidding.some_node_bids)
    assert refuted(bidding.some_node_bids_with_capacities)


def test_a_node_that_bids_twice_fails_observation_3_2(monkeypatch):
    monkeypatch.setattr(enumeration, "_after", lambda bids, _: bids)
    wrap(
        monkeypatch, ContentionResolution, "resolve", lambda _, rule, bidders, c: tuple(bidders)[:1]
    )
    assert bidding.outputs_a_matching(False).witness["property"] == "offline_once"


@pytest.mark.parametrize(
    "packing",
    [
        lambda f, sizes, unit: [[i] for i in range(len(sizes))],
        lambda f, sizes, unit: f(sizes, unit * (1 - TINY)),
        lambda f, sizes, unit: f(sizes, unit * (1 + TINY)),
    ],
)
@pytest.mark.slow
def test_a_wrong_packing_fails_fact_3_3(monkeypatch, packing):
    wrap(monkeypatch, bins, "first_fit", packing)
    assert refuted(bidding.one_light_bin)


@pytest.mark.slow
def test_the_printed_pair_as_default_fails_its_rows(monkeypatch):
    monkeypatch.setitem(schemes._DEFAULTS, "b-matching", constants.PRINTED.parameters)
    assert refuted(constants.b_matching_constant)
    assert refuted(ratios.main_theorem)
    assert refuted(ratios.b_matching)


def test_a_feasible_but_weak_default_fails_its_rows(monkeypatch):
    weak = {"eps": Fraction("0.048"), "delta": Fraction("0.06")}
    monkeypatch.setitem(schemes._DEFAULTS, "matching", weak)
    assert refuted(constants.matching_constant)
    assert refuted(constants.coloring_constant)


@pytest.mark.slow
def test_a_wrong_bound_is_not_confirmed(monkeypatch):
    def raised(original, scheme):
        return replace(original(scheme), constant=1 + Fraction(1, 10**5))

    wrap(monkeypatch, guarantees, "conditional_bound", raised)
    assert not calculus.g_is_least_at_y_star(False)
    assert not constants.tight_family(False)
    assert refuted(constants.matching_optimum)


def test_a_wrong_condition_is_not_confirmed(monkeypatch):
    monkeypatch.setattr(guarantees, "condition_terms", lambda e, d, z: (-z * (1 + d), 1 - z))
    assert "sympy did not confirm" in calculus.extreme_points().reason
    monkeypatch.setattr(guarantees, "condition_terms", lambda e, d, z: (-z * z, 1 - z))
    assert not calculus.f_stays_nonnegative(False)


def test_a_wrong_guarantee_of_the_warm_up_is_caught(monkeypatch):
    wrap(monkeypatch, guarantees, "guarantee_of", lambda f, s: replace(f(s), constant=1 + TINY))
    assert not constants.one_minus_one_over_e(False)


@pytest.mark.slow
@pytest.mark.parametrize(
    "check",
    [
        ratios.warm_up,
        ratios.matching,
        ratios.b_matching,
        ratios.polytime,
        ratios.main_theorem,
        split.split_keeps_the_expected_copies,
        split.keeping_b_bidders,
    ],
)
def test_lossy_contention_resolution_fails_the_ratios(monkeypatch, check):
    for name in ("best_alpha", "independent_alpha"):
        wrap(monkeypatch, analysis, name, lambda f, *a: f(*a) * Fraction(4, 5))
    assert refuted(check)


def test_a_planner_that_forgets_gamma_fails_theorem_3_10(monkeypatch):
    wrap(
        monkeypatch, planning.Planner, "__init__", lambda f, p, _, *a: f(p, Scheme("matching"), *a)
    )
    assert scaling.bins_are_few().verdict == "fails"


def test_unfair_rules_fail_lemma_2_1(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(ContentionResolution, "resolve", lambda _, bidders, c: tuple(bidders)[:1])
        assert refuted(contention.keeps_its_promise)
    monkeypatch.setattr(shipped_contention, "resolve_independent", lambda p, b, c: tuple(b)[:1])
    assert refuted(contention.keeps_its_promise)


def test_the_split_witnesses():
    witness = split.split_keeps_the_edge_probability(False).witness
    law = matching_law(witness["instance"], Scheme("warmup", split=True))
    assert witness["p"] == law.marginals()[2] == 1 - (1 - Fraction(3, 8)) ** 2
    assert {"nodes": 4, "scheme": "warmup", "p": Fraction(148575, 262144)} in witness["also"]


def test_the_split_row_fails_only_on_a_real_shortfall(monkeypatch):
    monkeypatch.setattr(split, "step", lambda *a: (rounding.step(*a)[0], ("n0",)))
    assert split.split_keeps_the_edge_probability(False).verdict == "undecided"
