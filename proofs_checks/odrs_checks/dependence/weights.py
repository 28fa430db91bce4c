"""A law as positive integer weights by bit mask. It is also its own generating polynomial."""

import math
from collections.abc import Iterator
from functools import reduce
from operator import and_, or_
from typing import TypeAlias

from odrs.law import elements_of
from odrs_checks.dependence.deadline import Deadline

Weights: TypeAlias = dict[int, int]


def used(f: Weights) -> int:
    """The mask of the elements that occur."""
    return reduce(or_, f, 0)


def certain(f: Weights) -> int:
    """The mask of the elements that are in every outcome."""
    return reduce(and_, f)


def variables(f: Weights) -> tuple[int, ...]:
    return elements_of(used(f))


def normalised(f: Weights) -> Weights:
    """`f` without its certain elements, and with coprime weights."""
    always, common = certain(f), math.gcd(*f.values())
    return {mask ^ always: w // common for mask, w in f.items()}


def given(f: Weights, i: int, present: bool) -> Weights:
    """The contraction of `i` if it is `present`, else its deletion."""
    bit = 1 << i
    state = bit if present else 0
    return {mask ^ state: w for mask, w in f.items() if mask & bit == state}


def projected(f: Weights, kept: int) -> Weights:
    """The law of the elements in the mask `kept`."""
    image: Weights = {}
    for mask, w in f.items():
        image[mask & kept] = image.get(mask & kept, 0) + w
    return image


def masses(f: Weights, among: int, deadline: Deadline) -> dict[int, int]:
    """For each element of the mask `among`, the weight of the outcomes that have it."""
    bits = ((i, 1 << i) for i in deadline.each(elements_of(among)))
    return {i: sum([w for mask, w in f.items() if mask & bit]) for i, bit in bits}


def independent_block(f: Weights, deadline: Deadline) -> int | None:
    """The mask of some, not all, of a normalised law's elements that are independent of the rest.

    It follows non-zero covariances from the first element, which finds a block whenever a
    negatively associated law has one. The product is then checked in full.
    """
    everything, total = used(f), sum(f.values())
    single = masses(f, everything, deadline)
    queue = list(single)[:1]
    block = everything & -everything
    for i in queue:
        for j, both in masses(given(f, i, True), everything & ~block, deadline).items():
            if both * total != single[i] * single[j]:
                block |= 1 << j
                queue.append(j)
        if block == everything:
            break
    if block == everything:
        return None
    inside, outside = projected(f, block), projected(f, ~block)
    factors = len(inside) * len(outside) == len(f) and all(
        w * total == inside[mask & block] * outside[mask & ~block]
        for mask, w in deadline.each(f.items())
    )
    return block if factors else None


def blocks(f: Weights, deadline: Deadline) -> Iterator[Weights]:
    """Independent laws whose product is `f`, apart from its constant elements."""
    f = normalised(f)
    while (block := independent_block(f, deadline)) is not None:
        yield normalised(projected(f, block))
        f = normalised(projected(f, ~block))
    if len(f) > 1:
        yield f
