"""`odrs law --python`."""

from fractions import Fraction as F

import pytest

import odrs_specs

pytestmark = pytest.mark.slow

SAMPLERS = odrs_specs.path("examples", "samplers")
GOOD, X = f"{SAMPLERS}/depround.py:depround", ["1/2", "1/3", "2/3", "1/2"]


@pytest.fixture
def target(tmp_path):
    def write(body):
        (tmp_path / "t.py").write_text(f"import random\ndef f(x):\n    {body}\n")
        return f"{tmp_path}/t.py:f"

    return write


def test_an_exact_law_is_ours_and_can_be_piped(odrs, tmp_path):
    done = odrs("law", "--python", GOOD, *X, "--json")
    assert done.json["evidence"] == "exact"
    assert done.json["law"] == odrs("law", *X, "--json").json["law"]
    (tmp_path / "law.json").write_text(done.out)
    assert odrs("dependence", tmp_path / "law.json").code == 0


def test_a_law_that_is_not_exact_says_so_and_cannot_be_piped(odrs, target, tmp_path):
    name = target("return [0] if random.random() < float(x[0]) else [1]")
    done = odrs("law", "--python", name, "1/3", "2/3", "--json")
    assert done.json["evidence"] == "within-tolerance"
    assert abs(F(done.json["law"][0]["p"]) - F(1, 3)) < 1e-15
    (tmp_path / "law.json").write_text(done.out)
    piped = odrs("dependence", tmp_path / "law.json")
    assert piped.code == 2 and "not exact" in piped.err


def test_a_sum_of_draws_is_sampled(odrs, target):
    name = target("return [int(random.random() + random.random())]")
    done = odrs("law", "--python", name, "1/2", "1/2")
    assert done.code == 0 and "evidence: sampled" in done.out


def test_crashes_are_shown_with_their_probability(odrs, target):
    done = odrs("law", "--python", target("return [1 // (random.random() > 0.25)]"), "1/2", "1/2")
    assert done.code == 1 and "with probability 0.25" in done.out and "ZeroDivision" in done.out


def test_counts_come_as_values(odrs):
    done = odrs("law", "--python", f"{SAMPLERS}/resample.py:stratified", "1.5", "0.5", "--json")
    assert done.json["law"] == [{"values": [2, 0], "p": "1/2"}, {"values": [1, 1], "p": "1/2"}]


def test_it_can_be_plotted(odrs_process, tmp_path):
    """In a process of its own, or every later fork would search matplotlib's objects."""
    assert odrs_process("law", "--python", GOOD, *X, "--plot", tmp_path / "law.svg").code == 0
    assert (tmp_path / "law.svg").stat().st_size


@pytest.mark.parametrize(
    "arguments", [["--python", GOOD, "--symbolic", 2], ["--exact", *X], ["--python", GOOD]]
)
def test_options_that_do_not_go_together_are_refused(odrs, arguments):
    assert odrs("law", *arguments).code == 2
