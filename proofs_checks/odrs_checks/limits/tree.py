"""A tree of arrivals: the adversary picks a branch, and the algorithm sees it step by step."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from odrs import Arrival, InputError, MatchingInstance, TooLargeError
from odrs.errors import within
from odrs.instances.documents import fields, items, read_json, top_fields
from odrs.instances.matching import checked_capacities
from odrs.instances.matching_file import arrivals_from_json
from odrs.instances.reading import snap_from
from odrs.instances.snap import warn
from odrs.instances.text import Source, source_name
from odrs.numbers import Number

MAX_LENGTH = 100_000  # arrivals, summed over the branches


class Node(NamedTuple):
    """An arrival with its positive edges, and the number of the arrival before it."""

    parent: int | None
    x: Mapping[str, Fraction]
    capacity: int
    id: str | int | None


@dataclass(frozen=True, init=False)
class ArrivalTree:
    """Each of `branches` is a whole sequence of arrivals, and must be a fractional matching.

    An algorithm sees edges and capacities, but no ids or weights. So branches share `nodes` for
    as long as those agree. A parent comes before its children.

    >>> len(ArrivalTree([[{"a": "1/2"}, {"a": "1/2"}], [{"a": "1/2"}, {"b": 1}]]).nodes)
    3
    """

    nodes: tuple[Node, ...]
    capacities: Mapping[str, int]

    def __init__(
        self,
        branches: Iterable[Iterable[Arrival | Mapping[Any, Number]]],
        capacities: Mapping[Any, Number] | None = None,
    ) -> None:
        checked = checked_capacities(capacities)
        nodes: list[Node] = []
        numbers: dict[object, int] = {}
        for k, branch in enumerate(branches):
            with within(f"branch {k}"):
                instance = MatchingInstance(branch, checked)
            parent = None
            for arrival in instance.arrivals:
                x = {node: value for node, value in arrival.x.items() if value}
                seen = parent, tuple(x.items()), arrival.capacity
                if numbers.setdefault(seen, len(nodes)) == len(nodes):
                    nodes.append(Node(parent, x, arrival.capacity, arrival.id))
                parent = numbers[seen]
        if not any(node.x for node in nodes):
            raise InputError("no edge has x > 0, so there is no ratio")
        vars(self).update(nodes=tuple(nodes), capacities=checked)


def _paths(top: Mapping[str, Any]) -> Iterator[tuple[str, list[Any]]]:
    """Each leaf's place in the document, with the arrivals from the root to it."""
    pending: list[tuple[str, Mapping[str, Any], list[Any]]] = [("", top, [])]
    length = 0
    while pending:
        place, part, before = pending.pop()
        prefix = place and f"{place}."
        path = before + items(part.get("arrivals", []), f"{prefix}arrivals")
        branches = items(part.get("branches", []), f"{prefix}branches")
        if (length := length + len(path)) > MAX_LENGTH:
            raise TooLargeError(f"the branches together have over {MAX_LENGTH:,} arrivals.")
        if not branches:
            yield place, path
        for k in reversed(range(len(branches))):
            at = f"{prefix}branches[{k}]"
            pending.append((at, fields(branches[k], at, [], ["arrivals", "branches"]), path))


def read_tree(
    source: Source, *, snap: Number | None = None, notice: Callable[[str], None] | None = None
) -> ArrivalTree:
    """Read `{"arrivals": [...], "branches": [...]}`, where each branch has the same form.

    `snap` and `notice` are as for `read_matching`.
    """
    repairs = snap_from(snap, cache(notice or warn))  # branches share their first repairs
    with within(source_name(source)):
        top = top_fields(read_json(source), [], ["arrivals", "branches", "capacities"])
        capacities, branches = checked_capacities(top.get("capacities")), []
        for place, path in list(_paths(top)):
            with within(place and f"from the root through {place}"):
                document = {"arrivals": path, "capacities": capacities}
                branches.append(list(arrivals_from_json(document, repairs).arrivals))
        return ArrivalTree(branches, capacities)
