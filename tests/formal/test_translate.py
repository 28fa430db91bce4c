"""The translator follows the source, and refuses what it does not know. No Coq is needed."""

import pytest

from odrs_checks.formal.bindings import UntranslatableError, installed_source
from odrs_checks.formal.translate import kernels

FIRST_CASE = "    if taken == ceiling_after:\n"
NEXT_FUNCTION = "def probability("
NEXT_CONSTANT = "@dataclass(frozen=True, init=False)"


def edited(old, new):
    assert any(old in installed_source(module) for module in MODULES)
    return kernels(lambda module: installed_source(module).replace(old, new))


MODULES = [
    "odrs.levelset.online",
    "odrs.levelset.offline",
    "odrs.matching.scaling",
    "odrs.matching.schemes",
]


def test_the_defaults_are_the_decimals_of_the_source():
    assert "Definition matching_eps : Q := 6 # 125." in kernels()
    assert "Definition matching_eps : Q := 1 # 20." in edited('"0.0480"', '"0.05"')
    assert "Definition matching_eps : Q := 1 # 20." in edited('("0.0480")', "(2, 40)")


def test_a_comparison_is_translated_as_it_is_written():
    assert "(Qlt_bool (a + b)%Q unit)" in kernels()
    assert "(Qle_bool (a + b)%Q unit)" in edited("a + b < unit", "a + b <= unit")
    assert "(Qlt_bool unit (a + b)%Q)" in edited("a + b < unit", "a + b > unit")


def test_a_comment_changes_nothing():
    assert edited(FIRST_CASE, "    # full\n" + FIRST_CASE) == kernels()


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ("def odds(", "@cache\ndef odds(", "without decorators"),
        (NEXT_FUNCTION, "odds = min\n" + NEXT_FUNCTION, "odds, which is bound more than once"),
        (NEXT_FUNCTION, "if ONE:\n  def odds(): pass\n" + NEXT_FUNCTION, "more than once"),
        (NEXT_FUNCTION, "def f():\n  global odds\n" + NEXT_FUNCTION, "more than once"),
        (NEXT_FUNCTION, "odds.__code__ = None\n" + NEXT_FUNCTION, "more than once"),
        (NEXT_FUNCTION, "from fast import *\n" + NEXT_FUNCTION, "more than once"),
        (NEXT_FUNCTION, "from numpy import divmod\n" + NEXT_FUNCTION, "no longer the built-in"),
        (NEXT_FUNCTION, "ONE = 2\n" + NEXT_FUNCTION, "ONE, which is bound more than once"),
        ("def odds(", "def chances(", "does not define odds"),
        ("x: N, unit: N)", "x: N, unit: N = 1)", "a parameter that is not plain"),
        (FIRST_CASE, "    while x: pass\n" + FIRST_CASE, "`while x:`"),
        (FIRST_CASE, "    x += unit\n" + FIRST_CASE, "`x += unit`"),
        (FIRST_CASE, "    divmod = x\n" + FIRST_CASE, "`divmod(s, unit)`"),
        (FIRST_CASE, "    if taken:\n", "in place of bool"),
        (FIRST_CASE, "    if taken / 2 == 1:\n", "which is a float"),
        (FIRST_CASE, "    if x == 0.5:\n", "`0.5`"),
        (FIRST_CASE, "    if abs(x) == 1:\n", "`abs(x)`"),
        ("part_before\n    return 0 * unit, unit\n", "part_before\n", "returns nothing"),
        (
            "    start: Fraction\n    end: Fraction",
            "    end: Fraction\n    start: Fraction",
            "record",
        ),
        ('Fraction("0.0480")', "Fraction(0.048)", "`Fraction(0.048)`"),
        (NEXT_CONSTANT, '_MATCHING["eps"] = ONE\n' + NEXT_CONSTANT, "more than once"),
        (NEXT_CONSTANT, "_MATCHING.update(eps=ONE)\n" + NEXT_CONSTANT, "more than once"),
    ],
)
def test_what_is_not_known_is_refused(old, new, why):
    with pytest.raises(UntranslatableError) as refusal:
        edited(old, new)
    assert why in str(refusal.value)
    assert str(refusal.value).startswith("odrs.")
