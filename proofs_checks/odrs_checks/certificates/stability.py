"""Check a proof that a law's generating polynomial f is real stable.

Step 0 is about f. A step's rule shows that its polynomial is stable if some others are; those are
computed here, never read, and handed to the later steps named in `next`. Every polynomial is kept
with coprime integer coefficients and no monomial factor, which does not affect stability.
For a pair (i, j), write f = A + z_i·B + z_j·C + z_i·z_j·D.
"""

import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from .laws import Clock, Poly, bits, factors, normal, part, read_set, support
from .reading import MalformedError, choice, fields, index, items, rational, require

Step = dict[str, Any]


def check_steps(f: Poly, value: object, place: str, n: int, clock: Clock) -> None:
    steps, goals = items(value, place), {0: normal(f)}
    require(steps, f"{place}: there are no steps")
    for k, entry in clock.watch(enumerate(steps)):
        here = f"{place}[{k}]"
        name = fields(entry, here, ["rule"], _KEYS)["rule"]
        rule, keys = _RULES[choice(name, f"{here}.rule", _RULES)]
        step = fields(entry, here, ["rule", *keys])
        require(k in goals, f"{here}: no earlier step leads here")
        needed = rule(goals.pop(k), step, here, n, clock)
        following = items(step.get("next", []), f"{here}.next", len(needed))
        for g, later in zip(map(normal, needed), following, strict=True):
            require(k < index(later, f"{here}.next", 2**63) < len(steps), f"{here}: no such step")
            require(goals.setdefault(later, g) == g, f"{here}: step {later} is about another law")


def _pair(f: Poly, step: Step, place: str, n: int) -> tuple[int, int, list[Poly]]:
    """The pair's bits, and A, B, C, D. Neither element is constant, so no minor is zero."""
    i, j = (1 << index(e, f"{place}.pair", n) for e in items(step["pair"], f"{place}.pair", 2))
    require(i != j and support(f) & (i | j) == i | j, f"{place}: not two elements that vary")
    return i, j, [part(f, i | j, present) for present in (0, i, j, i | j)]


def _linear(f: Poly, step: Step, place: str, n: int, clock: Clock) -> list[Poly]:
    """f has degree at most 1, in the variables or in their reciprocals."""
    flips = (0, support(f))
    linear = any(all((mask ^ flip).bit_count() <= 1 for mask in f) for flip in flips)
    require(linear, f"{place}: the polynomial is not linear")
    return []


def _merge(f: Poly, step: Step, place: str, n: int, clock: Clock) -> list[Poly]:
    """B = λ·C. Parallel: D = 0, and f is A + w·C at w = λ·z_i + z_j. Series: A = 0, and f is
    (λ·z_i + z_j)·(C + w·D) at w = 1/(λ/z_j + 1/z_i). Each w stays in the upper half-plane."""
    i, _, (a, b, c, d) = _pair(f, step, place, n)
    series, b_sum, c_sum = step["rule"] == "series", sum(b.values()), sum(c.values())
    alike = b.keys() == c.keys() and all(b[m] * c_sum == c[m] * b_sum for m in clock.watch(b))
    require(alike and not (a if series else d), f"{place}: not a {step['rule']} pair")
    return [part(f, i, i if series else 0)]


def _product(f: Poly, step: Step, place: str, n: int, clock: Clock) -> list[Poly]:
    return list(factors(f, read_set(step["elements"], f"{place}.elements", n), place, clock))


def _symmetric(f: Poly, step: Step, place: str, n: int, clock: Clock) -> list[Poly]:
    """f is symmetric in the field·z, and real-rooted when all are equal (Grace-Walsh-Szegő)."""
    values = [rational(x, f"{place}.fields") for x in items(step["fields"], f"{place}.fields")]
    size = support(f).bit_count()
    require(len(values) == size and all(x > 0 for x in values), f"{place}: wrong fields")
    field = dict(zip(bits(support(f)), values, strict=True))
    counts, levels = Counter(map(int.bit_count, f)), dict[int, Fraction]()
    for mask, w in f.items():
        level = Fraction(w)
        for bit in clock.watch(bits(mask)):
            level /= field[bit]
        require(levels.setdefault(mask.bit_count(), level) == level, f"{place}: not symmetric")
    require(all(c == math.comb(size, k) for k, c in counts.items()), f"{place}: not symmetric")
    diagonal = [counts[k] * levels.get(k, Fraction(0)) for k in range(max(counts), -1, -1)]
    require(_real_rooted(diagonal, clock), f"{place}: the diagonal has a root that is not real")
    return []


def _real_rooted(p: list[Fraction], clock: Clock) -> bool:
    """By Sturm: the chain p, p', ... loses one degree at a time and keeps a positive lead."""
    q = [c * (len(p) - 1 - k) for k, c in enumerate(p[:-1])]
    while any(q):
        if q[0] <= 0:
            return False
        for _ in range(2):
            lead = p[0] / q[0]
            p = [c - lead * d for c, d in clock.watch(zip(p, [*q, Fraction(0)], strict=False))][1:]
        p, q = q, [-c for c in p]
    return True


def _squares(f: Poly, step: Step, place: str, n: int, clock: Clock) -> list[Poly]:
    """B·C − A·D is a sum of squares, and the deletions and contractions of i and j are stable
    (Wagner and Wei)."""
    i, j, (a, b, c, d) = _pair(f, step, place, n)
    products = [(Fraction(-1), b, c), (Fraction(1), a, d)]
    for k, entry in clock.watch(enumerate(items(step["squares"], f"{place}.squares"))):
        here, root = f"{place}.squares[{k}]", dict[int, int]()
        square = fields(entry, here, ["weight", "terms"])
        for term in (fields(t, here, ["set", "c"]) for t in items(square["terms"], here)):
            mask, value = read_set(term["set"], here, n), rational(term["c"], here)
            if mask in root or value.denominator != 1:
                raise MalformedError(f"{here}: a set is repeated, or a coefficient is not whole")
            root[mask] = value.numerator
        weight = rational(square["weight"], f"{here}.weight")
        require(weight > 0, f"{here}: the weight is not positive")
        products.append((weight, root, root))
    unit, total = 1, dict[int, int]()
    for weight, _, _ in clock.watch(products):
        unit = math.lcm(unit, weight.denominator)
    for weight, g, h in products:
        _add_product(total, int(weight * unit), g, h, clock)
    require(not any(total.values()), f"{place}: the squares do not sum to the Rayleigh difference")
    return [part(f, bit, present) for bit in (i, j) for present in (0, bit)]


def _add_product(total: dict[int, int], scale: int, g: Poly, h: Poly, clock: Clock) -> None:
    """Exponents are digits in base 4, so that multiplying monomials is adding their keys."""
    left, right = ([(int(f"{m:b}", 4), w) for m, w in p.items()] for p in (g, h))
    for key, w in clock.watch(left):
        w *= scale
        for other, v in right:
            total[key + other] = total.get(key + other, 0) + w * v


_RULES: dict[str, tuple[Callable[[Poly, Step, str, int, Clock], list[Poly]], list[str]]] = {
    "linear": (_linear, []),
    "parallel": (_merge, ["pair", "next"]),
    "series": (_merge, ["pair", "next"]),
    "product": (_product, ["elements", "next"]),
    "symmetric": (_symmetric, ["fields"]),
    "squares": (_squares, ["pair", "squares", "next"]),
}
_KEYS = {key for _, keys in _RULES.values() for key in keys}
