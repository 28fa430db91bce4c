"""Induction steps for Algorithm 3. Each checks one input of the shipped `advance` and `finish`.

The invariant: what has been read is 0s and 1s, but for one *pivot* that holds z, the fractional
part of the sum. To cover every n, places and masks are opaque: the code can shift by a place and
combine masks bit by bit, and anything else stops the proof. Five places then stand for all.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, NoReturn

from odrs.chance import Chance, branches
from odrs.levelset import offline
from odrs.numbers import ONE, ZERO
from odrs_checks.claims.level_sets.induction_online import assume_step, moves, rounds
from odrs_checks.claims.level_sets.induction_online import counts as online_counts
from odrs_checks.symbolic.cells import assume
from odrs_checks.verdict import Witness

_A_ONE, _A_ZERO, _PIVOT, _NEW, _DUMMY = range(5)


class _Opaque:
    def __init__(self, hidden: int) -> None:
        self.hidden = hidden

    def _refuse(self, *_: object) -> NoReturn:
        raise TypeError("the step looks at a place or a mask, so one case cannot stand for all")

    __eq__ = __bool__ = _refuse


class _Mask(_Opaque):
    def __or__(self, other: "_Mask") -> "_Mask":
        return _Mask(self.hidden | other.hidden)

    def __and__(self, other: "_Mask") -> "_Mask":
        return _Mask(self.hidden & other.hidden)

    def __invert__(self) -> "_Mask":
        return _Mask(~self.hidden)


class _Place(_Opaque):
    def __rlshift__(self, one: int) -> _Mask:
        return _Mask(1 << self.hidden) if one == 1 else self._refuse()


class _Vector(NamedTuple):
    """y at the five places: any earlier 1, any other 0, and the three that a step may change."""

    one: Fraction
    zero: Fraction
    pivot: Fraction
    new: Fraction
    dummy: Fraction


def _place(index: int) -> Any:
    return _Place(index)


def _before(z: Fraction) -> offline.State:
    ones: Any = _Mask(1 << _A_ONE)
    return offline.State(ones, _place(_PIVOT), z) if z else offline.State(ones)


def _read(ones: Any, pivot: Any = None, value: Fraction = ZERO) -> _Vector:
    y = [Fraction(ones.hidden >> place & 1) for place in range(5)]
    if pivot is not None:
        y[pivot.hidden] += value
    return _Vector(*y)


def _advanced(z: Fraction, x: Fraction) -> Iterator[tuple[offline.State, Fraction]]:
    return branches(partial(offline.advance, _before(z), _place(_NEW), x))


def _finished(state: offline.State) -> Iterator[tuple[_Vector, Fraction]]:
    finish: Callable[[Chance], int] = partial(offline.finish, state, _place(_DUMMY))
    return ((_read(ones), p) for ones, p in branches(finish))


def progress(z: Fraction, x: Fraction) -> Witness | None:
    """The invariant holds at the start and after each element, and the sum is kept.

    So there is at most one STEP an element. The dummy leaves nothing fractional, and no trace.
    """
    assume_step(0, z, x)
    if offline.State() != (0, None, ZERO):
        return {"first state": offline.State()}
    for after, p in _advanced(z, x):
        y = _read(*after)
        one_pivot = after.value == 0 if after.pivot is None else 0 < after.value < 1
        in_range = y.pivot <= 1 and y.new <= 1 and (z or not y.pivot)
        if not (one_pivot and in_range and y == (ONE, ZERO, y.pivot, z + x - y.pivot, ZERO)):
            return {"pivot becomes": y.pivot, "element becomes": y.new, "probability": p}
    for y, p in _finished(_before(z)):
        if y != (ONE, ZERO, y.pivot if z else ZERO, ZERO, ZERO):
            return {"finishing gives": y._asdict(), "probability": p}
    return None


def expectations(z: Fraction, x: Fraction) -> Witness | None:
    """No step changes the expectation of an entry, the dummy's step included."""
    if witness := progress(z, x):
        return witness
    results = [(_read(*after), p) for after, p in _advanced(z, x)]
    found = {
        "pivot": sum(p * y.pivot for y, p in results),
        "element": sum(p * y.new for y, p in results),
        "pivot at the end": sum(p * y.pivot for y, p in _finished(_before(z))),
    }
    return None if list(found.values()) == [z, x, z] else {"expectations": found}


def prefix_sums(k: int, z: Fraction, x: Fraction, part: Fraction, more: int) -> Witness | None:
    """A prefix of y stays from the floor to the ceiling of its sum in x, here k + part.

    By `progress`, a prefix that has both the pivot and the new element, or neither, keeps its sum.
    One that ends between them has k + more ones, and the pivot.
    """
    assume(0 <= part < 1 and z > 0)
    assume_step(k, z, x)
    assume(rounds(k + more + z, k + part))
    results = [*((_read(*after), p) for after, p in _advanced(z, x)), *_finished(_before(z))]
    for y, p in results:
        if not rounds(k + more + y.pivot, k + part):
            return {"pivot becomes": y.pivot, "probability": p}
    return None


def coupling(k: int, z: Fraction, x: Fraction) -> Witness | None:
    """Reading x and then finishing has the law of finishing and then an online step on x.

    The earlier ones number k whatever their places, so the online count is k plus the pivot's bit.
    """
    if witness := online_counts(k, z, x) or progress(z, x):
        return witness
    difference: dict[_Vector, Fraction] = {}
    for after, p in _advanced(z, x):
        for y, q in _finished(after):
            difference[y] = difference.get(y, ZERO) + p * q
    for before, p in _finished(_before(z)):
        for _, take, q in moves(k + int(before.pivot), k + z, x):
            y = before._replace(new=ONE * take)
            difference[y] = difference.get(y, ZERO) - p * q
    for y, excess in difference.items():
        if excess:
            return {"pivot": y.pivot, "element": y.new, "offline minus online": excess}
    return None
