"""The built-in claims, each with the symmetries that it has."""

import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import cast, get_args

from odrs import InputError, Law, MatchingInstance, Scheme, level_set_law
from odrs.errors import quote
from odrs.levelset.algorithms import Algorithm, enumerate_law
from odrs.matching.schemes import SchemeName
from odrs.numbers import Number, brief, unit_interval
from odrs_checks.claims.level_sets import wrong_count, wrong_marginal
from odrs_checks.guarantees import Guarantee
from odrs_checks.sweep import ratios
from odrs_checks.sweep.grids import Grid, MatchingGrid, Vector, VectorGrid
from odrs_checks.sweep.round_off import ROUND_OFF, Floats, off_by
from odrs_checks.sweep.schemes import NotAMatching, OwnScheme, own_law
from odrs_checks.verdict import Verdict, Witness, fails, holds

_LawTest = Callable[[Vector, Law], Witness | Verdict | None]


def _dependence(name: str, x: Vector, law: Law) -> Verdict:
    from odrs_checks.dependence import check_dependence

    # No time-out: it would make the result depend on the machine and its load.
    return check_dependence(law, only=[name], timeout=None).verdicts[name]


def _differs_from_offline(x: Vector, law: Law) -> Witness | None:
    offline = enumerate_law(x, "offline")
    if law == offline:
        return None
    differing = [s for s in sorted({*law, *offline}) if law[s] != offline[s]]
    subset = next((s for s in differing if abs(law[s] - offline[s]) >= ROUND_OFF), differing[0])
    return {"set": subset, "probability": law[subset], "offline": offline[subset]}


def _wrong_marginal(x: Vector, law: Law) -> Witness | None:
    """The first that is off by more than round-off, or else the first."""
    for i, (wanted, found) in enumerate(zip(x, law.marginals(), strict=True)):
        if abs(wanted - found) >= ROUND_OFF:
            return {"x": x, "element": i, "probability": found}
    return wrong_marginal(x, law)


def _wrong_count(x: Vector, law: Law) -> Witness | None:
    """The first set that is likelier than round-off, or else the first."""
    if (first := wrong_count(x, law)) is None or first["probability"] >= ROUND_OFF:
        return first
    for subset, p in law.items():
        if p >= ROUND_OFF and (witness := wrong_count(x, Law(law.n, {subset: 1}))):
            return {**witness, "probability": p}
    return first


def _error(x: Vector, witness: Witness) -> Fraction:
    """A lower bound on how far the law must move for this witness to go away."""
    if "element" in witness:
        return Fraction(abs(witness["probability"] - x[witness["element"]]))
    if "set" in witness:
        return Fraction(abs(witness["probability"] - witness.get("offline", 0)))
    from odrs_checks.oracle.judging.requirements import violation

    size, sensitivity = violation(witness)
    return size / sensitivity


_OF_LAWS: Mapping[str, tuple[str, _LawTest]] = {
    "marginals": ("element i is taken with probability x_i", _wrong_marginal),
    "prefix-counts": ("each prefix's count is the floor or ceiling of its sum", _wrong_count),
    "same-as-offline": ("the law is that of Algorithm 3", _differs_from_offline),
    "negative-correlation": ("no pair has positive covariance", partial(_dependence, "pairwise")),
    "cylinder": ("the law is negatively cylinder dependent", partial(_dependence, "cylinder")),
    "na": ("the law is negatively associated", partial(_dependence, "na")),
    "strong-rayleigh": ("the law is strongly Rayleigh", partial(_dependence, "strong_rayleigh")),
}

STATEMENTS: Mapping[str, str] = {
    **{name: statement for name, (statement, _) in _OF_LAWS.items()},
    "ratio": "every edge has p/x at least the bound, by default the scheme's guarantee",
}


@dataclass(frozen=True)
class Claim:
    """A built-in claim about one scheme. Call it on an instance, or pass it to `sweep`."""

    title: str
    grid_type: type[VectorGrid] | type[MatchingGrid]
    symmetry: tuple[str, ...] | None  # None: the scheme is the user's, so nothing is known
    test: Callable[..., Verdict]
    scheme: object

    def __call__(self, instance: Vector | MatchingInstance) -> Verdict:
        return self.test(instance)

    def symmetry_on(self, grid: Grid) -> tuple[str, ...] | None:
        """The claim's symmetries, once it is sure that the claim applies to `grid`."""
        if not isinstance(grid, self.grid_type):
            raise InputError(f"grid: the claim {self.title} needs a {self.grid_type.__name__}")
        if isinstance(grid, MatchingGrid) and isinstance(self.scheme, Scheme):
            ratios.resolved(self.scheme, grid.capacity)
        return self.symmetry


def name_of(conjecture: object) -> str:
    return conjecture.title if isinstance(conjecture, Claim) else ratios.function_name(conjecture)


def claim(
    name: str,
    scheme: Algorithm | SchemeName | Scheme | OwnScheme | None = None,
    *,
    bound: Number | None = None,
) -> Claim:
    """The built-in claim `name`, about a scheme of the paper or a function of your own.

    `ratio` takes a matching scheme (by default `matching`) and a `MatchingGrid`. The others take a
    level-set algorithm (by default `online`) and a `VectorGrid`. A scheme of your own is
    `scheme(x, chance)`, which returns the elements taken, or `scheme(instance, chance)`, which
    returns an offline node or None for each arrival.
    """
    if checked_name(name) == "ratio":
        return _ratio_claim(ratios.resolved(scheme, 1), bound)
    if bound is not None:
        raise InputError(f"bound: the claim {name} has none")
    if callable(scheme):
        symmetry = None
    elif (scheme := scheme or "online") not in get_args(Algorithm):
        raise InputError(f"the claim {name} is about online, offline, threshold or a function")
    elif (name, scheme) == ("same-as-offline", "offline"):
        raise InputError("same-as-offline would compare the offline algorithm with itself")
    else:
        # Each algorithm takes from 1 - x the complement of what it takes from x, in law.
        symmetry = ("complement",)
    test = partial(_test_law, cast(Algorithm | OwnScheme, scheme), _OF_LAWS[name][1])
    return Claim(f"{name} of {ratios.scheme_title(scheme)}", VectorGrid, symmetry, test, scheme)


def checked_name(name: str) -> str:
    if not isinstance(name, str) or name not in STATEMENTS:
        close = difflib.get_close_matches(str(name)[:100], STATEMENTS, 1)
        hint = f"did you mean {close[0]}?" if close else f"the claims are {', '.join(STATEMENTS)}"
        raise InputError(f"no claim is named {quote(name)}; {hint}")
    return name


def _test_law(scheme: Algorithm | OwnScheme, test: _LawTest, x: Vector) -> Verdict:
    floats = Floats()
    found = test(x, own_law(scheme, x, floats) if callable(scheme) else level_set_law(x, scheme))
    if not isinstance(found, Verdict):
        found = holds("exact", "this x") if found is None else fails(found, "this x")
    if floats.met and found.witness and floats.explain(error := _error(x, found.witness)):
        return off_by(error)
    return found


def _ratio_claim(scheme: ratios.AnyScheme, bound: Number | None) -> Claim:
    least = ratios.bound_for(scheme, bound)
    if isinstance(least, str):
        raise InputError(f"give a bound (--bound): {least}")
    symmetry: tuple[str, ...] | None = None
    if isinstance(scheme, Scheme):
        # The warm-up's α depends on an arrival's own edges alone. First-fit depends on the order
        # of each arrival's neighbours and of each node's arrivals, which `disjoint` keeps.
        symmetry = ("disjoint", "offline", "online") if scheme.name == "warmup" else ("disjoint",)
    level = "its guarantee" if bound is None else brief(unit_interval(bound, "bound"))
    title = f"ratio of {ratios.scheme_title(scheme)} ≥ {level}"
    return Claim(title, MatchingGrid, symmetry, partial(_test_ratio, scheme, least), scheme)


def _test_ratio(scheme: ratios.AnyScheme, bound: Guarantee, instance: MatchingInstance) -> Verdict:
    try:
        edges = ratios.worst_edges(scheme, instance, floats := Floats())
        return ratios.meets(min(edges, key=ratios.ratio_of), bound, floats)
    except NotAMatching as error:
        return fails(error.witness, "this instance", "the result is not a matching")
