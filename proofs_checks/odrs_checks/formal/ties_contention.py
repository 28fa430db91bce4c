"""Lemma 2.1: the shipped flow finds the model's α, and its rule meets the lemma's conditions."""

import random
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from odrs.chance import outcomes
from odrs.law import Law, elements_of
from odrs.matching.alpha import best_alpha
from odrs.matching.contention import ContentionResolution
from odrs_checks.formal.ties import Case, Tie, coq


def _law(rng: random.Random, n: int, sets: int) -> Law:
    weights = {elements_of(mask): rng.randint(1, 9) for mask in rng.sample(range(1 << n), sets)}
    return Law(n, {bidders: Fraction(w, sum(weights.values())) for bidders, w in weights.items()})


def _cases_of(law: Law, v: list[Fraction], label: str) -> Iterator[Case]:
    """The rule is read off the sampler, so that a fault after the flow shows too."""
    rule = ContentionResolution(law, v)
    bidders = [(p, sorted(members)) for members, p in law.items()]
    given = f"{coq(bidders)} {coq(v)}"
    alphas = [rule.alpha, *([best_alpha(law, v, 1)] if all(v) else [])]
    yield Case(f"α of {label}", f"alpha_of {given}", alphas, lambda a: [a] * len(alphas))
    table = []
    for _, members in bidders:
        kept = outcomes(partial(rule.resolve, members))
        table.append((members, [kept.get((i,), Fraction(0)) for i in range(law.n)]))
    yield Case(f"the rule of {label}", f"rule_test {given} {coq(table)}", True)


def _cases() -> Iterator[Case]:
    rng = random.Random(21)
    for k, n in enumerate([1, 1, *[2, 3, 4, 5] * 7, 6, 7]):
        law = _law(rng, n, rng.randint(1 << n >> 2 or 1, 1 << n) if n <= 4 else 14)
        v = [Fraction(rng.randint(k % 3 > 0, 6), 6) for _ in range(n)]
        v[rng.randrange(n)] = Fraction(rng.randint(1, 9), 7)
        yield from _cases_of(law, v, f"law {k}, on {n} elements")


CONTENTION = Tie("contention resolution", ["Rules"], _cases)
