"""The LP that bounds every online algorithm (Lemma 5.6), with a variable for each type's edge."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from odrs.applications.stochastic.instance import StochasticInstance
from odrs.errors import require_size
from odrs.lp.program import LinearProgram, Row
from odrs.lp.solving import solve
from odrs.numbers import format_rational
from odrs.slow import Notice, warn_if_slow

MAX_VARIABLES = 100_000

Edge = tuple[int, int, str]
"""An arrival's position, the number of one of its types, and an offline node."""


@dataclass(frozen=True)
class Relaxation:
    """The LP's optimum `value`, with a solution `x` and the dual that proves it. No zeros."""

    instance: StochasticInstance
    value: Fraction
    x: Mapping[Edge, Fraction]
    type_prices: Mapping[tuple[int, int], Fraction]
    edge_prices: Mapping[Edge, Fraction]

    def certificate(self) -> dict[str, Any]:
        """What `odrs recheck` needs to confirm `value` from the instance, ready for `json.dump`."""
        return {
            "format": 1,
            "kind": "lp",
            "problem": "stochastic",
            "instance": [arrival["types"] for arrival in self.instance.to_json()["arrivals"]],
            "value": format_rational(self.value),
            "primal": [[list(edge), format_rational(x)] for edge, x in self.x.items()],
            "dual": [
                [list(row), format_rational(y)]
                for row, y in (*self.type_prices.items(), *self.edge_prices.items())
            ],
        }


def _edges(instance: StochasticInstance) -> Iterator[tuple[Edge, Fraction]]:
    for t, types in enumerate(instance.arrivals):
        for k, kind in enumerate(types):
            yield from (((t, k, node), w) for node, w in kind.edges.items())


def linear_program(instance: StochasticInstance) -> LinearProgram:
    """The paper's LP, with a variable for each prefix sum so that the rows are short.

    Σ_t x ≤ 1 at an offline node is left out, since the rows x ≤ p·(1 - prefix) imply it.
    """
    program = LinearProgram(dict(_edges(instance)))
    pending: dict[str, dict[Any, int]] = {}  # the variables that sum to each node's prefix
    for t, types in enumerate(instance.arrivals):
        own: dict[str, dict[Any, int]] = {}
        for k, kind in enumerate(types):
            edges = kind.edges
            if edges:
                program.rows["type", t, k] = Row({(t, k, node): 1 for node in edges}, kind.p)
            for node in edges:
                prefix = "prefix", t, node
                before = {prefix: kind.p} if node in pending else {}
                program.rows["edge", t, k, node] = Row({(t, k, node): 1, **before}, kind.p)
                if before and node not in own:
                    program.rows[prefix] = Row({**pending[node], prefix: -1}, 0)
                own.setdefault(node, dict.fromkeys(before, 1))[t, k, node] = 1
        pending |= own
    return program


def _warn_of_size(notice: Notice | None, ends: list[str], arrivals: int) -> None:
    """The time is fitted to random instances of up to 20,000 edges."""
    edges, nodes = len(ends), len(set(ends))
    seconds = 1e-4 * edges + 1.1e-5 * (edges - nodes) * arrivals / max(nodes, 1) ** 0.5
    why = f"the exact LP has {edges:,} edges, from {arrivals:,} arrivals to {nodes:,} nodes"
    warn_if_slow(notice, seconds, why, "To go faster: half the arrivals take a quarter of the time")


def _warn_of_length(notice: Notice | None, instance: StochasticInstance, used: Set[Any]) -> None:
    """Each edge that the solution uses adds its p's digits to its node's later numbers.

    The two terms are fitted to the exact solve and to the planning of the policy.
    """
    bits: dict[str, int] = {}
    seconds = 0.0
    for t, types in enumerate(instance.arrivals):
        for k, kind in enumerate(types):
            nodes = [node for node in kind.edges if (t, k, node) in used]
            length = max((bits.get(node, 0) for node in nodes), default=0)
            length += kind.p.denominator.bit_length()
            bits |= dict.fromkeys(nodes, length)
            seconds += 5e-10 * sum(bits.get(node, 0) ** 1.5 for node in kind.edges)
            seconds += 2.5e-11 * len(nodes) * length**2
    why = f"its exact numbers have up to {0.3 * max(bits.values(), default=0):,.0f} digits"
    warn_if_slow(notice, seconds, why, "To go faster: give each p fewer digits")


def solve_relaxation(
    instance: StochasticInstance, *, max_size: int = MAX_VARIABLES, notice: Notice | None = None
) -> Relaxation:
    """Solve the LP exactly. When it has several optima, the solver's choice is one of them.

    `notice` is told early if that, or running the policy on the solution, will be slow.
    """
    ends = [node for (_, _, node), _ in _edges(instance)]
    require_size(len(ends), max_size, what="the LP", unit="edges")
    _warn_of_size(notice, ends, len(instance.arrivals))
    optimum = solve(linear_program(instance), foresee=partial(_warn_of_length, notice, instance))
    return Relaxation(
        instance,
        optimum.value,
        {edge: x for edge, x in optimum.primal.items() if edge[0] != "prefix"},
        {row[1:]: y for row, y in optimum.dual.items() if row[0] == "type"},
        {row[1:]: y for row, y in optimum.dual.items() if row[0] == "edge"},
    )
