"""The condition of Lemmas 3.6 and B.2 at given parameters, and the ratio that it buys."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from odrs.matching.scaling import Scaling
from odrs.matching.schemes import Scheme, SchemeName, scaling_of
from odrs.numbers import format_decimal
from odrs_checks import guarantees
from odrs_checks.constants.formulas import DELTA, EPS, Z, f, scaled_scheme, value_of
from odrs_checks.constants.intervals import Enclosure, enclose
from odrs_checks.enclosures import PRECISIONS
from odrs_checks.verdict import Verdict, fails, holds, jsonable, undecided

INTERVALS = "mpmath's interval arithmetic"


@dataclass(frozen=True)
class ConstantsReport:
    """`verdict` says whether f(z) ≥ 0 for every z ≥ `z`. `value` and `slope` are f and f' at `z`.

    `ratio` is the rounding ratio that the lemma then gives, and None unless the verdict holds.
    """

    scheme: Scheme
    z: Fraction
    value: Enclosure
    slope: Enclosure
    ratio: Enclosure | None
    verdict: Verdict

    @property
    def thresholds(self) -> dict[str, Fraction]:
        """Where the discount ends (θ), or where it starts and ends (θ1 and θ2)."""
        scaling: Scaling = scaling_of(self.scheme)
        if self.scheme.name == "b-matching":
            return {"theta1": scaling.start, "theta2": scaling.end}
        return {"theta": scaling.end}

    def to_json(self) -> dict[str, Any]:
        document = {
            "scheme": self.scheme.name,
            "parameters": self.scheme.parameters,
            "thresholds": self.thresholds,
            "z": self.z,
            "value": self.value,
            "slope": self.slope,
            "ratio": self.ratio,
            **self.verdict.to_json(),
        }
        return {key: jsonable(value) for key, value in document.items()}


def check_constants(scheme: Scheme | SchemeName = "matching") -> ConstantsReport:
    """Decide the condition of Lemma 3.6 (Lemma B.2 for `b-matching`) at the scheme's ε and δ.

    >>> check_constants(Scheme("b-matching", eps="0.0347", delta="0.0425")).verdict.verdict
    'fails'

    A failure shows that the lemma does not apply, and not that the scheme rounds badly.
    """
    scheme = scaled_scheme(scheme)
    z = guarantees.critical_size(scheme)
    point = {EPS: scheme.eps, DELTA: scheme.delta, Z: z}
    verdict = _judge(scheme, z)
    ratio = enclose(value_of(guarantees.conditional_bound(scheme))) if verdict else None
    value, slope = enclose(f(), point), enclose(f().diff(Z), point)
    return ConstantsReport(scheme, z, value, slope, ratio, verdict)


def _judge(scheme: Scheme, z: Fraction) -> Verdict:
    eps, delta, lemma = scheme.eps, scheme.delta, guarantees.lemma_name(scheme)
    scope = (
        f"every z ≥ {format_decimal(z)}, at ε = {format_decimal(eps)}, δ = {format_decimal(delta)}"
    )
    if guarantees.condition_holds(eps, delta, z):
        reason = f"f(z*) ≥ 0 and f'(z*) ≥ 0, so {lemma} applies"
        return holds("proof", scope, reason, [INTERVALS, "Lemma 3.8 (row lem-3.8)"])
    # Where f(z*) ≥ 0 and f' < 0, z* is near 0, and exp(-u) ≤ 1 - u + u²/2 gives the second point.
    for witness in (z, max(z, (eps + delta) / (1 + delta) ** 2)):
        value = enclose(f(), {EPS: eps, DELTA: delta, Z: witness})
        if value.high < 0:
            reason = f"f({format_decimal(witness)}) < 0, so {lemma} does not apply"
            return fails({"eps": eps, "delta": delta, "z": witness, "f": value}, scope, reason)
    return undecided(f"f is too close to 0 to tell its sign with {PRECISIONS[-1]:,} bits", scope)
