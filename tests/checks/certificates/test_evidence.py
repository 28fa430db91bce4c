"""Each kind of evidence about a law is accepted exactly when the definition says so."""

import math
import random
from fractions import Fraction as F
from functools import cache
from itertools import combinations, product

import pytest

from odrs_checks.certificates import LimitError, MalformedError, NotProvedError, check, exhaustion
from odrs_checks.certificates import laws as polynomials
from odrs_checks.certificates.dependence import _check_claim
from odrs_checks.certificates.stability import _real_rooted
from tests.checks.dependence import oracles
from tests.checks.dependence.families import PROPERTIES, covariance, law_of, small_law, times

CLOCK, LINEAR = polynomials.Clock(None), {"rule": "linear"}
APART, TOGETHER = law_of(2, {1: 1, 2: 1}), law_of(2, {0: 1, 3: 1})


def claim(law, name, verdict, by, **evidence):
    claims = {name: {"verdict": verdict, "by": by, **evidence}}
    return check(law.to_json() | {"kind": "dependence", "claims": claims})


def accepted(*arguments, **evidence):
    try:
        return bool(claim(*arguments, **evidence))
    except NotProvedError:
        return False


def stable_by(law, *steps):
    return claim(law, "strong_rayleigh", "holds", "steps", steps=list(steps))


def exhausted(law, name):
    return accepted(law, name, "holds", "exhaustion", blocks=[{"elements": [*range(law.n)]}])


def cylinder_witness(law, draw, size):
    elements, inside = draw.sample(range(law.n), size), draw.random() < 0.5
    both = law.probability(lambda s: all((i in s) == inside for i in elements))
    apart = math.prod(law.marginals()[i] if inside else 1 - law.marginals()[i] for i in elements)
    witness = {"elements": elements, "all": "in" if inside else "out"}
    return witness, {"probability": both, "product": apart}, both - apart


def events_witness(law, draw):
    order = draw.sample(range(law.n), law.n)
    events = [[draw.sample(g, draw.randint(1, 2)) for _ in "12"] for g in (order[:2], order[2:])]
    value = covariance(law, events)
    return {"events": events}, {"covariance": value}, value


def point_witness(law, draw):
    pair, z = draw.sample(range(law.n), 2), [F(draw.randint(-3, 3), 2) for _ in range(law.n)]
    a, b, c, d = (
        sum(
            p * math.prod(z[k] for k in s if k not in pair)
            for s, p in law.items()
            if (pair[1] in s, pair[0] in s) == state
        )
        for state in product((False, True), repeat=2)
    )
    return {"pair": pair, "point": [*map(str, z)]}, {"difference": b * c - a * d}, a * d - b * c


WITNESSES = {
    "pairwise": lambda law, draw: cylinder_witness(law, draw, 2),
    "cylinder": lambda law, draw: cylinder_witness(law, draw, 3),
    "na": events_witness,
    "strong_rayleigh": point_witness,
}


@pytest.mark.parametrize("name", PROPERTIES)
def test_a_witness_needs_true_numbers_and_a_strict_violation(name):
    signs = set()
    for seed in range(40):
        draw = random.Random(seed)
        law = law_of(4, {draw.randrange(16): draw.randint(1, 3) for _ in range(1 + seed % 10)})
        shape, numbers, violation = WITNESSES[name](law, draw)
        witness = shape | {key: str(value) for key, value in numbers.items()}
        assert accepted(law, name, "fails", "witness", witness=witness) == (violation > 0), seed
        signs.add((violation > 0) - (violation < 0))
        if violation > 0:
            assert not accepted(law, name, "holds", "witness", witness=witness)
            for key, error in product(numbers, (-1, 1)):
                wrong = witness | {key: str(numbers[key] + error)}
                assert not accepted(law, name, "fails", "witness", witness=wrong)
    assert signs == {-1, 0, 1}


def test_holds_passes_down_and_fails_passes_up():
    verdicts = ("holds", "fails")
    for name, source, said, known in product(PROPERTIES, PROPERTIES, verdicts, verdicts):
        claims = {source: {"verdict": known}}
        claims[name] = {"verdict": said, "by": "implication", "from": source}
        order = PROPERTIES if said == "holds" else PROPERTIES[::-1]
        if said == known and source in order[order.index(name) + 1 :]:
            _check_claim({0: 1}, 0, name, claims, CLOCK)
        else:
            with pytest.raises(NotProvedError, match="does not follow"):
                _check_claim({0: 1}, 0, name, claims, CLOCK)


@cache
def judged(name):
    """Laws with the truth by brute force. In some of them, element 0 is never in."""
    laws = [small_law(random.Random(seed)) for seed in range(60)]
    odd = {0b000: 1, 0b011: 1, 0b101: 1, 0b110: 1}
    laws += [law_of(3, odd), law_of(3, {7 - mask: w for mask, w in odd.items()})]
    laws += [times(law_of(1, {0: 1}), law) for law in laws if law.n < 4]
    return [(law, oracles.TRUTH[name](law)) for law in laws]


@pytest.mark.parametrize("name", PROPERTIES[:3])
def test_an_exhaustion_agrees_with_brute_force(name):
    assert {truth for _, truth in judged(name)} == {True, False}
    for law, truth in judged(name):
        assert exhausted(law, name) == truth, law


@cache
def up_sets():
    sets = ({a for a in range(8) if mask >> a & 1} for mask in range(1, 256))
    return [s for s in sets if all(a | b in s for a in s for b in range(8))]


def test_each_up_set_is_summed_once():
    sums = exhaustion._up_set_sums({a: [1 << a] for a in range(8)}, CLOCK)
    assert sorted(sums) == sorted([sum(1 << a for a in s)] for s in up_sets())


def test_mass_moves_up_exactly_when_no_up_set_has_too_much():
    above, answers = [[c for c in range(8) if c & b == b] for b in range(8)], set()
    for seed in range(400):
        draw = random.Random(seed)
        excess = [(0, 1, -1, 0)[a.bit_count()] * draw.randint(1, 6) for a in range(8)]
        excess[draw.randrange(8)] -= sum(excess)
        answers.add(truth := all(sum(excess[a] for a in s) <= 0 for s in up_sets()))
        assert exhaustion._moves_up(excess, above, CLOCK) == truth, seed
    assert answers == {True, False}


def test_no_more_is_taken_back_than_was_sent():
    """Point 1 holds 2 and reaches room for only 1, however the others are rerouted."""
    above = [[0, 4, 7], [1, 4], [2, 4, 5], [3, 4, 5, 6], [4], [5], [6], [7]]
    assert not exhaustion._moves_up([1, 2, 1, 3, -1, -2, -3, -1], above, CLOCK)


def test_the_limit_on_a_split_is_exact(monkeypatch):
    monkeypatch.setattr(exhaustion, "MAX_POINTS", 2)
    assert exhausted(APART, "na")
    with pytest.raises(LimitError):
        exhausted(law_of(3, {1: 1, 2: 1, 4: 1}), "na")


def test_steps_prove_a_block_but_no_weaker_property_by_name():
    blocks = [{"elements": [0, 1], "steps": [LINEAR]}]
    assert accepted(APART, "na", "holds", "exhaustion", blocks=blocks)
    assert not accepted(TOGETHER, "na", "holds", "exhaustion", blocks=blocks)
    assert not accepted(APART, "na", "holds", "steps", steps=[LINEAR])


def test_common_factors_are_divided_out():
    assert polynomials.normal({0b011: 4, 0b111: 6}) == {0b000: 2, 0b100: 3}
    assert polynomials.marginal({0b01: 1, 0b11: 2, 0b10: 4}, 0b01) == {1: 3, 0: 4}


def test_sturm_agrees_with_the_discriminant_of_a_cubic():
    for a, b, c, d in product([F(1, 7), F(2)], *[range(5)] * 3):
        disc = 18 * a * b * c * d - 4 * b**3 * d + b**2 * c**2 - 4 * a * c**3 - 27 * a**2 * d**2
        assert _real_rooted([a, F(b), F(c), F(d)], CLOCK) == (disc >= 0), (a, b, c, d)


def symmetric(*fields):
    return {"rule": "symmetric", "fields": list(fields)}


def squares(*entries):
    written = [{"weight": w, "terms": [{"set": s, "c": c} for s, c in ts]} for w, ts in entries]
    return {"rule": "squares", "pair": [0, 1], "squares": written, "next": [1, 2, 3, 4]}


def table(rows):
    """Element 0 or 1 picks a row, and one of the later elements a column."""
    weights = {1 << i | 4 << j: w for i, row in enumerate(rows) for j, w in enumerate(row) if w}
    return law_of(2 + len(rows[0]), weights)


PAIRS = {sum(1 << i for i in pair): 1 for pair in combinations(range(4), 2)}
SKEWED = table([[2, 1, 3], [2, 3, 1]])  # only its first column is as if independent
PARALLEL = {"rule": "parallel", "pair": [0, 1], "next": [1]}
MINORS = [LINEAR] * 4


@pytest.mark.parametrize(
    ("law", "steps"),
    [
        (law_of(2, {0: 1, 1: 1, 2: 1}), [LINEAR]),
        (law_of(2, {1: 1, 2: 1, 3: 1}), [LINEAR]),
        (law_of(2, {0: 1, 1: 2, 2: 3, 3: 6}), [symmetric(2, 3)]),
        (law_of(2, {0: 1, 1: 2, 2: 2, 3: 1}), [squares(("3/4", [([], 2)])), *MINORS]),
    ],
)
def test_a_true_step_is_accepted(law, steps):
    assert oracles.stable(law) and stable_by(law, *steps)


def test_a_proof_may_be_long():
    steps = [{"rule": "product", "elements": [], "next": [200, k + 1]} for k in range(199)]
    assert stable_by(APART, *steps, LINEAR, LINEAR)


@pytest.mark.parametrize(
    ("law", "steps", "message"),
    [
        (SKEWED, [{"rule": "product", "elements": [0, 1], "next": [1, 2]}], "not independent"),
        (SKEWED, [PARALLEL, LINEAR], "not a parallel"),
        (table([[1, 1], [0, 1]]), [PARALLEL, LINEAR], "not a parallel"),
        (table([[1, 1], [1, 1]]), [PARALLEL], "no such step"),
        (APART, [symmetric(1)], "wrong fields"),
        (APART, [symmetric(1, 1, 1)], "wrong fields"),
        (APART, [symmetric(1, -1)], "wrong fields"),
        (law_of(4, PAIRS | {3: 9}), [symmetric(1, 1, 1, 1)], "not symmetric"),
        (law_of(4, PAIRS | {12: 9}), [symmetric(1, 1, 1, 1)], "not symmetric"),
        (law_of(3, {0: 1, 1: 9, 2: 9, 7: 1}), [symmetric(1, 1, 1)], "not symmetric"),
        (APART, [squares((1, [([], 1)]), (0, [])), *MINORS], "not positive"),
        (APART, [squares((1, [([], 1), ([0], 1)])), *MINORS], "do not sum"),
        (TOGETHER, [squares(("1/2", [([], 1)])), *MINORS], "do not sum"),
    ],
)
def test_a_false_step_is_refused(law, steps, message):
    with pytest.raises(NotProvedError, match=message):
        stable_by(law, *steps)


@pytest.mark.parametrize("terms", [[([], "1/2")], [([], 5), ([], 1)]])
def test_a_square_has_whole_coefficients_on_distinct_sets(terms):
    with pytest.raises(MalformedError, match="repeated, or a coefficient is not whole"):
        stable_by(APART, squares((1, terms)), *MINORS)
