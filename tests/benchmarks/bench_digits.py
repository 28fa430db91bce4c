"""Float data at real size: `--digits`, `--scheme uniform`, and the exact paths beside them."""

import json
import tempfile
import time
from functools import partial
from itertools import islice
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
    compared,
    cpu_timed,
    isolated,
    seconds,
    side_by_side,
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


def fed(path, count):
    """A rounder that has had a stream's first arrivals, and the lines of the rest."""
    lines = path.open()
    rounder = odrs.MatchingRounder(None, json.loads(next(lines))["capacities"], digits=12)
    for line in islice(lines, count):
        rounder.feed(json.loads(line)["x"])
    return rounder, lines


def thousands(path, *starts):
    """The time of a thousand arrivals from each start. The streams take turns, an arrival each."""
    streams, spent = [fed(path, start) for start in starts], [0.0] * len(starts)
    for _ in range(1000):
        for k, (rounder, lines) in enumerate(streams):
            start = time.process_time()
            rounder.feed(json.loads(next(lines))["x"])
            spent[k] += time.process_time() - start
    return spent


def commands(*calls):
    return side_by_side(*(partial(command, *call) for call in calls))


def budgets(path):
    instance = floats.matching(100, 5000, 10, 50)
    path.write_text(floats.json_lines(instance))
    for name, flags in ("ratio", ["--json"]), ("round", []):
        (ours, _), (theirs, _) = commands(*([name, path, *flags, *f] for f in (DIGITS, WARM_UP)))
        title = f"`odrs {name} --digits 12` on the budget stream, against the warm-up"
        yield at_most(title, ours, theirs, 5)
    (ours, _), (theirs, _) = compared(
        (partial(odrs.edge_probabilities, digits=12), instance),
        (odrs.edge_probabilities, instance, "warmup"),
    )
    yield at_most("`edge_probabilities` alone, with no file read or written", ours, theirs)
    last, second = thousands(path, 4000, 1000)
    yield at_most("its last thousand arrivals, against its second", last, second, 1.5)
    last, second = (isolated(fed, path, count)[1] for count in (5000, 2000))
    yield at_most("the peak memory by then", last, second, 1.5, megabytes)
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
    exact = odrs.level_set_pairs
    (ours, small), (theirs, large) = compared((partial(exact, digits=12), x), (exact, x))
    yield at_most("`level_set_pairs`, 1,000 floats, 12 digits against exact", ours, theirs)
    yield at_most("its peak memory", small, large, 0.25, megabytes)
    path.write_text("".join(f"{value!r}\n" for value in x))
    law = "law", path, "--pairs"
    (ours, small), (theirs, large) = commands([*law, *DIGITS], law)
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
