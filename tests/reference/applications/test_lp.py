from fractions import Fraction as F

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from odrs import TooLargeError
from odrs.applications import StochasticInstance
from odrs.applications.stochastic.relaxation import linear_program
from odrs.lp import highs, simplex
from odrs.lp.elimination import solve_square
from odrs.lp.program import LinearProgram, Row
from odrs.lp.solving import solve


@st.composite
def programs(draw):
    """Bounded by a last row, and feasible at a drawn point, which need not be 0."""
    n, small = draw(st.integers(1, 5)), st.integers(-3, 3)
    point = [draw(st.integers(0, 2)) for _ in range(n)]
    rows = [{j: F(draw(small), 2) for j in range(n)} for _ in range(draw(st.integers(0, 5)))]
    rows.append(dict.fromkeys(range(n), 1))
    bounds = [sum(a * point[j] for j, a in row.items()) + draw(st.integers(0, 2)) for row in rows]
    return LinearProgram(
        {j: draw(small) for j in range(n)}, dict(enumerate(map(Row, rows, bounds)))
    )


def assert_proved(program, optimum):
    x, y = optimum.primal, optimum.dual
    assert all(value > 0 for value in [*x.values(), *y.values()])
    prices = dict.fromkeys(program.variables(), 0)
    for name, (coefficients, bound) in program.rows.items():
        assert sum(a * x.get(j, 0) for j, a in coefficients.items()) <= bound
        for j, a in coefficients.items():
            prices[j] += a * y.get(name, 0)
    assert all(price >= program.objective.get(j, 0) for j, price in prices.items())
    assert optimum.value == sum(program.rows[name].bound * value for name, value in y.items())


@given(programs(), st.booleans())
def test_the_optimum_is_proved_and_agrees_with_floats(program, search):
    optimum = solve(program, search=search)
    assert_proved(program, optimum)
    rows = program.rows.values()
    floats = linprog(
        [-c for c in program.objective.values()],
        [list(map(float, row.coefficients.values())) for row in rows],
        [float(row.bound) for row in rows],
    )
    assert float(optimum.value) == pytest.approx(-floats.fun, abs=1e-7)


@given(programs(), st.randoms(use_true_random=False))
def test_any_proposed_basis_ends_at_the_optimum(program, random):
    def guess(matrix, *_):
        return set(random.sample(range(len(matrix.costs) + len(matrix.rows)), len(matrix.rows)))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(highs, "propose_basis", guess)
        patch.setattr(highs, "refine_basis", guess)
        assert_proved(program, solve(program))


@pytest.mark.parametrize("scale", [F(1, 10**400), 1, 10**400])
@pytest.mark.parametrize("better", "ab")
def test_a_difference_below_float_precision_is_seen(scale, better):
    objective = {"a": scale, "b": scale} | {better: scale * (1 + F(1, 10**40))}
    optimum = solve(LinearProgram(objective, {"row": Row({"a": scale, "b": scale}, scale)}))
    assert optimum.primal == {better: 1}


def test_refinement_mends_a_basis_without_exact_pivots():
    instance = StochasticInstance([{"p": "9/10", "weights": {"a": 1, "b": 1}}] * 2)
    fading = [{"p": "99/100", "weights": {"a": 40 - t}} for t in range(30)]
    program = linear_program(StochasticInstance(instance.to_json()["arrivals"] + fading))
    matrix = simplex.Matrix.of(program, program.variables())
    assert simplex.Simplex(matrix, highs.propose_basis(matrix)).errors
    optimum = solve(program)
    assert optimum.pivots == 0
    assert_proved(program, optimum)


def test_beales_cycling_example_ends():
    rows = [({0: F(1, 4), 1: -8, 2: -1, 3: 9}, 0), ({0: F(1, 2), 1: -12, 2: F(-1, 2), 3: 3}, 0)]
    program = LinearProgram(
        {0: F(3, 4), 1: -20, 2: F(1, 2), 3: -6},
        {k: Row(*row) for k, row in enumerate([*rows, ({2: 1}, 1)])},
    )
    assert solve(program, search=False).value == F(5, 4)


@pytest.mark.parametrize(
    ("row", "cause"), [(Row({"a": 1}, -1), "infeasible"), (Row({"a": -1}, 1), "unbounded")]
)
def test_a_program_without_an_optimum_says_why(row, cause):
    with pytest.raises(ArithmeticError, match=cause):
        solve(LinearProgram({"a": 1}, {"row": row}))


def test_exact_pivots_have_a_limit(monkeypatch):
    monkeypatch.setattr(simplex, "MAX_PIVOT_WORK", 1)
    with pytest.raises(TooLargeError, match="exact pivots"):
        solve(LinearProgram({"a": 1}, {"row": Row({"a": 1}, 1)}), search=False)


def test_a_singular_system_is_reported():
    with pytest.raises(ZeroDivisionError):
        solve_square([{0: fmpq(1), 1: fmpq(2)}, {0: fmpq(2), 1: fmpq(4)}], [fmpq(1), fmpq(1)])
