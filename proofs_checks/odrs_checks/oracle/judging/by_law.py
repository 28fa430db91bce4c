"""Judge one instance by the law that was learnt."""

from dataclasses import replace
from fractions import Fraction

from odrs.numbers import ZERO, format_decimal
from odrs_checks.oracle.judging import measuring
from odrs_checks.oracle.judging.case import Case, telling
from odrs_checks.oracle.model import Failure, Instance, Question, Tree
from odrs_checks.oracle.specs import rules_for
from odrs_checks.oracle.specs.rules import Rules

_ROUND_OFF = Fraction(1, 10**14)


def by_trees(question: Question, instance: Instance, tree: Tree, starts: list[Tree]) -> Case | None:
    """Judge by the trees of the instance and of its prefixes. None if too much is unexplored."""
    rules, trees = rules_for(question, instance), [tree, *starts]
    forbidden = measuring.impossible_outcomes(rules, tree)
    errors = [*forbidden, *measuring.probabilities(rules, tree)]
    for t, (prefix, alone) in enumerate(zip(rules.prefixes(), starts, strict=False), 1):
        errors += measuring.impossible_outcomes(rules_for(question, prefix), alone)
        errors += measuring.online_error(instance, tree, t, alone)
    floats = any(each.met_floats for each in trees) or not question.exact
    unexplored = max(each.unexplored for each in trees)
    round_off = tree.round_off + max((each.round_off for each in starts), default=ZERO)
    distance = max([unexplored, *(error.most for error in errors)]) + round_off
    case = Case(
        instance,
        "holds",
        "exact" if question.exact else "within-tolerance",
        branches=sum(each.branches for each in trees),
        distance=distance,
        unexplored=unexplored,
    )
    if missed := [error for error in errors if error.least - round_off > question.tolerance]:
        if floats and question.exact and max(error.least for error in missed) < _ROUND_OFF:
            reason = (
                f"it computes with floats, and is off by {format_decimal(distance, 2)}, "
                "which may be round-off; leave out --exact, or give a --tolerance"
            )
            return replace(case, verdict="undecided", evidence=None, reason=reason)
        return replace(case, verdict="fails", failures=telling([e.failure for e in missed]))
    if distance > question.slack:
        if round_off <= unexplored:
            return None
        reason = (
            f"its arithmetic on a draw rounds, as float32 or a large offset does, and it may be "
            f"off by {format_decimal(distance, 2)}; compute in float64, or give a --tolerance"
        )
        return replace(case, verdict="undecided", evidence=None, reason=reason)
    radius = question.slack - round_off if floats or unexplored or round_off else question.tolerance
    case = replace(case, findings=tuple(error.failure for error in forbidden))
    case = _with_requirements(case, rules, tree, radius)
    if case.verdict == "holds" and case.distance:
        return replace(case, evidence="within-tolerance")
    return case


def _with_requirements(case: Case, rules: Rules, tree: Tree, radius: Fraction) -> Case:
    for name in rules.question.require:
        from odrs_checks.oracle.judging.requirements import decide

        found = decide(name, rules, tree, radius)
        if isinstance(found, Failure):
            evidence = case.evidence or "within-tolerance"
            return replace(case, verdict="fails", evidence=evidence, failures=(found,))
        if isinstance(found, str):
            case = replace(case, verdict="undecided", evidence=None, reason=found)
        else:
            case = replace(case, distance=max(case.distance or ZERO, found + tree.round_off))
    return case
