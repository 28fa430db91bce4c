"""Deciding dependence, and rechecking. Both are timed from a file to a verdict, warm."""

import json
import random
import tempfile
from pathlib import Path

from odrs import level_set_law, read_law
from odrs_checks.dependence import check_dependence, recheck
from tests.benchmarks.harness import Row, cost, seconds, timed, vector
from tests.checks.dependence.families import determinantal, known, law_of, spanning_trees

A_FEW_SECONDS = 5


def find(source, name, target):
    report = check_dependence(read_law(source), [name], timeout=None)
    target.write_text(json.dumps(report.certificate()))
    return report


def compare(law, name, repeat):
    """The times to find a certificate that `name` holds, and to recheck it."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "law.json"), Path(folder, "certificate.json")
        source.write_text(json.dumps(law.to_json()))
        finding, report = timed(find, source, name, target, repeat=repeat)
        checking, verdict = timed(recheck, target, repeat=repeat)
    assert report and verdict
    return finding, checking


def prove_online(n):
    assert check_dependence(level_set_law(vector(n)), timeout=None)


def prove_determinantal(n):
    assert check_dependence(law_of(n, determinantal(n, random.Random(0))), timeout=None)


def quick(name, elapsed):
    return Row(name, seconds(elapsed), f"{A_FEW_SECONDS} s", elapsed <= A_FEW_SECONDS)


def run():
    online = level_set_law(vector(20))
    for name, law in {
        f"the online law, n = 20 ({len(online):,} outcomes)": online,
        "Vámos": known("vamos"),
        "the spanning trees of K5": spanning_trees(5),
        "a partially symmetrised determinantal law, n = 5": known("partial_sym_n5"),
    }.items():
        finding, checking = compare(law, "strong_rayleigh", 3)
        yield quick(f"prove stable: {name}", finding)
        measured = f"{checking / finding:.2f}× ({seconds(checking)})"
        yield Row("recheck that, against finding it", measured, "≤ 1×", checking <= finding)
    finding, checking = compare(known("pappus"), "na", 1)
    yield quick("NA by exhaustion: Pappus, n = 9", finding)
    yield Row("recheck that, by a second exhaustion", seconds(checking))
    large = len(level_set_law(vector(25)))
    yield cost(f"build and prove the online law, n = 25 ({large:,} outcomes)", prove_online, 25)
    yield cost("build and prove a determinantal law, n = 11", prove_determinantal, 11)
