"""The matching schemes, written again without the shipped code, for the trials.

The law of the bidders comes from the plain Markov chain on the bid counts.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import repeat
from typing import NamedTuple

from odrs import Chance, ContentionResolution, Law, MatchingInstance, Scheme
from odrs.numbers import ONE, ZERO
from odrs_checks.claims.background.contention import wrong_table
from odrs_checks.claims.level_sets.model import odds, online
from odrs_checks.claims.runs import merged
from odrs_checks.verdict import Witness

Counts = frozenset[tuple[str, int]]
Bidders = dict[frozenset[str], Fraction]
INDEPENDENT = ("warmup", "uniform")


def discounted_range(scheme: Scheme) -> tuple[Fraction, Fraction]:
    """Where in each unit of degree an edge is discounted. Up to its end, a node is low."""
    eps, delta = scheme.eps, scheme.delta
    if not eps + delta:
        return ZERO, scheme.theta
    if scheme.name != "b-matching":
        return ZERO, delta / (eps + delta)
    common = (3 + 2 * delta) * (eps + delta)
    return eps / common, (eps + 3 * delta + 2 * delta**2) / common


def scaled(scheme: Scheme, s: Fraction) -> Fraction:
    (first, second), (whole, part) = discounted_range(scheme), divmod(s, 1)
    cheap = max(part - first, ZERO) - max(part - second, ZERO)
    return whole + (1 - scheme.eps) * cheap + (1 + scheme.delta) * (part - cheap)


def packed(sizes: Mapping[str, Fraction]) -> list[list[str]]:
    """First-fit."""
    bins: list[list[str]] = []
    room: list[Fraction] = []
    for node, size in sizes.items():
        k = next((k for k, left in enumerate(room) if size <= left), len(bins))
        if k == len(bins):
            bins.append([])
            room.append(ONE)
        bins[k].append(node)
        room[k] -= size
    return bins


class Offer(NamedTuple):
    """An arrival, or a copy of one. `edges` has each node's ŝ and x̂."""

    x: dict[str, Fraction]
    capacity: int
    edges: dict[str, tuple[Fraction, Fraction]]
    shared: list[list[str]]
    alone: list[str]

    @property
    def bins(self) -> list[list[str]]:
        return [*self.shared, *([node] for node in self.alone)]

    def draw(self, counts: Mapping[str, int], chance: Chance) -> set[str]:
        """The bidders of one run."""
        bidders = set()
        for nodes in self.shared:
            sizes = [odds(self.edges[i][0] // 1, *self.edges[i]) for i in nodes]
            k = chance.pick([*sizes, 1 - sum(sizes, ZERO)])
            bidders |= {i for i in nodes[k : k + 1] if counts.get(i, 0) == self.edges[i][0] // 1}
        return bidders | {
            i for i in self.alone if chance.coin(odds(counts.get(i, 0), *self.edges[i]))
        }

    def bidders(self, counts: Mapping[str, int] | None) -> Bidders:
        """The law of the bidders, given the `counts` or else for nodes with independent pasts."""
        law: Bidders = {frozenset(): ONE}
        for nodes in self.bins:
            bids = {
                frozenset([i]): self.edges[i][1]
                if counts is None
                else odds(counts.get(i, 0), *self.edges[i])
                for i in nodes
            }
            bids[frozenset()] = 1 - sum(bids.values(), ZERO)
            law = {a | b: p * q for b, q in bids.items() if q for a, p in law.items()}
        return law


def offers(instance: MatchingInstance, scheme: Scheme) -> list[list[Offer]]:
    degrees: dict[str, Fraction] = {}
    plan: list[list[Offer]] = []
    _, theta = discounted_range(scheme)
    for arrival in instance.arrivals:
        copies = arrival.capacity if scheme.split else 1
        x = {node: value / copies for node, value in arrival.x.items() if value}
        plan.append([])
        for _ in range(copies if x else 0):
            edges, alone = {}, []
            low: dict[str, Fraction] = {}
            high: dict[str, Fraction] = {}
            for node, value in x.items():
                s = degrees.get(node, ZERO)
                degrees[node] = s + (1 - scheme.gamma) * value
                before, after = scaled(scheme, s), scaled(scheme, degrees[node])
                edges[node] = before, after - before
                if scheme.name in INDEPENDENT or after // 1 > before // 1:
                    alone.append(node)
                else:
                    (low if s % 1 <= theta else high)[node] = (after - before) / (1 - before % 1)
            shared = packed(low) + packed(high)
            plan[-1].append(Offer(x, arrival.capacity // copies, edges, shared, alone))
    return plan


def chain(plan: Sequence[Offer]) -> Iterator[Bidders]:
    """Each offer's law of the bidders, from the law of the counts that still matter."""
    last = {node: t for t, offer in enumerate(plan) for node in offer.x}
    states: dict[Counts, Fraction] = {frozenset(): ONE}
    for t, offer in enumerate(plan):
        moves = [
            (Counter(dict(counts)) + Counter(who), who, p * q)
            for counts, p in states.items()
            for who, q in offer.bidders(dict(counts)).items()
        ]
        yield merged((who, p) for _, who, p in moves)
        states = merged(
            (frozenset(c for c in counts.items() if last[c[0]] > t), p) for counts, _, p in moves
        )


def count_law(x: Iterable[Fraction]) -> dict[int, Fraction]:
    """The law of the number of independent bids."""
    law = {0: ONE}
    for p in x:
        law = merged(m for k, q in law.items() for m in ((k, q * (1 - p)), (k + 1, q * p)))
    return law


class Contest:
    """An offer's contention resolution, for the `law` of its bidders or else independent bids.

    A flow is not unique, so the model takes the shipped one, once `wrong_table` has accepted it.
    """

    def __init__(self, offer: Offer, law: Bidders | None) -> None:
        self.offer, self._nodes, x = offer, list(offer.x), list(offer.x.values())
        self._rule: ContentionResolution | None = None
        self.fault: Witness | None = None
        if law is None and 1 < offer.capacity < len(x):
            law = offer.bidders(None)
        if law is None:
            self.alpha = independent_alpha(x, offer.capacity)
        else:
            sets = Law(len(x), {tuple(map(self._nodes.index, who)): p for who, p in law.items()})
            self._rule = ContentionResolution(sets, x, offer.capacity)
            self.alpha = self._rule.alpha
            self.fault = wrong_table(sets, x, offer.capacity, self._rule)

    def keep(self, bidders: set[str], chance: Chance) -> list[str]:
        rivals, x = [node for node in self._nodes if node in bidders], self.offer.x
        if self._rule:
            shares = self._rule.conditional(map(self._nodes.index, rivals))
            return [rivals[k] for k in online([shares[i] for i in sorted(shares)], chance)]
        if len(rivals) <= self.offer.capacity:
            return rivals
        outside = sum((p for node, p in x.items() if node not in bidders), ZERO) / len(rivals)
        others = [sum((x[j] for j in rivals if j != i), ZERO) / (len(rivals) - 1) for i in rivals]
        return [rivals[chance.pick([inside + outside for inside in others])]]  # Feige and Vondrák

    def edges(self) -> dict[str, Fraction]:
        return {node: self.alpha * x for node, x in self.offer.x.items()}


class Lottery(Contest):
    """Independent bids, of which up to b are kept uniformly."""

    def __init__(self, offer: Offer) -> None:
        self.offer, self.fault = offer, None

    def keep(self, bidders: set[str], chance: Chance) -> list[str]:
        rivals, kept = [node for node in self.offer.x if node in bidders], list[str]()
        for k, node in enumerate(rivals):
            share = Fraction(self.offer.capacity - len(kept), len(rivals) - k)
            kept += [node] * chance.coin(min(share, ONE))
        return kept

    def edges(self) -> dict[str, Fraction]:
        x, b = self.offer.x, self.offer.capacity

        def stays(value: Fraction) -> Fraction:
            others = list(x.values())
            others.remove(value)
            law = count_law(others)
            return sum((p * min(Fraction(b, 1 + k), ONE) for k, p in law.items()), ZERO)

        ratios = {value: stays(value) for value in set(x.values())}
        return {node: value * ratios[value] for node, value in x.items()}


def independent_alpha(x: Sequence[Fraction], capacity: int) -> Fraction:
    """For independent bids the whole set is tight."""
    return sum((min(k, capacity) * p for k, p in count_law(x).items()), ZERO) / sum(x)


def contests(instance: MatchingInstance, scheme: Scheme) -> list[list[Contest]]:
    """For each arrival, a contest for each of its copies."""
    plan = offers(instance, scheme)
    flat = [offer for own in plan for offer in own]
    laws: Iterator[Bidders | None] = chain(flat)
    if scheme.name == "uniform":
        return [[Lottery(o) if o.capacity > 1 else Contest(o, None) for o in own] for own in plan]
    if scheme.name in INDEPENDENT:
        laws = repeat(None)
    elif all(len(offer.x) == 1 for offer in flat[:-1]):  # no two nodes have met
        laws = (offer.bidders(None) for offer in flat)
    return [[Contest(offer, next(laws)) for offer in own] for own in plan]


def edge_table(plan: Iterable[list[Contest]]) -> list[dict[str, Fraction]]:
    """Each edge's probability, or under the split its expected copies."""
    return [merged(edge for contest in own for edge in contest.edges().items()) for own in plan]


def run(plan: Iterable[list[Contest]], chance: Chance) -> list[tuple[str, ...]]:
    counts: Counter[str] = Counter()
    answers: list[tuple[str, ...]] = []
    for own in plan:
        answers.append(())
        for contest in own:
            counts.update(bidders := contest.offer.draw(counts, chance))
            answers[-1] += tuple(contest.keep(bidders, chance))
    return answers
