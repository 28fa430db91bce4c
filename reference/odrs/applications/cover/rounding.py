"""Scale the cover by α, buy the whole part, and round the rest by Algorithm 5, vertex by vertex."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from odrs.applications.cover.instance import CoverInstance
from odrs.applications.values import non_negative, positive
from odrs.chance import Chance, chance_from
from odrs.instances.matching import ByNode
from odrs.levelset import online
from odrs.numbers import Number


def buy(state: online.State, z: Fraction, chance: Chance) -> tuple[online.State, int]:
    """One stage at one vertex, whose scaled value is `z`: the next state, and the units bought."""
    whole, part = divmod(z, 1)
    after, take = online.step(state, part, chance)
    return after, whole + take


def scale_of(instance: CoverInstance, alpha: Number | None) -> Fraction:
    return instance.alpha if alpha is None else positive(alpha, "alpha")


class CoverRounder:
    """Rounds a fractional cover one stage at a time. It needs α, but never sees the edges.

    >>> CoverRounder(2).feed({"a": "1/2", "b": "3/2"})
    {'a': 1, 'b': 3}
    """

    def __init__(
        self, alpha: Number, *, seed: int | None = None, chance: Chance | None = None
    ) -> None:
        self._alpha, self._chance = positive(alpha, "alpha"), chance_from(seed, chance)
        self._states: dict[str, online.State] = {}

    def feed(self, x: Mapping[Any, Number]) -> dict[str, int]:
        """The units to buy in this stage, by vertex. A refused stage changes nothing."""
        bought = {}
        for vertex, value in ByNode(x, "x", non_negative).items():
            state = self._states.get(vertex, online.State())
            self._states[vertex], units = buy(state, self._alpha * value, self._chance)
            if units:
                bought[vertex] = units
        return bought


def round_cover(
    instance: CoverInstance,
    *,
    alpha: Number | None = None,
    seed: int | None = None,
    chance: Chance | None = None,
) -> list[dict[str, int]]:
    """Round every stage. An `alpha` below the instance's own may leave an edge uncovered."""
    rounder = CoverRounder(scale_of(instance, alpha), seed=seed, chance=chance)
    return [rounder.feed(stage.x) for stage in instance.stages]
