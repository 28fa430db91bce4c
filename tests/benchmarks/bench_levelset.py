"""Level-set laws beside icepool and stormpy, and `odrs round` on a long stream."""

import math
import tempfile
from fractions import Fraction
from itertools import accumulate, pairwise
from pathlib import Path

import odrs
from odrs.levelset import online
from tests.benchmarks import floats
from tests.benchmarks.harness import (
    Row,
    command,
    compared,
    cost,
    in_turns,
    seconds,
    speedup,
    vector,
)


def our_law(x, max_size=10**6):
    return odrs.level_set_law(x, max_size=max_size)


def icepool_law(x):
    """A die of bit masks, mapped with one small die a step, which is cut at both thresholds."""
    import icepool

    die, s = icepool.Die([0]), Fraction(0)
    for t, value in enumerate(x):
        odds = {k: online.probability(k, s, value) for k in (math.floor(s), math.ceil(s))}
        cuts = sorted({0, 1, *odds.values()})
        unit = math.lcm(*(p.denominator for p in cuts))
        coin = icepool.Die({k: int((b - a) * unit) for k, (a, b) in enumerate(pairwise(cuts))})
        takes = {count: cuts.index(p) for count, p in odds.items()}

        def step(mask, roll, takes=takes, bit=1 << t):
            return mask | bit if roll < takes[mask.bit_count()] else mask

        die, s = icepool.map(step, die, coin), s + value
    return die


def storm_pairs(x):
    """One exact reachability query for each j, in a chain whose state is (t, count, last bit).

    A query answers for every state at once, so n queries and one forward pass give the matrix. Its
    entries stay in Storm's own rationals.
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
    masses = [[(k, stormpy.Rational(str(mass[k]))) for k in own] for own in taken]
    for j in range(n):
        result = stormpy.model_checking(model, stormpy.parse_properties(f'P=? [F "x{j}"]')[0])
        values = result.get_value_vector()
        for i in range(j + 1):
            (k, p), *others = masses[i]
            entry = p * values[k]
            for k, p in others:
                entry += p * values[k]
            matrix[i][j] = matrix[j][i] = entry
    return matrix


def round_stream(n):
    """Seconds and peak MB of the command, on `n` lines of standard input."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "x.txt")
        path.write_text("".join(f"{x}\n" for x in vector(n)))
        return command("round", "-", stdin=path)


def against_icepool(name, x, target):
    die = icepool_law(x[:12])
    assert {m: Fraction(w, die.denominator()) for m, w in die.items()} == {
        sum(1 << i for i in subset): p for subset, p in our_law(x[:12]).items()
    }
    (ours, small), (theirs, large) = compared((our_law, x), (icepool_law, x))
    size = f"n = {len(x)} ({len(our_law(x)):,} outcomes)"
    yield speedup(f"full law{name}, {size}, against icepool", ours, theirs, target)
    memory = f"{small / large:.2f}× ({small:.0f} MB against {large:.0f} MB)"
    yield Row("its peak memory, against icepool's", memory, "0.5×", small <= large / 2)


def against_storm(name, x):
    assert odrs.level_set_pairs(x) == [[Fraction(str(p)) for p in row] for row in storm_pairs(x)]
    ours, theirs = in_turns(7, (odrs.level_set_pairs, x), (storm_pairs, x))
    title = f"`--pairs`{name}, n = {len(x)}, against stormpy's exact engine"
    return speedup(title, ours, theirs, 4)


def run():
    yield from against_icepool("", vector(28), 50)
    yield from against_icepool(" of floats", list(map(odrs.rational, floats.vector(28, 12))), 15)
    large = vector(33)
    yield cost(f"full law, n = 33 ({len(our_law(large, 10**8)):,} outcomes)", our_law, large, 10**8)

    yield against_storm("", vector(200))
    yield against_storm(" of floats", list(map(odrs.rational, floats.vector(200, 10))))
    yield cost("`--pairs`, n = 632 (ten times the entries)", odrs.level_set_pairs, vector(632))

    (_, small), (elapsed, large) = round_stream(10**5), round_stream(10**6)
    measured = f"{seconds(elapsed)}, {large:.0f} MB ({small:.0f} MB on a tenth as many)"
    yield Row(
        "`round -`, a million level-set arrivals", measured, "constant memory", large < 1.1 * small
    )
