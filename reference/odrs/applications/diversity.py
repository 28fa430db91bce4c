"""A monotone submodular objective under Algorithm 5, beside independent rounding."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from odrs.errors import InputError, require_size, within
from odrs.law import elements_of
from odrs.levelset.algorithms import checked
from odrs.levelset.fast_law import level_set_law
from odrs.numbers import ZERO, Number, brief, over_one_denominator, rational

MAX_SUBSETS = 2**16

SetFunction = Callable[[frozenset[int]], Number]


class SubmodularValue(NamedTuple):
    """The `law` of f(set) under Algorithm 5, and E[f] when elements are taken `independent`ly.

    `empty` is f(∅), and `largest_gain` the most that one element adds.
    """

    law: dict[Fraction, Fraction]
    independent: Fraction
    empty: Fraction
    largest_gain: Fraction

    @property
    def expected(self) -> Fraction:
        return sum((value * p for value, p in self.law.items()), ZERO)

    def at_most(self, threshold: Number) -> Fraction:
        """Pr[f ≤ threshold]."""
        bound = rational(threshold, "threshold")
        return sum((p for value, p in self.law.items() if value <= bound), ZERO)


def _shown(mask: int) -> str:
    return f"{{{', '.join(map(str, elements_of(mask)))}}}"


def _require_monotone_submodular(table: Sequence[int], unit: int, n: int) -> None:
    """It is enough to compare the sets that differ by one or two elements."""
    for mask, base in enumerate(table):
        gains = {i: table[mask | 1 << i] - base for i in range(n) if not mask >> i & 1}
        for i, gain in gains.items():
            if gain < 0:
                raise InputError(
                    f"f is not monotone: adding {i} to {_shown(mask)} "
                    f"loses {brief(Fraction(-gain, unit))}"
                )
        for i, j in combinations(gains, 2):
            if (later := table[mask | 1 << i | 1 << j] - base - gains[j]) > gains[i]:
                raise InputError(
                    f"f is not submodular: adding {i} gains {brief(Fraction(gains[i], unit))} at "
                    f"{_shown(mask)}, but {brief(Fraction(later, unit))} at {_shown(mask | 1 << j)}"
                )


def submodular_value(
    x: Iterable[Number], f: SetFunction, *, max_size: int = MAX_SUBSETS
) -> SubmodularValue:
    """Evaluate `f` on every subset, refuse it unless it is monotone submodular, and average it."""
    marginals = checked(x, "online")
    n = len(marginals)
    require_size(2**n, max_size, what=f"f on {n:,} elements", unit="subsets")
    values, floats = [], False
    for mask in range(2**n):
        value = f(frozenset(elements_of(mask)))
        exact, floats = type(value) is bool, floats or isinstance(value, float)
        values.append(Fraction(value) if exact else rational(value, f"f({_shown(mask)})"))
    table, unit = over_one_denominator(values)
    with within("f returns floats, and fractions would rule out round-off" * floats):
        _require_monotone_submodular(table, unit, n)
    weights = level_set_law(marginals, max_size=2**n).weights()
    by_value: dict[Fraction, int] = {}
    for mask, w in weights.items():
        by_value[values[mask]] = by_value.get(values[mask], 0) + w
    total = sum(weights.values())
    for p in marginals:  # average out the lowest element
        yes, no = p.numerator, p.denominator - p.numerator
        table = [no * a + yes * b for a, b in zip(table[0::2], table[1::2], strict=True)]
        unit *= p.denominator
    return SubmodularValue(
        {value: Fraction(by_value[value], total) for value in sorted(by_value)},
        Fraction(table[0], unit),
        values[0],
        max((values[1 << i] - values[0] for i in range(n)), default=ZERO),
    )
