"""Laws and flows are refused just past their limits, and not at them."""

import pytest

import odrs
from odrs import ContentionResolution, InputError, Law, TooLargeError
from odrs.levelset import fast_law


@pytest.mark.parametrize(
    ("x", "algorithm", "size", "unit"),
    [
        (["1/3", "1/2", "1/2", "1/3"], "threshold", 4, "outcomes"),
        (["1/2"], "threshold", 2, "outcomes"),
        (["1/2"] * 6, "threshold", 2, "outcomes"),
        (["1/2"] * 6, "online", 8, "outcomes"),
        (["1/2"] + [0] * 63, "online", 2, "outcomes"),
        (["1/2"] + [0] * 64, "online", 4, "64-element words"),
    ],
)
def test_the_size_of_a_law(x, algorithm, size, unit):
    assert odrs.level_set_law(x, algorithm, max_size=size).n == len(x)
    with pytest.raises(TooLargeError, match=f"has {size} {unit},? "):
        odrs.level_set_law(x, algorithm, max_size=size - 1)


def test_the_elements_of_a_law(monkeypatch):
    monkeypatch.setattr(fast_law, "MAX_ELEMENTS", 3)
    assert odrs.level_set_law([1] * 3).n == 3
    with pytest.raises(TooLargeError, match="4 elements"):
        odrs.level_set_law([1] * 4)


def test_the_entries_of_the_pairs():
    assert len(odrs.level_set_pairs([1] * 3, max_size=9)) == 3
    with pytest.raises(TooLargeError, match="9 entries"):
        odrs.level_set_pairs([1] * 3, max_size=8)


def test_the_sets_and_the_capacity_of_contention_resolution():
    law = Law(2, {(0, 1): "1/2", (): "1/2"})
    assert ContentionResolution(law, [1, 1], max_size=2).alpha * 4 == 1
    with pytest.raises(TooLargeError, match="2 sets"):
        ContentionResolution(law, [1, 1], max_size=1)
    with pytest.raises(InputError, match="capacity"):
        ContentionResolution(law, [1, 1], 0)
