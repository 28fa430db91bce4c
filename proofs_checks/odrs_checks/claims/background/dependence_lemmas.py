"""The textbook lemmas on negative association, on stated sets of laws.

The search in `odrs_checks.dependence` relies on these lemmas, so here NA is always decided by
exhausting its definition, with no implication and no splitting into independent blocks.
"""

import math
import operator
import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain, combinations, combinations_with_replacement, permutations, product
from typing import TypeAlias

from odrs import Law
from odrs.law import elements_of
from odrs_checks.claims.level_sets.dependence import stability
from odrs_checks.dependence.variables import exhaust_whole
from odrs_checks.verdict import Verdict, Witness, all_of, for_all

Values: TypeAlias = tuple[int, ...]
Table: TypeAlias = Mapping[Values, Fraction]


def _uniform(outcomes: Iterable[Values]) -> Table:
    """Each entry is equally likely, and an outcome may be entered more than once."""
    counts = Counter(outcomes)
    return {values: Fraction(count, counts.total()) for values, count in counts.items()}


def _uniform_laws(top: int, n: int) -> Iterator[Table]:
    """Every uniform law on two or more points of {0, ..., top}^n."""
    points = list(product(range(top + 1), repeat=n))
    for size in range(2, len(points) + 1):
        yield from map(_uniform, combinations(points, size))


def _shuffles(n: int) -> Iterator[Table]:
    """`n` values from {0, 1, 2} in random order."""
    return (_uniform(permutations(v)) for v in combinations_with_replacement(range(3), n))


def _associated(laws: Iterable[Table]) -> list[Table]:
    return [law for law in laws if exhaust_whole(law)]


def _not_associated(law: Table) -> Witness | None:
    witness = exhaust_whole(law).witness
    return witness and {"law": _rows(law), **witness}


def _rows(law: Table) -> list[Witness]:
    return [{"values": values, "p": p} for values, p in law.items()]


def orthants(thorough: bool) -> Verdict:
    """Lemma 2.3. Thresholds between or beyond the values add no other events."""
    longest = 5 if thorough else 3
    laws = chain(_uniform_laws(2, 2), _uniform_laws(1, 3), *map(_shuffles, range(3, longest + 1)))
    scope = (
        f"all thresholds; NA uniform laws in {{0,1,2}}^2 and {{0,1}}^3, shuffles to n = {longest}"
    )
    return for_all(_associated(laws), _likely_orthant, scope)


def _likely_orthant(law: Table) -> Witness | None:
    columns = [sorted(set(column)) for column in zip(*law, strict=True)]
    for compare, corner in product((operator.ge, operator.le), product(*columns)):
        joint = sum(p for values, p in law.items() if all(map(compare, values, corner)))
        bound = math.prod(
            sum(p for values, p in law.items() if compare(values[i], threshold))
            for i, threshold in enumerate(corner)
        )
        if joint > bound:
            place = {"law": _rows(law), "thresholds": corner, "side": compare.__name__}
            return place | {"probability": joint, "product": bound}
    return None


def _at_most_one(n: int, unit: int) -> Iterator[Table]:
    outcomes = [tuple(int(i == k) for i in range(n)) for k in range(n + 1)]
    return map(_uniform, combinations_with_replacement(outcomes, unit))


def zero_one(thorough: bool) -> Verdict:
    """Lemma 2.4."""
    n, unit = (7, 8) if thorough else (5, 6)
    scope = f"every such law on {n} variables with probabilities in steps of 1/{unit}"
    return for_all(_at_most_one(n, unit), _not_associated, scope)


def closure(thorough: bool) -> Verdict:
    """Lemma 2.5, both parts."""
    count = 3000 if thorough else 200
    pairs = _associated(_uniform_laws(2, 2))
    pool = pairs + _associated(chain(_uniform_laws(1, 3), _shuffles(3)))
    draw = random.Random(0).random  # the one method that is the same in every Python
    factors = [(_pick(pool, draw), _pick(pairs, draw)) for _ in range(count)]
    products = [{a + b: p * q for a, p in x.items() for b, q in y.items()} for x, y in factors]
    images = (_monotone_image(law, draw, (-1) ** k) for k, law in enumerate(products))
    return all_of(
        [
            for_all(products[: count // 5], _not_associated, "seeded products of NA laws"),
            for_all(images, _not_associated, "seeded concordant functions of such products"),
        ]
    )


def _pick(laws: Sequence[Table], draw: Callable[[], float]) -> Table:
    return laws[int(draw() * len(laws))]


def _monotone_image(law: Table, draw: Callable[[], float], sign: int) -> Table:
    """Deal the variables into three groups. Each gives `sign` times the number of two random
    corners that it reaches."""
    order = sorted(range(len(next(iter(law)))), key=lambda _: draw())
    groups = [
        [{i: int(draw() * 3) for i in order[start::3]} for _ in range(2)] for start in range(3)
    ]
    image: dict[Values, Fraction] = {}
    for values, p in law.items():
        key = tuple(
            sign * sum(all(values[i] >= least for i, least in c.items()) for c in corners)
            for corners in groups
        )
        image[key] = image.get(key, 0) + p
    return image


def stable_is_associated(thorough: bool) -> Verdict:
    """Lemma A.2."""
    top, count = (2, 2000) if thorough else (1, 60)
    on_three = (dict(enumerate(w)) for w in product(range(top + 1), repeat=8) if any(w))
    laws = chain((_law(3, w) for w in on_three), map(_seeded_law, range(count)))
    scope = f"the stable laws among all on n = 3 with weights to {top}, and {count} on n = 4, 5"

    def violation(law: Law) -> Witness | None:
        return _not_associated(
            {tuple(int(i in s) for i in range(law.n)): p for s, p in law.items()}
        )

    return for_all((law for law in laws if stability(law)), violation, scope)


def _law(n: int, weights: Mapping[int, int]) -> Law:
    total = sum(weights.values())
    return Law(n, {elements_of(mask): Fraction(w, total) for mask, w in weights.items()})


def _seeded_law(seed: int) -> Law:
    """Two vectors of the plane, with chance their squared area: stable, with no symmetry."""
    n, draw = 4 + seed % 2, random.Random(seed).random
    vectors = [(1, 0), (0, 1), *((int(draw() * 7) - 3, int(draw() * 7) - 3) for _ in range(n - 2))]
    areas = {
        1 << i | 1 << j: (a * d - b * c) ** 2
        for (i, (a, b)), (j, (c, d)) in combinations(enumerate(vectors), 2)
    }
    return _law(n, areas)
