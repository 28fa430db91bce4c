import json

import pytest
from hypothesis import given
from jsonschema import Draft202012Validator

import odrs_specs
from tests.strategies import instances


def validator(name):
    return Draft202012Validator(
        json.loads(odrs_specs.path("schemas", f"{name}.schema.json").read_text())
    )


@pytest.mark.parametrize("path", sorted(odrs_specs.path("schemas").iterdir()), ids=lambda p: p.name)
def test_each_schema_is_valid_and_rejects_junk(path):
    schema = json.loads(path.read_text())
    Draft202012Validator.check_schema(schema)
    assert not Draft202012Validator(schema).is_valid({"junk": 1})


def test_the_examples_match_their_schemas():
    assert validator("matching").is_valid(
        json.loads(odrs_specs.path("examples", "rides.json").read_text())
    )
    for line in odrs_specs.path("examples", "ads.jsonl").read_text().splitlines():
        assert validator("line").is_valid(json.loads(line))
    assert validator("level-set").is_valid({"x": [0.1, "1/3", "2.5e-1", "25%"]})


@given(instances(3, 3))
def test_saved_instances_match_the_schema(instance):
    assert validator("matching").is_valid(instance.to_json())


@pytest.mark.parametrize(
    ("name", "document"),
    [
        ("level-set", [1.5]),
        ("level-set", ["half"]),
        ("matching", {"arrivals": [{"x": {"a": 1}, "capacity": 0}]}),
        ("matching", {"arrivals": [{"x": {"a": 1}, "capacty": 2}]}),
    ],
)
def test_bad_documents_do_not_match(name, document):
    assert not validator(name).is_valid(document)
