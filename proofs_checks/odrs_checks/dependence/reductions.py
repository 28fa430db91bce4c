"""The steps of a stability proof that need no algebra. Each takes a normalised polynomial."""

import math
from collections import Counter
from fractions import Fraction
from typing import Any, NamedTuple

from odrs.law import elements_of
from odrs_checks.dependence.deadline import Deadline
from odrs_checks.dependence.weights import Weights, given, independent_block, used, variables


class Minor(NamedTuple):
    """A polynomial given that the elements of `present` are in, and others that it lacks out."""

    f: Weights
    present: int


class Step(NamedTuple):
    """A polynomial is stable by `rule`, as a certificate records it, if these minors are."""

    rule: dict[str, Any]
    minors: tuple[Minor, ...] = ()


def minor(f: Weights, i: int, present: bool) -> Minor:
    return Minor(given(f, i, present), present << i)


def reduction(f: Weights, deadline: Deadline) -> Step | None:
    """A step that applies exactly when `f` is stable if and only if its minors are."""
    return _linear(f) or _merge(f, deadline) or _product(f, deadline)


def _linear(f: Weights) -> Step | None:
    sizes = {mask.bit_count() for mask in f}
    if max(sizes) <= 1 or min(sizes) >= used(f).bit_count() - 1:
        return Step({"rule": "linear"})
    return None


def _merge(f: Weights, deadline: Deadline) -> Step | None:
    """In f = A + z_i·B + z_j·C + z_i·z_j·D with B a multiple of C, the pair acts as one element if
    D = 0 (parallel) or A = 0 (series). Just then, switching i or j gives proportional results."""
    seen: dict[tuple[bool, int, int], list[int]] = {}
    for j in variables(f):
        for present in deadline.each((True, False)):
            g = _switched(f, j, present)
            alike = seen.setdefault((present, len(g), sum(g)), [])
            for i in alike:
                if _proportional(_switched(f, i, present), g, deadline):
                    rule = {"rule": "parallel" if present else "series", "pair": [i, j]}
                    return Step(rule, (minor(f, i, not present),))
            alike.append(j)
    return None


def _switched(f: Weights, i: int, present: bool) -> Weights:
    """The outcomes that have `i`, without it; or those that lack it, with it."""
    bit, state = 1 << i, present << i
    return {mask ^ bit: w for mask, w in f.items() if mask & bit == state}


def _proportional(g: Weights, h: Weights, deadline: Deadline) -> bool:
    if g.keys() != h.keys():
        return False
    first = next(iter(g))
    top, bottom = Fraction(g[first], h[first]).as_integer_ratio()
    return all(w * bottom == h[mask] * top for mask, w in deadline.each(g.items()))


def _product(f: Weights, deadline: Deadline) -> Step | None:
    if (block := independent_block(f, deadline)) is None:
        return None
    some = next(iter(f))
    factors = (
        Minor({m & side: w for m, w in f.items() if not (m ^ some) & ~side}, some & ~side)
        for side in (block, ~block)
    )
    return Step({"rule": "product", "elements": list(elements_of(block))}, tuple(factors))


class Symmetry(NamedTuple):
    """A polynomial is symmetric in the products fields[i]·z_i. Setting them all to t gives the
    polynomial in t with the coefficients `diagonal`."""

    fields: dict[int, Fraction]
    diagonal: list[Fraction]


def symmetry(f: Weights, deadline: Deadline) -> Symmetry | None:
    elements, sizes = variables(f), Counter(mask.bit_count() for mask in f)
    n = len(elements)
    middle = next((k for k in sizes if 0 < k < n), None)
    if middle is None or any(count != math.comb(n, k) for k, count in deadline.each(sizes.items())):
        return None
    first, fields = elements[0], {elements[0]: Fraction(1)}
    for i in deadline.each(elements[1:]):
        others = sum(1 << k for k in [k for k in elements[1 : middle + 1] if k != i][: middle - 1])
        fields[i] = Fraction(f[others | 1 << i], f[others | 1 << first])
    levels: dict[int, Fraction] = {}
    for mask, w in deadline.each(f.items()):
        level = w / math.prod((fields[i] for i in elements_of(mask)), start=Fraction(1))
        if levels.setdefault(mask.bit_count(), level) != level:
            return None
    return Symmetry(fields, [sizes[k] * levels.get(k, Fraction(0)) for k in range(max(sizes) + 1)])
