from fractions import Fraction as F

import pytest

from odrs import TooLargeError
from odrs_checks.verdict import Verdict, all_of, exit_code, fails, for_all, holds, undecided

GOOD, BAD, OPEN = holds("proof", "all"), fails({"x": F(1, 2)}, "one"), undecided("no time")


def test_only_holds_is_true():
    assert [bool(v) for v in (GOOD, BAD, OPEN)] == [True, False, False]


@pytest.mark.parametrize(
    "arguments",
    [("holds",), ("fails", "exact"), ("undecided",), ("true", "exact"), ("holds", "guess")],
)
def test_a_verdict_must_say_how_it_knows(arguments):
    with pytest.raises(ValueError):
        Verdict(*arguments)


def test_failing_wins_over_undecided_and_the_weakest_evidence_stands():
    assert [exit_code(v) for v in ([GOOD], [OPEN, BAD], [GOOD, OPEN], [])] == [0, 1, 3, 3]
    assert all_of([GOOD, holds("exact", "some"), holds("symbolic", "more")]).evidence == "exact"


def test_no_cases_and_refused_cases_never_hold():
    def violation(case):
        if case == "large":
            raise TooLargeError("too large")
        return {"case": case} if case == "bad" else None

    runs = [[], ["fine"], ["fine", "large"], ["large", "bad"]]
    verdicts = [for_all(cases, violation, "these").verdict for cases in runs]
    assert verdicts == ["undecided", "holds", "undecided", "fails"]


def test_json_and_notebook_forms():
    assert BAD.to_json()["witness"] == {"x": "1/2"}
    assert "<b>" not in fails({"node": "<b>"}, "<b>")._repr_html_()
