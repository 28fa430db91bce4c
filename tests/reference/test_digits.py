"""Fixed precision: the exact answer always lies within the stated bound."""

import copy
import random
from collections import Counter
from fractions import Fraction as F
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import odrs
from odrs import Arrival, ContentionResolution, InputError, MatchingInstance, Scheme
from odrs.digits import format_digits, magnitude
from odrs.law import elements_of
from odrs.matching import fading
from odrs.matching.approximate import Approximation
from odrs.matching.balancing import Balance
from odrs.matching.fading import FadingHistory
from odrs.matching.history import History
from odrs.matching.planning import next_bidder_law, plan_instance
from tests.benchmarks.floats import matching, vector
from tests.strategies import instances, laws, vectors

B_MATCHING = Scheme("b-matching")
SCHEMES = [
    (Scheme("matching"), 1, 1),
    (Scheme("matching", eps=1, delta="1/2"), 1, 1),
    (Scheme("polytime"), 1, 1),
    (B_MATCHING, 3, 3),
    (Scheme("b-matching", split=True), 2, 2),
    (Scheme("warmup"), 2, 3),
    (Scheme("uniform"), 2, 3),
]


def assert_within(instance, scheme, *places):
    exact = odrs.edge_probabilities(instance, scheme)
    for digits in places:
        near = odrs.edge_probabilities(instance, scheme, digits=digits)
        for arrival, row, true in zip(instance.arrivals, near, exact, strict=True):
            assert row.keys() == true.keys()
            for node, p in row.items():
                assert abs(p - true[node]) <= arrival.x[node] / 10**digits / 2
                assert F(format_digits(p, digits)) == p


def hostile(seed, arrivals=40, nodes=4):
    """Edges that are tiny, or that stop a hair before or after an integer, beside plain ones."""
    draw, degrees, rows = random.Random(seed), [F(0)] * nodes, []
    for _ in range(arrivals):
        x, room = {}, F(capacity := draw.choice([1, 1, 2]))
        for i in draw.sample(range(nodes), nodes):
            hair, gap = F(1, 10 ** draw.choice([3, 9, 40])), 1 - degrees[i] % 1
            plain = [F(draw.randint(1, 40), 100)] * 5
            x[i] = max(min(draw.choice([hair, gap - hair, gap + hair, *plain]), room, 1), 0)
            degrees[i], room = degrees[i] + x[i], room - x[i]
        rows.append(Arrival(x, capacity=capacity))
    return MatchingInstance(rows, dict.fromkeys(range(nodes), arrivals))


@pytest.mark.parametrize(("scheme", "offline", "online"), SCHEMES)
@settings(max_examples=15)
@given(data=st.data(), digits=st.integers(1, 30))
def test_small_instances(scheme, offline, online, data, digits):
    assert_within(data.draw(instances(offline, online, nodes=5, arrivals=6)), scheme, digits)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(6, 90, 4, 15), (9, 9, 9), (7, 30, 6, 9, 2), (4, 60, 4)])
def test_float_streams(shape):
    assert_within(matching(*shape), None, 1, 5, 20)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_tiny_edges_beside_large_ones(seed):
    assert_within(hostile(seed), B_MATCHING, 1, 12)


def test_uniform_keeps_its_bound_at_one_digit():
    for x in ["1/2", "2/3", "5/6"], ["9/10", "9/10", "1/10", "1/10"], ["2/5"] * 5:
        assert_within(MatchingInstance([Arrival(dict(enumerate(x)), capacity=2)]), "uniform", 1, 2)


def test_balls_that_are_too_wide_are_computed_again(monkeypatch):
    monkeypatch.setattr(fading, "_SPARE_BITS", -30)
    monkeypatch.setattr(fading, "_LEAST_BITS", 2)
    assert_within(matching(6, 30, 4, 5), None, 12)


@pytest.mark.slow
@pytest.mark.parametrize("instance", [matching(5, 80, 4, 16), hostile(7)], ids=["floats", "tiny"])
def test_forgetting_costs_no_more_than_is_proved(instance):
    """With a coarse `fade`, so that forgetting is the only error, and can be seen."""
    fade, history, errors = F(1, 20), History(), []
    fades = FadingHistory(fade)
    for (offer,) in filter(None, plan_instance(instance, B_MATCHING, 999)):
        exact = next_bidder_law(history, B_MATCHING, offer)
        sets, weights, unit = fades.bidder_law(offer.bins, list(offer.x), F(1, 10**99))
        fades.record(offer.bins)
        errors.append(sum(abs(F(w, unit) - exact[r]) for r, w in zip(sets, weights, strict=True)))
        assert errors[-1] <= 5 * fade * sum(m.x for b in offer.bins for m in b.members) + F(
            1, 10**99
        )
    assert max(errors) > F(1, 10**12)


def test_the_history_does_not_grow():
    history, kept = FadingHistory(F(1, 10**6)), []
    for (offer,) in plan_instance(matching(5, 500, 3, 100), B_MATCHING, 999):
        history.record(offer.bins)
        kept.append(sum(len(span.sizes) for spans in history._spans.values() for span in spans))
    assert 0 < max(kept[300:]) <= 2 * max(kept[:100])


@given(laws(6), st.integers(1, 3), st.data())
def test_balancing_finds_the_flows_alpha(law, capacity, data):
    v = [F(data.draw(st.integers(1, 9)), 9) for _ in range(law.n)]
    sets, weights = zip(*((elements_of(m), w << 40) for m, w in law.weights().items()), strict=True)
    found = Balance(sets, weights, sum(weights), v, capacity).alpha
    assert abs(found - ContentionResolution(law, v, capacity).alpha) <= F(9, 2**40)


@pytest.mark.parametrize(
    "instance", [matching(5, 50, 3, 10), hostile(1, 25)], ids=["floats", "tiny"]
)
def test_each_table_serves_the_real_bidders_to_within_the_bound(instance):
    history, approximation = History(), Approximation(B_MATCHING, 3)
    plan, exact = plan_instance(instance, B_MATCHING, 999), odrs.edge_probabilities(instance)
    for offers, row in zip(plan, exact, strict=True):
        for offer in offers:
            table, kept = approximation.next_table(offer), Counter()
            for bidders, p in next_bidder_law(history, B_MATCHING, offer).items():
                law = odrs.outcomes(lambda chance, r=bidders, t=table: t.resolve(r, chance))
                for chosen, q in law.items():
                    assert set(chosen) <= set(bidders) and len(chosen) <= offer.capacity
                    kept.update(dict.fromkeys(chosen, p * q))
            assert all(abs(kept[i] - p) <= F(1, 1000) for i, p in enumerate(row.values()))


@pytest.mark.parametrize(("scheme", "offline", "online"), SCHEMES)
@settings(max_examples=5)
@given(data=st.data())
def test_the_rounder_is_feasible_and_within_the_bound(scheme, offline, online, data):
    instance, copies = data.draw(instances(offline, online, nodes=3, arrivals=2)), Counter()
    law = odrs.outcomes(lambda c: tuple(odrs.round_matching(instance, scheme, chance=c, digits=4)))
    for decisions, p in law.items():
        load = Counter(node for nodes in decisions for node in nodes)
        assert all(count <= instance.capacities[node] for node, count in load.items())
        for t, nodes in enumerate(decisions):
            assert len(nodes) <= instance.arrivals[t].capacity
            for node in nodes:
                copies[t, node] += p
    for t, row in enumerate(odrs.edge_probabilities(instance, scheme)):
        assert all(abs(copies[t, node] - p) <= F(1, 10**4) for node, p in row.items())


@pytest.mark.parametrize(("scheme", "capacity"), [("warmup", 1), ("uniform", 2)])
def test_a_rule_that_needs_no_table_is_kept(scheme, capacity):
    rounded = partial(odrs.round_matching, matching(6, 30, 4, 15, capacity), scheme, seed=1)
    assert rounded(digits=3) == rounded()


def test_a_copy_of_a_rounder_goes_on_alike():
    instance = matching(6, 40, 4, 7)
    rounder = odrs.MatchingRounder(None, instance.capacities, digits=9, seed=1)
    for arrival in instance.arrivals[:30]:
        rounder.feed(arrival)
    twin = copy.deepcopy(rounder)
    assert all(twin.feed(arrival) == rounder.feed(arrival) for arrival in instance.arrivals[30:])


def assert_pairs_within(x, algorithm, digits):
    near, exact = (odrs.level_set_pairs(x, algorithm, digits=d) for d in (digits, None))
    for row, true in zip(near, exact, strict=True):
        for p, q in zip(row, true, strict=True):
            assert p >= 0 and (p * 10**digits).denominator == 1
            assert abs(p - q) <= F(3, 4) / 10**digits


@pytest.mark.parametrize("algorithm", ["online", "offline", "threshold"])
@given(x=vectors(12), digits=st.integers(1, 30))
@settings(max_examples=30)
def test_pairs(algorithm, x, digits):
    assert_pairs_within(x, algorithm, digits)


@pytest.mark.parametrize("algorithm", ["online", "offline"])
def test_pairs_of_floats(algorithm):
    assert_pairs_within([1e-30, *vector(60, 25), 1 - 1e-16, 1e-300, 0.5], algorithm, 12)


def test_long_exact_pairs_equal_the_laws(monkeypatch):
    monkeypatch.setattr(odrs.levelset.pairs, "_MANY_BITS", -1)
    x = [*vector(7, 3), 1, 0, 0.25]
    for algorithm in ("online", "offline"):
        assert odrs.level_set_pairs(x, algorithm) == odrs.level_set_law(x, algorithm).pairs()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (F(1), "1"),
        (F(-1, 8), "-0.125"),
        (F(2, 3), "0.6667"),
        (F(1, 3000), "0.0003333"),
        (F(0), "0"),
    ],
)
def test_decimals(value, text):
    assert format_digits(value, 3) == text


@given(st.integers(0, 10**40), st.integers(1, 10**20))
def test_magnitude(top, bottom):
    k = magnitude(top, bottom)
    assert 10**k * bottom >= top and (k == 0 or 10 ** (k - 1) * bottom < top)


@pytest.mark.parametrize("digits", [0, -1, 2.5, True, "many", 1001])
def test_bad_digits(digits):
    instance = MatchingInstance([{"a": 1}])
    for call in (odrs.edge_probabilities, odrs.round_matching):
        with pytest.raises(InputError, match=r"^digits"):
            call(instance, digits=digits)
    with pytest.raises(InputError, match=r"^digits"):
        odrs.level_set_pairs([1], digits=digits)
