"""Certificates of a linear program's optimum: a feasible primal and dual of equal value.

The program is rebuilt here from the certificate's instance, so the value is about that instance.
Every program is: maximise c·z subject to A·z ≤ b and z ≥ 0. An entry that is not listed is 0.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import combinations
from math import comb
from typing import Any

from .reading import (
    LimitError,
    MalformedError,
    choice,
    fields,
    index,
    items,
    rational,
    require,
    shown,
)

MAX_ENTRIES = 5_000_000
_ZERO, _RATIO = Fraction(0), ("ratio",)

Vector = Mapping[Any, Fraction]
Rows = dict[Any, tuple[dict[Any, Fraction | int], int]]  # a row's coefficients and its bound


def check(document: object) -> str:
    """Return a sentence that says what the certificate proves."""
    keys = ["format", "kind", "problem", "instance", "value", "primal", "dual"]
    top = fields(document, "the certificate", keys)
    problem = _PROBLEMS[choice(top["problem"], "problem", _PROBLEMS)]
    value = rational(top["value"], "value")
    primal, dual = _vector(top["primal"], "primal"), _vector(top["dual"], "dual")
    subject, primal_value, dual_value = problem(top["instance"], primal, dual)
    require(primal_value == value, "the primal solution does not have the stated value")
    require(dual_value == value, "the dual solution does not have the stated value")
    short = max(value.numerator, value.denominator) < 10**30
    return f"{subject} is {value if short else 'the stated value'}"


def _name(value: object, place: str, depth: int = 2) -> Any:
    """A variable's or a row's name: a list of texts, integers and lists of those."""
    if isinstance(value, list) and depth:
        return tuple(_name(part, place, depth - 1) for part in value)
    if depth == 2 or not (isinstance(value, str) or type(value) is int):
        raise MalformedError(f"{place}: not the name of a variable or a row")
    return value


def _vector(value: object, place: str) -> Vector:
    vector = {}
    for k, entry in enumerate(items(value, place)):
        at = f"{place}[{k}]"
        name, number = items(entry, at, 2)
        if (name := _name(name, at)) in vector:
            raise MalformedError(f"{at}: its name is repeated")
        vector[name] = rational(number, at)
        require(vector[name] >= 0, f"{at} is negative")
    return vector


def _by_node(value: object, place: str) -> dict[str, Fraction]:
    table = fields(value, place, [], value if isinstance(value, dict) else [])
    return {node: rational(number, f"{place}[{shown(node)}]") for node, number in table.items()}


def _require_known(vector: Vector, names: Mapping[Any, object], what: str) -> None:
    for k, name in enumerate(vector):
        require(name in names, f"{what}[{k}] names nothing in the program of this instance")


def _stochastic(instance: object, x: Vector, y: Vector) -> tuple[str, Fraction, Fraction]:
    """Variables x(t,k,i) for arrival t, type k and node i, and the rows

    (t,k):    Σ_i x(t,k,i) ≤ p(t,k)
    (t,k,i):  x(t,k,i) + p(t,k)·(all of i's x before t) ≤ p(t,k),

    which imply Σ x ≤ 1 at each node. Running sums stand in for the long rows.
    """
    arrivals = []
    for t, entry in enumerate(items(instance, "instance")):
        types = []
        for k, kind in enumerate(items(entry, f"instance[{t}]")):
            row = fields(kind, at := f"instance[{t}][{k}]", ["p", "weights"])
            types.append((rational(row["p"], f"{at}.p"), _by_node(row["weights"], f"{at}.weights")))
        chances = [p for p, _ in types]
        require(min([_ZERO, *chances]) >= 0 and sum(chances) <= 1, f"arrival {t} has no valid law")
        arrivals.append(types)
    weight: dict[Any, Fraction] = {}
    bound: dict[Any, Fraction] = {}
    used: dict[str, Fraction] = {}
    for t, types in enumerate(arrivals):
        for k, (p, weights) in enumerate(types):
            own = {i: x.get((t, k, i), _ZERO) for i in weights}
            require(sum(own.values()) <= p, f"the primal gives arrival {t} more than its p")
            for i, share in own.items():
                fits = not share or share <= p * (1 - used.get(i, 0))
                require(fits, f"the primal gives arrival {t} too much of {shown(i)}")
                weight[t, k, i], bound[t, k, i] = weights[i], p
            bound[t, k] = p
        for k, (_, weights) in enumerate(types):
            used |= {i: used.get(i, 0) + x[t, k, i] for i in weights if (t, k, i) in x}
    later: dict[str, Fraction] = {}
    for t, types in reversed(list(enumerate(arrivals))):
        for k, (p, weights) in enumerate(types):
            for i, w in weights.items() if p else ():  # at p = 0, the row (t,k) makes x zero
                price = y.get((t, k), 0) + y.get((t, k, i), 0) + later.get(i, 0)
                require(price >= w, f"the dual underprices arrival {t}'s edge to {shown(i)}")
        for k, (p, weights) in enumerate(types):
            later |= {i: later.get(i, 0) + p * y[t, k, i] for i in weights if (t, k, i) in y}
    _require_known(x, weight, "primal")
    _require_known(y, bound, "dual")
    return (
        f"the optimum of the online LP of the stated instance ({len(arrivals):,} arrivals)",
        sum((weight[name] * value for name, value in x.items()), _ZERO),
        sum((bound[name] * value for name, value in y.items()), _ZERO),
    )


def _ratio_program(rows: Rows, z: Vector, y: Vector) -> tuple[Fraction, Fraction]:
    """The values of a feasible primal and dual, when the objective is the variable `ratio`."""
    prices: dict[Any, Fraction | int] = {}
    for name, (coefficients, bound) in rows.items():
        activity = sum(a * z[j] for j, a in coefficients.items() if j in z)
        require(activity <= bound, f"the primal violates a row of the kind {name[0]!r}")
        multiplier = y.get(name, 0)
        for j, a in coefficients.items():
            prices[j] = prices.get(j, 0) + a * multiplier
    _require_known(z, prices, "primal")
    _require_known(y, rows, "dual")
    feasible = prices.get(_RATIO, 0) >= 1 and min(prices.values()) >= 0
    require(feasible, "the dual is not feasible")
    return z.get(_RATIO, _ZERO), sum((rows[name][1] * value for name, value in y.items()), _ZERO)


def _capacity(value: object, place: str) -> int:
    number = rational(value, place)
    if number.denominator != 1 or number < 1:
        raise MalformedError(f"{place}: a capacity is a whole number from 1 up")
    return number.numerator


def _require_entries(entries: int) -> None:
    if entries > MAX_ENTRIES:
        raise LimitError(f"the program has over {MAX_ENTRIES:,} entries")


_Node = tuple[int | None, dict[str, Fraction], int]  # its parent, its x and its capacity


def _tree_nodes(value: object, capacities: Mapping[str, int]) -> list[_Node]:
    """The arrivals. Each branch must be a fractional matching, and siblings must differ."""
    nodes: list[_Node] = []
    degrees: list[dict[str, Fraction]] = []
    views, entries = set(), 0
    for v, entry in enumerate(items(value, "instance.nodes")):
        row = fields(entry, at := f"instance.nodes[{v}]", ["parent", "x", "capacity"])
        parent = None if row["parent"] is None else index(row["parent"], f"{at}.parent", v)
        x, capacity = _by_node(row["x"], f"{at}.x"), _capacity(row["capacity"], f"{at}.capacity")
        before = {} if parent is None else degrees[parent]
        _require_entries(entries := entries + len(before))
        degrees.append(before | {i: before.get(i, 0) + share for i, share in x.items()})
        fits = all(0 < x[i] <= 1 and degrees[v][i] <= capacities.get(i, 1) for i in x)
        require(fits and sum(x.values()) <= capacity, f"{at} does not fit a fractional matching")
        view = parent, frozenset(x.items()), capacity
        require(view not in views, f"{at} looks like a sibling, which an algorithm cannot tell")
        views.add(view)
        nodes.append((parent, x, capacity))
    return nodes


def _tree(instance: object, z: Vector, y: Vector) -> tuple[str, Fraction, Fraction]:
    """z(v,S,C) is the probability that arrival v finds S matched and takes C. The rows are

    (state,v,S):  what v does at S is at most what its parent sends there, or 1 at a root
    (edge,v,i):   ratio·x is at most the probability that v takes i.

    S lists, with repeats, the matched nodes that v or a descendant neighbours.
    """
    top = fields(instance, "instance", ["nodes", "capacities"])
    place = "instance.capacities"
    capacities = {
        i: _capacity(top["capacities"][i], place) for i in _by_node(top["capacities"], place)
    }
    nodes = _tree_nodes(top["nodes"], capacities)
    below, entries = [set(x) for _, x, _ in nodes], 0
    for v, (parent, _, _) in reversed(list(enumerate(nodes))):
        if parent is not None:
            _require_entries(entries := entries + len(below[v]))
            below[parent] |= below[v]
    rows: Rows = {}
    moves: list[list[tuple[int, tuple[str, ...], tuple[str, ...]]]] = []
    for v, (parent, x, capacity) in enumerate(nodes):
        states: Rows = {(): ({}, 1)} if parent is None else {}
        for move in [] if parent is None else moves[parent]:
            _require_entries(entries := entries + 1 + len(move[1]))
            matched = tuple(sorted(i for i in move[1] + move[2] if i in below[v]))
            states.setdefault(matched, ({}, 0))[0][move] = -1
        rows |= {("edge", v, i): ({_RATIO: share}, 0) for i, share in x.items()}
        moves.append([])
        for matched, row in states.items():
            rows["state", v, matched] = row
            free = [i for i in sorted(x) if matched.count(i) < capacities.get(i, 1)]
            sizes = range(min(capacity, len(free)) + 1)
            for size in sizes:
                _require_entries(entries := entries + len(x) + comb(len(free), size) * (size + 1))
            for take in (take for size in sizes for take in combinations(free, size)):
                moves[v].append((v, matched, take))
                row[0][v, matched, take] = 1
                for i in take:
                    rows["edge", v, i][0][v, matched, take] = -1
    subject = f"the best ratio of an online algorithm on the stated tree ({len(nodes):,} arrivals)"
    return subject, *_ratio_program(rows, z, y)


def _family(instance: object, z: Vector, y: Vector) -> tuple[str, Fraction, Fraction]:
    """z(count,k) is the probability that k of the n first arrivals are matched.

    In a symmetric algorithm, each first edge then has probability k/(n·width), and both of the last
    arrival's neighbours are gone with probability k(k-1)/(n(n-1)·width²). Every x is 1/2.
    """
    top = fields(instance, "instance", ["family", "n"])
    family = choice(top["family"], "instance.family", ["three-nodes", "pairs"])
    n, width = index(top["n"], "instance.n", 10**18), 2 if family == "pairs" else 1
    require(n >= 2 if family == "pairs" else n == 3, f"the {family} family has no n = {n}")
    _require_entries(10 * n)
    rows: Rows = {("total",): ({}, 1), ("first",): ({_RATIO: 1}, 0), ("last",): ({_RATIO: 1}, 1)}
    for k in range(1, n + 1):
        blocked = Fraction(k * (k - 1), n * (n - 1) * width**2)
        entries = Fraction(1), Fraction(-2 * k, n * width), blocked
        for (coefficients, _), a in zip(rows.values(), entries, strict=True):
            coefficients["count", k] = a
    subject = f"the best ratio of a symmetric online algorithm on the {family} family at n = {n}"
    return subject, *_ratio_program(rows, z, y)


_PROBLEMS: dict[str, Callable[[object, Vector, Vector], tuple[str, Fraction, Fraction]]] = {
    "stochastic": _stochastic,
    "tree": _tree,
    "family": _family,
}
