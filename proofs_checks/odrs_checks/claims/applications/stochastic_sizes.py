"""Fact 5.7, proved for every ε, δ, degree and edge on Algorithm 6's shipped planner."""

from functools import partial
from itertools import chain
from types import SimpleNamespace
from typing import Any

from odrs.applications.stochastic import policy
from odrs.applications.stochastic.instance import ArrivalType
from odrs.matching.schemes import scaling_of
from odrs.numbers import ONE
from odrs_checks.applications.points import feasible_point
from odrs_checks.claims.applications.stochastic_cases import seeded_instance
from odrs_checks.constants.edges import any_scheme
from odrs_checks.constants.reals import for_all_reals
from odrs_checks.constants.steps import broken, guarded, premise, together
from odrs_checks.symbolic.cells import assume
from odrs_checks.symbolic.proving import exactly
from odrs_checks.verdict import Verdict, Witness, for_all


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
