"""The permanent vectors.

An id is permanent: its instance never changes, and a retired id is never used again.
"""

from collections.abc import Iterator
from dataclasses import replace

from odrs import Arrival, MatchingInstance
from odrs.numbers import rational
from odrs_checks.oracle.model import Matrix
from odrs_checks.oracle.suite.vector import Family, Vector

VERSION = 2


def _numbers(family: Family, rows: list[tuple[str, str, str]]) -> Iterator[Vector]:
    for name, x, aim in rows:
        yield Vector(f"{family}/{name}", family, tuple(map(rational, x.split())), aim)


def _matching(name: str, arrivals: str, aim: str, online: int = 1, **capacities: int) -> Vector:
    """Arrivals are written `a=1/2 b=1/2 | a=1/2`. The last has the capacity `online`."""
    *first, last = (dict(e.split("=") for e in row.split()) for row in arrivals.split("|"))
    instance = MatchingInstance([*first, Arrival(last, capacity=online)], capacities)
    return Vector(f"matching/{name}", "matching", instance, aim)


def _matrices(rows: list[tuple[str, str, str]]) -> Iterator[Vector]:
    for name, text, aim in rows:
        matrix = Matrix(tuple(tuple(map(rational, row.split())) for row in text.split("|")))
        yield Vector(f"assignment/{name}", "assignment", matrix, aim)


_LEVEL_SET = [
    ("halves", "1/2 1/2", "two independent coins, which can take both elements or neither"),
    ("skewed-pair", "0.9 0.1", "the two branch probabilities swapped"),
    ("zero-and-one", "0 1", "dividing by x or by 1 - x; a comparison that takes a 0"),
    ("thirds", "1/3 1/3 1/3", "losing what is carried from one step to the next"),
    ("crossing", "0.7 0.8 0.5", "the branch for a pair whose sum passes 1"),
    ("small-then-large", "0.2 0.9 0.9", "a carry that is smaller than the element after it"),
    ("tiny", "1e-12 0.999999999999", "0/0 after rounding a tiny value away"),
    ("tiny-inside", "0.5 1e-12 0.499999999999", "a tiny value that ends the scan early"),
    ("ten-thousandth", "1e-4 0.9999", "a loose test for 0 or 1, such as isclose with 1e-3"),
    ("few-percent", "0.04 0.97 0.99", "taking values within a few percent of 0 or 1 for decided"),
    ("ones-inside", "0.3 1 0.7", "an element of value 1 that disturbs the carry"),
    ("four-halves", "1/2 1/2 1/2 1/2", "right marginals with the wrong joint law"),
    ("two-crossings", "0.6 0.7 0.9 0.8", "the wrong element left as the pivot after a crossing"),
    ("uneven", "0.3 0.4 0.75 0.55", "a coin that is right only for equal values"),
    ("sum-below", "0.7 0.2 0.1", "int(sum(x)), where the floats add up to just under 1"),
    ("sum-above", "0.2 0.4 0.3 0.1", "ceil(sum(x)), where the floats add up to just over 1"),
    ("mixed-ends", "0 0.25 1 0.75 0", "zeros at both ends, and a decided element as the pivot"),
    ("all-ones", "1 1 1", "no fractional element to start from"),
    ("five", "0.4 0.4 0.4 0.4 0.4", "a carry that must survive a crossing and two more steps"),
    ("restart", "0.25 0.75 0.6 0.6 0.3 0.5", "state kept after the sum lands on an integer"),
    ("sevenths", "3/7 5/7 2/7 6/7 1/7 4/7 3/7 4/7", "errors that need several crossings"),
    ("ten-tenths", "0.1 " * 10, "a running sum that ends at 0.9999999999999999"),
    ("ten-three-tenths", "0.3 " * 10, "round-off that builds up over several crossings"),
    ("twelve", "0 0.3 0.4 1 0 0 1 0 0 1 0.75 0.55", "indices of two digits, sorted as text"),
    ("single", "0.3", "the last fractional element, which has no partner"),
    ("open-below-one", "0.2 0.3", "a total that must sometimes be 0"),
    ("open-end", "0.6 0.7 0.4", "rounding the leftover to the nearest integer"),
    ("open-nearly-whole", "0.5 0.5 0.999", "taking a large leftover for 1"),
]
_COUNTS = [
    ("pair", "1.5 0.5", "dropping the integer part"),
    ("skewed-pair", "0.1 1.9", "the two branch probabilities swapped"),
    ("whole", "2 0 1", "randomness where every count is decided"),
    ("one-heavy", "0 0 3", "zero weights, and a last index that repeats"),
    ("crossing", "0.7 1.8 0.5", "the branch for fractional parts whose sum passes 1"),
    ("tiny", "1e-12 1.999999999999", "0/0 after rounding a tiny weight away"),
    ("ten-thousandth", "1e-4 1.9999", "a loose test for a whole number, such as isclose with 1e-3"),
    ("few-percent", "0.04 1.97 0.99", "rounding counts within a few percent of a whole number"),
    ("four-halves", "0.5 1.5 1.5 0.5", "right means with the wrong joint law, as in stratified"),
    ("uneven", "0.3 2.4 0.75 0.55", "drawing the remainders independently, as in residual"),
    ("six", "0.25 1.75 0.6 2.6 0.3 0.5", "state kept after the sum lands on an integer"),
    ("ten-equal", "1 " * 10, "ten weights of 0.1, which add up to 0.9999999999999999"),
    ("twelve", "1 0.3 1.4 1 0 2 1 1 0 3 0.75 0.55", "indices of two digits, sorted as text"),
    ("fewer-draws", "1.5 0.25 0 0.25", "assuming as many draws as particles"),
    ("more-draws", "2.7 3.8 1.5", "assuming as many draws as particles"),
    ("open-end", "1.6 0.7", "rounding the leftover to the nearest integer"),
]
_MATCHINGS = [
    _matching("one-edge", "a=1", "an edge of value 1"),
    _matching("shared-node", "a=1/2 | a=1/2", "matching a node twice"),
    _matching("fork", "a=0.3 b=0.7", "always preferring one neighbour"),
    _matching("late-small", "a=0.9 | a=0.1", "starving a late edge by not scaling its bid"),
    _matching(
        "zero-edge", "a=1 b=0 | a=0 b=0.5 c=0", "0/0 at a full node; taking an edge of value 0"
    ),
    _matching("tiny", "a=1e-12 b=0.5 | a=0.5", "dividing by a tiny value"),
    _matching(
        "small", "a=1e-4 b=0.97 | a=0.9999 | b=0.02", "dropping an edge that is merely small"
    ),
    _matching("late-large", "a=0.1 | a=0.9", "scaling by the largest x, which comes later"),
    _matching(
        "growing",
        "a=0.1 | a=0.2 b=0.3 | a=0.1 b=0.1 c=0.7",
        "using the largest x, degree, number of nodes or total of the whole instance",
    ),
    _matching("square", "a=1/2 b=1/2 | a=1/2 b=1/2", "a bidder that lost and bids again"),
    _matching("three-way", "a=1/3 b=1/3 c=1/3", "unfair contention resolution"),
    _matching("private-first", "a=1/2 | b=1/2 | a=1/2 b=1/2", "looking at later arrivals"),
    _matching("path", "a=0.6 b=0.4 | b=0.5 c=0.3 | a=0.4 c=0.6", "bids that ignore the history"),
    _matching("tenths", "|".join(["a=0.1"] * 10), "a degree that ends at 0.9999999999999999"),
    _matching("light-node", "a=0.5 | b=0.5 | a=0.45 b=0.45 c=0.1", "starving a light edge"),
    _matching("capacity-two", "a=1 | a=1", "treating every capacity as 1", a=2),
    _matching("capacity-crossing", "a=0.7 | a=0.8 b=0.2 | a=0.5", "over-filling a node", a=2),
    _matching("two-at-once", "a=1/2 | a=1/2 b=1 c=1/2", "taking an edge twice", online=2),
]

_LEVEL_SET_2 = [
    ("low-then-high", "0.2 0.2 0.8 0.8", "a shuffle taken for enough to make a law negative"),
    ("high-then-low", "0.9 0.8 0.2 0.1", "a sum that lands on an integer only at the end"),
    ("twenty", "0.3 " + "0 1 " * 8 + "0.4 0.75 0.55", "losing the carry between blocks of 16"),
]
_COUNTS_2 = [
    ("two-left", "0.6 0.7 2.7 0", "drawing what is left by x, not by its fractional parts"),
    ("hundred-ones", "1 " * 100, "a float32 cumulative sum that ends below the last pointer"),
    ("two-hundred-ones", "1 " * 200, "counts kept in 8 bits"),
]
_MATCHINGS_2 = [
    _matching("nearly-full", "a=0.98 | a=0.02", "a markup that uses up a node too early"),
    _matching("late-and-fresh", "a=0.9 | a=0.1 b=0.9", "a winner drawn uniformly from the bidders"),
    _matching("unsorted", "b=0.1 a=0.9", "pairing sorted names with unsorted values"),
    _matching("long-names", "n1=1/2 | n1=1/2", "taking a name for a list of characters"),
    _matching("name-in-name", "n10=0.9 | n1=0.9 | n10=0.1", "finding one name inside another"),
    _matching("empty-arrival", "a=1/2 | | a=1/2", "giving no decision for an arrival with no edge"),
    _matching(
        "late-order",
        "a=0.4 b=0.3 c=0.3 | a=0.35 b=0.3 c=0.3 | c=0.4",
        "packing in the order of the final degrees",
    ),
    _matching("star-six", " ".join(f"{i}=1/6" for i in "abcdef"), "bids that are not grouped"),
    _matching("last-drop", "a=0.9999 | a=1e-4", "a guard against dividing by a small remainder"),
    _matching("letter-case", "ab=1 | Ab=1 | AB=1", "taking names that differ in case for one"),
    _matching("capacity-five", "|".join(["a=1"] * 5), "a count that stops early", a=5),
    _matching("four-at-once", "a=1 b=1 c=1 d=1", "keeping at most two bidders", online=4),
]
_MATRICES = [
    ("halves", "1/2 1/2 | 1/2 1/2", "rounding each row, or each cell, on its own"),
    ("skewed", "0.9 0.1 | 0.1 0.9", "the two branch probabilities swapped"),
    ("decided", "1 0 | 0 1", "no fractional cell to start from"),
    ("one-cell", "0.3", "a path of one edge"),
    ("one-row", "0.2 0.3 0.5", "a path that ends in two columns"),
    ("one-column", "0.6 | 0.7", "a path that ends in two rows; a transposed result"),
    ("tall", "0.5 0.5 | 0.25 0.75 | 0.25 0.75", "right rows with wrong columns"),
    ("wide", "0.7 0.8 0.5 | 0.3 0.2 0.5", "a row that takes two cells"),
    ("open-sums", "0.3 0.4 | 0.6 0.9", "sums that are not whole"),
    ("path", "0.4 0.6 0 | 0 0.4 0.6", "starting a path in its middle, so that it is not maximal"),
    ("tail", "0.3 0.4 0.3 | 0 0.6 0.7", "rounding the tail that led to a cycle along with it"),
    ("six-cycle", "0.3 0.7 0 | 0 0.3 0.7 | 0.7 0 0.3", "looking only for cycles of four cells"),
    ("two-parts", "0.4 0.6 0 0 | 0 0 0.2 0.8", "stopping after the first connected part"),
    ("ones-inside", "1 0.3 0.7 | 0 0.7 0.3 | 0 1 0", "walking over a cell that is decided"),
    ("ten-thousandth", "1e-4 0.9999 | 0.9999 1e-4", "a loose test for 0 or 1"),
    ("thirds", "1/3 1/3 1/3 | 1/3 1/3 1/3 | 1/3 1/3 1/3", "one column that gets every row"),
    (
        "eight-cycle",
        "0.3 0.7 0 0 | 0 0.3 0.7 0 | 0 0 0.3 0.7 | 0.7 0 0 0.3",
        "a search that gives up on a long cycle",
    ),
    ("table", "1.5 2.5 | 0.5 3.5", "dropping the integer parts of a table"),
    ("open-table", "2.3 0.4 1 | 0.6 4.9 0.5", "margins of a table that are not whole"),
]

_VERSIONS = [
    [*_numbers("level-set", _LEVEL_SET), *_numbers("counts", _COUNTS), *_MATCHINGS],
    [
        *_numbers("level-set", _LEVEL_SET_2),
        *_numbers("counts", _COUNTS_2),
        *_MATCHINGS_2,
        *_matrices(_MATRICES),
    ],
]
VECTORS = tuple(replace(v, since=k) for k, added in enumerate(_VERSIONS, 1) for v in added)
