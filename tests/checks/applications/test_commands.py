import json
from fractions import Fraction as F
from pathlib import Path

import pytest

import odrs_specs
from tests.test_schemas import validator

EXAMPLES = odrs_specs.path("examples")
KNOWN = json.loads((Path(__file__).parents[2] / "cases" / "known-values.json").read_text())
DELIVERIES, MONDAY = EXAMPLES / "deliveries.json", EXAMPLES / "deliveries-monday.json"


@pytest.fixture
def save(tmp_path):
    def write(document):
        (tmp_path / "input.json").write_text(json.dumps(document))
        return tmp_path / "input.json"

    return write


def test_the_known_stochastic_case(odrs, save):
    (case,) = (case for case in KNOWN if case["kind"] == "stochastic")
    done = odrs("stochastic", save(case["instance"]), "--json")
    assert (done.code, done.json["verdict"]) == (0, "holds")
    assert all(done.json[key] == case[key] for key in ("lp", "best_online", "expected"))


@pytest.mark.parametrize(
    "arrival",
    [{"p": 0, "weights": {"a": 5}}, {"p": 1, "weights": {}}, {"p": 1, "weights": {"a": 0}}],
)
def test_nothing_to_gain_is_ordinary(odrs, save, arrival):
    file = save({"arrivals": [arrival]})
    done = odrs("stochastic", file, "--json")
    assert (done.code, done.json["lp"], done.json["expected"]) == (0, "0", "0")
    assert odrs("stochastic", file).code == 0


@pytest.mark.slow
def test_a_large_instance_is_refused_but_runs(odrs, save, tmp_path):
    weights = [{i: (i * 37 + t * t * 11 + i * t) % 97 for i in range(100)} for t in range(100)]
    file = save({"arrivals": [{"p": "1/2", "weights": w} for w in weights]})
    refused = odrs("stochastic", file, "--json", "--certificate", tmp_path / "proof.json")
    assert (refused.code, refused.json["verdict"]) == (3, "undecided")
    assert "--simulate" in refused.err
    assert not (tmp_path / "proof.json").exists()
    (tmp_path / "day.json").write_text(json.dumps([t % 2 == 0 for t in range(100)]))
    done = odrs("stochastic", file, "--realised", tmp_path / "day.json", "--seed", 1, "--json")
    matched = {t: int(d["matched"]) for t, d in enumerate(done.json["decisions"]) if d["matched"]}
    assert done.code == 0
    assert "out of reach" in done.err
    assert all(t % 2 == 0 for t in matched)
    assert len(set(matched.values())) == len(matched) > 20
    assert F(done.json["gain"]) == sum(weights[t][i] for t, i in matched.items())


@pytest.mark.parametrize(
    "arguments",
    [
        ("stochastic", DELIVERIES),
        ("stochastic", DELIVERIES, "--simulate", "--seed", 3),
        ("stochastic", DELIVERIES, "--realised", MONDAY, "--seed", 3),
        ("color", EXAMPLES / "switch.csv", "--seed", 3),
        ("color", EXAMPLES / "switch.csv", "--scheme", "greedy"),
        ("cover", EXAMPLES / "depots.json", "--seed", 3),
        ("cover", EXAMPLES / "depots.json", "--seed", 3, "--round-only"),
    ],
)
def test_output_is_repeatable_and_fits_its_schema(odrs, arguments):
    done = odrs(*arguments, "--json")
    assert (done.code, odrs(*arguments).code) == (0, 0)
    assert done.out == odrs(*arguments, "--json").out
    validator(f"{arguments[0]}-output").validate(done.json)


def test_too_small_an_alpha_fails(odrs, save):
    file = save({"edges": [list("abc")], "stages": [{"x": dict.fromkeys("abc", "1/3")}]})
    done = odrs("cover", file, "--alpha", 2, "--json")
    assert (done.code, done.json["covered"]) == (1, "26/27")


def test_isolated_nodes_are_ordinary_in_a_colouring(odrs, save):
    done = odrs("color", save({"arrivals": [{"edges": {}}, {"edges": {"a": 0}}]}), "--json")
    assert (done.code, done.json["colors"]) == (0, 0)


HALF = {"p": "2/3", "weights": {}}


@pytest.mark.parametrize(
    ("command", "document", "cause"),
    [
        ("stochastic", [{"p": 1.5, "weights": {}}], "arrivals[0].p: 3/2 is outside [0, 1]"),
        ("stochastic", [{"p": 1, "weights": {"a": -1}}], "weights['a']: -1 is negative"),
        ("stochastic", [{"types": [HALF, HALF]}], "sum to 4/3, over 1 by 1/3"),
        ("stochastic", [{"id": "t", **HALF}] * 2, "an earlier arrival has the id 't'"),
        ("stochastic", {"arrivals": []}, "no arrivals"),
        ("color", {"delta": 2, "arrivals": [{"edges": {"a": 3}}]}, "degree 3, over the declared"),
        ("color", {"delta": 1, "arrivals": [{"edges": ["a"]}] * 2}, "arrival 1: offline node 'a'"),
        ("color", {"arrivals": [{"edges": {"a": 0.5}}]}, "whole number"),
        ("cover", {"edges": [["a"]], "stages": [{"x": {"a": 0.9}}]}, "demand 1 by 1/10"),
        ("cover", {"edges": [["a", "a"]], "stages": []}, "edges[0]: a vertex is repeated"),
        ("cover", {"edges": [["a"]], "stages": [{"x": {"a": 1}, "costs": {}}]}, "has no cost"),
    ],
)
def test_bad_input_names_its_place(odrs, save, command, document, cause):
    done = odrs(command, save(document), "--json")
    assert (done.code, done.out) == (2, "")
    assert cause in done.err


@pytest.mark.parametrize(
    "arguments",
    [
        ("stochastic", DELIVERIES, "--seed", 1),
        ("stochastic", DELIVERIES, "--simulate", "--realised", MONDAY),
        ("color", EXAMPLES / "switch.csv", "--delta", 5),
        ("cover", EXAMPLES / "depots.json", "--alpha", 0),
        ("cover", EXAMPLES / "depots.json", "--deviation", -1),
        ("cover", EXAMPLES / "depots.json", "--deviation", 1, "--round-only"),
    ],
)
def test_bad_options_exit_2(odrs, arguments):
    assert odrs(*arguments).code == 2


def test_a_huge_degree_is_refused(odrs, save):
    assert odrs("color", save({"arrivals": [{"edges": {"a": "1e30"}}]})).code == 3


@pytest.mark.parametrize(
    ("command", "document", "key"),
    [
        ("stochastic", [{"types": [{"p": 0.5000001, "weights": {"a": 1}}] * 2}], "lp"),
        (
            "cover",
            {"edges": [[1, 2]], "stages": [{"x": {1: 0.5, 2: 0.4999999}}]},
            "fractional_cost",
        ),
    ],
)
def test_round_off_is_repaired_only_on_request(odrs, save, command, document, key):
    refused = odrs(command, save(document))
    assert refused.code == 2
    assert "--snap 1e-6" in refused.err
    done = odrs(command, save(document), "--snap", "1e-6", "--json")
    assert (done.code, done.json[key]) == (0, "1")
    assert done.err
