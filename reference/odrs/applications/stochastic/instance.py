"""Arrivals with known, independent laws, and their files."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from odrs.applications.values import non_negative
from odrs.errors import InputError, quote, within
from odrs.instances.documents import fields, has_key, items, read_json, top_fields
from odrs.instances.matching import ByNode, node_name, node_order
from odrs.instances.reading import snap_from
from odrs.instances.snap import STRICT, Snap
from odrs.instances.text import Source, source_name
from odrs.numbers import ZERO, Number, brief, format_rational, unit_interval, whole_number


class ArrivalType(NamedTuple):
    """With probability `p`, the arrival comes with these `weights`, by offline node."""

    p: Fraction
    weights: Mapping[str, Fraction]

    @property
    def edges(self) -> dict[str, Fraction]:
        """The weights that can earn something."""
        return {node: w for node, w in self.weights.items() if w and self.p}


def _type(row: Mapping[str, Any], place: str) -> ArrivalType:
    p = unit_interval(row["p"], f"{place}.p")
    return ArrivalType(p, ByNode(row["weights"], f"{place}.weights", non_negative))


def _arrival(entry: object, place: str, snap: Snap) -> tuple[object, tuple[ArrivalType, ...]]:
    if not has_key(entry, "types"):
        row = fields(entry, place, ["p", "weights"], ["id"])
        return row.get("id"), (_type(row, place),)
    row, types = fields(entry, place, ["types"], ["id"]), []
    for k, given in enumerate(items(row["types"], f"{place}.types")):
        at = f"{place}.types[{k}]"
        types.append(_type(fields(given, at, ["p", "weights"]), at))
    if (total := sum((kind.p for kind in types), ZERO)) > 1:
        snap.allow(total - 1, f"{place}: the types' probabilities sum to {brief(total)}, over 1")
        for k, (p, weights) in enumerate(types):
            types[k] = ArrivalType(snap.change(f"{place}.types[{k}].p", p, p / total), weights)
    return row.get("id"), tuple(types)


@dataclass(frozen=True, init=False)
class StochasticInstance:
    """Each arrival is `{"p": ..., "weights": {...}}`, or `{"types": [...]}` of those.

    With the probability that its types leave, an arrival does not come. `names` holds each
    arrival's `id`, or else its position.

    >>> StochasticInstance([{"p": "1/2", "weights": {"b": 2, "a": 1}}]).nodes
    ('a', 'b')
    """

    arrivals: tuple[tuple[ArrivalType, ...], ...]
    names: tuple[str | int, ...]
    nodes: tuple[str, ...]

    def __init__(self, arrivals: Iterable[Mapping[str, Any]], *, _snap: Snap = STRICT) -> None:
        names: dict[str | int, tuple[ArrivalType, ...]] = {}
        for t, entry in enumerate(arrivals):
            given, types = _arrival(entry, f"arrivals[{t}]", _snap)
            name = t if given is None else node_name(given, f"arrivals[{t}].id")
            if name in names:
                raise InputError(f"arrivals[{t}]: an earlier arrival has the id {quote(name)}")
            names[name] = types
        nodes = {node for types in names.values() for kind in types for node in kind.weights}
        vars(self).update(
            arrivals=tuple(names.values()),
            names=tuple(names),
            nodes=tuple(sorted(nodes, key=node_order)),
        )

    def outcome(self, t: int, value: object) -> int | None:
        """Read what happened at time `t`: the number of a type, or None for no arrival.

        False is None, and True is the type of an arrival that has only one.
        """
        place, types = f"arrival {quote(self.names[t])}", self.arrivals[t]
        if value is None or value is False:
            if sum(kind.p for kind in types) == 1:
                raise InputError(f"{place}: it comes with probability 1, so it cannot be absent")
            return None
        if len(types) == 1 and value is not True:
            raise InputError(f"{place}: expected true or false, found {quote(value)}")
        if len(types) != 1 and value is True:
            raise InputError(f"{place}: has {len(types)} types, so give the number of one")
        k = 0 if value is True else whole_number(value, place)
        if k >= len(types):
            raise InputError(f"{place}: has no type {quote(k)}; types count from 0")
        if not types[k].p:
            raise InputError(f"{place}: what is said to have happened has probability 0")
        return k

    def to_json(self) -> dict[str, Any]:
        """The instance in its file format, ready for `json.dump`."""
        arrivals = []
        for name, types in zip(self.names, self.arrivals, strict=True):
            rows = [
                {
                    "p": format_rational(p),
                    "weights": {node: format_rational(w) for node, w in weights.items()},
                }
                for p, weights in types
            ]
            arrivals.append(({"id": name} if isinstance(name, str) else {}) | {"types": rows})
        return {"format": 1, "arrivals": arrivals}


def read_stochastic(
    source: Source, *, snap: Number | None = None, notice: Callable[[str], None] | None = None
) -> StochasticInstance:
    """Read a stochastic instance from a JSON file, or from standard input for `-`.

    Types whose probabilities pass 1 by at most `snap` are scaled down, and `notice` is told.
    """
    repairs = snap_from(snap, notice)
    with within(source_name(source)):
        document = read_json(source)
        if not isinstance(document, list):
            document = top_fields(document, ["arrivals"])["arrivals"]
        if not (arrivals := items(document, "arrivals")):
            raise InputError("there are no arrivals")
        return StochasticInstance(arrivals, _snap=repairs)


def read_realised(source: Source, instance: StochasticInstance) -> list[Any]:
    """Read what happened to each arrival: a JSON list, bare or under the key `realised`."""
    with within(source_name(source)):
        document = read_json(source)
        if not isinstance(document, list):
            document = top_fields(document, ["realised"])["realised"]
        realised = items(document, "realised")
        checked_outcomes(instance, realised)
        return realised


def checked_outcomes(instance: StochasticInstance, realised: Iterable[object]) -> list[int | None]:
    values = list(realised)
    if len(values) != len(instance.arrivals):
        raise InputError(
            f"realised: has {len(values):,} entries for {len(instance.arrivals):,} arrivals"
        )
    return [instance.outcome(t, value) for t, value in enumerate(values)]
