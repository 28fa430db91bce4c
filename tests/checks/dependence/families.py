"""Laws whose properties are known by construction, as weights by bit mask."""

import json
import math
from fractions import Fraction
from itertools import combinations
from pathlib import Path

from flint import fmpz_mat

from odrs import Law, read_law
from odrs.law import elements_of

CASES = Path(__file__).parents[2] / "cases"
EXPECTED = json.loads((CASES / "laws-expected.json").read_text())
PROPERTIES = ("pairwise", "cylinder", "na", "strong_rayleigh")


def known(name):
    return read_law(CASES / "laws" / f"{name}.json")


def law_of(n, weights):
    total = sum(weights.values())
    return Law(n, {elements_of(mask): Fraction(w) / total for mask, w in weights.items()})


def relabelled(law, draw):
    return law.project(draw.sample(range(law.n), law.n))


def times(first, second):
    """The law of two independent sets, side by side."""
    pairs = ((a, b) for a in first.weights().items() for b in second.weights().items())
    return law_of(first.n + second.n, {s | t << first.n: v * w for (s, v), (t, w) in pairs})


def spanning_trees(vertices):
    edges = list(combinations(range(vertices), 2))
    incidence = [[(v == a) - (v == b) for v in range(1, vertices)] for a, b in edges]
    bases = combinations(range(len(edges)), vertices - 1)
    trees = (s for s in bases if fmpz_mat([incidence[e] for e in s]).det())
    return law_of(len(edges), {sum(1 << e for e in tree): 1 for tree in trees})


def determinantal(n, draw, rank=None):
    """An L-ensemble: stable, and on the boundary, since its Rayleigh differences are squares."""
    vectors = fmpz_mat([[draw.randint(-2, 2) for _ in range(rank or n)] for _ in range(n)])
    kernel = vectors * vectors.transpose()
    minors = (
        fmpz_mat([[kernel[a, b] for b in elements_of(mask)] for a in elements_of(mask)]).det()
        for mask in range(1, 2**n)
    )
    return {0: 1} | {mask: int(w) for mask, w in enumerate(minors, 1) if w}


def symmetrised(weights, n, draw, rounds):
    """Swap random pairs with random probabilities. This keeps stability."""
    for _ in range(rounds):
        (i, j), stay, swap = draw.sample(range(n), 2), draw.randint(1, 4), draw.randint(1, 4)
        mixed = {}
        for mask, w in weights.items():
            image = mask ^ (1 << i | 1 << j) * ((mask >> i ^ mask >> j) & 1)
            mixed[mask] = mixed.get(mask, 0) + stay * w
            mixed[image] = mixed.get(image, 0) + swap * w
        weights = mixed
    return weights


def with_fields(weights, n, draw, largest=5):
    """Scale each variable. This keeps stability, and instability."""
    fields = [Fraction(draw.randint(1, largest), draw.randint(1, largest)) for _ in range(n)]
    return {m: w * math.prod(fields[i] for i in elements_of(m)) for m, w in weights.items()}


def symmetric(n, roots):
    """The stable symmetric polynomial whose diagonal has the roots -r for r in `roots`."""
    diagonal = [1]
    for r in roots:
        diagonal = [r * a + b for a, b in zip([*diagonal, 0], [0, *diagonal], strict=True)]
    sizes = ((mask, mask.bit_count()) for mask in range(2**n))
    return {m: Fraction(diagonal[k], math.comb(n, k)) for m, k in sizes if k <= len(roots)}


def nudged(weights, n, draw, digits):
    """Change one weight by about 10^-digits, which may cross the boundary."""
    mask, amount = draw.randrange(2**n), Fraction(draw.choice([-1, 1]), 10**digits)
    weight = weights.get(mask, 0)
    return weights | {mask: weight * (1 + amount / 2) if weight else abs(amount)}


def small_law(draw):
    """A law on up to four elements. Most are on the boundary of stability, or just beside it."""
    n, kind = draw.choice([2, 3, 3, 4, 4, 4]), draw.randrange(6)
    if kind == 0:
        weights = {draw.randrange(2**n): draw.randint(1, 3) for _ in range(draw.randint(1, 6))}
    elif kind == 1:
        weights = {
            m: draw.randint(2, 5) * 2 ** (6 - math.comb(m.bit_count(), 2)) for m in range(2**n)
        }
    elif kind == 2:
        weights = symmetric(n, [draw.randint(0, 3) for _ in range(draw.randint(1, n))])
    elif kind == 3:
        weights = {m: draw.randint(1, 4) for m in range(2**n) if m.bit_count() == n // 2}
    else:
        weights = symmetrised(
            determinantal(n, draw, draw.randint(1, n)), n, draw, draw.randrange(4)
        )
    if draw.random() < 0.3:
        weights = with_fields(weights, n, draw)
    if draw.random() < 0.5:
        weights = nudged(weights, n, draw, draw.choice([0, 1, 3, 12, 40]))
    flip = draw.choice([0, 2**n - 1])
    return law_of(n, {mask ^ flip: w for mask, w in weights.items()})


def covariance(law, events):
    """Of a witness's two events, from the law's public interface."""
    a, b = (lambda s, event=event: any(s >= set(way) for way in event) for event in events)
    return law.probability(lambda s: a(s) and b(s)) - law.probability(a) * law.probability(b)
