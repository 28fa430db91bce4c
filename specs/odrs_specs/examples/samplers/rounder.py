"""Online rounding of a fractional matching: nodes bid independently, and one bidder wins."""

import random


def rounder(arrivals: list[dict[str, float]]) -> list[str | None]:
    degree: dict[str, float] = {}
    has_bid: set[str] = set()
    decisions = []
    for x in arrivals:
        x = {node: value for node, value in x.items() if value > 0}
        bidders = []
        for node, value in x.items():
            before = degree.get(node, 0)
            degree[node] = before + value
            if node not in has_bid and random.random() * (1 - before) < value:
                bidders.append(node)
        has_bid.update(bidders)
        decisions.append(_winner(x, bidders))
    return decisions


def _winner(x: dict[str, float], bidders: list[str]) -> str | None:
    """Feige and Vondrák's fair contention resolution."""
    if len(bidders) < 2:
        return bidders[0] if bidders else None
    inside = sum(x[node] for node in bidders)
    outside = sum(value for node, value in x.items() if node not in bidders)
    weights = [(inside - x[node]) / (len(bidders) - 1) + outside / len(bidders) for node in bidders]
    return random.choices(bidders, weights)[0]
