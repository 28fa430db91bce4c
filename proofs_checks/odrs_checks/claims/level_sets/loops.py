"""Exact runs of the level-set code that the proofs pass over: the loops around the steps."""

from fractions import Fraction
from itertools import product

from odrs.levelset.algorithms import Algorithm, enumerate_law
from odrs_checks.claims.level_sets.grid_laws import Vector, rounded_law
from odrs_checks.claims.sampling import SAMPLER
from odrs_checks.constants.steps import premise
from odrs_checks.symbolic.proving import exactly
from odrs_checks.verdict import Verdict, Witness, for_all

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


def loops_follow_the_steps(*algorithms: Algorithm) -> Verdict:
    """The proofs run the steps alone, so hold the loops that users run to the steps' law."""

    def mismatch(x: Vector, algorithm: Algorithm) -> Witness | None:
        loop, steps = rounded_law(x, algorithm), enumerate_law(x, algorithm)
        return None if loop == steps else {"loop": loop, "steps": steps}

    def located(case: tuple[Vector, Algorithm]) -> Witness | None:
        return (witness := exactly(mismatch, *case)) and {"x": case[0], "by": case[1], **witness}

    vectors = (tuple(map(Fraction, text.split())) for text in _LOOP_TRIALS)
    trial = for_all(product(vectors, algorithms), located, "every run of a few vectors")
    return premise(trial, "round_level_set differs from its steps")
