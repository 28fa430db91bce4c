import json

import jsonschema
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import odrs_specs
from odrs_checks.dependence import check_dependence
from tests.checks.dependence.families import CASES, PROPERTIES, known, times
from tests.checks.dependence.mutations import mutated
from tests.test_schemas import validator

EXAMPLES = odrs_specs.path("examples", "laws")
FANO = EXAMPLES / "fano.json"


def validate(document, name):
    validator(name).validate(document)


@pytest.mark.parametrize(
    ("name", "code"), [("ww_f7_minus4", 0), ("product_degenerate_n5", 0), ("fano", 1), ("s8", 1)]
)
def test_decide_then_recheck(odrs, tmp_path, name, code):
    out = tmp_path / "out.json"
    done = odrs("dependence", CASES / "laws" / f"{name}.json", "--certificate", out, "--json")
    assert (done.code, done.json["format"]) == (code, 1)
    assert {done.json[key]["evidence"] for key in PROPERTIES} == {"exact"}
    validate(json.loads(out.read_text()), "certificate")
    again = odrs("recheck", out, "--json")
    assert (again.code, again.json["verdict"]) == (0, "holds")
    assert all(f"{key} {done.json[key]['verdict']}" in again.json["reason"] for key in PROPERTIES)


def test_schemas_fit_the_files():
    for path in EXAMPLES.iterdir():
        validate(json.loads(path.read_text()), "law")
    blocks = times(known("na_not_rayleigh_n3"), known("conditioned_poisson_4_of_9"))
    validate(check_dependence(blocks, ["na"]).certificate(), "certificate")
    with pytest.raises(jsonschema.ValidationError):
        validate({"n": 2, "law": [{"set": [0, 0], "p": 1}]}, "law")


@pytest.mark.parametrize(
    ("only", "keys", "code"),
    [
        (["na"], ["na"], 0),
        (["strong-rayleigh"], ["strong_rayleigh"], 1),
        (["strong_rayleigh"], ["strong_rayleigh"], 1),
        (["NA", "pairwise"], ["pairwise", "na"], 0),
        (["cylinder,na"], ["cylinder", "na"], 0),
    ],
)
def test_only_sets_the_keys_and_the_exit_code(odrs, only, keys, code):
    done = odrs("dependence", FANO, "--json", *(f"--only={name}" for name in only))
    assert (done.code, [key for key in done.json if key in PROPERTIES]) == (code, keys)


def test_the_output_of_law_is_valid_input(odrs, odrs_process):
    law = odrs("law", "1/2", "1/2", "1/2", "--algorithm", "threshold", "--json")
    validate(law.json, "law")
    done = odrs_process("dependence", "-", "--json", stdin=law.out)
    assert (done.code, done.json["na"]["witness"]["covariance"]) == (1, "1/4")


def test_a_timeout_is_undecided_and_its_certificate_proves_nothing(odrs, tmp_path):
    out = tmp_path / "out.json"
    done = odrs("dependence", FANO, "--timeout", 0, "--certificate", out)
    assert done.code == 3
    assert "tried" in done.out and "proves nothing" in done.err
    assert odrs("recheck", out).code == 1


def test_a_law_of_values(odrs):
    done = odrs("dependence", EXAMPLES / "balls-in-bins.json", "--json")
    assert (done.code, done.json["na"]["verdict"]) == (0, "holds")
    refused = odrs("dependence", EXAMPLES / "balls-in-bins.json", "--only", "cylinder")
    assert refused.code == 2 and "only na" in refused.err


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"set": [0], "p": 2}, {"set": [1], "p": -1}], "law[1].p: the probability -1 is negative"),
        ([{"set": [0], "p": 0.9}], "sum to 9/10"),
        ([{"set": [0, 1], "p": 0.5}, {"set": [1, 0], "p": 0.5}], "law[1]: the set [0, 1] is rep"),
        ([{"set": [2], "p": 1}], "law[0].set: element 2 is out of range"),
        ([{"values": [2], "p": 1}], "law[0].values: n is 2"),
        ([{"values": [2, 1], "p": 0.5}, {"set": [1], "p": 0.5}], "law[1]: unknown key 'set'"),
        ([], "sum to 0"),
    ],
)
def test_a_bad_law(odrs, tmp_path, rows, message):
    (tmp_path / "law.json").write_text(json.dumps({"n": 2, "law": rows}))
    done = odrs("dependence", tmp_path / "law.json", "--certificate", tmp_path / "out.json")
    assert done.code == 2 and message in done.err
    assert not (tmp_path / "out.json").exists()


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--only=stable", "is not one of"),
        ("--timeout=-1", "timeout"),
        ("--certificate=missing/out.json", "cannot be written"),
        ("--certificate=law.json", "would overwrite an input"),
    ],
)
def test_a_bad_option(odrs, tmp_path, monkeypatch, option, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "law.json").write_text(FANO.read_text())
    done = odrs("dependence", "law.json", option)
    assert done.code == 2 and message in done.err


SEEDS = [
    json.loads((EXAMPLES / f"{name}.json").read_text())
    for name in ("cylinder-not-na", "balls-in-bins")
]


@pytest.mark.slow
@settings(max_examples=300, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(SEEDS).flatmap(mutated))
def test_a_mutated_law_gets_a_verdict_or_a_message(odrs, tmp_path, document):
    (tmp_path / "law.json").write_text(json.dumps(document))
    done = odrs("dependence", tmp_path / "law.json", "--json")
    if done.code == 2:
        assert "law.json: " in done.err and not done.out
    else:
        assert done.code in (0, 1) and done.json["na"]["evidence"] == "exact"
