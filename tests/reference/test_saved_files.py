"""Files that a release wrote. They are never regenerated, and must always open whole."""

from pathlib import Path

from odrs import Arrival, Law, MatchingInstance, read_law, read_matching

SAVED = Path(__file__).with_name("saved")


def test_a_matching_in_format_1():
    first = Arrival({"a": "1/2", "b": 1}, id="t1", capacity=2, weights={"a": 3, "b": "1/2"})
    expected = MatchingInstance([first, Arrival({"a": "3/4"}, id=7), {"c": 0}], {"a": 2})
    assert read_matching(SAVED / "matching-format-1.json") == expected


def test_a_law_in_format_1():
    assert read_law(SAVED / "law-format-1.json") == Law(2, {(): "1/6", (0,): "1/2", (1,): "1/3"})
