"""Second opinions that share nothing with the search: z3, and the definitions by brute force."""

import math
from functools import cache
from itertools import combinations, product

import z3


def stable(law):
    """Brändén's criterion, decided by z3."""
    weights, clauses = law.weights(), []
    for i, j in combinations(range(law.n), 2):
        parts = [["0.0"], ["0.0"], ["0.0"], ["0.0"]]
        rest = [k for k in range(law.n) if k not in (i, j)]  # renumbered, so that scripts repeat
        for mask, w in sorted(weights.items()):
            others = (f"z{number}" for number, k in enumerate(rest) if mask >> k & 1)
            parts[(mask >> i & 1) + 2 * (mask >> j & 1)].append(f"(* 1.0 {w}.0 {' '.join(others)})")
        a, b, c, d = (f"(+ 0.0 {' '.join(part)})" for part in parts)
        clauses.append(f"(not (>= (* {min(b, c)} {max(b, c)}) (* {min(a, d)} {max(a, d)})))")
    declarations = "".join(f"(declare-const z{k} Real)" for k in range(law.n - 2))
    return all(_impossible(f"{declarations}(assert {clause})") for clause in clauses)


@cache
def _context():
    return z3.Context()


@cache
def _impossible(script):
    """One context answers every script, which saves setting up a solver for each."""
    question = f"(push){script}(check-sat-using nlsat)(pop)"
    answer = z3.Z3_eval_smtlib2_string(_context().ref(), question).strip()
    assert answer in ("sat", "unsat")
    return answer == "unsat"


@cache
def up_sets(ranges):
    points = list(product(*ranges))
    subsets = (s for size in range(1, len(points)) for s in combinations(points, size))
    return [
        set(s)
        for s in subsets
        if all(q in s for p in s for q in points if all(map(int.__le__, p, q)))
    ]


def associated(weights):
    """Every pair of up-sets on complementary groups, for weights by vector."""
    ranges = [tuple(sorted(set(column))) for column in zip(*weights, strict=True)]
    n, total = len(ranges), sum(weights.values())

    def events(group):
        shapes = up_sets(tuple(ranges[i] for i in group))
        return [{v for v in weights if tuple(v[i] for i in group) in shape} for shape in shapes]

    def mass(event):
        return sum(weights[v] for v in event)

    return all(
        mass(a & b) * total <= mass(a) * mass(b)
        for size in range(1, n // 2 + 1)
        for group in combinations(range(n), size)
        for a, b in product(events(group), events([i for i in range(n) if i not in group]))
    )


def cylinders(law, largest, sides):
    weights = law.weights()

    def mass(elements, side):
        return sum(w for m, w in weights.items() if all(m >> i & 1 == side for i in elements))

    return all(
        mass(s, side) * mass((), side) ** (size - 1) <= math.prod(mass([i], side) for i in s)
        for size in range(2, largest + 1)
        for s in combinations(range(law.n), size)
        for side in sides
    )


def vectors(law):
    return {tuple(m >> i & 1 for i in range(law.n)): w for m, w in law.weights().items()}


TRUTH = {
    "pairwise": lambda law: cylinders(law, 2, [1]),
    "cylinder": lambda law: cylinders(law, law.n, [0, 1]),
    "na": lambda law: associated(vectors(law)),
    "strong_rayleigh": stable,
}
