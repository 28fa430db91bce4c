"""Propose points where a Rayleigh difference is small, in floating point. They decide nothing.

Write each variable as sin/cos, so that the search covers all of the real line, infinity included.
The difference is then a quadratic form in one variable's (cos, sin), least at an eigenvector, and
the variables take turns. General optimisers in scipy would not use that closed form.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from odrs_checks.dependence.deadline import Deadline
from odrs_checks.dependence.rayleigh import Pair, Point
from odrs_checks.dependence.weights import Weights, variables

MAX_CELLS = 2**25  # outcomes × variables
_MAX_TERMS = 2**20  # outcomes × starts, held at once
_TINY = 1e-9


def low_points(
    f: Weights, starts: int, sweeps: int, deadline: Deadline
) -> Iterator[tuple[Pair, Point, bool]]:
    """For each pair: the lowest point found, and whether the difference seems negative there."""
    elements = variables(f)
    if len(f) * len(elements) > MAX_CELLS:
        return
    bits = np.array([[mask >> i & 1 for mask in f] for i in deadline.each(elements)], np.int8)
    powers, weights = _balanced(np.array([math.log2(w) for w in f.values()]), bits, deadline)
    random = np.random.default_rng(starts)
    starts = max(min(starts, _MAX_TERMS // len(f)), 1)
    for a, b in combinations(range(len(elements)), 2):
        angles = random.uniform(0, math.pi, (len(elements), starts))
        with np.errstate(all="ignore"):
            values = _descend(weights, bits, (a, b), angles, sweeps, deadline)
        best = int(np.argmin(values))
        point = {
            i: Fraction(math.tan(angles[k, best])) * Fraction(2) ** int(powers[k])
            for k, i in enumerate(elements)
            if k not in (a, b)
        }
        yield (elements[a], elements[b]), point, bool(values[best] < -1e-12)


def _balanced(logs: Any, bits: Any, deadline: Deadline) -> tuple[Any, Any]:
    """Scale each variable by a power of two, so that its marginal is not far from a half."""
    powers = np.zeros(len(bits))
    for k in deadline.each([*range(len(bits))] * 4):
        out, within = (np.logaddexp2.reduce(logs[bits[k] == state]) for state in (0, 1))
        shift = int((out - within) / 2)
        powers[k] += shift
        logs = logs + bits[k] * float(shift)
    return powers, np.exp2(logs - logs.max())


def _descend(
    weights: Any, bits: Any, pair: Pair, angles: Any, sweeps: int, deadline: Deadline
) -> Any:
    """Move each column of `angles` downhill, in place. Returns the relative differences."""
    others = [k for k in range(len(bits)) if k not in pair]
    parts = bits[pair[0]] + 2 * bits[pair[1]]
    terms = np.tile(weights[:, None], angles.shape[1])
    for k in deadline.each(others):
        terms *= _circle(angles[k])[bits[k]]
    for k in deadline.each(others * sweeps):
        before = _circle(angles[k])
        sums = (np.arange(8)[:, None] == parts + 4 * bits[k]) @ terms
        (a, b, c, d), (e, f, g, h) = sums.reshape(2, 4, -1) / before[:, None]
        constant, linear, square = b * c - a * d, b * g + f * c - a * h - e * d, f * g - e * h
        angles[k] = np.nan_to_num(np.arctan2(-linear, square - constant) / 2)
        terms *= (_circle(angles[k]) / before)[bits[k]]
    grouping = np.arange(4)[:, None] == parts
    (a, b, c, d), (e, f, g, h) = grouping @ terms, grouping @ abs(terms)
    return np.nan_to_num((b * c - a * d) / (f * g + e * h))


def _circle(angles: Any) -> Any:
    """Cosines and sines, kept from zero so that they can be divided out again."""
    both = np.array([np.cos(angles), np.sin(angles)])
    return np.where(abs(both) < _TINY, _TINY, both)
