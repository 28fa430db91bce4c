import json
from fractions import Fraction
from pathlib import Path

import jsonschema
import pytest

import odrs_specs
from odrs import outcomes, round_level_set
from odrs_checks.oracle import conformance_vectors
from odrs_checks.oracle.model import values_of
from odrs_checks.oracle.suite.permanent import VECTORS

SHIPPED = odrs_specs.path("vectors", "vectors.json")


@pytest.mark.slow
def test_the_shipped_file_is_regenerated_byte_for_byte(odrs, tmp_path):
    assert odrs("vectors", "--output", tmp_path / "v.json").code == 0
    assert (tmp_path / "v.json").read_bytes() == SHIPPED.read_bytes()
    assert odrs("vectors", "--json").out == SHIPPED.read_text()


def test_they_fit_their_schema():
    schema = json.loads(odrs_specs.path("schemas", "vectors.schema.json").read_text())
    jsonschema.validate(json.loads(SHIPPED.read_text()), schema)


def test_a_released_id_keeps_its_instance():
    vectors = conformance_vectors()["vectors"]
    now = {vector["id"]: vector["instance"] for vector in vectors}
    released = json.loads(Path(__file__).with_name("vector-ids.json").read_text())
    assert len(now) == len(vectors)
    assert released == {name: now[name] for name in released}


def test_the_laws_are_those_of_the_offline_algorithm_run_step_by_step():
    for vector in conformance_vectors("level-set")["vectors"]:
        x = vector["instance"]["x"]
        law = outcomes(lambda chance, x=x: round_level_set(x, "offline", chance=chance))
        rows = vector["expected"]["pivotal"]
        assert {tuple(row["indices"]): Fraction(row["p"]) for row in rows} == law


def test_no_value_lies_where_sensible_code_snaps():
    for vector in VECTORS:
        values = values_of(vector.instance)
        assert not any(Fraction("1e-12") < abs(v - round(v)) < Fraction("1e-5") for v in values)


def test_counts_have_the_right_means():
    for vector in conformance_vectors("counts")["vectors"]:
        for rows in vector["expected"].values():
            for i, value in enumerate(vector["instance"]["x"]):
                mean = sum(row["indices"].count(i) * Fraction(row["p"]) for row in rows)
                assert mean == Fraction(value)
