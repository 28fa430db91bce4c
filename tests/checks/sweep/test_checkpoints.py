"""A checkpoint resumes its own sweep, and no other."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from odrs import InputError
from odrs_checks.sweep import MatchingGrid, VectorGrid, claim, search_worst, sweep
from odrs_checks.sweep.checkpoint import read_state
from odrs_checks.sweep.judging import Tally
from odrs_checks.sweep.shipping import fingerprint
from odrs_checks.verdict import undecided
from tests.test_schemas import validator

pytestmark = pytest.mark.slow

GRID = VectorGrid(4, 3)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "progress.json"


def interrupt(done, total):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    "conjecture",
    [claim("marginals"), lambda x: x != (1, 1, 1), lambda x: x != (1,) or undecided("hard")],
)
def test_a_resumed_sweep_ends_as_an_unbroken_one(path, conjecture):
    with pytest.raises(KeyboardInterrupt):
        sweep(conjecture, GRID, workers=0, checkpoint=path, progress=interrupt)
    saved = json.loads(path.read_text())
    validator("sweep-checkpoint").validate(saved)
    seen = []
    resumed = sweep(
        conjecture, GRID, workers=0, checkpoint=path, progress=lambda k, _: seen.append(k)
    )
    assert 0 < saved["state"]["position"] < seen[0]
    assert resumed == sweep(conjecture, GRID, workers=0)
    assert resumed == sweep(conjecture, GRID, workers=0, checkpoint=path)


def test_a_resumed_search_ends_as_an_unbroken_one(path):
    settings = {"nodes": 3, "climbs": 3, "steps": 20, "workers": 0}
    with pytest.raises(KeyboardInterrupt):
        search_worst(checkpoint=path, progress=interrupt, **settings)
    validator("sweep-checkpoint").validate(json.loads(path.read_text()))
    seen = []
    resumed = search_worst(checkpoint=path, progress=lambda k, _: seen.append(k), **settings)
    assert seen == [2, 3]
    assert resumed == search_worst(**settings)
    with pytest.raises(InputError, match="another sweep"):
        search_worst(checkpoint=path, seed=1, **settings)


STALLS = """
import os, pathlib, time
from odrs_checks.sweep import checkpoint
checkpoint.SECONDS_BETWEEN_SAVES = 0.1
def fine(x):
    with open("log", "a") as log:
        print(*x, file=log)
    if len(x) == 1:
        time.sleep(0.05)  # in all, past the time between two saves
    while x == (1, 1, 1) and not pathlib.Path("go").exists():
        time.sleep(0.05)
    return True
"""


@pytest.mark.parametrize(("how", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_the_command_resumes_after_a_signal(tmp_path, path, odrs_process, how, code):
    (tmp_path / "stalls.py").write_text(STALLS)
    arguments = ["sweep", "stalls.py:fine", "--n", "3", "--checkpoint", str(path), "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "odrs_checks", *arguments, "--workers", "2"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            while not path.exists() or not json.loads(path.read_text())["state"]["position"]:
                assert process.poll() is None
                time.sleep(0.05)
        finally:
            os.killpg(process.pid, how)
        # The workers share this pipe, so it closes only when they are gone too.
        assert process.communicate(timeout=60)[1].strip() == b""
    assert process.returncode == code
    left = 155 - json.loads(path.read_text())["state"]["position"]
    (tmp_path / "go").touch()
    (tmp_path / "log").unlink()
    result = odrs_process(*arguments, "--workers", "1", cwd=tmp_path)
    assert (result.code, result.json["checked"]) == (0, 155)
    assert len((tmp_path / "log").read_text().splitlines()) == left


@pytest.mark.parametrize(
    ("conjecture", "grid", "symmetry"),
    [
        (claim("ratio", "warmup", bound="0.6"), MatchingGrid(2, 2, 2), None),
        (claim("ratio", "matching", bound="0.7"), MatchingGrid(2, 2, 2), None),
        (claim("ratio", "matching", bound="0.6"), MatchingGrid(2, 2, 3), None),
        (claim("ratio", "matching", bound="0.6"), MatchingGrid(2, 2, 2), ()),
    ],
)
def test_another_sweep_is_refused_and_the_file_is_kept(path, conjecture, grid, symmetry):
    sweep(claim("ratio", bound="0.6"), MatchingGrid(2, 2, 2), workers=0, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(InputError, match="another sweep, 'ratio of matching ≥ 3/5"):
        sweep(conjecture, grid, symmetry=symmetry, workers=0, checkpoint=path)
    assert path.read_bytes() == before


SOURCE = """
import dataclasses, functools, math
import near
GLOBAL, NAMES = 1, {"a", "b", "c"}
@functools.cache
def cached(k): return k and cached(k - 1) + 2
@dataclasses.dataclass
class Box:
    size: int = 3
    @property
    def area(self): return self.size * 4
def make(bound):
    def conjecture(x, default=5, *, keyword=6):
        import far
        inner = [v + 7 + GLOBAL for v in x if "a" in NAMES]
        return cached(2) + box.area + near.value() + far.VALUE + math.floor(bound) < sum(inner)
    return conjecture
box = Box(8)
conjecture = functools.partial(make(9), keyword=10)
"""


def fingerprint_of(monkeypatch, source=SOURCE, near="def value(): return 1", far="VALUE = 1"):
    for name, text in (("near", near), ("far", far), ("edited", source)):
        module = type(sys)(name)
        monkeypatch.setitem(sys.modules, name, module)
        exec(text, vars(module))  # noqa: S102
    return fingerprint(module.conjecture)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *((digit, "0") for digit in "23456789"),
        ("= 1,", "= 0,"),
        ("=10", "=0"),
        ('"c"', '"d"'),
        (" < ", " <= "),
        ("floor", "ceil"),
    ],
)
def test_any_edit_changes_the_fingerprint(monkeypatch, old, new):
    assert fingerprint_of(monkeypatch, SOURCE.replace(old, new)) != fingerprint_of(monkeypatch)


def test_an_edit_to_an_imported_file_counts_and_a_comment_does_not(monkeypatch):
    original = fingerprint_of(monkeypatch)
    assert fingerprint_of(monkeypatch, near="def value(): return 2") != original
    assert fingerprint_of(monkeypatch, far="VALUE = 2") != original
    assert fingerprint_of(monkeypatch, f"# a note\n\n{SOURCE}\nunused = 1") == original


def test_the_command_accepts_the_same_file_in_a_new_process_until_it_is_edited(
    tmp_path, path, odrs_process
):
    (tmp_path / "near.py").write_text("def value(): return -1000")
    (tmp_path / "far.py").write_text("VALUE = 1")
    results = []
    for seed, source in enumerate([SOURCE, SOURCE, SOURCE.replace(" < ", " > ")]):
        (tmp_path / "mine.py").write_text(source)
        arguments = ["sweep", "mine.py:conjecture", "--n", 1, "--checkpoint", path]
        environment = os.environ | {"PYTHONHASHSEED": str(seed)}
        results.append(odrs_process(*arguments, cwd=tmp_path, env=environment))
    assert [result.code for result in results] == [0, 0, 2], results[1].err
    assert "another sweep" in results[2].err


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text.replace('"position": 16', '"position": 340'), "checksum"),
        (lambda text: text.replace('"position": 16', '"position": -1'), "whole number"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "reads format 1"),
        (lambda text: text[:-20], "not valid JSON"),
        (lambda text: '{"x": [1]}', "unknown key"),
        (lambda text: "[]", "expected an object"),
    ],
)
def test_a_damaged_file_is_refused(path, damage, cause):
    with pytest.raises(KeyboardInterrupt):
        sweep(claim("marginals"), GRID, workers=0, checkpoint=path, progress=interrupt)
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=cause):
        sweep(claim("marginals"), GRID, workers=0, checkpoint=path)


def test_a_path_that_cannot_be_written_is_refused_before_the_work(tmp_path):
    for path in (tmp_path, tmp_path / "no" / "folder.json", "-"):
        with pytest.raises(InputError):
            sweep(lambda x: 1 / 0, GRID, workers=0, checkpoint=path)


def test_a_saved_file_of_format_1_opens():
    saved = Path(__file__).with_name("checkpoint-format-1.json")
    document = json.loads(saved.read_text(encoding="utf-8"))
    validator("sweep-checkpoint").validate(document)
    tally = Tally(**read_state(saved, document["fingerprint"]))
    assert (tally.position, tally.checked, tally.open) == (30, 16, 0)
