"""Round-off in a scheme that computes with floats is undecided, and a real error still fails."""

from fractions import Fraction as F

import pytest

from odrs import MatchingInstance
from odrs_checks.sweep import VectorGrid, claim, sweep
from tests.checks.oracle.zoo import kit


def in_floats(x, chance, bias=0):
    return kit.pivotal([float(value) for value in x], lambda p: chance.coin(p * (1 - bias)))


@pytest.mark.parametrize("name", ["marginals", "same-as-offline"])
def test_round_off_is_no_counterexample(name):
    verdict = sweep(claim(name, in_floats), VectorGrid(2, 4), workers=0).verdict
    assert verdict.verdict == "undecided" and "may be round-off" in verdict.reason
    biased = claim(name, lambda x, chance: in_floats(x, chance, 1e-12))
    assert sweep(biased, VectorGrid(2, 4), workers=0).verdict.verdict == "fails"


@pytest.mark.parametrize("name", ["prefix-counts", "negative-correlation", "na"])
@pytest.mark.parametrize(
    "p, verdict", [(1e-17, "undecided"), (F(1, 10**17), "fails"), (1e-9, "fails")]
)
def test_only_a_tiny_error_in_floats_is_excused(name, p, verdict):
    def scheme(x, chance):
        return [0, 1] if chance.coin(p) else []

    assert claim(name, scheme)((F(0), F(0))).verdict == verdict


def test_the_witness_is_the_real_error_and_not_the_round_off_before_it():
    verdict = claim("marginals", lambda x, chance: [0] * chance.coin(1 / 3))((F(1, 3), F(1, 2)))
    assert verdict.witness["element"] == 1


@pytest.mark.parametrize("loss, verdict", [(0, "undecided"), (1e-9, "fails")])
def test_a_ratio_missed_by_round_off_is_undecided(loss, verdict):
    def scheme(instance, chance):
        return ["a" if chance.coin(1 / 3 - loss) else None]

    assert claim("ratio", scheme, bound=1)(MatchingInstance([{"a": "1/3"}])).verdict == verdict


def test_a_node_matched_twice_by_round_off_is_undecided():
    def scheme(instance, chance):
        first = chance.coin(0.5)
        return ["a" if first else None, "a" if not first or chance.coin(1e-17) else None]

    halves = MatchingInstance([{"a": "1/2"}] * 2)
    assert claim("ratio", scheme, bound="1/2")(halves).verdict == "undecided"
