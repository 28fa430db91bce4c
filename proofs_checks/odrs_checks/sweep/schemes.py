"""Exact laws of a researcher's own scheme, by running every branch of its `chance`."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

from odrs import Chance, InputError, Law, MatchingInstance, outcomes
from odrs.chance import branches
from odrs.errors import quote
from odrs.law import elements_of, mask_of
from odrs.matching.enumeration import Decisions
from odrs.numbers import ZERO
from odrs_checks.running.entropy import only_chance
from odrs_checks.sweep.grids import Vector
from odrs_checks.sweep.round_off import Floats, Watched
from odrs_checks.verdict import Witness

OwnScheme: TypeAlias = Callable[[Any, Chance], Iterable[Any]]
"""`scheme(x, chance)` gives the elements taken; `scheme(instance, chance)` each arrival's node."""

Result = TypeVar("Result", bound=Hashable)

MAX_BRANCHES = 100_000


class NotAMatching(Exception):
    """The scheme breaks a rule of matchings, with positive probability."""

    def __init__(self, witness: Witness) -> None:
        super().__init__(witness["problem"])
        self.witness = witness


def _outcomes(
    scheme: OwnScheme, answer: Callable[[Chance], Result], floats: Floats
) -> dict[Result, Fraction]:
    """The law of `answer`, with two checks that no other source of randomness has a part in it."""

    def run(chance: Chance) -> Result:
        return answer(Watched(chance, floats))

    with only_chance(scheme):
        law = outcomes(run, max_size=MAX_BRANCHES)
    if next(branches(run))[0] != next(iter(law)):
        raise InputError("the scheme gave two results for the same draws; use `chance` alone")
    return law


def _mask(answer: Iterable[object], n: int) -> int:
    return mask_of(answer, n, "the scheme's result, which lists the elements taken")


def own_law(scheme: OwnScheme, x: Vector, floats: Floats) -> Law:
    """The law of the set that a level-set scheme takes."""
    masks = _outcomes(scheme, lambda chance: _mask(scheme(x, chance), len(x)), floats)
    return Law(len(x), {elements_of(mask): p for mask, p in masks.items()})


def _decisions(answer: object, arrivals: int) -> Decisions:
    expected = "an offline node's name, or None, for each arrival"
    if isinstance(answer, str | dict | set | frozenset) or not isinstance(answer, Iterable):
        raise InputError(f"the scheme returned {quote(answer)}, not a list with {expected}")
    decisions = []
    for item in answer:
        nodes = tuple(item) if isinstance(item, list | tuple | set | frozenset) else (item,)
        if item is not None and not all(isinstance(node, str) for node in nodes):
            raise InputError(f"the scheme returned {quote(item)}; expected {expected}")
        decisions.append(() if item is None else nodes)
    if len(decisions) != arrivals:
        raise InputError(f"the scheme gave {len(decisions)} decisions for {arrivals} arrivals")
    return tuple(decisions)


def _broken_rule(instance: MatchingInstance, decisions: Decisions) -> str | None:
    for t, (arrival, nodes) in enumerate(zip(instance.arrivals, decisions, strict=True)):
        if len(nodes) > arrival.capacity:
            return f"arrival {t} is matched {len(nodes)} times"
        for node in nodes:
            if not arrival.x.get(node):
                return f"arrival {t} is matched to {quote(node)}, which is not its neighbour"
    for node, times in Counter(node for nodes in decisions for node in nodes).items():
        if times > instance.capacities.get(node, 1):
            return f"offline node {quote(node)} is matched {times} times"
    return None


def own_probabilities(
    scheme: OwnScheme, instance: MatchingInstance, floats: Floats
) -> list[dict[str, Fraction]]:
    """For each arrival, the probability of each of its edges under a matching scheme."""
    law = _outcomes(
        scheme, lambda chance: _decisions(scheme(instance, chance), len(instance.arrivals)), floats
    )
    table = [{node: ZERO for node, x in arrival.x.items() if x} for arrival in instance.arrivals]
    for decisions, p in law.items():
        if problem := _broken_rule(instance, decisions):
            if not floats.explain(p):
                raise NotAMatching({"problem": problem, "decisions": decisions, "probability": p})
            floats.excused += p
            continue
        for row, nodes in zip(table, decisions, strict=True):
            for node in nodes:
                row[node] += p
    return table
