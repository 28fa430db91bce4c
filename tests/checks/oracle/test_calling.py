"""A function is called as its user calls it, and our own instruments are never its fault."""

import io
import itertools
import os
import random
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.typing import NDArray

from odrs import InputError
from odrs_checks.cli import output
from odrs_checks.oracle import check_conformance
from tests.checks.oracle.zoo import kit

pytestmark = pytest.mark.slow

X, THIRDS, HALVES = ["0.7", "0.8", "0.5"], ["1/3"] * 3, ["1/2", "1/2"]


def annotated(x: np.ndarray):
    return kit.systematic(x * 1.0, random.random())


def annotated_as_text(x: "NDArray[np.float64]"):
    return kit.systematic(x * 2 / 2, random.random())


def annotated_by_alias(x: NDArray[np.float64], generator: np.random.Generator):
    return kit.systematic(x * 2 / 2, generator.random())


def not_annotated(x):
    return kit.systematic(x / 1, random.random())


@pytest.mark.parametrize(
    "function", [annotated, annotated_as_text, annotated_by_alias, not_annotated]
)
def test_a_function_that_wants_an_array_gets_one(function):
    report = check_conformance(function, "systematic", instance=X)
    assert report and "x is a numpy array" in report.called and report.called in str(report)


def test_an_array_does_not_hide_a_real_crash():
    report = check_conformance(lambda x: [int(1 / x[0] < 0) + 1], instance=[0, 1])
    assert "ZeroDivisionError" in report.failures[0].detail


@pytest.mark.parametrize("exact", [False, True])
def test_what_a_call_does_to_its_arguments_does_not_reach_the_next(exact):
    def matches(arrivals, capacities, online_capacities):
        (node,), (room,) = arrivals[0], online_capacities
        taken = random.random() < arrivals[0][node] and capacities[node] == room == 1
        for part in (arrivals[0], arrivals, capacities, online_capacities):
            part.clear()
        return [node if taken else None]

    def assigns(matrix):
        left = random.random() < matrix[0].pop(0)
        return [[left, not left]] if matrix.pop() else None

    assert check_conformance(matches, "matching", instance=[{"a": "1/2"}], exact=exact)
    assert check_conformance(assigns, "assignment", instance=[["1/4", "3/4"]], exact=exact)


def test_one_integer_seed_for_every_scipy_call_does_not_hold():
    def reuses(x, random_state=42):
        from scipy import stats  # in the child alone, or every later fork would search its objects

        return kit.pivotal(x, lambda p: stats.uniform.rvs(random_state=random_state) < p)

    def passes_it_on(x, random_state=42):
        return reuses(x, np.random.default_rng(random_state))

    report = check_conformance(reuses, "pivotal", instance=THIRDS, runs=1000)
    assert report.verdict.verdict == "fails" and "a new integer" in report.called
    assert check_conformance(passes_it_on, "pivotal", instance=THIRDS).verdict.evidence != "sampled"


@pytest.mark.parametrize("last, wrong_for", [(-1, "RandomState"), (0, "random.Random")])
def test_kinds_of_generator_that_disagree_are_a_finding(last, wrong_for):
    def sampler(x, rng):
        return [rng.randint(0, len(x) + last)]

    report = check_conformance(sampler, instance=THIRDS)
    assert report and wrong_for in report.findings[0].detail and wrong_for not in report.called
    assert check_conformance(sampler, instance=THIRDS, strict=True).verdict.verdict == "fails"


def test_an_annotated_kind_is_not_a_guess():
    def sampler(x, rng: np.random.RandomState):
        return [rng.randint(0, len(x) - 1)]

    assert check_conformance(sampler, instance=THIRDS).verdict.verdict == "fails"


def by_default(draw, **options):
    def sampler(x, rng: np.random.Generator | None = None):
        return kit.systematic(x, rng.random() if rng else draw())

    return check_conformance(sampler, instance=X, runs=1000, **options)


def test_a_default_that_is_not_shown_to_hold_is_named():
    crashes = by_default(lambda: np.random.default_rng.random())
    assert crashes and "None, its default" in crashes.findings[0].detail
    fixed = by_default(lambda: np.random.default_rng(0).random())
    assert fixed and "None, its default, it is not covered" in fixed.notes[0]
    strictly = by_default(lambda: np.random.default_rng(0).random(), strict=True)
    assert strictly.verdict.verdict == "undecided"
    opaque = by_default(lambda: (random.random() + float(random.random())) % 1)
    assert opaque and "None, its default, it is only sampled" in opaque.notes[0]


def test_a_seed_of_none_is_tried_too():
    def sampler(x, seed=None):
        return kit.systematic(x, random.Random(seed).random() * (0.9 if seed is None else 1))

    report = check_conformance(sampler, instance=X)
    assert report.verdict.verdict == "fails" and "seed is None" in report.called


def test_a_seed_beside_a_generator_is_tried_too():
    def sampler(x, seed=None, rng: np.random.Generator | None = None):
        return kit.pivotal(x, lambda p: (rng or np.random.default_rng(seed)).random() < p)

    report = check_conformance(sampler, instance=THIRDS, runs=1000)
    assert report.verdict.verdict == "fails" and "integer for seed" in report.called


class Labelled:
    """As much of a pandas Series as is read."""

    def __init__(self, values, index):
        self.values, self.axes = values, [np.array(index)]

    def __iter__(self):
        return iter(self.values)

    def take(self, order, axis):
        return Labelled([self.values[k] for k in order], self.axes[axis][order])


@pytest.mark.parametrize(
    "values, index, verdict, way",
    [
        ([0, 1], [1, 0], "holds", "by label"),
        ([1, 0], [1, 0], "fails", "by label"),
        ([1, 0], ["u2", "u1"], "fails", "by label"),
        ([1, 0], [20, 10], "holds", "by position"),
    ],
)
def test_a_labelled_result_is_read_by_label(values, index, verdict, way):
    report = check_conformance(
        lambda x: Labelled(values, index), instance=[1, 0], returns="indicators"
    )
    assert report.verdict.verdict == verdict and f"read {way}" in report.notes[0]


def test_keys_that_collide_are_weighed_along_the_whole_diagonal():
    def sampler(x):
        first, second = (float(random.randrange(10**5)) for _ in x)
        return [] if first == second else kit.pivotal(x)

    report = check_conformance(sampler, instance=HALVES, runs=300)
    assert report.verdict.verdict == "fails" and report.failures[0].choices == ("u0 = u1",)
    assert report.failures[0].observed == pytest.approx(1e-5, rel=0.2)


def test_keys_that_collide_are_weighed_over_all_pairs():
    def sampler(x):
        keys = {float(random.randrange(10**6)) for _ in range(12)}
        return kit.pivotal(x) if len(keys) == 12 else []

    report = check_conformance(sampler, instance=HALVES, runs=600, tolerance="3e-6", max_size=99)
    assert report.verdict.verdict == "fails"
    assert report.failures[0].observed == pytest.approx(66e-6, rel=0.2)


def test_one_pair_that_collides_among_many_draws_fails():
    def sampler(x):
        keys = [float(random.randrange(10**5)) for _ in range(50)]
        return [] if keys[3] == keys[40] else kit.pivotal(x)

    report = check_conformance(sampler, instance=HALVES, runs=600, max_size=99)
    assert report.verdict.verdict == "fails" and report.failures[0].choices == ("u3 = u40",)
    assert report.failures[0].observed == pytest.approx(1e-5, rel=0.3)


@pytest.mark.parametrize("best", [min, max])
def test_a_tie_for_the_best_of_many_keys_is_found(best):
    def sampler(x):
        keys = [float(random.randrange(10**6)) for _ in x]
        return [i for i, key in enumerate(keys) if key == best(keys)]

    report = check_conformance(sampler, "fixed-size", instance=["0.1"] * 10, runs=900, max_size=99)
    assert report.failures[0].observed == pytest.approx(5e-6, rel=0.4)


def test_a_tie_at_the_last_place_taken_is_found():
    def sampler(x):
        keys = [float(random.randrange(10**6)) for _ in x]
        last = sorted(keys)[4]
        return [i for i, key in enumerate(keys) if key <= last]

    report = check_conformance(sampler, "fixed-size", instance=["0.5"] * 10, runs=900, max_size=99)
    assert report.failures[0].observed == pytest.approx(5e-6, rel=0.4)


@pytest.mark.parametrize("flags", [b"0" * 3000, b"0" * 2999 + b"1"], ids=["right", "faulty"])
@pytest.mark.parametrize("by_number", [False, True])
def test_a_file_that_is_already_open_is_named_and_replayed(tmp_path, flags, by_number):
    (tmp_path / "flags").write_bytes(flags * 100)
    with (tmp_path / "flags").open("rb") as file:
        number = file.fileno()
        read = (lambda: os.read(number, 1)) if by_number else (lambda: file.read(1))
        report = check_conformance(
            lambda x: [] if read() == b"1" else [random.randrange(2)], instance=HALVES, exact=True
        )
    assert bool(report) == (b"1" not in flags)
    assert not report or "the files that it reads do not change" in report.verdict.trusts


def test_a_stream_that_hides_its_mode_counts_as_read():
    class Stream(io.RawIOBase):
        mode = property(lambda _: 1 / 0)

    stream = Stream()
    report = check_conformance(lambda x: stream and [random.randrange(2)], instance=HALVES)
    assert report and "the files that it reads do not change" in report.verdict.trusts


def test_an_async_function_is_refused_and_not_failed():
    async def sampler(x):
        return kit.pivotal(x)

    with pytest.raises(InputError, match=r"asyncio\.run"):
        check_conformance(sampler, instance=HALVES)


def test_a_slow_check_shows_that_it_lives(odrs, monkeypatch, tmp_path):
    monkeypatch.setattr(output, "_SECONDS_BETWEEN_SIGNS", 0.05)
    (tmp_path / "f.py").write_text("import time\ntime.sleep(0.1)\nf = lambda x: [0]\n")
    (tmp_path / "x").write_text("1")
    done = odrs(
        "check", "--spec=pivotal", f"--python={tmp_path}/f.py:f", "--instance", tmp_path / "x"
    )
    assert done.code == 0 and "still checking" in done.err


def test_numpy_integers_overflow_as_they_really_do():
    def wraps(x, rng: np.random.Generator):
        return [0 if rng.integers(200, dtype=np.uint8) - 100 >= 0 else 1]

    def inverts(x, rng: np.random.Generator):
        first = rng.integers(100) < 50
        return [i for i, take in enumerate([first, ~first]) if take]

    assert check_conformance(wraps, instance=HALVES).failures[0].observed in (0, 1)
    assert check_conformance(inverts, instance=HALVES).verdict.evidence == "within-tolerance"


@pytest.mark.parametrize(
    "derive", [int, lambda s: s % 2**32, lambda s: s * 1000 + 1, lambda s: f"run {s}"]
)
def test_a_seed_may_be_worked_on(derive):
    def sampler(x, seed):
        return kit.systematic(x, random.Random(derive(seed)).random())

    assert check_conformance(sampler, instance=X).verdict.evidence == "within-tolerance"


@pytest.mark.parametrize(
    "derive", [lambda s: s % 100, lambda s: 2**31 - 1, lambda s: s >> 29 << 29]
)
def test_a_seed_that_takes_few_values_does_not_hold(derive):
    def sampler(x, seed):
        return kit.systematic(x, random.Random(derive(seed)).random())

    assert not check_conformance(sampler, instance=X, runs=2000)


def test_a_clock_that_changes_a_result_is_seen():
    def off_at_times(x):
        return [0] if time.time() % 3600 < 60 else kit.pivotal(x)

    def seeded_by_the_second(x):
        return kit.systematic(x, random.Random(int(time.time())).random())

    for sampler in (off_at_times, seeded_by_the_second):
        assert check_conformance(sampler, instance=HALVES, method="follow").escaped


def test_a_counter_that_changes_a_result_is_seen():
    calls = itertools.count(1)

    def sampler(x):
        return kit.pivotal(x) if next(calls) % 2000 else []

    assert check_conformance(sampler, instance=HALVES).verdict.verdict == "fails"


def test_code_that_is_right_only_among_our_patches_does_not_hold():
    real = type(random.random)

    def sampler(x):
        return kit.pivotal(
            x, lambda p: random.random() < (p if type(random.random) is not real else 0.9)
        )

    report = check_conformance(sampler, instance=HALVES, runs=1000)
    assert report.verdict.verdict == "fails" and "nothing is intercepted" in report.escaped


@pytest.mark.skipif(sys.platform != "linux", reason="the names of threads are read from /proc")
def test_a_thread_pool_that_the_fork_loses_is_named():
    with ThreadPoolExecutor(1, "mine") as pool:
        pool.submit(int).result()
        report = check_conformance(
            lambda x: pool.submit(kit.pivotal, x).result(), instance=X, timeout=1
        )
    assert report.verdict.verdict == "undecided" and "thread pool" in report.verdict.reason


def test_a_crash_on_a_prefix_is_not_blamed_on_generators():
    def needs_two(arrivals):
        if len(arrivals) < 2:
            raise ValueError("too few arrivals")
        return kit.rounder(arrivals)

    two = {"instance": [{"a": "1/2"}, {"a": "1/2"}]}
    report = check_conformance(needs_two, "matching", **two)
    assert not report.escaped and "the start of the instance" in report.failures[0].detail
    report = check_conformance(needs_two, "matching", refuses="ValueError", **two)
    assert report.verdict.verdict == "undecided"


TWINS = """
import random
import numpy as np
{0}.seed(7)
other = {1}(7)
def f(x):
    return [int(({0}.random() < 0.02) != (other.random() < 0.02))]
"""


@pytest.mark.parametrize("method", [None, "probe"])
@pytest.mark.parametrize(
    "names", [("random", "random.Random"), ("np.random", "np.random.RandomState")]
)
def test_a_generator_with_the_seed_of_the_global_one_is_not_independent(tmp_path, names, method):
    (tmp_path / "twins.py").write_text(TWINS.format(*names))
    x = ["0.9608", "0.0392"]  # right for independent draws
    report = check_conformance(f"{tmp_path}/twins.py:f", instance=x, method=method, runs=3000)
    assert report.verdict.verdict == ("undecided" if method else "fails"), str(report)


def test_a_fault_in_the_default_call_is_no_guess():
    def sampler(x, rng=None):
        return [(rng or np.random).randint(0, len(x) - 1)]

    report = check_conformance(sampler, instance=THIRDS)
    assert report.verdict.verdict == "fails" and "None, its default" in report.called


def a_callable(x, rng: Callable[[], float]):
    return kit.systematic(x, rng())


def a_callable_by_default(x, rng=None):
    return kit.systematic(x, (rng or random.random)())


def a_bit_generator(x, rng: np.random.BitGenerator):
    return kit.systematic(x, np.random.Generator(rng).random())


def a_seed_sequence(x, seed: np.random.SeedSequence):
    return kit.systematic(x, np.random.default_rng(seed.spawn(2)[1]).random())


def a_string(x, seed: str):
    return kit.systematic(x, random.Random(seed + "!").random())


@pytest.mark.parametrize(
    "function", [a_callable, a_callable_by_default, a_bit_generator, a_seed_sequence, a_string]
)
def test_other_kinds_of_generator_are_supplied(function):
    report = check_conformance(function, "systematic", instance=X)
    assert (report.verdict.verdict, report.verdict.evidence) == ("holds", "within-tolerance")


@pytest.mark.parametrize("function", [lambda x, rng: rng.own(x), lambda *given: a_callable(*given)])
def test_a_function_that_we_cannot_call_does_not_fail(function):
    assert "wrap it" in check_conformance(function, instance=X).verdict.reason
