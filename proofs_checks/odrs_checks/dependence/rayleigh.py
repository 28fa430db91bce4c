"""Rayleigh differences, exactly.

With f = A + z_i·B + z_j·C + z_i·z_j·D, the difference of the pair (i, j) is Δ = B·C − A·D. By
Brändén's criterion, f is stable if and only if every Δ is non-negative at every real point.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from odrs_checks.dependence.deadline import Deadline
from odrs_checks.dependence.weights import Weights, variables

Pair: TypeAlias = tuple[int, int]
Point: TypeAlias = Mapping[int, Fraction]


class Negative(NamedTuple):
    """The difference of `pair` is negative at `point`, which gives every other variable."""

    pair: Pair
    point: Point


class Square(NamedTuple):
    """A positive `weight` times the square of a polynomial, given by mask."""

    weight: Fraction
    root: dict[int, int]


def restricted(
    f: Weights, free: Sequence[int], point: Point, deadline: Deadline
) -> tuple[list[int], int]:
    """Put `point` into all but the `free` variables.

    Returns integer coefficients, where bit k of the index stands for `free[k]`, and their positive
    denominator.
    """
    unit = 1
    for i in deadline.each(variables(f)):
        if i not in free:
            bit, (top, bottom) = 1 << i, point[i].as_integer_ratio()
            rest: Weights = {}
            for mask, w in f.items():
                key, term = (mask ^ bit, w * top) if mask & bit else (mask, w * bottom)
                rest[key] = rest.get(key, 0) + term
            f, unit = rest, unit * bottom
    masks = [0]
    for i in free:
        masks += [mask | 1 << i for mask in masks]
    return [f.get(mask, 0) for mask in masks], unit


def difference_at(f: Weights, pair: Pair, point: Point, deadline: Deadline) -> Fraction:
    (a, b, c, d), unit = restricted(f, pair, point, deadline)
    return Fraction(b * c - a * d, unit**2)
