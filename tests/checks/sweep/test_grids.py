"""The grids list what they say, and the built-in symmetries lose nothing."""

from fractions import Fraction
from functools import cache
from itertools import permutations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from odrs import InputError, Law, TooLargeError, edge_probabilities, level_set_law
from odrs_checks.claims.instances import grid as plain_grid
from odrs_checks.sweep import MatchingGrid, VectorGrid, claim, sweep
from odrs_checks.sweep.claims import STATEMENTS
from odrs_checks.sweep.grids import Walk, matching_of
from tests.strategies import vectors


@cache
def listed(grid, *symmetry):
    walk = Walk(grid, symmetry, 10**6)
    return [instance for instance in walk.instances(0, walk.size) if instance is not None]


def rows_of(instance, grid):
    nodes = sorted({node for _, node in instance.edges})
    return tuple(
        tuple(int(a.x.get(node, 0) * grid.denominator) for node in nodes) for a in instance.arrivals
    )


def brute_force(grid):
    shapes = product(range(1, grid.nodes + 1), range(1, grid.arrivals + 1))
    for nodes, arrivals in sorted(shapes, key=lambda shape: (sum(shape), shape)):
        lines = product(range(grid.denominator + 1), repeat=nodes)
        for rows in product([r for r in lines if 0 < sum(r) <= grid.denominator], repeat=arrivals):
            if all(0 < sum(c) <= grid.denominator * grid.capacity for c in zip(*rows, strict=True)):
                yield rows


def test_the_vector_grid_is_every_vector_in_order():
    assert listed(VectorGrid(4, 3)) == list(plain_grid(4, 3))


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(3, 3, 3), (4, 2, 2), (1, 5, 3), (3, 4, 1), (2, 5, 2, 2)])
def test_the_matching_grid_is_every_matching_in_order(shape):
    grid = MatchingGrid(*shape)
    expected = list(brute_force(grid))
    assert [rows_of(instance, grid) for instance in listed(grid)] == expected
    assert Walk(grid, (), len(expected)).size == len(expected)
    with pytest.raises(TooLargeError):
        Walk(grid, (), len(expected) - 1)


@given(st.sampled_from([VectorGrid(4, 2), MatchingGrid(3, 3, 2)]), st.data())
def test_any_stretch_can_be_reached_directly(grid, data):
    walk = Walk(grid, (), 10**6)
    start = data.draw(st.integers(0, walk.size))
    stop = data.draw(st.integers(start, min(start + 9, walk.size)))
    assert list(walk.instances(start, stop)) == listed(grid)[start:stop]


def orbit(start, moves):
    found, pending = {start}, [start]
    while pending:
        new = set(moves(pending.pop())) - found
        found |= new
        pending += new
    return found


VECTOR_MOVES = {
    "complement": lambda x: [tuple(1 - value for value in x)],
    "reverse": lambda x: [x[::-1]],
    "permute": permutations,
}


@pytest.mark.parametrize("mask", range(1, 8))
def test_a_vector_symmetry_runs_just_the_first_of_each_orbit(mask):
    names = [name for k, name in enumerate(VECTOR_MOVES) if mask >> k & 1]
    firsts = {
        min(orbit(x, lambda y: [z for name in names for z in VECTOR_MOVES[name](y)]))
        for x in plain_grid(3, 3)
    }
    assert listed(VectorGrid(3, 3), *names) == sorted(firsts, key=lambda x: (len(x), x))


def transposed(rows):
    return tuple(zip(*rows, strict=True))


def row_swaps(rows, free):
    for t in range(len(rows) - 1):
        if free or not any(a and b for a, b in zip(rows[t], rows[t + 1], strict=True)):
            yield (*rows[:t], rows[t + 1], rows[t], *rows[t + 2 :])


def matrix_moves(rows, names):
    if {"online", "disjoint"} & set(names):
        yield from row_swaps(rows, "online" in names)
    if {"offline", "disjoint"} & set(names):
        yield from map(transposed, row_swaps(transposed(rows), "offline" in names))


@pytest.mark.parametrize("names", [["disjoint"], ["online"], ["offline"], ["online", "offline"]])
def test_a_matching_symmetry_runs_the_first_of_each_orbit(names):
    grid = MatchingGrid(3, 3, 2)
    everything = list(brute_force(grid))
    kept = {rows_of(instance, grid) for instance in listed(grid, *names)}
    assert {min(orbit(rows, lambda r: matrix_moves(r, names))) for rows in everything} <= kept
    assert len(kept) < len(everything)


def edges(rows, scheme, grid):
    instance = matching_of(rows, grid.denominator, grid.capacity)
    table = zip(instance.arrivals, edge_probabilities(instance, scheme), strict=True)
    return sorted((arrival.x[node], p) for arrival, row in table for node, p in row.items())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "grid"),
    [
        ("matching", MatchingGrid(3, 3, 3)),
        *((name, MatchingGrid(3, 3, 2)) for name in ["core", "polytime"]),
        *((name, MatchingGrid(3, 3, 2, capacity=2)) for name in ["warmup", "b-matching"]),
    ],
)
def test_every_move_of_a_ratio_claim_keeps_the_edge_probabilities(scheme, grid):
    names = claim("ratio", scheme).symmetry
    table = {rows: edges(rows, scheme, grid) for rows in brute_force(grid)}
    pairs = [(rows, moved) for rows in table for moved in matrix_moves(rows, names)]
    assert pairs
    assert all(table[rows] == table[moved] for rows, moved in pairs)


@pytest.mark.parametrize(
    ("name", "rows", "moved"),
    [
        ("online", [[2, 0], [3, 3]], [[3, 3], [2, 0]]),
        ("offline", [[0, 0, 1], [1, 1, 4]], [[0, 1, 0], [1, 4, 1]]),
    ],
)
def test_first_fit_lacks_the_other_symmetries(name, rows, moved):
    grid = MatchingGrid(denominator=6)
    assert edges(rows, "matching", grid) != edges(moved, "matching", grid)
    with pytest.raises(InputError, match=f"but not {name}"):
        sweep(claim("ratio", "matching"), grid, symmetry=name)


@given(vectors(), st.sampled_from(["online", "offline", "threshold"]))
def test_each_algorithm_commutes_with_the_complement(x, algorithm):
    law = level_set_law(x, algorithm)
    flipped = Law(len(x), [(set(range(len(x))) - set(s), p) for s, p in law.items()])
    assert level_set_law([1 - value for value in x], algorithm) == flipped


@pytest.mark.parametrize("name", [name for name in STATEMENTS if name != "ratio"])
def test_each_claim_is_unchanged_by_the_complement(name):
    test = claim(name, "threshold")
    verdicts = {x: test(x).verdict for x in plain_grid(4, 3)}
    assert all(verdicts[x] == verdicts[tuple(1 - v for v in x)] for x in verdicts)


@pytest.mark.parametrize(
    ("conjecture", "grid"),
    [
        (claim("na", "threshold"), VectorGrid(4, 5)),
        (claim("ratio", "warmup", bound=Fraction(4, 5)), MatchingGrid(3, 3, 3)),
        (claim("ratio", "matching", bound=Fraction(4, 5)), MatchingGrid(3, 3, 4)),
    ],
)
def test_symmetry_does_not_change_the_counterexample(conjecture, grid):
    reduced, full = (sweep(conjecture, grid, symmetry=s, workers=0) for s in (None, ()))
    assert full.counterexample is not None
    assert reduced.counterexample == full.counterexample


@pytest.mark.parametrize(
    "grid",
    [VectorGrid(100, 1000), *(MatchingGrid(16, 16, d) for d in (1, 1000)), MatchingGrid(2, 2, 999)],
)
def test_a_huge_grid_is_refused_before_any_instance_is_run(grid):
    with pytest.raises(TooLargeError, match="--max-size"):
        sweep(lambda _: pytest.fail("ran"), grid, workers=0)


def test_the_limit_is_exact():
    assert Walk(VectorGrid(2, 2), (), 12).size == 12
    with pytest.raises(TooLargeError):
        Walk(VectorGrid(2, 2), (), 11)


@pytest.mark.parametrize("size", [0, -1, "3/2", "many", None, True])
def test_a_bad_size_is_refused(size):
    with pytest.raises(InputError, match="nodes"):
        MatchingGrid(size)
