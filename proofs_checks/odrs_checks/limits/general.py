"""The best ratio of any online algorithm on a tree, as an LP over what it has matched.

The variable (v, S, C) is the probability that arrival v finds S matched and takes C. S holds
only the nodes that v or a later arrival neighbours. Mass may leave the program, as when an
algorithm stops, so all rows are inequalities.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

from odrs.errors import require_size
from odrs.lp.program import LinearProgram, Optimum, Row
from odrs.lp.solving import solve
from odrs.numbers import ZERO, format_rational
from odrs_checks.limits.tree import ArrivalTree, Node
from odrs_checks.verdict import jsonable

MAX_VARIABLES = 50_000

Nodes = tuple[str, ...]
"""Offline nodes as sorted strings. A node that is matched twice is there twice."""


class Move(NamedTuple):
    """When the tree's node `arrival` finds `matched`, it should `take` with probability `p`."""

    arrival: int
    matched: Nodes
    take: Nodes
    p: Fraction


def lp_certificate(problem: str, instance: object, optimum: Optimum) -> dict[str, Any]:
    """What `odrs recheck` needs to rebuild the LP and confirm its optimum."""
    return {
        "format": 1,
        "kind": "lp",
        "problem": problem,
        "instance": jsonable(instance),
        "value": format_rational(optimum.value),
        "primal": jsonable(optimum.primal.items()),
        "dual": jsonable(optimum.dual.items()),
    }


@dataclass(frozen=True)
class TreeLimit:
    """No online algorithm beats `ratio` on every branch, and `policy` reaches it.

    With the probability that its moves leave, an arrival takes nothing.
    """

    tree: ArrivalTree
    ratio: Fraction
    policy: tuple[Move, ...]
    _optimum: Optimum

    @property
    def adversary(self) -> dict[tuple[int, str], Fraction]:
        """The dual, as a law on edges. No algorithm's mean p/x under it is over `ratio`."""
        return {
            row[1:]: y * self.tree.nodes[row[1]].x[row[2]]
            for row, y in self._optimum.dual.items()
            if row[0] == "edge"
        }

    def certificate(self) -> dict[str, Any]:
        """The proof of `ratio`, for `odrs recheck`, ready for `json.dump`."""
        nodes = [{"parent": v.parent, "x": v.x, "capacity": v.capacity} for v in self.tree.nodes]
        instance = {"nodes": nodes, "capacities": self.tree.capacities}
        return lp_certificate("tree", instance, self._optimum)

    def to_json(self) -> dict[str, Any]:
        document = {
            "ratio": self.ratio,
            "method": "general",
            "tree": [node._asdict() for node in self.tree.nodes],
            "policy": [move._asdict() for move in self.policy],
            "adversary": [
                {"arrival": v, "offline": node, "p": p} for (v, node), p in self.adversary.items()
            ],
        }
        return {key: jsonable(value) for key, value in document.items()}


def _relevant(tree: ArrivalTree) -> list[set[str]]:
    """For each arrival, the offline nodes that it or a descendant neighbours."""
    below = [set(node.x) for node in tree.nodes]
    for v in reversed(range(len(below))):
        if (parent := tree.nodes[v].parent) is not None:
            below[parent] |= below[v]
    return below


def _choices(node: Node, matched: Nodes, capacities: Mapping[str, int]) -> Iterator[Nodes]:
    used = Counter(matched)
    free = [i for i in sorted(node.x) if used[i] < capacities.get(i, 1)]
    for size in range(min(node.capacity, len(free)) + 1):
        yield from combinations(free, size)


def _after(matched: Nodes, take: Nodes, relevant: set[str]) -> Nodes:
    return tuple(sorted(i for i in matched + take if i in relevant))


def tree_program(tree: ArrivalTree, max_size: int = MAX_VARIABLES) -> LinearProgram:
    """The LP. It is refused as soon as it passes `max_size`, which is before any solving."""
    program, relevant, size = LinearProgram({("ratio",): 1}), _relevant(tree), 0
    moves: list[list[tuple[int, Nodes, Nodes]]] = []
    for v, node in enumerate(tree.nodes):
        inflow: dict[Nodes, dict[Any, int]] = {(): {}} if node.parent is None else {}
        for move in [] if node.parent is None else moves[node.parent]:
            inflow.setdefault(_after(move[1], move[2], relevant[v]), {})[move] = -1
            size += 1
        options = sum(math.comb(len(node.x), k) for k in range(min(node.capacity, len(node.x)) + 1))
        size += len(inflow) * options
        require_size(size // 2, max_size, what="the LP of this tree", unit="or more moves")
        edges: dict[str, dict[Any, Fraction | int]] = {
            i: {("ratio",): x} for i, x in node.x.items()
        }
        moves.append([])
        for matched, sources in inflow.items():
            own = [(v, matched, take) for take in _choices(node, matched, tree.capacities)]
            row = Row(sources | dict.fromkeys(own, 1), int(node.parent is None))
            program.rows["state", v, matched] = row
            moves[v] += own
            for move in own:
                for i in move[2]:
                    edges[i][move] = -1
        program.rows |= {("edge", v, i): Row(terms, 0) for i, terms in edges.items()}
    return program


def _policy(optimum: Optimum) -> Iterator[Move]:
    """Each state's share of its moves. Mass that left the program only adds to what they give."""
    mass: dict[tuple[int, Nodes], Fraction] = {}
    used = sorted(move for move in optimum.primal if move != ("ratio",))
    for move in used:
        mass[move[:2]] = mass.get(move[:2], ZERO) + optimum.primal[move]
    for v, matched, take in used:
        if take:
            yield Move(v, matched, take, optimum.primal[v, matched, take] / mass[v, matched])


def best_ratio(tree: ArrivalTree, *, max_size: int = MAX_VARIABLES) -> TreeLimit:
    """The largest α such that one online algorithm gives each edge of each branch α·x.

    It is over 1 when the tree leaves room for that.
    """
    optimum = solve(tree_program(tree, max_size))
    return TreeLimit(tree, optimum.value, tuple(_policy(optimum)), optimum)
