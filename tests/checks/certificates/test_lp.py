import copy
from fractions import Fraction as F
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import odrs_specs
from odrs import Arrival
from odrs.applications import StochasticInstance, solve_relaxation
from odrs_checks.certificates import LimitError, MalformedError, NotProvedError, check, load
from odrs_checks.limits import ArrivalTree, best_ratio, family_limit
from tests.checks.dependence.mutations import mutated
from tests.reference.applications.strategies import stochastic_instances
from tests.test_schemas import validator

VALUES = {"stochastic": "153/2", "tree": "6/7", "family": "99/119"}
SAVED = {name: load(Path(__file__).with_name(f"lp-{name}-format-1.json")) for name in VALUES}


def true_value(document):
    """Solve the certificate's instance again, by the project's own builders."""
    instance = document["instance"]
    if document["problem"] == "family":
        return family_limit(instance["family"], instance["n"]).ratio
    if document["problem"] == "stochastic":
        return solve_relaxation(StochasticInstance({"types": types} for types in instance)).value
    paths = {None: []}
    for v, node in enumerate(instance["nodes"]):
        paths[v] = [*paths[node["parent"]], Arrival(node["x"], capacity=node["capacity"])]
    return best_ratio(ArrivalTree(paths.values(), instance["capacities"])).ratio


@pytest.mark.parametrize("name", VALUES)
def test_saved_certificates_still_hold(name):
    validator("lp-certificate").validate(SAVED[name])
    assert check(SAVED[name]).endswith(f"is {VALUES[name]}")


@given(stochastic_instances(arrivals=6))
def test_every_stochastic_certificate_holds(instance):
    relaxation = solve_relaxation(instance)
    assert check(relaxation.certificate()).endswith(f"is {relaxation.value}")


def test_the_commands_write_what_recheck_accepts(odrs, tmp_path):
    file, proof = odrs_specs.path("examples", "deliveries.json"), tmp_path / "proof.json"
    assert odrs("stochastic", file, "--certificate", proof).code == 0
    assert odrs("recheck", proof, "--json").json["verdict"] == "holds"
    proof.write_text(proof.read_text().replace('"value": "153/2"', '"value": "77"'))
    assert odrs("recheck", proof).code == 1


@pytest.mark.parametrize("name", VALUES)
@pytest.mark.parametrize("factor", [F(999, 1000), F(1001, 1000)])
def test_scaling_the_value_with_both_solutions_is_caught(name, factor):
    document = copy.deepcopy(SAVED[name])
    document["value"] = str(F(document["value"]) * factor)
    for entry in document["primal"] + document["dual"]:
        entry[1] = str(F(entry[1]) * factor)
    with pytest.raises(NotProvedError, match="primal" if factor > 1 else "dual"):
        check(document)


@pytest.mark.slow
@pytest.mark.parametrize("name", VALUES)
@settings(max_examples=250)
@given(data=st.data())
def test_a_damaged_certificate_is_refused_or_still_true(name, data):
    document = data.draw(mutated(SAVED[name]))
    try:
        check(document)
    except (MalformedError, NotProvedError, LimitError):
        return
    assert F(document["value"]) == true_value(document)


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("family", lambda d: d["instance"].update(n=8), "primal"),
        ("family", lambda d: d["instance"].update(family="three-nodes"), "has no n = 7"),
        ("family", lambda d: d["primal"].append([["count", 8], "0"]), "names nothing"),
        ("family", lambda d: d["primal"].append([["count", 1], "-1"]), "negative"),
        ("tree", lambda d: d["instance"]["nodes"].pop(), "primal"),
        ("tree", lambda d: d["instance"]["nodes"].append(d["instance"]["nodes"][-1]), "sibling"),
        ("tree", lambda d: d["instance"]["nodes"][2]["x"].update(a="3/4"), "fractional matching"),
        ("stochastic", lambda d: d["instance"][0][0]["weights"].update(new="99"), "underprices"),
        ("stochastic", lambda d: d["instance"][1][0].update(p="3/4"), "no valid law"),
    ],
)
def test_another_instance_is_not_backed(name, change, cause):
    document = copy.deepcopy(SAVED[name])
    change(document)
    with pytest.raises(NotProvedError, match=cause):
        check(document)


@pytest.mark.parametrize(
    ("name", "instance"),
    [
        ("family", {"family": "pairs", "n": 10**17}),
        (
            "tree",
            {
                "nodes": [
                    {"parent": None, "x": {f"n{i}": "1/2" for i in range(999)}, "capacity": 999}
                ],
                "capacities": {},
            },
        ),
    ],
)
def test_a_huge_program_is_undecided(name, instance):
    with pytest.raises(LimitError):
        check(SAVED[name] | {"instance": instance})
