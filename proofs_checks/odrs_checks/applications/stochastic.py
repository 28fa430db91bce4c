"""Theorem 5.14 on one instance: 0.652·LP ≤ expected ≤ best online ≤ LP."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from odrs.applications import StochasticInstance, best_online, expected_gain, solve_relaxation
from odrs.applications.stochastic.analysis import MAX_STEPS, require_analysable
from odrs.applications.stochastic.relaxation import MAX_VARIABLES, Relaxation
from odrs.slow import Notice
from odrs_checks.verdict import Verdict, fails, holds, jsonable

GUARANTEE = Fraction("0.652")
CHAIN = "0.652·LP ≤ expected ≤ best online ≤ LP"


def solution_json(relaxation: Relaxation) -> list[dict[str, Any]]:
    return [
        {"online": relaxation.instance.names[t], "type": k, "offline": node, "x": jsonable(x)}
        for (t, k, node), x in relaxation.x.items()
    ]


@dataclass(frozen=True)
class StochasticReport:
    """`expected` is Algorithm 6's expected gain on the solution in `relaxation`."""

    relaxation: Relaxation
    best_online: Fraction
    expected: Fraction

    @property
    def lp(self) -> Fraction:
        return self.relaxation.value

    @property
    def verdict(self) -> Verdict:
        values = {"lp": self.lp, "best_online": self.best_online, "expected": self.expected}
        if GUARANTEE * self.lp <= self.expected <= self.best_online <= self.lp:
            return holds("exact", "this instance", CHAIN)
        return fails(values, "this instance", f"it is not so that {CHAIN}")

    def to_json(self) -> dict[str, Any]:
        return {
            "lp": jsonable(self.lp),
            "best_online": jsonable(self.best_online),
            "expected": jsonable(self.expected),
            "guarantee": jsonable(GUARANTEE),
            **self.verdict.to_json(),
            "solution": solution_json(self.relaxation),
        }


def check_stochastic(
    instance: StochasticInstance, *, max_size: int = MAX_STEPS, notice: Notice | None = None
) -> StochasticReport:
    """Solve the LP, and find the exact gains of Algorithm 6 and of the best online algorithm.

    Raises `TooLargeError`, before the LP is solved, when the matched sets are too many.
    """
    require_analysable(instance, max_size, notice)
    edges = max(MAX_VARIABLES, MAX_VARIABLES * max_size // MAX_STEPS)  # one flag raises both limits
    relaxation = solve_relaxation(instance, max_size=edges, notice=notice)
    expected = expected_gain(relaxation, max_size=max_size, notice=notice)
    return StochasticReport(relaxation, best_online(instance, max_size=max_size), expected)
