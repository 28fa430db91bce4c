"""The best ratio that Lemma 3.6 or B.2 can give, by interval branch and bound.

The search runs over the sum σ = ε + δ in [0, 2] and the share u = ε/σ in [0, 1]. That box covers
[0, 1]², and in it z* has no singularity at ε = δ = 0. The bound has one at ε = 1: there its
enclosures are unbounded and discard nothing, and the boxes go because they are infeasible.

Floats propose a point and the multipliers; intervals alone accept the point and discard boxes.
The search is written by hand because no kept Python library does rigorous global optimisation.
"""

import math
from collections import deque
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any, TypeAlias

import mpmath
import sympy

from odrs.errors import InputError, require_size
from odrs.matching.schemes import Scheme, SchemeName
from odrs.numbers import ONE, ZERO, Number, brief, rational
from odrs_checks.constants.formulas import DELTA, EPS, Program, Z, f, program, scaled_scheme
from odrs_checks.constants.intervals import Enclosure, Evaluator
from odrs_checks.enclosures import ends_of, interval_context, interval_of
from odrs_checks.verdict import jsonable

MAX_BOXES = 20_000
LEAST_TOLERANCE = Fraction(1, 10**10)
_VARIABLES = _SUM, _SHARE = sympy.symbols("sigma u", real=True)
_GRID = 10**12  # the proposed point has 12 decimals

Point: TypeAlias = tuple[Fraction, ...]
Box: TypeAlias = tuple[tuple[Fraction, Fraction], ...]


@dataclass(frozen=True)
class Optimum:
    """(`eps`, `delta`) is feasible and gives at least `ratio.low`. No pair beats `ratio.high`."""

    ratio: Enclosure
    eps: Fraction
    delta: Fraction
    boxes: int

    def to_json(self) -> dict[str, Any]:
        return {key: jsonable(value) for key, value in vars(self).items()}


def enclose_optimum(
    scheme: Scheme | SchemeName = "matching",
    tolerance: Number = "1e-6",
    *,
    max_size: int = MAX_BOXES,
) -> Optimum:
    """Enclose the global optimum of the scheme's parameter program, to within `tolerance`.

    The scheme's own ε and δ play no part. Raises `TooLargeError` after `max_size` boxes.
    """
    scheme, width = scaled_scheme(scheme), rational(tolerance, "tolerance")
    if not LEAST_TOLERANCE <= width <= 1:
        raise InputError(f"tolerance: {brief(width)} is outside [1e-10, 1]")
    return maximise(program(scheme), Scheme(scheme.name), width, max_size)


def maximise(problem: Program, start: Scheme, width: Fraction, max_size: int) -> Optimum:
    """Branch and bound. The `start` only saves work: the centres of boxes are tried too."""
    search = _Search(problem)
    for point in search.stationary_near(start):
        search.offer(point)
    pending: deque[Box] = deque([((ZERO, 2 * ONE), (ZERO, ONE))])
    boxes = 0
    while pending:
        box, boxes = pending.popleft(), boxes + 1
        require_size(boxes, max_size, what="the branch and bound", unit="or more boxes")
        if not search.discards(box, width):
            pending += _halves(box)
    if search.best is None:
        raise InputError("the program has no feasible point")
    low, (total, share) = search.best
    return Optimum(Enclosure(low, low + width), share * total, (1 - share) * total, boxes)


class _Search:
    """The best point so far. A comparison of intervals is True only if it holds at all points."""

    def __init__(self, problem: Program) -> None:
        change = {EPS: _SHARE * _SUM, DELTA: (1 - _SHARE) * _SUM}
        change[Z] = sympy.factor(problem.z.xreplace(change))
        self._bound = problem.bound.xreplace(change)
        self._constraints = [e.xreplace(change) for e in (f(), f().diff(Z), 1 - EPS, 1 - DELTA)]
        self._value = self._constraints[0]
        self._gradients = [[e.diff(v) for v in _VARIABLES] for e in (self._bound, self._value)]
        self.best: tuple[Fraction, Point] | None = None

    def offer(self, point: Point) -> Evaluator:
        """Keep `point` if it is certainly feasible and certainly the best so far."""
        at = Evaluator(dict(zip(_VARIABLES, map(interval_of, point), strict=True)))
        if at(self._bound) > self._target(ZERO) and all(at(e) >= 0 for e in self._constraints):
            low = Enclosure(*ends_of(at(self._bound))).rounded().low
            self.best = low, point
        return at

    def _target(self, width: Fraction) -> Any:
        return interval_of(self.best[0] + width) if self.best else interval_context().ninf

    def discards(self, box: Box, width: Fraction) -> bool:
        """Whether certainly no feasible point of the box beats the best by more than `width`."""
        iv, target = interval_context(), self._target(width)
        sides = [iv.mpf([interval_of(low).a, interval_of(high).b]) for low, high in box]
        over = Evaluator(dict(zip(_VARIABLES, sides, strict=True)))
        if over(self._bound) < target or any(over(e) < 0 for e in self._constraints):
            return True
        at = self.offer(_centre(box))
        offsets = [side - at(v) for side, v in zip(sides, _VARIABLES, strict=True)]
        (p, q), (r, s) = ([over(e) for e in gradient] for gradient in self._gradients)

        def mean_value(centre: Any, along_sum: Any, along_share: Any) -> Any:
            return centre + along_sum * offsets[0] + along_share * offsets[1]

        # At feasible points, bound ≤ bound + λ·f(z*) for any λ ≥ 0. This λ flattens the sum.
        weight = iv.mpf(_multiplier(*(float(e.mid) for e in (p, q, r, s))))
        centre = at(self._bound) + weight * at(self._value)
        return bool(
            mean_value(at(self._value), r, s) < 0
            or mean_value(at(self._bound), p, q) < target
            or mean_value(centre, p + weight * r, q + weight * s) < target
        )

    def stationary_near(self, start: Scheme) -> list[Point]:
        """By Newton's method: pairs next to where the bound is stationary along f(z*) = 0."""
        (p, q), (r, s) = self._gradients
        equations = sympy.lambdify(_VARIABLES, [self._value, p * s - q * r], "mpmath", cse=True)
        guess = _point(start.eps, start.delta)
        try:
            total, share = mpmath.findroot(equations, [float(v) for v in guess])
        except (ValueError, ZeroDivisionError):
            return [guess]
        sides = [
            [Fraction(rounding(v * _GRID), _GRID) for rounding in (math.floor, math.ceil)]
            for v in (share * total, (1 - share) * total)
        ]
        return [guess, *(_point(*pair) for pair in product(*sides) if min(pair) > 0)]


def _multiplier(p: float, q: float, r: float, s: float) -> float:
    """The λ ≥ 0 that makes (p, q) + λ·(r, s) shortest."""
    weight = -(p * r + q * s) / (r * r + s * s or 1)
    return weight if 0 < weight < math.inf else 0


def _point(eps: Fraction, delta: Fraction) -> Point:
    return eps + delta, eps / (eps + delta)


def _centre(box: Box) -> Point:
    return tuple((low + high) / 2 for low, high in box)


def _halves(box: Box) -> list[Box]:
    k = max(range(len(box)), key=lambda i: box[i][1] - box[i][0])
    (low, high), middle = box[k], _centre(box)[k]
    return [(*box[:k], side, *box[k + 1 :]) for side in ((low, middle), (middle, high))]
