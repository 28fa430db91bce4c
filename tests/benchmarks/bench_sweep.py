"""Sweeps: what workers and symmetry gain, and what the search finds."""

import os
from fractions import Fraction
from functools import partial

from odrs_checks.sweep import MatchingGrid, VectorGrid, claim, search_worst, sweep
from tests.benchmarks.harness import Row, cost, seconds, timed


def checked(conjecture, grid, **options):
    report = sweep(conjecture, grid, **options)
    assert report, report
    return report.checked


def marginals(n, denominator):
    checked(claim("marginals"), VectorGrid(n, denominator), workers=0)


def gain(name, ours, theirs):
    return Row(name, f"{theirs / ours:.1f}× ({seconds(ours)} against {seconds(theirs)})")


def run():
    elapsed, report = timed(search_worst)
    nodes = len({node for _, node in report.instance.edges})
    yield Row(
        "the default search for Algorithm 2's worst instance",
        f"ratio {float(report.ratio):.4f} on {nodes} offline nodes, in {seconds(elapsed)}",
        "below 0.70, at most 9 nodes",
        report.ratio < Fraction("0.70") and nodes <= 9,
    )

    ratio = partial(checked, claim("ratio"), MatchingGrid(3, 3, 4))
    alone, count = timed(partial(ratio, workers=0))
    name = f"{count:,} matchings: {os.cpu_count()} workers against one process"
    yield gain(name, timed(ratio)[0], alone)

    warmup = partial(checked, claim("ratio", "warmup"), MatchingGrid(3, 3, 4), workers=0)
    (reduced, few), (full, many) = timed(warmup), timed(partial(warmup, symmetry=()))
    yield gain(f"the warm-up up to symmetry: {few:,} matchings against {many:,}", reduced, full)

    yield cost("marginals on a grid of 3,905 vectors, in one process", marginals, 5, 4)
    yield cost("marginals on a grid of 55,986 vectors, in one process", marginals, 6, 5)
