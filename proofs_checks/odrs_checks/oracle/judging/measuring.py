"""Compare an explored choice tree with a spec, in exact arithmetic.

The unexplored mass may end in any outcome, so each error is known only between two bounds.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from odrs.numbers import ZERO, format_decimal
from odrs_checks.oracle.model import Failure, Instance, Outcome, Tree, show
from odrs_checks.oracle.specs.rules import Rules
from odrs_checks.running.errors import Problem


class Error(NamedTuple):
    """How far a property is missed, and the failure that this is when it is too far."""

    least: Fraction
    most: Fraction
    failure: Failure


def impossible_outcomes(rules: Rules, tree: Tree) -> list[Error]:
    """For each property, the mass of the outcomes that it forbids, shown by the likeliest."""
    masses: dict[str, Fraction] = defaultdict(Fraction)
    examples: dict[str, Failure] = {}
    for outcome, p in tree.law.items():
        if failure := rules.forbids(outcome):
            masses[failure.property] += p
            examples.setdefault(failure.property, replace(failure, choices=tree.choices[outcome]))
    return [
        Error(mass, mass + tree.unexplored, replace(examples[name], observed=mass))
        for name, mass in masses.items()
    ]


def probabilities(rules: Rules, tree: Tree) -> Iterator[Error]:
    """The worst marginal or edge, and the distance from the law if the spec has one."""
    seen: dict[Any, Fraction] = defaultdict(Fraction)
    choices: dict[Any, tuple[str, ...]] = {}
    for outcome, p in tree.law.items():
        for key, amount in () if isinstance(outcome, Problem) else rules.amounts(outcome):
            seen[key] += p if amount == 1 else p * amount
            choices.setdefault(key, tree.choices[outcome])
    errors = []
    for name, key, event, p, at_least, times in rules.demands():
        # The caller allows for round-off once, and it moves a mean count `times` as far.
        unexplored, blur = tree.unexplored * times, tree.round_off * (times - 1)
        short = p - seen[key]
        over = ZERO if at_least else -short
        failure = Failure(name, rules.instance, event, p, seen[key], choices.get(key, ()))
        most = max(short, ZERO if at_least else over + unexplored) + blur
        errors.append(Error(max(short - unexplored - blur, over - blur, ZERO), most, failure))
    if errors:
        worst = max(errors, key=lambda error: error.least)
        yield worst._replace(most=max(error.most for error in errors))
    if rules.has_law and tree.law:
        yield _distance(
            "law",
            rules.instance,
            tree,
            lambda outcome: ZERO if isinstance(outcome, Problem) else rules.probability(outcome),
            "it returns",
        )


def _distance(
    name: str, instance: Instance, tree: Tree, expected: Callable[[Outcome], Fraction], verb: str
) -> Error:
    excess = {outcome: p - expected(outcome) for outcome, p in tree.law.items()}
    total = sum((e for e in excess.values() if e > 0), ZERO)
    worst = max(excess, key=excess.__getitem__)
    failure = Failure(
        name,
        instance,
        show(worst) if isinstance(worst, Problem) else f"{verb} {show(worst)}",
        expected(worst),
        tree.law[worst],
        tree.choices[worst],
        f"the two laws are {format_decimal(total)} apart in total variation",
    )
    return Error(total, total + tree.unexplored, failure)


def start_of(outcome: Outcome, t: int) -> Outcome:
    return outcome if isinstance(outcome, Problem) else outcome[:t]


def online_event(t: int) -> str:
    return f"with later arrivals (expected: without), the first {t} decision{'s' * (t > 1)}:"


def online_error(instance: Instance, whole: Tree, t: int, alone: Tree) -> Iterator[Error]:
    """How far the law of the first `t` decisions moves when the later arrivals are added."""
    start = Tree(unexplored=whole.unexplored)
    for outcome, p in whole.law.items():
        start.law[start_of(outcome, t)] = start.law.get(start_of(outcome, t), ZERO) + p
        start.choices.setdefault(start_of(outcome, t), whole.choices[outcome])
    if start.law:
        error = _distance(
            "online", instance, start, lambda o: alone.law.get(o, ZERO), online_event(t)
        )
        yield error._replace(least=max(error.least - alone.unexplored, ZERO))
