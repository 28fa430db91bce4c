"""Section 4 and Appendix C for every n: each induction step, proved for every real input.

A step that breaks does not yet refute the claim. So a row fails only on a whole vector x whose
exact law contradicts it, and is otherwise undecided.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from odrs import Law
from odrs.levelset.algorithms import Algorithm
from odrs.numbers import ONE, ZERO
from odrs_checks.claims.instances import grid
from odrs_checks.claims.level_sets import induction_offline as offline
from odrs_checks.claims.level_sets import induction_online as online
from odrs_checks.claims.level_sets.grid_laws import (
    Vector,
    different_laws,
    rounded_law,
    wrong_count,
    wrong_marginal,
)
from odrs_checks.claims.level_sets.loops import AROUND_THE_STEPS, loops_follow_the_steps
from odrs_checks.constants.steps import guarded
from odrs_checks.symbolic.proving import Violation, exactly, for_every
from odrs_checks.verdict import Verdict, Witness, all_of, fails, jsonable, undecided

_SCOPE = "every n and every real x in [0, 1]^n"
_INDUCTION = "the induction over the elements, whose base and step are checked"
_STABILITY = (
    "Hurwitz's theorem: a stable polynomial stays stable, or is 0, when a variable is set to 1",
    "the half-plane argument in induction_online.stability, whose premise is checked",
)
_LONGEST_WITNESS = 1_000


class _Refutation(NamedTuple):
    """A search for a witness in the laws of these `algorithms` on one vector."""

    algorithms: tuple[Algorithm, ...]
    find: Callable[[Vector], Witness | None]


def _prove(
    steps: Sequence[Violation], refutations: Sequence[_Refutation], trusts: Sequence[str] = ()
) -> Verdict:
    verdict = all_of(for_every(step, _SCOPE, integers=("k", "more")) for step in steps)
    if verdict:
        algorithms = dict.fromkeys(name for r in refutations for name in r.algorithms)
        proof = replace(verdict, trusts=(_INDUCTION, *AROUND_THE_STEPS, *trusts, *verdict.trusts))
        if verdict := guarded(proof, loops_follow_the_steps(*algorithms)):
            return verdict
    for x in _suspects(verdict.witness):
        for refutation in refutations:
            if witness := exactly(refutation.find, x):
                return fails({"x": x, **witness}, _SCOPE)
    if verdict.witness:
        step = json.dumps(jsonable(verdict.witness))
        return undecided(f"no counterexample was found, but the induction breaks: {step}", _SCOPE)
    return verdict


def _suspects(broken: Witness | None) -> Iterator[Vector]:
    """Vectors that lead to the state where a step broke, and then all small ones."""
    if broken and (at := broken["at"]).get("k", 0) <= _LONGEST_WITNESS:
        ones, last = (ONE,) * int(at.get("k", 0)), (at["z"], at["x"])
        yield *ones, *last
        if "low" in at:
            cuts = at["low"], at["high"] - at["low"], 1 - at["high"]
            yield *cuts, *ones[1:], *last
    yield from grid(3, 4)


def _of(wrong: Callable[[Vector, Law], Witness | None], *names: Algorithm) -> list[_Refutation]:
    def refutation(algorithm: Algorithm) -> _Refutation:
        def find(x: Vector) -> Witness | None:
            return (witness := wrong(x, rounded_law(x, algorithm))) and {"by": algorithm, **witness}

        return _Refutation((algorithm,), find)

    return [refutation(name) for name in names]


def _positive_correlation(x: Sequence[Fraction], law: Law) -> Witness | None:
    """A strongly Rayleigh law has none."""
    pairs = law.pairs()
    for i, j in combinations(range(len(x)), 2):
        if (covariance := pairs[i][j] - pairs[i][i] * pairs[j][j]) > ZERO:
            return {"elements": [i, j], "covariance": covariance}
    return None


def _all_three(*names: Algorithm) -> list[_Refutation]:
    properties = wrong_marginal, wrong_count, _positive_correlation
    return [refutation for wrong in properties for refutation in _of(wrong, *names)]


def marginals(thorough: bool) -> Verdict:
    """(P1) for Algorithms 3 and 5."""
    return _prove([online.marginal, offline.expectations], _of(wrong_marginal, "online", "offline"))


def prefix_counts(thorough: bool) -> Verdict:
    """(P2) for Algorithms 3 and 5."""
    steps = online.counts, offline.progress, offline.prefix_sums
    return _prove(steps, _of(wrong_count, "online", "offline"))


def strongly_rayleigh(thorough: bool) -> Verdict:
    """(P3): Algorithm 5 keeps stability, and Algorithm 3 has its law."""
    refutations = _of(_positive_correlation, "online", "offline")
    return _prove([online.stability, offline.coupling], refutations, _STABILITY)


def offline_prefixes(thorough: bool) -> Verdict:
    """Lemma 4.1."""
    return _prove([offline.progress, offline.prefix_sums], _of(wrong_count, "offline"))


def offline_rayleigh(thorough: bool) -> Verdict:
    """Lemma 4.2, through Theorem 4.4, whose proof here does not use it."""
    refutations = _of(_positive_correlation, "offline")
    return _prove([online.stability, offline.coupling], refutations, _STABILITY)


def offline_properties(thorough: bool) -> Verdict:
    """Lemma 4.3."""
    steps = offline.expectations, offline.prefix_sums, online.stability, offline.coupling
    return _prove(steps, _all_three("offline"), _STABILITY)


def same_law(thorough: bool) -> Verdict:
    """Theorem 4.4."""
    return _prove([offline.coupling], [_Refutation(("online", "offline"), different_laws)])


def online_properties(thorough: bool) -> Verdict:
    """Theorem 4.5."""
    return _prove([online.marginal, online.stability], _all_three("online"), _STABILITY)


def offline_terminates(thorough: bool) -> Verdict:
    """Fact C.1."""
    return _prove([offline.expectations], _of(wrong_marginal, "offline"))


def online_well_defined(thorough: bool) -> Verdict:
    """Lemma C.2."""
    return _prove([online.marginal], _of(wrong_marginal, "online") + _of(wrong_count, "online"))


def uniqueness(thorough: bool) -> Verdict:
    """Section 4's footnote."""
    return _prove([online.uniqueness], _of(wrong_marginal, "online") + _of(wrong_count, "online"))


def warm_up(thorough: bool) -> Verdict:
    """(P1) and (P2) for the threshold."""
    refutations = _of(wrong_marginal, "threshold") + _of(wrong_count, "threshold")
    return _prove([online.threshold_counts, online.threshold_marginal], refutations)
