"""A result in two forms: a verdict for people, and a claim for the certificate."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple, get_args

from odrs.law import elements_of
from odrs.numbers import ZERO, shorten
from odrs_checks.dependence.association import Events
from odrs_checks.dependence.correlation import Cylinder
from odrs_checks.dependence.deadline import Deadline
from odrs_checks.dependence.rayleigh import Negative, difference_at
from odrs_checks.dependence.stability import Proof
from odrs_checks.dependence.weights import Weights
from odrs_checks.verdict import Verdict, Witness, fails, holds, jsonable, undecided

Property = Literal["pairwise", "cylinder", "na", "strong_rayleigh"]
PROPERTIES: tuple[Property, ...] = get_args(Property)  # each implies those before it

SCOPES: dict[Property, str] = {
    "pairwise": "every pair of elements",
    "cylinder": "every set of elements, all in and all out",
    "na": "all increasing functions of disjoint sets of elements",
    "strong_rayleigh": "real stability of the generating polynomial",
}
NAMES: dict[Property, str] = {
    "pairwise": "pairwise negative correlation",
    "cylinder": "negative cylinder dependence",
    "na": "negative association",
    "strong_rayleigh": "the strong Rayleigh property",
}
IMPLIES_NA = "strongly Rayleigh laws are NA (Borcea, Brändén and Liggett)"
_THEOREMS = {
    "symmetric": "the Grace-Walsh-Szegő theorem",
    "squares": "Brändén's criterion, in Wagner and Wei's recursive form",
}
_SHOWN = 8


class Finding(NamedTuple):
    verdict: Verdict
    claim: dict[str, Any] | None = None


def open_question(name: Property, tried: str) -> Finding:
    return Finding(undecided(tried, SCOPES[name]))


def theorems(steps: Sequence[dict[str, Any]]) -> list[str]:
    """What a stability proof takes on trust."""
    return [text for rule, text in _THEOREMS.items() if any(s["rule"] == rule for s in steps)]


def proved_stable(proof: Proof) -> Finding:
    reason = f"proved in steps: {proof.summary()}"
    verdict = holds("exact", SCOPES["strong_rayleigh"], reason, theorems(proof.steps))
    return Finding(verdict, {"verdict": "holds", "by": "steps", "steps": proof.steps})


def exhausted(name: Property, blocks: list[dict[str, Any]]) -> Finding:
    """Each independent block was exhausted, or has `steps` that prove it stable."""
    steps = [step for block in blocks for step in block.get("steps", ())]
    reason = "by exhaustion"
    if len(blocks) > 1:
        reason += f"{' or stability' * bool(steps)}, in each of {len(blocks):,} independent blocks"
    verdict = holds("exact", SCOPES[name], reason, [*theorems(steps), *[IMPLIES_NA] * bool(steps)])
    return Finding(verdict, {"verdict": "holds", "by": "exhaustion", "blocks": blocks})


def implied(name: Property, source: Property, verdict: Verdict) -> Finding:
    """A stronger property holds, or a weaker one fails."""
    claim = {"verdict": verdict.verdict, "by": "implication", "from": source}
    trusts = (*verdict.trusts, *[IMPLIES_NA] * ("strong_rayleigh" in (name, source)))
    if verdict.witness is None:
        return Finding(holds("exact", SCOPES[name], f"implied by {NAMES[source]}", trusts), claim)
    reason = f"it would imply {NAMES[source]}, but {verdict.reason}"
    return Finding(Verdict("fails", "exact", SCOPES[name], reason, verdict.witness, trusts), claim)


def _refuted(name: Property, witness: Witness, reason: str) -> Finding:
    claim = {"verdict": "fails", "by": "witness", "witness": jsonable(witness)}
    return Finding(fails(witness, SCOPES[name], reason), claim)


def likely_cylinder(name: Property, f: Weights, cylinder: Cylinder) -> Finding:
    probability, product = cylinder.probability(f), cylinder.product(f)
    side = "in" if cylinder.present else "out"
    witness = {"elements": list(cylinder.elements), "all": side}
    reason = (
        f"Pr[all of {_set(cylinder.elements)} are {side}] = {shorten(probability)}, "
        f"more than the product {shorten(product)}"
    )
    return _refuted(name, witness | {"probability": probability, "product": product}, reason)


def correlated_events(f: Weights, events: Events) -> Finding:
    covariance = events.covariance(f)
    sets = [[list(elements_of(mask)) for mask in event] for event in events]
    first, second = (_listed([_set(s) for s in event], " or ") for event in sets)
    reason = (
        f'the increasing events "includes {first}" and "includes {second}" '
        f"have covariance {shorten(covariance)}"
    )
    return _refuted("na", {"events": sets, "covariance": covariance}, reason)


def negative_difference(f: Weights, n: int, negative: Negative) -> Finding:
    pair = negative.pair
    point = [ZERO if i in pair else negative.point.get(i, ZERO) for i in range(n)]
    value = difference_at(f, pair, negative.point, Deadline()) / Fraction(sum(f.values())) ** 2
    place = _listed(["*" if i in pair else shorten(x) for i, x in enumerate(point)], ", ", 24)
    reason = f"the Rayleigh difference of {pair[0]} and {pair[1]} is {shorten(value)} at ({place})"
    witness = {"pair": list(pair), "point": point, "difference": value}
    return _refuted("strong_rayleigh", witness, reason)


def _set(elements: Sequence[int]) -> str:
    return "{" + _listed([str(i) for i in elements], ", ", 24) + "}"


def _listed(parts: list[str], separator: str, most: int = _SHOWN) -> str:
    return separator.join(parts[:most] + ["..."] * (len(parts) > most))
