"""Local worker processes: any number of them gives one result, and any of them may die."""

import os
import signal
import subprocess
import sys
import threading
from fractions import Fraction

import pytest

from odrs import InputError
from odrs_checks.sweep import MatchingGrid, VectorGrid, claim, search_worst, sweep

pytestmark = pytest.mark.slow

GRID = VectorGrid(4, 3)


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def die_once(marker):
    if not marker.exists():
        marker.touch()
        die()


def slow_to_fail_early(x):
    if x == (1, 1):
        threading.Event().wait(0.2)  # so that a later counterexample is met first
    return sum(x) < 2


@pytest.mark.parametrize(
    ("conjecture", "grid"),
    [
        (slow_to_fail_early, GRID),
        (lambda x: 1 / (1 - x[0]) > 0, GRID),
        (claim("ratio"), MatchingGrid(3, 3, 2)),
    ],
)
def test_the_number_of_workers_changes_nothing(conjecture, grid):
    first, *others = (sweep(conjecture, grid, workers=count) for count in (0, 1, 3))
    assert others == [first, first]


def test_the_work_is_shared_and_no_worker_is_left(tmp_path):
    assert sweep(lambda x: not (tmp_path / str(os.getpid())).touch(), GRID, workers=2)
    workers = [int(file.name) for file in tmp_path.iterdir()]
    assert len(workers) == 2
    for pid in workers:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


@pytest.mark.parametrize("answer", [True, False])
def test_a_killed_worker_loses_nothing(tmp_path, answer):
    def conjecture(x):
        if x == (1, 0, 1):
            die_once(tmp_path / "killed")
            return answer
        return True

    report = sweep(conjecture, GRID, workers=2)
    assert (tmp_path / "killed").exists()
    assert report == sweep(conjecture, GRID, workers=0)
    assert bool(report) == answer


def test_an_instance_that_kills_every_worker_is_named():
    report = sweep(lambda x: x != (1,) or die(), VectorGrid(1, 2), workers=2)
    assert report.verdict.verdict == "undecided"
    assert report.verdict.reason.startswith("at x = (1): the worker died")
    assert report.checked == 2


def test_a_counterexample_before_the_killer_wins():
    report = sweep(lambda x: die() if x == (1,) else x == (0,), VectorGrid(1, 2), workers=1)
    assert report.counterexample == (Fraction(1, 2),)


def test_the_search_survives_a_killed_worker_and_gives_up_on_a_killer(tmp_path):
    def scheme(instance, chance):
        die_once(tmp_path / "killed")
        return [None] * len(instance.arrivals)

    settings = {"climbs": 2, "steps": 5}
    assert search_worst(scheme, workers=1, **settings) == search_worst(
        scheme, workers=0, **settings
    )
    report = search_worst(lambda i, c: die(), workers=1, climbs=1)
    assert (report.verdict.verdict, report.instance) == ("undecided", None)


def test_a_script_needs_no_main_guard_and_may_cache_and_print(tmp_path):
    (tmp_path / "helper.py").write_text(
        "LIMIT = 100\ndef small(k): return k < LIMIT == box.limit\n"
    )
    (tmp_path / "script.py").write_text(
        "import functools, helper\n"
        "from odrs_checks.sweep import VectorGrid, sweep\n"
        "@functools.cache\n"
        "def factorial(k): return k * factorial(k - 1) if k else 1\n"
        "class Box: limit = functools.cached_property(lambda self: 6)\n"
        "helper.LIMIT, helper.box = 6, Box()\n"
        "conjecture = lambda x: print('noise') or helper.small(factorial(len(x)))\n"
        "print(len(sweep(conjecture, VectorGrid(4, 1), workers=1).counterexample))\n"
    )
    command = [sys.executable, tmp_path / "script.py"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout) == (0, "3\n"), done.stderr


def test_what_cannot_be_sent_is_refused():
    lock = threading.Lock()
    with pytest.raises(InputError, match="workers=0"):
        sweep(lambda x: not lock.locked(), GRID, workers=1)


def test_what_a_worker_cannot_load_is_refused():
    class Fragile:
        def __call__(self, x):
            return True

        def __reduce__(self):
            return int, ("broken",)

    with pytest.raises(InputError, match="a worker cannot run this function: ValueError"):
        sweep(Fragile(), GRID, workers=1)
