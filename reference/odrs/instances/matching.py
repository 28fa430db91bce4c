"""A fractional b-matching that is revealed one arrival at a time."""

import numbers
import re
from collections.abc import Callable, ItemsView, Iterable, Iterator, Mapping, ValuesView
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, Generic, Self, TypeVar

from odrs.errors import InputError, quote, within
from odrs.instances.snap import STRICT, Snap
from odrs.numbers import ZERO, Number, brief, format_rational, rational, unit_interval, whole_number

V = TypeVar("V")


@lru_cache(maxsize=4096)
def node_order(name: str) -> tuple[tuple[tuple[str, int, str], ...], str]:
    """The sort key of offline nodes: by name, with runs of digits compared as numbers."""
    parts = re.split(r"([0-9]+)", name)
    runs = [digits.lstrip("0") for digits in parts[1::2]]
    lengths = [*map(len, runs), -1]
    return tuple(zip(parts[0::2], lengths, [*runs, ""], strict=True)), name


def node_name(name: object, place: str) -> str:
    """A node's name is text. An integer stands for its digits."""
    if not isinstance(name, str | bool) and isinstance(name, numbers.Integral):
        return format_rational(int(name))
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{place}: a name is non-empty text or an integer, not {quote(name)}")
    return str(name)


class ByNode(Mapping[str, V], Generic[V]):
    """An immutable mapping from node names, in node order, with each value checked by `read`."""

    def __init__(self, values: object, place: str, read: Callable[[Any, str], V]) -> None:
        if not isinstance(values, Mapping):
            raise InputError(f"{place}: expected a value for each node, found {quote(values)}")
        table: dict[str, V] = {}
        for key, value in values.items():
            node = node_name(key, place)
            if node in table:
                raise InputError(f"{place}: node {quote(node)} is repeated")
            table[node] = read(value, f"{place}[{quote(node)}]")
        self.given = tuple(table)  # the nodes in the order in which they came
        self._table = {node: table[node] for node in sorted(table, key=node_order)}

    def __getitem__(self, node: str) -> V:
        return self._table[node]

    def __iter__(self) -> Iterator[str]:
        return iter(self._table)

    def __len__(self) -> int:
        return len(self._table)

    def get(self, node: str, default: Any = None) -> Any:
        return self._table.get(node, default)

    def items(self) -> ItemsView[str, V]:
        return self._table.items()

    def values(self) -> ValuesView[V]:
        return self._table.values()

    def __hash__(self) -> int:
        return hash(tuple(self._table.items()))

    def __repr__(self) -> str:
        return repr(self._table)


@dataclass(frozen=True, init=False)
class Arrival:
    """An online node: its edges' values `x` by offline node, and optionally their `weights`."""

    x: Mapping[str, Fraction]
    id: str | int | None
    capacity: int
    weights: Mapping[str, Fraction] | None

    def __init__(
        self,
        x: Mapping[Any, Number],
        *,
        id: str | int | None = None,
        capacity: Number = 1,
        weights: Mapping[Any, Number] | None = None,
    ) -> None:
        if id is not None:
            name = node_name(id, "id")
            id = name if isinstance(id, str) else int(id)
        vars(self).update(
            x=ByNode(x, "x", unit_interval),
            id=id,
            capacity=whole_number(capacity, "capacity", 1),
            weights=None if weights is None else ByNode(weights, "weights", rational),
        )
        if self.weights is not None:
            for node in self.weights:
                if node not in self.x:
                    raise InputError(f"weights: {quote(node)} has a weight but no edge in x")
            for node, value in self.x.items():
                if value and node not in self.weights:
                    raise InputError(f"weights: the edge to {quote(node)} has no weight")

    def to_json(self) -> dict[str, Any]:
        """The arrival in its file format."""
        document: dict[str, Any] = {} if self.id is None else {"id": self.id}
        document["x"] = {node: format_rational(value) for node, value in self.x.items()}
        if self.capacity != 1:
            document["capacity"] = self.capacity
        if self.weights is not None:
            document["weights"] = {node: format_rational(w) for node, w in self.weights.items()}
        return document


def as_arrival(arrival: Arrival | Mapping[Any, Number]) -> Arrival:
    return arrival if isinstance(arrival, Arrival) else Arrival(arrival)


def checked_capacities(capacities: object) -> Mapping[str, int]:
    values = {} if capacities is None else capacities
    return ByNode(values, "capacities", lambda value, place: whole_number(value, place, 1))


class Degrees:
    """The fractional degrees so far, and the check that the next arrival fits."""

    def __init__(self, capacities: object) -> None:
        self.capacities = checked_capacities(capacities)
        self._degrees: dict[str, Fraction] = {}
        self._trimmed: dict[str, Fraction] = {}
        self._ids: set[str | int] = set()
        self._arrivals = 0
        self._next: tuple[Arrival, dict[str, Fraction]] | None = None

    def of(self, node: str) -> Fraction:
        return self._degrees.get(node, ZERO)

    def after(self, arrival: Arrival) -> Mapping[str, Fraction]:
        """Its nodes' degrees if it came next. They are summed once for all who ask."""
        if not self._next or self._next[0] is not arrival:
            self._next = arrival, {node: self.of(node) + x for node, x in arrival.x.items()}
        return self._next[1]

    def knows(self, node: str) -> bool:
        return node in self._degrees

    def _name(self, arrival: Arrival) -> str | int:
        return self._arrivals if arrival.id is None else arrival.id

    def place(self, arrival: Arrival) -> str:
        """How messages name the next arrival."""
        return f"arrival {quote(self._name(arrival))}"

    def check(self, arrival: Arrival, snap: Snap = STRICT) -> Arrival:
        """Return the arrival, trimmed to fit if `snap` allows that, or refuse it.

        A repair lowers only this arrival's edges, so it works online too.
        """
        place, x = self.place(arrival), dict(arrival.x.items())
        if self._name(arrival) in self._ids:
            raise InputError(f"{place}: an earlier arrival has this id or position")
        for node, degree in self.after(arrival).items():
            if degree > (capacity := self.capacities.get(node, 1)):
                value, trimmed = x[node], self._trimmed.get(node, ZERO)
                snap.allow(
                    degree + trimmed - capacity,
                    f"{place}: offline node {quote(node)} reaches degree "
                    f"{brief(degree + trimmed)}, over its capacity {brief(capacity)}",
                )
                self._trimmed[node] = trimmed + degree - capacity
                x[node] = snap.change(f"{place}, {quote(node)}", value, value + capacity - degree)
        if (total := sum(arrival.x.values(), ZERO)) > arrival.capacity:
            snap.allow(
                total - arrival.capacity,
                f"{place}: its edges sum to {brief(total)}, over its capacity {arrival.capacity}",
            )
            for node in sorted(x, key=x.__getitem__, reverse=True):
                if (excess := sum(x.values(), ZERO) - arrival.capacity) <= 0:
                    break
                x[node] = snap.change(
                    f"{place}, {quote(node)}", x[node], max(x[node] - excess, ZERO)
                )
        if not snap.tolerance:
            return arrival
        return Arrival(x, id=arrival.id, capacity=arrival.capacity, weights=arrival.weights)

    def add(self, arrival: Arrival) -> None:
        """Count an arrival that has passed `check`."""
        self._degrees.update(self.after(arrival))
        self._next = None
        self._ids.add(self._name(arrival))
        self._arrivals += 1


@dataclass(frozen=True, init=False)
class MatchingInstance:
    """A valid fractional b-matching. An offline node that `capacities` omits has capacity 1.

    >>> MatchingInstance([{"a": "1/2", "b": 0.25}, Arrival({"a": "1/2"}, id="late")]).edges
    ((0, 'a'), (0, 'b'), (1, 'a'))
    """

    arrivals: tuple[Arrival, ...]
    capacities: Mapping[str, int]

    def __init__(
        self,
        arrivals: Iterable[Arrival | Mapping[Any, Number]],
        capacities: Mapping[Any, Number] | None = None,
    ) -> None:
        degrees, checked = Degrees(capacities), []
        for t, given in enumerate(arrivals):
            with within(f"arrival {t}"):
                arrival = as_arrival(given)
            degrees.add(degrees.check(arrival))
            checked.append(arrival)
        vars(self).update(arrivals=tuple(checked), capacities=degrees.capacities)

    @classmethod
    def _of_checked(cls, arrivals: Iterable[Arrival], capacities: Mapping[str, int]) -> Self:
        """From arrivals that a `Degrees` with these capacities has passed, in this order."""
        instance = cls((), capacities)
        vars(instance).update(arrivals=tuple(arrivals))
        return instance

    @property
    def simple(self) -> bool:
        """Whether every capacity is 1."""
        return {*self.capacities.values(), *(a.capacity for a in self.arrivals)} <= {1}

    @property
    def edges(self) -> tuple[tuple[int, str], ...]:
        """The edges with x > 0, each as (the arrival's position, the offline node)."""
        return tuple((t, i) for t, a in enumerate(self.arrivals) for i, x in a.x.items() if x)

    def to_json(self) -> dict[str, Any]:
        """The instance in its file format, ready for `json.dump`."""
        document = {"format": 1, "arrivals": [arrival.to_json() for arrival in self.arrivals]}
        return document | ({"capacities": dict(self.capacities)} if self.capacities else {})
