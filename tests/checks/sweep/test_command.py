import sys

import pytest

import odrs_specs
from odrs import InputError
from odrs_checks.extras import require
from tests.test_schemas import validator

EXAMPLES = odrs_specs.path("examples", "sweeps")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["--list"], 0),
        (["Prefix_Counts", "--n", 2, "--symmetry", "none"], 0),
        (["ratio", "--capacity", 2, "--nodes", 2, "--denominator", 2], 0),
        (["ratio", "--scheme", "warmup", "--bound", "80%"], 1),
        (["ratio", "--python", f"{EXAMPLES}/schemes.py:propose", "--bound", "1/2"], 1),
        (["worst", "--climbs", 1, "--steps", 5, "--bound", "0.5"], 3),
        (["na", "--n", 50], 3),
    ],
)
def test_exit_codes_and_json(odrs, arguments, code):
    result = odrs("sweep", *arguments, "--workers", 1, "--json")
    assert result.code == code, result.err
    validator("sweep-output").validate(result.json)


def test_a_counterexample_is_saved_as_input(odrs, tmp_path):
    file = tmp_path / "x.json"
    arguments = ["negative-correlation", "--algorithm", "threshold", "--denominator", 2]
    assert odrs("sweep", *arguments, "--out", file).code == 1
    pairs = odrs("law", file, "--algorithm", "threshold", "--pairs", "--json").json["pairs"]
    assert pairs[0] == ["1/2", "0", "1/2"]


@pytest.mark.slow
def test_what_a_conjecture_prints_stays_out_of_the_report(odrs_process, tmp_path):
    (tmp_path / "loud.py").write_text("print('a')\ndef f(i):\n    print('b')\n    return True\n")
    result = odrs_process("sweep", "loud.py:f", "--nodes", 1, "--json", cwd=tmp_path)
    assert (result.code, result.json["checked"]) == (0, 7)


@pytest.mark.slow
def test_an_error_message_cannot_forge_a_line(odrs_process, tmp_path):
    (tmp_path / "odd.py").write_text(r"def f(x): raise ValueError('\nholds (exact)')")
    result = odrs_process("sweep", "odd.py:f", "--workers", 1, cwd=tmp_path)
    assert result.code == 3
    assert result.out.endswith("at x = (0): ValueError: \\nholds (exact) (odd.py, line 1)\n")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "name a claim"),
        (["ration"], "did you mean ratio"),
        (["na", "--nodes", 3], "--nodes does not apply"),
        (["na", "--scheme", "warmup"], "--scheme does not apply"),
        (["ratio", "--algorithm", "online"], "--algorithm does not apply"),
        (["worst", "--symmetry", "none"], "--symmetry does not apply"),
        (["good.py:f", "--n", 2, "--nodes", 2], "--n does not apply"),
        (["good.py:f", "--bound", 1], "--bound does not apply"),
        (["good.py"], "expected FILE.py:FUNC"),
        (["good.py:g"], "has no function 'g'"),
        (["absent.py:f"], "no such file"),
        (["bad.py:f"], "ZeroDivisionError: division by zero (bad.py, line 2)"),
        (["na", "--out", "no/x.json"], "folder that exists"),
        (["na", "--out", "a", "--checkpoint", "./a"], "the same file"),
        (["na", "--workers", 2, "--scheduler", "tcp://127.0.0.1:1"], "not both"),
    ],
)
def test_bad_usage_is_refused(odrs, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "good.py").write_text("f = lambda x: True")
    (tmp_path / "bad.py").write_text("\n1 / 0")
    result = odrs("sweep", *arguments)
    assert (result.code, result.out) == (2, "")
    assert cause in result.err


def test_a_missing_extra_says_what_to_install(odrs, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = odrs("sweep", "marginals", "--scheduler", "tcp://127.0.0.1:1")
    assert result.code == 2
    assert 'pip install ".[cluster]"' in result.err
    with pytest.raises(InputError, match=r"needs absent.*\[plot\]"):
        require("absent.part", "plot")
    assert require("sys", "plot") is sys
