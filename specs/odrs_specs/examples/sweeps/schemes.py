"""Schemes for `odrs sweep CLAIM --python FILE.py:FUNC`. All their randomness is `chance`."""

from fractions import Fraction

from odrs import Chance, MatchingInstance


def independent(x: tuple[Fraction, ...], chance: Chance) -> list[int]:
    """Poisson sampling: one coin an element. The marginals are right, and the counts are not."""
    return [i for i, p in enumerate(x) if chance.coin(p)]


def propose(instance: MatchingInstance, chance: Chance) -> list[str | None]:
    """Each arrival draws a neighbour by x, and is matched if that neighbour is still free."""
    matched: list[str | None] = []
    for arrival in instance.arrivals:
        nodes = [*arrival.x, None]
        node = nodes[chance.pick([*arrival.x.values(), Fraction(1) - sum(arrival.x.values())])]
        matched.append(None if node in matched else node)
    return matched
