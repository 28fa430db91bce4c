"""Probing: against following, on faults that are planted, and on generators in compiled code."""

import ctypes
import math
import platform
import random
import shutil
import subprocess
from contextlib import closing
from fractions import Fraction as F
from itertools import islice

import cloudpickle
import numpy as np
import pytest

from odrs_checks.oracle import assert_conforms, check_conformance
from odrs_checks.oracle.instances import instance_from
from odrs_checks.oracle.methods.probe import NOT_BOXES, Probing
from odrs_checks.oracle.methods.scripts import Played, Script, UnscriptedError
from odrs_checks.oracle.model import Escaped
from odrs_checks.oracle.questions import question_from
from odrs_checks.oracle.targets.python.streams import Twister
from odrs_checks.oracle.targets.python.subject import Subject
from odrs_checks.oracle.targets.python.switch import SWITCH
from odrs_checks.running.forked import Forked
from tests.checks.oracle.zoo import kit
from tests.checks.oracle.zoo.correct import CORRECT, PATH
from tests.checks.oracle.zoo.faulty import FAULTY

X = ["0.7", "0.8", "0.5"]
SLACK, ALPHA = F(1, 10**9), F(1, 10**9)


class Program:
    """A function of `draw`, as a player."""

    def __init__(self, function, bits=53):
        self.function, self.bits = function, bits

    def __call__(self, scripts):
        return list(map(self.play, scripts))

    def play(self, script):
        uniforms, drawn = script.uniforms(), []

        def draw():
            drawn.append(math.floor(next(uniforms) * 2**self.bits) / 2**self.bits)
            return drawn[-1]

        return Played((self.function(draw),), len(drawn))


def probed(function, seed=0, bits=53, runs=300, max_size=20_000):
    return Probing(runs, max_size, SLACK, ALPHA, seed).learn(Program(function, bits))


def apart(first, second):
    return sum(abs(first.get(o, 0) - second.get(o, 0)) for o in first.keys() | second.keys()) / 2


def rejecting(draw):
    while (u := draw()) > 0.6:
        pass
    return u < 0.2


def three_rare_draws(draw):
    u = [draw() for _ in range(4)]
    return u[0] < 0.01 and u[2] > 0.99 and u[3] < 0.01


LAWS = {
    "a sliver at an end": (lambda draw: draw() < 1e-7, 1e-7),
    "a threshold that an earlier draw moves slightly": (
        lambda draw: (0.5 if draw() < 0.25 else 0.500001) > draw(),
        0.50000075,
    ),
    "an island": (lambda draw: 0.4 < draw() < 0.5, 0.1),
    "a corner": (three_rare_draws, 1e-6),
    "draws that do not matter": (lambda draw: [draw() for _ in range(40)][20] < 0.3, 0.3),
    "a later draw that is read first": (lambda draw: (draw(), draw())[draw() < 0.5] < 0.2, 0.2),
    "a rejection loop": (rejecting, 1 / 3),
    "a whole number": (lambda draw: int(draw() * 7) % 2 == 1, 3 / 7),
}


@pytest.mark.parametrize("bits", [53, 32])
@pytest.mark.parametrize("function, p", LAWS.values(), ids=LAWS)
def test_the_law_is_found_to_the_grain(function, p, bits):
    for seed in range(3):
        tree = probed(function, seed, bits)
        assert tree.unexplored < SLACK and tree.grain < 2.0 ** (4 - min(bits, 44))
        assert abs(tree.law[True,] - F(p)) <= tree.grain + tree.unexplored


@pytest.mark.parametrize(
    "function",
    [
        lambda draw: draw() < draw(),
        lambda draw: draw() + draw() / 100 < 0.5,
        lambda draw: int(draw() * 2**53) % 2,
        lambda draw: int(draw() * 2**40) % 100 < 3,
        lambda draw: tuple(sorted(range(4), key=lambda _: draw())),
    ],
)
def test_what_is_not_made_of_boxes_is_recognised(function):
    assert all(probed(function, seed) == Escaped(NOT_BOXES) for seed in range(5))


def test_hidden_randomness_is_recognised():
    hidden = random.Random(0)
    assert "same choices" in probed(lambda draw: draw() < hidden.random()).reason


def test_too_many_boxes_are_given_up_early():
    tree = probed(lambda draw: tuple(draw() < 0.5 for _ in range(30)))
    assert (tree.law, tree.unexplored) == ({}, 1) and tree.calls < 5000


def test_what_the_search_misses_is_within_its_bound():
    """Nothing leads the search to an island this narrow; only fresh points can hit it."""
    width, errors = 0.004, []
    for seed in range(20):
        tree = probed(lambda draw: 0.4 < draw() < 0.4 + width, seed, runs=50)
        errors.append(abs(tree.law.get((True,), 0) - F(width)))
        assert errors[-1] <= tree.missed
    assert max(errors) > width / 2 and min(errors) < 1e-12


def _instance(spec, options):
    usual = PATH[:2] if spec == "matching" else ["1.7", "0.8", "0.5"] if "counts" in options else X
    return options.get("instance") or usual


EVERY_TARGET = [(f, spec, options) for f, spec, *_, options in [*CORRECT, *FAULTY]]


class BothMethods:
    """Lives in one child process, which is intercepted once for all the targets."""

    def __init__(self, tick):
        Subject(kit.pivotal, question_from("pivotal", exact=True), True, tick)
        self.tick = tick

    def learn(self, k):
        function, spec, options = EVERY_TARGET[k]
        asked = {key: options[key] for key in options.keys() & {"returns", "counts", "exact"}}
        question = question_from(spec, **asked, **{"like": "successive"} if spec == "law" else {})
        x = instance_from(_instance(spec, options), question, print)
        SWITCH.forget_seeds()
        subject = Subject(function, question, False, self.tick)
        if isinstance(followed := subject.explore(x, 2000), Escaped):
            return followed, None
        job = Probing(100, 5000, SLACK, ALPHA, k).learn  # on one seed, equal laws are one search
        return followed, subject.scripted(x, cloudpickle.dumps(job))


@pytest.mark.slow
def test_probing_agrees_with_following():
    with closing(Forked(BothMethods, 60)) as child:
        learnt = [child.ask("learn", k) for k in range(len(EVERY_TARGET))]
    assert all(tree is not None for _, tree in learnt[: len(CORRECT)])
    for (function, *_), (followed, tree) in zip(EVERY_TARGET, learnt, strict=True):
        if isinstance(tree, Escaped):  # only if it compares draws with each other
            assert tree.reason == NOT_BOXES and "before" in str(followed.choices), function
        elif tree is not None:
            doubt = sum(t.unexplored + t.round_off + t.grain for t in (tree, followed))
            assert apart(tree.law, followed.law) <= doubt + F(1, 10**14), function


def as_floats(bias=0.0):
    return lambda x: kit.pivotal(x, lambda p: float(random.random()) < p + bias)


@pytest.mark.slow
def test_a_probed_check_passes_the_helper_and_says_its_bound():
    report = assert_conforms(as_floats(), "pivotal", instance=X, runs=1000)
    assert report.verdict.evidence == "probed" and report.distance < 1e-12
    assert report.missable == pytest.approx(math.log(100 / 1e-9) / 1000)


@pytest.mark.slow
def test_a_small_error_is_undecided_and_names_its_cut_and_the_runs():
    report = check_conformance(as_floats(0.01), "pivotal", instance=["1/2", "1/2"], runs=200)
    assert report.verdict.verdict == "undecided"
    assert "u0 = 0.51" in report.verdict.reason
    runs = int(report.verdict.reason.split("--runs ")[1].split()[0])
    report = check_conformance(as_floats(0.01), "pivotal", instance=["1/2", "1/2"], runs=runs)
    assert (report.verdict.verdict, report.verdict.evidence) == ("fails", "probed")


@pytest.mark.slow
def test_a_missed_sliver_does_not_fail_correct_code():
    def shuffles_a_sliver(x):
        """Two islands swap their results, so to find only one is to see a bias."""
        u = float(random.random())
        return [int((u > 0.5) != (0.2 < u < 0.203 or 0.7 < u < 0.703))]

    verdicts = {
        check_conformance(shuffles_a_sliver, instance=["1/2", "1/2"], runs=runs).verdict.verdict
        for runs in (40, 160, 320)
    }
    assert "fails" not in verdicts


@pytest.mark.slow
def test_a_second_search_that_loses_an_island_does_not_clear_it():
    def sampler(x):
        """With these runs the first search hits the island, and the second does not."""
        return [int((u := float(random.random())) > 0.5 or 0.2 < u < 0.202)]

    report = check_conformance(sampler, instance=["1/2", "1/2"], runs=400)
    assert (report.verdict.verdict, report.cases[0].branches) == ("undecided", 4)


def test_a_rare_impossible_outcome_fails_by_its_volume():
    def sampler(x):
        return [] if (u := float(random.random())) > 1 - 1e-7 else [int(u > 0.5)]

    (failure,) = check_conformance(sampler, instance=["1/2", "1/2"], runs=100).failures[:1]
    assert failure.property == "prefix" and float(failure.observed) == pytest.approx(1e-7, 1e-3)


@pytest.mark.slow
def test_a_method_can_be_forced():
    def evidence(function, method):
        return check_conformance(function, instance=X, method=method, runs=900).verdict.evidence

    assert [evidence(kit.pivotal, m) for m in ("probe", "sample")] == ["probed", "sampled"]
    assert evidence(as_floats(), "follow") is None
    assert evidence(lambda x: kit.systematic(x, kit.sum_of_two()), "probe") is None


@pytest.mark.slow
def test_a_death_at_a_corner_is_a_finding():
    def sampler(x):
        if (u := float(random.random())) < 1e-12:
            ctypes.string_at(0)
        return [int(u > 0.5)]

    report = check_conformance(sampler, instance=["1/2", "1/2"], runs=900)
    assert report.verdict.evidence == "sampled" and "signal 11" in report.findings[0].detail


def test_a_twister_gives_the_uniforms_that_it_is_loaded_with():
    generator = random.Random(0)

    def read():
        *words, index = generator.getstate()[1]
        return index, words

    stream = Twister("it", read, lambda state: generator.setstate((3, (*state[1], state[0]), None)))
    script = Script((0.0, 1 - 2**-53), seed=3)
    stream.load(script.uniforms())
    assert [generator.random() for _ in range(5)] == list(islice(script.uniforms(), 5))
    assert stream.used() == 5
    generator.seed(1)
    with pytest.raises(UnscriptedError, match="seeds"):
        stream.used()


C_SOURCE = """
#include <stdlib.h>
int coin(double p) { return rand() / (RAND_MAX + 1.0) < p; }
"""


@pytest.mark.slow
@pytest.mark.skipif(platform.libc_ver()[0] != "glibc" or not shutil.which("cc"), reason="needs cc")
def test_a_bias_of_a_millionth_in_compiled_code_never_holds(tmp_path):
    (tmp_path / "coin.c").write_text(C_SOURCE)
    subprocess.run(["cc", "-shared", "-fPIC", "coin.c", "-o", "coin.so"], cwd=tmp_path, check=True)
    coin = ctypes.CDLL(str(tmp_path / "coin.so")).coin
    coin.argtypes = [ctypes.c_double]

    def check(bias):
        def sampler(x):  # two generators at once: numpy's for the direction, and C's
            flip = np.random.rand() < 0.5
            return kit.pivotal(x, lambda p: coin(p + bias) if flip else not coin(1 - p - bias))

        return check_conformance(sampler, "pivotal", instance=X, runs=300).verdict

    assert check(0).evidence == "probed"
    assert check(1e-6).verdict == "undecided"
