from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from odrs import read_matching
from odrs_checks.guarantees import Guarantee
from odrs_checks.ratio import check_ratio
from odrs_checks.sweep import MatchingGrid, ratios, search_worst
from odrs_checks.sweep.grids import matching_of
from odrs_checks.sweep.moves import Mover
from tests.test_schemas import validator

QUICK = {"nodes": 3, "climbs": 2, "steps": 80, "workers": 0}


@pytest.mark.slow
def test_the_default_search_goes_below_seven_tenths(odrs, tmp_path):
    file = tmp_path / "worst.json"
    result = odrs("sweep", "worst", "--out", file, "--json")
    validator("sweep-output").validate(result.json)
    assert (result.code, result.json["verdict"]) == (0, None)
    assert Fraction("0.652") < Fraction(result.json["ratio"]) < Fraction("0.70")
    assert odrs("ratio", file, "--json").json["ratio"] == result.json["ratio"]
    assert len({node for _, node in read_matching(file).edges}) <= 9


@given(st.builds(MatchingGrid, *[st.integers(1, 4)] * 4), st.integers(0, 99))
def test_moves_stay_in_the_grid(grid, seed):
    mover = Mover(grid, seed)
    rows = mover.start()
    for _ in range(30):
        instance = matching_of(rows, grid.denominator, grid.capacity)  # which checks the degrees
        assert 0 < len({node for _, node in instance.edges}) == len(rows[0]) <= grid.nodes
        assert 0 < len({t for t, _ in instance.edges}) == len(rows) <= grid.arrivals
        rows = mover.neighbour(rows, grid.nodes)


def test_the_warm_ups_known_worst_instance_is_found():
    assert search_worst("warmup", **QUICK).ratio == 1 - Fraction(2, 3) ** 3


@pytest.mark.slow
def test_the_seed_decides_the_result_and_the_workers_do_not():
    report = search_worst(capacity=2, **QUICK)
    assert report.ratio == check_ratio(report.instance, "b-matching").ratio
    assert report == search_worst(capacity=2, **QUICK | {"workers": 2})
    assert report != search_worst(capacity=2, seed=1, **QUICK)


@pytest.mark.parametrize(("bound", "verdict"), [("0.9", "fails"), ("0.6", "undecided")])
def test_a_search_can_only_refute_a_bound(bound, verdict):
    report = search_worst("warmup", bound=bound, **QUICK)
    assert report.verdict.verdict == verdict
    assert not report


def test_a_broken_guarantee_is_reported(monkeypatch):
    monkeypatch.setattr(ratios, "guarantee_of", lambda _: Guarantee("planted", Fraction("0.9")))
    assert "planted" in search_worst(**QUICK).verdict.reason


def test_an_own_scheme_is_searched():
    def only_the_first_arrival(instance, chance):
        first = instance.arrivals[0].x
        drawn = [*first, None][chance.pick([*first.values(), 1 - sum(first.values())])]
        return [drawn] + [None] * (len(instance.arrivals) - 1)

    report = search_worst(only_the_first_arrival, **QUICK)
    assert (report.ratio, len(report.instance.edges)) == (0, 2)


@pytest.mark.parametrize(
    ("scheme", "verdict", "cause"),
    [
        (lambda i, _: 1 / 0, "undecided", "ZeroDivisionError"),
        (lambda i, _: None, "undecided", "not a list"),
        (lambda i, _: ["n0"] * len(i.arrivals), "fails", "not a matching"),
    ],
)
def test_a_bad_scheme_stops_the_search(scheme, verdict, cause):
    report = search_worst(scheme, **QUICK)
    assert (report.verdict.verdict, report.ratio) == (verdict, None)
    assert cause in report.verdict.reason
