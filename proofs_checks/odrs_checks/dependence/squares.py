"""Write a Rayleigh difference as a sum of squares with rational coefficients."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations
from typing import Any

from flint import fmpz_mpoly_ctx
from flint.utils.flint_exceptions import DomainError

from odrs.law import elements_of
from odrs.numbers import ONE, over_one_denominator
from odrs_checks.dependence.deadline import Deadline
from odrs_checks.dependence.gram import Family, gram_family
from odrs_checks.dependence.rayleigh import Pair, Square, difference_at
from odrs_checks.dependence.roots import polynomial, samples
from odrs_checks.dependence.weights import Weights, normalised, variables

MAX_PRODUCTS = 2**23  # of terms, in one expansion, which cannot be interrupted
MAX_GRAM_OUTCOMES = 512


def perfect_square(f: Weights, deadline: Deadline) -> tuple[Pair, list[Square]] | None:
    """A pair whose difference is a constant times one square, as in every determinantal law."""
    elements = variables(f)
    words = 1 + max(f.values()).bit_length() // 256
    if len(f) ** 2 * words // 8 > MAX_PRODUCTS:
        return None
    probes = [{i: Fraction(k * k + shift) for k, i in enumerate(elements)} for shift in (2, 7)]
    for pair in combinations(elements, 2):
        value = math.prod(difference_at(f, pair, probe, deadline).numerator for probe in probes)
        if value < 0 or math.isqrt(value) ** 2 != value:
            continue
        delta = _expanded(f, pair)
        if not delta:
            return pair, []
        content, primitive = delta.primitive()
        try:
            root = primitive.sqrt()
        except DomainError:
            continue
        if delta.leading_coefficient() > 0:
            terms = {mask: c for (_, mask), c in _terms(root, elements).items()}
            return pair, [Square(Fraction(abs(int(content))), terms)]
    return None


def sum_of_squares(
    f: Weights, deadline: Deadline, *, precise: bool
) -> tuple[Pair, list[Square]] | None:
    """A pair whose difference has a rational positive semidefinite Gram matrix.

    The `precise` search is slower, and recognises more of the singular ones.
    """
    if len(f) > MAX_GRAM_OUTCOMES:
        return None
    g, fields = _without_fields(f, deadline)
    families = sorted(_families(g, deadline), key=lambda entry: len(entry[1].directions))
    for pair, family in families:
        if (squares := _solved(family, precise, deadline)) is not None:
            some = next(iter(f))
            scale = (f[some] / (g[some] * _field_of(some, fields))) ** 2
            scale *= fields[pair[0]] * fields[pair[1]]
            return pair, [_with_fields(square, scale, fields) for square in squares]
    return None


def _solved(family: Family, precise: bool, deadline: Deadline) -> list[Square] | None:
    if len(family.directions) > 1:
        from odrs_checks.dependence import semidefinite, solvers

        solver = solvers.in_high_precision if precise else solvers.in_doubles
        return semidefinite.solved(family, solver, deadline)
    attempts = (family.squares(values, deadline) for values in _exact_candidates(family, deadline))
    return next((squares for squares in attempts if squares is not None), None)


def _without_fields(f: Weights, deadline: Deadline) -> tuple[Weights, dict[int, Fraction]]:
    """A polynomial g with shorter weights, if one is found, and fields with f(z) ∝ g(fields·z).

    Short weights give short kernels, which can be recognised. The fields are those that would make
    one outcome as heavy as its neighbours, which add, drop or exchange an element.
    """
    base, elements = min(f), variables(f)
    fields, reached = dict.fromkeys(elements, Fraction(1)), [0]  # 0 stands for no element
    unseen = {1 << i: i for i in elements}
    while unseen:
        steps = (
            (bit, mask)
            for known in deadline.each(reached)
            for bit in unseen
            if (mask := base ^ bit ^ known) in f
        )
        bit, mask = next(steps, (min(unseen), base))
        ratio = Fraction(f[mask], f[base]) * _field_of(base, fields) / _field_of(mask, fields)
        fields[unseen.pop(bit)] = 1 / ratio if base & bit else ratio
        reached.append(bit)
    weights, _ = over_one_denominator(w / _field_of(m, fields) for m, w in deadline.each(f.items()))
    g = normalised(dict(zip(f, weights, strict=True)))
    return (g, fields) if sum(g.values()) < sum(f.values()) else (f, dict.fromkeys(fields, ONE))


def _field_of(mask: int, fields: dict[int, Fraction]) -> Fraction:
    return math.prod((fields[i] for i in elements_of(mask)), start=ONE)


def _with_fields(square: Square, scale: Fraction, fields: dict[int, Fraction]) -> Square:
    root, unit = over_one_denominator(c * _field_of(m, fields) for m, c in square.root.items())
    return Square(square.weight * scale / unit**2, dict(zip(square.root, root, strict=True)))


def _families(f: Weights, deadline: Deadline) -> Iterator[tuple[Pair, Family]]:
    elements = variables(f)
    for pair in deadline.each(combinations(elements, 2)):
        if family := gram_family(_terms(_expanded(f, pair), elements)):
            yield pair, family


def _exact_candidates(family: Family, deadline: Deadline) -> Iterable[list[Fraction]]:
    """With one parameter, the semidefinite matrices form an interval between roots of the
    determinant. If it has a rational point, then it has one of these."""
    if not family.directions:
        return [[]]
    nodes = range(len(family.basis) + 1)
    determinant = polynomial([0])
    for t in deadline.each(nodes):  # Lagrange's interpolation
        factors = (polynomial([-s, 1]) / (t - s) for s in nodes if s != t)
        determinant += math.prod(factors) * family.matrix([Fraction(t)]).det()
    return ([t] for t in samples(determinant, deadline))


def _expanded(f: Weights, pair: Pair) -> Any:
    elements = variables(f)
    parts: list[dict[tuple[int, ...], int]] = [{}, {}, {}, {}]
    for mask, w in f.items():
        powers = tuple(0 if i in pair else mask >> i & 1 for i in elements)
        parts[(mask >> pair[0] & 1) + 2 * (mask >> pair[1] & 1)][powers] = w
    ring = fmpz_mpoly_ctx.get(("z", len(elements)), "lex")
    a, b, c, d = map(ring.from_dict, parts)
    return b * c - a * d


def _terms(p: Any, elements: tuple[int, ...]) -> dict[tuple[int, int], int]:
    """Coefficients by two masks: the variables that are squared, and all that occur."""
    terms = {}
    for powers, c in p.terms():
        squared = occurring = 0
        for i, power in zip(elements, powers, strict=True):
            if power:
                occurring |= 1 << i
                squared |= (power == 2) << i
        terms[squared, occurring] = int(c)
    return terms
