"""Matchings on either side of a change in a scheme's packing, whatever its parameters."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from fractions import Fraction

from odrs import MatchingInstance, Scheme
from odrs.matching.contention import MAX_SETS
from odrs.matching.planning import plan_instance
from odrs.matching.schemes import bids_independently

_STEPS = 1000
_Shape = Callable[[Fraction], list[dict[str, Fraction | str]]]

# Each has one value that varies, up to a limit.
_SHAPES: dict[str, tuple[_Shape, int]] = {
    "leaves-the-low": (lambda s: [{"a": s}, {"a": "0.05", "b": "0.3"}], 950),
    "joins-the-high": (lambda s: [{"a": "0.96"}, {"b": s}, {"a": "0.02", "b": "0.02"}], 950),
    "fills-a-bin": (lambda x: [{"a": "0.3"}, {"a": "0.45", "b": x}], 550),
}

# Four nodes with these pasts meet at one arrival, where another rule than first-fit packs worse.
_CROWDS = {
    "not-next-fit": ("0.33 0.51 0.34 0.35", "0.39 0.33 0.08 0.18"),
    "not-by-size": ("0.34 0.35 0.47 0.55", "0.3 0.23 0.13 0.32"),
}


def border_matchings(scheme: Scheme) -> Iterator[tuple[str, MatchingInstance]]:
    for name, (shape, most) in _SHAPES.items():
        yield from ((name, instance) for instance in _either_side(scheme, shape, most))
    for name, rows in () if bids_independently(scheme) else _CROWDS.items():
        pasts, last = (dict(zip("abcd", row.split(), strict=True)) for row in rows)
        yield name, MatchingInstance([*({node: s} for node, s in pasts.items()), last])


def _either_side(scheme: Scheme, shape: _Shape, most: int) -> list[MatchingInstance]:
    def instance(k: int) -> MatchingInstance:
        return MatchingInstance(shape(Fraction(k, _STEPS)))

    def bins(k: int) -> int:
        return len(plan_instance(instance(k), scheme, MAX_SETS, flows=False)[-1][0].bins)

    start = _STEPS // 10
    change = bisect_left(range(most), True, start, key=lambda k: bins(k) != bins(start))
    return [instance(change - 2), instance(change + 1)] if change < most else []
