import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import odrs_specs
from odrs import InputError, TooLargeError
from odrs.applications import read_cover, read_multigraph, read_stochastic
from odrs.applications.stochastic.instance import read_realised
from odrs_checks.limits import read_tree
from tests.checks.dependence.mutations import mutated
from tests.reference.applications.strategies import stochastic_instances
from tests.test_schemas import validator


def example(name):
    return json.loads(odrs_specs.path("examples", name).read_text())


def realised(path):
    return read_realised(path, read_stochastic(odrs_specs.path("examples", "deliveries.json")))


GRAPH = {"delta": 3, "arrivals": [{"id": "t", "edges": {"a": 2}}, {"edges": ["a", "b", "b"]}]}
FORMATS = {
    "stochastic": (read_stochastic, example("deliveries.json")),
    "realised": (realised, example("deliveries-monday.json")),
    "multigraph": (read_multigraph, GRAPH),
    "cover": (read_cover, example("depots.json")),
    "tree": (read_tree, example("surprise.json")),
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("files") / "input"


@pytest.mark.parametrize("name", FORMATS)
def test_examples_fit_their_schemas_and_survive_windows(name, path):
    read, document = FORMATS[name]
    validator(name).validate(document)
    path.write_text(json.dumps(document))
    clean = read(path)
    path.write_bytes(json.dumps(document, indent=1).replace("\n", "\r\n").encode("utf-16"))
    assert read(path) == clean


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=150)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused(name, path, data):
    read, document = FORMATS[name]
    path.write_text(json.dumps(data.draw(mutated(document))))
    try:
        result = read(path)
    except (InputError, TooLargeError) as refusal:
        assert str(refusal).startswith(str(path))
    else:
        assert result == read(path)


@given(st.text('ab12,;.-" \n', max_size=30))
def test_any_table_is_refused_or_gives_a_multigraph(path, body):
    path.write_text("online,offline,count\n" + body)
    with suppress(InputError):
        graph = read_multigraph(path, notice=len)
        assert all(0 < k <= graph.delta for row in graph.arrivals for k in row.values())


def test_a_table_counts_repeated_rows_as_parallel_edges(path):
    path.write_text("Online;Offline\nt;a\nu;a\nt;a\n")
    assert read_multigraph(path).arrivals == ({"a": 2}, {"a": 1})


@pytest.mark.parametrize("count", ["1.000", "1,000"])
def test_a_count_with_a_separator_is_not_guessed(path, count):
    path.write_text(f"online;offline;count\nt;a;{count}\n")
    with pytest.raises(InputError, match="thousands"):
        read_multigraph(path)


@given(stochastic_instances())
def test_a_saved_instance_reads_back(path, instance):
    validator("stochastic").validate(instance.to_json())
    path.write_text(json.dumps(instance.to_json()))
    assert read_stochastic(path) == instance
