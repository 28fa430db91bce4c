"""Judge one instance by the law that was learnt."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from odrs.numbers import ZERO, format_decimal
from odrs_checks.oracle.judging import measuring
from odrs_checks.oracle.judging.case import Case, telling
from odrs_checks.oracle.judging.measuring import Error
from odrs_checks.oracle.model import Cut, Failure, Instance, Question, Tree
from odrs_checks.oracle.specs import rules_for
from odrs_checks.oracle.specs.rules import Rules

_ROUND_OFF = Fraction(1, 10**14)
_SIMPLE = 300  # a threshold that is meant to be a fraction has a denominator up to this


class Suspect(NamedTuple):
    """A probed law is off, by so little that a missed part of this `mass` would explain it."""

    case: Case
    mass: Fraction


def by_trees(
    question: Question, instance: Instance, tree: Tree, starts: Sequence[Tree]
) -> Case | Suspect | None:
    """Judge by the trees of the instance and of its prefixes. None if too much is unexplored."""
    rules, trees = rules_for(question, instance), [tree, *starts]
    forbidden = measuring.impossible_outcomes(rules, tree)
    witnessed, measured = list(forbidden), list(measuring.probabilities(rules, tree))
    for t, (prefix, alone) in enumerate(zip(rules.prefixes(), starts, strict=False), 1):
        witnessed += measuring.impossible_outcomes(rules_for(question, prefix), alone)
        measured += measuring.online_error(instance, tree, t, alone)
    errors, probed = witnessed + measured, tree.missed is not None
    floats = any(each.met_floats for each in trees) or not question.exact
    unexplored = max(each.unexplored for each in trees)
    round_off = tree.round_off + max((each.round_off for each in starts), default=ZERO)
    times = max((demand.most for demand in rules.demands()), default=1) if probed else 1
    grain = tree.grain + max((each.grain for each in starts), default=ZERO)
    missed = (tree.missed or ZERO) + max((each.missed or ZERO for each in starts), default=ZERO)
    distance = max([unexplored, *(error.most for error in errors)]) + round_off
    case = Case(
        instance,
        "holds",
        "probed" if probed else "exact" if question.exact else "within-tolerance",
        branches=sum(each.branches for each in trees),
        calls=sum(each.calls for each in trees),
        distance=distance + grain * times,
        unexplored=unexplored,
        missable=min(float(missed), 1.0) if probed else None,
    )
    allowed = question.tolerance + round_off
    sure = [error for error in witnessed if error.least > allowed + grain]
    off = [error for error in measured if error.least > allowed + grain * times]
    sure += [error for error in off if error.least > allowed + (grain + missed) * times]
    if sure:
        if floats and question.exact and max(error.least for error in sure) < _ROUND_OFF:
            return _undecided(
                case,
                f"it computes with floats, and is off by {format_decimal(distance, 2)}, "
                "which may be round-off; leave out --exact, or give a --tolerance",
            )
        return replace(case, verdict="fails", failures=telling([e.failure for e in sure]))
    if off:
        worst = max(off, key=lambda error: error.least)
        mass = ((worst.least - allowed) / times - grain) / (2 if starts else 1)
        doubted = _undecided(case, _suspicion(worst, tree.cuts))
        return Suspect(replace(doubted, suspect=worst.failure), mass)
    if distance > question.slack + grain * times:
        if round_off <= unexplored:
            return None
        return _undecided(
            case,
            f"its arithmetic on a draw rounds, as float32 or a large offset does, and it may be "
            f"off by {format_decimal(distance, 2)}; compute in float64, or give a --tolerance",
        )
    radius = question.slack - round_off if floats or unexplored or round_off else question.tolerance
    case = replace(case, findings=tuple(error.failure for error in forbidden))
    case = _with_requirements(case, rules, tree, radius + grain)
    if case.evidence == "exact" and case.verdict == "holds" and case.distance:
        return replace(case, evidence="within-tolerance")
    return case


def _undecided(case: Case, reason: str) -> Case:
    return replace(case, verdict="undecided", evidence=None, reason=reason)


def _suspicion(error: Error, cuts: Sequence[Cut]) -> str:
    """Show the cut whose distance from a simple fraction best explains the error."""

    def simple(cut: Cut) -> Fraction:
        return Fraction(cut.value).limit_denominator(_SIMPLE)

    def misfit(cut: Cut) -> float:
        return abs(cut.mass * abs(cut.value - simple(cut)) - float(error.least))

    text = (
        f"by probing, {error.failure.property} is off by {format_decimal(error.least, 2)} "
        f"({error.failure.event}), which a sliver that the search missed could explain"
    )
    if cut := min(cuts, key=misfit, default=None):
        text += f"; the suspect cut is u{cut.draw} = {cut.value:.12g}"
        text += f", near {simple(cut)}" * (misfit(cut) < error.least * 0.9)
    return text


def _with_requirements(case: Case, rules: Rules, tree: Tree, radius: Fraction) -> Case:
    for name in rules.question.require:
        from odrs_checks.oracle.judging.requirements import decide

        found = decide(name, rules, tree, radius)
        if isinstance(found, Failure) and tree.missed:
            beyond = decide(name, rules, tree, radius + tree.missed)
            found = (
                beyond
                if isinstance(beyond, Failure)
                else f"{name}: {found.detail}, which a part that probing missed could explain; "
                "more --runs may settle it"
            )
        if isinstance(found, Failure):
            evidence = case.evidence or ("probed" if tree.missed else "within-tolerance")
            return replace(case, verdict="fails", evidence=evidence, failures=(found,))
        if isinstance(found, str):
            case = _undecided(case, found)
        else:
            case = replace(case, distance=max(case.distance or ZERO, found + tree.round_off))
    return case
