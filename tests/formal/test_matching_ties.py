"""The matching rows stop holding when the Python that is not translated leaves the model."""

import pytest

from odrs.matching import bins, rounding
from odrs.matching.history import History
from odrs.matching.products import Product
from odrs_checks import formal

pytestmark = pytest.mark.usefixtures("with_coq")


def why_undecided(row):
    (verdict,) = formal.check([f"{row}/formal"]).values()
    assert verdict.verdict == "undecided"
    return verdict.reason


def test_packing_in_another_order_is_found(monkeypatch):
    right = bins._packed
    monkeypatch.setattr(bins, "_packed", lambda members: right(members[::-1]))
    assert "the bins of the matching scheme" in why_undecided("thm-3.9")


def test_a_history_that_forgets_is_found(monkeypatch):
    right, calls = History.record, {}

    def only_the_first_hundred(history, arrival):
        calls[history] = calls.get(history, 0) + 1
        if calls[history] <= 100:
            right(history, arrival)

    monkeypatch.setattr(History, "record", only_the_first_hundred)
    assert "130 arrivals" in why_undecided("history-recurrence")


def test_a_warm_up_rule_that_is_wrong_for_three_bidders_is_found(monkeypatch):
    right = rounding.resolve_independent
    monkeypatch.setattr(
        rounding, "resolve_independent", lambda p, R, chance: right(p, sorted(R)[:2], chance)
    )
    assert "the rounder of the warmup scheme" in why_undecided("lem-3.1")


def test_a_fault_in_the_path_for_large_tables_is_found(monkeypatch):
    monkeypatch.setattr(Product, "include", lambda *_: None)
    assert "not tied (bidders' laws" in why_undecided("history-recurrence")
