"""The estimate of slow work counts the length of the numbers, and not only the sets."""

import random

import pytest

import odrs
from odrs import MatchingRounder, Scheme, level_set_pairs, slow
from odrs.applications import CoverInstance, StochasticInstance, solve_relaxation
from odrs.levelset import pairs
from odrs.matching import forecast
from odrs.matching.forecast import Forecast
from odrs.matching.history import History
from odrs.matching.planning import plan_instance
from odrs_checks.applications import check_cover, check_stochastic
from tests.benchmarks.floats import matching, vector

B_MATCHING = Scheme("b-matching")


@pytest.fixture(scope="module")
def budgets():
    return matching(8, 900, 5, 120)


def announced(instance, scheme, digits=None):
    said = []
    plan = plan_instance(instance, scheme, 10**9)
    Forecast(scheme, digits, said.append, flows=True).announce(plan)
    return said


@pytest.mark.slow
def test_long_numbers_are_announced_although_the_sets_are_few(budgets):
    (message,) = announced(budgets, B_MATCHING)
    assert "numbers of" in message and "--digits" in message and "--scheme uniform" in message
    assert announced(budgets, B_MATCHING, 12) == announced(budgets, Scheme("uniform")) == []


def test_many_sets_are_announced_at_any_precision():
    (message,) = announced(matching(40, 80, 20, 10, 5), B_MATCHING, 12)
    assert "sets of bidders" in message and "--digits" not in message


def test_the_length_is_foreseen_to_within_a_factor_of_three(budgets):
    history, seer = History(), Forecast(B_MATCHING, None, print, flows=True)
    *earlier, (last,) = plan_instance(budgets, B_MATCHING, 999)[:60]
    for (offer,) in earlier:
        seer.seconds(offer)
        history.record(offer.bins)
    bits = history.bidder_law(last.bins, list(last.x))._total.bit_length()
    assert bits / 3 < seer._most_bits < 3 * bits


def test_a_stream_is_told_once_when_it_has_become_slow(budgets, monkeypatch):
    monkeypatch.setattr(forecast, "SLOW_SECONDS", 0)
    monkeypatch.setattr(forecast, "_SLOW_ARRIVAL", 0.0015)
    said = []
    rounder, counts = MatchingRounder(None, budgets.capacities, notice=said.append), []
    for arrival in budgets.arrivals[:30]:
        rounder.feed(arrival)
        counts.append(len(said))
    assert (counts[0], counts[-1]) == (0, 1) and "--digits" in said[0]


class Told(Exception):
    pass


def tell(message):
    raise Told(message)


@pytest.mark.parametrize("work", [odrs.edge_probabilities, odrs.round_matching])
def test_whole_instances_are_announced_before_the_work(work, monkeypatch):
    wide = odrs.MatchingInstance([odrs.Arrival(dict.fromkeys(range(1000), "1/2"), capacity=600)])
    with pytest.raises(Told, match=r"600,000 edges.*drop --split"):
        work(wide, Scheme("uniform", split=True), notice=tell)
    monkeypatch.setattr(slow, "SLOW_SECONDS", 1e-9)
    with pytest.raises(Told, match="sets of bidders"):
        work(matching(4, 3, 2), notice=tell)


def test_a_slow_stream_needs_no_listener(monkeypatch):
    monkeypatch.setattr(forecast, "SLOW_SECONDS", 0)
    monkeypatch.setattr(forecast, "_SLOW_ARRIVAL", 0)
    assert MatchingRounder("warmup").feed({"a": 1}) == ("a",)


def test_pairs_are_announced_by_their_length(monkeypatch):
    monkeypatch.setattr(pairs, "_long_pairs", lambda _: [])
    said = []
    level_set_pairs(["1/2"] * 100, notice=said.append)
    level_set_pairs(vector(1000, 50), notice=said.append)
    assert len(said) == 1 and "--digits" in said[0]


def test_laws_and_pairs_are_announced_only_when_slow():
    odrs.level_set_law(vector(12, 5), notice=tell)
    level_set_pairs(vector(30, 5), notice=tell)
    odrs.level_set_law(vector(28, 12), "threshold", notice=tell)
    with pytest.raises(Told, match=r"516,151 probabilities of up to 4.. digits"):
        odrs.level_set_law(vector(28, 12), notice=tell)


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (0.043, "0.04 s"),
        (47.2, "47 seconds"),
        (754, "13 minutes"),
        (9e3, "2 hours"),
        (1e8, "1,200 days"),
    ],
)
def test_durations(seconds, text):
    assert slow.duration(seconds) == f"about {text}"


def priced(arrivals, p):
    """Each node has one price, so the LP uses every arrival, and its numbers grow at each."""
    draw = random.Random(1).random
    weights = {node: draw() for node in "abc"}
    return StochasticInstance({"p": p(draw()), "weights": weights} for _ in range(arrivals))


@pytest.mark.slow
def test_an_lp_is_announced_by_the_length_of_its_numbers():
    with pytest.raises(Told, match=r"up to 1\d,\d+ digits.*fewer digits"):
        solve_relaxation(priced(700, lambda u: u / 60), notice=tell)
    solve_relaxation(priced(100, lambda u: round(u / 10, 2)), notice=tell)


def test_analyses_past_a_raised_limit_are_announced():
    wide = StochasticInstance([{"p": "1/2", "weights": dict.fromkeys(range(24), 1)}] * 30)
    with pytest.raises(Told, match=r"steps.*--simulate"):
        check_stochastic(wide, max_size=10**400, notice=tell)
    draw = random.Random(1).random
    stage = {"x": dict.fromkeys(range(40), "1/7"), "costs": {v: draw() for v in range(40)}}
    with pytest.raises(Told, match=r"steps.*prices of fewer digits"):
        check_cover(CoverInstance([list(range(40))], [stage]), max_size=10**400, notice=tell)
