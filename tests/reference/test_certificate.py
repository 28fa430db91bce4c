"""A wrong table of contention resolution is caught where it is made."""

from fractions import Fraction as F

import pytest

from odrs import ContentionResolution, Law
from odrs.flow import Network
from odrs.matching.balancing import Balance
from odrs.matching.certificate import require_table

ALONE = ((0,), 4, {0: 4})
LAW = Law(3, {(0,): "1/2", (0, 1): "1/4", (1, 2): "1/4"})


def test_a_right_table_passes():
    assert require_table([ALONE, ((0, 1), 6, {0: 1, 1: 5})], 1, [5, 5], [0, 1]) is None


@pytest.mark.parametrize(
    ("shares", "capacity", "owed", "tight", "fault"),
    [
        ({0: -1, 1: 6}, 1, [3, 6, 0], [1], "impossible share"),
        ({1: 7}, 2, [4, 7, 0], [1], "impossible share"),
        ({2: 6}, 1, [4, 0, 6], [2], "impossible share"),
        ({0: 2, 1: 5}, 1, [6, 5, 0], [0, 1], "more bidders than fit"),
        ({0: 1, 1: 5}, 1, [5, 6, 0], [0, 1], "α·v"),
        ({0: 1, 1: 5}, 1, [5, 4, 0], [0, 1], "α·v"),
        ({1: 4}, 1, [4, 4, 0], [0, 1], "not tight"),
        ({0: 1, 1: 5}, 1, [5, 5, 0], [1], "not tight"),
        ({0: 1, 1: 5}, 1, [5, 5, 0], [], "not tight"),
    ],
)
def test_each_condition(shares, capacity, owed, tight, fault):
    with pytest.raises(AssertionError, match=f"a bug in odrs.*{fault}"):
        require_table([ALONE, ((0, 1), 6, shares)], capacity, owed, tight)


def test_a_search_that_stops_early_is_caught(monkeypatch):
    route = ContentionResolution._route
    monkeypatch.setattr(ContentionResolution, "_route", lambda *given: route(*given) and None)
    with pytest.raises(AssertionError, match="α·v"):
        ContentionResolution(LAW, [1, 1, 5])


def test_a_wrong_flow_is_caught(monkeypatch):
    flow = Network.flow
    monkeypatch.setattr(Network, "flow", lambda *given: 2 * flow(*given))
    with pytest.raises(AssertionError, match="a bug in odrs"):
        ContentionResolution(LAW, [1, 1, 1])


def test_a_table_in_fixed_precision_is_checked_too(monkeypatch):
    monkeypatch.setattr(Balance, "_even_out", lambda *_: [])
    with pytest.raises(AssertionError, match="α·v"):
        Balance([(0,), (0, 1), (1, 2)], [500, 250, 250], 1000, [F(1), F(1), F(5)], 1)
