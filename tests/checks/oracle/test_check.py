"""`odrs check --python` and the pytest helper, as a user meets them."""

import json
import os
import random
import signal
import subprocess
import sys
import time
from fractions import Fraction as F
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings

import odrs_specs
from odrs_checks.oracle import assert_conforms, check_conformance
from odrs_checks.oracle.strategies import level_set_instances, matching_instances
from tests.checks.oracle.zoo import faulty, kit
from tests.test_schemas import validator

SAMPLERS = odrs_specs.path("examples", "samplers")
GOOD, SWAPPED = (f"{SAMPLERS}/depround.py:{name}" for name in ("depround", "swapped"))
PAIR = ["0.9", "0.1"]
SCHEMA = validator("check")


@pytest.fixture
def target(tmp_path):
    def write(source):
        (tmp_path / "target.py").write_text(source)
        return f"{tmp_path}/target.py:f"

    return write


def has_ended(pid):
    for _ in range(100):
        state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True).stdout
        if state.strip()[:1] in (b"", b"Z"):
            return True
        time.sleep(0.05)
    return False


def test_a_correct_sampler_holds_with_its_distance(odrs, only):
    only()
    done = odrs("check", "--spec", "pivotal", "--python", GOOD, "--json")
    SCHEMA.validate(done.json)
    assert (done.code, done.json["evidence"], done.json["failures"]) == (0, "within-tolerance", [])
    assert 0 < F(done.json["distance"]) < 1e-14


@pytest.mark.slow
def test_a_failure_is_small_and_its_command_repeats_it(odrs):
    done = odrs("check", "--spec", "fixed-size", "--python", SWAPPED, "--exact", "--json")
    SCHEMA.validate(done.json)
    (failure,) = done.json["failures"]
    assert done.code == 1
    assert failure["instance"] == {"x": ["9/10", "1/10"]}
    assert (failure["expected"], failure["observed"]) == ("9/10", "1/10")
    assert failure["choices"] == ["u0 < 1/10"]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    again = subprocess.run(
        f"{failure['repeat']} --json", shell=True, capture_output=True, env={"PATH": path}
    )
    assert json.loads(again.stdout)["failures"] == [failure]


def test_a_saved_report_still_fits_the_schema():
    SCHEMA.validate(json.loads(Path(__file__).with_name("report-1.json").read_text()))


@pytest.mark.slow
def test_a_failure_is_shrunk(only):
    only("ones-inside", "mixed-ends", shrink=True)

    def wrong_after_a_one(x):
        return faulty.swapped_branches(x) if 1 in x and 0.3 in x else kit.pivotal(x)

    def wrong_at_quarters(x):
        return faulty.swapped_branches(x) if 0.25 in x else kit.pivotal(x)

    assert len(check_conformance(wrong_after_a_one, "pivotal").failures[0].instance) == 3
    assert check_conformance(wrong_at_quarters).failures[0].instance == (F(1, 4), F(3, 4))


@pytest.mark.slow
def test_rare_faults_are_measured_exactly(only):
    only("shared-node")
    assert check_conformance(faulty.overfills_very_rarely, "matching")
    (failure,) = check_conformance(faulty.overfills_very_rarely, "matching", exact=True).failures
    assert failure.observed == F(1, 10**12)
    assert check_conformance(faulty.biased_by_a_millionth, instance=PAIR, tolerance="2e-6")


def test_round_off_under_exact_is_neither_exact_nor_a_failure():
    report = check_conformance(lambda x: kit.pivotal(map(float, x)), exact=True, instance=PAIR)
    assert report.verdict.verdict == "undecided"


@pytest.mark.slow
def test_a_cut_off_loop_is_never_exact():
    def rejecting(x):
        while random.random() < F(1, 2):
            pass
        return kit.pivotal(x)

    report = check_conformance(rejecting, exact=True, instance=PAIR)
    assert report.verdict.evidence == "within-tolerance"
    assert 0 < report.cases[0].unexplored <= report.distance
    assert (
        check_conformance(rejecting, instance=PAIR, max_size=9, runs=900).verdict.evidence
        == "sampled"
    )


@pytest.mark.slow
def test_large_instances_are_left_out_of_the_scope_and_still_sampled(only):
    only("/thirds", "/ten-tenths", "/ten-three-tenths")

    def slow_when_long(x, sampler=kit.pivotal):
        if len(x) != 10:
            return kit.pivotal(x)
        return kit.in_order(random.sample(range(10), 10), x, sampler)

    report = check_conformance(slow_when_long, "fixed-size")
    assert report and "not covered: 2 more" in report.verdict.scope
    assert report.to_junit().count("<skipped") == 2
    assert not check_conformance(
        lambda x: slow_when_long(x, faulty.largest_values)[1:], "fixed-size"
    )


def test_a_fixed_seed_inside_the_call_is_undecided():
    def repeats(x):
        generator = random.Random(42)
        return kit.pivotal(x, lambda p: generator.random() < p)

    report = check_conformance(repeats)
    assert report.verdict.verdict == "undecided" and "same value" in report.verdict.reason
    assert "seed + k" in report.escaped
    assert all(case.samples < 10 for case in report.cases)


def test_two_generators_with_one_seed_are_not_taken_for_independent():
    first, second = random.Random(1), random.Random(1)
    report = check_conformance(
        lambda x: [(first.random() < 0.5) ^ (second.random() < 0.5) + 0],
        instance=["1/2", "1/2"],
    )
    assert not report and "same seed" in report.escaped


@pytest.mark.slow
def test_a_crash_that_our_patches_cause_is_not_a_failure():
    real = type(random.random)

    def particular(x):
        assert type(random.random) is real
        return kit.pivotal(x)

    report = check_conformance(particular, instance=PAIR, runs=600)
    assert (report.verdict.verdict, report.verdict.evidence) == ("holds", "probed")
    assert "nothing is intercepted" in report.escaped


def test_extreme_draws_are_findings_and_fail_only_when_strict():
    def at_zero(x):
        return [0] if 0 < (u := random.random()) < x[0] else [1] if u else 1 / u

    report = check_conformance(at_zero, instance=PAIR)
    (finding,) = report.findings
    assert report and "ZeroDivisionError" in str(report)
    assert (finding.choices, finding.observed) == (("u0 = 0.0",), F(1, 2**53))
    assert check_conformance(at_zero, instance=PAIR, strict=True).failures[0].property == "crash"


@pytest.mark.slow
def test_sampled_runs_repeat_themselves(target):
    name = target(
        "import numpy\nf = lambda x: [int(sum(numpy.random.default_rng().random(2)) % 1 > x[0])]"
    )
    first, second = (check_conformance(name, instance=PAIR, runs=600) for _ in range(2))
    assert first.verdict.evidence == "sampled" and first.to_json() == second.to_json()


def test_the_callers_generators_are_left_alone():
    state, function = random.getstate(), random.random
    assert_conforms(kit.pivotal, instance=PAIR)
    assert (random.getstate(), random.random) == (state, function)


@pytest.mark.slow
def test_the_helper_raises_unless_it_was_followed_and_holds():
    def opaque(x):
        return [int(kit.sum_of_two() > x[0])]

    with pytest.raises(AssertionError, match="marginals fails"):
        assert_conforms(SWAPPED, "fixed-size", instance=PAIR)
    with pytest.raises(AssertionError, match="only sampled"):
        assert_conforms(opaque, instance=PAIR, runs=900)
    with pytest.raises(AssertionError, match="undecided"):
        assert_conforms(opaque, instance=PAIR, runs=10, allow_sampled=True)
    with pytest.raises(AssertionError, match="can refute na"):
        assert_conforms(opaque, instance=PAIR, require="na", runs=900, allow_sampled=True)
    assert assert_conforms(opaque, instance=PAIR, runs=5000, allow_sampled=True).missable < 0.07


@pytest.mark.parametrize("function", [faulty.peeks_ahead, kit.rounder])
def test_sampling_sees_a_rounder_that_peeks(function):
    def opaque(arrivals):
        decisions = kit.rounder(arrivals)
        if function is faulty.peeks_ahead and len(arrivals) > 1 and kit.coin(0.3):
            decisions[0] = None
        return decisions

    report = check_conformance(
        opaque, "matching", instance=[{"a": 1}, {"b": 1}], runs=2000, method="sample"
    )
    assert [f.property for f in report.failures] == ["online"] * (function is faulty.peeks_ahead)
    assert report.verdict.evidence == "sampled"


@pytest.mark.slow
@pytest.mark.parametrize(
    "body, name, words",
    [
        ("return None", "output", "None, not a list"),
        ("return 'ab'", "output", "not a list"),
        ("return [0.5]", "output", "0.5 where an index belongs"),
        ("return [float('nan')]", "output", "nan"),
        ("return [[0]]", "output", "a list where"),
        ("return [-1]", "output", "outside 0 to 1"),
        ("return iter(int, 1)", "output", "more than"),
        ("return [1, 0]", "prefix", "--returns indicators"),
        ("raise SystemExit(0)", "crash", "SystemExit"),
        ("sys.setrecursionlimit(200); return f(x)", "crash", "RecursionError"),
        ("raise ValueError('\\x1b[2J<')", "crash", r"\x1b[2J< (target.py, line 3)"),
        ("os._exit(0)", "crash", "exited with status 0"),
        ("os.kill(os.getpid(), 9)", "crash", "signal 9"),
    ],
)
def test_junk_and_crashes_get_a_clear_report(odrs, target, tmp_path, body, name, words):
    (tmp_path / "x").write_text("[0.5, 0.5]")
    done = odrs(
        *("check", "--spec", "level-set", "--instance", tmp_path / "x", "--max-size", 9),
        *(
            "--python",
            target(f"import os, sys\ndef f(x):\n    {body}"),
            "--junit",
            tmp_path / "j.xml",
        ),
    )
    assert done.code == 1 and words in done.out
    assert ElementTree.parse(tmp_path / "j.xml").find(".//failure").get("type") == name


@pytest.mark.slow
def test_noise_does_not_reach_the_json(odrs_process, target):
    name = target(
        "import os\nprint('hello')\ndef f(x):\n    os.write(1, bytes(10**5))\n    return [1]"
    )
    arguments = "check", "--spec", "pivotal", "--python", name, "--instance", "-", "--json"
    done = odrs_process(*arguments, stdin="[0, 1]")
    assert (done.code, done.err) == (0, "") and "hello" in done.json["notes"][0]


HANGS = """
import os, pathlib, subprocess, time
def f(x):
    child = subprocess.Popen(["sleep", "60"], start_new_session={})
    pathlib.Path(__file__).with_name("pids").write_text(f"{{os.getpid()}} {{child.pid}}")
    time.sleep(60)
"""


@pytest.mark.slow
def test_a_hang_is_undecided_and_its_children_are_ended(odrs, target, tmp_path):
    arguments = "--python", target(HANGS.format(True)), "--junit", tmp_path / "j.xml"
    done = odrs("check", "--spec", "pivotal", "--timeout", 1, *arguments)
    assert done.code == 3 and "did not end within 1 s" in done.out
    assert all(map(has_ended, (tmp_path / "pids").read_text().split()))
    assert ElementTree.parse(tmp_path / "j.xml").find("testsuite").get("errors") == "1"


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_a_target_does_not_outlive_a_cancelled_check(target, tmp_path, how):
    command = [sys.executable, "-m", "odrs_checks", "check", "--spec", "pivotal", "--python"]
    pids = tmp_path / "pids"
    with subprocess.Popen([*command, target(HANGS.format(False))]) as process:
        while process.poll() is None and not (pids.exists() and pids.read_text()):
            time.sleep(0.05)
        process.send_signal(how)
    assert all(map(has_ended, pids.read_text().split()))


@pytest.mark.parametrize(
    "arguments, words",
    [
        ([], "exactly one"),
        (["--python", GOOD, "--command", "true"], "exactly one"),
        (["--python", "nofunction"], "FILE.py:FUNC"),
        (["--python", "missing.py:f"], "no such file"),
        (["--python", "no_such_module:f"], "cannot be imported"),
        (["--python", GOOD + "x"], "has no function"),
        (["--python", "math:pi"], "not a function"),
        (["--python", f"{SAMPLERS}/depround.py:_rounded"], "needs the argument"),
        (["--python", GOOD, "--ratio", "0.5"], "only to the matching"),
        (["--python", GOOD, "--tolerance", "-1"], "tolerance"),
        (["--python", GOOD, "--timeout", "nan"], "timeout"),
        (["--python", GOOD, "--false-alarm", "0"], "false-alarm"),
        (["--python", GOOD, "--require", "pairwise"], "require"),
        (["--python", GOOD, "--junit", "missing/j.xml"], "cannot be written"),
        (["--python", GOOD, "--instance", SAMPLERS.parent / "rides.json"], "not a matching"),
        (["--samples", "s.jsonl"], "needs --instance"),
    ],
)
def test_bad_usage_is_refused(odrs, arguments, words):
    done = odrs("check", "--spec", "pivotal", *arguments)
    assert done.code == 2 and words in done.err


@pytest.mark.slow
@given(level_set_instances(max_size=5, integer_sum=False))
@settings(max_examples=5)
def test_drawn_vectors_can_be_checked(x):
    assert_conforms(lambda x: kit.pivotal(x, eps=0), "pivotal", instance=x, exact=True)


@given(level_set_instances(2, 4, largest=3), matching_instances(capacity=2, online_capacity=2))
def test_the_strategies_keep_their_promises(x, matching):
    assert 2 <= len(x) <= 4 and all(0 <= value <= 3 for value in x)
    assert sum(x) > 0 and sum(x).denominator == 1
    assert 1 <= len(matching.arrivals) <= 3 and max(matching.capacities.values()) <= 2


@pytest.mark.parametrize("never", ["u == np.float16(0.3)", "(u - 0.123) + 1e10 == 1e10"])
def test_equality_with_a_rounded_draw_is_not_taken_as_impossible(target, never):
    source = (
        "import random, numpy as np\n"
        f"def f(x):\n    u = random.random()\n    return [0] if u < x[0] and not {never} else [1]\n"
    )
    assert check_conformance(target(source), "pivotal", instance=PAIR).verdict.verdict == "fails"


@pytest.mark.slow
def test_a_file_in_a_package_may_import_relatively(tmp_path):
    inner = tmp_path / "samplers_of_mine" / "inner"
    inner.mkdir(parents=True)
    (inner.parent / "__init__.py").write_text((SAMPLERS / "depround.py").read_text())
    (inner / "__init__.py").write_text("from .. import depround as f\n")
    (inner / "late.py").write_text("def f(x):\n    from . import f\n    return f(x)\n")
    for name in ("__init__.py", "late.py"):
        assert check_conformance(f"{inner / name}:f", "pivotal", instance=PAIR)


@pytest.mark.slow
def test_the_command_can_reject_what_was_only_sampled(odrs, target, tmp_path):
    (tmp_path / "x.json").write_text("[0.9, 0.1]")
    opaque = target("from random import random as u\nf = lambda x: [int((u() + u()) % 1 >= x[0])]")
    options = [
        "check",
        "--spec",
        "pivotal",
        "--instance",
        tmp_path / "x.json",
        "--runs",
        900,
        "--python",
    ]
    assert odrs(*options, opaque).code == odrs(*options, GOOD, "--reject-sampled").code == 0
    assert odrs(*options, opaque, "--reject-sampled", "--junit", tmp_path / "out.xml").code == 3
    assert 'errors="1"' in (tmp_path / "out.xml").read_text()


def test_an_assert_in_a_test_file_is_not_taken_for_state():
    def careful(x):
        assert len(x) == 2
        return kit.pivotal(x)

    report = check_conformance(careful, instance=PAIR)
    assert (
        report
        and report.verdict.trusts == check_conformance(kit.pivotal, instance=PAIR).verdict.trusts
    )
