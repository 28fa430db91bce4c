"""A certificate's law, as positive integer weights by bit mask, and the operations on it."""

import math
import time
from collections.abc import Iterable, Iterator
from typing import TypeAlias, TypeVar

from .reading import LimitError, MalformedError, fields, index, items, rational, require

Poly: TypeAlias = dict[int, int]
T = TypeVar("T")

MAX_ELEMENTS = 100_000
MAX_BITS = 2**33  # of all masks and weights together


class Clock:
    """Every loop whose length the file can inflate runs through `watch`."""

    def __init__(self, seconds: float | None) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    def watch(self, values: Iterable[T]) -> Iterator[T]:
        for value in values:
            if time.monotonic() >= self._end:
                raise LimitError("time ran out before the certificate was checked")
            yield value


def read_set(value: object, place: str, n: int) -> int:
    mask = 0
    for element in items(value, place):
        bit = 1 << index(element, place, n)
        if mask & bit:
            raise MalformedError(f"{place}: element {element} is repeated")
        mask |= bit
    return mask


def read_law(rows: object, n: int, clock: Clock) -> Poly:
    table, unit, entries = {}, 1, items(rows, "law")
    for k, entry in clock.watch(enumerate(entries)):
        row = fields(entry, f"law[{k}]", ["set", "p"])
        mask, p = read_set(row["set"], f"law[{k}].set", n), rational(row["p"], f"law[{k}].p")
        if mask in table or p.numerator < 0:
            raise MalformedError(f"law[{k}]: the set is repeated, or its probability is negative")
        table[mask], unit = p, math.lcm(unit, p.denominator)
        if len(entries) * (n + unit.bit_length()) > MAX_BITS:
            raise LimitError("the law is too large to check")
    f = {m: p.numerator * (unit // p.denominator) for m, p in clock.watch(table.items()) if p}
    if sum(f.values()) != unit:
        raise MalformedError("law: the probabilities do not sum to 1")
    return f


def bits(mask: int) -> Iterator[int]:
    """The mask's single bits, lowest first."""
    while mask:
        yield mask & -mask
        mask &= mask - 1


def support(f: Poly) -> int:
    union = 0
    for mask in f:
        union |= mask
    return union


def normal(f: Poly) -> Poly:
    """Divide a non-zero polynomial by the greatest common divisor of its terms."""
    always, common = -1, math.gcd(*f.values())
    for mask in f:
        always &= mask
    return {mask - always: w // common for mask, w in f.items()}


def part(f: Poly, among: int, present: int) -> Poly:
    """The outcomes that have, of the elements `among`, just those `present`; without them."""
    return {mask - present: w for mask, w in f.items() if mask & among == present}


def marginal(f: Poly, kept: int) -> Poly:
    image: Poly = {}
    for mask, w in f.items():
        image[mask & kept] = image.get(mask & kept, 0) + w
    return image


def factors(f: Poly, block: int, place: str, clock: Clock) -> tuple[Poly, Poly]:
    """The laws of `block` and of the rest, which must be independent.

    Both sides of the equation sum to the same, so it holds for the impossible outcomes too.
    """
    g, h, total = marginal(f, block), marginal(f, ~block), sum(f.values())
    same = all(w * total == g[m & block] * h[m & ~block] for m, w in clock.watch(f.items()))
    require(same, f"{place}: these elements are not independent of the rest")
    return normal(g), normal(h)
