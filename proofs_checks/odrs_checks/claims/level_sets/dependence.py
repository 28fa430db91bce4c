"""(P3), and the NA of bid counts, on laws from plain enumeration of the steps that round."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain

from odrs import Law, MatchingInstance, Scheme
from odrs.errors import TooLargeError
from odrs.levelset.algorithms import enumerate_law
from odrs.matching.enumeration import bid_laws
from odrs_checks.claims.instances import grid, matching_grid, seeded
from odrs_checks.claims.level_sets.grid_laws import Vector, wrong_count, wrong_marginal
from odrs_checks.claims.level_sets.loops import loops_follow_the_steps
from odrs_checks.constants.steps import guarded
from odrs_checks.dependence import check_dependence, recheck
from odrs_checks.dependence.variables import exhaust_whole
from odrs_checks.verdict import Verdict, Witness, fails, for_all


def stability(law: Law) -> Verdict:
    """The strong Rayleigh verdict, once its certificate is rechecked. `for_all` turns the refusal
    of anything less into `undecided`."""
    report = check_dependence(law, ["strong_rayleigh"], timeout=None)
    if not (accepted := recheck(report.certificate(), timeout=None)):
        raise TooLargeError(f"a law has no certificate: {accepted.reason}")
    return report.strong_rayleigh


def _vectors(thorough: bool) -> tuple[Iterator[Vector], str]:
    n, unit, longest = (5, 6, 20) if thorough else (4, 4, 12)
    long = (tuple(Fraction(37 * t % 89 + 5, 101) for t in range(k + 1)) for k in range(n, longest))
    scope = f"every x in {{0, 1/{unit}, ..., 1}}^n, n ≤ {n}; one x for each n to {longest}"
    return chain(grid(n, unit), long), scope


def offline(thorough: bool) -> Verdict:
    def violation(x: Vector) -> Witness | None:
        witness = stability(enumerate_law(x, "offline")).witness
        return witness and {"x": x, **witness}

    vectors, scope = _vectors(thorough)
    return guarded(for_all(vectors, violation, scope), loops_follow_the_steps("offline"))


def online(thorough: bool) -> Verdict:
    def violation(x: Vector) -> Witness | None:
        law = enumerate_law(x, "online")
        witness = wrong_marginal(x, law) or wrong_count(x, law) or stability(law).witness
        return witness and {"x": x, **witness}

    vectors, scope = _vectors(thorough)
    return guarded(for_all(vectors, violation, scope), loops_follow_the_steps("online"))


def threshold(thorough: bool) -> Verdict:
    """The shortest instance of the paper's example."""
    x = (Fraction(1, 2),) * 3
    verdict, scope = stability(enumerate_law(x, "threshold")), "x = (1/2, 1/2, 1/2)"
    if verdict.witness:
        return fails({"x": x, **verdict.witness}, scope, verdict.reason)
    return Verdict(verdict.verdict, verdict.evidence, scope, verdict.reason)


def bid_counts(thorough: bool) -> Verdict:
    unit, count, nodes = (4, 60, 6) if thorough else (2, 20, 5)
    instances = chain(
        matching_grid(2, 3, unit, 2), seeded(count, nodes, 8, 3), seeded(count, nodes, 5, 3, 2)
    )
    scope = (
        f"at each time: all 2×3 instances of capacity 2 in steps of 1/{unit}, "
        f"{2 * count} seeded ones on {nodes} nodes"
    )
    return for_all(instances, _correlated_counts, scope)


def _correlated_counts(instance: MatchingInstance) -> Witness | None:
    for offer, (_, _, states) in enumerate(bid_laws(instance, Scheme("b-matching"))):
        nodes = sorted({node for bids in states for node, _ in bids})
        law = {tuple(dict(bids).get(node, 0) for node in nodes): p for bids, p in states.items()}
        if witness := exhaust_whole(law).witness:
            return {"instance": instance, "offer": offer, "nodes": nodes, **witness}
    return None
