"""Section 4 on a grid: each law comes from following every run of `round_level_set`."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate

from odrs import Law, round_level_set
from odrs.chance import outcomes
from odrs.levelset.algorithms import Algorithm
from odrs_checks.claims.instances import grid
from odrs_checks.verdict import Verdict, Witness, for_all

Vector = tuple[Fraction, ...]
_ALGORITHMS: tuple[Algorithm, ...] = ("online", "offline", "threshold")


def rounded_law(x: Sequence[Fraction], algorithm: Algorithm) -> Law:
    """The law of what `round_level_set` returns, loops and all."""
    return Law(len(x), outcomes(lambda chance: round_level_set(x, algorithm, chance=chance)))


def on_grid(thorough: bool, violation: Callable[[Vector], Witness | None]) -> Verdict:
    """Check every vector of the stated grid, which has 0, 1 and integer prefix sums."""
    n, unit = (5, 6) if thorough else (4, 4)
    return for_all(grid(n, unit), violation, f"every x in {{0, 1/{unit}, ..., 1}}^n, n ≤ {n}")


def wrong_marginal(x: Sequence[Fraction], law: Law) -> Witness | None:
    """A violation of (P1)."""
    for i, (wanted, found) in enumerate(zip(x, law.marginals(), strict=True)):
        if wanted != found:
            return {"x": x, "element": i, "probability": found}
    return None


def wrong_count(x: Sequence[Fraction], law: Law) -> Witness | None:
    """A violation of (P2)."""
    for subset, p in law.items():
        for t, s in enumerate(accumulate(x)):
            if not math.floor(s) <= sum(i <= t for i in subset) <= math.ceil(s):
                return {"x": x, "set": subset, "probability": p, "prefix": t + 1}
    return None


def different_laws(x: Vector) -> Witness | None:
    """A violation of Theorem 4.4."""
    online, offline = rounded_law(x, "online"), rounded_law(x, "offline")
    return None if online == offline else {"x": x, "online": online, "offline": offline}


def section_on_grid(thorough: bool) -> Verdict:
    """Theorem 4.4, (P1) and (P2) together, with one enumeration of each law."""

    def violation(x: Vector) -> Witness | None:
        laws = {algorithm: rounded_law(x, algorithm) for algorithm in _ALGORITHMS}
        for algorithm, law in laws.items():
            if witness := wrong_marginal(x, law) or wrong_count(x, law):
                return {"algorithm": algorithm, **witness}
        return None if laws["online"] == laws["offline"] else different_laws(x)

    return on_grid(thorough, violation)
