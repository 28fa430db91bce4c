"""Multiplying a large table by many factors, each of which depends on a few of its axes."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple


class _Factor(NamedTuple):
    axes: tuple[int, ...]
    values: list[Any]  # the first axis varies fastest


def long_integers(values: Sequence[int]) -> list[Any]:
    """FLINT's integers, which multiply several times faster than Python's once they are long."""
    from flint import fmpz

    return list(map(fmpz, values))


class Product:
    """Factors that wait to be multiplied in. They are multiplied with one another first, on small
    tables and short numbers, so that the whole table is gone through only a few times."""

    def __init__(self, widths: Sequence[int]) -> None:
        self._widths = widths
        self._factors: dict[tuple[int, ...], list[_Factor]] = {}  # longest numbers first

    def __bool__(self) -> bool:
        return bool(self._factors)

    def include(self, axes: tuple[int, ...], values: list[int]) -> None:
        """Add a factor, whose first value is its longest. Like lengths are multiplied together."""
        factor, stack = _Factor(axes, long_integers(values)), self._factors.setdefault(axes, [])
        while stack and stack[-1].values[0].bit_length() <= 2 * factor.values[0].bit_length():
            factor = self._times(factor, stack.pop())
        stack.append(factor)

    def times(self, entries: list[Any]) -> list[Any]:
        """The whole table's `entries` times every factor. None is left waiting."""
        factors = {axes: reduce(self._times, own[::-1]) for axes, own in self._factors.items()}
        self._factors.clear()
        while len(factors) > 1:
            smallest = factors.pop(min(factors, key=self._size))
            nearest = min(factors, key=lambda axes: self._size((*axes, *smallest.axes)))
            both = self._times(smallest, factors.pop(nearest))
            same = factors.get(both.axes)
            factors[both.axes] = self._times(both, same) if same else both
        whole = _Factor(tuple(range(len(self._widths))), entries)
        return self._times(whole, factors.popitem()[1]).values

    def _size(self, axes: tuple[int, ...]) -> int:
        return math.prod(self._widths[axis] for axis in set(axes))

    def _times(self, first: _Factor, second: _Factor) -> _Factor:
        axes = tuple(sorted({*first.axes, *second.axes}))
        pairs = zip(self._spread(first, axes), self._spread(second, axes), strict=True)
        return _Factor(axes, [a * b for a, b in pairs])

    def _spread(self, factor: _Factor, axes: tuple[int, ...]) -> list[Any]:
        """The factor's value at each place of a table over `axes`."""
        if factor.axes == axes:
            return factor.values
        places, stride = [0], 1
        for axis in axes:
            width = self._widths[axis]
            if axis in factor.axes:
                places = [slot * stride + place for slot in range(width) for place in places]
                stride *= width
            else:
                places *= width
        return [factor.values[place] for place in places]
