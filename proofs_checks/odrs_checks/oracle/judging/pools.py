"""Sums of features over blocks. A fault too slight to see in one element may show in a block."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from odrs.numbers import ZERO, brief
from odrs_checks.oracle.model import Outcome
from odrs_checks.oracle.specs.rules import Demand, Rules

_BLOCKS = (2, 4, 8, 16, 64)
_STRIDES = (2, 3)
_LEAST_POOLED = 6  # demands


class Count(NamedTuple):
    """A demand, with the sum over the samples of its feature's count, and of the squares."""

    demand: Demand
    total: int
    squares: int


def _blocks(demands: Sequence[Demand]) -> Iterator[list[tuple[str, Sequence[int]]]]:
    """Ways to part the demands into named blocks, by place and by value. None sees the samples."""
    n = len(demands)
    by_value = sorted(range(n), key=lambda j: demands[j].p)
    for count in (count for count in _BLOCKS if 2 * count <= n):
        spans = [range(n * k // count, n * (k + 1) // count) for k in range(count)]
        yield [(f"those from {demands[s[0]].key} to {demands[s[-1]].key}", s) for s in spans]
        if by_value != list(range(n)):
            ranks = [by_value[s.start : s.stop] for s in spans]
            yield [
                (
                    f"{len(r)} values from {brief(demands[r[0]].p)} to {brief(demands[r[-1]].p)}",
                    r,
                )
                for r in ranks
            ]
    for step in _STRIDES:
        yield [
            (f"one in every {step}, from {demands[k].key}", range(k, n, step)) for k in range(step)
        ]


def _pooled(members: list[Demand], name: str, most_in_all: int | None) -> Demand:
    most = sum(demand.most for demand in members)
    return Demand(
        members[0].property,
        None,
        f"the mean number taken among {name} (not a probability)",
        sum((demand.p for demand in members), ZERO),
        any(demand.at_least for demand in members),
        max(min(most, most if most_in_all is None else most_in_all), 1),
    )


class Pools:
    """Counts each of a spec's demands, and blocks of them."""

    def __init__(self, rules: Rules) -> None:
        self._rules, demands = rules, rules.demands()
        self._places = {demand.key: j for j, demand in enumerate(demands)}
        self._partitions = [(demands, np.arange(len(demands)))]
        most = rules.most_features()
        for blocks in _blocks(demands) if len(demands) >= _LEAST_POOLED else ():
            block_of = np.zeros(len(demands), int)
            for k, (_, members) in enumerate(blocks):
                block_of[list(members)] = k
            pooled = [_pooled([demands[j] for j in js], name, most) for name, js in blocks]
            self._partitions.append((pooled, block_of))
        self._sums = [np.zeros((2, len(pooled)), int) for pooled, _ in self._partitions]

    def add(self, counts: Counter[Outcome]) -> None:
        places = self._places
        found = [[places[key] for key in self._rules.features(o) if key in places] for o in counts]
        sample = np.repeat(np.arange(len(found)), list(map(len, found)))
        place = np.fromiter(chain.from_iterable(found), int)
        times = np.fromiter(counts.values(), int)
        for (pooled, block_of), sums in zip(self._partitions, self._sums, strict=True):
            keys, amounts = np.unique(sample * len(pooled) + block_of[place], return_counts=True)
            samples, blocks = np.divmod(keys, max(len(pooled), 1))
            for power, row in enumerate(sums, 1):
                np.add.at(row, blocks, amounts**power * times[samples])

    def singles(self) -> list[Count]:
        return self._counts(0)

    def blocks(self) -> list[Count]:
        return [count for k in range(1, len(self._sums)) for count in self._counts(k)]

    def _counts(self, k: int) -> list[Count]:
        return list(map(Count, self._partitions[k][0], *self._sums[k].tolist()))
