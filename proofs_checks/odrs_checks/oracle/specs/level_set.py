"""`level-set`: the right marginals (P1), and the right count in every prefix (P2)."""

from functools import cached_property
from itertools import accumulate

from odrs.numbers import brief
from odrs_checks.oracle.specs.rounding import Rounding, between
from odrs_checks.oracle.specs.rules import Flaw


class LevelSet(Rounding):
    name = "level-set"

    @cached_property
    def _running(self) -> list[range]:
        return list(map(between, accumulate(self.instance)))

    def miscounted(self, counts: list[int]) -> Flaw | None:
        for t, (so_far, allowed) in enumerate(
            zip(accumulate(counts), self._running, strict=True), 1
        ):
            if so_far not in allowed:
                total = brief(sum(self.instance[:t]))
                return Flaw(
                    "prefix",
                    "a prefix's count is neither the floor nor the ceiling of its sum (P2)",
                    f"{so_far} of the first {t} taken, from a sum of {total}",
                )
        return None
