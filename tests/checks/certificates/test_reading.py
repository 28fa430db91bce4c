"""The re-checker reads numbers exactly, refuses every other shape, and exits as documented."""

import json
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from odrs_checks import certificates
from odrs_checks.certificates import LimitError, MalformedError, check, dependence, laws, reading
from odrs_checks.certificates.__main__ import main

NOT_NA = Path(__file__).with_name("not-na-format-1.json")
LINEAR = {"verdict": "holds", "by": "steps", "steps": [{"rule": "linear"}]}


def document(*rows, n=2, claim=LINEAR):
    law = [{"set": subset, "p": p} for subset, p in rows or [([0], "1/2"), ([1], "1/2")]]
    claims = {"strong_rayleigh": claim}
    return {"format": 1, "kind": "dependence", "n": n, "law": law, "claims": claims}


@pytest.mark.parametrize(
    "text",
    ["0.25", "-1.5e-3", "+12e2", "-3/4", "1e10000", "1e-10000", "7" + "1234567890" * 130],
    ids=lambda text: text[:9],
)
def test_a_number_is_read_exactly(text):
    assert reading.rational(text, "p") == Fraction(text)


@pytest.mark.parametrize("value", [None, True, [], "1e10001", "1e-10001", "1/0", "12345678901"])
def test_what_is_not_a_number(monkeypatch, value):
    monkeypatch.setattr(reading, "MAX_DIGITS", 10)
    assert reading.rational("1234567890", "p") == 1234567890
    with pytest.raises(MalformedError):
        reading.rational(value, "p")


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"format": 1}, "not a certificate"),
        ({"kind": "lp"}, "not a certificate"),
        ({"format": None, "kind": "lp"}, "not null"),
        ({"format": 10**40, "kind": "lp"}, "not a very long integer"),
        ({"format": 1, "kind": "proof"}, "expected dependence or lp"),
        ({"format": 1, "kind": "dependence"}, "'n' is missing"),
        (document() | {"note": ""}, "unknown key 'note'"),
        (document() | {"claims": []}, "expected an object, found a list"),
        (document() | {"law": {}}, "expected a list, found an object"),
        (document(([True], 1)), "found true"),
        (document(([2], 1)), "from 0 to 1, found 2"),
        (document(([0, 0], 1)), "element 0 is repeated"),
        (document(([0], "1/2"), ([0], 1)), "set is repeated"),
        (document(([0], 2), ([1], -1)), "negative"),
        (document(claim=LINEAR | {"by": []}), "by: expected implication or"),
        (document(claim=LINEAR | {"verdict": "maybe"}), "expected holds or fails"),
        (document(claim=LINEAR | {"from": "na"}), "unknown key 'from'"),
        (document(claim=LINEAR | {"steps": [{"rule": "series", "pair": [0], "next": []}]}), "2 en"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_shape_is_named(wrong, message):
    with pytest.raises(MalformedError, match=message):
        check(wrong)


def test_the_repeated_key_is_the_one_named():
    with pytest.raises(MalformedError, match="'b' is repeated"):
        reading.parse(b'{"a": 0, "b": 0, "c": 0, "b": 0}')


def test_the_sentence_counts_the_possible_outcomes():
    assert "2 outcomes)" in check(document(), timeout=None)
    assert "1 outcome)" in check(document(([0], 1), ([0, 1], 0)))


def test_limits_on_the_law_are_exact(monkeypatch):
    monkeypatch.setattr(dependence, "MAX_ELEMENTS", 5)
    monkeypatch.setattr(laws, "MAX_BITS", 2 * (5 + 2))
    assert check(document(n=5))
    with pytest.raises(MalformedError, match="from 0 to 5"):
        check(document(n=6))
    with pytest.raises(LimitError):
        check(document(([0], "1/4"), ([1], "3/4"), n=5))


def test_a_file_may_be_as_long_as_the_limit_and_end_in_control_z(monkeypatch, tmp_path):
    for module in (certificates, reading):
        monkeypatch.setattr(module, "MAX_BYTES", 4)
    (file := tmp_path / "c.json").write_bytes(b"123\x1a")
    assert certificates.load(file) == 123
    file.write_bytes(b"12345")
    with pytest.raises(MalformedError, match="at most 4 bytes"):
        certificates.load(file)


def test_standard_input_is_read_and_left_open(monkeypatch):
    with NOT_NA.open() as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        assert certificates.load("-") == json.loads(NOT_NA.read_text())
        assert stream.read() == ""
    monkeypatch.setattr(sys, "stdin", None)
    assert certificates.load(NOT_NA)
    with pytest.raises(MalformedError, match="closed"):
        certificates.load("-")


@pytest.mark.parametrize(
    ("data", "code", "start"),
    [
        (document(), 0, "holds: for this law"),
        (document(([], "1/2"), ([0, 1], "1/2")), 1, "fails: claims"),
        ({}, 2, "error: not a certificate"),
        (document(n=99), 3, "undecided: the law is too large"),
    ],
)
def test_the_exit_code_and_stream_of_each_answer(monkeypatch, capsys, tmp_path, data, code, start):
    monkeypatch.setattr(laws, "MAX_BITS", 99)
    (file := tmp_path / "c.json").write_text(json.dumps(data))
    assert main([str(file)]) == code
    out, err = capsys.readouterr()
    assert (err if code == 2 else out).startswith(start)


def test_one_file_at_a_time_and_memory_may_run_out(monkeypatch, capsys):
    assert main([]) == main([str(NOT_NA)] * 2) == 2

    def exhausted(_):
        raise MemoryError

    monkeypatch.setattr(certificates, "parse", exhausted)
    assert main([str(NOT_NA)]) == 3
    assert capsys.readouterr().out == "undecided: out of memory\n"
