"""Algorithm 6: plan bins from the LP's solution, then match each arrival to its best bidder."""

from collections.abc import Iterable, Set
from fractions import Fraction
from typing import NamedTuple

from odrs.applications.stochastic.instance import checked_outcomes
from odrs.applications.stochastic.relaxation import Relaxation
from odrs.chance import Chance, chance_from
from odrs.errors import InputError
from odrs.matching.bins import first_fit
from odrs.matching.scaling import Scaling
from odrs.matching.schemes import Scheme, scaling_of
from odrs.numbers import ZERO, over_one_denominator

SCALING = scaling_of(Scheme("matching"))


class Offer(NamedTuple):
    """What one type of one arrival offers: `bins` of sizes by node, each making one candidate.

    `weights` has the nodes of the bins, best first, with ties in node order.
    """

    p: Fraction
    bins: tuple[dict[str, Fraction], ...]
    weights: dict[str, Fraction]


Plan = list[list[Offer]]


def plan(relaxation: Relaxation, scaling: Scaling = SCALING) -> Plan:
    """The half of Algorithm 6 that no coin affects. A type is scaled by its edge's x̂/x."""
    offers: Plan = []
    s = dict.fromkeys(relaxation.instance.nodes, ZERO)
    for t, types in enumerate(relaxation.instance.arrivals):
        shares = [
            {i: x for i in kind.weights if (x := relaxation.x.get((t, k, i)))}
            for k, kind in enumerate(types)
        ]
        totals: dict[str, Fraction] = {}
        for share in shares:
            totals |= {i: totals.get(i, ZERO) + x for i, x in share.items()}
        rate = {
            i: scaling.edge(s[i], x) / (x * (1 - scaling.degree(s[i]))) for i, x in totals.items()
        }
        offers.append([])
        for (p, weights), share in zip(types, shares, strict=True):
            size = {i: x * rate[i] / p for i, x in share.items()}
            low = [i for i in size if s[i] <= scaling.end]
            packed = first_fit(*over_one_denominator(size[i] for i in low))
            bins = [{low[k]: size[low[k]] for k in members} for members in packed]
            bins += [{i: size[i]} for i in size if s[i] > scaling.end]
            best_first = sorted(size, key=weights.__getitem__, reverse=True)
            offers[t].append(Offer(p, tuple(bins), {i: weights[i] for i in best_first}))
        s |= {i: s[i] + x for i, x in totals.items()}
    return offers


def bidders(offer: Offer, matched: Set[str], chance: Chance) -> frozenset[str]:
    """P_t: at most one candidate from each bin, less the nodes that are matched."""
    candidates = set()
    for sizes in offer.bins:
        drawn = chance.pick([*sizes.values(), 1 - sum(sizes.values(), ZERO)])
        candidates.update(list(sizes)[drawn : drawn + 1])
    return frozenset(candidates - matched)


def step(offer: Offer, matched: Set[str], chance: Chance) -> str | None:
    """One time step of Algorithm 6, for a type that has arrived: the node that it takes."""
    bids = bidders(offer, matched, chance)
    return next((node for node in offer.weights if node in bids), None)


def draw_type(offers: list[Offer], chance: Chance) -> int | None:
    """Nature's move: the type that arrives, or None."""
    p = [offer.p for offer in offers]
    drawn = chance.pick([*p, 1 - sum(p, ZERO)])
    return drawn if drawn < len(offers) else None


class Decision(NamedTuple):
    """The `type` that came, the node that it `matched`, and the `gain`. None stands for none."""

    online: str | int
    type: int | None
    matched: str | None
    gain: Fraction


class StochasticMatcher:
    """Algorithm 6 on a solved LP, one arrival at a time."""

    def __init__(
        self, relaxation: Relaxation, *, seed: int | None = None, chance: Chance | None = None
    ) -> None:
        self._instance, self._plan = relaxation.instance, plan(relaxation)
        self._chance = chance_from(seed, chance)
        self._matched: set[str] = set()
        self._time = 0

    def _next_offers(self) -> list[Offer]:
        if self._time == len(self._plan):
            raise InputError(f"all {self._time:,} arrivals are over")
        return self._plan[self._time]

    def _decide(self, k: int | None) -> Decision:
        offers, name = self._next_offers(), self._instance.names[self._time]
        self._time += 1
        if k is None or (node := step(offers[k], self._matched, self._chance)) is None:
            return Decision(name, k, None, ZERO)
        self._matched.add(node)
        return Decision(name, k, node, offers[k].weights[node])

    def feed(self, arrived: bool | int | None) -> Decision:
        """Decide the next arrival: True or False, or with several types a number or None."""
        self._next_offers()
        return self._decide(self._instance.outcome(self._time, arrived))

    def simulate(self) -> Decision:
        """Draw the next arrival from its law, and decide it."""
        return self._decide(draw_type(self._next_offers(), self._chance))


def run_stochastic(
    relaxation: Relaxation,
    realised: Iterable[bool | int | None] | None = None,
    *,
    seed: int | None = None,
    chance: Chance | None = None,
) -> list[Decision]:
    """Run Algorithm 6 on the `realised` arrivals, or without them on a sequence that it draws."""
    matcher = StochasticMatcher(relaxation, seed=seed, chance=chance)
    if realised is None:
        return [matcher.simulate() for _ in relaxation.instance.arrivals]
    return [matcher._decide(k) for k in checked_outcomes(relaxation.instance, realised)]
