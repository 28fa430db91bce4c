"""The matching schemes by name, with their parameters."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from odrs.errors import InputError, quote
from odrs.instances.matching import MatchingInstance
from odrs.matching import scaling
from odrs.numbers import ONE, ZERO, Number, unit_interval

SchemeName = Literal["warmup", "core", "matching", "b-matching", "polytime", "uniform"]

_MATCHING = {"eps": Fraction("0.0480"), "delta": Fraction("0.0643")}
_DEFAULTS: dict[str, dict[str, Fraction]] = {
    "warmup": {},
    "uniform": {},
    "core": {"theta": Fraction(1, 2)},
    "matching": _MATCHING,
    # Theorem B.3 prints (0.0347, 0.0425), which violates the condition of Lemma B.2.
    "b-matching": {"eps": Fraction("0.0339"), "delta": Fraction("0.0414")},
    "polytime": {**_MATCHING, "gamma": Fraction(1, 10)},
}


@dataclass(frozen=True, init=False)
class Scheme:
    """A rounding scheme. A parameter that the scheme does not have is 0.

    - `warmup`: independent bids (Lemma 3.1).
    - `uniform`: the same, but an arrival of capacity b > 1 keeps b of its bidders uniformly, which
      takes polynomial time.
    - `core`: Algorithm 1 on x itself, with threshold `theta`.
    - `matching`: Algorithm 2, with `eps` and `delta`.
    - `b-matching`: its extension to capacities (Appendix B).
    - `polytime`: Algorithm 2 on (1 - `gamma`)·x (Theorem 3.10). It guarantees 0.652 - `gamma`:
      0.552 at the default, which is less than the warm-up's 0.632.

    `split` treats an arrival of capacity b as b unit copies, which may take one edge twice.
    """

    name: SchemeName
    eps: Fraction
    delta: Fraction
    gamma: Fraction
    theta: Fraction
    split: bool

    def __init__(
        self,
        name: SchemeName,
        *,
        eps: Number | None = None,
        delta: Number | None = None,
        gamma: Number | None = None,
        theta: Number | None = None,
        split: bool = False,
    ) -> None:
        if name not in _DEFAULTS:
            raise InputError(f"scheme: {quote(name)} is not one of {', '.join(_DEFAULTS)}")
        if not isinstance(split, bool):
            raise InputError(f"split: expected True or False, found {quote(split)}")
        defaults = _DEFAULTS[name]
        vars(self).update(name=name, split=split)
        for key, value in {"eps": eps, "delta": delta, "gamma": gamma, "theta": theta}.items():
            if value is not None and key not in defaults:
                raise InputError(f"{key}: the {name} scheme has no such parameter")
            vars(self)[key] = (
                defaults.get(key, ZERO) if value is None else unit_interval(value, key)
            )
        if "eps" in defaults and self.eps + self.delta == 0:
            raise InputError(
                "eps and delta: both are 0, so θ = δ/(ε + δ) is undefined; "
                "the core scheme is Algorithm 1 without scaling"
            )
        if "gamma" in defaults and not 0 < self.gamma < 1:
            raise InputError("gamma: must be strictly between 0 and 1")

    @property
    def parameters(self) -> dict[str, Fraction]:
        """The parameters that this scheme has, by name."""
        return {key: getattr(self, key) for key in _DEFAULTS[self.name]}


def bids_independently(scheme: Scheme) -> bool:
    return scheme.name in ("warmup", "uniform")


def takes_capacities(scheme: Scheme) -> bool:
    return bids_independently(scheme) or scheme.name == "b-matching"


def scaling_of(scheme: Scheme) -> scaling.Scaling:
    if scheme.name == "b-matching":
        return scaling.b_matching_scaling(scheme.eps, scheme.delta)
    if scheme.name in ("matching", "polytime"):
        return scaling.matching_scaling(scheme.eps, scheme.delta)
    return scaling.no_scaling(scheme.theta if scheme.name == "core" else ONE)


def default_name(simple: bool) -> SchemeName:
    """The scheme to use when none is named. `simple` says that every capacity is 1."""
    return "matching" if simple else "b-matching"


def scheme_for(instance: MatchingInstance, scheme: Scheme | SchemeName | None) -> Scheme:
    """The scheme that a caller means for `instance`."""
    if not isinstance(instance, MatchingInstance):
        raise InputError(f"instance: expected a MatchingInstance, found {quote(instance)}")
    return as_scheme(scheme, instance.simple)


def as_scheme(scheme: Scheme | SchemeName | None, simple: bool) -> Scheme:
    """Accept a scheme, its name, or None for the default."""
    if isinstance(scheme, Scheme):
        return scheme
    return Scheme(default_name(simple) if scheme is None else scheme)
