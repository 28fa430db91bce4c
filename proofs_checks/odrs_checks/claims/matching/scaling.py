"""The scaling and the bins, proved for every ε, δ, degree and edge on the shipped planner.

A degree is k + r, with k an integer and r in [0, 1).
"""

import math
from collections.abc import Callable
from typing import Any

from odrs.matching.schemes import Scheme, SchemeName, scaling_of
from odrs.numbers import ZERO
from odrs_checks import guarantees
from odrs_checks.constants.edges import any_edge, any_scheme, bins_of, place
from odrs_checks.constants.formulas import with_unknowns
from odrs_checks.constants.reals import for_all_reals
from odrs_checks.constants.steps import broken
from odrs_checks.symbolic.cells import assume
from odrs_checks.verdict import Verdict, Witness

_EVERY_DEGREE = "every ε, δ and degree"


def on_every_edge(name: SchemeName, wrong: Callable[[Scheme, Any, Any], Witness | None]) -> Verdict:
    """Prove that `wrong(scheme, s, x)` finds nothing."""

    def violation(eps: Any, delta: Any, k: Any, r: Any, x: Any) -> Witness | None:
        scheme = any_scheme(name, eps, delta)
        witness = wrong(scheme, any_edge(scheme, k, r, x), x)
        return witness and {"scheme": name, **witness}

    return for_all_reals(violation, "every ε, δ, degree and edge", whole="k")


def _planner_uses_the_scaling(name: SchemeName) -> Verdict:
    """Ask this only of a scaling that is proved right: on a wrong one z3 can take very long."""

    def violation(eps: Any, delta: Any, k: Any, r: Any) -> Witness | None:
        scheme = any_scheme(name, eps, delta)
        s = any_edge(scheme, k, r, 1 - r)
        member = bins_of(scheme, {"node": (s, ZERO)})[0].members[0]
        return broken(planner_uses_the_scaling=member.s == scaling_of(scheme).degree(s))

    return for_all_reals(violation, _EVERY_DEGREE, whole="k")


def degrees_shrink(thorough: bool) -> Verdict:
    """Fact 3.5, and that the shipped scaling is the one which Section 3.3 defines."""

    def violation(eps: Any, delta: Any, s: Any) -> Witness | None:
        scaled = scaling_of(any_scheme("matching", eps, delta)).degree
        assume(0 <= s <= 1)
        defined = s * (1 - eps) + max(s - delta / (eps + delta), 0) * (eps + delta)
        return broken(at_most_s=0 <= scaled(s) <= s, as_defined=scaled(s) == defined)

    return for_all_reals(violation, _EVERY_DEGREE) and _planner_uses_the_scaling("matching")


def degrees_keep_their_unit(thorough: bool) -> Verdict:
    """Fact B.1, and that the shipped scaling is the one which Appendix B defines."""

    def violation(eps: Any, delta: Any, k: Any, r: Any) -> Witness | None:
        scaling = scaling_of(any_scheme("b-matching", eps, delta))
        assume(k >= 0 and 0 <= r < 1)
        scaled, common = scaling.degree(k + r), (3 + 2 * delta) * (eps + delta)
        first, second = eps / common, (eps + 3 * delta + 2 * delta * delta) / common
        discounted = max(r - first, 0) - max(r - second, 0)
        return broken(
            same_floor=math.floor(scaled) == math.floor(k + r),
            same_ceiling=math.ceil(scaled) == math.ceil(k + r),
            as_defined=scaled == k + (1 - eps) * discounted + (1 + delta) * (r - discounted),
        )

    scaling_is_right = for_all_reals(violation, _EVERY_DEGREE, whole="k")
    return scaling_is_right and _planner_uses_the_scaling("b-matching")


def bins_are_harmless(name: SchemeName) -> Verdict:
    """What Lemmas 3.6 and B.2 need of an edge: its bin is marked up, or is low, or weighs z*.

    A low bin that is over half full then has x-weight at least z*.
    """

    def wrong(scheme: Scheme, s: Any, x: Any) -> Witness | None:
        eps, delta = scheme.eps, scheme.delta
        z = eps / ((3 + 2 * delta if name == "b-matching" else 2) * (eps + delta))
        member, packing, size = place(scheme, s, x)
        return broken(
            z_as_defined=guarantees.critical_size(scheme) == z,
            discount_at_most_eps=member.x >= (1 - eps) * x,
            high_is_marked_up=packing != "high" or member.x == (1 + delta) * x,
            alone_is_marked_up_or_heavy=packing != "alone" or x >= z or member.x == (1 + delta) * x,
            half_a_low_bin_is_heavy=packing != "low" or 2 * z * size <= x,
        )

    return on_every_edge(name, wrong)


def markup_is_bounded(name: SchemeName) -> Verdict:
    """0 ≤ x̂ ≤ (1 + δ)·x, and x̂ is still a probability."""

    def wrong(scheme: Scheme, s: Any, x: Any) -> Witness | None:
        member, h = bins_of(scheme, {"node": (s, x)})[0].members[0], scaling_of(scheme).degree
        return broken(
            edges_add_up_to_degree=member.s == h(s) and member.s + member.x == h(s + x),
            is_a_probability=0 <= member.x <= 1,
            markup_at_most_delta=member.x <= (1 + scheme.delta) * x,
        )

    return on_every_edge(name, wrong)


def bins_are_few() -> Verdict:
    """Theorem 3.10: sizes sum to at most 1/γ - 1, so two first-fit packings have under 2/γ bins."""

    def violation(gamma: Any, s: Any, x: Any) -> Witness | None:
        assume(0 < gamma < 1)
        scheme = with_unknowns("polytime", gamma=gamma)
        size = place(scheme, any_edge(scheme, 0, s, x), x).size
        return broken(is_packed_and_small=size is not None and gamma * size <= (1 - gamma) * x)

    return for_all_reals(violation, "under 2/γ bins for every γ")


def crossing_edges_have_slack(scheme: Scheme) -> Verdict:
    """More than Lemma B.2 uses: a low bin that is over half full weighs (1 - θ2)/2, and an edge
    that sits alone is marked up over all its length, or over θ1 of it."""
    eps, delta, scaling = scheme.eps, scheme.delta, scaling_of(scheme)

    def violation(k: Any, r: Any, x: Any) -> Witness | None:
        member, packing, size = place(scheme, any_edge(scheme, k, r, x), x)
        least = (1 - eps) * x + (eps + delta) * min(x, scaling.start)
        return broken(
            discount_at_most_eps=member.x >= (1 - eps) * x,
            high_is_marked_up=packing != "high" or member.x == (1 + delta) * x,
            alone_has_slack=packing != "alone" or member.x >= least,
            half_a_low_bin_is_heavy=packing != "low" or (1 - scaling.end) * size <= x,
        )

    return for_all_reals(violation, "every degree and edge", whole="k")
