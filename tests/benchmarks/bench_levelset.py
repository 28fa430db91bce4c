"""Level-set laws beside icepool and stormpy, and `odrs round` on a long stream."""

import math
import os
import subprocess
import sys
import tempfile
from fractions import Fraction
from itertools import accumulate
from pathlib import Path

import odrs
from odrs.levelset import online
from tests.benchmarks.harness import Row, cost, isolated, seconds, speedup, timed, vector


def our_law(n, max_size=10**6):
    return odrs.level_set_law(vector(n), max_size=max_size)


def icepool_law(n):
    """The same chain as a die whose outcomes are bit masks; its coins are made once a step."""
    import icepool

    die, s = icepool.Die([0]), Fraction(0)
    for t, x in enumerate(vector(n)):
        odds = {k: online.probability(k, s, x) for k in (math.floor(s), math.ceil(s))}
        weights = {k: (p.denominator - p.numerator, p.numerator) for k, p in odds.items()}

        def step(mask, weights=weights, bit=1 << t):
            no, yes = weights[mask.bit_count()]
            return (
                icepool.Die({mask: no, mask | bit: yes}) if no and yes else mask | bit * bool(yes)
            )

        die, s = die.map(step), s + x
    return die


def storm_pairs(x):
    """One exact reachability query for each j, in a chain whose state is (t, count, last bit).

    A query answers for every state at once, so n queries and one forward pass give the matrix.
    """
    import stormpy

    n, sums = len(x), list(accumulate(x, initial=Fraction(0)))
    states, index, rows, mass = [(0, 0, 0)], {(0, 0, 0): 0}, [], {0: Fraction(1)}
    for k, (t, count, _) in enumerate(states):
        p = online.probability(count, sums[t], x[t]) if t < n else None
        rows.append({k: Fraction(1)} if p is None else {})
        for bit, q in [] if p is None else [(0, 1 - p), (1, p)]:
            if q:
                after = t + 1, count + bit, bit
                if after not in index:
                    index[after] = len(states)
                    states.append(after)
                rows[k][index[after]] = q
                mass[index[after]] = mass.get(index[after], 0) + mass[k] * q
    builder = stormpy.datastructures.SparseMatrixBuilder[stormpy.Rational]()
    for k, row in enumerate(rows):
        for target, q in sorted(row.items()):
            builder.add_next_value(k, target, stormpy.Rational(str(q)))
    labels = stormpy.models.StateLabeling(len(states))
    taken = [[k for k, (t, _, bit) in enumerate(states) if bit and t == j + 1] for j in range(n)]
    for name, members in [("init", [0]), *((f"x{j}", taken[j]) for j in range(n))]:
        labels.add_label(name)
        for k in members:
            labels.add_label_to_state(name, k)
    parts = stormpy.models.SparseModelComponents[stormpy.Rational](builder.build(), labels)
    model = stormpy.models.SparseDtmc[stormpy.Rational](parts)
    matrix = [[None] * n for _ in range(n)]
    for j in range(n):
        result = stormpy.model_checking(model, stormpy.parse_properties(f'P=? [F "x{j}"]')[0])
        values = result.get_value_vector()
        for i in range(j + 1):
            matrix[i][j] = matrix[j][i] = sum(mass[k] * Fraction(str(values[k])) for k in taken[i])
    return matrix


def round_stream(n):
    """Seconds and peak MB of the command, on `n` lines of standard input."""
    report = "from tests.benchmarks.harness import peak_megabytes as m; print(m(), file=sys.stderr)"
    code = f"import sys; from odrs_checks.cli.main import run; run(['round', '-']); {report}"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "x.txt")
        path.write_text("".join(f"{x}\n" for x in vector(n)))
        with path.open() as stdin, open(os.devnull, "w") as stdout:
            options = {"stdin": stdin, "stdout": stdout, "stderr": subprocess.PIPE, "check": True}
            elapsed, done = timed(lambda: subprocess.run([sys.executable, "-c", code], **options))
    return elapsed, float(done.stderr)


def run():
    die = icepool_law(12)
    assert {m: Fraction(w, die.denominator()) for m, w in die.items()} == {
        sum(1 << i for i in subset): p for subset, p in our_law(12).items()
    }
    (ours, small), (theirs, large) = isolated(our_law, 28), isolated(icepool_law, 28)
    yield speedup(
        f"full law, n = 28 ({len(our_law(28)):,} outcomes), against icepool", ours, theirs, 15
    )
    memory = f"{small / large:.2f}× ({small:.0f} MB against {large:.0f} MB)"
    yield Row("its peak memory, against icepool's", memory, "0.5×", small <= large / 2)
    yield cost(f"full law, n = 33 ({len(our_law(33, 10**8)):,} outcomes)", our_law, 33, 10**8)

    ours, matrix = timed(odrs.level_set_pairs, vector(200), repeat=3)
    theirs, other = timed(storm_pairs, vector(200), repeat=3)
    assert matrix == other
    yield speedup("`--pairs`, n = 200, against stormpy's exact engine", ours, theirs, 4)
    yield cost("`--pairs`, n = 632 (ten times the entries)", odrs.level_set_pairs, vector(632))

    (_, small), (elapsed, large) = round_stream(10**5), round_stream(10**6)
    measured = f"{seconds(elapsed)}, {large:.0f} MB ({small:.0f} MB on a tenth as many)"
    yield Row(
        "`round -`, a million level-set arrivals", measured, "constant memory", large < 1.1 * small
    )
