"""`--require`: a dependence property of a law that is known only within a tolerance.

The pivotal law lies on the boundary of both properties, so round-off alone breaks them. Hence:
the property *holds* when some law within the tolerance provably has it, and *fails* when one
witness refutes every law within the tolerance. Between the two it is undecided.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from odrs import Law, TooLargeError, level_set_law
from odrs.numbers import ZERO
from odrs_checks.dependence import check_dependence
from odrs_checks.oracle.model import Failure, Requirement, Tree
from odrs_checks.oracle.specs.rounding import Rounding
from odrs_checks.oracle.specs.rules import Rules
from odrs_checks.running.errors import Problem
from odrs_checks.verdict import Witness

_DENOMINATORS = (10**4, 10**7)


def _law(n: int, masses: dict[tuple[int, ...], Fraction]) -> Law:
    total = sum(masses.values())
    return Law(n, {subset: p / total for subset, p in masses.items()})


def _neighbours(rules: Rounding, observed: Law) -> Iterator[Law]:
    """Laws that the program may be meant to have, simplest to decide first."""
    with suppress(TooLargeError):
        yield level_set_law(rules.parts, max_size=max(16 * len(observed), 4096))
    for bound in _DENOMINATORS:
        simple = {subset: p.limit_denominator(bound) for subset, p in observed.items()}
        if any(simple.values()):
            yield _law(observed.n, simple)
    yield observed


def violation(witness: Witness) -> tuple[Fraction, Fraction]:
    """A witness's size, and the most that it can change for each unit of total variation."""
    if "covariance" in witness:
        return witness["covariance"], Fraction(3)
    if "product" in witness:
        return witness["probability"] - witness["product"], Fraction(len(witness["elements"]) + 1)
    # The difference is BC - AD, and |A| + |B| + |C| + |D| is at most the largest monomial.
    largest = math.prod((max(abs(z), 1) for z in witness["point"]), start=Fraction(1))
    return -witness["difference"], Fraction(4 * largest**2)


def decide(
    name: Requirement, rules: Rules, tree: Tree, radius: Fraction
) -> Fraction | Failure | str:
    """The distance to a law that has the property; or a failure; or why it is undecided."""
    assert isinstance(rules, Rounding)
    masses: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
    for outcome, p in tree.law.items():
        if not isinstance(outcome, Problem):
            masses[rules.rounded_up(outcome)] += p
    if not masses:
        return f"{name}: no call gave an answer"
    observed, unknown = _law(len(rules.parts), masses), 1 - sum(masses.values(), ZERO)
    why = "no law within the tolerance was tried"
    for law in dict.fromkeys(_neighbours(rules, observed)):
        distance = law.total_variation(observed) + unknown
        if distance > radius:
            continue
        report = check_dependence(law, only=[name], timeout=rules.question.timeout)
        verdict = report.na if name == "na" else report.strong_rayleigh
        if verdict:
            return distance
        why = verdict.reason
        if verdict.witness:
            size, sensitivity = violation(verdict.witness)
            if size > sensitivity * (radius + distance):
                event = "the violation of the property (not a probability)"
                return Failure(name, rules.instance, event, ZERO, size, detail=verdict.reason)
            why += ", which an error within the tolerance could explain"
    return f"{name}: {why}"
