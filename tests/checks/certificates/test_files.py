"""The re-checker on files: saved ones, hostile ones, and away from the rest of the project."""

import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from odrs import InputError
from odrs_checks import certificates
from odrs_checks.certificates import exhaustion, reading
from odrs_checks.dependence import recheck

STABLE = Path(__file__).with_name("stable-format-1.json")
NOT_NA = Path(__file__).with_name("not-na-format-1.json")
FOLDER = Path(certificates.__file__).parent


def test_saved_certificates_still_hold():
    assert recheck(STABLE).reason.endswith("na holds, strong_rayleigh holds")
    assert recheck(NOT_NA).reason.endswith("cylinder holds, na fails, strong_rayleigh fails")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_as_an_editor_saves_it(tmp_path, encoding):
    text = json.dumps(json.loads(NOT_NA.read_text()), indent=2, sort_keys=True)
    (tmp_path / "c.json").write_text(text, encoding=encoding, newline="\r\n")
    assert recheck(tmp_path / "c.json") == recheck(NOT_NA)


def with_probability(text):
    return (
        b'{"format": 1, "kind": "dependence", "n": 1, "claims": {}, "law": [{"set": [], "p": %b}]}'
        % text
    )


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not valid JSON"),
        (NOT_NA.read_bytes()[:-9], "not valid JSON"),
        (b"[" * 200_000, "nested too deeply"),
        (b'{"a": "\xff"}', "UTF-8"),
        (b'{"n": 1, "law": []}', "not a certificate"),
        (b'{"format": 2, "kind": "dependence"}', "reads format 1, not 2"),
        (b'{"format": true, "kind": "dependence"}', "reads format 1"),
        (b'{"format": 1, "kind": ["lp"]}', "expected dependence or lp"),
        (b'{"format": 1, "format": 1}', "'format' is repeated"),
        (with_probability(b"1e999999999"), "too large a power"),
        (with_probability(b'"1/0"'), "divides by zero"),
        (with_probability(b"NaN"), "expected a number"),
        (with_probability(b"9" * 2_000_000), "at most 1,000,000 characters"),
        (with_probability(b"0.99999999999999999999"), "do not sum to 1"),
        (with_probability(b"1").replace(b'"n": 1', b'"n": 99999999999'), "n: expected a whole"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_file_is_exit_2(odrs, tmp_path, data, message):
    (tmp_path / "c.json").write_bytes(data)
    done = odrs("recheck", tmp_path / "c.json")
    assert done.code == 2 and message in done.err and "c.json: " in done.err


def test_what_is_neither_data_nor_a_file(tmp_path):
    for source, message in [(tmp_path, "cannot be read"), (None, "not a certificate")]:
        with pytest.raises(InputError, match=message):
            recheck(source)


@given(st.binary(max_size=40) | st.text('{}[]",:01e-', max_size=20).map(str.encode))
def test_arbitrary_bytes_are_malformed(data):
    with pytest.raises(certificates.MalformedError):
        certificates.check(reading.parse(data))


def test_a_limit_is_undecided(odrs, monkeypatch):
    assert odrs("recheck", STABLE, "--timeout", 0).code == 3
    document = json.loads(STABLE.read_text())
    blocks = [{"elements": [*range(7)]}]
    document["claims"] = {"na": {"verdict": "holds", "by": "exhaustion", "blocks": blocks}}
    assert recheck(document)
    monkeypatch.setattr(exhaustion, "MAX_POINTS", 4)
    assert recheck(document).verdict == "undecided"


def test_it_imports_only_the_standard_library():
    for path in FOLDER.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                assert {a.name.split(".")[0] for a in node.names} <= sys.stdlib_module_names
            elif isinstance(node, ast.ImportFrom) and node.level != 1:
                assert not node.level and node.module.split(".")[0] in sys.stdlib_module_names


@pytest.mark.parametrize(
    ("old", "new", "code"), [("", "", 0), ('"1/18"', '"1/19"', 1), ('"law"', '"lore"', 2)]
)
def test_a_copy_of_the_folder_runs_with_nothing_installed(tmp_path, old, new, code):
    shutil.copytree(FOLDER, tmp_path / "audit")
    done = subprocess.run(
        [sys.executable, "-S", "-E", "-m", "audit", "-"],
        input=NOT_NA.read_text().replace(old, new),
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == code
    assert (done.stdout + done.stderr).startswith(("holds:", "fails:", "error:")[code])
