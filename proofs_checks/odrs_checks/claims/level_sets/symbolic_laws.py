"""Theorem 4.4, (P1) and (P2) as identities between whole laws, cell by cell.

This needs no invariant and no induction. It joins the steps by `enumerate_masks`.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from math import ceil, floor
from typing import TypeVar

from odrs.law import elements_of
from odrs.levelset.algorithms import enumerate_masks
from odrs.numbers import ZERO
from odrs_checks.claims.level_sets.loops import AROUND_THE_STEPS, loops_follow_the_steps
from odrs_checks.constants.steps import guarded
from odrs_checks.symbolic.cells import Cell, assume
from odrs_checks.symbolic.law import names_of
from odrs_checks.symbolic.proving import for_every
from odrs_checks.symbolic.solver import uncovered_point
from odrs_checks.verdict import Verdict, Witness, all_of, undecided

Key = TypeVar("Key", bound=Hashable)


def _merged(terms: Iterable[tuple[Key, Fraction]]) -> dict[Key, Fraction]:
    totals: dict[Key, Fraction] = {}
    for key, p in terms:
        totals[key] = totals[key] + p if key in totals else p
    return totals


def _marginals(law: Mapping[int, Fraction], n: int) -> Iterator[tuple[int, Fraction]]:
    """Sum out the later elements and then the earlier ones: in this order, each sum factors."""
    for t in reversed(range(n)):
        taken = {(0, mask): p for mask, p in law.items() if mask >> t}
        for _ in range(t):
            taken = _merged(((k + rest % 2, rest // 2), p) for (k, rest), p in taken.items())
        yield t, sum(taken.values(), ZERO)
        law = _merged((mask % (1 << t), p) for mask, p in law.items())


def violation(*x: Fraction) -> Witness | None:
    """Where the two laws differ on `x`, or break (P1) or (P2)."""
    for value in x:
        assume(0 <= value <= 1)
    online, offline = enumerate_masks(x, "online"), enumerate_masks(x, "offline")
    bounds = [(floor(s), ceil(s)) for s in accumulate(x)]
    for mask in online | offline:
        p, q = online.get(mask, ZERO), offline.get(mask, ZERO)
        if p != q:
            return {"set": elements_of(mask), "online": p, "offline": q}
        for t, (least, most) in enumerate(bounds, 1):
            if not least <= (mask % (1 << t)).bit_count() <= most:
                return {"set": elements_of(mask), "probability": p, "prefix": t}
    for t, p in _marginals(online, len(x)):
        if p != x[t]:
            return {"element": t, "probability": p}
    return None


def on_cells(sizes: Sequence[int], boundary: bool, scope: str) -> Verdict:
    """Check each cell at each size, and then that the cells checked cover the cube."""
    verdict, count = undecided("no size was given", scope), 0
    for n in sizes:
        cells: list[Cell] = []
        verdict = for_every(
            violation,
            scope,
            names=names_of(n),
            boundary=boundary,
            evidence="symbolic",
            visit=cells.append,
        )
        if not verdict:
            return verdict
        if point := uncovered_point([cell.conditions for cell in cells], n, closed=not boundary):
            return undecided(f"no cell holds x = ({', '.join(map(str, point))})", scope)
        count += len(cells)
    return replace(verdict, scope=f"{scope} ({count:,} cells)")


def identities(thorough: bool) -> Verdict:
    full, every = (9, 5) if thorough else (8, 4)
    small = on_cells(range(1, every + 1), True, f"every real x, n ≤ {every}")
    if not small:
        return small
    large = on_cells(range(1, full + 1), False, f"x off the cells' boundaries, n ≤ {full}")
    if not (proof := all_of([small, large])):
        return proof
    proof = replace(proof, trusts=(*AROUND_THE_STEPS, *proof.trusts))
    return guarded(proof, loops_follow_the_steps("online", "offline"))
