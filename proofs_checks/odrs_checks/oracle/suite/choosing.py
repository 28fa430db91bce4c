"""Which instances a question is put on, and what that leaves untried."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from odrs import MatchingInstance
from odrs.matching.schemes import bids_independently
from odrs_checks.oracle.domains import MEANINGS, outside
from odrs_checks.oracle.instances import in_our_order
from odrs_checks.oracle.model import Instance, Question
from odrs_checks.oracle.specs import rules_for
from odrs_checks.oracle.specs.references import is_built_in
from odrs_checks.oracle.suite.vector import LONG, Vector, family_of, length

_CAPACITIES = ("capacities", "online-capacities")


def _has_own_reference(question: Question) -> bool:
    return bool(question.like and not is_built_in(question.like))


def suits(question: Question, instance: Instance) -> bool:
    if outside(instance, question.domain):
        return False
    if _has_own_reference(question) and length(instance) > LONG:
        return False
    rules = rules_for(question, instance)
    return not rules.unfit() and not rules.fragile()


def chosen(
    vectors: Iterable[Vector], question: Question, accepts: frozenset[str]
) -> Iterator[Vector]:
    """Those for this question, given the kinds of capacity that the target `accepts`."""
    allowed = {None, *accepts, *["any-sum"] * question.any_sum, *["counts"] * question.counts}
    family = family_of(question)
    seen: set[Instance] = set()
    for vector in vectors:
        if vector.family != family or vector.needs not in allowed:
            continue
        instance = vector.instance
        if isinstance(instance, MatchingInstance):
            if max(instance.capacities.values(), default=1) > 1 and "capacities" not in accepts:
                continue
            instance = in_our_order(instance) if question.scheme else instance
        if instance not in seen and suits(question, instance):
            seen.add(instance)
            yield replace(vector, instance=instance)


def untried(question: Question, accepts: frozenset[str]) -> list[str]:
    """Kinds of valid input that the suite does not have under this question."""
    family = family_of(question)
    kinds = [f"any outside --domain {name} ({MEANINGS[name]})" for name in question.domain]
    if family == "level-set" and not question.any_sum:
        kinds.append("sums that are not whole")
    if family == "counts" and not question.any_sum:
        kinds.append("sums other than the length")
    if family == "assignment" and not question.counts:
        kinds.append("cells over 1")
    if family == "matching":
        kinds += [f"{name.replace('-', ' ')} over 1" for name in _CAPACITIES if name not in accepts]
        kinds.append("over 10 arrivals or nodes" + ", capacities over 5" * bool(accepts))
    if question.scheme and not bids_independently(question.scheme):
        kinds.append("packings that round-off or the order of the nodes could change")
    if question.like:
        kinds.append(
            f"over {LONG} elements" if _has_own_reference(question) else "laws too large to list"
        )
    if question.require:
        kinds.append(f"{' and '.join(question.require)} on over {LONG} elements")
    return kinds
