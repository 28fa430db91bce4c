"""Fractions take short cuts that symbolic numbers do not. Proofs need both ways to agree."""

from fractions import Fraction as F
from itertools import product

import pytest

from odrs import Arrival, Scheme, TooLargeError
from odrs.matching.bins import Member
from odrs.matching.planning import Planner
from odrs.matching.scaling import b_matching_scaling


class Opaque(F):
    """Like a symbolic number, it cannot be taken apart."""

    as_integer_ratio = None


def test_a_member_is_the_same_either_way():
    for s, x in product([F(k, 4) for k in range(9)], [F(k, 4) for k in range(1, 5)]):
        fast = Member("a", s, x)
        for pair in (Opaque(s), x), (s, Opaque(x)), (Opaque(s), Opaque(x)):
            plain = Member("a", *pair)
            assert plain.reaches_integer == fast.reaches_integer
            assert all(plain.bid_probability(k) == fast.bid_probability(k) for k in range(4))


def test_a_degree_is_scaled_the_same_either_way():
    scaling = b_matching_scaling(F(1, 20), F(1, 10))
    assert all(scaling.degree(Opaque(k, 16)) == scaling.degree(F(k, 16)) for k in range(40))


def test_a_refused_arrival_leaves_no_scaled_degree_behind():
    refused, fresh = (Planner(Scheme("matching"), None, 3) for _ in range(2))
    for planner in refused, fresh:
        planner.plan(Arrival({"a": "9/10"}))
    with pytest.raises(TooLargeError):
        refused.plan(Arrival({"a": "1/10", "b": "1/2"}))
    assert refused.plan(Arrival({"a": "1/20"})) == fresh.plan(Arrival({"a": "1/20"}))
