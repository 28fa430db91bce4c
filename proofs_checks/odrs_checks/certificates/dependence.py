"""Check a certificate about a law's negative dependence: each claim, by the evidence it gives."""

import math
from fractions import Fraction
from typing import Any

from . import exhaustion
from .laws import MAX_ELEMENTS, Clock, Poly, bits, factors, normal, read_law, read_set, support
from .reading import choice, fields, index, items, rational, require
from .stability import check_steps

_PROPERTIES = ["pairwise", "cylinder", "na", "strong_rayleigh"]  # each implies those before it
_EVIDENCE = {"implication": "from", "witness": "witness", "exhaustion": "blocks", "steps": "steps"}
_EXHAUST = {
    "pairwise": exhaustion.pairwise,
    "cylinder": exhaustion.cylinder,
    "na": exhaustion.association,
}


def check(document: object, timeout: float | None) -> str:
    top = fields(document, "certificate", ["format", "kind", "n", "law", "claims"], ["$schema"])
    n, clock = index(top["n"], "n", MAX_ELEMENTS + 1), Clock(timeout)
    f = read_law(top["law"], n, clock)
    claims = fields(top["claims"], "claims", [], _PROPERTIES)
    for name, claim in claims.items():
        by = fields(claim, f"claims.{name}", ["verdict", "by"], _EVIDENCE.values())["by"]
        evidence = _EVIDENCE[choice(by, f"claims.{name}.by", _EVIDENCE)]
        fields(claim, f"claims.{name}", ["verdict", "by", evidence])
        choice(claim["verdict"], f"claims.{name}.verdict", ["holds", "fails"])
    require(claims, "the certificate makes no claim")
    for name in claims:
        _check_claim(f, n, name, claims, clock)
    said = ", ".join(f"{name} {claims[name]['verdict']}" for name in _PROPERTIES if name in claims)
    return f"for this law (n = {n}, {len(f):,} outcome{'s' * (len(f) > 1)}): {said}"


def _check_claim(f: Poly, n: int, name: str, claims: dict[str, Any], clock: Clock) -> None:
    by, holds = claims[name]["by"], claims[name]["verdict"] == "holds"
    place, evidence = f"claims.{name}.{_EVIDENCE[by]}", claims[name][_EVIDENCE[by]]
    if by == "implication":  # holds comes from above and fails from below, so there is no circle
        source = choice(evidence, place, _PROPERTIES)
        gap = _PROPERTIES.index(source) - _PROPERTIES.index(name)
        agrees = source in claims and claims[source]["verdict"] == claims[name]["verdict"]
        require(agrees and (gap > 0 if holds else gap < 0), f"{place}: this does not follow")
    elif by == "witness":
        require(not holds, f"{place}: a witness cannot show that a property holds")
        _WITNESS[name](f, n, evidence, place, clock)
    elif by == "steps":
        require(holds and name == "strong_rayleigh", f"{place}: steps prove only stability")
        check_steps(f, evidence, place, n, clock)
    else:
        require(holds and name in _EXHAUST, f"{place}: exhaustion does not prove this")
        _check_blocks(f, n, name, evidence, place, clock)


def _check_blocks(f: Poly, n: int, name: str, blocks: object, place: str, clock: Clock) -> None:
    """Each property holds for a product of independent laws that have it, or that are stable."""
    for k, entry in enumerate(items(blocks, place)):
        here = f"{place}[{k}]"
        block = fields(entry, here, ["elements"], ["steps"])
        g, f = factors(f, read_set(block["elements"], f"{here}.elements", n), here, clock)
        if "steps" in block:
            check_steps(g, block["steps"], f"{here}.steps", n, clock)
        else:
            require(_EXHAUST[name](g, clock), f"{here}: the exhaustion finds a violation")
    require(not support(normal(f)), f"{place}: an element that varies is in no block")


def _chance(f: Poly, among: int, present: int) -> Fraction:
    return Fraction(sum(w for m, w in f.items() if m & among == present), sum(f.values()))


def _stated(witness: dict[str, Any], key: str, value: Fraction, place: str) -> Fraction:
    require(rational(witness[key], f"{place}.{key}") == value, f"{place}: the {key} is wrong")
    return value


def _cylinder(f: Poly, n: int, value: object, place: str, clock: Clock) -> None:
    witness = fields(value, place, ["elements", "all", "probability", "product"])
    mask = read_set(witness["elements"], f"{place}.elements", n)
    state = mask if choice(witness["all"], f"{place}.all", ["in", "out"]) == "in" else 0
    singles = (_chance(f, bit, state & bit) for bit in clock.watch(bits(mask)))
    product = _stated(witness, "product", math.prod(singles, start=Fraction(1)), place)
    probability = _stated(witness, "probability", _chance(f, mask, state), place)
    require(probability > product, f"{place}: the probability does not exceed the product")


def _pair(f: Poly, n: int, value: Any, place: str, clock: Clock) -> None:
    _cylinder(f, n, value, place, clock)
    require(len(value["elements"]) == 2, f"{place}: the elements are not a pair")


def _events(f: Poly, n: int, value: object, place: str, clock: Clock) -> None:
    """Each event is that the outcome includes one of its sets, so it is increasing."""
    witness, here = fields(value, place, ["events", "covariance"]), f"{place}.events"
    first, second = (
        {read_set(subset, here, n): 1 for subset in items(event, here)}
        for event in items(witness["events"], here, 2)
    )
    require(not support(first) & support(second), f"{here}: the events share an element")
    joint: Poly = {}  # the law of the two indicators
    for mask, w in clock.watch(f.items()):
        state = any(mask & s == s for s in first) + 2 * any(mask & s == s for s in second)
        joint[state] = joint.get(state, 0) + w
    covariance = _chance(joint, 3, 3) - _chance(joint, 1, 1) * _chance(joint, 2, 2)
    require(_stated(witness, "covariance", covariance, place) > 0, f"{place}: not positive")


def _point(f: Poly, n: int, value: object, place: str, clock: Clock) -> None:
    """By Brändén, no Rayleigh difference of a stable polynomial is negative at a real point."""
    witness = fields(value, place, ["pair", "point", "difference"])
    i, j = (index(e, f"{place}.pair", n) for e in items(witness["pair"], f"{place}.pair", 2))
    entries = clock.watch(items(witness["point"], f"{place}.point", n))
    point = [rational(x, f"{place}.point") for x in entries]
    require(i != j, f"{place}: the pair is one element twice")
    unit, varying = sum(f.values()), support(f)
    for k, x in enumerate(point):
        if k not in (i, j) and varying >> k & 1:
            rest: Poly = {}
            for mask, w in clock.watch(f.items()):
                term = w * (x.numerator if mask >> k & 1 else x.denominator)
                rest[mask & ~(1 << k)] = rest.get(mask & ~(1 << k), 0) + term
            f, unit = rest, unit * x.denominator
    a, b, c, d = (f.get(mask, 0) for mask in (0, 1 << i, 1 << j, 1 << i | 1 << j))
    difference = _stated(witness, "difference", Fraction(b * c - a * d, unit**2), place)
    require(difference < 0, f"{place}: the Rayleigh difference is not negative")


_WITNESS = {"pairwise": _pair, "cylinder": _cylinder, "na": _events, "strong_rayleigh": _point}
