"""The scaling and the bins, proved for every ε, δ, degree and edge on the shipped planner.

A degree is k + r, with k an integer and r in [0, 1).
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import chain
from types import SimpleNamespace
from typing import Any

from odrs.applications.stochastic import policy
from odrs.applications.stochastic.instance import ArrivalType
from odrs.matching.schemes import Scheme, SchemeName, scaling_of
from odrs.numbers import ONE, ZERO
from odrs_checks import guarantees
from odrs_checks.claims.applications.stochastic_cases import feasible_point, seeded_instance
from odrs_checks.constants.edges import any_edge, any_scheme, bins_of, place
from odrs_checks.constants.formulas import with_unknowns
from odrs_checks.constants.reals import for_all_reals
from odrs_checks.constants.steps import broken, guarded, premise, together
from odrs_checks.symbolic.cells import assume
from odrs_checks.symbolic.proving import exactly
from odrs_checks.verdict import Verdict, Witness, for_all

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


def _one_node_plan(scaling: Any, *arrivals: list[tuple[Any, Any]]) -> policy.Plan:
    """Algorithm 6's plan for one node. An arrival lists each type's probability and edge."""
    types = [[ArrivalType(p, {"node": ONE}) for p, _ in arrival] for arrival in arrivals]
    x = {(t, k, "node"): x for t, row in enumerate(arrivals) for k, (_, x) in enumerate(row)}
    point: Any = SimpleNamespace(instance=SimpleNamespace(nodes=["node"], arrivals=types), x=x)
    return policy.plan(point, scaling)


def _sizes_are_probabilities(plan: policy.Plan) -> Witness | None:
    sizes = (size for offer in chain(*plan) for sizes in offer.bins for size in sizes.values())
    return broken(is_a_probability=all(0 <= size <= 1 for size in sizes))


def stochastic_degrees_add_up() -> Verdict:
    """From any degree `s`, an arrival with the edges `x` and `y` leaves the degree s + x + y.

    The degree is read off where the planner hands it to the scaling, at one more arrival.
    """

    def violation(eps: Any, delta: Any, s: Any, p: Any, x: Any, q: Any, y: Any) -> Witness | None:
        scaling, degrees = scaling_of(any_scheme("matching", eps, delta)), []
        assume(0 <= s < 1 and p > 0 and q >= 0 and p + q <= 1)
        assume(0 < x <= p * (1 - s) and 0 <= y <= q * (1 - s) and s + x + y < 1)

        def edge(degree: Any, value: Any) -> Any:
            degrees.append(degree)
            return scaling.edge(degree, value)

        watched = SimpleNamespace(edge=edge, degree=scaling.degree, end=scaling.end)
        _one_node_plan(watched, [(ONE, s)], [(p, x), (q, y)], [(ONE, 1 - s - x - y)])
        return broken(degrees_add_up=degrees[-2:] == [s, s + x + y])

    return for_all_reals(violation, "every degree and arrival")


def stochastic_sizes(thorough: bool) -> Verdict:
    """Fact 5.7 on Algorithm 6's planner, for the edges that straddle θ too.

    An arrival of probability `q` gives the node degree `s`. The next has a type of probability `p`
    with the edge `x`, and its other types have `rest` between them.
    """

    def violation(
        eps: Any, delta: Any, q: Any, s: Any, p: Any, x: Any, rest: Any
    ) -> Witness | None:
        scaling = scaling_of(any_scheme("matching", eps, delta))
        assume(0 <= s < 1 and 0 < q <= 1 and s <= q and 0 < p <= 1 and 0 < x <= p * (1 - s))
        assume(0 <= rest <= (1 - p) * (1 - s))
        return _sizes_are_probabilities(_one_node_plan(scaling, [(q, s)], [(p, x), (1 - p, rest)]))

    def too_large(seed: int) -> Witness | None:
        point = feasible_point(seeded_instance(seed, 4, 8), lambda: ONE)
        witness = _sizes_are_probabilities(policy.plan(point))
        return witness and {"seed": seed, **witness}

    scope = "every ε, δ, degree, arrival probability and edge x > 0"
    proof = together(
        [
            for_all_reals(violation, scope),
            premise(stochastic_degrees_add_up(), "the planner loses track of a degree"),
        ],
        scope,
        trusts=["induction on the arrivals", "the planner treats each node and each type alike"],
    )
    seeds = range(200 if thorough else 12)
    return guarded(proof, for_all(seeds, partial(exactly, too_large), "seeded 4×8 instances"))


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
