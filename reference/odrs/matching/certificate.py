"""Lemma 2.1's conditions, checked on each contention table where it is made.

The guarantees ask nothing else of a table, so the search that found it need not be trusted.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NoReturn, TypeAlias

Row: TypeAlias = tuple[Collection[int], int, Mapping[int, int]]
"""A set of bidders, its weight, and how much of that weight goes to each bidder."""


def require_table(
    rows: Iterable[Row], capacity: int, owed: Sequence[int], tight: Collection[int], slack: int = 0
) -> None:
    """Require that element i is served `owed[i]`, and that `tight` could not be served more.

    `slack` allows for debts that were rounded down: the tight set may have that much to spare.
    A failure is a bug in odrs, so it is an `AssertionError`, which no command turns into a result.
    """
    served, inside, most = [0] * len(owed), set(tight), 0
    for bidders, weight, shares in rows:
        left = capacity * weight
        for i, share in shares.items():
            if share:
                if not 0 < share <= weight or i not in bidders:
                    _fail("gives a bidder an impossible share")
                served[i] += share
                left -= share
        if left < 0:
            _fail("keeps more bidders than fit")
        met = len(inside.intersection(bidders))
        most += weight * (met if met < capacity else capacity)
    enough = all(map(int.__ge__, served, owed)) if slack else served == list(owed)
    if not enough:
        _fail("does not give each element α·v")
    if not inside or most > sum(owed[i] for i in inside) + slack:
        _fail("has a tight set that is not tight")


def _fail(fault: str) -> NoReturn:
    raise AssertionError(f"a bug in odrs: a table of contention resolution {fault}")
