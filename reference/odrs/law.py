"""`Law`: an exact probability distribution on the subsets of {0, ..., n-1}."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any, NoReturn

from odrs.errors import InputError, quote
from odrs.numbers import (
    ZERO,
    Number,
    brief,
    format_decimal,
    format_rational,
    over_one_denominator,
    rational,
    shorten,
    whole_number,
)

MAX_ELEMENTS = 100_000
_SHOWN = 32
_SMALL_SETS = [tuple(i for i in range(8) if mask >> i & 1) for mask in range(256)]


def elements_of(mask: int) -> tuple[int, ...]:
    """The elements of the set whose bit `i` says whether `i` is in it."""
    if mask < len(_SMALL_SETS):
        return _SMALL_SETS[mask]
    elements = []
    while mask:
        elements.append(top := mask.bit_length() - 1)
        mask ^= 1 << top
    return tuple(reversed(elements))


def mask_of(elements: Iterable[object], n: int, place: str = "set") -> int:
    """The bit mask of a set, which must have distinct elements from 0 to n-1."""
    if isinstance(elements, str | Mapping) or not isinstance(elements, Iterable):
        raise InputError(f"{place}: expected a set of elements, found {quote(elements)}")
    mask = 0
    for element in elements:
        i = element if type(element) is int and element >= 0 else whole_number(element, place)
        if i >= n:
            raise InputError(
                f"{place}: element {quote(i)} is out of range (n is {n}; elements count from 0)"
            )
        if mask >> i & 1:
            raise InputError(f"{place}: element {i} is repeated")
        mask |= 1 << i
    return mask


class Law:
    """An immutable, exact law on the subsets of {0, ..., n-1}.

    >>> law = Law(2, {(0,): "1/3", (1,): "2/3"})
    >>> law[{1}], len(law)
    (Fraction(2, 3), 2)

    Sets of probability zero are dropped. Two laws are equal when `n` and every probability agree.
    """

    n: int
    _masks: tuple[int, ...]
    _weights: tuple[int, ...]
    _total: int

    def __init__(
        self, n: int, law: Mapping[Any, Number] | Iterable[tuple[Iterable[int], Number]]
    ) -> None:
        n = whole_number(n, "n")
        if n > MAX_ELEMENTS:
            raise InputError(f"n: a law may have at most {MAX_ELEMENTS:,} elements")
        table: dict[int, Fraction] = {}
        for k, (subset, value) in enumerate(law.items() if isinstance(law, Mapping) else law):
            mask, p = mask_of(subset, n, f"law[{k}].set"), rational(value, f"law[{k}].p")
            if mask in table:
                raise InputError(f"law[{k}]: the set {list(elements_of(mask))} is repeated")
            if p < 0:
                raise InputError(f"law[{k}].p: the probability {brief(p)} is negative")
            table[mask] = p
        table = {mask: p for mask, p in table.items() if p}
        weights, total = over_one_denominator(table.values())
        if excess := Fraction(sum(weights) - total, total):
            raise InputError(
                f"law: the probabilities sum to {brief(1 + excess)}, not 1 (off by {brief(excess)})"
            )
        vars(self).update(n=n, _masks=tuple(table), _weights=tuple(weights), _total=total)

    @classmethod
    def _from_weights(
        cls, n: int, masks: Iterable[int], weights: Iterable[int], total: int = 0
    ) -> "Law":
        """For the project's own code: distinct bit masks with positive weights, and their sum."""
        law, kept = object.__new__(cls), tuple(weights)
        vars(law).update(n=n, _masks=tuple(masks), _weights=kept, _total=total or sum(kept))
        return law

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Law is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Law is immutable")

    @cached_property
    def _table(self) -> dict[int, int]:
        common = math.gcd(*self._weights)
        return {m: w // common for m, w in zip(self._masks, self._weights, strict=True)}

    @cached_property
    def _table_total(self) -> int:
        return sum(self._table.values())

    def weights(self) -> dict[int, int]:
        """The law fraction-free: coprime positive weights by bit mask (bit `i` is element `i`)."""
        return dict(self._table)

    def items(self) -> Iterator[tuple[tuple[int, ...], Fraction]]:
        """Yield each possible set, as a sorted tuple, with its probability, in sorted order."""
        for subset, w in sorted(zip(map(elements_of, self._masks), self._weights, strict=True)):
            yield subset, Fraction(w, self._total)

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        return iter(sorted(map(elements_of, self._masks)))

    def __len__(self) -> int:
        return len(self._masks)

    def __contains__(self, subset: Iterable[int]) -> bool:
        return self[subset] > 0

    def __getitem__(self, subset: Iterable[int]) -> Fraction:
        """The probability that the outcome is exactly `subset`."""
        return Fraction(self._table.get(mask_of(subset, self.n), 0), self._table_total)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Law):
            return NotImplemented
        return self.n == other.n and self._table == other._table

    def __hash__(self) -> int:
        return hash((self.n, frozenset(self._table.items())))

    def _sets(self) -> Iterator[tuple[frozenset[int], int]]:
        return zip((frozenset(elements_of(m)) for m in self._masks), self._weights, strict=True)

    def marginals(self) -> tuple[Fraction, ...]:
        """Pr[i is in the set], for each element."""
        sums = [0] * self.n
        for mask, w in zip(self._masks, self._weights, strict=True):
            for i in elements_of(mask):
                sums[i] += w
        return tuple(Fraction(w, self._total) for w in sums)

    def pairs(self) -> list[list[Fraction]]:
        """The matrix of Pr[i and j are in the set], with the marginals on its diagonal."""
        sums = [[0] * self.n for _ in range(self.n)]
        for subset, w in self._sets():
            for i in subset:
                for j in subset:
                    sums[i][j] += w
        return [[Fraction(w, self._total) for w in row] for row in sums]

    def probability(self, event: Callable[[frozenset[int]], object]) -> Fraction:
        """The probability that `event(set)` is true."""
        return Fraction(sum(w for subset, w in self._sets() if event(subset)), self._total)

    def expectation(self, f: Callable[[frozenset[int]], Number]) -> Fraction:
        """E[f(set)]. Values are read as by `rational`, and True and False count as 1 and 0."""
        total = ZERO
        for subset, w in self._sets():
            value = f(subset)
            total += w * (value if isinstance(value, int) else rational(value, "f(set)"))
        return total / self._total

    def condition(
        self,
        event: Callable[[frozenset[int]], object] | None = None,
        *,
        present: Iterable[int] = (),
        absent: Iterable[int] = (),
    ) -> "Law":
        """The law given `event(set)`, that all of `present` are in, and all of `absent` out."""
        ones, zeros = mask_of(present, self.n, "present"), mask_of(absent, self.n, "absent")
        kept = {
            mask: w
            for mask, w in zip(self._masks, self._weights, strict=True)
            if mask & ones == ones
            and not mask & zeros
            and (event is None or event(frozenset(elements_of(mask))))
        }
        if not kept:
            raise InputError("condition: the event has probability 0")
        return Law._from_weights(self.n, kept, kept.values())

    def project(self, elements: Sequence[int]) -> "Law":
        """The law of `elements` alone, renumbered 0, 1, ... in the order given."""
        mask_of(elements, self.n, "elements")
        merged: dict[int, int] = {}
        for mask, w in zip(self._masks, self._weights, strict=True):
            image = sum((mask >> i & 1) << k for k, i in enumerate(elements))
            merged[image] = merged.get(image, 0) + w
        return Law._from_weights(len(elements), merged, merged.values())

    def total_variation(self, other: "Law") -> Fraction:
        """The largest difference between the probabilities that the two laws give an event."""
        if self.n != other.n:
            raise InputError(f"total variation: the laws have {self.n} and {other.n} elements")
        mine, theirs = self._table_total, other._table_total
        excess = (w * theirs - other._table.get(m, 0) * mine for m, w in self._table.items())
        return Fraction(sum(e for e in excess if e > 0), mine * theirs)

    def generating_polynomial(self) -> Any:
        """The sum of Pr[S] times the product of z_i over S: a sympy expression in z0, z1, ..."""
        import sympy

        z = [sympy.Symbol(f"z{i}") for i in range(self.n)]
        return sympy.Add(
            *(
                sympy.Mul(sympy.Rational(p.numerator, p.denominator), *(z[i] for i in subset))
                for subset, p in self.items()
            )
        )

    def to_json(self) -> dict[str, Any]:
        """The law in its file format, ready for `json.dump`."""
        rows = [{"set": list(subset), "p": format_rational(p)} for subset, p in self.items()]
        return {"format": 1, "n": self.n, "law": rows}

    def __repr__(self) -> str:
        rows = [f"{subset}: '{shorten(p, 200)}'" for subset, p in islice(self.items(), _SHOWN)]
        rest = [f"... {len(self) - _SHOWN:,} more"] * (len(self) > _SHOWN)
        return f"Law({self.n}, {{{', '.join(rows + rest)}}})"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><td>{{{', '.join(map(str, subset))}}}</td>"
            f"<td>{shorten(p)}</td><td>{format_decimal(p)}</td></tr>"
            for subset, p in islice(self.items(), _SHOWN)
        )
        cut = f", the first {_SHOWN} shown" * (len(self) > _SHOWN)
        return (
            f"<table><caption>Law on {self.n} elements: {len(self):,} outcomes{cut}</caption>"
            f"<tr><th>set</th><th>probability</th><th>decimal</th></tr>{rows}</table>"
        )
