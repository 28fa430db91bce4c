"""The lemmas on drawn points of the LP, and each row of the ledger against a planted fault."""

from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from odrs import Law, Scheme
from odrs.applications import diversity
from odrs.applications.coloring import fair, reduction
from odrs.applications.cover import analysis
from odrs.applications.stochastic import policy
from odrs_checks.applications import cover as cover_report
from odrs_checks.applications import stochastic as stochastic_report
from odrs_checks.claims.applications import coloring, cover, fairness, stochastic
from odrs_checks.claims.applications.stochastic_cases import moments
from tests.reference.applications.strategies import lp_points


@settings(max_examples=40)
@given(lp_points())
def test_lemma_5_8(point):
    assert stochastic.per_arrival_violation(point) is None


@given(lp_points())
def test_observation_5_9_and_lemma_5_10_on_every_subset(point):
    assert stochastic.cylinder_violation(point) is None


@settings(max_examples=20)
@given(lp_points(), st.lists(st.fractions(0, 1, max_denominator=9), min_size=4, max_size=4))
def test_lemma_5_11_on_every_subset(point, coins):
    q = dict(zip(point.instance.nodes, coins, strict=True))
    for moment in moments(point):
        for nodes in stochastic.subsets(q):
            left, right = stochastic.coin_sides(moment.law, {i: q[i] for i in nodes})
            assert left == right


@settings(max_examples=40)
@given(lp_points())
def test_lemma_5_12_on_every_subset(point):
    assert stochastic.bins_violation(point) is None


def always_bid(offer, matched, chance):
    return frozenset(offer.weights) - matched


def seldom_bid(offer, matched, chance, bidders=policy.bidders):
    return bidders(offer, matched, chance) if chance.coin(F(1, 2)) else frozenset()


def together(x, **_):
    """The right marginals, with every element following one uniform draw."""
    cuts = sorted({F(0), F(1), *map(F, x)})
    sets = [frozenset(i for i, p in enumerate(x) if F(p) >= cut) for cut in cuts[1:]]
    return Law(len(x), [(s, cuts[k + 1] - cuts[k]) for k, s in enumerate(sets)])


def buy_the_floor(state, z, chance):
    return state, z // 1


def heavy_tail(instance, *, alpha, **_):
    mean = alpha * instance.fractional_cost
    return {F(0): F(1, 5), mean * F(5, 4): F(4, 5)}


FAULTS = [
    (stochastic.lp_bound, stochastic, "best_online", lambda instance: F(10**6)),
    (stochastic.per_arrival, stochastic, "expected_gain", lambda point: point.value / 2),
    (stochastic.free_probability, policy, "bidders", always_bid),
    (stochastic.cylinder, policy, "bidders", always_bid),
    (stochastic.coin_identity, stochastic, "all_matched", lambda law, nodes: law.get(nodes, 0)),
    (stochastic.bins_bound, policy, "bidders", seldom_bid),
    (stochastic.bid_ratio, policy, "bidders", seldom_bid),
    (stochastic.approximation, stochastic_report, "expected_gain", lambda r, **_: r.value / 2),
    (coloring.reduction, reduction.FairMatching, "feed", lambda _, left: max(left, key=left.get)),
    (coloring.reduction, reduction, "RATIOS", {"matching": F(1, 2)}),
    (coloring.fairness, fair, "default_scheme", lambda graph: Scheme("polytime", gamma="1/2")),
    (coloring.converse, fair, "_uniform", lambda choices, chance: 0),
    (coloring.bounds, coloring, "_FACTOR", F("1.53")),
    (coloring.bounds, coloring, "pairs_ratio", lambda n: F(5, 6)),
    (cover.multi_cover, analysis, "buy", buy_the_floor),
    (cover.concentration, cover_report, "cost_law", heavy_tail),
    (fairness.group_products, fairness, "level_set_law", together),
    (fairness.dominance, diversity, "level_set_law", together),
    (fairness.lower_tail, diversity, "level_set_law", lambda x, **_: Law(len(x), {(): 1})),
]


@pytest.mark.parametrize(("row", "owner", "name", "fault"), FAULTS)
@pytest.mark.slow
def test_a_planted_fault_fails_the_row(monkeypatch, row, owner, name, fault):
    monkeypatch.setattr(owner, name, fault)
    verdict = row(False)
    assert verdict.verdict == "fails"
    assert verdict.to_json()["witness"]


@pytest.mark.parametrize(
    ("row", "key", "value"),
    [
        (stochastic.approximation_as_printed, "z", F(1, 10)),
        (stochastic.bins_bound_as_printed, "all_matched", F(238, 1000) * F(476, 1000)),
        (cover.multi_cover_as_printed, "uncovered", F(1, 27)),
        (cover.concentration_as_printed, "p", F(1, 4)),
        (cover.concentration_as_printed, "x", [{"a": "1/4", "b": "3/8"}, {"a": "0", "b": "3/8"}]),
        (fairness.group_products_as_printed, "product", F(-1, 4)),
        (fairness.lower_tail_as_printed, "p", "1/2"),
    ],
)
def test_the_errata_have_their_witnesses(row, key, value):
    assert row(False).witness[key] == value
