import json
import math
from fractions import Fraction as F
from itertools import accumulate
from pathlib import Path

import pytest
from hypothesis import given

import odrs
from odrs.levelset import online
from odrs.levelset.algorithms import enumerate_law
from odrs.levelset.fast_law import _count_outcomes
from odrs.numbers import over_one_denominator
from tests.strategies import vectors

KNOWN = json.loads((Path(__file__).parents[1] / "cases/known-values.json").read_text())
ALGORITHMS = pytest.mark.parametrize("algorithm", ["online", "offline", "threshold"])


@ALGORITHMS
@pytest.mark.parametrize("case", [case for case in KNOWN if case["kind"] == "level-set"])
def test_known_laws(case, algorithm):
    expected = case["threshold" if algorithm == "threshold" else "online_and_offline"]
    assert odrs.level_set_law(case["x"], algorithm).to_json()["law"] == expected


@ALGORITHMS
@given(x=vectors())
def test_fast_paths_equal_enumeration_of_the_rounder(x, algorithm):
    rounded = odrs.outcomes(lambda chance: odrs.round_level_set(x, algorithm, chance=chance))
    law = odrs.Law(len(x), rounded)
    assert odrs.level_set_law(x, algorithm) == law == enumerate_law(x, algorithm)
    assert odrs.level_set_pairs(x, algorithm) == law.pairs()


@ALGORITHMS
@given(x=vectors())
def test_marginals_and_prefix_counts(x, algorithm):
    law = odrs.level_set_law(x, algorithm)
    assert list(law.marginals()) == x
    for subset in law:
        for t, s in enumerate(accumulate(x)):
            assert sum(i <= t for i in subset) in (math.floor(s), math.ceil(s))


@ALGORITHMS
@given(x=vectors())
def test_a_prefix_does_not_depend_on_what_follows(x, algorithm):
    cut = len(x) // 2
    whole = odrs.level_set_law(x, algorithm)
    assert whole.project(range(cut)) == odrs.level_set_law(x[:cut], algorithm)


@given(vectors(9))
def test_the_size_is_known_before_the_work(x):
    assert _count_outcomes(*over_one_denominator(x)) == len(odrs.level_set_law(x))


def test_the_offline_law_never_calls_the_online_code(monkeypatch):
    x = ["1/2", "1/3", "2/3", "1/2"]
    law, pairs = odrs.level_set_law(x), odrs.level_set_pairs(x)
    monkeypatch.delattr(online, "odds")
    assert odrs.level_set_law(x, "offline") == law
    assert odrs.level_set_pairs(x, "offline") == pairs


@pytest.mark.parametrize("algorithm", ["online", "threshold"])
def test_a_refused_element_changes_nothing(algorithm):
    plain, disturbed = (odrs.LevelSetRounder(algorithm, seed=5) for _ in range(2))
    for t in range(40):
        with pytest.raises(odrs.InputError, match=rf"x\[{t}\]: 3/2 is outside"):
            disturbed.feed(1.5)
        assert disturbed.feed(F(3, 7)) == plain.feed(F(3, 7))


def test_a_large_law_is_refused_with_what_would_work():
    with pytest.raises(odrs.TooLargeError, match=r"n = 200 has .* outcomes.*--max-size.*--pairs"):
        odrs.level_set_law([F(3, 7)] * 200)
    assert len(odrs.level_set_law(["1/2"] * 4, max_size=4)) == 4
    with pytest.raises(odrs.TooLargeError):
        odrs.level_set_law(["1/2"] * 4, max_size=3)
