"""`check_dependence`: the four properties, the implications between them, and the certificate."""

import copy
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from odrs import Law
from odrs.errors import InputError, TooLargeError, quote
from odrs.numbers import ONE
from odrs_checks.dependence import findings
from odrs_checks.dependence.association import Events, positive_events
from odrs_checks.dependence.correlation import Cylinder, positive_cylinder, positive_pair
from odrs_checks.dependence.deadline import TIMEOUT, Deadline, OutOfTimeError
from odrs_checks.dependence.findings import PROPERTIES, Finding, Property
from odrs_checks.dependence.rayleigh import Negative
from odrs_checks.dependence.stability import Proof, decide_stability
from odrs_checks.dependence.weights import Weights, blocks, normalised, used, variables
from odrs_checks.verdict import Verdict, undecided

EASILY_EXHAUSTED = 8  # elements; past this, a stability proof is the quicker way to NA


@dataclass(frozen=True)
class DependenceReport:
    """A verdict for each property. One that was not asked for is `undecided`.

    The report is true only when every property that was asked for holds.
    """

    law: Law = field(repr=False)
    asked: tuple[str, ...]
    pairwise: Verdict
    cylinder: Verdict
    na: Verdict
    strong_rayleigh: Verdict
    _claims: Mapping[str, Any] = field(repr=False)

    @property
    def verdicts(self) -> dict[str, Verdict]:
        """The verdicts that were asked for, weakest property first."""
        return {name: getattr(self, name) for name in self.asked}

    def __bool__(self) -> bool:
        return all(self.verdicts.values())

    def certificate(self) -> dict[str, Any]:
        """JSON data for `recheck`: the law, and the evidence for all that was decided."""
        heading = {"format": 1, "kind": "dependence"}
        return heading | self.law.to_json() | {"claims": copy.deepcopy(self._claims)}

    def to_json(self) -> dict[str, Any]:
        verdicts = {name: verdict.to_json() for name, verdict in self.verdicts.items()}
        return {"format": 1, "n": self.law.n, "outcomes": len(self.law), **verdicts}

    def __str__(self) -> str:
        return "\n".join(f"{name}: {verdict}" for name, verdict in self.verdicts.items())

    def _repr_html_(self) -> str:
        return "".join(f"<div>{name}: {v._repr_html_()}</div>" for name, v in self.verdicts.items())


def check_dependence(
    law: Law, only: Collection[str] | None = None, timeout: float | None = TIMEOUT
) -> DependenceReport:
    """Decide pairwise, cylinder, na and strong_rayleigh, or `only` some of them.

    What is open after `timeout` seconds is `undecided`. None means no limit.

    >>> report = check_dependence(Law(2, {(): "1/2", (0, 1): "1/2"}))
    >>> report.na.witness
    {'events': [[[0]], [[1]]], 'covariance': Fraction(1, 4)}
    """
    require_law(law)
    asked = properties_named(only)
    found = _Inquiry(law, asked).run(Deadline(timeout))
    claims: dict[str, Any] = {}
    for name in asked:
        if claim := found[name].claim:
            claims[name] = claim
            if source := claim.get("from"):
                claims[source] = found[source].claim
    skipped = undecided("not asked for")
    a, b, c, d = (found[name].verdict if name in asked else skipped for name in PROPERTIES)
    return DependenceReport(law, asked, a, b, c, d, claims)


def require_law(law: object) -> None:
    if not isinstance(law, Law):
        raise InputError(f"law: expected a Law, found {quote(law)}")


def properties_named(only: Collection[str] | None) -> tuple[Property, ...]:
    if only is None:
        return PROPERTIES
    names = set()
    for typed in [only] if isinstance(only, str) else only:
        names.add(name := str(typed).strip().lower().replace("-", "_"))
        if name not in PROPERTIES:
            raise InputError(f"only: {quote(typed)} is not one of {', '.join(PROPERTIES)}")
    if not names:
        raise InputError(f"only: name at least one of {', '.join(PROPERTIES)}")
    return tuple(name for name in PROPERTIES if name in names)


class _Inquiry:
    """Runs the methods, cheapest first, until the properties asked for are settled."""

    def __init__(self, law: Law, asked: tuple[Property, ...]) -> None:
        self._n, self._f, self._asked = law.n, law.weights(), asked
        self._found: dict[Property, Finding] = {}

    def run(self, deadline: Deadline) -> dict[Property, Finding]:
        large = used(normalised(self._f)).bit_count() > EASILY_EXHAUSTED
        if self._open("cylinder", "na", "strong_rayleigh"):
            self._stability(deadline.share(0.5), algebra=False)
        if self._open(*PROPERTIES):
            share = 0.25 if self._open("cylinder", "na", "strong_rayleigh") else 1
            self._exhaust("pairwise", self._pairwise, deadline.share(share))
        if self._open("strong_rayleigh") or (large and self._open("na")):
            self._stability(deadline.share(0.75 if self._open("cylinder", "na") else 1))
        if self._open("cylinder", "na", "strong_rayleigh"):
            share = 0.25 if self._open("na", "strong_rayleigh") else 1
            self._exhaust("cylinder", self._cylinder, deadline.share(share))
        if self._open("na") or (not large and self._open("strong_rayleigh")):
            self._exhaust("na", self._association, deadline)
        return {name: self._best(name) for name in PROPERTIES}

    def _open(self, *names: Property) -> bool:
        return any(name in self._asked and not self._best(name).claim for name in names)

    def _best(self, name: Property) -> Finding:
        """The property's own finding if it settles anything, else one by implication."""
        own = self._found.get(name) or findings.open_question(name, "no method was tried")
        if not own.claim:
            for source, (verdict, _) in self._found.items():
                stronger = PROPERTIES.index(source) > PROPERTIES.index(name)
                if verdict.verdict == ("holds" if stronger else "fails"):
                    return findings.implied(name, source, verdict)
        return own

    def _stability(self, deadline: Deadline, algebra: bool = True) -> None:
        result = decide_stability(self._f, deadline, algebra=algebra)
        if isinstance(result, Proof):
            finding = findings.proved_stable(result)
        elif isinstance(result, Negative):
            finding = findings.negative_difference(self._f, self._n, result)
        else:
            finding = findings.open_question("strong_rayleigh", result.tried)
        self._found["strong_rayleigh"] = finding

    def _exhaust(
        self, name: Property, method: Callable[[Deadline], Finding], deadline: Deadline
    ) -> None:
        try:
            self._found[name] = method(deadline)
        except (OutOfTimeError, TooLargeError) as error:
            tried = "stability and exhaustion" if "strong_rayleigh" in self._found else "exhaustion"
            reason = f"tried {tried}; {str(error) or 'time ran out'}"
            self._found[name] = findings.open_question(name, reason)

    def _pairwise(self, deadline: Deadline) -> Finding:
        f = normalised(self._f)
        if not (pair := positive_pair(f, deadline)):
            return findings.exhausted("pairwise", [_block(f)])
        i, j = pair.elements  # at the point (1, ..., 1), the difference is minus the covariance
        negative = Negative((i, j), dict.fromkeys(range(self._n), ONE))
        self._found["strong_rayleigh"] = findings.negative_difference(self._f, self._n, negative)
        self._found["cylinder"] = self._violated(pair)
        return findings.likely_cylinder("pairwise", self._f, pair)

    def _cylinder(self, deadline: Deadline) -> Finding:
        parts = list(blocks(self._f, deadline))
        if cylinder := positive_cylinder(parts, deadline):
            return self._violated(cylinder)
        return findings.exhausted("cylinder", [_block(part) for part in parts])

    def _violated(self, cylinder: Cylinder) -> Finding:
        """The last element is positively correlated with the rest, which refutes NA too."""
        *rest, last = (1 << i for i in cylinder.elements)
        events = Events((sum(rest),) if cylinder.present else tuple(rest), (last,))
        self._found["na"] = findings.correlated_events(self._f, events)
        return findings.likely_cylinder("cylinder", self._f, cylinder)

    def _association(self, deadline: Deadline) -> Finding:
        parts, settled = sorted(blocks(self._f, deadline), key=len), []
        for part in parts:
            elements = variables(part)
            if len(parts) > 1 and len(elements) > EASILY_EXHAUSTED:
                proof = decide_stability(part, deadline.share(0.5))
                if isinstance(proof, Proof):
                    settled.append(_block(part) | {"steps": proof.steps})
                    continue
            if events := positive_events(part, (1 << i for i in elements), deadline):
                return findings.correlated_events(self._f, events)
            settled.append(_block(part))
        return findings.exhausted("na", settled)


def _block(f: Weights) -> dict[str, Any]:
    return {"elements": list(variables(f))}
