"""Section 4 on a grid: each law comes from following every run of `round_level_set`."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate, product

from odrs import Law, round_level_set
from odrs.chance import outcomes
from odrs.levelset.algorithms import Algorithm, enumerate_law
from odrs_checks.claims.instances import grid
from odrs_checks.claims.sampling import SAMPLER, sampler_is_exact
from odrs_checks.constants.steps import premise
from odrs_checks.symbolic.proving import exactly
from odrs_checks.verdict import Verdict, Witness, all_of, for_all

Vector = tuple[Fraction, ...]
_ALGORITHMS: tuple[Algorithm, ...] = ("online", "offline", "threshold")

AROUND_THE_STEPS = (
    "round_level_set, LevelSetRounder.feed and offline.run only join the steps",
    SAMPLER,
)
_LOOP_TRIALS = (
    "1/2",
    "1/2 1/2",
    "1/3 0 3/4 1 2/5",
    "2/3 1/3 1/4 5/6",
    "1/3 " + "0 1 " * 32 + "1/2",  # longer than a machine word
)


def rounded_law(x: Sequence[Fraction], algorithm: Algorithm) -> Law:
    """The law of what `round_level_set` returns, loops and all."""
    return Law(len(x), outcomes(lambda chance: round_level_set(x, algorithm, chance=chance)))


def loops_follow_the_steps(*algorithms: Algorithm) -> Verdict:
    """The proofs run the steps alone, so hold the loops that users run to the steps' law."""

    def mismatch(x: Vector, algorithm: Algorithm) -> Witness | None:
        loop, steps = rounded_law(x, algorithm), enumerate_law(x, algorithm)
        return None if loop == steps else {"loop": loop, "steps": steps}

    def located(case: tuple[Vector, Algorithm]) -> Witness | None:
        return (witness := exactly(mismatch, *case)) and {"x": case[0], "by": case[1], **witness}

    vectors = (tuple(map(Fraction, text.split())) for text in _LOOP_TRIALS)
    trial = for_all(product(vectors, algorithms), located, "every run of a few vectors")
    return all_of([premise(trial, "round_level_set differs from its steps"), sampler_is_exact()])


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
