"""The instances of the matching trials. Each has a size or a shape that some fault needs."""

from collections.abc import Iterable
from fractions import Fraction

from odrs import Arrival, MatchingInstance, Scheme
from odrs.numbers import ONE, ZERO, Number
from odrs_checks.claims.instances import seeded
from odrs_checks.claims.matching.model import discounted_range
from odrs_checks.claims.runs import dice

Instances = dict[str, MatchingInstance]


def _nodes(n: int) -> list[str]:
    return [f"n{i}" for i in range(n)]


def long_stream(
    nodes: int, arrivals: int, offline: int = 1, online: int = 1, *, seed: int = 0, unit: int = 0
) -> MatchingInstance:
    """Few nodes, which fill at different speeds and mostly share their arrivals."""
    below, unit = dice(seed), unit or 4 * arrivals // offline
    room = dict.fromkeys(_nodes(nodes), offline * unit)
    rows = []
    for _ in range(arrivals):
        capacity = 1 + below(online)
        left, x = capacity * unit, {}
        for i, node in enumerate(room):
            most = 2 * offline * unit * (nodes + 1) // (arrivals * (nodes + 1 + i)) + 1
            k = min(below(most), room[node], left, unit)
            x[node], room[node], left = Fraction(k, unit), room[node] - k, left - k
        rows.append(Arrival(x, capacity=capacity))
    return MatchingInstance(rows, dict.fromkeys(room, offline))


def _late_test(arrivals: int) -> MatchingInstance:
    """Two nodes share every arrival while low. Only at the end does their joint law matter."""
    early = {"a": Fraction(2, 5 * arrivals), "b": Fraction(1, 5 * arrivals)}
    late = [{"a": "2/5", "c": "1/10"}, {"a": "1/10", "b": "3/5"}, {"a": "1/10", "c": "9/10"}]
    return MatchingInstance([*[early] * arrivals, *late])


def _path(nodes: int) -> MatchingInstance:
    """Many nodes, of which few matter at once. The first waits to the very end."""
    rows = [{f"n{i}": "2/3", f"n{i + 1}": "1/4"} for i in range(1, nodes)]
    return MatchingInstance([{"n0": "3/4"}, *rows, {"n0": "1/5", f"n{nodes}": "7/10"}])


def _ring(n: int) -> MatchingInstance:
    """Each node has shared a bin with each of its two neighbours, and ends in a bin of its own."""
    nodes = _nodes(n)
    pairs = [(nodes[i], nodes[i - 1]) for i in range(n)]
    past = [dict.fromkeys(pair, "1/5") for pair in pairs * 2]
    thirds = [{nodes[i - k]: "1/50" for k in range(3)} for i in range(n)]
    return MatchingInstance([*past, *thirds, dict.fromkeys(nodes, Fraction(1, n))])


def _boundaries(scheme: Scheme) -> MatchingInstance:
    """Degrees at θ and a hair from it, a tiny edge, no edge, and an edge of 1."""
    theta, hair = discounted_range(scheme)[1] / (1 - scheme.gamma) % 1 or ONE / 2, ONE / 10**20
    small = (1 - theta) / 4
    past: list[dict[str, Number]] = [
        {"a": theta},
        {"b": theta + hair},
        {"c": theta - hair},
        {},
        {"a": 0},
        {"e": 1},
    ]
    return MatchingInstance([*past, {"a": small, "b": small, "c": small, "d": hair, "e": 0}])


def _groups(sizes: Iterable[int], capacity: int = 1) -> MatchingInstance:
    """Groups of nodes with a common past, and then one arrival for them all."""
    groups = [[f"n{i}g{g}" for i in range(size)] for g, size in enumerate(sizes)]
    past = [
        dict.fromkeys(group, Fraction(3 + g % 2, 5 * len(group))) for g, group in enumerate(groups)
    ]
    raw = {node: 1 + (3 * i + g) % 4 for g, own in enumerate(groups) for i, node in enumerate(own)}
    share = Fraction(capacity, sum(raw.values()))
    x = {
        node: min(k * share, 1 - row[node])
        for row in past
        for node, k in raw.items()
        if node in row
    }
    return MatchingInstance([*past, Arrival(x, capacity=capacity)])


def simple(scheme: Scheme, long: bool) -> Instances:
    """Simple matchings on which the model can find every edge's probability."""
    cases = {
        "boundaries": _boundaries(scheme),
        "a bin that fills exactly": MatchingInstance([dict.fromkeys("abc", "1/3")] * 3),
        "17 digits": long_stream(3, 5, unit=10**17 + 3),
        "a seeded 5×5": [*seeded(4, 5, 5)][-1],
        "40 arrivals": long_stream(3, 40),
    }
    if long:
        cases |= {
            "300 arrivals": _late_test(300),
            "70 nodes": _path(70),
            "9 bins with a shared past": _ring(9),
            "24 neighbours": wide(24, [ZERO, ONE / 4, ONE * 3 / 4]),
            "8 nodes in groups": _groups([3, 2, 1, 2]),
            "70 nodes in one bin": MatchingInstance([dict.fromkeys(_nodes(70), "1/70")]),
        }
    return cases


def with_capacities() -> Instances:
    star = Arrival({node: Fraction(2 + i, 8) for i, node in enumerate(_nodes(6))}, capacity=5)
    cases = {
        "capacity 3": long_stream(3, 12, 3, 3),
        "capacity 40, 100 arrivals": long_stream(2, 100, 40, 2, unit=11),
        "capacity 2, 60 arrivals": long_stream(2, 60, 2, unit=127),
        "300 arrivals at one node": MatchingInstance(
            [*[{"a": "1/101"}] * 300, {"a": "1/5", "b": "4/5"}, {"a": "1/2", "b": "1/2"}],
            {"a": 4, "b": 2},
        ),
        "7 nodes, 3 kept": _groups([2, 2, 1, 2], 3),
        "6 nodes, 5 kept": MatchingInstance([star]),
    }
    return cases | {f"seeded {k}": case for k, case in enumerate(seeded(3, 4, 5, 3, 3))}


def to_split() -> Instances:
    many = Arrival({"a": 1, "b": "9/10"}, capacity=9)
    three = Arrival({"a": "9/10", "b": 1}, capacity=3)
    return {
        "9 copies": MatchingInstance([{"a": "1/2"}, many, {"a": "1/3", "b": "1/10"}], {"a": 2}),
        "3 copies": MatchingInstance([{"a": "1/2", "b": "1/3"}, three], {"a": 2, "b": 2}),
        "30 arrivals": long_stream(3, 30, 9, 4, unit=10),
    }


def wide(n: int, degrees: Iterable[Fraction], capacity: int = 1) -> MatchingInstance:
    """A last arrival that is as full as it can be, at `n` nodes whose degrees take turns."""
    turns, below = list(degrees), dice(n)
    s = {node: turns[i % len(turns)] for i, node in enumerate(_nodes(n))}
    raw = {node: 1 + below(4) for node in s}
    share = Fraction(capacity, sum(raw.values()))
    x = {node: min(k * share, 1 - s[node]) for node, k in raw.items()}
    past = [{node: degree} for node, degree in s.items() if degree]
    return MatchingInstance([*past, Arrival(x, capacity=capacity)])


def too_wide_to_analyse() -> Instances:
    """For the bins alone: low nodes, high nodes, and high nodes with sizes near 1."""
    return {
        "150 low and high": wide(150, [ZERO, ONE / 2, ONE * 9 / 10, ONE * 49 / 50]),
        "100 high": wide(100, [ONE * 9 / 10]),
        "60 nearly full": wide(60, [ONE * 24 / 25, ONE * 39 / 40]),
    }
