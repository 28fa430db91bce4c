"""`--digits`, the warnings of slow work, and what is given when a limit is met."""

import json
from fractions import Fraction as F

import pytest

import odrs_specs
from odrs import Arrival, MatchingInstance, TooLargeError, level_set_pairs, slow
from odrs.applications import cost_law, read_cover
from odrs_checks import ratio
from odrs_checks.applications.cover import check_cover
from odrs_checks.guarantees import Guarantee
from tests.benchmarks.floats import json_lines, matching

EXAMPLES = odrs_specs.path("examples")
RIDES, DEPOTS = EXAMPLES / "rides.json", EXAMPLES / "depots.json"


def test_ratio_has_the_same_keys_in_decimals(odrs):
    exact, near = (odrs("ratio", RIDES, "--json", *flag) for flag in ([], ["--digits", 8]))
    assert near.code == 0 and near.json["evidence"] == "within-tolerance"
    assert near.json.keys() - exact.json.keys() == {"digits", "error_bound"}
    assert F(near.json["error_bound"]) == F(1, 10**8)
    assert abs(F(near.json["ratio"]) - F(exact.json["ratio"])) <= F(1, 10**8)
    for edge, true in zip(near.json["edges"], exact.json["edges"], strict=True):
        assert "/" not in edge["p"] + edge["x"]
        assert abs(F(edge["p"]) - F(true["p"])) <= F(1, 10**8)
    assert odrs("ratio", RIDES, "--digits", 8).out.count("1e-8") == 1


def test_large_weights_are_within_the_bound_too():
    x, weights = {"a": "1/3", "b": "2/7"}, {"a": 10**15, "b": -(10**9)}
    instance = MatchingInstance([Arrival(x, weights=weights)] * 3)
    exact, near = (ratio.check_ratio(instance, digits=digits) for digits in (None, 4))
    assert 0 < abs(near.expected_weight - exact.expected_weight) <= near.error_bound
    assert abs(near.fractional_weight - exact.fractional_weight) <= near.error_bound


@pytest.mark.parametrize("tiny", [F(1, 10), F(1, 10**30), F(1, 10**400)])
@pytest.mark.parametrize(
    ("gap", "verdict"), [(-3, "holds"), (F(1, 10**9), "undecided"), (0, "undecided"), (3, "fails")]
)
def test_a_verdict_needs_the_whole_enclosure(monkeypatch, tiny, gap, verdict):
    instance = MatchingInstance([{"a": "1/2", "b": "1/3"}, {"a": tiny, "b": "1/2", "c": "1/3"}])
    promise = Guarantee("a test", ratio.check_ratio(instance).ratio + F(gap) / 10**6)
    monkeypatch.setattr(ratio, "guarantee_of", lambda _: promise)
    report = ratio.check_ratio(instance, digits=6)
    assert report.verdict.verdict == report.to_json()["verdict"] == verdict
    assert "/" not in json.dumps(report.to_json()["witness"])


def test_pairs(odrs):
    x = ["1/3", "0.25", "1e-20", "5/7"]
    document = odrs("law", *x, "--pairs", "--digits", 6, "--json").json
    assert [list(map(F, row)) for row in document["pairs"]] == level_set_pairs(x, digits=6)
    assert (document["digits"], document["pairs"][0][0]) == (6, "0.333333")
    assert "3  3  0.714286\n" in odrs("law", *x, "--pairs", "--digits", 6).out


@pytest.mark.slow
def test_round_states_its_bound_and_answers_a_stream_as_a_file(odrs, odrs_process, tmp_path):
    (path := tmp_path / "stream.jsonl").write_text(json_lines(matching(5, 30, 3, 6)))
    whole = odrs("round", path, "--digits", 9, "--seed", 1)
    assert whole.err.count("1e-9") == 1 and len(whole.out.splitlines()) == 30
    live = odrs_process("round", "-", "--digits", 9, "--seed", 1, stdin=path.read_text())
    assert live.out == whole.out
    assert odrs("round", path, "--digits", 9, "--json").json["error_bound"] == "0.000000001"


@pytest.mark.parametrize(
    "arguments",
    [
        ("law", "1/2", "--digits", 3),
        ("ratio", RIDES, "--digits", 0),
        ("round", RIDES, "--digits", 1001),
    ],
)
def test_misuse(odrs, arguments):
    done = odrs(*arguments)
    assert (done.code, done.out) == (2, "") and "--digits" in done.err


@pytest.mark.parametrize("command", ["ratio", "round"])
def test_polytime_says_when_it_promises_less_than_the_warm_up(odrs, command):
    assert "0.552, less than" in odrs(command, RIDES, "--scheme", "polytime").err
    assert odrs(command, RIDES, "--scheme", "polytime", "--gamma", "0.019").err == ""


@pytest.mark.parametrize(
    ("arguments", "parts", "advice"),
    [
        (("ratio", RIDES), 1, "--scheme uniform"),
        (("round", RIDES, "--seed", 1), 1, "--scheme uniform"),
        (("law", "1/2", "1/3", "--pairs"), 1, "--digits"),
        (("law", "1/2", "1/3"), 1, "--pairs"),
        (("stochastic", EXAMPLES / "deliveries.json"), 4, "LP"),
        (("stochastic", EXAMPLES / "deliveries.json", "--simulate", "--seed", 1), 2, "LP"),
    ],
)
def test_each_slow_part_is_announced_once_and_still_done(
    odrs, monkeypatch, arguments, parts, advice
):
    quick = odrs(*arguments)
    monkeypatch.setattr(slow, "SLOW_SECONDS", 0)
    warned = odrs(*arguments)
    assert (warned.code, warned.out, quick.err) == (0, quick.out, "")
    assert warned.err.count("this will take") == parts and advice in warned.err


def test_a_cover_keeps_its_run_and_coverage_when_the_law_is_too_large(odrs):
    whole, part = (
        odrs("cover", DEPOTS, "--seed", 1, "--json", *f) for f in ([], ["--max-size", 50])
    )
    assert (part.code, part.json["verdict"]) == (3, "undecided")
    assert "law" not in part.json and "the law of the cost" in part.json["reason"]
    for key in ("bought", "cost", "covered", "expected_cost"):
        assert part.json[key] == whole.json[key]
    assert "probability of covering: 1" in odrs("cover", DEPOTS, "--max-size", 50).out
    for call in (cost_law, check_cover):
        with pytest.raises(TooLargeError):
            call(read_cover(DEPOTS), max_size=50)


def test_a_cover_without_its_law_can_still_fail(odrs, monkeypatch):
    def refuse(*_, **__):
        raise TooLargeError("too large")

    monkeypatch.setattr("odrs_checks.applications.cover.cost_law", refuse)
    assert odrs("cover", DEPOTS, "--alpha", 1).code == 1


def test_a_table_stays_narrow_and_the_guarantee_is_not_rounded_up(odrs, tmp_path):
    (tmp_path / "m.jsonl").write_text('{"x": {"a": 1e-300, "b": 0.5}}')
    done = odrs("ratio", tmp_path / "m.jsonl", "--digits", 2, "--scheme=polytime", "--gamma=1e-7")
    assert "1e-300" in done.out and max(map(len, done.out.splitlines())) < 100
    assert "guarantee: 0.6519999\n" in done.out
