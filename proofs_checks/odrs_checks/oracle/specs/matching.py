"""`matching`: a feasible, online matching in which each edge has a share of its x."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

from odrs import InputError, MatchingInstance, TooLargeError, edge_probabilities
from odrs.numbers import brief
from odrs_checks.oracle.model import all_capacities
from odrs_checks.oracle.specs.packing import unsure_packing
from odrs_checks.oracle.specs.rules import Demand, Flaw, Rules

_edge_probabilities = lru_cache(64)(edge_probabilities)


class Matching(Rules):
    name, form = "matching", "matching"
    options = frozenset({"ratio", "scheme"})
    instance: MatchingInstance

    def flaw(self, outcome: tuple[tuple[str, ...], ...]) -> Flaw | None:
        if detail := _infeasible(self.instance, outcome):
            return Flaw("feasible", "the result is not a matching within the capacities", detail)
        return None

    def features_of(self, outcome: tuple[tuple[str, ...], ...]) -> list[tuple[int, str]]:
        return [(t, node) for t, nodes in enumerate(outcome) for node in set(nodes)]

    def demands(self) -> list[Demand]:
        ratio, scheme = self.question.ratio, self.question.scheme
        table = _edge_probabilities(self.instance, scheme) if scheme else []
        demands = []
        for t, node in self.instance.edges:
            name, p, share = "ratio", ratio * self.instance.arrivals[t].x[node], brief(ratio)
            event = f"arrival {t} is matched to {node!r} (at least {share} of its x)"
            if scheme and table[t][node] >= p:
                name, p = "scheme", table[t][node]
                event = f"arrival {t} is matched to {node!r} (at least as under {scheme.name})"
            demands.append(Demand(name, (t, node), event, p, at_least=True))
        return demands

    def unfit(self) -> str:
        try:
            self.demands()
        except (InputError, TooLargeError) as error:
            return str(error)
        return ""

    def fragile(self) -> str:
        scheme = self.question.scheme
        return unsure_packing(self.instance, scheme, self.question.exact) if scheme else ""

    def prefixes(self) -> Iterator[MatchingInstance]:
        """Each keeps all offline nodes, which are known in advance."""
        for t in range(1, len(self.instance.arrivals)):
            yield MatchingInstance(self.instance.arrivals[:t], all_capacities(self.instance))


def _infeasible(instance: MatchingInstance, decisions: tuple[tuple[str, ...], ...]) -> str:
    load: Counter[str] = Counter()
    for t, (arrival, nodes) in enumerate(zip(instance.arrivals, decisions, strict=True)):
        if len(set(nodes)) < len(nodes):
            return f"arrival {t} takes one edge twice"
        if len(nodes) > arrival.capacity:
            return f"arrival {t} has capacity {arrival.capacity}"
        load.update(nodes)
        for node in nodes:
            if not arrival.x.get(node):
                return f"arrival {t} has no edge with x > 0 to {node!r}"
            if load[node] > (capacity := instance.capacities.get(node, 1)):
                return f"node {node!r} has capacity {capacity}"
    return ""
