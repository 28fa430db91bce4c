"""What each `bench_NAME.py` uses. Its `run()` yields rows."""

import gc
import multiprocessing
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from pathlib import Path
from statistics import mean
from typing import NamedTuple


class Row(NamedTuple):
    """`met` is None for a figure that has no target."""

    name: str
    measured: str
    target: str = ""
    met: bool | None = None


def vector(n):
    """The benchmarks' level-set instance."""
    return [Fraction(37 * t % 89 + 5, 101) for t in range(1, n + 1)]


def timed(function, *arguments, repeat=1, clock=time.perf_counter):
    """The least time of `repeat` calls, in seconds, and the result."""
    best = float("inf")
    for _ in range(repeat):
        gc.collect()
        start = clock()
        result = function(*arguments)
        best = min(best, clock() - start)
    return best, result


def cpu_timed(function, *arguments, repeat=1):
    """`timed` in processor time, for work in one process. Other programs disturb it less."""
    return timed(function, *arguments, repeat=repeat, clock=time.process_time)


def in_turns(rounds, *calls):
    """The mean CPU seconds of short calls, each a function and its arguments, made in turn."""
    times = [[cpu_timed(*call)[0] for call in calls] for _ in range(rounds)]
    return list(map(mean, zip(*times, strict=True)))


def peak_megabytes(pid="self"):
    """A live process's peak resident memory, on Linux."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


def _measure(function, arguments):
    seconds, _ = cpu_timed(function, *arguments)
    return seconds, peak_megabytes()


def isolated(function, *arguments):
    """Call a module-level function in a new process: its CPU seconds, and its peak MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, function, arguments).result()


def side_by_side(*measures):
    """Repeat each of `measures` on one shared core, until all have ended once.

    Each is an `isolated` call or a `command`. They take turns every few milliseconds, so a change
    in the machine's speed slows them alike. For each: its mean CPU seconds, and its peak MB.
    """
    results, core = [[] for _ in measures], min(os.sched_getaffinity(0))

    def repeat(measure, own):
        os.sched_setaffinity(0, {core})  # of this thread, and of the processes that it starts
        try:
            while not all(results):
                own.append(measure())
        finally:
            own.append(None)  # which lets the others stop if this one has raised

    with ThreadPoolExecutor(len(measures)) as pool:
        list(pool.map(repeat, measures, results))
    return [(mean(time for time, _ in own[:-1]), own[0][1]) for own in results]


def compared(*calls):
    """`side_by_side` for calls, each a module-level function and its arguments."""
    return side_by_side(*(partial(isolated, *call) for call in calls))


def seconds(value):
    return f"{value * 1000:.3g} ms" if value < 0.9995 else f"{value:.3g} s"


def speedup(name, ours, theirs, target):
    """A row for `theirs / ours`, two times from one run."""
    ratio = theirs / ours
    measured = f"{ratio:,.{int(ratio < 10)}f}× ({seconds(ours)} against {seconds(theirs)})"
    return Row(name, measured, f"{target}×", ratio >= target)


def command(*arguments, stdin=os.devnull):
    """Run `odrs` in a new process, without its output: its CPU seconds, and its peak MB."""
    code = (
        "import sys; from odrs_checks.cli.main import run; code = run(sys.argv[1:]); "
        "from tests.benchmarks.harness import peak_megabytes as peak; "
        "import time; print(time.process_time(), peak(), file=sys.stderr); sys.exit(code)"
    )
    call = [sys.executable, "-c", code, *map(str, arguments)]
    with open(stdin) as source:
        streams = {"stdin": source, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
        done = subprocess.run(call, **streams, check=True)
    return tuple(map(float, done.stderr.split()[-2:]))


def cost(name, function, *arguments):
    """A row with the time and the peak memory of one call."""
    elapsed, megabytes = isolated(function, *arguments)
    return Row(name, f"{seconds(elapsed)}, {megabytes:.0f} MB")
