"""Induction steps for the two online algorithms. Each checks one input of the shipped step.

`k` is a whole number and `z` a fraction, so that the sum so far is k + z. Under (P2) the count is
then k (*behind*) or, when z > 0, k + 1 (*ahead*). Under (P1) too, it is ahead with probability z.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from odrs.chance import branches
from odrs.levelset import online, threshold
from odrs.numbers import ONE, ZERO
from odrs_checks.symbolic.cells import Outside, assume
from odrs_checks.verdict import Witness


def assume_step(k: int, z: Fraction, x: Fraction) -> None:
    assume(k > -1 and 0 <= z < 1 and 0 <= x <= 1)


def rounds(count: Fraction | int, s: Fraction) -> bool:
    """Whether `count` lies from the floor of `s` to its ceiling."""
    return math.floor(s) <= count <= math.ceil(s)


def _counts(k: int, z: Fraction) -> list[tuple[int, Fraction]]:
    return [(k, 1 - z), (k + 1, z)] if z else [(k, ONE)]


def moves(taken: int, s: Fraction, x: Fraction) -> Iterator[tuple[online.State, bool, Fraction]]:
    """Each next state of Algorithm 5, with the decision and its probability."""
    for (after, take), p in branches(partial(online.step, online.State(s, taken), x)):
        yield after, take, p


def counts(k: int, z: Fraction, x: Fraction) -> Witness | None:
    """The state starts at 0 and follows the sum and the count, and (P2) is kept.

    A coin refuses a probability outside [0, 1], so this also shows that the step is well defined.
    """
    assume_step(k, z, x)
    if online.State() != (ZERO, 0):
        return {"first state": online.State()}
    for taken, _ in _counts(k, z):
        for after, take, p in moves(taken, k + z, x):
            if after != (k + z + x, taken + take) or not rounds(after.taken, after.s):
                return {"count": taken, "takes": take, "next state": after, "probability": p}
    return None


def marginal(k: int, z: Fraction, x: Fraction) -> Witness | None:
    """(P2) is kept, and the element is taken with probability x."""
    if witness := counts(k, z, x):
        return witness
    found = sum(
        mass * p for taken, mass in _counts(k, z) for _, take, p in moves(taken, k + z, x) if take
    )
    return None if found == x else {"probability": found}


def stability(k: int, z: Fraction, x: Fraction) -> Witness | None:
    """The polynomial w·A + B stays stable, where A has the outcomes behind and B those ahead.

    With v for the new element, the step makes it α·A + β·B. Each move adds a positive multiple of
    a monomial in w and v to α or β. If each monomial m of α is w or v times each m' of β, then
    Im(α·conj β) is a sum of positive multiples of |m'|²·Im w and |m'|²·Im v. So β is not 0 and
    α/β is in the upper half-plane, and the new polynomial is β times the old one at w = α/β.
    At z = 0 there is no B, and α alone must not vanish: the same test with any one monomial for β.
    """
    if witness := counts(k, z, x):
        return witness
    floor = math.floor(k + z + x)
    alpha, *ahead = (
        {(int(after.taken == floor), int(take)) for after, take, _ in moves(taken, k + z, x)}
        for taken, _ in _counts(k, z)
    )
    for beta in ahead or [{(0, 0)}, {(0, 1)}]:
        if {(a - c, b - d) for a, b in alpha for c, d in beta} <= {(1, 0), (0, 1)}:
            return None
    return {"powers of w and v": [alpha, *ahead]}


def uniqueness(k: int, z: Fraction, x: Fraction) -> Witness | None:
    """(P2) leaves a choice at one count at most, (P1) settles it, and Algorithm 5 agrees."""
    if witness := counts(k, z, x):
        return witness
    forced, free = {}, []
    for taken, _ in _counts(k, z):
        allowed = [take for take in (ZERO, ONE) if rounds(taken + take, k + z + x)]
        if len(allowed) == 1:
            forced[taken] = allowed[0]
        else:
            free.append(taken)
    if len(free) > 1:
        return {"counts with a choice": free}
    left = x - sum(mass * forced.get(taken, 0) for taken, mass in _counts(k, z))
    for taken, mass in _counts(k, z):
        only = forced[taken] if taken in forced else left / mass
        found = sum(p for _, take, p in moves(taken, k + z, x) if take)
        if found != only:
            return {"count": taken, "probability": found, "the only one possible": only}
    return None


def _passed(s: Fraction, low: Fraction, high: Fraction) -> int | None:
    """How many of τ, 1 + τ, 2 + τ, ... are at most `s`, if all τ in (low, high] agree."""
    floor, part = divmod(s, 1)
    return floor + 1 if high <= part else floor if part <= low else None


def threshold_counts(
    k: int, z: Fraction, x: Fraction, low: Fraction, high: Fraction
) -> Witness | None:
    """The step splits τ's interval in proportion, and keeps the count that τ gives.

    That count is the floor of the sum, or 1 more when the sum is not whole: (P2).
    """
    assume_step(k, z, x)
    assume(0 <= low < high <= 1)
    taken = _passed(k + z, low, high)
    if taken is None:
        raise Outside
    if threshold.State() != (ZERO, 0, ZERO, ONE):
        return {"first state": threshold.State()}
    end, s = low, k + z + x
    results = branches(partial(threshold.step, threshold.State(k + z, taken, low, high), x))
    for (after, take), p in sorted(results, key=lambda result: result[0][0].low):
        follows = after[:3] == (s, taken + take, end) and p == (after.high - end) / (high - low)
        count = _passed(s, after.low, after.high)
        if not follows or count is None or after.taken != count or not rounds(count, s):
            return {"takes": take, "next state": after, "probability": p}
        end = after.high
    return None


def threshold_marginal(k: int, z: Fraction, x: Fraction) -> Witness | None:
    """(P1). Given the above, a decision depends on τ, the sum and x alone, so one past will do."""
    assume_step(k, z, x)
    found = sum(
        p * q
        for (state, _), p in branches(partial(threshold.step, threshold.State(k * ONE, k), z))
        for (_, take), q in branches(partial(threshold.step, state, x))
        if take
    )
    return None if found == x else {"probability": found}
