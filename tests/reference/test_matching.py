import json
from collections import Counter
from fractions import Fraction as F
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import odrs
from odrs import Arrival, MatchingInstance, Scheme
from odrs.matching.enumeration import bid_laws, decision_law
from odrs.matching.history import History
from odrs.matching.planning import next_bidder_law, plan_instance
from odrs_checks.claims.instances import seeded, tight
from tests.strategies import instances

KNOWN = json.loads((Path(__file__).parents[1] / "cases/known-values.json").read_text())
SCHEMES = [
    (Scheme("warmup"), 2, 3),
    (Scheme("warmup", split=True), 2, 2),
    (Scheme("core", theta="1/3"), 1, 1),
    (Scheme("matching"), 1, 1),
    (Scheme("matching", eps=1, delta="1/2"), 1, 1),
    (Scheme("matching", eps=0, delta="1/2"), 1, 1),
    (Scheme("polytime", gamma="1/4"), 1, 1),
    (Scheme("b-matching"), 3, 1),
    (Scheme("b-matching"), 2, 3),
    (Scheme("b-matching", eps=1, delta="1/4", split=True), 2, 2),
    (Scheme("uniform"), 2, 3),
]
EVERY_SCHEME = pytest.mark.parametrize(("scheme", "offline", "online"), SCHEMES)


@pytest.mark.parametrize("case", [case for case in KNOWN if case["kind"] == "matching"])
def test_known_ratios(case):
    document = case["instance"]
    instance = MatchingInstance([a["x"] for a in document["arrivals"]], document.get("capacities"))
    for name, ratios in case["ratio_of_each_arrival"].items():
        expected = [
            {node: F(ratio) * x for node, x in arrival.x.items()}
            for ratio, arrival in zip(ratios, instance.arrivals, strict=True)
        ]
        assert odrs.edge_probabilities(instance, name) == expected


@pytest.mark.parametrize(("m", "millionths"), [(4, 696264), (8, 673323), (12, 666236)])
def test_the_tight_family(m, millionths):
    p = odrs.edge_probabilities(tight(m))[-1][f"n{m}"]
    assert round(p / F(11, 100) * 10**6) == millionths


@pytest.mark.slow
@EVERY_SCHEME
@settings(max_examples=25)
@given(data=st.data())
def test_analysis_equals_enumeration_and_outcomes_are_feasible(scheme, offline, online, data):
    instance = data.draw(instances(offline, online, nodes=3, arrivals=3))
    copies = Counter()
    for decisions, p in decision_law(instance, scheme).items():
        load = Counter(node for nodes in decisions for node in nodes)
        assert all(count <= instance.capacities[node] for node, count in load.items())
        for t, (arrival, nodes) in enumerate(zip(instance.arrivals, decisions, strict=True)):
            assert len(nodes) <= arrival.capacity
            assert scheme.split or len(set(nodes)) == len(nodes)
            for node in nodes:
                copies[t, node] += p
    fast = odrs.edge_probabilities(instance, scheme)
    assert Counter({(t, i): p for t, row in enumerate(fast) for i, p in row.items()}) == copies


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "offline", "online"), SCHEMES[:-1]
)  # `uniform` bids as `warmup`
def test_the_fast_law_of_the_bidders_equals_enumeration(scheme, offline, online):
    for instance in seeded(12, 5, 7, offline, online):
        history = History()
        for offer, bidders, _ in bid_laws(instance, scheme):
            nodes = list(offer.x)
            law = odrs.Law(len(nodes), [(map(nodes.index, s), p) for s, p in bidders.items()])
            assert next_bidder_law(history, scheme, offer) == law


@pytest.mark.slow
@EVERY_SCHEME
@settings(max_examples=10)
@given(data=st.data())
def test_the_rounder_has_the_enumerated_law_and_is_online(scheme, offline, online, data):
    instance = data.draw(instances(offline, online, nodes=3, arrivals=2))
    law = odrs.outcomes(lambda chance: tuple(odrs.round_matching(instance, scheme, chance=chance)))
    assert law == decision_law(instance, scheme)
    prefix = Counter()
    for decisions, p in law.items():
        prefix[decisions[:-1]] += p
    shorter = MatchingInstance(instance.arrivals[:-1], instance.capacities)
    assert prefix == decision_law(shorter, scheme)


@pytest.mark.slow
def test_splitting_loses_what_keeping_b_bidders_does_not():
    private = [{node: "1/2"} for node in "abcd"]
    last = Arrival(dict.fromkeys("abcd", 1), capacity=4)
    instance = MatchingInstance([*private, last], dict.fromkeys("abcd", 2))
    split = odrs.matching_law(instance, Scheme("warmup", split=True))
    assert split.marginals()[-1] == F(148575, 262144)
    assert odrs.matching_law(instance, "warmup").marginals()[-1] == 1


def test_key_order_changes_nothing_and_digits_compare_as_numbers():
    x = {"n10": "1/2", "n9": "1/4", "m": "1/8", "n": "1/16", "n09": "1/16"}
    assert list(Arrival(x).x) == ["m", "n", "n09", "n9", "n10"]
    assert Arrival(dict(reversed(x.items()))) == Arrival(x)


def test_a_refused_arrival_changes_nothing():
    plain, disturbed = (odrs.MatchingRounder(seed=3, max_size=50) for _ in range(2))
    for t in range(10):
        disturbed_by = [
            (odrs.InputError, {"a": "1/20", "b": 2}),
            (odrs.InputError, {"a": "1/2", "b": "1/2", "c": "1/2"}),
            (odrs.InputError, Arrival({"a": "1/20"}, id="same", capacity=2)),
            (odrs.TooLargeError, {f"fresh{i}": "1/60" for i in range(60)}),
        ]
        for error, arrival in disturbed_by:
            with pytest.raises(error):
                disturbed.feed(arrival)
        arrival = {"a": "1/10", "b": "1/10", f"own{t}": "4/5"}
        assert disturbed.feed(arrival) == plain.feed(arrival)


def test_many_bins_are_refused_and_the_warm_up_takes_them():
    instance = tight(60)
    with pytest.raises(odrs.TooLargeError, match=r"arrival 60, with 61 bins.*--max-size.*warmup"):
        odrs.edge_probabilities(instance)
    assert len(odrs.edge_probabilities(instance, "warmup")[-1]) == 61
    assert len(odrs.round_matching(instance, "warmup", seed=0)) == 61


def test_polytime_keeps_the_bins_few():
    (offer,) = plan_instance(tight(60), Scheme("polytime", gamma="1/2"), 10**6)[-1]
    assert len(offer.bins) <= 2


@pytest.mark.parametrize("name", ["core", "matching", "polytime"])
def test_simple_schemes_refuse_capacities(name):
    for instance in (
        MatchingInstance([{"a": 1}], {"a": 2}),
        MatchingInstance([Arrival({"a": 1}, capacity=2)]),
    ):
        with pytest.raises(odrs.InputError, match="capacity 2"):
            odrs.edge_probabilities(instance, name)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("greedy", {}),
        ("warmup", {"eps": "0.1"}),
        ("matching", {"eps": 0, "delta": 0}),
        ("matching", {"delta": 2}),
        ("polytime", {"gamma": 0}),
        ("polytime", {"gamma": 1}),
    ],
)
def test_bad_parameters(name, options):
    with pytest.raises(odrs.InputError):
        Scheme(name, **options)
