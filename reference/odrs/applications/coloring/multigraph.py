"""A bipartite multigraph that is revealed one arrival at a time, and its files."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

from odrs.errors import InputError, quote, within
from odrs.instances import tables
from odrs.instances.documents import fields, has_key, items, parse_json, top_fields
from odrs.instances.frame import Columns, Frame, column_list
from odrs.instances.json_frame import frame_of_lines, is_flat, json_frame
from odrs.instances.matching import ByNode, node_name
from odrs.instances.snap import warn
from odrs.instances.text import Source, read_lines, source_name
from odrs.instances.text_frame import headed_frame
from odrs.numbers import Number, brief, whole_number


def multiplicities(edges: object) -> dict[str, int]:
    """An arrival's edges: a count by offline node, or a list in which nodes may repeat."""
    if isinstance(edges, list | tuple):
        edges = Counter(node_name(node, "edges") for node in edges)
    return {node: k for node, k in ByNode(edges, "edges", whole_number).items() if k}


def require_degrees(edges: Mapping[str, int], degrees: Mapping[str, int], delta: int) -> None:
    """Refuse an arrival that takes any node past `delta`."""
    limit = f"over the declared Δ = {brief(delta)}"
    if (degree := sum(edges.values())) > delta:
        raise InputError(f"has degree {brief(degree)}, {limit}")
    for node, k in edges.items():
        if (degree := degrees.get(node, 0) + k) > delta:
            raise InputError(f"offline node {quote(node)} reaches degree {brief(degree)}, {limit}")


@dataclass(frozen=True, init=False)
class Multigraph:
    """For each arrival, its number of parallel edges to each offline node.

    `delta` is the bound on degrees that an algorithm is told. It defaults to `degree`, the largest.

    >>> Multigraph([{"a": 2, "b": 1}, ["a", "a"]]).delta
    4
    """

    arrivals: tuple[Mapping[str, int], ...]
    names: tuple[str | int, ...]
    delta: int
    degree: int

    def __init__(
        self,
        arrivals: Iterable[Mapping[Any, Number] | list[Any]],
        delta: Number | None = None,
        *,
        names: Iterable[str | int] | None = None,
    ) -> None:
        given = list(arrivals)
        labels = tuple(range(len(given)) if names is None else names)
        if len(labels) != len(given):
            raise InputError(f"names: has {len(labels):,} entries for {len(given):,} arrivals")
        for name, times in Counter(labels).items():
            if times > 1:
                raise InputError(f"arrival {quote(name)}: an earlier arrival has this id")
        bound = None if delta is None else whole_number(delta, "delta", 1)
        rows: list[dict[str, int]] = []
        degrees: Counter[str] = Counter()
        for name, entry in zip(labels, given, strict=True):
            with within(f"arrival {quote(name)}"):
                rows.append(multiplicities(entry))
                if bound:
                    require_degrees(rows[-1], degrees, bound)
            degrees.update(rows[-1])
        degree = max([0, *degrees.values(), *(sum(row.values()) for row in rows)])
        vars(self).update(
            arrivals=tuple(rows), names=labels, delta=bound or max(degree, 1), degree=degree
        )


def _from_json(document: object, delta: Number | None) -> Multigraph:
    top = top_fields(document, ["arrivals"], ["delta"])
    rows = [
        fields(entry, f"arrivals[{t}]", ["edges"], ["id"])
        for t, entry in enumerate(items(top["arrivals"], "arrivals"))
    ]
    names = [
        node_name(row["id"], f"arrivals[{t}].id") if "id" in row else t
        for t, row in enumerate(rows)
    ]
    declared = top.get("delta") if delta is None else delta
    return Multigraph([row["edges"] for row in rows], declared, names=names)


def _open_json(
    first: tables.Line, lines: Iterator[tables.Line], notice: Callable[[str], None]
) -> tuple[object, Frame | None]:
    """The first document, and the table that the file is, if it is one."""
    document = parse_json(first.text, first.number, (line.text for line in lines))
    later = ((k, parse_json(text, k)) for k, text in lines if text.strip())
    is_table = isinstance(document, list | dict) and not has_key(document, "arrivals")
    if is_table and isinstance(document, dict) and document and is_flat(document):
        return document, frame_of_lines(document, chain([(first.number, document)], later))
    for k, _ in later:
        raise InputError(f"line {k}: more follows the end of the JSON document")
    return document, json_frame(document, notice) if is_table else None


def _from_table(
    frame: Frame,
    delta: Number | None,
    notice: Callable[[str], None],
    columns: tuple[str, ...],
) -> Multigraph:
    arrivals: dict[str, Counter[str]] = {}
    places = dict(zip(("online", "offline", "count"), frame.find(columns), strict=False))
    for number, row in frame.records(places, ["count"], notice):
        place = frame.at(number)
        online, offline = (node_name(row[k], f"{place}, {k}") for k in ("online", "offline"))
        cell, at = row.get("count", "1"), f"{place}, count"
        # A count is whole, so 1.000 and 1,000 are ambiguous under either convention.
        count = tables.large_number(cell, at, decimal_comma="," not in cell)
        arrivals.setdefault(online, Counter())[offline] += whole_number(count, at)
    return Multigraph(arrivals.values(), delta, names=arrivals)


def read_multigraph(
    source: Source,
    *,
    delta: Number | None = None,
    notice: Callable[[str], None] | None = None,
    columns: Columns | None = None,
) -> Multigraph:
    """Read JSON, or a table with the columns online, offline and optionally count.

    `delta` replaces the file's. `notice` is told of each skipped row or column. `columns` gives
    a table's own headings for those columns.
    """
    with within(source_name(source)):
        lines = map(tables.Line._make, enumerate(read_lines(source), 1))
        first = next((line for line in lines if line.text.strip()), None)
        if first is None:
            raise InputError("the file is empty")
        names, notice = column_list(columns) or ("online", "offline"), notice or warn
        if len(names) not in (2, 3):
            raise InputError(
                "--columns: expected the headings of ONLINE,OFFLINE or ONLINE,OFFLINE,COUNT"
            )
        if first.text.lstrip()[0] in "{[":
            document, frame = _open_json(first, lines, notice)
        else:
            document, frame = None, headed_frame(chain([first], lines), names, notice)
        if frame and (columns or not isinstance(document, dict) or "online" in frame.names):
            graph = _from_table(frame, delta, notice, names)
        elif columns is not None:
            raise InputError("is no table, so --columns does not apply")
        else:
            graph = _from_json(document, delta)
        if not graph.arrivals:
            raise InputError("there are no arrivals")
    return graph
