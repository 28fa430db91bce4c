"""The law of an arrival's bidders to a proved error, from a history that fades.

Let Y say whether a node is behind, with mean μ = 1 - frac ŝ. Its state at an earlier time counts
now only through V = R·(Y/μ - 1), where R is the product of r = q·μ/μ' ≤ 1 over the integers that
it has passed since (q is the coin, and μ' the mean after it). The table holds E[∏V] over the sets
with at most one node from each present bin. Nothing changes it but a past bin that held nodes of
several present bins. With b = size/(1 - size) and L·V = b·(R + V) for each of those nodes, such a
bin adds (1 - |B|)·∏L, over each set B of them.

Three things are approximate:

- What a node did while R was at most `fade` is forgotten. That is the process in which its state
  was drawn afresh then. Run both on the same coins: the states differ at first with probability
  at most 2μ, and only until a coin resets them, so its bid differs with probability ≤ 2·R·x̂.
- A faint past bin is left out, as if its g nodes had drawn independently. The two ways to draw
  differ by a term for each set B of two or more. A term changes the law by at most
  2^|B|·(b·R·x̂)(b'·R'·x̂') for any two of B, since both must have been behind, which has
  probability at most μ·μ', and neither reset since. So 4·8^(g - 2) times the two largest b·R bounds
  the change, as a share of x̂. Bins are left out only while these bounds add up to at most `fade`.
- The arithmetic is on balls (FLINT's `arb`), each of which holds the true value. It is done again
  with more bits if the balls come out too wide.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from odrs.matching.bins import Bin, Member
from odrs.matching.history import table_size

_FADE_BITS = 64
_SPARE_BITS = 40
_LEAST_BITS = 128  # costs no more than fewer, and lets arrivals share their balls


class RoundedLaw(NamedTuple):
    """Every set that the bins allow, with a positive weight in multiples of 1/`unit`."""

    sets: list[tuple[int, ...]]
    weights: list[int]
    unit: int


@dataclass
class _Span:
    """A node's shared bins between two integers: for each, by its number, b's two integers."""

    weight: int  # R/fade, rounded up, in multiples of 2^-_FADE_BITS
    sizes: dict[int, tuple[int, int]] = field(default_factory=dict)
    r: Fraction = Fraction(1)  # of the integers passed between this span and the next
    closed: bool = False
    ball: Any = None  # r again, at `precision`
    precision: int = 0

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"ball": None, "precision": 0}  # a ball cannot be copied or pickled


_Share: TypeAlias = tuple[int, int, Any, int, int, int]
"""A node in a past bin: its axis, its offset in the table, R, the numerator and denominator of
b = size/(1 - size), and a power of two above b·R/fade."""


def _strength(shares: list[_Share]) -> int:
    """A power of two above 8^(g - 2) times the two largest b·R/fade."""
    if len(shares) == 2:
        return shares[0][5] + shares[1][5]
    return sum(sorted(share[5] for share in shares)[-2:]) + 3 * (len(shares) - 2)


class FadingHistory:
    """For each node, the bins that it has shared while its R is above `fade`."""

    def __init__(self, fade: Fraction) -> None:
        self._fresh = math.ceil(2**_FADE_BITS / fade)
        self._spans: dict[str, list[_Span]] = {}
        self._bins = 0

    def record(self, bins: Sequence[Bin]) -> None:
        """Note an arrival's bins, as `make_bins` made them."""
        for members, sizes in bins:
            self._bins += 1
            if not sizes:
                self._pass_integer(members[0])
            elif len(members) > 1:
                for member, size in zip(members, sizes, strict=True):
                    spans = self._spans.setdefault(member.node, [])
                    if not spans or spans[-1].closed:
                        spans.append(_Span(self._fresh))
                    top, unit = size.as_integer_ratio()
                    spans[-1].sizes[self._bins] = top, unit - top

    def _pass_integer(self, member: Member) -> None:
        if spans := self._spans.get(member.node):
            q = member.bid_probability(member.floor + 1)
            r = q * (1 - member.s % 1) / (1 - (member.s + member.x) % 1)
            spans[-1].r, spans[-1].closed, spans[-1].precision = spans[-1].r * r, True, 0
            for span in spans:
                span.weight = -(-span.weight * r.numerator // r.denominator)
            spans[:] = [span for span in spans if span.weight > 1 << _FADE_BITS]

    def bidder_law(self, bins: Sequence[Bin], order: Sequence[str], error: Fraction) -> RoundedLaw:
        """The law of the bidders, by position in `order`, but for what has been forgotten.

        The errors of all the weights, and one unit more, add up to at most `error`.
        """
        from flint import arb, ctx

        size = table_size(bins)
        bits = ((2 * size + 1) * error.denominator // error.numerator).bit_length()
        precision = max(bits + _SPARE_BITS, _LEAST_BITS)
        while True:
            with ctx.workprec(precision):
                table = _Moments(bins, 1 << bits, arb)
                for shares in self._shared_bins(bins, table.strides):
                    table.share_bin(shares)
                balls = table.law()
                if sum(balls[1:], balls[0]).rad() <= size:  # and rounding costs a unit a weight
                    weights = [int(ball.mid().floor().unique_fmpz()) for ball in balls]
                    break
            precision *= 2
        position = {node: (k,) for k, node in enumerate(order)}
        sets: list[tuple[int, ...]] = [()]
        for members, _ in bins:
            sets += [earlier + position[member.node] for member in members for earlier in sets]
        return RoundedLaw(sets, [w if w > 0 else 1 for w in weights], 1 << bits)

    def _shared_bins(self, bins: Sequence[Bin], strides: list[int]) -> list[list[_Share]]:
        """The past bins that held nodes of two or more of `bins`, oldest first."""
        from flint import arb, ctx

        seen: set[int] = set()
        shared: set[int] = set()
        for members, _ in bins if len(bins) > 1 else ():
            own = set().union(*(s.sizes for m in members for s in self._spans.get(m.node, ())))
            shared |= seen & own
            seen |= own
        past: dict[int, list[_Share]] = {number: [] for number in sorted(shared)}
        for axis, (members, _) in enumerate(bins if shared else ()):
            for slot, member in enumerate(members, 1):
                damping, offset = arb(1), slot * strides[axis]
                for span in reversed(self._spans.get(member.node, ())):
                    if span.closed:
                        if span.precision != ctx.prec:
                            span.ball = arb(span.r.numerator) / span.r.denominator
                            span.precision = ctx.prec
                        damping *= span.ball
                    bits = span.weight.bit_length() - _FADE_BITS + 1
                    for number in span.sizes.keys() & shared:
                        top, bottom = span.sizes[number]
                        above = bits + top.bit_length() - bottom.bit_length()
                        past[number].append((axis, offset, damping, top, bottom, above))
        faint = self._fresh.bit_length() - _FADE_BITS - 4 - len(past).bit_length()
        return [own for own in past.values() if _strength(own) > faint]


class _Moments:
    """`unit`·E[∏V] on the sets with at most one node from each bin, laid out as in `History`."""

    def __init__(self, bins: Sequence[Bin], unit: int, arb: Any) -> None:
        self._bins, self._arb = bins, arb
        self.strides = strides = [1]
        for members, _ in bins:
            strides.append(strides[-1] * (len(members) + 1))
        self._entries: list[Any] = [arb(unit)] + [arb(0)] * (strides[-1] - 1)

        @cache
        def without(*axes: int) -> list[int]:
            """The places of the sets that have no node of these bins."""
            places = [0]
            for axis in range(len(bins)):
                if axis not in axes:
                    steps = range(0, strides[axis + 1], strides[axis])
                    places = [step + place for step in steps for place in places]
            return places

        self._without = without

    def share_bin(self, shares: list[_Share]) -> None:
        by_axis: dict[int, list[_Share]] = {}
        for share in shares:
            by_axis.setdefault(share[0], []).append(share)
        if len(by_axis) > 2:
            return self._share_widely(by_axis)
        m, places = self._entries, self._without(*by_axis)
        for (_, i, Ri, a, b, _), (_, j, Rj, c, d, _) in product(*by_axis.values()):  # each B
            factor, both = self._arb(a * c) / (b * d), i + j
            for k in places:
                m[k + both] -= factor * (Rj * (Ri * m[k] + m[k + i]) + Ri * m[k + j] + m[k + both])
        return None

    def _share_widely(self, by_axis: dict[int, list[_Share]]) -> None:
        """Sum ∏L, and |B|·∏L, over all the sets B, a bin at a time."""
        plain, counted = self._entries, [self._arb(0)] * len(self._entries)
        for axis, shares in by_axis.items():
            for _, i, R, top, bottom, _ in shares:
                factor = self._arb(top) / bottom
                for k in self._without(axis):
                    gain = factor * (R * plain[k] + plain[k + i])
                    plain[k + i] += gain
                    counted[k + i] += gain + factor * (R * counted[k] + counted[k + i])
        self._entries = [whole - part for whole, part in zip(plain, counted, strict=True)]

    def law(self) -> list[Any]:
        """`unit` times the probability that exactly each set bids."""
        m, arb = self._entries, self._arb
        for axis, (members, sizes) in enumerate(self._bins):
            places = self._without(axis)
            bases = [m[k] for k in places]
            for slot, member in enumerate(members, 1):  # it bids with probability x̂ + slope·V
                x = slope = arb(member.x.numerator) / member.x.denominator
                if not sizes:
                    exact = (1 - member.bid_probability(member.floor + 1)) * (1 - member.s % 1)
                    slope = arb(exact.numerator) / exact.denominator
                i = slot * self.strides[axis]
                for k, base in zip(places, bases, strict=True):
                    m[k + i] = bids = x * base + slope * m[k + i]
                    m[k] -= bids
        return m
