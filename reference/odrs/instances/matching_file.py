"""Matching instances in files: JSON, JSON Lines of arrivals, a table of edges, or a matrix."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from odrs.errors import InputError, quote, within
from odrs.instances import tables
from odrs.instances.documents import Numeral, fields, has_key, items, top_fields
from odrs.instances.frame import Frame
from odrs.instances.matching import Arrival, ByNode, Degrees, checked_capacities, node_name
from odrs.instances.matrix_file import Grid, matrix_of
from odrs.instances.snap import Snap
from odrs.numbers import rational, whole_number

_OPTIONAL_COLUMNS = ("weight", "online_capacity", "offline_capacity")
_MAX_NUMERIC_ID = 100


class Arrivals(NamedTuple):
    """The offline capacities, and the arrivals, each checked as it is read."""

    capacities: Mapping[str, int]
    arrivals: Iterator[Arrival]
    streams: bool = False  # whether an arrival is known before the file has ended


def _checked(capacities: object, placed: Iterable[tuple[str, Arrival]], snap: Snap) -> Arrivals:
    degrees = Degrees(capacities)

    def arrivals() -> Iterator[Arrival]:
        for place, given in placed:
            with within(place):
                arrival = degrees.check(given, snap)
            degrees.add(arrival)
            yield arrival
        for node in degrees.capacities:
            if not degrees.knows(node):
                snap.report(f"capacities: {quote(node)} has no edge")

    return Arrivals(degrees.capacities, arrivals())


def arrival_from_json(document: object, place: str, snap: Snap) -> Arrival:
    """One `{"x": {...}, "id": ..., "capacity": ..., "weights": {...}}`."""
    row = fields(document, place, ["x"], ["id", "capacity", "weights"])
    x = ByNode(row.pop("x"), f"{place}, x", lambda value, at: snap.clip(rational(value, at), at))
    if isinstance(name := row.get("id"), Numeral):
        row["id"] = int(name) if name.isdigit() and len(name) < _MAX_NUMERIC_ID else str(name)
    with within(place):
        return Arrival({node: x[node] for node in x.given}, **row)


def arrivals_from_json(document: object, snap: Snap) -> Arrivals:
    """`{"arrivals": [...], "capacities": {...}}`, or a bare list of arrivals."""
    if isinstance(document, list):
        document = {"arrivals": document}
    top = top_fields(document, ["arrivals"], ["capacities"])
    placed = (
        ("", arrival_from_json(entry, f"arrivals[{t}]", snap))
        for t, entry in enumerate(items(top["arrivals"], "arrivals"))
    )
    return _checked(top.get("capacities"), placed, snap)


def arrivals_from_lines(lines: Iterator[tuple[int, object]], snap: Snap) -> Arrivals:
    """JSON Lines of arrivals. The first line may be `{"capacities": {...}}`."""
    number, first = next(lines)
    capacities = None
    if has_key(first, "capacities") or has_key(first, "format"):
        with within(f"line {number}"):
            capacities = checked_capacities(top_fields(first, [], ["capacities"]).get("capacities"))
    else:
        lines = chain([(number, first)], lines)
    placed = ((f"line {k}", arrival_from_json(entry, f"line {k}", snap)) for k, entry in lines)
    return _checked(capacities, placed, snap)._replace(streams=True)


@dataclass
class _Edges:
    x: dict[str, Fraction] = field(default_factory=dict)
    weights: dict[str, Fraction] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)


def arrivals_from_matrix(frame: Frame, grid: Grid, snap: Snap) -> Arrivals:
    """Rows are arrivals, and columns are offline nodes. Without labels, both count from 0."""
    matrix = matrix_of(frame, grid, snap.report)
    nodes = grid.column_labels or [str(k) for k in range(len(matrix[0]))]
    snap.report(
        f"read a matrix: its {len(matrix):,} rows are arrivals, "
        f"and its {len(nodes):,} columns offline nodes"
    )

    def placed() -> Iterator[tuple[str, Arrival]]:
        for t, (row, values) in enumerate(zip(grid.rows, matrix, strict=True)):
            with within(place := frame.place(row)):
                x = {
                    node: snap.clip(value, f"column {quote(node)}")
                    for node, value in zip(nodes, values, strict=True)
                }
                name = grid.row_labels[t] if grid.row_labels else None
                arrival = Arrival({node: value for node, value in x.items() if value}, id=name)
            yield place, arrival

    return _checked(None, placed(), snap)


def arrivals_from_edges(
    frame: Frame, places: Mapping[str, int], snap: Snap, given: object = None
) -> Arrivals:
    """A table of edges. An arrival's rows need not be together, so the whole table is read.

    The offline capacities may be `given` apart from the table.
    """
    table = list(frame.records(places, _OPTIONAL_COLUMNS, snap.report))
    commas = any(tables.has_decimal_comma(row["x"]) for _, row in table)
    arrivals: dict[str, _Edges] = {}
    capacities: dict[str, dict[str, int]] = {
        "online": {},
        "offline": dict(checked_capacities(given)),
    }
    for number, row in table:
        place = frame.at(number)
        online, offline = (node_name(row[side], f"{place}, {side}") for side in capacities)
        edges = arrivals.setdefault(online, _Edges())
        if offline in edges.x:
            raise InputError(
                f"{place}: the edge from {quote(online)} to {quote(offline)} is repeated; "
                f"it is on {frame.at(edges.lines[offline])} too"
            )
        edges.lines[offline] = number
        edges.x[offline] = snap.clip(tables.number(row["x"], f"{place}, x"), f"{place}, x")
        if "weight" in row:
            at = f"{place}, weight"
            edges.weights[offline] = tables.large_number(row["weight"], at, decimal_comma=commas)
        for side, known in capacities.items():
            if cell := row.get(f"{side}_capacity"):
                at = f"{place}, {side}_capacity"
                capacity = whole_number(tables.large_number(cell, at, decimal_comma=commas), at, 1)
                if known.setdefault(row[side], capacity) != capacity:
                    raise InputError(f"{at}: {quote(row[side])} has another capacity further up")
    placed = (
        (
            frame.at(min(edges.lines.values())),
            Arrival(
                edges.x,
                id=name,
                capacity=capacities["online"].get(name, 1),
                weights=edges.weights or None,
            ),
        )
        for name, edges in arrivals.items()
    )
    return _checked(capacities["offline"], placed, snap)
