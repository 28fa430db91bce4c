"""The stochastic code that users run, against Algorithm 6 and its values written out plainly."""

from collections.abc import Set
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

from odrs import Chance, Scheme
from odrs.applications import (
    StochasticInstance,
    StochasticMatcher,
    best_online,
    expected_gain,
    run_stochastic,
    solve_relaxation,
)
from odrs.applications.stochastic.relaxation import Relaxation
from odrs.numbers import ONE, ZERO
from odrs_checks import certificates
from odrs_checks.applications.points import feasible_point
from odrs_checks.claims.applications.stochastic_cases import (
    lopsided_instance,
    seeded_instance,
    tight_instance,
)
from odrs_checks.claims.matching.model import discounted_range, packed, scaled
from odrs_checks.claims.runs import dice, differs, merged, on_each, strays
from odrs_checks.thresholds import as_if_large
from odrs_checks.verdict import Verdict, Witness, all_of


class _Type(NamedTuple):
    """A type of an arrival: its probability, its weights, and its bins of sizes."""

    p: Fraction
    weights: dict[str, Fraction]
    bins: list[dict[str, Fraction]]

    def take(self, matched: Set[str], chance: Chance) -> str | None:
        drawn = set()
        for sizes in self.bins:
            k = chance.pick([*sizes.values(), 1 - sum(sizes.values(), ZERO)])
            drawn |= set(list(sizes)[k : k + 1]) - matched
        return max(
            (i for i in self.weights if i in drawn), key=self.weights.__getitem__, default=None
        )

    def winners(self, matched: Set[str]) -> dict[str, Fraction]:
        """A free node wins if it is drawn, and no other bin draws a better free node."""
        order = sorted(self.weights, key=lambda i: -self.weights[i])
        law, better = {}, set[str]()
        for node in (i for i in order if i not in matched and any(i in b for b in self.bins)):
            law[node] = self.p
            for sizes in self.bins:
                law[node] *= sizes.get(node) or 1 - sum(sizes.get(i, ZERO) for i in better)
            better.add(node)
        return law


def _plan(point: Relaxation) -> list[list[_Type]]:
    scheme, plan = Scheme("matching"), list[list[_Type]]()
    h, (_, theta) = partial(scaled, scheme), discounted_range(scheme)
    s = dict.fromkeys(point.instance.nodes, ZERO)
    for t, types in enumerate(point.instance.arrivals):
        edges = merged((i, x) for (time, _, i), x in point.x.items() if time == t)
        rate = {i: (h(s[i] + x) - h(s[i])) / x / (1 - h(s[i])) for i, x in edges.items()}
        plan.append([])
        for k, (p, weights) in enumerate(types):
            size = {i: x * rate[i] / p for i in weights if (x := point.x.get((t, k, i)))}
            groups = packed({i: z for i, z in size.items() if s[i] <= theta})
            groups += [[i] for i in size if s[i] > theta]
            plan[t].append(_Type(p, dict(weights), [{i: size[i] for i in g} for g in groups]))
        s |= {i: s[i] + x for i, x in edges.items()}
    return plan


def _run(plan: list[list[_Type]], given: list[int | None] | None, chance: Chance) -> list[Any]:
    matched, decisions = set[str](), list[Any]()
    for t, types in enumerate(plan):
        p = [kind.p for kind in types]
        k = given[t] if given else chance.pick([*p, 1 - sum(p, ZERO)])
        if k is None or k == len(types):
            decisions.append((t, None, None, 0))
        elif (node := types[k].take(matched, chance)) is None:
            decisions.append((t, k, None, 0))
        else:
            matched.add(node)
            decisions.append((t, k, node, types[k].weights[node]))
    return decisions


def _wrong_run(point: Relaxation) -> Witness | None:
    plan = _plan(point)
    given = [
        None if t % 5 == 4 and sum(kind.p for kind in types) < 1 else t % len(types)
        for t, types in enumerate(plan)
    ]
    told = [k is not None if len(own) == 1 else k for k, own in zip(given, plan, strict=True)]

    def fed(**coins: Any) -> list[Any]:
        return list(map(StochasticMatcher(point, **coins).feed, told))

    return (
        strays(partial(run_stochastic, point), partial(_run, plan, None), 3)
        or strays(partial(run_stochastic, point, told), partial(_run, plan, given), 1)
        or strays(fed, partial(_run, plan, given), 1)
    )


def _wrong_values(point: Relaxation) -> Witness | None:
    """Both values by recursion on the matched nodes that a later arrival may want."""
    arrivals, plan = point.instance.arrivals, _plan(point)
    later = [
        {i for own in arrivals[t:] for k in own for i in k.edges} for t in range(len(plan) + 1)
    ]

    @cache
    def value(best: bool, t: int, matched: frozenset[str]) -> Fraction:
        if t == len(plan):
            return ZERO

        def then(*taken: str) -> Fraction:
            return value(best, t + 1, matched.union(taken) & later[t + 1])

        total = wait = then()
        for kind in plan[t]:
            if best:
                takes = (w + then(i) for i, w in kind.weights.items() if i not in matched)
                total += kind.p * max([ZERO, *(take - wait for take in takes)])
            else:
                wins = kind.winners(matched).items()
                total += sum(p * (kind.weights[i] + then(i) - wait) for i, p in wins)
        return total

    return differs(
        expected_gain=(expected_gain(point), value(False, 0, frozenset())),
        best_online=(best_online(point.instance), value(True, 0, frozenset())),
    )


def _sparse(nodes: int, arrivals: int, degree: int, types: int) -> StochasticInstance:
    """Each arrival wants a window of the nodes, and the window moves along."""
    below = dice(nodes)

    def kind(t: int) -> dict[str, Any]:
        first = t * (nodes - degree + 1) // arrivals
        weights = {f"n{first + i}": Fraction(1 + below(5), 3) for i in range(degree)}
        return {"p": Fraction(1 + below(4), 4 * types), "weights": weights}

    return StochasticInstance({"types": [kind(t) for _ in range(types)]} for t in range(arrivals))


def _near_ties(seed: int) -> StochasticInstance:
    """Probabilities that floats cannot tell apart, so that the first basis may be infeasible."""
    below = dice(seed)
    return StochasticInstance(
        {
            "p": Fraction(1 + below(2), 2) - Fraction(below(4), 10**30),
            "weights": {f"n{i}": below(4) for i in range(3)},
        }
        for _ in range(6)
    )


def _off_optimum(instance: StochasticInstance, steps: int) -> Relaxation:
    below = dice(steps)
    return feasible_point(instance, lambda: Fraction(1 + below(3), steps))


def matcher(thorough: bool) -> Verdict:
    theta = discounted_range(Scheme("matching"))[1]
    edge = [{"p": theta, "weights": {"a": 1}}, {"p": 1, "weights": {"a": 2, "b": 2}}]
    at_theta = {(0, 0, "a"): theta, (1, 0, "a"): ONE / 10, (1, 0, "b"): ONE / 10}
    analysed = {
        "70 nodes": solve_relaxation(_sparse(70, 80, 2, 1)),
        "8 nodes at once": solve_relaxation(tight_instance(8)),
        "7 nodes, shared bins": _off_optimum(seeded_instance(2, 7, 6), 4),
        "5 types": _off_optimum(_sparse(5, 5, 3, 5), 4),
        "40 arrivals": _off_optimum(_sparse(3, 40, 2, 1), 16),
        "a degree at θ": Relaxation(StochasticInstance(edge), ZERO, at_theta, {}, {}),
    }
    wide = {
        "40 neighbours": _off_optimum(_sparse(40, 12, 40, 2), 32),
        "40 bins": solve_relaxation(tight_instance(40)),
        "300 nodes": solve_relaxation(_sparse(300, 300, 2, 1)),
    }
    return all_of(
        [
            on_each(analysed | wide, _wrong_run, "runs of the matcher on up to 300 nodes"),
            on_each(analysed, _wrong_values, "its expected gain and the best one on up to 70"),
        ]
    )


def relaxation(thorough: bool) -> Verdict:
    """The re-checker builds the paper's LP for itself, and accepts only its optimum."""

    def violation(instance: StochasticInstance) -> Witness | None:
        try:
            certificates.check(solve_relaxation(instance).certificate())
            with as_if_large():
                certificates.check(solve_relaxation(instance).certificate())
        except certificates.NotProvedError as error:
            return {"rejected": str(error)}
        return None

    cases = {"70 nodes": _sparse(70, 80, 3, 1), "15×25": seeded_instance(1, 15, 25)}
    cases |= {"5 types": _sparse(5, 8, 3, 5), "100 arrivals": _sparse(4, 100, 3, 1)}
    cases |= {f"weights to 10^{k}": lopsided_instance(10**k) for k in (15, 40)}
    cases |= {f"near ties {seed}": _near_ties(seed) for seed in range(6)}
    return on_each(cases, violation, "the LP's certificate on up to 70 nodes")
