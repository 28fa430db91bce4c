"""The calculus behind the ratios: Lemmas 3.6, 3.8 and B.2, and Claims 3.7 and A.6."""

from fractions import Fraction
from typing import Any

import sympy

from odrs.matching.schemes import Scheme, SchemeName
from odrs_checks.claims.matching.guards import meets_the_bound
from odrs_checks.claims.matching.scaling import bins_are_harmless
from odrs_checks.claims.sampling import SAMPLER
from odrs_checks.constants.formulas import DELTA, EPS, Expr, Y, Z, f, g, program, worst_share
from odrs_checks.constants.reals import for_all_reals
from odrs_checks.constants.steps import broken, confirmed, guarded, same, together
from odrs_checks.symbolic.cells import assume
from odrs_checks.verdict import Verdict, Witness, conditional, fails, undecided

_CONVEXITY = (
    "a function whose second derivative is ≥ 0 lies above its tangents and below its chords"
)


def _signed(expression: Expr) -> Expr:
    """The expression in symbols that tell sympy that ε < 1 and δ ≥ 0."""
    return expression.subs(
        {EPS: 1 - sympy.Dummy(positive=True), DELTA: sympy.Dummy(nonnegative=True)}
    )


def g_is_least_at_y_star(thorough: bool) -> Verdict:
    """Claim 3.7: g' is a positive multiple of y - y*, and g(y*) is the bound that we ship."""
    multiple = (1 - EPS) * (1 + DELTA) * sympy.exp(-(1 - Y) * (1 + DELTA))
    steps = confirmed(
        slope=same(g().diff(Y), multiple * (Y - worst_share())),
        multiple_is_positive=_signed(multiple).is_positive,
        value=same(g(worst_share()), program("matching").bound),
        value_for_capacities=same(g(worst_share()), program("b-matching").bound),
    )
    trusts = ["a function falls where its derivative is negative, and rises where it is positive"]
    return together([steps], "every y, every ε < 1 and every δ ≥ 0", trusts=trusts)


def g_is_least_as_printed(thorough: bool) -> Verdict:
    """Claim 3.7 allows ε = 1."""
    scope, slope = "ε = 1, δ = 0", g().diff(Y).subs({EPS: 1, DELTA: 0})
    if slope.is_negative:
        witness = {"eps": Fraction(1), "delta": Fraction(0), "g'(y)": str(slope)}
        return fails(witness, scope, "g falls for ever, so it has no minimum; y* divides by 1 - ε")
    return undecided("sympy did not find the sign of g'", scope)


def f_stays_nonnegative(thorough: bool) -> Verdict:
    """Lemma 3.8: f is convex, so it lies above its tangent at a, which is ≥ 0 from a on."""
    steps = confirmed(f_is_convex=f().diff(Z, 2).is_nonnegative)
    return together([steps], "every real ε, δ and a", trusts=[_CONVEXITY])


def extreme_points() -> Verdict:
    """Lemma 3.6's last inequality, without its dummy nodes.

    Let a set S have x-weight `high` in marked-up bins and `part` in some other bin, and let the
    remaining bins have weight `rest` and make no bid from S with probability at most `others`.
    `gap` is Lemma 3.4's bound on Pr[S bids], less α·x(S). It is linear in `part`, so each bin is
    wholly in S or out of it. A whole bin with f ≥ 0 can be counted as marked up, which only lowers
    the gap. That leaves the one light bin, and a gap that is concave in `high`. At the two ends,
    0 and 1 - `part`, the gap is a multiple of g - α, and Claim 3.7 applies.
    """
    high, part, rest, others, spare = sympy.symbols("high part rest others spare", nonnegative=True)
    alpha, decay = sympy.Symbol("alpha"), sympy.exp(-(1 + DELTA) * high)
    gap = 1 - decay * (1 - (1 - EPS) * part) * others - alpha * (high + part + rest)
    merged = gap.subs({high: high + part, part: 0}, simultaneous=True)
    last = gap.subs({others: 1, rest: 0})
    curvature = -((1 + DELTA) ** 2) * decay * spare  # spare = 1 - (1 - ε)·part ≥ 0, as part ≤ 1
    marked = f().subs(EPS, -DELTA)  # f for a bin of slope 1 + δ; Lemma 3.8 applies to it at 0
    steps = confirmed(
        markup_needs_no_condition=all(same(e.subs(Z, 0), 0) for e in (marked, marked.diff(Z))),
        linear_in_each_bin=same(gap.diff(part, 2), 0),
        heavy_bin_merges=same(gap - merged, others * decay * f(part)),
        curvature=same(last.diff(high, 2), curvature.subs(spare, 1 - (1 - EPS) * part)),
        concave_in_high=curvature.is_nonpositive,
        full_end=same(last.subs(high, 1 - part), g(part) - alpha),
        empty_end=same(last.subs(high, 0), part * (g(1) - alpha)),
    )
    parts = [steps, g_is_least_at_y_star(False), f_stays_nonnegative(False)]
    return together(parts, "any number of bins")


def given_bins_and_bids(
    scheme: Scheme, parts: list[Verdict], scope: str, reason: str = ""
) -> Verdict:
    """From a proof about single edges to the whole scheme: name what that rests on, and try it."""
    bids = "B.5" if scheme.name == "b-matching" else "3.4"
    trusts = [
        f"rows lem-2.1 and lem-{bids} beyond their scopes",
        "Fact 3.3, that at most one bin of low nodes is light, beyond the scope of row fact-3.3",
        "the reduction to extreme points, which is argued in prose; only its algebra is checked",
        "History gives the exact law of the bidders, beyond the streams of this row's trials",
        "the planner first-fits all of an arrival's low nodes together, and plans each as if alone",
        "Planner.plan and MatchingRounder.feed carry the degrees and the bids to the next arrival",
        SAMPLER,
    ]
    given = f"{scope}, given Lemmas 2.1 and {bids}, which are checked only on instances"
    return guarded(conditional(together(parts, given, reason, trusts)), meets_the_bound(scheme))


def _conditional_ratio(name: SchemeName, scope: str) -> Verdict:
    return given_bins_and_bids(Scheme(name), [bins_are_harmless(name), extreme_points()], scope)


def matching_lemma(thorough: bool) -> Verdict:
    return _conditional_ratio("matching", "every ε, δ and instance")


def b_matching_lemma(thorough: bool) -> Verdict:
    return _conditional_ratio("b-matching", "every ε, δ and instance with online capacities 1")


def concave_ratio_falls(thorough: bool) -> Verdict:
    """Claim A.6, from the chord inequality at 0, t and a."""

    def violation(t: Any, a: Any, at_0: Any, at_t: Any, at_a: Any) -> Witness | None:
        assume(0 < t <= a and at_0 >= 0 and at_t >= t / a * at_a + (1 - t / a) * at_0)
        return broken(ratio_falls=at_t / t >= at_a / a)

    return for_all_reals(violation, "every concave f with f(0) ≥ 0, and every 0 < t ≤ a")
