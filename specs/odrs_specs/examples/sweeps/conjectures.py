"""Conjectures for `odrs sweep FILE.py:FUNC`. Each says whether an instance is fine."""

from fractions import Fraction

from odrs import MatchingInstance, edge_probabilities, level_set_law


def reversible(x: tuple[Fraction, ...]) -> bool:
    """Reversing x reverses Algorithm 5's law. This one is false."""
    backwards = range(len(x))[::-1]
    return level_set_law(x[::-1]).project(backwards) == level_set_law(x)


def reversible_on_integer_sums(x: tuple[Fraction, ...]) -> bool:
    """The same, for a sample of fixed size."""
    return sum(x) % 1 != 0 or reversible(x)


def beats_the_warmup(instance: MatchingInstance) -> bool:
    """Algorithm 2 gives every edge at least the probability that the warm-up gives it."""
    ours, theirs = edge_probabilities(instance, "matching"), edge_probabilities(instance, "warmup")
    return all(p[node] >= q[node] for p, q in zip(ours, theirs, strict=True) for node in p)
