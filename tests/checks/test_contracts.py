"""CrossHair must confirm each contract over all paths: it also exits 0 when it only searched."""

import inspect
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
LAUNCH = """
import sys
from crosshair.main import main
from tests.checks.symbolic.faults import FAULTS, plant
if sys.argv[1]:
    plant(setattr, *FAULTS[sys.argv[1]])
main(sys.argv[2:])
"""


def crosshair(name, fault="", limits=LIMITS):
    """CrossHair's messages on one contract, without their places."""
    arguments = [fault, "check", "--report_all", *limits, f"{contracts.__name__}.{name}"]
    command = [sys.executable, "-c", LAUNCH, *arguments]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=900)
    assert done.returncode in (0, 1), done.stderr
    return re.sub(r"(?m)^.*?\.py:\d+: ", "", done.stdout).splitlines()


@pytest.mark.parametrize("name", NAMES)
def test_confirmed_over_all_paths(name):
    assert crosshair(name) == [CONFIRMED]


def test_the_docs_list_these_contracts():
    section = (ROOT / "docs/proofs.md").read_text().partition("## Contracts")[2]
    assert sorted(re.findall(r"(?m)^\| `(\w+)` \|.*\| confirmed", section)) == NAMES


@pytest.mark.parametrize(
    ("fault", "name"),
    [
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
    ],
)
def test_a_planted_fault_gives_a_counterexample(fault, name):
    (message,) = crosshair(name, fault)
    assert message.startswith(f"error: false when calling {name}(")


def test_a_search_that_is_cut_short_is_not_a_confirmation():
    assert CONFIRMED not in crosshair("first_fit_packs", limits=["--per_condition_timeout=0.01"])
