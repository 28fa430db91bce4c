from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from odrs import InputError, format_rational, level_set_law, rational
from odrs.numbers import format_decimal, shorten


@pytest.mark.parametrize(
    "value",
    [
        0.1,
        "0.1",
        ".1",
        "+1/10",
        "1e-1",
        "10%",
        "0.01E+1",
        Decimal("0.1"),
        np.float32(0.1),
        F(1, 10),
    ],
)
def test_numbers_are_read_as_typed(value):
    assert rational(value) == F(1, 10)


@pytest.mark.parametrize(
    "value",
    [
        "",
        ".",
        "1/0",
        "1/-2",
        "1e999999999",
        "1e-999999999",
        "1_0",
        "0x1",
        "²",
        float("nan"),
        True,
        None,
    ],
)
def test_bad_numbers_name_their_place(value):
    with pytest.raises(InputError, match=r"^here: "):
        rational(value, "here")


@given(st.fractions())
def test_numbers_read_back(value):
    assert format_rational(value) == str(value)
    assert rational(str(value)) == value


def test_numbers_past_the_interpreter_limit_print_and_read_back():
    value = F(-(10**9000) - 1, 3**20000)
    text = format_rational(value)
    assert text.startswith("-1" + "0" * 8999 + "1/")
    assert rational(text) == value
    assert len(shorten(value)) < 30
    assert format_decimal(F(1, 3 * 10**9000)) == "3.33333e-9001"


def test_a_message_does_not_round_away_what_is_wrong():
    with pytest.raises(InputError, match=r"1 \+ 1e-30 is outside"):
        level_set_law([1 + F(1, 10**30)])
