"""The exact law of an arrival's bidders, at a cost set by its bins and not by the graph.

Bins and coins do not depend on who has bid, so the nodes of any set form a Markov chain by
themselves. With m(A) = Pr[all of A are behind]:

- a packed bin multiplies m(A) by 1 minus the sizes of its members in A;
- a node i that reaches an integer, with coin q, gives m(A) ← (1 - q)·m(A - i) + q·m(A).

An arrival needs m only on the sets with at most one node from each of its bins.
"""

import math
import operator
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from odrs.law import Law
from odrs.matching.bins import Bin
from odrs.matching.products import Product, long_integers
from odrs.numbers import ONE, ZERO, over_one_denominator

_MANY_SETS, _MANY_BITS = 512, 2_000  # from where `Product`, and FLINT's integers, are faster


class _Affine(NamedTuple):
    """The map m(A) ← constant·m(A - i) + slope·m(A), on the sets A that hold a node i."""

    constant: Fraction = ZERO
    slope: Fraction = ONE

    def then(self, other: "_Affine") -> "_Affine":
        if self.slope is ONE and self.constant is ZERO:
            return other
        constant = other.constant + other.slope * self.constant if self.constant else other.constant
        return _Affine(constant, other.slope * self.slope)


def _composed(maps: Iterable[_Affine]) -> _Affine:
    """One map after another. Slopes are multiplied as integers, and reduced only now and then."""
    whole, top, bottom = _Affine(), 1, 1
    for each in maps:
        if each.constant or bottom.bit_length() > _MANY_BITS:
            whole = whole.then(_Affine(ZERO, Fraction(top, bottom))).then(each)
            top = bottom = 1
        else:
            a, b = each.slope.as_integer_ratio()
            top, bottom = top * a, bottom * b
    return whole.then(_Affine(ZERO, Fraction(top, bottom)))


def table_size(bins: Sequence[Bin]) -> int:
    """How many sets of bidders `bins` allow."""
    return math.prod(len(b.members) + 1 for b in bins)


class History:
    """For each node, the bins that it has been in since its degree was last an integer."""

    def __init__(self) -> None:
        self._events: dict[str, list[tuple[int, _Affine]]] = {}
        self._bins = 0

    def record(self, bins: Sequence[Bin]) -> None:
        """Note an arrival's bins, as `make_bins` made them."""
        for members, sizes in bins:
            self._bins += 1
            if sizes:
                for member, size in zip(members, sizes, strict=True):
                    event = self._bins, _Affine(ZERO, 1 - size)
                    self._events.setdefault(member.node, []).append(event)
            elif q := members[0].bid_probability(members[0].floor + 1):
                self._events[members[0].node].append((self._bins, _Affine(1 - q, q)))
            else:  # behind for certain, so its past no longer matters
                self._events.pop(members[0].node, None)

    def bidder_law(self, bins: Sequence[Bin], order: Sequence[str]) -> Law:
        """The law of the bidders from `bins`. Element k of the law is the node `order[k]`."""
        nodes = [[member.node for member in b.members] for b in bins]
        if len(bins) == 1:  # one bin needs only marginals, and those are known
            behind = {m.node: [_Affine(ZERO, 1 - m.s % 1)] for m in bins[0].members}
            table = _Table(nodes)
        else:
            table, behind = self._replay(nodes)
        # From "all of A are behind" to "all of A bid", then to "exactly A bids".
        for members, sizes in bins:
            if sizes:
                bids = [_Affine(ZERO, size) for size in sizes]
            else:
                q = members[0].bid_probability(members[0].floor + 1)
                bids = [_Affine(q, 1 - q)]
            pairs = zip(members, bids, strict=True)
            table.invert([_composed([*behind[m.node], bid]) for m, bid in pairs])
        bit = {node: 1 << k for k, node in enumerate(order)}
        masks = table.sums(bit)
        kept = {mask: int(w) for mask, w in zip(masks, table.entries, strict=True) if w}
        return Law._from_weights(len(order), kept, kept.values())

    def _replay(self, nodes: list[list[str]]) -> tuple["_Table", dict[str, list[_Affine]]]:
        """m on the table's sets, but for each node's maps that are still to be applied.

        Only a past bin that held nodes of two present bins ties them together. Between such bins
        a node's maps are composed without touching the table.
        """
        axis_of = {node: axis for axis, group in enumerate(nodes) for node in group}
        past: dict[int, dict[str, _Affine]] = {}
        for node in axis_of:
            for time, event in self._events.get(node, ()):
                past.setdefault(time, {})[node] = event
        table, passed = _Table(nodes), set()
        pending: dict[str, list[_Affine]] = {node: [] for node in axis_of}
        for time in sorted(past):
            events = past[time]
            if len(events) == 1 or len({axis_of[node] for node in events}) == 1:
                for node, event in events.items():
                    pending[node].append(event)
                    if event.constant:
                        passed.add(node)
                continue
            for node in events:
                if node in passed:  # a map without a constant commutes with the bin
                    table.apply(axis_of[node], {node: _composed(pending[node])})
                    pending[node] = []
                    passed.remove(node)
            table.share_bin({node: 1 - event.slope for node, event in events.items()})
        return table, pending


class _Table:
    """Integer weights on the sets with at most one node from each axis. The first axis varies
    fastest, and slot 0 of an axis means none of its nodes. Only ratios of weights matter."""

    def __init__(self, axes: list[list[str]]) -> None:
        self._axes = axes
        self.entries = [1] * math.prod(len(axis) + 1 for axis in axes)
        self._long = False
        self._waiting = Product([len(axis) + 1 for axis in axes])

    def sums(self, values: Mapping[str, int], axes: list[list[str]] | None = None) -> list[int]:
        """For each set, the sum of `values` over its nodes. With `axes`, for the sets of those."""
        sums = [0]
        for axis in axes or self._axes:
            sums += [total + values.get(node, 0) for node in axis for total in sums]
        return sums

    def share_bin(self, sizes: Mapping[str, Fraction]) -> None:
        numerators, unit = over_one_denominator(sizes.values())
        values = dict(zip(sizes, numerators, strict=True))
        if len(self.entries) >= _MANY_SETS or self.entries[0].bit_length() > _MANY_BITS:
            axes = {
                k: axis for k, axis in enumerate(self._axes) if not values.keys().isdisjoint(axis)
            }
            factors = [unit - d for d in self.sums(values, list(axes.values()))]
            self._waiting.include(tuple(axes), factors)
            return
        drawn = self.sums(values)
        self.entries = [w * (unit - d) for w, d in zip(self.entries, drawn, strict=True)]

    def _numerators(self, slots: list[_Affine]) -> tuple[list[int], int]:
        """The maps as integers of the entries' kind, once the entries are up to date."""
        numerators, unit = over_one_denominator(value for slot in slots for value in slot)
        if self._waiting:
            self.entries = self._waiting.times(self.entries)
        if type(self.entries[0]) is not int or self.entries[0].bit_length() > _MANY_BITS:
            self.entries = self.entries if self._long else long_integers(self.entries)
            self._long, (unit, *numerators) = True, long_integers([unit, *numerators])
        return numerators, unit

    def invert(self, slots: list[_Affine]) -> None:
        """Map the fastest axis, take its slots out of slot 0 (Möbius inversion), and make it the
        slowest. After each axis has had its turn, the layout is as it was."""
        numerators, unit = self._numerators(slots)
        width, entries = len(slots) + 1, self.entries
        base, others = entries[0::width], []
        rest = [w * unit for w in base]
        for slot in range(1, width):
            a, b = numerators[2 * slot - 2 : 2 * slot]
            mapped = [a * e + b * w for e, w in zip(base, entries[slot::width], strict=True)]
            rest = list(map(operator.sub, rest, mapped))
            others += mapped
        self.entries = rest + others

    def apply(self, axis: int, maps: Mapping[str, _Affine]) -> None:
        """Map the slots of one axis."""
        slots = [maps.get(node, _Affine()) for node in self._axes[axis]]
        numerators, unit = self._numerators(slots)
        stride = math.prod(len(earlier) + 1 for earlier in self._axes[:axis])
        width, entries = len(slots) + 1, self.entries
        block = stride * width
        if stride * block > len(entries):  # few long runs, or else many strided ones
            lines = [
                [slice(start + k * stride, start + (k + 1) * stride) for k in range(width)]
                for start in range(0, len(entries), block)
            ]
        else:
            lines = [
                [slice(start + k * stride, None, block) for k in range(width)]
                for start in range(stride)
            ]
        for first, *others in lines:
            base = entries[first]
            rest = [w * unit for w in base]
            for cut, a, b in zip(others, numerators[0::2], numerators[1::2], strict=True):
                entries[cut] = [a * e + b * w for e, w in zip(base, entries[cut], strict=True)]
            entries[first] = rest
