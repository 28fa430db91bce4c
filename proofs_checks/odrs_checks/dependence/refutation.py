"""Find a rational point at which a Rayleigh difference is negative. Each is checked exactly."""

import random
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, combinations

from odrs_checks.dependence.deadline import Deadline
from odrs_checks.dependence.rayleigh import Negative, Pair, Point, difference_at, restricted
from odrs_checks.dependence.reductions import Symmetry
from odrs_checks.dependence.roots import from_flint, polynomial, samples, to_flint
from odrs_checks.dependence.weights import Weights, variables

_PLANES = 300


def quick_refutation(f: Weights, deadline: Deadline) -> Negative | None:
    """Complete for up to four variables. With more, it finds all but narrow violations."""
    if len(variables(f)) <= 4:
        pairs = combinations(variables(f), 2)
        return _first_in_a_plane(f, ((pair, {}) for pair in pairs), deadline)
    from odrs_checks.dependence.descent import low_points

    for pair, point, promising in low_points(f, 12, 6, deadline):
        if promising and (found := _shortened(f, pair, point, deadline)):
            return found
    return None


def thorough_refutation(f: Weights, deadline: Deadline) -> Negative | None:
    """Decide whole planes exactly, which finds violations that are too small for a float."""
    if len(variables(f)) <= 4:
        return None
    from odrs_checks.dependence.descent import low_points

    low = ((pair, point) for pair, point, _ in low_points(f, 96, 60, deadline))
    return _first_in_a_plane(f, chain(_corners(f), low), deadline)


def diagonal_refutation(f: Weights, symmetry: Symmetry, deadline: Deadline) -> Negative | None:
    """For a symmetric polynomial, a difference on the diagonal is a polynomial in one variable."""
    p, n = polynomial(symmetry.diagonal), len(symmetry.fields)
    delta = (n - 1) * p.derivative() ** 2 - n * p * p.derivative().derivative()
    first, second = variables(f)[:2]
    places = chain(samples(delta, deadline), samples(p.derivative(), deadline))
    points = ({i: t / field for i, field in symmetry.fields.items()} for t in places)
    return _first_in_a_plane(f, (((first, second), point) for point in points), deadline)


def _corners(f: Weights) -> Iterator[tuple[Pair, Point]]:
    """Points whose entries are 0, nearly infinite, or small integers: minors and their like."""
    draw, elements, huge = random.Random(0), variables(f), sum(f.values()) ** 2
    for k in range(_PLANES):
        values = (0, huge) if k % 2 else (0, huge, -huge, -3, -2, -1, 1, 2, 3)
        i, j, *others = draw.sample(elements, len(elements))
        yield (min(i, j), max(i, j)), {other: Fraction(draw.choice(values)) for other in others}


def _first_in_a_plane(
    f: Weights, starts: Iterator[tuple[Pair, Point]], deadline: Deadline
) -> Negative | None:
    elements = variables(f)
    for pair, point in deadline.each(starts):
        free = [i for i in point or elements if i not in pair][:2]
        for values in _plane_minima(f, pair, free, point, deadline):
            moved = {**point, **dict(zip(free, values, strict=False))}
            if difference_at(f, pair, moved, deadline) < 0:
                return _shortened(f, pair, moved, deadline)
    return None


def _plane_minima(
    f: Weights, pair: Pair, free: list[int], point: Point, deadline: Deadline
) -> Iterator[tuple[Fraction, Fraction]]:
    """Values (x, y) of the `free` variables. If the difference is ever negative, it is at one.

    It is quadratic in x. Whether it dips below zero is settled by the signs of its outer
    coefficients and its discriminant, which are polynomials in y.
    """
    table = restricted(f, [*pair, *free], point, deadline)[0] + [0] * 12
    a, b, c, d, e, g, h, k = (polynomial([table[m], table[m + 8]]) for m in range(8))
    constant, linear, square = b * c - a * d, b * h + g * c - a * k - e * d, g * h - e * k
    for p in deadline.each((constant, square, linear**2 - 4 * constant * square)):
        for y in samples(p, deadline):
            a0, a1, a2 = (from_flint(q(to_flint(y))) for q in (constant, linear, square))
            if a0 < 0:
                yield Fraction(0), y
            elif a2 < 0:
                yield (abs(a1) + a0) / -a2 + 1, y
            elif a1**2 > 4 * a0 * a2:
                yield -a1 / (2 * a2) if a2 else -(a0 + 1) / a1, y


def _shortened(f: Weights, pair: Pair, point: Point, deadline: Deadline) -> Negative | None:
    """The roughest rounding of `point` at which the difference is negative, if it is at all."""
    for limit in (1, 2, 10, 10**2, 10**4, 10**8, 10**16, 10**32, None):
        rounded = {i: x.limit_denominator(limit or x.denominator) for i, x in point.items()}
        if difference_at(f, pair, rounded, deadline) < 0:
            return Negative(pair, rounded)
    return None
