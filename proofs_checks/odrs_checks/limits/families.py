"""Section 6's two families, solved by symmetry.

Each has n first arrivals with private neighbours at x = 1/2, one each in `three-nodes` and two
each in `pairs`. A last arrival then neighbours one node from each of two of them. Averaging an
algorithm over the symmetries loses nothing, so only the law of the number matched matters.
"""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product
from typing import Any, Literal

from odrs.errors import InputError, TooLargeError, quote, require_size
from odrs.lp.program import LinearProgram, Optimum, Row
from odrs.lp.solving import solve
from odrs.numbers import ONE, ZERO, Number, whole_number
from odrs_checks.limits.general import MAX_VARIABLES, lp_certificate
from odrs_checks.limits.tree import ArrivalTree
from odrs_checks.verdict import jsonable

Family = Literal["three-nodes", "pairs"]
MAX_PAIRS = 10**15
_HALF = Fraction(1, 2)


def _shape(family: str, n: Number | None) -> tuple[int, int]:
    """The number of first arrivals, and of neighbours for each."""
    if family == "pairs":
        if (count := whole_number(2 if n is None else n, "n", 2)) > MAX_PAIRS:
            raise TooLargeError(f"n is over {MAX_PAIRS:,}, the most pairs that odrs takes.")
        return count, 2
    if family != "three-nodes":
        raise InputError(f"family: {quote(family)} is not three-nodes or pairs")
    if n is not None and whole_number(n, "n") != 3:
        raise InputError("n: the three-nodes family has only n = 3")
    return 3, 1


def family_tree(
    family: Family, n: Number | None = None, *, max_size: int = MAX_VARIABLES
) -> ArrivalTree:
    """The family written out, for the general LP. `pairs` has n = 2 by default."""
    count, width = _shape(family, n)
    length = count * (count - 1) // 2 * width**2 * (count + 1)
    require_size(length, max_size, what="the family's tree", unit="arrivals on its branches")
    first = [{f"{side}{t}": _HALF for side in "ab"[:width]} for t in range(count)]
    lasts = (ends for two in combinations(first, 2) for ends in product(*two))
    return ArrivalTree([*first, dict.fromkeys(ends, _HALF)] for ends in lasts)


@dataclass(frozen=True)
class FamilyLimit:
    """No online algorithm beats `ratio` on the family.

    To reach it, draw k from `matched`, and match a uniformly random k of the first arrivals. Those
    and the last arrival each take a uniformly random free neighbour.
    """

    family: Family
    n: int
    ratio: Fraction
    matched: Mapping[int, Fraction]
    _optimum: Optimum

    @property
    def adversary(self) -> dict[str, Fraction]:
        """The dual: how often to draw an edge of the `first` arrivals, and of the `last`."""
        return {row: self._optimum.dual.get((row,), ZERO) for row in ("first", "last")}

    def certificate(self) -> dict[str, Any]:
        """The proof of `ratio`, for `odrs recheck`, ready for `json.dump`."""
        return lp_certificate("family", {"family": self.family, "n": self.n}, self._optimum)

    def to_json(self) -> dict[str, Any]:
        document = {
            "ratio": self.ratio,
            "method": "symmetry",
            "family": self.family,
            "n": self.n,
            "policy": [{"count": k, "p": p} for k, p in self.matched.items()],
            "adversary": [{"arrival": row, "p": p} for row, p in self.adversary.items()],
        }
        return {key: jsonable(value) for key, value in document.items()}


def family_limit(family: Family, n: Number | None = None) -> FamilyLimit:
    """The family's best ratio, from an LP with a variable for each number matched.

    With k matched, the first arrivals' ratio is linear in k and the last one's is concave. So the
    optimum mixes the counts next to where they cross, and the LP needs no others.
    """
    count, width = _shape(family, n)

    def gained(k: int) -> Fraction:
        return Fraction(2 * k, count * width)

    def lost(k: int) -> Fraction:
        return Fraction(k * (k - 1), count * (count - 1) * width**2)

    crossing = bisect_left(range(count), ONE, key=lambda k: gained(k) + lost(k))
    counts = range(max(crossing - 1, 1), min(crossing + 1, count) + 1)
    first = {("count", k): -gained(k) for k in counts}
    blocked = {("count", k): lost(k) for k in counts}
    rows = {
        ("total",): Row(dict.fromkeys(first, 1), 1),
        ("first",): Row({("ratio",): ONE, **first}, 0),
        ("last",): Row({("ratio",): ONE, **blocked}, 1),
    }
    optimum = solve(LinearProgram({("ratio",): 1}, rows))
    law = {k: p for k in counts if (p := optimum.primal.get(("count", k)))}
    return FamilyLimit(family, count, optimum.value, law, optimum)


def pairs_ratio(n: int) -> Fraction:
    """The best ratio on Lemma 6.2's family with `n` pairs. It falls to 2√2 - 2.

    >>> pairs_ratio(7)
    Fraction(99, 119)
    """
    return family_limit("pairs", n).ratio
