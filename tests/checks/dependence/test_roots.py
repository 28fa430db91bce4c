import math
from bisect import bisect
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from odrs_checks.dependence.deadline import Deadline, OutOfTimeError
from odrs_checks.dependence.roots import polynomial, real_rooted, samples

ROOTS = st.fractions(-300, 300, max_denominator=300)


def with_roots(roots):
    return math.prod((polynomial([-root, 1]) for root in roots), start=polynomial([-3]))


@pytest.mark.slow
@given(st.lists(ROOTS, max_size=5), st.booleans())
def test_a_sample_in_each_gap_and_at_each_root(roots, complex_pair):
    roots += [*roots[:1], *(root + F(1, 10**60) for root in roots[:1])]
    p = with_roots(roots) * polynomial([1, 0, int(complex_pair)])
    distinct, found = sorted(set(roots)), set(samples(p, Deadline()))
    assert set(distinct) <= found
    assert {bisect(distinct, x) for x in found - set(distinct)} == set(range(len(distinct) + 1))
    assert real_rooted(p, Deadline()) == (not complex_pair)


def test_the_search_for_roots_obeys_the_deadline():
    with pytest.raises(OutOfTimeError):
        list(samples(with_roots([F(1, 3), F(1, 2)]), Deadline(0)))
