import math
from collections import Counter
from fractions import Fraction as F
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from odrs import ContentionResolution, InputError, Law, outcomes
from odrs.matching.alpha import alpha_by_subsets, independent_alpha
from odrs.matching.contention import resolve_independent
from tests.strategies import laws

SHARES = st.integers(1, 6).map(lambda k: F(k, 6))


def subsets(n):
    return [set(s) for k in range(n + 1) for s in combinations(range(n), k)]


def ratio_of(law, v, capacity, subset):
    return law.expectation(lambda r: min(len(r & subset), capacity)) / sum(v[i] for i in subset)


def kept(law, resolve, capacity):
    """Each element's probability of being kept, by enumeration."""
    totals = Counter()
    for bidders, p in law.items():
        for chosen, q in outcomes(lambda chance, r=bidders: resolve(r, chance)).items():
            assert set(chosen) <= set(bidders)
            assert len(set(chosen)) == len(chosen) <= capacity
            totals.update(dict.fromkeys(chosen, p * q))
    return [totals[i] for i in range(law.n)]


@given(laws(5), st.integers(1, 3), st.data())
def test_each_element_gets_exactly_alpha_times_v(law, capacity, data):
    v = [data.draw(SHARES), *(data.draw(SHARES | st.just(F(0))) for _ in range(law.n - 1))]
    rule = ContentionResolution(law, v, capacity)
    alpha = min(ratio_of(law, v, capacity, s) for s in subsets(law.n) if any(v[i] for i in s))
    assert rule.alpha == alpha == ratio_of(law, v, capacity, set(rule.tight_set))
    assert kept(law, rule.resolve, capacity) == [alpha * value for value in v]
    if capacity == 1 and all(v):
        assert alpha_by_subsets(law, v) == alpha


@given(st.lists(SHARES, min_size=1, max_size=5), st.integers(1, 3))
def test_closed_forms_for_independent_bids(p, capacity):
    chances = (math.prod(q if i in s else 1 - q for i, q in enumerate(p)) for s in subsets(len(p)))
    law = Law(len(p), zip(subsets(len(p)), chances, strict=True))
    assert independent_alpha(p, capacity) == ContentionResolution(law, p, capacity).alpha
    fair = kept(law, lambda bidders, chance: resolve_independent(p, bidders, chance), 1)
    assert fair == [independent_alpha(p, 1) * value for value in p]


@pytest.mark.parametrize("v", [[1], [0, 0], [1, -1], {0: 1, 1: 1}])
def test_bad_demands(v):
    with pytest.raises(InputError, match=r"^v"):
        ContentionResolution(Law(2, {(0,): 1}), v)


def test_an_impossible_set_of_bidders_is_refused():
    with pytest.raises(InputError, match="probability 0"):
        ContentionResolution(Law(2, {(0,): 1}), [1, 0]).conditional([1])
