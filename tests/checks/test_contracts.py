"""CrossHair must confirm each contract over all paths: it also exits 0 when it only searched."""

import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from odrs_checks import contracts

ROOT = Path(__file__).parents[2]
NAMES = [name for name, _ in inspect.getmembers(contracts, inspect.isfunction)]
CONFIRMED = "info: Confirmed over all paths."
# A run ends when the paths run out, so these limits cost nothing on a machine that is not loaded.
LIMITS = ["--per_condition_timeout=400", "--per_path_timeout=200"]
# CrossHair takes longer to import than most contracts take to check, so each job is a fork.
LAUNCH = """
import gc, json, os, sys
from crosshair.main import unwalled_main
import odrs_checks.contracts
from tests.checks.symbolic.faults import FAULTS, plant
gc.freeze()
gc.set_threshold(50_000)
for fault, arguments in json.loads(sys.argv[1]):
    if not (child := os.fork()):
        if fault:
            plant(setattr, *FAULTS[fault])
        sys.exit(unwalled_main(arguments))
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) in (0, 1)
    print("done", flush=True)
"""
CAUGHT = [
    ("online/swapped branch", "online_count"),
    ("online/wrong denominator", "online_marginal"),
    ("online/off by one at an integer", "online_marginal"),
    ("online/off by one at an integer", "online_count"),
    ("step/swapped branch", "step_expectation"),
    ("step/off by one at an integer", "step_sum"),
    ("step/swapped test", "step_range"),
    ("step/no move", "step_progress"),
    ("online/upside down", "online_range"),
    ("scaling/off by one", "scaling_slopes"),
    ("scaling/off by one", "scaling_is_continuous"),
    ("scaling/wrong floor", "scaling_at_integers"),
    ("first-fit/off by one", "first_fit_packs"),
]


def crosshair(jobs, limits=LIMITS):
    """CrossHair's messages on each (fault, contract), without their places."""
    calls = [(f, ["check", "--report_all", *limits, f"{contracts.__name__}.{n}"]) for f, n in jobs]
    command = [sys.executable, "-c", LAUNCH, json.dumps(calls)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr
    outputs = re.sub(r"(?m)^.*?\.py:\d+: ", "", done.stdout).split("done\n")[:-1]
    return dict(zip(jobs, map(str.splitlines, outputs), strict=True))


@pytest.mark.slow
def test_confirmed_over_all_paths():
    jobs = [("", name) for name in NAMES]
    assert crosshair(jobs) == {job: [CONFIRMED] for job in jobs}


def test_the_docs_list_these_contracts():
    section = (ROOT / "docs/proofs.md").read_text().partition("## Contracts")[2]
    assert sorted(re.findall(r"(?m)^\| `(\w+)` \|.*\| confirmed", section)) == NAMES


@pytest.mark.slow
def test_a_planted_fault_gives_a_counterexample():
    for (fault, name), (message,) in crosshair(CAUGHT).items():
        assert message.startswith(f"error: false when calling {name}("), fault


def test_a_search_that_is_cut_short_is_not_a_confirmation():
    (messages,) = crosshair([("", "first_fit_packs")], ["--per_condition_timeout=0.01"]).values()
    assert CONFIRMED not in messages
