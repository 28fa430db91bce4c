"""Chernoff's bound on a binomial count, which holds at every sample size."""

import math
from fractions import Fraction


def log_inverse(alpha: Fraction, tests: int) -> float:
    return math.log(tests) + math.log(alpha.denominator) - math.log(alpha.numerator)


def divergence(k: int, n: int, p: Fraction) -> float:
    """n·KL(k/n, p), from logarithms of integers, so that no tiny p underflows."""
    total = 0.0
    for hits, top in ((k, p.numerator), (n - k, p.denominator - p.numerator)):
        if hits:
            if top <= 0:
                return math.inf
            total += hits * (math.log(hits * p.denominator) - math.log(n * top))
    return total


def lower_bound(k: int, n: int, alpha: Fraction) -> Fraction:
    """A bound below the probability of an event seen k times in n. It errs with at most `alpha`."""
    low, high = Fraction(0), Fraction(k, n)
    for _ in range(40 if k else 0):
        middle = (low + high) / 2
        refuted = divergence(k, n, middle) > log_inverse(alpha, 1)
        low, high = (middle, high) if refuted else (low, middle)
    return low
