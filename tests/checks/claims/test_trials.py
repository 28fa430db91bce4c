"""Faults that show only on a long, wide or unusual input, or behind a public entry point."""

import pytest

from odrs import chance, flow, numbers
from odrs.applications import diversity, fairness, predictions
from odrs.applications.coloring import fair, multigraph, reduction
from odrs.applications.cover import analysis as cover_analysis
from odrs.applications.cover import rounding as cover
from odrs.applications.stochastic import analysis as stochastic
from odrs.applications.stochastic import instance as stochastic_instance
from odrs.applications.stochastic import policy, relaxation
from odrs.levelset import algorithms, fast_law, pairs
from odrs.lp import simplex, solving
from odrs.matching import (
    alpha,
    approximate,
    balancing,
    bins,
    contention,
    history,
    planning,
    products,
    rounding,
    scaling,
    uniform,
)
from odrs_checks.claims.ledger import call, load_claims
from tests.checks.claims.planting import assert_noticed, only_case, plant

pytestmark = pytest.mark.slow
SHARED_PAST = "9 bins with a shared past"
ROWS = {claim.id: claim for claim in load_claims()}

# name: (function, old source, new source, rows that fail, rows that only cannot hold)
THROUGH_THE_ROWS = {
    "a node remembers 12 events": (
        history.History._replay,
        "self._events.get(node, ())",
        "self._events.get(node, ())[-12:]",
        "",
        "lem-3.6 thm-3.9 by matching",
    ),
    "Dinkelbach's method stops after three steps": (
        contention.ContentionResolution.__init__,
        "    while worse is not None:\n",
        "    for _ in range(3):\n        if worse is None:\n            break\n",
        "lem-2.1",
        "lem-3.1 by at_every_capacity",
    ),
    "fixed precision forgets too soon": (
        approximate.Approximation.__init__,
        "10**digits",
        "10 ** min(digits, 16)",
        "sec-3-digits",
        "",
    ),
    "fixed precision keeps three bidders": (
        balancing.Balance.resolve,
        "sorted(self._shares[k])",
        "sorted(self._shares[k])[:3]",
        "",
        "sec-3-digits",
    ),
    "fixed precision ignores the threshold": (
        pairs.decimal_pairs,
        'algorithm == "threshold"',
        "False",
        "sec-3-digits",
        "",
    ),
    "high nodes are not packed": (
        bins.make_bins,
        "*_packed(high), *separate",
        "*(b for m in high for b in _packed([m])), *separate",
        "thm-3.10",
        "",
    ),
    "the matcher forgets whom it matched": (
        policy.StochasticMatcher._decide,
        "self._matched.add(node)",
        "pass",
        "thm-5.14",
        "obs-5.9",
    ),
    "the colouring is only greedy": (
        reduction.FairMatching.feed,
        "next(iter(self._rounder.feed(x)), None)",
        "None",
        "lem-5.2",
        "thm-5.5 by colorer",
    ),
    "a covariance is carried with the wrong sign": (
        pairs._online_links,
        "1 + effect, effect)",
        "1 - effect, effect)",
        "",
        "P3 thm-4.4 by fast_laws",
    ),
}


@pytest.mark.parametrize("fault", THROUGH_THE_ROWS)
def test_the_rows_notice(fault, monkeypatch):
    *edit, refuted, doubted = THROUGH_THE_ROWS[fault]
    plant(monkeypatch, *edit)
    assert_noticed(refuted, doubted)


# (the trial, rows that must name it): [(function, old source, new source, and if it is slow
# to reach, the case that notices)]
BY_TRIAL = {
    ("draws", "P1 lem-3.6 thm-5.14 thm-5.15"): [
        (chance.Sampler._below, ".bit_length()", ".bit_length() % 129"),
        (chance.Sampler._below, "while (draw", "if (draw"),
    ],
    ("at_every_capacity", "lem-2.1 lem-3.1 lem-3.6 thm-B.3 sec-2-capacity"): [
        (flow.Network.maximise, "[sink] >= 0", "[sink] in range(24)", "a path"),
    ],
    ("constructors", "P1 thm-3.9 lem-5.2 thm-5.14 thm-5.15"): [
        (numbers.rational, "_parse(str(value), place)", '_parse(f"{value:g}", place)'),
        (stochastic_instance._type, "non_negative", "lambda w, at: round(non_negative(w, at))"),
        (multigraph.multiplicities, "for node in edges)", "for node in set(edges))"),
    ],
    ("streams", "P1 P2 thm-4.4 sec-4-warmup"): [
        (chance.Sampler.__init__, "None if seed is None", "0 if seed is None"),
        (
            algorithms.LevelSetRounder.feed,
            "self._state, value,",
            "self._state, value.limit_denominator(10**18),",
        ),
        (algorithms.round_level_set, "offline.run(values,", "offline.run(values[:1024],"),
    ],
    ("fast_laws", "P1 thm-4.4 sec-5-fairness"): [
        (fast_law._offline_law, "if t < n else", "if t < min(n, 64) else"),
        (pairs._long_pairs, "covariance *= carries", "pass"),
        (pairs._threshold_pairs, " + max(wrapped, 0)", ""),
    ],
    ("matching", "thm-1.2 lem-3.6 thm-3.9 obs-3.2 sec-7-two-sided thm-5.5"): [
        (history.History._replay, "in sorted(past)", "in sorted(past)[-256:]", "300 arrivals"),
        (history._Table.share_bin, "factors = [unit - d", "factors = [unit + d"),
        (products.Product.include, "factor = self._times(factor, stack.pop())", "stack.pop()"),
        (products.Product.times, "self._times(both, same) if same else both", "both", SHARED_PAST),
        (products.Product._spread, "slot * stride + place", "slot * stride - place"),
        (scaling.Scaling.degree, "start * k, end * k", "start * k, end"),
        (bins.make_bins, "% 1 <= theta", "% 1 < theta"),
        (bins.first_fit, "in enumerate(loads)", "in list(enumerate(loads))[-8:]", "60 nearly full"),
        (
            predictions.predicted_weight,
            "weight * row.get(node, ZERO)",
            "row.get(node, ZERO)",
            "small 0",
        ),
    ],
    ("b_matching", "thm-1.2 lem-B.2 thm-B.3 sec-2-capacity"): [
        (
            rounding.next_auction,
            "v, offer.capacity,",
            "v, min(offer.capacity, 2),",
            "7 nodes, 3 kept",
        ),
        (
            bins.make_bins,
            "member.s % 1 <=",
            "member.s - min(member.floor, 3) <=",
            "capacity 40, 100 arrivals",
        ),
    ],
    ("warm_up", "lem-3.1 sec-2-capacity"): [
        (
            alpha.independent_alpha,
            "min(capacity, len(p))",
            "min(capacity, len(p), 8)",
            "20 of 70 kept",
        ),
    ],
    ("uniform", "lem-3.1/uniform"): [
        (uniform.resolve_uniformly, "len(rivals) - seen", "min(len(rivals) - seen, capacity + 1)"),
    ],
    ("split", "sec-2-split"): [
        (
            planning.Planner.plan,
            "if scheme.split else",
            'if scheme.split and scheme.name != "uniform" else',
            "9 copies",
        ),
        (planning.Planner._bins, "copy * value", "min(copy, 3) * value", "9 copies"),
    ],
    ("matcher", "lem-5.6 fact-5.7 lem-5.10 lem-5.12 thm-5.14"): [
        (policy.bidders, "in offer.bins", "in offer.bins[:32]", "40 bins"),
        (policy.draw_type, "for offer in offers]", "for offer in offers[:4]]"),
        (stochastic._timeline, "1 << k for", "1 << k % 64 for", "70 nodes"),
    ],
    ("relaxation", "lem-5.6 thm-5.14"): [
        (simplex.Simplex.optimise, "self._make_feasible()", "pass"),
        (solving.solve, "simplex.optimise()", "pass"),
        (relaxation.linear_program, "if node in pending", "if node in pending and t < 64"),
    ],
    ("colorer", "lem-5.2 cor-5.3 thm-5.5"): [
        (reduction.EdgeColorer.__init__, "r * schedule.drop", "min(r, 2) * schedule.drop"),
        (reduction.EdgeColorer.feed, " here.add(slot)", " pass"),
        (reduction.FairMatching.feed, "self._degrees[node] += offered", "pass"),
    ],
    ("fair", "cor-5.3 thm-5.5"): [
        (fair.fair_matching, "_uniform(edges[nodes[0]], coins)", "0"),
    ],
    ("cover", "thm-5.15 thm-5.15-tail"): [
        (cover.CoverRounder.feed, "self._states.get(vertex, online.State())", "online.State()"),
        (cover_analysis.mean_cost, "states.get(state, ZERO) + p", "p"),
        (cover.buy, "whole + take", "min(whole, 3) + take"),
        (
            cover_analysis.cover_probability,
            "if last[k] == vertex) == 0",
            "if last[k] == vertex) <= 1",
        ),
    ],
    ("allocation", "sec-5-fairness"): [
        (fairness.Allocator.feed, "self._state, granted", "_, granted"),
        (fairness._all_at_most, "in enumerate(limits)", "in enumerate(limits[:3])"),
    ],
    ("diversity", "thm-A.4 thm-A.5"): [
        (diversity.submodular_value, "for i in range(n))", "for i in range(min(n, 6)))"),
    ],
}
EDITS = [(*key, edit) for key, edits in BY_TRIAL.items() for edit in edits]


@pytest.mark.parametrize(
    ("trial", "rows", "edit"), EDITS, ids=[f"{t}: {e[2]}" for t, _, e in EDITS]
)
def test_a_trial_notices_and_the_rows_rest_on_it(trial, rows, edit, monkeypatch):
    (name,) = set.intersection(
        *({n for n in ROWS[row].trials if n.endswith(f":{trial}")} for row in rows.split())
    )
    plant(monkeypatch, *edit[:3])
    if edit[3:]:
        only_case(monkeypatch, *edit[3:])
    verdict = call(name, False)
    assert verdict.verdict == "fails" if edit[3:] else not verdict
    assert not any(slip in verdict.reason for slip in ("NameError", "TypeError", "AttributeError"))
