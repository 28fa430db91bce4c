import json
import math
from collections import Counter
from fractions import Fraction as F
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import odrs_specs
from odrs import Arrival, InputError, Law, TooLargeError
from odrs_checks import certificates
from odrs_checks.claims.limits import upper_bounds as rows
from odrs_checks.limits import (
    ArrivalTree,
    best_ratio,
    family_limit,
    most_correlated,
    nearly_positive_subset,
    pairs_ratio,
)
from tests.strategies import instances, laws
from tests.test_schemas import validator

SURPRISE = odrs_specs.path("examples", "surprise.json")


@pytest.mark.parametrize(
    ("arguments", "ratio"),
    [
        (["--family", "three-nodes"], "8/9"),
        (["--family", "three-nodes", "--general"], "8/9"),
        *((["--family", "pairs", "--n", n], "5/6") for n in (2, 3, 6)),
        *((["--family", "pairs", "--n", n, "--general"], "5/6") for n in (2, 3, 4)),
        (["--family", "pairs", "--n", 7], "99/119"),
        (["--family", "pairs", "--n", 8], "133/160"),
        (["--family", "pairs", "--n", 100], "23203/28000"),
        ([SURPRISE], "6/7"),
    ],
)
def test_known_ratios_with_their_certificates(odrs, tmp_path, arguments, ratio):
    done = odrs("limit", *arguments, "--json", "--certificate", tmp_path / "proof.json")
    assert (done.code, done.json["ratio"]) == (0, ratio)
    validator("limit-output").validate(done.json)
    assert sum(F(row["p"]) for row in done.json["adversary"]) == 1
    assert certificates.check(certificates.load(tmp_path / "proof.json")).endswith(ratio)
    assert f"best ratio: {ratio}" in odrs("limit", *arguments).out


@given(st.integers(2, 300))
def test_the_few_counts_that_are_tried_are_the_best_of_all(n):
    limit = family_limit("pairs", n)
    assert certificates.check(limit.certificate()).endswith(str(limit.ratio))
    assert sum(limit.matched.values()) == 1
    assert not rows.is_below_limit(limit.ratio)


def test_the_pairs_fall_to_their_limit():
    assert float(pairs_ratio(10**12)) == pytest.approx(2 * math.sqrt(2) - 2, abs=1e-11)


@st.composite
def trees(draw):
    """Branches that are one instance, with the nodes of its later arrivals thinned."""
    instance = draw(instances(2, 2, nodes=3).filter(lambda instance: instance.edges))
    branches = [instance.arrivals]
    for _ in range(draw(st.integers(0, 3))):
        cut, gone = draw(st.integers(0, 3)), draw(st.sampled_from(list(instance.capacities)))
        later = [Arrival({**a.x, gone: 0}, capacity=a.capacity) for a in instance.arrivals[cut:]]
        branches.append([*instance.arrivals[:cut], *later])
    return instance, ArrivalTree(branches, instance.capacities)


def play(limit):
    """Each edge's probability when the policy is followed, on whole matched sets."""
    nodes, laws_after, taken = limit.tree.nodes, {None: {(): F(1)}}, Counter()
    below = [set(node.x) for node in nodes]
    for v in reversed(range(len(nodes))):
        if nodes[v].parent is not None:
            below[nodes[v].parent] |= below[v]
    for v, node in enumerate(nodes):
        laws_after[v] = law = Counter()
        for matched, mass in laws_after[node.parent].items():
            seen = tuple(i for i in matched if i in below[v])
            moves = [move for move in limit.policy if move[:2] == (v, seen)]
            assert sum(move.p for move in moves) <= 1
            law[matched] += mass * (1 - sum(move.p for move in moves))
            for _, _, take, p in moves:
                assert len(set(take)) == len(take) <= node.capacity
                assert all(matched.count(i) < limit.tree.capacities.get(i, 1) for i in take)
                law[tuple(sorted(matched + take))] += mass * p
                taken.update({(v, i): mass * p for i in take})
    return min(taken[v, i] / x for v, node in enumerate(nodes) for i, x in node.x.items())


@given(trees())
def test_the_policy_reaches_the_ratio_and_the_recheck_agrees(case):
    instance, tree = case
    limit = best_ratio(tree)
    assert play(limit) == limit.ratio
    assert "best ratio" in certificates.check(limit.certificate())
    assert limit.ratio >= F(646, 1000)
    assert best_ratio(ArrivalTree([instance.arrivals], instance.capacities)).ratio >= 1


def test_ids_do_not_tell_branches_apart():
    first = [{"a": "1/2", "b": "1/2", "z": 0}, {"c": "1/2", "d": "1/2"}]
    branches = [
        [*(Arrival(x, id=f"{i}{j}{t}") for t, x in enumerate(first)), {i: "1/2", j: "1/2"}]
        for i in "ab"
        for j in "cd"
    ]
    assert best_ratio(ArrivalTree(branches)).ratio == F(5, 6)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (
            {"arrivals": [{"x": {"a": 0.5}}], "branches": [{}, {"arrivals": [{"x": {"a": 0.75}}]}]},
            "through branches[1]: arrival 1: offline node 'a' reaches degree 5/4",
        ),
        ({"arrivals": [{"x": {"a": 0.6, "b": 0.6}}]}, "sum to 6/5"),
        ({"branches": [{"branches": [{"arivals": []}]}]}, "branches[0].branches[0]: unknown key"),
        ({"arrivals": [{"x": {"a": 0}}]}, "no edge"),
    ],
)
def test_a_bad_tree_names_its_branch(odrs, tmp_path, document, cause):
    (tmp_path / "tree.json").write_text(json.dumps(document))
    done = odrs("limit", tmp_path / "tree.json")
    assert done.code == 2
    assert cause in done.err


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ([], 2),
        ([SURPRISE, "--family", "pairs"], 2),
        ([SURPRISE, "--n", 3], 2),
        (["--family", "pairs", "--n", 1], 2),
        (["--family", "three-nodes", "--n", 4], 2),
        (["--family", "pairs", "--n", 10**20], 3),
        (["--family", "pairs", "--n", 100, "--general"], 3),
        (["--family", "pairs", "--n", 12, "--general", "--max-size", 5000], 3),
    ],
)
def test_refusals(odrs, arguments, code):
    assert odrs("limit", *arguments).code == code


def test_a_wide_arrival_is_refused_before_its_choices_are_listed():
    with pytest.raises(TooLargeError):
        best_ratio(ArrivalTree([[Arrival(dict.fromkeys(range(80), "1/2"), capacity=40)]]))


@given(laws(5), st.integers(0, 2), st.sampled_from([0, F(1, 50), F(1, 4)]))
def test_a_subset_is_found_exactly_when_there_is_one(law, r, eps):
    excess = {
        s: law.probability(lambda got, s=s: got >= set(s))
        - math.prod(law.marginals()[i] for i in s)
        for s in combinations(range(law.n), 2**r)
    }
    found = nearly_positive_subset(law, r, eps)
    if found is None:
        assert all(value < -eps for value in excess.values())
    else:
        assert found.excess == excess[found.subset] >= -eps
    if excess:
        assert most_correlated(law, 2**r).excess == max(excess.values())


def test_pairing_reaches_where_the_full_search_is_refused():
    law = Law(40, {tuple(range(k, 40, 2)): "1/2" for k in (0, 1)})
    assert nearly_positive_subset(law, 4, 0).joint == F(1, 2)
    with pytest.raises(TooLargeError):
        most_correlated(law, 16)
    with pytest.raises(InputError, match="only 40"):
        most_correlated(law, 41)


def overstated(family, n=None):
    limit = family_limit(family, n)
    return type(limit)(**vars(limit) | {"ratio": F(9, 10)})


@pytest.mark.parametrize(
    ("row", "name", "fault"),
    [
        (rows.three_nodes, "family_limit", overstated),
        (rows.pairs, "family_limit", overstated),
        (
            rows.pair_covariance,
            "most_correlated",
            lambda law: most_correlated(law)._replace(joint=0),
        ),
        (rows.positive_cylinder, "enough_variables", lambda r, p, eps: 2**r),
    ],
)
def test_a_planted_fault_fails_the_row(monkeypatch, row, name, fault):
    monkeypatch.setattr(rows, name, fault)
    assert row(False).verdict == "fails"
