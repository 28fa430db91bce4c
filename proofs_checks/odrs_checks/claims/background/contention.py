"""Lemma 2.1: the shipped rules of contention resolution, enumerated, against the formula for α."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations, combinations_with_replacement, pairwise, product

from odrs import Chance, ContentionResolution, Law, outcomes
from odrs.matching import contention
from odrs.numbers import ZERO
from odrs_checks.claims.runs import dice, differs, merged, on_each
from odrs_checks.verdict import Verdict, Witness, all_of, for_all

Vector = Sequence[Fraction]
Rule = Callable[[Iterable[int], Chance], tuple[int, ...]]


def _subsets(n: int) -> list[tuple[int, ...]]:
    return [subset for size in range(n + 1) for subset in combinations(range(n), size)]


def _laws(n: int, unit: int) -> Iterator[Law]:
    """Every law on n elements whose probabilities are multiples of 1/unit."""
    for sets in combinations_with_replacement(_subsets(n), unit):
        yield Law(n, {subset: Fraction(k, unit) for subset, k in Counter(sets).items()})


def promised(law: Law, v: Vector, capacity: int = 1) -> list[Fraction]:
    """α·v, with α as the lemma defines it: by trying every set."""
    alpha = min(
        sum((p * min(len(set(s) & set(r)), capacity) for r, p in law.items()), ZERO) / weight
        for s in _subsets(law.n)
        if (weight := sum(v[i] for i in s))
    )
    return [alpha * value for value in v]


def _wrong(law: Law, v: Vector, rule: Rule, capacity: int = 1) -> Witness | None:
    found, case = [ZERO] * law.n, {"law": law, "v": v, "capacity": capacity}
    for bidders, p in law.items():
        for kept, q in outcomes(partial(rule, bidders)).items():
            if len(kept) > capacity or not set(kept) <= set(bidders):
                return {**case, "bidders": bidders, "kept": kept}
            for i in kept:
                found[i] += p * q
    expected = promised(law, v, capacity)
    return None if found == expected else {**case, "expected": expected, "found": found}


def wrong_table(law: Law, v: Vector, capacity: int, rule: ContentionResolution) -> Witness | None:
    """A table that gives each element α·v, and a set that allows no more, prove that α is right."""
    found, tight, supply = [ZERO] * law.n, set(rule.tight_set), ZERO
    for bidders, p in law.items():
        shares = rule.conditional(bidders)
        valid = set(shares) <= set(bidders) and all(0 <= q <= 1 for q in shares.values())
        if not valid or sum(shares.values()) > capacity:
            return {"bidders": bidders, "kept": shares}
        for i, q in shares.items():
            found[i] += p * q
        supply += p * min(len(tight.intersection(bidders)), capacity)
    demand = sum(v[i] for i in tight)
    return differs(
        kept=(found, [rule.alpha * value for value in v]),
        alpha_of_the_tight_set=(rule.alpha, supply / demand if demand else None),
    )


def _large_laws(count: int) -> dict[str, tuple[Law, Vector]]:
    """Staircases need many cuts, a path needs long augmenting paths, and the rest are seeded."""
    cases: dict[str, tuple[Law, Vector]] = {}
    for n in 7, 20:
        v = [Fraction(100**i) for i in range(n)]
        total = sum((i + 1) * value for i, value in enumerate(v))
        cases[f"{n} steps"] = Law(n, {(i,): (i + 1) * v[i] / total for i in range(n)}), v
    below = dice(0)
    path = [tuple(sorted(pair)) for pair in pairwise(sorted(range(40), key=lambda _: below(10**6)))]
    cases["a path"] = Law(40, dict.fromkeys(path, Fraction(1, 39))), [Fraction(1)] * 40
    for seed in range(count):
        below, n = dice(seed), 7 + seed % 6
        sets = Counter(tuple(i for i in range(n) if below(n) < 2 + seed % 3) for _ in range(4 * n))
        law = Law(n, {subset: Fraction(k, 4 * n) for subset, k in sets.items()})
        cases[f"seed {seed}"] = law, [Fraction(below(30) + (i == 0), 7) for i in range(n)]
    return cases


def _on_large_laws(thorough: bool, capacity: int) -> Verdict:
    def violation(case: tuple[Law, Vector]) -> Witness | None:
        law, v = case
        try:
            rule = ContentionResolution(law, v, capacity)
        except AssertionError as error:  # the rule has found its own table wrong
            return {"law": law, "v": v, "capacity": capacity, "error": str(error)}
        witness = wrong_table(law, v, capacity, rule)
        for bidders in law:
            runs = outcomes(partial(rule.resolve, bidders))
            witness = witness or differs(
                resolved=(
                    merged((i, p) for kept, p in runs.items() for i in kept),
                    merged(rule.conditional(bidders).items()),
                ),
                over_capacity=(max(map(len, runs)) > capacity, False),
            )
        return witness and {"law": law, "v": v, "capacity": capacity, **witness}

    scope = f"contention on 7 to 40 elements at capacity {capacity}"
    return on_each(_large_laws(300 if thorough else 12), violation, scope)


def flow_keeps_its_promise(thorough: bool, capacity: int) -> Verdict:
    def violation(case: tuple[Law, Vector]) -> Witness | None:
        return _wrong(*case, ContentionResolution(*case, capacity).resolve, capacity)

    unit = 5 if thorough else 3
    vectors = [[Fraction(k, 3) for k in v] for v in ((1, 1, 1), (1, 2, 5), (0, 3, 1))]
    scope = f"all laws on 3 elements in steps of 1/{unit}, at 3 vectors v"
    small = for_all(product(_laws(3, unit), vectors), violation, scope)
    return small and all_of([small, _on_large_laws(thorough, capacity)])


def keeps_its_promise(thorough: bool) -> Verdict:
    """The flow on any law, and the closed form on independent bids."""

    def violation(p: Vector) -> Witness | None:
        def chance_of(subset: tuple[int, ...]) -> Fraction:
            return Fraction(math.prod(q if i in subset else 1 - q for i, q in enumerate(p)))

        law = Law(len(p), {subset: chance_of(subset) for subset in _subsets(len(p))})
        return _wrong(law, p, partial(contention.resolve_independent, p))

    n, values = 6 if thorough else 4, [Fraction(1, 7), Fraction(1, 2), Fraction(1)]
    vectors = (p for k in range(n) for p in combinations_with_replacement(values, k + 1))
    seven = tuple(Fraction(k, 29) for k in range(1, 8))
    independent = for_all([*vectors, seven], violation, f"up to {n} independent bids, and 7")
    return all_of([flow_keeps_its_promise(thorough, 1), independent])


def any_real_vector(thorough: bool) -> Verdict:
    """As printed, v is any real vector, so α·v must be a probability even when an entry is < 0."""

    def violation(case: tuple[Law, Vector]) -> Witness | None:
        demanded = promised(*case)
        impossible = not all(0 <= p <= 1 for p in demanded)
        return {"law": case[0], "v": case[1], "demanded": demanded} if impossible else None

    signs = Fraction(1), Fraction(-1)
    cases = (c for n in (1, 2) for c in product(_laws(n, 1), product(signs, repeat=n)))
    return for_all(cases, violation, "a sure set of bidders on up to 2 elements, v in {1, -1}^n")


def at_every_capacity(thorough: bool) -> Verdict:
    """A trial for the rows that rest on Lemma 2.1."""
    below = dice(0)
    weights = {subset: 1 + below(9 ** (6 - len(subset) // 2)) for subset in _subsets(11)}
    total = sum(weights.values())
    law = Law(11, {subset: Fraction(w, total) for subset, w in weights.items()})
    v = [Fraction(1 + below(9)) for _ in range(11)]

    def violation(b: int) -> Witness | None:
        return wrong_table(law, v, b, ContentionResolution(law, v, b))

    dense = for_all((1, 2), violation, "a law of 2,048 sets")
    return all_of([*(_on_large_laws(thorough, capacity) for capacity in (1, 2, 3, 5)), dense])
