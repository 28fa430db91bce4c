"""Float data at real size: `--digits`, `--scheme uniform`, and the exact paths beside them."""

import json
import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path

import odrs
from odrs.matching.alpha import best_alpha
from odrs.matching.approximate import Approximation
from odrs.matching.history import History
from odrs.matching.planning import plan_instance
from tests.benchmarks import floats
from tests.benchmarks.harness import (
    Row,
    command,
    cpu_timed,
    isolated,
    peak_megabytes,
    seconds,
    speedup,
)

DIGITS, WARM_UP = ("--digits", 12), ("--scheme", "warmup")


def at_most(name, ours, theirs, target=None, show=seconds):
    measured = f"{ours / theirs:.2g}× ({show(ours)} against {show(theirs)})"
    return (
        Row(name, measured, f"≤ {target}×", ours <= target * theirs)
        if target
        else Row(name, measured)
    )


def megabytes(value):
    return f"{value:.0f} MB"


def thousands(path):
    """Feed a stream from its file: the time of each thousand arrivals, and the peak MB by then."""
    with open(path) as lines:
        rounder = odrs.MatchingRounder(None, json.loads(next(lines))["capacities"], digits=12)
        marks = [(time.process_time(), 0)]
        for count, line in enumerate(lines, 1):
            rounder.feed(json.loads(line)["x"])
            if count % 1000 == 0:
                marks.append((time.process_time(), peak_megabytes()))
    return [(end - start, peak) for (start, _), (end, peak) in pairwise(marks)]


def budgets(path):
    instance = floats.matching(100, 5000, 10, 50)
    path.write_text(floats.json_lines(instance))
    for name, flags in ("ratio", ["--json"]), ("round", []):
        first, ours, last = (command(name, path, *flags, *f)[0] for f in (WARM_UP, DIGITS, WARM_UP))
        theirs = (first + last) / 2
        title = f"`odrs {name} --digits 12` on the budget stream, against the warm-up"
        yield at_most(title, ours, theirs, 5)
    ours, _ = cpu_timed(partial(odrs.edge_probabilities, digits=12), instance)
    theirs, _ = cpu_timed(odrs.edge_probabilities, instance, "warmup")
    yield at_most("`edge_probabilities` alone, with no file read or written", ours, theirs)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        _, second, *_, last = pool.submit(thousands, path).result()
    yield at_most("its last thousand arrivals, against its second", last[0], second[0], 1.5)
    yield at_most("the peak memory by then", last[1], second[1], 1.5, megabytes)
    yield one_arrival("arrival 4,000 of the budget stream", instance, 4000)


def one_arrival(name, instance, t):
    prefix = odrs.MatchingInstance(instance.arrivals[: t + 1], instance.capacities)
    scheme = odrs.Scheme("matching" if instance.simple else "b-matching")
    *earlier, (offer,) = plan_instance(prefix, scheme, 10**6)
    history, approximation = History(), Approximation(scheme, 12)
    for (each,) in earlier:
        history.record(each.bins)
        approximation._history.record(each.bins)
    first, law = cpu_timed(history.bidder_law, offer.bins, list(offer.x))
    second, alpha = cpu_timed(best_alpha, law, list(offer.x.values()), 1)
    ours, table = cpu_timed(approximation.next_table, offer)
    assert abs(table.alpha - alpha) * 10**12 < 1
    measured = f"{seconds(first + second)} exactly, {seconds(ours)} to 12 digits"
    return Row(f"α of {name} ({len(law):,} sets)", measured)


def pairs(path):
    x = floats.vector(1000, 50)
    ours, small = isolated(partial(odrs.level_set_pairs, digits=12), x)
    theirs, large = isolated(odrs.level_set_pairs, x)
    yield at_most("`level_set_pairs`, 1,000 floats, 12 digits against exact", ours, theirs)
    yield at_most("its peak memory", small, large, 0.25, megabytes)
    path.write_text("".join(f"{value!r}\n" for value in x))
    ours, small = command("law", path, "--pairs", *DIGITS)
    theirs, large = command("law", path, "--pairs")
    yield speedup("`odrs law --pairs --digits 12` on them, against exact", ours, theirs, 20)
    yield at_most("its peak memory", small, large, 0.25, megabytes)


def slots(path):
    path.write_text(floats.json_lines(floats.matching(100, 1000, 20, 50, 5)))
    for name, flags in ("round", ()), ("ratio", ()), ("ratio", DIGITS):
        elapsed, peak = command(name, path, "--scheme", "uniform", *flags)
        title = " ".join(map(str, [name, "--scheme uniform", *flags]))
        measured = f"{seconds(elapsed)}, {peak:.0f} MB"
        yield Row(f"`odrs {title}`, 1,000 arrivals of degree 20 and capacity 5", measured)


def run():
    with tempfile.TemporaryDirectory() as folder:
        yield from budgets(Path(folder, "budgets.jsonl"))
        yield from pairs(Path(folder, "x.txt"))
        yield from slots(Path(folder, "slots.jsonl"))
    yield one_arrival("arrival 700, of degree 30", floats.matching(1000, 1000, 30, first=701), 700)
    elapsed, _ = cpu_timed(odrs.edge_probabilities, floats.matching(2000, 2000, 6))
    yield Row("exact probabilities, 2,000 float arrivals of degree 6", seconds(elapsed))
