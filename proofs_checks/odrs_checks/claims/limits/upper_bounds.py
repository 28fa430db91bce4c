"""Section 6: the three-node example, Fact 6.1, Lemma 6.2 and Lemma 6.3."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, combinations, combinations_with_replacement, product

from odrs import Law, level_set_law
from odrs.law import elements_of
from odrs_checks import certificates
from odrs_checks.limits import (
    best_ratio,
    family_limit,
    family_tree,
    most_correlated,
    nearly_positive_subset,
)
from odrs_checks.limits.families import Family
from odrs_checks.verdict import Verdict, Witness, all_of, fails, for_all, holds, undecided


def is_below_limit(value: Fraction) -> bool:
    """Whether `value` ≤ 2√2 - 2."""
    return value <= 0 or (value + 2) ** 2 <= 8


def _disagreement(family: Family, n: int) -> Witness | None:
    """Both ways of solving a family must agree, and the re-checker must accept both."""
    general, symmetric = best_ratio(family_tree(family, n)), family_limit(family, n)
    ratios = {"n": n, "general": general.ratio, "symmetric": symmetric.ratio}
    try:
        certificates.check(general.certificate())
        certificates.check(symmetric.certificate())
    except certificates.NotProvedError as error:
        return {**ratios, "recheck": str(error)}
    return None if general.ratio == symmetric.ratio else ratios


def three_nodes(thorough: bool) -> Verdict:
    scope, ratio = "every online algorithm, by a re-checked LP", family_limit("three-nodes").ratio
    if witness := _disagreement("three-nodes", 3):
        return fails(witness, scope)
    if ratio >= 1:
        return fails({"ratio": ratio}, scope)
    return holds("exact", scope, f"the best ratio is {ratio}")


def pairs(thorough: bool) -> Verdict:
    """Lemma 6.2's finite form: at n pairs, no ratio is over p + p/(2(n - 1)), p = 2√2 - 2."""

    def violation(n: int) -> Witness | None:
        ratio = family_limit("pairs", n).ratio
        within = is_below_limit(ratio / (1 + Fraction(1, 2 * (n - 1))))
        return None if within else {"n": n, "ratio": ratio}

    largest, general = (2000, 5) if thorough else (50, 3)
    sizes = [*range(2, largest + 1), *(10**k for k in range(4, 10))]
    return all_of(
        [
            for_all(sizes, violation, f"n ≤ {largest:,} and 10^4, ..., 10^9, by symmetry"),
            for_all(
                range(2, general + 1),
                lambda n: _disagreement("pairs", n),
                f"the general LP agrees for n ≤ {general}",
            ),
        ]
    )


def _count_law(n: int, p: Fraction) -> dict[int, Fraction]:
    """The law on {⌊pn⌋, ⌈pn⌉} with mean pn."""
    low, part = divmod(p * n, 1)
    return {k: mass for k, mass in ((low, 1 - part), (low + 1, part)) if mass}


def tightest_law(n: int, p: Fraction) -> Law:
    """A uniform subset whose size is as sure as its mean pn allows. No law has lower products."""
    sizes = _count_law(n, p).items()
    return Law(n, {s: q / math.comb(n, k) for k, q in sizes for s in combinations(range(n), k)})


def _least_joint(n: int, p: Fraction, size: int) -> Fraction:
    """Among laws with marginals p, the least mean of Pr[all are in] over subsets of this size.

    That mean is E[C(count, size)]/C(n, size), and the binomial is convex in the count.
    """
    mean = sum((q * math.comb(k, size) for k, q in _count_law(n, p).items()), Fraction(0))
    return mean / math.comb(n, size)


def _even_laws(n: int, unit: int) -> Iterator[Law]:
    """Every law in multiples of 1/`unit` whose marginals are equal."""
    for masks in combinations_with_replacement(range(1 << n), unit):
        if len({sum(mask >> i & 1 for mask in masks) for i in range(n)}) == 1:
            yield Law(n, {elements_of(m): Fraction(k, unit) for m, k in Counter(masks).items()})


def pair_covariance(thorough: bool) -> Verdict:
    """Fact 6.1, for i ≠ j, and with the sharp -p(1 - p)/(n - 1) in place of -2p/(n - 1)."""

    def violation(law: Law) -> Witness | None:
        p, found = law.marginals()[0], most_correlated(law)
        return (
            {"law": law, **found._asdict()} if found.excess < -p * (1 - p) / (law.n - 1) else None
        )

    unit, largest = (6, 11) if thorough else (4, 8)
    sixths = [Fraction(k, 6) for k in range(7)]
    laws = chain(
        *(_even_laws(n, unit) for n in (2, 3, 4)),
        (tightest_law(n, p) for n, p in product(range(2, largest + 1), sixths)),
    )
    scope = f"all laws with n ≤ 4 in steps of 1/{unit}; the extreme laws to n = {largest}"
    return for_all(laws, violation, scope)


def enough_variables(r: int, p: Fraction, eps: Fraction) -> int:
    """The n that the proof of Lemma 6.3 gives."""
    if p ** (2**r) <= eps:
        return 1 << r
    if r == 1:
        return math.ceil(2 * p / eps + 1)
    loss = eps / 2 ** (2**r)
    return enough_variables(1, p, loss) + 2 * enough_variables(r - 1, p * p - loss, eps / 2)


def positive_cylinder(thorough: bool) -> Verdict:
    """Lemma 6.3 for ε > 0. Some subset is at least the mean of all, so this covers every law."""

    def too_few(case: tuple[int, Fraction, Fraction]) -> Witness | None:
        r, p, eps = case
        joint = _least_joint(n := enough_variables(r, p, eps), p, 2**r)
        return {"r": r, "p": p, "eps": eps, "n": n} if joint < p ** (2**r) - eps else None

    def not_found(p: Fraction) -> Witness | None:
        eps = Fraction(1, 5)
        law = level_set_law([p] * enough_variables(1, p, eps))
        return None if nearly_positive_subset(law, 1, eps) else {"law": law, "eps": eps}

    largest, unit = (6, 50) if thorough else (4, 10)
    chances = [Fraction(k, unit) for k in range(1, unit + 1)]
    cases = product(range(1, largest + 1), chances, (Fraction(1, 10**k) for k in range(2, 7)))
    scope = f"every law at the proof's n, for r ≤ {largest}, p in steps of 1/{unit}, ε to 10^-6"
    return all_of([for_all(cases, too_few, scope), for_all(chances, not_found, "the search")])


def positive_cylinder_as_printed(thorough: bool) -> Verdict:
    """At ε = 0, p = 1/2 and r = 1, no n is enough: draw m of 2m elements, and keep the first n."""
    import sympy

    m, scope = sympy.Symbol("m", positive=True), "r = 1, p = 1/2 and ε = 0, for every n"
    covariance = m * (m - 1) / (2 * m * (2 * m - 1)) - sympy.Rational(1, 4)
    is_formula = all(
        most_correlated(tightest_law(2 * k, Fraction(1, 2))).excess == covariance.subs(m, k)
        for k in range(1, 7 if thorough else 5)
    )
    if not is_formula or sympy.cancel(covariance * (8 * m - 4)) != -1:
        return undecided("the covariance does not follow its formula", scope)
    witness = {"law": "m of 2m elements, uniformly, with 2m ≥ n", "covariance": "-1/(8m - 4)"}
    trusts = ("sympy", "a pair is in such a draw with probability m(m - 1)/(2m(2m - 1))")
    return Verdict("fails", "proof", scope, "every pair's covariance is negative", witness, trusts)
