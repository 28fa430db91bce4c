"""`pivotal`: the law of Algorithms 3 and 5."""

from fractions import Fraction

from odrs.levelset import online
from odrs.numbers import ONE, ZERO
from odrs_checks.oracle.specs.level_set import LevelSet


class Pivotal(LevelSet):
    name = "pivotal"
    has_law, algorithm = True, "online"

    def probability(self, outcome: tuple[int, ...]) -> Fraction:
        up = self.rounded_up(outcome)
        if self.question.counts and self.outcome_of(up) != outcome:
            return ZERO
        p, s, so_far, chosen = ONE, ZERO, 0, set(up)
        for t, value in enumerate(self.parts):
            if value.denominator == 1:  # decided, whatever came before
                if (t in chosen) != value:
                    return ZERO
                continue
            take = online.probability(so_far, s, value)
            p *= take if t in chosen else 1 - take
            if not p:
                break
            s, so_far = s + value, so_far + (t in chosen)
        return p
