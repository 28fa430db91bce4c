"""What the paper promises for each scheme, as a number that can be compared exactly."""

import math
from dataclasses import dataclass
from fractions import Fraction

from odrs.matching.schemes import Scheme, scaling_of
from odrs.numbers import ONE, ZERO, format_decimal
from odrs_checks.enclosures import exp_at_least, exp_bounds

_SHOWN_UNIT = 10**12


@dataclass(frozen=True)
class Guarantee:
    """The ratio `constant - factor * exp(exponent)`, promised by `source`."""

    source: str
    constant: Fraction
    factor: Fraction = ZERO
    exponent: Fraction = ZERO

    def is_met_by(self, ratio: Fraction) -> bool | None:
        """Compare with the true value, not a rounded one. None if the enclosures cannot tell."""
        if not self.factor:
            return ratio >= self.constant
        return exp_at_least(self.exponent, (self.constant - ratio) / self.factor)

    @property
    def lower_bound(self) -> Fraction:
        """The value itself if it is rational, and otherwise rounded down to 12 decimals."""
        if not self.factor:
            return self.constant
        low = self.constant - self.factor * exp_bounds(self.exponent)[1]
        return Fraction(math.floor(low * _SHOWN_UNIT), _SHOWN_UNIT)


def critical_size(scheme: Scheme) -> Fraction:
    """z*: Lemmas 3.6 and B.2 need f(z) >= 0 from here on."""
    scaling = scaling_of(scheme)
    return scaling.start if scheme.name == "b-matching" else (1 - scaling.end) / 2


def lemma_name(scheme: Scheme) -> str:
    return "Lemma B.2" if scheme.name == "b-matching" else "Lemma 3.6"


def condition_terms(eps: Fraction, delta: Fraction, z: Fraction) -> tuple[Fraction, Fraction]:
    """The `exponent` and the `line` of the lemmas' f(z) = exp(exponent) - line."""
    return -z * (1 + delta), 1 - z * (1 - eps)


def condition_holds(eps: Fraction, delta: Fraction, z: Fraction) -> bool | None:
    """Whether f = exp(-z(1 + δ)) - 1 + z(1 - ε) is non-negative from `z` on, by Lemma 3.8."""
    exponent, line = condition_terms(eps, delta, z)
    value = exp_at_least(exponent, line)
    if not value:
        return value
    return eps < 1 and exp_at_least(-exponent, (1 + delta) / (1 - eps))  # f'(z) >= 0


def conditional_bound(scheme: Scheme) -> Guarantee:
    """The ratio that Lemma 3.6 or B.2 gives if its condition holds. It needs ε < 1."""
    eps, delta = scheme.eps, scheme.delta
    shrink, exponent = 1 - scheme.gamma, (eps + delta) / (1 - eps) - 1 - delta
    source = lemma_name(scheme) + ", times 1 - γ" * bool(scheme.gamma)
    return Guarantee(source, shrink, shrink * (1 - eps) / (1 + delta), exponent)


def lemma_bound(scheme: Scheme) -> Guarantee | str:
    """What Lemma 3.6 or B.2 gives at the scheme's ε and δ, or else why it gives nothing."""
    eps, delta, z = scheme.eps, scheme.delta, critical_size(scheme)
    condition = condition_holds(eps, delta, z)
    if condition:
        return conditional_bound(scheme)
    outcome = "could not be decided" if condition is None else "fails"
    return (
        f"{lemma_name(scheme)} gives nothing at ε = {format_decimal(eps)}, "
        f"δ = {format_decimal(delta)}: its condition, f(z) ≥ 0 for all z ≥ {format_decimal(z)}, "
        f"{outcome}"
    )


def guarantee_of(scheme: Scheme) -> Guarantee | str:
    """The scheme's guarantee, or else why it has none."""
    if scheme.name == "uniform":
        return Guarantee("1 - 1/e, Lemma 3.1 with the uniform rule", ONE, ONE, -ONE)
    if scheme.name in ("warmup", "core"):
        lemma = "Lemma 3.1" if scheme.name == "warmup" else "Lemma 3.4"
        return Guarantee(f"1 - 1/e, {lemma}", ONE, ONE, -ONE)
    standard = Scheme(scheme.name)
    if (scheme.eps, scheme.delta) != (standard.eps, standard.delta):
        found = lemma_bound(scheme)
    elif scheme.name == "b-matching":
        found = Guarantee("Theorem B.3", Fraction("0.646"))
    else:
        theorem = "Theorem 3.10" if scheme.gamma else "Theorem 3.9"
        found = Guarantee(theorem, Fraction("0.652") - scheme.gamma)
    if isinstance(found, Guarantee) and found.is_met_by(ZERO):
        return f"{found.source} gives nothing at these parameters: its bound is not positive"
    return found


def weaker_than_the_warm_up(scheme: Scheme) -> str | None:
    """A caution for one who picks `polytime` at a γ that costs more than Algorithm 2 gains."""
    own, plain = guarantee_of(scheme) if scheme.gamma else "", guarantee_of(Scheme("warmup"))
    if isinstance(own, str) or isinstance(plain, str) or own.lower_bound >= plain.lower_bound:
        return None
    return (
        f"polytime at γ = {format_decimal(scheme.gamma)} guarantees "
        f"{format_decimal(own.lower_bound, 3)}, less than the 0.632 of --scheme warmup, which is "
        "polynomial too; at the default ε and δ it promises more only for γ up to 0.019"
    )
