"""Decide whether a generating polynomial is real stable.

Every step reduces a polynomial to minors of it, and minors of a stable polynomial are stable. So
no choice ever has to be undone, and a violation in any minor lifts to the whole law. The minors
are taken largest first, which lets equal ones share a proof.
"""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

from odrs.law import elements_of
from odrs.numbers import format_rational
from odrs_checks.dependence.deadline import Deadline, OutOfTimeError
from odrs_checks.dependence.rayleigh import Negative, Pair, Square, difference_at
from odrs_checks.dependence.reductions import Minor, Step, minor, reduction, symmetry
from odrs_checks.dependence.weights import Weights, certain, normalised, used, variables

MAX_BITS = 20_000  # of a weight, for the algebra in FLINT, which cannot be interrupted


class Proof(NamedTuple):
    """The steps, as a certificate holds them. Each names the later steps that prove its minors."""

    steps: list[dict[str, Any]]

    def summary(self) -> str:
        rules = Counter(step["rule"] for step in self.steps)
        return ", ".join(f"{number:,} {rule}" for rule, number in rules.most_common())


class Unknown(NamedTuple):
    tried: str


@dataclass(eq=False)
class _Goal:
    """A polynomial that is still to be proved, and the places in earlier steps that wait for it."""

    minor: Minor
    waiting: list[tuple[list[int], int]] = field(default_factory=list)


class _Agenda:
    def __init__(self) -> None:
        self._by_size: dict[int, dict[frozenset[tuple[int, int]], _Goal]] = {}

    def __bool__(self) -> bool:
        return bool(self._by_size)

    def add(self, f: Weights, present: int) -> _Goal:
        g = normalised(f)
        goals = self._by_size.setdefault(used(g).bit_count(), {})
        return goals.setdefault(frozenset(g.items()), _Goal(Minor(g, present | certain(f))))

    def pop(self) -> _Goal:
        size = max(self._by_size)
        _, goal = self._by_size[size].popitem()
        if not self._by_size[size]:
            del self._by_size[size]
        return goal


def decide_stability(
    f: Weights, deadline: Deadline, *, algebra: bool = True, refute: bool = True
) -> Proof | Negative | Unknown:
    """Without `algebra`, only reduce. Without `refute`, never look for a violation."""
    steps: list[dict[str, Any]] = []
    agenda, stuck, doing = _Agenda(), "", ["reductions"]
    agenda.add(f, 0)
    try:
        while agenda:
            deadline.check()
            goal = agenda.pop()
            g, present = goal.minor
            step: Step | Negative | None = reduction(g, deadline)
            if step is None and algebra and max(g.values()).bit_length() <= MAX_BITS:
                step = _by_algebra(g, refute, doing, deadline)
            if isinstance(step, Negative):
                return _lifted(f, step, present, deadline)
            if step is None:
                stuck = stuck or f"none settled a minor on {used(g).bit_count():,} elements"
                continue
            for places, k in goal.waiting:
                places[k] = len(steps)
            following = [0] * len(step.minors)
            for k, smaller in deadline.each(enumerate(step.minors)):
                agenda.add(smaller.f, present | smaller.present).waiting.append((following, k))
            steps.append(step.rule | ({"next": following} if following else {}))
    except OutOfTimeError:
        stuck = f"time ran out after {len(steps):,} steps of a proof"
    return Unknown(f"tried {', '.join(dict.fromkeys(doing))}; {stuck}") if stuck else Proof(steps)


def _by_algebra(
    f: Weights, refute: bool, doing: list[str], deadline: Deadline
) -> Step | Negative | None:
    """The methods for a polynomial that does not reduce, cheapest first. `doing` logs them."""
    from odrs_checks.dependence import refutation, roots, squares

    doing.append("symmetry")
    if symmetric := symmetry(f, deadline):
        if roots.real_rooted(roots.polynomial(symmetric.diagonal), deadline):
            fields = [format_rational(value) for value in symmetric.fields.values()]
            return Step({"rule": "symmetric", "fields": fields})
        if refute and (negative := refutation.diagonal_refutation(f, symmetric, deadline)):
            return negative
    doing.append("perfect squares")
    if found := squares.perfect_square(f, deadline):
        return _wagner_wei(f, *found)
    if refute:
        doing.append("a search for a negative Rayleigh difference")
        if negative := refutation.quick_refutation(f, deadline):
            return negative
    doing.append("sums of squares")
    if not symmetric and (found := squares.sum_of_squares(f, deadline, precise=False)):
        return _wagner_wei(f, *found)
    if refute and (negative := refutation.thorough_refutation(f, deadline)):
        return negative
    doing.append("sums of squares in high precision")
    if not symmetric and (found := squares.sum_of_squares(f, deadline, precise=True)):
        return _wagner_wei(f, *found)
    return None


def _wagner_wei(f: Weights, pair: Pair, squares: list[Square]) -> Step:
    """One non-negative difference is enough, if the pair's four minors are stable."""
    written = [
        {
            "weight": format_rational(weight),
            "terms": [
                {"set": list(elements_of(m)), "c": format_rational(c)} for m, c in root.items()
            ],
        }
        for weight, root in squares
    ]
    minors = tuple(minor(f, i, present) for i in pair for present in (False, True))
    return Step({"rule": "squares", "pair": list(pair), "squares": written}, minors)


def _lifted(f: Weights, negative: Negative, present: int, deadline: Deadline) -> Negative:
    """Extend a minor's violation: a deleted variable is 0, and a contracted one large enough.

    The minor's difference is the leading coefficient in the contracted variables, so this ends.
    """
    for power in count():
        large = Fraction(2 ** (2**power - 1))
        point = {i: large if present >> i & 1 else Fraction(0) for i in variables(f)}
        point.update(negative.point)
        if difference_at(f, negative.pair, point, deadline) < 0:
            break
    return Negative(negative.pair, point)
