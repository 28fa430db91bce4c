"""Fixed precision: what `digits` gives is within its stated error of the exact answer."""

from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from fractions import Fraction
from functools import partial
from itertools import chain, product
from typing import get_args

from odrs import (
    Arrival,
    MatchingInstance,
    Scheme,
    edge_probabilities,
    level_set_pairs,
    round_matching,
)
from odrs.chance import branches
from odrs.levelset.algorithms import Algorithm
from odrs.matching.schemes import SchemeName
from odrs.numbers import ZERO
from odrs_checks.claims.level_sets.trials import vector
from odrs_checks.claims.matching import streams
from odrs_checks.claims.matching.guards import small_instances
from odrs_checks.claims.runs import merged, on_each
from odrs_checks.thresholds import as_if_large
from odrs_checks.verdict import Verdict, Witness, all_of, for_all

_Case = tuple[Scheme, MatchingInstance]
_DIGITS = 3, 60


def _infeasible(instance: MatchingInstance, matched: Sequence[tuple[str, ...]]) -> Witness | None:
    fits = all(
        len(set(nodes)) == len(nodes) <= arrival.capacity and all(map(arrival.x.get, nodes))
        for arrival, nodes in zip(instance.arrivals, matched, strict=True)
    ) and all(k <= instance.capacities.get(i, 1) for i, k in Counter(chain(*matched)).items())
    return None if fits else {"matched": matched}


def _wrong_analysis(case: _Case) -> Witness | None:
    scheme, instance = case
    exact = edge_probabilities(instance, scheme)
    for digits in _DIGITS:
        with as_if_large() if digits == _DIGITS[0] else nullcontext():
            table = edge_probabilities(instance, scheme, digits=digits)
        for t, node in instance.edges:
            if abs(table[t][node] - exact[t][node]) * 2 * 10**digits > instance.arrivals[t].x[node]:
                return {"digits": digits, "online": t, "offline": node, "p": table[t][node]}
    if scheme.split:
        return None
    return _infeasible(instance, round_matching(instance, scheme, seed=0, digits=_DIGITS[0]))


def _wrong_rounding(digits: int, case: _Case) -> Witness | None:
    scheme, instance = case
    runs = list(branches(lambda c: round_matching(instance, scheme, chance=c, digits=digits)))
    found = merged(((t, i), p) for run, p in runs for t, own in enumerate(run) for i in own)
    exact = edge_probabilities(instance, scheme)
    for t, node in instance.edges:
        if abs((p := found.get((t, node), ZERO)) - exact[t][node]) * 10**digits > 1:
            return {"instance": instance, "digits": digits, "online": t, "offline": node, "p": p}
    return next(filter(None, (_infeasible(instance, run) for run, _ in runs)), None)


def _wrong_pairs(case: tuple[list[Fraction], Algorithm]) -> Witness | None:
    x, algorithm = case
    exact = list(chain(*level_set_pairs(x, algorithm)))
    for digits in _DIGITS:
        entries = zip(chain(*level_set_pairs(x, algorithm, digits=digits)), exact, strict=True)
        if (error := max(abs(a - b) for a, b in entries)) * 10**digits > 1:
            return {"x": x, "by": algorithm, "digits": digits, "error": error}
    return None


def within_the_stated_error(thorough: bool) -> Verdict:
    simple, wider = Scheme("matching"), Scheme("b-matching")
    groups = [
        (simple, streams.simple(simple, True)),
        (wider, streams.with_capacities()),
        (Scheme("b-matching", split=True), streams.to_split()),
        (Scheme("uniform"), {"40 nodes": streams.wide(40, [ZERO], 5), **streams.to_split()}),
        (Scheme("warmup"), {"7 nodes": streams.wide(7, [ZERO], 3)}),
    ]
    cases = {f"{s.name}, {name}": (s, case) for s, own in groups for name, case in own.items()}
    small = [(scheme, case) for scheme in (simple, wider) for case in small_instances(scheme)]
    star = Arrival({f"n{i}": Fraction(5 + i, 10) for i in range(6)}, capacity=5)
    names: tuple[SchemeName, ...] = "b-matching", "warmup", "uniform"
    small += [(Scheme(name), MatchingInstance([star])) for name in names]
    vectors = [vector(70, 12), vector(30, 10**17 + 3)]
    return all_of(
        [
            on_each(cases, _wrong_analysis, "3 and 60 digits on up to 300 arrivals"),
            for_all(small, partial(_wrong_rounding, 25), "every run of the rounder on small ones"),
            for_all(
                product(vectors, get_args(Algorithm)),
                _wrong_pairs,
                "the pairs of up to 70 elements",
            ),
        ]
    )
