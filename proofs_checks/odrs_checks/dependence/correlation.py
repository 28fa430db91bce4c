"""Pairwise negative correlation and negative cylinder dependence, by exhaustion."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from odrs.law import elements_of
from odrs_checks.dependence.deadline import Deadline
from odrs_checks.dependence.weights import Weights, given, masses, projected, used


class Cylinder(NamedTuple):
    """The event that all of `elements` are in, or that all are out."""

    elements: tuple[int, ...]
    present: bool = True

    def probability(self, f: Weights) -> Fraction:
        mask = sum(1 << i for i in self.elements)
        state = mask if self.present else 0
        return Fraction(sum(w for m, w in f.items() if m & mask == state), sum(f.values()))

    def product(self, f: Weights) -> Fraction:
        """What its probability would be if the elements were independent."""
        singles = (Cylinder((i,), self.present).probability(f) for i in self.elements)
        return math.prod(singles, start=Fraction(1))


def positive_pair(f: Weights, deadline: Deadline) -> Cylinder | None:
    """Two positively correlated elements, if there are any."""
    total, single = sum(f.values()), masses(f, used(f), deadline)
    for i in deadline.each(single):
        having = given(f, i, True)
        for j, both in masses(having, used(having) >> i << i, deadline).items():
            if both * total > single[i] * single[j]:
                return Cylinder((i, j))
    return None


def positive_cylinder(laws: Iterable[Weights], deadline: Deadline) -> Cylinder | None:
    """A cylinder, within one of these independent laws, that is likelier than under independence.

    Without its last element, the cylinder is not.
    """
    sides = [
        (f if present else _complemented(f), present) for f in laws for present in (True, False)
    ]
    for largest in (3, math.inf):  # a small violation shows even where exhaustion cannot finish
        for f, present in sides:
            if elements := _likely_set(f, largest, deadline):
                return Cylinder(elements, present)
    return None


def _complemented(f: Weights) -> Weights:
    everything = used(f)
    return {mask ^ everything: w for mask, w in f.items()}


def _likely_set(f: Weights, largest: float, deadline: Deadline) -> tuple[int, ...] | None:
    """Search depth first. Each set carries the weights of its supersets, on the later elements."""
    total, single = sum(f.values()), masses(f, used(f), deadline)
    stack: list[tuple[tuple[int, ...], Weights, int, int]] = [((), f, 1, 1)]
    while stack:
        chosen, later, top, bottom = stack.pop()
        for i in deadline.each(elements_of(used(later))):
            having, bound = given(later, i, True), (top * single[i], bottom * total)
            if sum(having.values()) * bottom > bound[0]:
                return (*chosen, i)
            if len(chosen) + 1 < largest:
                stack.append(((*chosen, i), having, *bound))
            later = projected(later, ~(1 << i))
    return None
