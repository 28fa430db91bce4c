"""The specs `unbiased`, `assignment` and `law`, `--scheme`, domains and refusals."""

import json
import math
import random
import shutil
from fractions import Fraction as F
from itertools import product

import pytest
from hypothesis import given, settings

import odrs_specs
from odrs import InputError, MatchingInstance, Scheme, outcomes
from odrs_checks.oracle import check_conformance
from odrs_checks.oracle.model import Matrix, Question
from odrs_checks.oracle.specs import references, rules_for
from odrs_checks.oracle.specs.packing import unsure_packing
from odrs_checks.oracle.strategies import count_instances, matrix_instances
from odrs_specs.examples.samplers import assign, resample, weighted
from tests.checks.oracle.zoo import kit, promises
from tests.suite_study import algorithm2
from tests.test_schemas import validator

pytestmark = pytest.mark.slow

SAMPLERS = odrs_specs.path("examples", "samplers")
GOOD = f"{SAMPLERS}/depround.py:depround"
SCHEMA = validator("check")
COUNTS, UNEVEN = ["0.3", "2.4", "0.75", "0.55"], ["0.3", "0.4", "0.75", "0.55"]
THIRDS = [["1/3"] * 3] * 3


def failed(function, spec, **options):
    report = check_conformance(function, spec, **options)
    SCHEMA.validate(report.to_json())
    assert report.failures or report.verdict.evidence in ("exact", "within-tolerance"), str(report)
    return [failure.property for failure in report.failures]


@pytest.mark.parametrize("function", [resample.stratified, resample.multinomial, promises.residual])
def test_resamplers_are_unbiased(function):
    assert not failed(function, "unbiased", counts=True, instance=COUNTS)


def test_a_wrong_mean_or_total_is_not_unbiased():
    options = {"counts": True, "instance": COUNTS}
    assert failed(promises.residual_by_raw_weights, "unbiased", **options) == ["mean"]
    assert "total" in failed(lambda x: promises.stratified(x)[1:], "unbiased", **options)


def test_right_means_are_not_blamed_for_wrong_counts():
    report = check_conformance(promises.stratified, "fixed-size", counts=True, instance=COUNTS)
    assert [failure.property for failure in report.failures] == ["counts"]
    assert "--spec unbiased" in str(report)


def test_a_matrix_is_judged_by_its_cells_rows_and_columns():
    def rows_ignored(matrix):
        return list(zip(*promises.columns_ignored(matrix), strict=True))

    assert not failed(promises.cycles_and_paths, "assignment", instance=THIRDS)
    assert failed(promises.columns_ignored, "assignment", instance=THIRDS) == ["columns"]
    assert failed(rows_ignored, "assignment", instance=THIRDS) == ["rows"]
    assert failed(promises.swapped_cycles, "assignment", instance=[[0.9, 0.1]]) == ["marginals"]
    for junk in ([1, 0], [[1]], [[2, 0]], [[0.5, 0.5]]):
        assert failed(lambda _, junk=junk: junk, "assignment", instance=[[0.9, 0.1]]) == ["output"]


@given(matrix_instances(2, 3, largest=2))
@settings(max_examples=40)
def test_the_example_rounds_every_matrix_exactly(rows):
    rules = rules_for(Question("assignment", counts=True), Matrix(tuple(map(tuple, rows))))
    law = outcomes(lambda chance: tuple(map(tuple, assign.round_matrix(rows, chance))))
    assert not any(map(rules.forbids, law))
    for i, j in product(range(len(rows)), range(len(rows[0]))):
        assert sum(p * outcome[i][j] for outcome, p in law.items()) == rows[i][j]


@given(count_instances(2, 5))
def test_drawn_counts_add_up_to_their_number(x):
    assert sum(x) == len(x) >= 2 and min(x) >= 0


@pytest.mark.parametrize("like", ["successive", f"{SAMPLERS}/weighted.py:draw_and_remove"])
def test_a_law_is_compared_with_its_reference(like):
    assert not failed(weighted.with_numpy, "law", like=like, instance=UNEVEN)
    assert failed(lambda x: promises.successive(x, 1.001), "law", like=like, instance=UNEVEN)


def test_sampford_is_the_law_of_the_accepted_round():
    x = [F(k, 10) for k in (3, 5, 6, 7, 9)]

    def one_round(chance):
        drawn = {chance.pick(x), *(chance.pick([v / (1 - v) for v in x]) for _ in range(2))}
        return tuple(sorted(drawn)) if len(drawn) == 3 else None

    rounds = outcomes(one_round)
    accepted = 1 - rounds.pop(None)
    law = references.sampford(x, 100)
    assert law == {taken: p / accepted for taken, p in rounds.items()}
    assert [sum(p for taken, p in law.items() if i in taken) for i in range(5)] == x
    assert failed(promises.successive, "law", like="sampford", instance=x) == ["law"]


@pytest.mark.parametrize(
    "spec, options, instance, right, wrong",
    [
        ("unbiased", {"counts": True}, COUNTS, promises.residual, promises.residual_by_raw_weights),
        ("law", {"like": "successive"}, UNEVEN, promises.successive, kit.pivotal),
        ("assignment", {}, [[0.8, 0.2]] * 2, promises.cycles_and_paths, promises.swapped_cycles),
    ],
)
def test_each_spec_judges_a_file_of_samples(tmp_path, spec, options, instance, right, wrong):
    x = instance if spec == "assignment" else list(map(float, instance))
    random.seed(1)
    for function, verdict in ((right, "holds"), (wrong, "fails")):
        lines = (json.dumps(function(x), default=lambda v: v.tolist()) for _ in range(4000))
        (tmp_path / "s.jsonl").write_text("\n".join(lines))
        report = check_conformance(None, spec, samples=tmp_path / "s.jsonl", instance=x, **options)
        assert report.verdict.verdict == verdict, str(report)


@pytest.mark.skipif(not shutil.which("node"), reason="needs node")
def test_a_command_is_judged_by_its_means_or_by_a_reference():
    def drawing(remove):
        return [
            "node",
            "-e",
            f"require({json.dumps(str(SAMPLERS.parent / 'adapters' / 'odrs.js'))}).serve("
            "(x, chance) => [0, 1].map(() => {"
            f"const i = chance.pick(x); if ({remove}) x[i] = 0; return i; }}))",
        ]

    for remove, unbiased, successive in [("false", "holds", "fails"), ("true", "fails", "holds")]:
        options = {"command": drawing(remove), "instance": UNEVEN}
        assert check_conformance(None, "unbiased", **options).verdict.verdict == unbiased
        report = check_conformance(None, "law", like="successive", **options)
        assert report.verdict.verdict == successive


def test_an_instance_keeps_its_order_except_under_a_scheme(tmp_path):
    def first(arrivals):
        return [next(iter(arrivals[0]))]

    (tmp_path / "m.json").write_text('{"arrivals": [{"x": {"b": 0.5, "a": 0.5}}]}')
    (failure,) = check_conformance(first, "matching", instance=tmp_path / "m.json").failures
    assert "to 'a'" in failure.event and '{"b": "1/2", "a": "1/2"}' in failure.repeat
    report = check_conformance(first, "matching", scheme="matching", instance=tmp_path / "m.json")
    assert "to 'b'" in report.failures[0].event and "order of name" in str(report)


def test_a_scheme_is_demanded_with_its_parameters():
    options = {"scheme": "matching", "instance": [{"a": "1/2"}, {"a": "0.4", "b": "0.3"}]}
    assert not failed(algorithm2.rounded, "matching", **options)
    report = check_conformance(algorithm2.rounded, "matching", eps="0.01", **options)
    assert report.failures[0].property == "scheme"
    assert "--scheme matching --eps 1/100" in report.failures[0].repeat


@pytest.mark.parametrize(
    "arrivals, words",
    [
        ([{"a": "0.3", "b": "0.7"}], "round-off"),
        ([{"a": "1/2"}, {"a": "0.1", "b": "0.1"}], "round-off"),
        ([{"a": "0.4", "c": "0.4"}, {"a": "0.3", "b": "0.3", "c": "0.3"}], "ordered"),
        ([{"a": "0.3", "b": "0.6"}, {"a": "0.7", "b": "0.1"}], None),
    ],
)
def test_a_packing_that_correct_code_may_not_share_is_known(arrivals, words):
    why = unsure_packing(MatchingInstance(arrivals), Scheme("core"), exact=False)
    assert words in why if words else not why


def test_falling_short_at_a_tie_is_undecided():
    options = {"scheme": "core", "instance": [{"a": "0.3", "b": "0.7"}]}
    report = check_conformance(kit.rounder, "matching", **options)
    assert report.verdict.verdict == "undecided" and "round-off" in report.verdict.reason
    assert failed(kit.rounder, "matching", exact=True, **options) == ["scheme"]


def test_a_refusal_is_suggested_and_alone_is_undecided():
    function, options = promises.refuses_degenerate, {"instance": [0, 1]}
    assert "--refuses ValueError" in str(check_conformance(function, **options))
    assert failed(function, "systematic", refuses="KeyError", **options) == ["crash"]
    for name in ("ValueError", Exception):
        verdict = check_conformance(function, refuses=name, **options).verdict
        assert verdict.verdict == "undecided" and "no instance is covered" in verdict.reason


def test_an_error_in_only_some_calls_is_no_refusal():
    def sometimes(x):
        return math.sqrt(-1) if kit.coin(0.5) else kit.pivotal(x)

    assert failed(sometimes, "pivotal", refuses="ValueError", instance=UNEVEN) == ["crash"]


def test_indices_from_one_get_a_hint():
    report = check_conformance(lambda x: [i + 1 for i in kit.pivotal(x)], instance=UNEVEN)
    assert "1-based" in str(report)


@pytest.mark.parametrize(
    "arguments, instance, words",
    [
        ("law --like gumbel", None, "successive, sampford or FILE.py:FUNC"),
        ("law", None, "needs --like"),
        ("law --like sampford", "[0.5, 0.7]", "must be whole"),
        (f"law --like {GOOD}", None, "must be f(x, chance)"),
        ("pivotal --like successive", None, "only to the law spec"),
        ("pivotal --scheme matching", None, "only to the matching spec"),
        ("matching --eps 0.1", None, "needs --scheme"),
        ("matching --scheme warmup --eps 0.1", None, "no such parameter"),
        ("unbiased --require na", None, "does not apply"),
        ("pivotal --domain odd", None, "equal, interior"),
        ("pivotal --domain interior", "[0, 1]", "outside --domain interior"),
        ("pivotal --seed -1", None, "seed"),
        ("assignment", "[[0.5, 0.5], [1]]", "row"),
        ("assignment", "[0.5, 0.5]", "row"),
        ("assignment", "[[1.5]]", "--counts"),
    ],
)
def test_bad_input_is_refused(odrs, tmp_path, arguments, instance, words):
    (tmp_path / "x.json").write_text(instance or "")
    given = ["--instance", tmp_path / "x.json"] * bool(instance)
    done = odrs("check", "--python", GOOD, "--spec", *arguments.split(), *given)
    assert done.code == 2 and words in done.err


def test_a_reference_may_use_no_other_randomness():
    with pytest.raises(InputError, match="`chance` alone"):
        check_conformance(kit.pivotal, "law", like=lambda x, _: kit.pivotal(x), instance=UNEVEN)
