"""The search, and the re-checker, against second opinions on seeded laws."""

import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product

import pytest

from odrs_checks.dependence import check_association, check_conditional_association, recheck
from odrs_checks.dependence import check_dependence as check
from odrs_checks.dependence.deadline import Deadline
from odrs_checks.dependence.stability import Proof, decide_stability
from tests.checks.dependence import families, oracles
from tests.checks.dependence.families import known, law_of, small_law


def proves(weights):
    return isinstance(decide_stability(weights, Deadline(), refute=False), Proof)


@cache
def distinct_laws():
    laws = ((seed, small_law(random.Random(seed))) for seed in range(2000))
    return list({(v.n, frozenset(v.weights().items())): (seed, v) for seed, v in laws}.values())


@pytest.mark.slow
@pytest.mark.parametrize("part", range(4))
def test_small_laws_agree_with_z3_and_brute_force(part):
    seen = Counter()
    for seed, law in distinct_laws()[part::4]:
        truth = {name: oracle(law) for name, oracle in oracles.TRUTH.items()}
        words = {name: "holds" if true else "fails" for name, true in truth.items()}
        report = check(law, timeout=None)
        assert {name: v.verdict for name, v in report.verdicts.items()} == words, seed
        assert recheck(report.certificate()), seed
        assert proves(law.weights()) == truth["strong_rayleigh"], seed
        assert bool(check_association(vector_law(oracles.vectors(law)))) == truth["na"], seed
        for name in ("pairwise", "cylinder", "na"):
            claim = {
                "verdict": "holds",
                "by": "exhaustion",
                "blocks": [{"elements": [*range(law.n)]}],
            }
            forged = report.certificate() | {"claims": {name: claim}}
            assert recheck(forged).verdict == words[name], seed
        seen[sum(truth.values())] += 1
    assert min(seen[0], seen[2], seen[3], seen[4]) >= 5, "the laws should separate the properties"


def vector_law(weights):
    return {vector: Fraction(w, sum(weights.values())) for vector, w in weights.items()}


@pytest.mark.parametrize("name", ["boundary_n4_perturbed", "fano", "na_not_rayleigh_n3"])
def test_the_prover_alone_proves_no_known_unstable_law(name):
    assert not proves(known(name).weights())


@pytest.mark.slow
def test_a_violation_too_small_for_floats_is_found_and_never_proved():
    weights = families.determinantal(5, random.Random(1))
    law = law_of(5, weights | {0: 1 + Fraction(1, 10**30)})
    report = check(law, ["strong_rayleigh"], timeout=None)
    assert report.strong_rayleigh.verdict == "fails"
    assert recheck(report.certificate())
    assert not proves(law.weights())


def test_integer_variables_agree_with_brute_force():
    answers = Counter()
    for seed in range(300):
        draw = random.Random(seed)
        points = [v for v in product(range(3), repeat=3) if sum(v) in (3, 3 - seed % 2)]
        chosen = draw.sample(points, draw.randint(2, len(points)))
        weights = {(5 * a - 7, b, c * c): draw.randint(2, 3) for a, b, c in chosen}
        law = vector_law(weights)
        verdict = check_association(law)
        assert verdict.verdict == ("holds" if oracles.associated(weights) else "fails"), seed
        answers[verdict.verdict] += 1
        if verdict.witness:
            events = verdict.witness["events"]
            a, b = (
                {v for v in law if any(all(v[i] >= least for i, least in way) for way in event)}
                for event in events
            )
            first, second, both = (sum(law[v] for v in event) for event in (a, b, a & b))
            assert both - first * second == verdict.witness["covariance"] > 0
            assert set.isdisjoint(*({i for way in event for i, _ in way} for event in events))
    assert min(answers["holds"], answers["fails"]) >= 20


@pytest.mark.slow
def test_conditional_association_agrees_with_brute_force():
    answers = Counter()
    for seed in range(150):
        law = small_law(random.Random(seed))
        weights = oracles.vectors(law)
        conditioned = (
            {
                v: w
                for v, w in weights.items()
                if all(s in (None, x) for s, x in zip(state, v, strict=True))
            }
            for state in product((None, 0, 1), repeat=law.n)
        )
        verdict = check_conditional_association(law)
        truth = all(oracles.associated(part) for part in conditioned if part)
        assert verdict.verdict == ("holds" if truth else "fails"), seed
        answers[verdict.reason.split()[0]] += 1
        if witness := verdict.witness:
            given = law.condition(present=witness["present"], absent=witness["absent"])
            assert families.covariance(given, witness["events"]) == witness["covariance"] > 0
    assert set(answers) == {"implied", "by", "given"}


def test_search_and_rechecker_agree_on_association_of_larger_laws():
    """Their flows differ, and on six elements both need more than a greedy pass."""
    answers = Counter()
    for seed in range(40):
        draw = random.Random(seed)
        law = law_of(6, {m: draw.randint(2, 3 + seed) for m in range(64) if m.bit_count() == 3})
        verdict = check_association(vector_law(oracles.vectors(law))).verdict
        claim = {"verdict": "holds", "by": "exhaustion", "blocks": [{"elements": [*range(6)]}]}
        document = law.to_json() | {"kind": "dependence", "claims": {"na": claim}}
        assert recheck(document).verdict == verdict, seed
        answers[verdict] += 1
    assert min(answers["holds"], answers["fails"]) >= 5
