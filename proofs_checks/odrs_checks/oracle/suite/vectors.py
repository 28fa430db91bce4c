"""The conformance vectors, which are also the built-in suite.

An id is permanent: its instance never changes, and a retired id is never used again.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from odrs import Arrival, MatchingInstance
from odrs.numbers import rational
from odrs_checks.oracle.model import RATIO, Instance, Question, instance_json, values_of
from odrs_checks.oracle.specs import all_specs, rules_for
from odrs_checks.verdict import jsonable

VERSION = 1
_MAX_LISTED = 10_000
Family = Literal["level-set", "counts", "matching"]


@dataclass(frozen=True)
class Vector:
    """An instance, and the bug that it `aims_at`."""

    id: str
    family: Family
    instance: Instance
    aims_at: str

    @property
    def needs(self) -> str | None:
        """What a target must accept, beyond the plainest instances of the family."""
        x = self.instance
        if isinstance(x, MatchingInstance):
            if any(arrival.capacity > 1 for arrival in x.arrivals):
                return "online-capacities"
            return None if x.simple else "capacities"
        x = values_of(x)
        plain = sum(x) == len(x) if self.family == "counts" else sum(x) % 1 == 0
        return None if plain else "any-sum"

    @property
    def large(self) -> bool:
        """Whether a correct program that picks its order at random has too many branches."""
        x = self.instance
        if isinstance(x, MatchingInstance):
            return len(x.edges) > 6
        x = values_of(x)
        return len(x) > 5 or sum(value % 1 > 0 for value in x) > 4


def _numbers(family: Family, rows: list[tuple[str, str, str]]) -> Iterator[Vector]:
    for name, x, aim in rows:
        yield Vector(f"{family}/{name}", family, tuple(map(rational, x.split())), aim)


def _matching(name: str, arrivals: str, aim: str, online: int = 1, **capacities: int) -> Vector:
    """Arrivals are written `a=1/2 b=1/2 | a=1/2`. The last has the capacity `online`."""
    *first, last = (dict(e.split("=") for e in row.split()) for row in arrivals.split("|"))
    instance = MatchingInstance([*first, Arrival(last, capacity=online)], capacities)
    return Vector(f"matching/{name}", "matching", instance, aim)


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
VECTORS = (*_numbers("level-set", _LEVEL_SET), *_numbers("counts", _COUNTS), *_MATCHINGS)


def suite(question: Question, accepts: frozenset[str]) -> list[Vector]:
    """The vectors for a question, given the kinds of capacity that the target `accepts`."""
    family = "counts" if question.counts else "level-set"
    family = "matching" if all_specs()[question.spec].form == "matching" else family
    allowed = {None, *accepts, *["any-sum"] * question.any_sum}
    return [vector for vector in VECTORS if vector.family == family and vector.needs in allowed]


def _expected(vector: Vector) -> dict[str, Any]:
    if isinstance(vector.instance, MatchingInstance):
        rules = rules_for(Question("matching"), vector.instance)
        demands = zip(vector.instance.edges, rules.demands(), strict=True)
        edges = [{"online": t, "offline": i, "least": demand.p} for (t, i), demand in demands]
        return {"ratio": RATIO, "edges": edges}
    counts = vector.family == "counts"
    return {
        spec: [
            {"indices": outcome, "p": p}
            for outcome, p in rules_for(Question(spec, counts=counts), vector.instance).listed_law(
                _MAX_LISTED
            )
        ]
        for spec in ("pivotal", "systematic")
    }


def conformance_vectors(family: Family | None = None) -> dict[str, Any]:
    """The vectors as JSON data, each with its exact laws or its edges' least probabilities."""
    rows = [
        {
            "id": vector.id,
            "family": vector.family,
            "aims_at": vector.aims_at,
            "needs": vector.needs,
            "instance": instance_json(vector.instance),
            "expected": jsonable(_expected(vector)),
        }
        for vector in VECTORS
        if family in (None, vector.family)
    ]
    return {"format": 1, "version": VERSION, "vectors": rows}


def as_text(document: dict[str, Any]) -> str:
    """The vectors' file: one vector a line, so that a new one is one line of a diff."""
    head = json.dumps({key: value for key, value in document.items() if key != "vectors"})
    rows = ",\n".join(map(json.dumps, document["vectors"]))
    return f'{head[:-1]}, "vectors": [\n{rows}\n]}}\n'
