"""Contention resolution (Lemma 2.1): keep each bidder with probability exactly α·v_i."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from odrs.chance import Chance
from odrs.errors import InputError, require_size
from odrs.flow import Network
from odrs.law import Law, elements_of, mask_of
from odrs.levelset import online
from odrs.matching.certificate import Row, require_table
from odrs.numbers import ZERO, Number, brief, over_one_denominator, rational, whole_number

MAX_SETS = 150_000


class ContentionResolution:
    """Lemma 2.1 for any law of bidders, by an exact maximum flow.

    `resolve` keeps at most `capacity` of a set drawn from `law`, and keeps element i with
    probability `alpha * v[i]` in all. `alpha` is the least E[min(|R ∩ S|, capacity)] / v(S) over
    sets S, and `tight_set` attains it, which shows that no scheme does better. Both are checked
    against the flow before the constructor returns.
    """

    alpha: Fraction
    tight_set: tuple[int, ...]

    def __init__(
        self, law: Law, v: Sequence[Number], capacity: int = 1, *, max_size: int = MAX_SETS
    ) -> None:
        if isinstance(v, Mapping | str):
            raise InputError("v: expected a list with a number for each element")
        values = [rational(value, f"v[{i}]") for i, value in enumerate(v)]
        if len(values) != law.n:
            raise InputError(f"v: has {len(values)} entries, but the law has {law.n} elements")
        for i, value in enumerate(values):
            if value < 0:
                raise InputError(f"v[{i}]: {brief(value)} is negative")
        if not any(values):
            raise InputError("v: needs a positive entry")
        require_size(len(law), max_size, what="the law of the bidders", unit="sets")
        self._n, self._weights = law.n, dict(zip(law._masks, law._weights, strict=True))
        self._capacity = whole_number(capacity, "capacity", 1)
        self._demands, unit = over_one_denominator(values)
        # Dinkelbach's method: a flow that falls short has a cut that names a worse set.
        worse: int | None = sum(1 << i for i, demand in enumerate(self._demands) if demand)
        while worse is not None:
            self.tight_set = elements_of(worse)
            supply = sum(
                w * min((mask & worse).bit_count(), self._capacity)
                for mask, w in self._weights.items()
            )
            self._scale = sum(self._demands[i] for i in self.tight_set)
            worse = self._route(supply)
        owed = [supply * demand for demand in self._demands]
        require_table(self._rows(), self._capacity, owed, self.tight_set)
        self.alpha = Fraction(supply * unit, self._scale * sum(self._weights.values()))

    def _route(self, supply: int) -> int | None:
        """Try α ∝ supply/scale. Return None if it is feasible, or else a set that forbids it."""
        source, sink = self._n, self._n + 1
        self._network = network = Network(self._n + 2 + len(self._weights))
        self._arcs: dict[int, dict[int, int]] = {}
        for i, demand in enumerate(self._demands):
            network.add(i, sink, supply * demand)
        # Small sets have the fewest ways to be used, so they go first and little is rerouted.
        for node, mask in enumerate(sorted(self._weights, key=_by_size), sink + 1):
            share = self._weights[mask] * self._scale
            network.add(source, node, share * self._capacity)
            self._arcs[mask] = {i: network.add(node, i, share) for i in elements_of(mask)}
        if network.maximise(source, sink) == supply * sum(self._demands):
            return None
        served = network.reachable(source)
        return sum(1 << i for i, demand in enumerate(self._demands) if demand and i not in served)

    def _rows(self) -> Iterator[Row]:
        flow = self._network.flow
        for mask, weight in self._weights.items():
            shares = {i: flow(arc) for i, arc in self._arcs[mask].items()}
            yield elements_of(mask), weight * self._scale, shares

    def conditional(self, bidders: Iterable[int]) -> dict[int, Fraction]:
        """Pr[i is kept | these are the bidders], for each bidder i."""
        mask = mask_of(bidders, self._n, "bidders")
        if mask not in self._weights:
            raise InputError(f"bidders: the set {list(elements_of(mask))} has probability 0")
        share = self._weights[mask] * self._scale
        return {i: Fraction(self._network.flow(arc), share) for i, arc in self._arcs[mask].items()}

    def resolve(self, bidders: Iterable[int], chance: Chance) -> tuple[int, ...]:
        """Choose the bidders to keep, by level-set rounding of their conditional probabilities."""
        conditional = self.conditional(bidders)
        order = list(conditional)
        return tuple(order[k] for k in online.run(conditional.values(), chance))


def _by_size(mask: int) -> tuple[int, int]:
    return mask.bit_count(), mask


def resolve_independent(
    p: Sequence[Fraction], bidders: Iterable[int], chance: Chance
) -> tuple[int, ...]:
    """Feige and Vondrák's rule, for elements that bid independently with probabilities `p`."""
    rivals = sorted(bidders)
    if len(rivals) <= 1:
        return tuple(rivals)
    inside = sum((p[i] for i in rivals), ZERO)
    outside = (sum(p, ZERO) - inside) / len(rivals)
    return (rivals[chance.pick([(inside - p[i]) / (len(rivals) - 1) + outside for i in rivals])],)
