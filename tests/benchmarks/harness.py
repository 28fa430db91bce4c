"""What each `bench_NAME.py` uses. Its `run()` yields rows."""

import gc
import multiprocessing
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from pathlib import Path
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
        "print(peak(), file=sys.stderr); sys.exit(code)"
    )
    call = [sys.executable, "-c", code, *map(str, arguments)]
    with open(stdin) as source:
        streams = {"stdin": source, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
        before = sum(os.times()[2:4])
        done = subprocess.run(call, **streams, check=True)
    return sum(os.times()[2:4]) - before, float(done.stderr.split()[-1])


def cost(name, function, *arguments):
    """A row with the time and the peak memory of one call."""
    elapsed, megabytes = isolated(function, *arguments)
    return Row(name, f"{seconds(elapsed)}, {megabytes:.0f} MB")
