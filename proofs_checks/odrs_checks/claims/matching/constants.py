"""The paper's numbers, by enclosures: the ratios, the two optima, and the tight family's limit."""

from fractions import Fraction
from typing import Any

import sympy

from odrs import Scheme, edge_probabilities
from odrs.matching.schemes import SchemeName, scaling_of
from odrs.numbers import ZERO, format_decimal
from odrs_checks import guarantees
from odrs_checks.claims.instances import tight
from odrs_checks.claims.matching.constants_calculus import extreme_points, given_bins_and_bids
from odrs_checks.claims.matching.scaling import bins_are_harmless, crossing_edges_have_slack
from odrs_checks.constants import Enclosure, check_constants, enclose_optimum
from odrs_checks.constants.conditions import INTERVALS
from odrs_checks.constants.edges import bid_probability, bins_of
from odrs_checks.constants.formulas import DELTA, EPS, Expr, Z, f, value_of, worst_share
from odrs_checks.constants.intervals import enclose
from odrs_checks.constants.reals import for_all_reals
from odrs_checks.constants.steps import broken, confirmed, guarded, same, together
from odrs_checks.symbolic.cells import assume
from odrs_checks.verdict import Verdict, Witness, conditional, fails, for_all, holds, undecided

PRINTED = Scheme("b-matching", eps="0.0347", delta="0.0425")


def lies_in(name: str, value: Enclosure, low: str, high: str) -> Verdict:
    """Whether an enclosed number is from `low` to `high`."""
    least, most = Fraction(low), Fraction(high)
    if least <= value.low and value.high <= most:
        return holds("proof", name, f"{name} is in {value}", [INTERVALS])
    if value.high < least or most < value.low:
        return fails({"value": value, "expected": Enclosure(least, most)}, name)
    return undecided(f"{name} is in {value}, which is not inside [{low}, {high}]", name)


def _promised(scheme: Scheme) -> Expr:
    """The guarantee that `odrs ratio` holds the scheme to."""
    guarantee = guarantees.guarantee_of(scheme)
    return sympy.S.Zero if isinstance(guarantee, str) else value_of(guarantee)


def _lemma_gives(name: SchemeName, low: str, high: str) -> Verdict:
    report = check_constants(name)
    if report.ratio is None:
        return report.verdict
    parts = [
        report.verdict,
        lies_in("the lemma's bound", report.ratio, low, high),
        confirmed(is_our_guarantee=same(_promised(report.scheme), sympy.Rational(low))),
    ]
    return together(parts, f"the condition for {report.verdict.scope}, and the bound")


def one_minus_one_over_e(thorough: bool) -> Verdict:
    """1 - exp(-t) is concave and meets the line at t = 0 and 1; n equal bids reach the constant."""
    t, n = sympy.symbols("t n", positive=True)
    ratio = _promised(Scheme("warmup"))
    gap = 1 - sympy.exp(-t) - ratio * t
    steps = confirmed(
        concave=gap.diff(t, 2).is_negative,
        ends=same(gap.subs(t, 0), 0) and same(gap.subs(t, 1), 0),
        reached=same(sympy.limit(1 - (1 - 1 / n) ** n, n, sympy.oo), ratio),
    )
    parts = [lies_in("1 - 1/e", enclose(ratio), "0.632", "0.6325"), steps]
    return together(parts, "every t in [0, 1]", trusts=["a concave function lies above its chords"])


def matching_constant(thorough: bool) -> Verdict:
    return _lemma_gives("matching", "0.652", "0.653")


def b_matching_constant(thorough: bool) -> Verdict:
    return _lemma_gives("b-matching", "0.646", "0.647")


def coloring_constant(thorough: bool) -> Verdict:
    """1/0.652 is above 1.533, so this needs the unrounded ratio."""
    report = check_constants("matching")
    if report.ratio is None:
        return report.verdict
    inverse = Enclosure(1 / report.ratio.high, 1 / report.ratio.low)
    parts = [report.verdict, lies_in("1/ratio", inverse, "1", "1.533")]
    scope = "the unrounded bound of Lemma 3.6 at our ε and δ"
    trusts = ["row lem-3.6 and all that it trusts, for this bound to be Algorithm 2's ratio"]
    return conditional(together(parts, scope, parts[1].reason, trusts))


def upper_bound_constant(thorough: bool) -> Verdict:
    """Above 2√2 - 2, a ratio p beats the 1 - p²/4 that Lemma 6.2 leaves the last arrival."""
    root, excess = 2 * sympy.sqrt(2) - 2, sympy.Symbol("excess", positive=True)
    p = root + excess
    parts = [
        lies_in("2√2 - 2", enclose(root), "0.828", "0.8285"),
        lies_in("its inverse", enclose(1 / root), "1.207", "1.2075"),
        confirmed(
            is_a_root=sympy.expand(1 - root - root**2 / 4) == 0,
            larger_is_impossible=sympy.factor_terms(sympy.expand(p - 1 + p**2 / 4)).is_positive,
        ),
    ]
    return together(parts, "every p > 2√2 - 2")


def _optimum(name: SchemeName, thorough: bool, low: str, high: str) -> Verdict:
    tolerance = "1e-10" if thorough else "1e-6"
    best = enclose_optimum(name, tolerance)
    pair = f"ε = {format_decimal(best.eps)}, δ = {format_decimal(best.delta)}"
    inside = lies_in("the optimum", best.ratio, low, high)
    return together(
        [inside],
        f"all (ε, δ) in [0, 1]², to within {tolerance} ({best.boxes:,} boxes)",
        f"{inside.reason}; the lower end is reached near {pair}",
        ["sympy's derivatives", "the mean value theorem"],
    )


def matching_optimum(thorough: bool) -> Verdict:
    return _optimum("matching", thorough, "0.652808", "0.652810")


def b_matching_optimum(thorough: bool) -> Verdict:
    return _optimum("b-matching", thorough, "0.646022", "0.646024")


def printed_pair_meets_the_condition(thorough: bool) -> Verdict:
    return check_constants(PRINTED).verdict


def printed_pair_still_rounds_well(thorough: bool) -> Verdict:
    """Theorem B.3 at its printed pair, by a sharper case analysis than Lemma B.2's.

    Low bins need f ≥ 0 only from (1 - θ2)/2 on. A lone edge x ≥ θ1 has (ε + δ)·θ1 to spare, so it
    needs f(x) + (ε + δ)·θ1 ≥ 0, and it is enough that this holds at θ1 and that f rises from there.
    """
    scaling, at = scaling_of(PRINTED), {EPS: PRINTED.eps, DELTA: PRINTED.delta}
    lone, low = at | {Z: scaling.start}, at | {Z: (1 - scaling.end) / 2}
    bound = enclose(value_of(guarantees.conditional_bound(PRINTED)))
    ratio = lies_in("the ratio's bound", bound, "0.646", "0.647")
    parts = [
        crossing_edges_have_slack(PRINTED),
        lies_in("f((1 - θ2)/2)", enclose(f(), low), "0", "1"),
        lies_in("f'((1 - θ2)/2)", enclose(f().diff(Z), low), "0", "1"),
        lies_in("f(θ1) + (ε + δ)·θ1", enclose(f() + (EPS + DELTA) * Z, lone), "0", "1"),
        lies_in("f'(θ1)", enclose(f().diff(Z), lone), "0", "1"),
        extreme_points(),
        ratio,
    ]
    scope = "every instance with online capacities 1"
    return given_bins_and_bids(PRINTED, parts, scope, ratio.reason)


def threshold_as_printed(thorough: bool) -> Verdict:
    """Lemma B.2 prints max{(1 - θ2)/2, θ1} = ε/((3 + 2δ)(ε + δ))."""

    def violation(scheme: Scheme) -> Witness | None:
        eps, delta, scaling = scheme.eps, scheme.delta, scaling_of(scheme)
        left = max((1 - scaling.end) / 2, scaling.start)
        right = eps / ((3 + 2 * delta) * (eps + delta))
        return None if left == right else {**scheme.parameters, "left": left, "right": right}

    return for_all([Scheme("b-matching", eps=1, delta=1), PRINTED], violation, "ε = δ = 1")


def tight_family(thorough: bool) -> Verdict:
    """The last arrival of `tight(m, y*)` has total weight 1, so Pr[it gets a bid] bounds the ratio.

    That probability is found for every m from the shipped bins and bids, and tends to the bound.
    """
    scheme = Scheme("matching")
    eps, delta, y = scheme.eps, scheme.delta, worst_share(scheme.eps, scheme.delta)

    def violation(share: Any) -> Witness | None:
        assume(0 < share <= (1 - y) / 3)
        (private,) = bins_of(scheme, {"old": (ZERO, 1 - share)})
        last = bins_of(scheme, {"old": (1 - share, share), "new": (ZERO, y)})
        of = {b.members[0].node: b for b in last}
        if len(last) != 2 or of["old"].sizes:
            return {"property": "old_nodes_sit_alone"}
        taken = bid_probability(private, 0)
        old = (1 - taken) * bid_probability(of["old"], 0) + taken * bid_probability(of["old"], 1)
        return broken(
            old_is_marked_up=old == (1 + delta) * share,
            new_is_discounted=bid_probability(of["new"], 0) == (1 - eps) * y,
        )

    def some_bid(m: Any) -> Any:
        return 1 - (1 - (1 + delta) * (1 - y) / m) ** m * (1 - (1 - eps) * y)

    def mismatch(m: int) -> Witness | None:
        ratio = sum(edge_probabilities(tight(m, y), scheme)[-1].values())
        return None if ratio == some_bid(m) else {"m": m, "ratio": ratio, "formula": some_bid(m)}

    m, bound = sympy.Symbol("m", positive=True), value_of(guarantees.conditional_bound(scheme))
    parts = [
        for_all_reals(violation, "every m ≥ 3"),
        bins_are_harmless("matching"),
        confirmed(limit=same(sympy.limit(some_bid(m), m, sympy.oo), bound)),
        check_constants(scheme).verdict,
    ]
    trusts = ["nodes that never shared a bin bid independently", "row lem-3.6, for the lower bound"]
    steps = together(parts, "every m ≥ 3, and the limit", trusts=trusts)
    proof = given_bins_and_bids(scheme, [steps], steps.scope, f"the limit is in {enclose(bound)}")
    largest = 13 if thorough else 8
    return guarded(proof, for_all(range(3, largest + 1), mismatch, f"m ≤ {largest}"))
