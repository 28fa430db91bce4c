"""Lemma 2.1 in whole units of probability, for a law that is itself rounded.

Every set of bidders hands out all that it can, and elements that hold more than their share pass
it on to those that hold less. When none can, the short elements are a worse set, and α falls to
theirs. This is Dinkelbach's method on one preflow, which is never started afresh.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from odrs.chance import Chance
from odrs.levelset import online
from odrs.matching.certificate import require_table
from odrs.numbers import over_one_denominator


class Balance:
    """A contention table for sets whose probabilities are `weights`/`unit`, and a positive `v`.

    Element i is kept with probability `alpha`·v[i], rounded down to a multiple of 1/`unit`.
    """

    def __init__(
        self,
        sets: Sequence[tuple[int, ...]],
        weights: Sequence[int],
        unit: int,
        v: Sequence[Fraction],
        capacity: int,
    ) -> None:
        self._sets, self._weights = sets, weights
        demands, per = over_one_denominator(v)
        tight = list(range(len(v)))
        supply = sum(w * min(len(r), capacity) for r, w in zip(sets, weights, strict=True))
        scale = sum(demands)
        self._owed = owed = [supply * demand // scale for demand in demands]
        self._need = need = owed.copy()
        self._hand_out(capacity)
        while short := self._even_out(tight):
            tight, held = short, [debt - left for debt, left in zip(owed, need, strict=True)]
            supply, scale = sum(held[i] for i in tight), sum(demands[i] for i in tight)
            owed[:] = [supply * demand // scale for demand in demands]
            need[:] = [debt - amount for debt, amount in zip(owed, held, strict=True)]
        rows = zip(sets, weights, self._shares, strict=True)
        require_table(rows, capacity, owed, tight, slack=len(tight))
        self.alpha = Fraction(supply * per, scale * unit)

    def _hand_out(self, capacity: int) -> None:
        """Small sets go first, each to its neediest members."""
        sets, need = self._sets, self._need
        self._shares: list[dict[int, int]] = [{}] * len(sets)
        self._sets_of: list[list[int]] = [[] for _ in need]
        sets_of, need_of = self._sets_of, need.__getitem__
        for k in sorted(range(len(sets)), key=list(map(len, sets)).__getitem__):
            weight, members = self._weights[k], sets[k]
            for i in members:
                sets_of[i].append(k)
            self._shares[k] = shares = {}
            for i in sorted(members, key=need_of)[-capacity:]:
                shares[i] = weight
                need[i] -= weight

    def _even_out(self, among: list[int]) -> list[int]:
        """Meet every need `among` these elements, or else return a set that cannot be served."""
        need = self._need
        while order := [i for i in among if need[i] > 0]:
            distance = dict.fromkeys(order, 0)  # in moves, to an element in need
            for j in order:
                if len(order) == len(among):
                    break
                for k in self._sets_of[j]:
                    if self._shares[k].get(j, 0) < self._weights[k]:
                        for i in self._shares[k]:
                            if i not in distance:
                                distance[i] = distance[j] + 1
                                order.append(i)
            if all(need[i] >= 0 for i in order):
                return order
            for i in reversed(order):
                if need[i] < 0:
                    self._pass_on(i, distance)
        return []

    def _pass_on(self, i: int, distance: dict[int, int]) -> None:
        """Move i's surplus one step nearer to a need."""
        need, nearer = self._need, distance[i] - 1
        for k in self._sets_of[i]:
            shares = self._shares[k]
            for j in self._sets[k] if i in shares else ():
                if distance.get(j) == nearer and (nearer or need[j] > 0):
                    amount = min(-need[i], shares[i], self._weights[k] - shares.get(j, 0))
                    if amount := amount if nearer else min(amount, need[j]):
                        shares[j], shares[i] = shares.get(j, 0) + amount, shares[i] - amount
                        need[j], need[i] = need[j] - amount, need[i] + amount
                        if not shares[i]:
                            del shares[i]
                        if not need[i]:
                            return
                        if i not in shares:
                            break

    def resolve(self, bidders: Iterable[int], chance: Chance) -> tuple[int, ...]:
        """Choose the bidders to keep. An element that holds more than it is owed is thinned."""
        drawn = set(bidders)
        k = next(k for k, r in enumerate(self._sets) if len(r) == len(drawn) and drawn >= set(r))
        order, owed, need = sorted(self._shares[k]), self._owed, self._need
        conditional = (
            Fraction(self._shares[k][i] * owed[i], self._weights[k] * (owed[i] - need[i]))
            for i in order
        )
        return tuple(order[position] for position in online.run(conditional, chance))
