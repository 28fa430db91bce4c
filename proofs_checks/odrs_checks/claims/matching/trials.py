"""The matching code that users run, against the model: its bins, its analysis and its rounder."""

from functools import partial
from typing import Any

from odrs import (
    Arrival,
    MatchingInstance,
    MatchingRounder,
    Sampler,
    Scheme,
    edge_probabilities,
    matching_law,
    round_matching,
)
from odrs.applications import predicted_weight
from odrs.matching.planning import plan_instance
from odrs.numbers import ONE, ZERO
from odrs_checks.claims.matching import model, streams
from odrs_checks.claims.matching.guards import rounder_law, small_instances
from odrs_checks.claims.runs import differs, merged, on_each, strays
from odrs_checks.thresholds import as_if_large
from odrs_checks.verdict import Verdict, Witness, all_of


def _fed(instance: MatchingInstance, scheme: Scheme | None, **coins: Any) -> list[tuple[str, ...]]:
    rounder = MatchingRounder(scheme, instance.capacities, **coins)
    return [rounder.feed(arrival) for arrival in instance.arrivals]


def _wrong_stream(scheme: Scheme, thorough: bool, instance: MatchingInstance) -> Witness | None:
    plan = model.contests(instance, scheme)
    for t, own in enumerate(plan):
        if fault := next((contest.fault for contest in own if contest.fault), None):
            return {"arrival": t, **fault}
    table = model.edge_table(plan)
    with as_if_large():
        large = edge_probabilities(instance, scheme), round_matching(instance, scheme, seed=99)
    return differs(
        edge_probabilities=(edge_probabilities(instance, scheme), table),
        edge_probabilities_as_if_large=(large[0], table),
        round_matching=(large[1], model.run(plan, Sampler(99))),
    ) or strays(partial(_fed, instance, scheme), partial(model.run, plan), 12 if thorough else 2)


def _wrong_bins(scheme: Scheme, instance: MatchingInstance) -> Witness | None:
    (ours,) = model.offers(instance, scheme)[-1]
    (theirs,) = plan_instance(instance, scheme, 2**200)[-1]
    return differs(
        bins=([[member.node for member in b.members] for b in theirs.bins], ours.bins),
        edges=({m.node: (m.s, m.x) for b in theirs.bins for m in b.members}, ours.edges),
    )


def _wrong_law(scheme: Scheme, instance: MatchingInstance) -> Witness | None:
    """All runs of the rounder from the first arrival on, with nothing merged and nothing set."""
    runs, edges = rounder_law(instance, scheme), instance.edges
    sets = merged(
        (tuple(k for k, (t, node) in enumerate(edges) if node in decisions[t]), p)
        for decisions, p in runs.items()
    )
    copies = merged(
        ((t, i), p) for run, p in runs.items() for t, own in enumerate(run) for i in own
    )
    table = edge_probabilities(instance, scheme)
    weights = [
        {node: 1 + k + t for k, node in enumerate(a.x)} for t, a in enumerate(instance.arrivals)
    ]
    weighted = MatchingInstance(
        (
            Arrival(a.x, capacity=a.capacity, weights=w)
            for a, w in zip(instance.arrivals, weights, strict=True)
        ),
        instance.capacities,
    )
    worth = (
        sum(weights[t][i] * instance.arrivals[t].x[i] for t, i in edges),
        sum(weights[t][i] * p for (t, i), p in copies.items()),
    )
    return differs(
        rounded=(copies, {(t, i): p for t, row in enumerate(table) for i, p in row.items()}),
        matching_law=(dict(matching_law(instance, scheme).items()), sets),
        predicted_weight=(tuple(predicted_weight(weighted, scheme)), worth),
    )


def _trial(scheme: Scheme, cases: streams.Instances, thorough: bool, scope: str) -> Verdict:
    small = {f"small {k}": case for k, case in enumerate(small_instances(scheme))}
    parts = [
        on_each(small, partial(_wrong_law, scheme), "every run of small instances"),
        on_each(cases, partial(_wrong_stream, scheme, thorough), scope),
    ]
    if scheme.name not in model.INDEPENDENT and not scheme.split:
        wide = streams.too_wide_to_analyse()
        parts.append(on_each(wide, partial(_wrong_bins, scheme), "the bins of up to 150 nodes"))
    return all_of(parts)


def _wrong_independent_alpha(instance: MatchingInstance) -> Witness | None:
    last = instance.arrivals[-1]
    alpha = model.independent_alpha(list(last.x.values()), last.capacity)
    found = edge_probabilities(instance, "warmup")[-1]
    return differs(edge_probabilities=(found, {node: alpha * x for node, x in last.x.items()}))


def _is_the_default(scheme: Scheme, instance: MatchingInstance) -> Verdict:
    def violation(plan: list[list[model.Contest]]) -> Witness | None:
        return (
            differs(edge_probabilities=(edge_probabilities(instance), model.edge_table(plan)))
            or strays(partial(round_matching, instance), partial(model.run, plan), 1)
            or strays(partial(_fed, instance, None), partial(model.run, plan), 1)
        )

    cases = {"no scheme named": model.contests(instance, scheme)}
    return on_each(cases, violation, "the default scheme")


def matching(thorough: bool) -> Verdict:
    scheme, other = Scheme("matching"), Scheme("matching", eps="1/5", delta="1/8")
    scope = "Algorithm 2's analysis and rounder on up to 300 arrivals, 70 nodes and 9 bins"
    elsewhere = partial(_wrong_stream, other, thorough)
    return all_of(
        [
            _trial(scheme, streams.simple(scheme, True), thorough, scope),
            on_each(streams.simple(other, False), elsewhere, "another ε and δ"),
            _is_the_default(scheme, streams.long_stream(3, 6)),
        ]
    )


def core(thorough: bool) -> Verdict:
    scheme = Scheme("core", theta="2/5")
    return _trial(scheme, streams.simple(scheme, thorough), thorough, "Algorithm 1 on 40 arrivals")


def polytime(thorough: bool) -> Verdict:
    scheme = Scheme("polytime", gamma="1/50")
    return _trial(scheme, streams.simple(scheme, thorough), thorough, "γ = 1/50 on 40 arrivals")


def b_matching(thorough: bool) -> Verdict:
    scheme = Scheme("b-matching")
    cases = streams.simple(scheme, thorough) | streams.with_capacities()
    scope = "the b-matching analysis and rounder on up to 300 arrivals and capacities 40 and 5"
    default = _is_the_default(scheme, streams.long_stream(3, 6, 2))
    return all_of([_trial(scheme, cases, thorough, scope), default])


def warm_up(thorough: bool) -> Verdict:
    scheme, half = Scheme("warmup"), [ZERO, ONE / 2]
    cases = streams.simple(scheme, thorough) | streams.with_capacities()
    cases |= {"70 nodes": streams.wide(70, half), "9 nodes, 4 kept": streams.wide(9, half, 4)}
    wide = {f"{b} of 70 kept": streams.wide(70, half, b) for b in (3, 20)}
    return all_of(
        [
            _trial(scheme, cases, thorough, "the warm-up on up to 300 arrivals and 70 neighbours"),
            on_each(wide, _wrong_independent_alpha, "its α with up to 20 kept"),
        ]
    )


def uniform(thorough: bool) -> Verdict:
    scheme = Scheme("uniform")
    cases = streams.with_capacities()
    cases |= {f"{b} of 40 kept": streams.wide(40, [ZERO], b) for b in (1, 2, 20)}
    return _trial(scheme, cases, thorough, "the uniform rule on up to 40 neighbours")


def split(thorough: bool) -> Verdict:
    schemes = (Scheme(name, split=True) for name in ("warmup", "uniform", "b-matching"))
    scope = "the split into up to 9 copies"
    return all_of(_trial(scheme, streams.to_split(), thorough, scope) for scheme in schemes)
