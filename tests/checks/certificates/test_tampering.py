"""No altered or forged certificate is accepted for a claim that is false."""

import copy
import json
import random
from fractions import Fraction
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from odrs import Law, level_set_law
from odrs.instances.law_file import law_from_json
from odrs_checks.certificates import MalformedError, NotProvedError, check
from odrs_checks.dependence import check_dependence
from tests.checks.dependence import oracles
from tests.checks.dependence.families import known, law_of, nudged, small_law, times
from tests.checks.dependence.mutations import mutated, places

LINEAR = {"rule": "linear"}
TOGETHER = law_of(2, {0: 1, 3: 1})
LOPSIDED = law_of(2, {0: 2, 1: 1, 2: 1, 3: 1})  # B·C − A·D = −1


@cache
def certificate(law):
    return check_dependence(law, timeout=None).certificate()


def accepted(document):
    try:
        return bool(check(document))
    except (MalformedError, NotProvedError):
        return False


def claiming(law, **claims):
    return law.to_json() | {"kind": "dependence", "claims": claims}


def by_steps(*steps):
    return {"verdict": "holds", "by": "steps", "steps": list(steps)}


def squares(*entries, pair=(0, 1), following=(1, 2, 3, 4)):
    written = [{"weight": w, "terms": [{"set": [], "c": "1"}]} for w in entries]
    return {"rule": "squares", "pair": list(pair), "squares": written, "next": list(following)}


@pytest.mark.parametrize(
    ("law", "steps", "message"),
    [
        (TOGETHER, [], "no steps"),
        (TOGETHER, [LINEAR], "not linear"),
        (TOGETHER, [{"rule": "series", "pair": [0, 1], "next": [1]}, LINEAR], "not a series"),
        (LOPSIDED, [{"rule": "parallel", "pair": [0, 1], "next": [1]}, LINEAR], "not a parallel"),
        (
            law_of(3, {1: 1, 2: 9, 5: 9, 6: 1}),
            [{"rule": "parallel", "pair": [0, 1], "next": [1]}, LINEAR],
            "not a parallel",
        ),
        (TOGETHER, [{"rule": "product", "elements": [0], "next": [1, 2]}], "not independent"),
        (TOGETHER, [{"rule": "product", "elements": [], "next": [1, 0]}, LINEAR], "no such step"),
        (TOGETHER, [{"rule": "symmetric", "fields": ["1", "1"]}], "not real"),
        (LOPSIDED, [{"rule": "symmetric", "fields": ["1", "1"]}], "not real"),
        (LOPSIDED, [{"rule": "symmetric", "fields": ["1", "2"]}], "not symmetric"),
        (LOPSIDED, [{"rule": "symmetric", "fields": ["0", "0"]}], "wrong fields"),
        (law_of(4, {3: 1, 12: 1}), [{"rule": "symmetric", "fields": ["1"] * 4}], "not symmetric"),
        (LOPSIDED, [squares("-1"), *[LINEAR] * 4], "not positive"),
        (LOPSIDED, [squares("1"), *[LINEAR] * 4], "do not sum"),
        (LOPSIDED, [squares(), *[LINEAR] * 4], "do not sum"),
        (LOPSIDED, [squares(pair=(0, 0)), *[LINEAR] * 4], "not two elements"),
        (law_of(3, {0: 1, 3: 1}), [squares(pair=(0, 2)), *[LINEAR] * 4], "not two elements"),
        (law_of(3, {0: 1, 1: 1, 6: 1, 7: 1}), [squares(), *[LINEAR] * 4], "not linear"),
        (law_of(3, {0: 1, 1: 1, 6: 1, 7: 1}), [squares(following=[1] * 4), LINEAR], "another law"),
        (law_of(3, {0: 1, 1: 1, 6: 1, 7: 1}), [squares()], "no such step"),
    ],
)
def test_each_rule_refuses_an_unstable_law(law, steps, message):
    assert not oracles.stable(law)
    with pytest.raises(NotProvedError, match=message):
        check(claiming(law, strong_rayleigh=by_steps(*steps)))


def follows(verdict, source):
    return {"verdict": verdict, "by": "implication", "from": source}


def by_blocks(*blocks):
    return {"verdict": "holds", "by": "exhaustion", "blocks": [{"elements": b} for b in blocks]}


def by_witness(**witness):
    return {"verdict": "fails", "by": "witness", "witness": witness}


ODD, APART = known("pairwise_not_cylinder_upper"), law_of(2, {1: 1, 2: 1})


@pytest.mark.parametrize(
    ("law", "claims", "message"),
    [
        (APART, {}, "no claim"),
        (APART, {"strong_rayleigh": by_steps(LINEAR, LINEAR)}, "no earlier step"),
        (TOGETHER, {"na": follows("holds", "na")}, "does not follow"),
        (TOGETHER, {"na": follows("holds", "strong_rayleigh")}, "does not follow"),
        (
            TOGETHER,
            {"na": follows("holds", "cylinder"), "cylinder": follows("holds", "na")},
            "does not follow",
        ),
        (ODD, {"pairwise": by_blocks([0, 1, 2]), "na": follows("holds", "pairwise")}, "not follow"),
        (TOGETHER, {"na": by_blocks()}, "in no block"),
        (ODD, {"na": by_blocks([0, 1], [2])}, "not independent"),
        (known("fano"), {"strong_rayleigh": by_blocks([*range(7)])}, "does not prove"),
        (APART, {"na": by_blocks([0, 1]) | {"verdict": "fails"}}, "does not prove"),
        (APART, {"strong_rayleigh": by_steps(LINEAR) | {"verdict": "fails"}}, "only stability"),
        (APART, {"na": by_witness(events=[[[0]], [[0]]], covariance="1/4")}, "share an element"),
        (APART, {"na": by_witness(events=[[[0]], [[1]]], covariance="-1/4")}, "not positive"),
        (APART, {"na": by_witness(events=[[[0]], [[1]]], covariance="1/4")}, "is wrong"),
        (
            APART,
            {"cylinder": by_witness(elements=[0], all="in", probability="1/2", product="1/2")},
            "does not exceed",
        ),
        (
            ODD,
            {
                "pairwise": by_witness(
                    elements=[0, 1, 2], all="in", probability="1/4", product="1/8"
                )
            },
            "not a pair",
        ),
        (
            APART,
            {"strong_rayleigh": by_witness(pair=[0, 1], point=[0, 0], difference="1/4")},
            "not negative",
        ),
        (
            APART,
            {"strong_rayleigh": by_witness(pair=[0, 0], point=[0, 0], difference="-1/4")},
            "one element twice",
        ),
    ],
)
def test_forged_claims(law, claims, message):
    with pytest.raises(NotProvedError, match=message):
        check(claiming(law, **claims))


@pytest.mark.parametrize("name", ["ww_f7_minus4", "boundary_n4", "s8", "cylinder_not_na_n3"])
def test_any_changed_number_or_verdict_is_rejected(name):
    document = copy.deepcopy(certificate(known(name)))
    changes = 0
    for holder, key in places(document):
        before = holder[key]
        if key == "verdict":
            holder[key] = {"holds": "fails", "fails": "holds"}[before]
        elif key in ("p", "c", "weight", "covariance", "difference", "probability", "product"):
            holder[key] = str(Fraction(before) + 1)
        else:
            continue
        assert not accepted(document), (key, before)
        holder[key], changes = before, changes + 1
    assert changes > 10 and accepted(document)


def all_true(document):
    law = law_from_json({key: document[key] for key in ("n", "law")})
    claims = document["claims"].items()
    return all(oracles.TRUTH[name](law) == (claim["verdict"] == "holds") for name, claim in claims)


@pytest.mark.slow
def test_evidence_moved_to_a_neighbouring_law():
    outcomes = set()
    for seed in range(300):
        draw = random.Random(seed)
        law = small_law(draw)
        other = law_of(law.n, nudged(law.weights(), law.n, draw, draw.choice([0, 20])))
        document = certificate(law) | other.to_json()
        outcomes.add(verdict := accepted(document))
        assert not verdict or all_true(document), seed
    assert outcomes == {True, False}


SEEDS = [
    *map(known, ["cylinder_not_na_n3", "na_not_rayleigh_n3", "boundary_n4", "partial_sym_n4"]),
    ODD,
    level_set_law(["1/3", "5/6", "1/2", "1/5"]),
    times(APART, APART),
    Law(3, {(0, 2): "1/2", (1,): "1/2"}),
]


@pytest.mark.slow
@settings(max_examples=600)
@given(st.sampled_from(SEEDS).map(certificate).flatmap(mutated))
def test_a_mutated_certificate_is_refused_cleanly_or_still_true(document):
    document = json.loads(json.dumps(document))
    assert not accepted(document) or all_true(document)
