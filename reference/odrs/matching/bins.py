"""Grouping an arrival's neighbours into bins, each of which makes at most one bid."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from odrs.levelset import online
from odrs.numbers import N, over_one_denominator


class Member(NamedTuple):
    """A neighbour, with its scaled degree so far and its scaled edge."""

    node: str
    s: Fraction
    x: Fraction

    @property
    def floor(self) -> int:
        """The node is *behind* when it has bid this many times. In a simple matching: free."""
        return self.s // 1

    @property
    def reaches_integer(self) -> bool:
        if type(self.s) is type(self.x) is Fraction:
            s, x, unit = self._numerators()
            return s % unit + x >= unit
        return self.s + self.x >= self.floor + 1

    def bid_probability(self, bids: int) -> Fraction:
        """Algorithm 5's probability, for a node that has bid `bids` times."""
        if type(self.s) is type(self.x) is Fraction:
            return Fraction(*online.odds(bids, *self._numerators()))
        return online.probability(bids, self.s, self.x)

    def _numerators(self) -> tuple[int, int, int]:
        """s and x as integers, and their unit. Symbolic numbers take the plain way."""
        (s, per), (x, of) = self.s.as_integer_ratio(), self.x.as_integer_ratio()
        return s * of, x * per, per * of


class Bin(NamedTuple):
    """Packed members with their sizes, or one member that sits alone and has no size."""

    members: tuple[Member, ...]
    sizes: tuple[Fraction, ...] = ()


def first_fit(sizes: Sequence[N], unit: N) -> list[list[int]]:
    """Put each item, in order, in the first bin where it fits. A bin may fill to exactly `unit`."""
    bins: list[list[int]] = []
    loads: list[N] = []
    for item, size in enumerate(sizes):
        for k, load in enumerate(loads):
            if load + size <= unit:
                bins[k].append(item)
                loads[k] = load + size
                break
        else:
            bins.append([item])
            loads.append(size)
    return bins


def make_bins(members: Iterable[Member], theta: Fraction) -> tuple[Bin, ...]:
    """Algorithm 1's two packings, of the nodes up to `theta` and of those above it.

    A node that reaches an integer sits alone (Appendix B). In a simple matching that node has
    size 1, so first-fit would leave it alone too.
    """
    low: list[Member] = []
    high: list[Member] = []
    alone: list[Member] = []
    for member in members:
        group = alone if member.reaches_integer else low if member.s % 1 <= theta else high
        group.append(member)
    return (*_packed(low), *_packed(high), *separate_bins(alone))


def _packed(members: list[Member]) -> list[Bin]:
    sizes = [member.bid_probability(member.floor) for member in members]
    return [
        Bin(tuple(members[i] for i in items), tuple(sizes[i] for i in items))
        for items in first_fit(*over_one_denominator(sizes))
    ]


def separate_bins(members: Iterable[Member]) -> tuple[Bin, ...]:
    """Every node alone, as in the warm-up."""
    return tuple(Bin((member,)) for member in members)
