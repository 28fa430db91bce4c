"""Allocation under growing supply, and the chance that several groups all get too little."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from odrs.chance import Chance, chance_from
from odrs.errors import InputError, quote, require_size
from odrs.law import elements_of, mask_of
from odrs.levelset import online
from odrs.levelset.algorithms import checked
from odrs.numbers import ONE, ZERO, Number, brief, rational, unit_interval, whole_number

MAX_STEPS = 500_000


class Allocator:
    """Grants each request with probability x, and never more units than have been supplied.

    >>> allocator = Allocator(seed=1)
    >>> allocator.feed("1/2", supply=1) + allocator.feed("1/2", supply=1)
    1
    """

    def __init__(self, *, seed: int | None = None, chance: Chance | None = None) -> None:
        self._state, self._chance = online.State(), chance_from(seed, chance)
        self._requests = 0

    def feed(self, x: Number, supply: Number) -> bool:
        """Decide the next request, given the units supplied so far. A refusal changes nothing."""
        t = self._requests
        value, units = unit_interval(x, f"x[{t}]"), whole_number(supply, f"supply[{t}]")
        if (total := self._state.s + value) > units:
            raise InputError(
                f"x[{t}]: the requests so far sum to {brief(total)}, "
                f"over the supply of {brief(units)} by {brief(total - units)}"
            )
        self._state, granted = online.step(self._state, value, self._chance)
        self._requests += 1
        return granted


def allocate(
    x: Iterable[Number],
    supply: Iterable[Number],
    *,
    seed: int | None = None,
    chance: Chance | None = None,
) -> tuple[int, ...]:
    """The requests granted, when `supply[t]` units have come in all by request t."""
    if not isinstance(supply, Iterable):
        raise InputError(f"supply: expected a number for each request, found {quote(supply)}")
    values, limits = checked(x, "online"), list(supply)
    if len(limits) != len(values):
        raise InputError(f"supply: has {len(limits):,} entries for {len(values):,} requests")
    allocator = Allocator(seed=seed, chance=chance)
    return tuple(t for t, value in enumerate(values) if allocator.feed(value, limits[t]))


def intersections(*attributes: Sequence[Hashable]) -> dict[tuple[Hashable, ...], list[int]]:
    """Group people by all their attributes at once. Each argument has one value a person.

    >>> intersections(["old", "young", "old"], ["north", "north", "north"])
    {('old', 'north'): [0, 2], ('young', 'north'): [1]}
    """
    if len({len(values) for values in attributes}) != 1:
        raise InputError("attributes: give one or more lists, all of the same length")
    groups: dict[tuple[Hashable, ...], list[int]] = {}
    for person, key in enumerate(zip(*attributes, strict=True)):
        if any(not isinstance(value, Hashable) or value != value for value in key):
            raise InputError(f"attributes: person {person} has a list or NaN; give each a label")
        groups.setdefault(key, []).append(person)
    return groups


class JointTail(NamedTuple):
    """The probability that all groups get at most their thresholds, and that each one does."""

    joint: Fraction
    each: dict[Any, Fraction]

    @property
    def product(self) -> Fraction:
        """What negative association bounds `joint` by."""
        return math.prod(self.each.values(), start=ONE)


def joint_tail(
    x: Iterable[Number],
    groups: Mapping[Any, Iterable[int]],
    thresholds: Mapping[Any, Number],
    *,
    max_size: int = MAX_STEPS,
) -> JointTail:
    """Exact lower tails under Algorithm 5, for the disjoint groups that `thresholds` names."""
    if not (isinstance(groups, Mapping) and isinstance(thresholds, Mapping)):
        raise InputError("groups and thresholds: expected dicts, by the name of the group")
    values, seen = checked(x, "online"), 0
    limits: dict[Any, tuple[tuple[int, ...], int]] = {}
    for name, threshold in thresholds.items():
        shown = quote(str(name))
        if name not in groups:
            raise InputError(f"thresholds: there is no group {shown}")
        mask = mask_of(groups[name], len(values), f"group {shown}")
        if mask & seen:
            raise InputError(
                f"group {shown}: person {elements_of(mask & seen)[0]} is in another group too; "
                "the product bound is for disjoint groups, such as those of `intersections`"
            )
        seen |= mask
        limits[name] = elements_of(mask), math.floor(rational(threshold, f"thresholds[{shown}]"))
    sizes = [max(min(most, len(members)), 0) + 1 for members, most in limits.values()]
    steps = len(values) * (math.prod(sizes) + sum(sizes))
    require_size(steps, max_size, what="the joint tail", unit="steps")
    each = {name: _all_at_most(values, [limit]) for name, limit in limits.items()}
    return JointTail(_all_at_most(values, list(limits.values())), each)


def _all_at_most(x: Sequence[Fraction], limits: Sequence[tuple[Sequence[int], int]]) -> Fraction:
    """Follow the number taken and each group's room, dropping the runs that pass a limit."""
    if any(most < 0 for _, most in limits):
        return ZERO
    group_of = {person: g for g, (members, _) in enumerate(limits) for person in members}
    states, s = {(0, tuple(most for _, most in limits)): ONE}, ZERO
    for person, value in enumerate(x):
        after: dict[tuple[int, tuple[int, ...]], Fraction] = {}
        odds = {taken: online.probability(taken, s, value) for taken in {k for k, _ in states}}
        g = group_of.get(person)
        for (taken, room), mass in states.items():
            moves = [((taken, room), 1 - odds[taken])]
            if g is None:
                moves.append(((taken + 1, room), odds[taken]))
            elif room[g]:
                moves.append(((taken + 1, (*room[:g], room[g] - 1, *room[g + 1 :])), odds[taken]))
            for state, p in moves:
                if p:
                    after[state] = after.get(state, ZERO) + mass * p
        states, s = after, s + value
    return sum(states.values(), ZERO)
