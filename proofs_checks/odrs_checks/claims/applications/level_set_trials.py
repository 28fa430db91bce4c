"""The applications of Algorithm 5 that users run, against the model: cover, supply and groups."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from itertools import accumulate, combinations, product

from odrs import Chance
from odrs.applications import (
    CoverInstance,
    allocate,
    cost_law,
    cover_probability,
    intersections,
    joint_tail,
    round_cover,
    submodular_value,
)
from odrs.applications.cover.analysis import mean_cost
from odrs.numbers import ONE, ZERO
from odrs_checks.claims.level_sets import model
from odrs_checks.claims.level_sets.trials import long_vectors, vector
from odrs_checks.claims.runs import dice, differs, merged, on_each, strays
from odrs_checks.verdict import Verdict, Witness, all_of


def _hypergraph(vertices: int, stages: int, size: int, demand: int) -> CoverInstance:
    """Edges of 2 to `size` vertices, the largest in the middle, scaled so that one is tight."""
    below, names = dice(vertices), [f"v{i}" for i in range(vertices)]
    edges = [sorted(names, key=lambda _: below(10**6))[:k] for k in (2, 3, 2, size, 2, 3, 2)]
    raw = [{v: below(6) + (t == 0) for v in names} for t in range(stages)]
    least = min(sum(stage[v] for stage in raw for v in edge) for edge in edges)
    x = [{v: Fraction(k * demand, least) for v, k in stage.items()} for stage in raw]
    priced = [{"x": own, "costs": {v: Fraction(below(4), 2) for v in names}} for own in x]
    return CoverInstance(edges, priced, demand)


def _alpha(instance: CoverInstance) -> Fraction:
    return 1 + Fraction(max(map(len, instance.edges)) - 1, instance.demand)


def _buy(instance: CoverInstance, alpha: Fraction, chance: Chance) -> list[dict[str, int]]:
    sums: defaultdict[str, Fraction] = defaultdict(Fraction)
    totals: defaultdict[str, int] = defaultdict(int)
    bought: list[dict[str, int]] = []
    for stage in instance.stages:
        bought.append({})
        for v, x in stage.x.items():
            whole, part = divmod(alpha * x, 1)
            units = whole + chance.coin(model.odds(totals[v], sums[v], part))
            sums[v], totals[v] = sums[v] + alpha * x, totals[v] + units
            bought[-1] |= {v: units} if units else {}
    return bought


def _wrong_purchases(instance: CoverInstance) -> Witness | None:
    usual, other = partial(_buy, instance, _alpha(instance)), partial(_buy, instance, ONE * 7 / 9)
    return strays(partial(round_cover, instance), usual, 1) or strays(
        partial(round_cover, instance, alpha="7/9"), other, 1
    )


def _wrong_analysis(instance: CoverInstance, alpha: Fraction) -> Witness | None:
    costs, units = {ZERO: ONE}, {}
    for v in dict.fromkeys(v for stage in instance.stages for v in stage.x):
        own = [(alpha * s.x[v], s.costs[v]) for s in instance.stages if v in s.x]
        law, sure = model.pivotal_law([z % 1 for z, _ in own]), sum(z // 1 * c for z, c in own)
        paid = merged((sure + sum(own[t][1] for t in taken), p) for taken, p in law.items())
        costs = merged((a + b, p * q) for a, p in costs.items() for b, q in paid.items())
        units[v] = merged((sum(z // 1 for z, _ in own) + len(taken), p) for taken, p in law.items())
    covered = ZERO
    for outcome in product(*(law.items() for law in units.values())):
        got = {v: k for v, (k, _) in zip(units, outcome, strict=True)}
        if all(sum(got.get(v, 0) for v in edge) >= instance.demand for edge in instance.edges):
            covered += math.prod(p for _, p in outcome)
    return differs(
        cost_law=(list(cost_law(instance, alpha=alpha).items()), sorted(costs.items())),
        mean_cost=(mean_cost(instance, alpha), sum(cost * p for cost, p in costs.items())),
        cover_probability=(cover_probability(instance, alpha=alpha), covered),
    )


def cover(thorough: bool) -> Verdict:
    def wrong_analysis(instance: CoverInstance) -> Witness | None:
        alphas = _alpha(instance), ONE, ONE * 4 / 5, ONE / 10
        return next(filter(None, (_wrong_analysis(instance, alpha) for alpha in alphas)), None)

    analysed = {
        "9 vertices": _hypergraph(9, 3, 6, 3),
        "9 stages": _hypergraph(4, 9, 4, 1),
        "36 edges": CoverInstance(
            combinations(range(9), 2), [{"x": {v: Fraction(9 + v, 19) for v in range(9)}}]
        ),
        "a vertex that is never bought": CoverInstance([["a", "b"]], [{"x": {"a": "4/3"}}]),
        "demand 20": _hypergraph(5, 2, 5, 20),
    }
    long = {"300 vertices": _hypergraph(300, 3, 12, 2), "300 stages": _hypergraph(4, 300, 4, 50)}
    return all_of(
        [
            on_each(
                analysed | long, _wrong_purchases, "runs of the cover to 300 stages or vertices"
            ),
            on_each(analysed, wrong_analysis, "its analysis to 9 stages or vertices"),
        ]
    )


def _wrong_allocation(x: list[Fraction]) -> Witness | None:
    supply = [math.ceil(s) for s in accumulate(x)]
    return strays(partial(allocate, x, supply), partial(model.online, x), 1)


def _wrong_tail(x: list[Fraction]) -> Witness | None:
    law, people = model.pivotal_law(x), range(len(x))
    groups = intersections([i % 2 for i in people], [i % 3 > 0 for i in people])
    keys = product((0, 1), (False, True))
    expected = {(a, b): [i for i in people if (i % 2, i % 3 > 0) == (a, b)] for a, b in keys}

    def at_most(limits: Iterable[tuple[object, Fraction]]) -> Fraction:
        own = [(set(members), t) for key, t in limits for k, members in groups.items() if k == key]
        return law.probability(lambda s: all(len(s & members) <= t for members, t in own))

    for thresholds in "3/2 2 3 1", "0 1", "9 0 2", "-1 1":
        limits = dict(zip(groups, map(Fraction, thresholds.split()), strict=False))
        tail, each = (
            joint_tail(x, groups, limits),
            {k: at_most([(k, t)]) for k, t in limits.items()},
        )
        if witness := differs(
            groups=(groups, expected),
            joint=(tail.joint, at_most(limits.items())),
            each=(tail.each, each),
            product=(tail.product, math.prod(each.values())),
        ):
            return {"thresholds": thresholds, **witness}
    return None


def allocation(thorough: bool) -> Verdict:
    vectors = {"14 ninths": vector(14, 9), "11 with 17 digits": vector(11, 10**17 + 3)}
    return all_of(
        [
            on_each(long_vectors(), _wrong_allocation, "runs of the allocator on 1,100 requests"),
            on_each(vectors, _wrong_tail, "joint_tail for 4 groups of 14 people"),
        ]
    )


def diversity(thorough: bool) -> Verdict:
    x = vector(10, 13)

    def violation(f: Callable[[frozenset[int]], Fraction]) -> Witness | None:
        sets = {frozenset[int](): ONE}
        for i, p in enumerate(x):
            sets = merged(m for s, q in sets.items() for m in ((s, q * (1 - p)), (s | {i}, q * p)))
        law = merged((f(frozenset(s)), p) for s, p in model.pivotal_law(x).items())
        value, empty, middle = submodular_value(x, f), f(frozenset()), sorted(law)[len(law) // 2]
        return differs(
            law=(value.law, law),
            expected=(value.expected, sum(v * p for v, p in law.items())),
            tail=(value.at_most(middle), sum(p for v, p in law.items() if v <= middle)),
            independent=(value.independent, sum(f(s) * p for s, p in sets.items())),
            empty=(value.empty, empty),
            largest_gain=(
                value.largest_gain,
                max(f(frozenset([i])) for i in range(len(x))) - empty,
            ),
        )

    functions: dict[str, Callable[[frozenset[int]], Fraction]] = {
        "coverage": lambda s: Fraction(len({j for i in s for j in (i, i + 1, i // 2)}), 3) + 1,
        "budget": lambda s: Fraction(min(sum(1 + i for i in s), 30)),
    }
    return on_each(functions, violation, "submodular_value on 10 elements")
