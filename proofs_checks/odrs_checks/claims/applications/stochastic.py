"""Stochastic matching: Lemma 5.6 to Theorem 5.14. Each lemma is tried on every subset of nodes."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from fractions import Fraction
from functools import partial
from itertools import chain, combinations, product
from typing import Any

from odrs import Scheme
from odrs.applications import best_online, expected_gain, run_stochastic, solve_relaxation
from odrs.applications.stochastic import policy
from odrs.applications.stochastic.instance import StochasticInstance
from odrs.applications.stochastic.relaxation import Relaxation
from odrs.chance import branches, evolve
from odrs.matching.scaling import Scaling
from odrs.matching.schemes import scaling_of
from odrs.numbers import ONE, ZERO
from odrs_checks.applications import check_stochastic
from odrs_checks.applications.stochastic import GUARANTEE
from odrs_checks.claims.applications.stochastic_cases import (
    Matched,
    Moment,
    instances,
    lopsided_instance,
    moments,
    seeded_instance,
    solutions,
    tight_instance,
)
from odrs_checks.enclosures import exp_bounds
from odrs_checks.guarantees import lemma_bound
from odrs_checks.verdict import Verdict, Witness, all_of, fails, for_all, holds, undecided


def subsets(nodes: Collection[str]) -> Iterator[Matched]:
    return map(frozenset, chain(*(combinations(nodes, k) for k in range(len(nodes) + 1))))


def all_matched(law: Mapping[Matched, Fraction], nodes: Matched) -> Fraction:
    return sum((p for matched, p in law.items() if nodes <= matched), ZERO)


def _witness(point: Relaxation, **values: Any) -> Witness:
    return {"instance": point.instance, "x": list(point.x.items()), **values}


def _on_solutions(violation: Callable[[Relaxation], Witness | None], thorough: bool) -> Verdict:
    points, scope = solutions(thorough)
    return for_all(points, violation, scope)


def lp_bound(thorough: bool) -> Verdict:
    """Lemma 5.6."""

    def violation(instance: StochasticInstance) -> Witness | None:
        lp, best = solve_relaxation(instance).value, best_online(instance)
        return {"instance": instance, "lp": lp, "best_online": best} if best > lp else None

    cases, scope = instances(thorough)
    return for_all([*cases, lopsided_instance(10**15)], violation, f"{scope}, a lopsided one")


def per_arrival_violation(point: Relaxation) -> Witness | None:
    """Lemma 5.8, with the greatest α that its hypothesis allows."""
    ratios = []
    for t, offers, law, _ in moments(point):
        gains = [
            (offer.weights[node], offer.p * p)
            for offer in offers
            for node, p in evolve(law, partial(policy.step, offer)).items()
            if node is not None
        ]
        shares = [(offers[k].weights[i], x) for (time, k, i), x in point.x.items() if time == t]
        for z, _ in shares:
            reached = sum((p for w, p in gains if w >= z), ZERO)
            ratios.append(reached / sum(x for w, x in shares if w >= z))
    alpha, gain = min(ratios, default=ONE), expected_gain(point)
    return _witness(point, alpha=alpha, expected=gain) if gain < alpha * point.value else None


def per_arrival(thorough: bool) -> Verdict:
    return _on_solutions(per_arrival_violation, thorough)


def cylinder_violation(point: Relaxation, largest: int | None = None) -> Witness | None:
    """Lemma 5.10 on the sets of at most `largest` nodes. For one node it is Observation 5.9."""
    for t, _, law, scaled in moments(point):
        for nodes in subsets(scaled):
            if largest is None or len(nodes) <= largest:
                p, bound = all_matched(law, nodes), math.prod(scaled[i] for i in nodes)
                if p > bound:
                    return _witness(point, t=t, set=nodes, all_matched=p, bound=bound)
    return None


def free_probability(thorough: bool) -> Verdict:
    return _on_solutions(partial(cylinder_violation, largest=1), thorough)


def cylinder(thorough: bool) -> Verdict:
    return _on_solutions(cylinder_violation, thorough)


def coin_sides(
    law: Mapping[Matched, Fraction], q: Mapping[str, Fraction]
) -> tuple[Fraction, Fraction]:
    """The two sides of Lemma 5.11, where S is the keys of `q`."""
    nodes, left, right = frozenset(q), ZERO, ZERO
    for part in subsets(nodes):
        heads = math.prod(q[i] for i in nodes - part)
        left += heads * sum(p for matched, p in law.items() if matched & nodes == part)
        right += heads * all_matched(law, part) * math.prod(1 - q[i] for i in part)
    return left, right


def coin_identity(thorough: bool) -> Verdict:
    """Both sides are linear in the law and in each q, so their corners decide every input."""
    largest = 5 if thorough else 4
    scope = f"every law and every q, for sets of up to {largest} nodes"
    for n in range(1, largest + 1):
        nodes = [f"n{i}" for i in range(n)]
        for matched, corner in product(subsets(nodes), product((ZERO, ONE), repeat=n)):
            q = dict(zip(nodes, corner, strict=True))
            left, right = coin_sides({matched: ONE}, q)
            if left != right:
                return fails({"matched": matched, "q": q, "left": left, "right": right}, scope)
    trusts = ["both sides are linear in the law and in each q, as `coin_sides` is read to be"]
    return holds("symbolic", scope, "both sides are multilinear, and agree at every corner", trusts)


def _hits(point: Relaxation, scaling: Scaling) -> Iterator[tuple[Moment, int, Matched, Fraction]]:
    """For each time, type and set S of the type's nodes: Pr[S has a bidder | that type came]."""
    for moment in moments(point, scaling):
        for k, offer in enumerate(moment.offers):
            bids = evolve(moment.law, partial(policy.bidders, offer))
            for nodes in filter(None, subsets(offer.weights)):
                yield moment, k, nodes, sum((p for got, p in bids.items() if got & nodes), ZERO)


def bins_violation(point: Relaxation) -> Witness | None:
    """Lemma 5.12. x̂/p is worked out here from the LP's point, not read from the plan."""
    for (t, offers, _, _), k, nodes, p in _hits(point, policy.SCALING):
        rate = {i: _scaled_share(point, t, k, i) / offers[k].p for i in nodes}
        bound = 1 - math.prod(1 - sum(rate.get(i, ZERO) for i in b) for b in offers[k].bins)
        if p < bound:
            return _witness(point, t=t, type=k, set=nodes, p=p, bound=bound)
    return None


def _scaled_share(point: Relaxation, t: int, k: int, node: str) -> Fraction:
    own = [(time, x) for (time, _, i), x in point.x.items() if i == node]
    s, edge = sum((x for u, x in own if u < t), ZERO), sum((x for u, x in own if u == t), ZERO)
    return point.x[t, k, node] * policy.SCALING.edge(s, edge) / edge


def bins_bound(thorough: bool) -> Verdict:
    return _on_solutions(bins_violation, thorough)


def bins_bound_as_printed(thorough: bool) -> Verdict:
    """The proof of Lemma 5.12 bounds Pr[all of A are matched] by the product of the marginals."""

    def violation(point: Relaxation) -> Witness | None:
        for t, _, law, scaled in moments(point):
            for nodes in subsets(scaled):
                p = all_matched(law, nodes)
                if p > (bound := math.prod(all_matched(law, frozenset([i])) for i in nodes)):
                    return _witness(point, t=t, set=nodes, all_matched=p, product=bound)
        return None

    arrivals = [{"p": "1/2", "weights": {"a": 3}}, {"p": "1/2", "weights": {"a": 6, "b": 1}}]
    point = solve_relaxation(StochasticInstance(arrivals))
    return for_all([point], violation, "two nodes and two arrivals, at the LP's only optimum")


def _bid_ratio(scheme: Scheme, points: list[Relaxation], scope: str) -> Verdict:
    guarantee = lemma_bound(scheme)
    if isinstance(guarantee, str):
        return undecided(guarantee, scope)
    ratios = (
        (p * moment.offers[k].p / sum(point.x[moment.t, k, i] for i in nodes), point, nodes)
        for point in points
        for moment, k, nodes, p in _hits(point, scaling_of(scheme))
    )
    if (worst := min(ratios, key=lambda found: found[0], default=None)) is None:
        return undecided("no case was run", scope)
    ratio, point, nodes = worst
    if (met := guarantee.is_met_by(ratio)) is None:
        return undecided("a ratio is too close to the bound to tell", scope)
    if met:
        return holds("exact", scope)
    return fails(_witness(point, set=nodes, ratio=ratio, **scheme.parameters), scope)


def bid_ratio(thorough: bool) -> Verdict:
    """Lemma 5.13."""
    points, scope = solutions(thorough)
    schemes = [Scheme("matching"), Scheme("matching", eps="1/20", delta="1/50")]
    return all_of(_bid_ratio(scheme, points, f"two (ε, δ): {scope}") for scheme in schemes)


def approximation(thorough: bool) -> Verdict:
    """Theorem 5.14."""

    def violation(instance: StochasticInstance) -> Witness | None:
        witness = check_stochastic(instance).verdict.witness
        return witness and {"instance": instance, **witness}

    def wrong_run(instance: StochasticInstance) -> Witness | None:
        point, gain = solve_relaxation(instance), ZERO
        for run, p in branches(lambda chance: run_stochastic(point, chance=chance)):
            nodes = [decision.matched for decision in run if decision.matched]
            if len(set(nodes)) < len(nodes):
                return _witness(point, matched=[decision.matched for decision in run])
            gain += p * sum(decision.gain for decision in run)
        return _witness(point, expected=gain) if gain < GUARANTEE * point.value else None

    cases, scope = instances(thorough)
    small = [tight_instance(2), tight_instance(3), *(seeded_instance(k, 2, 3) for k in range(4))]
    runs = for_all(small, wrong_run, "every run of the matcher on small ones")
    return all_of([for_all(cases, violation, scope), runs])


def approximation_as_printed(thorough: bool) -> Verdict:
    """The proof of Theorem 5.14 takes f(z) ≥ 0 for every z ≥ 0."""
    scheme, scope = Scheme("matching"), "z in steps of 1/10, by interval arithmetic"
    for z in (Fraction(k, 10) for k in range(11)):
        high = exp_bounds(-z * (1 + scheme.delta))[1] - 1 + z * (1 - scheme.eps)
        if high < 0:
            rounded_up = Fraction(math.ceil(high * 10**9), 10**9)
            return fails({"z": z, "f_at_most": rounded_up, **scheme.parameters}, scope)
    return undecided("no negative value was found", scope)
