"""The proofs for every n can fail, and fail only with a real counterexample."""

import ast
import inspect
from fractions import Fraction

import pytest

from odrs.errors import InputError
from odrs.levelset import offline, online, threshold
from odrs.levelset.algorithms import enumerate_law
from odrs_checks.claims.instances import grid
from odrs_checks.claims.level_sets import grid_laws as level_sets
from odrs_checks.claims.level_sets import induction, symbolic_laws
from odrs_checks.symbolic import solver
from tests.checks.symbolic.faults import FAULTS, plant, replace

ONLINE = ["marginals", "same_law", "online_properties", "online_well_defined", "uniqueness"]
OFFLINE = ["marginals", "same_law", "offline_properties", "offline_terminates"]
CAUGHT_BY = {
    "online/swapped branch": [*ONLINE, "prefix_counts"],
    "online/wrong denominator": ONLINE,
    "online/off by one at an integer": [*ONLINE, "prefix_counts"],
    "step/swapped branch": OFFLINE,
    "step/wrong denominator": OFFLINE,
    "step/off by one at an integer": [*OFFLINE, "prefix_counts", "offline_prefixes"],
    "threshold/wrong denominator": ["warm_up"],
    "threshold/swapped branch": ["warm_up"],
}


@pytest.mark.parametrize("fault", CAUGHT_BY)
@pytest.mark.slow
def test_a_planted_fault_is_refuted(fault, monkeypatch):
    rows = [getattr(induction, name) for name in CAUGHT_BY[fault]]
    assert rows[0](False).evidence == "proof"  # and nothing of this run may be remembered
    plant(monkeypatch.setattr, *FAULTS[fault])
    for row in rows:
        verdict = row(False)
        assert verdict.verdict == "fails", (row.__name__, verdict)
        assert all(type(value) is Fraction and 0 <= value <= 1 for value in verdict.witness["x"])


@pytest.mark.parametrize("fault", CAUGHT_BY)
def test_the_cells_and_the_grid_catch_it_too(fault, monkeypatch):
    plant(monkeypatch.setattr, *FAULTS[fault])
    if not fault.startswith("threshold"):
        assert symbolic_laws.identities(False).verdict == "fails"
    assert level_sets.section_on_grid(False).verdict == "fails"


def test_a_fault_at_integers_shows_on_boundary_cells_only(monkeypatch):
    plant(monkeypatch.setattr, *FAULTS["online/off by one at an integer"])
    assert symbolic_laws.on_cells([3], False, "")
    assert symbolic_laws.on_cells([3], True, "").verdict == "fails"


@pytest.mark.parametrize("algorithm", ["online", "offline"])
def test_the_cells_check_p1_and_p2_when_the_laws_agree(algorithm, monkeypatch):
    def independent(x, _):
        law = {0: 1}
        for t, value in enumerate(x):
            law = {
                m | b << t: p * (value if b else 1 - value) for m, p in law.items() for b in (0, 1)
            }
        return law

    def reversed_input(x, _, right=symbolic_laws.enumerate_masks):
        return right(x[::-1], algorithm)

    monkeypatch.setattr(symbolic_laws, "enumerate_masks", independent)
    assert "prefix" in symbolic_laws.on_cells([2], False, "").witness
    monkeypatch.setattr(symbolic_laws, "enumerate_masks", reversed_input)
    assert "element" in symbolic_laws.on_cells([2], False, "").witness


@pytest.mark.parametrize("boundary", [False, True])
def test_a_missing_cell_is_noticed(boundary, monkeypatch):
    def without_first(cells, n, closed):
        return solver.uncovered_point(cells[1:], n, closed=closed)

    monkeypatch.setattr(symbolic_laws, "uncovered_point", without_first)
    verdict = symbolic_laws.on_cells([3], boundary, "")
    assert verdict.verdict == "undecided"
    assert verdict.reason.startswith("no cell holds")


@pytest.mark.slow
@pytest.mark.parametrize("where", ["taken == 57", "s == unit * 1234567 / 9876543"])
def test_a_fault_that_no_grid_reaches_is_refuted(where, monkeypatch):
    new = f"x / 2 if {where} else x, unit - part_before"
    plant(monkeypatch.setattr, online.odds, "x, unit - part_before", new)
    assert level_sets.on_grid(False, level_sets.different_laws)
    x = induction.same_law(False).witness["x"]
    assert enumerate_law(x, "online") != enumerate_law(x, "offline")


@pytest.mark.parametrize(
    "edit",
    [
        (offline.advance, "if y == 1:", "if y == 1 and i != 100:"),
        (offline.advance, "if y == 1:", "if y == 1 and not state.ones >> 100:"),
        (offline.step_branches, "a + b < unit", "float(a + b) < unit"),
        (online.odds, "if taken == ceiling_after:", "if taken in (ceiling_after, 10**9):"),
    ],
)
def test_what_the_proof_cannot_follow_is_undecided(edit, monkeypatch):
    plant(monkeypatch.setattr, *edit)
    assert induction.same_law(False).verdict == "undecided"


def test_a_row_is_not_failed_by_a_fault_that_leaves_its_claim_true(monkeypatch):
    plant(monkeypatch.setattr, *FAULTS["online/wrong denominator"])
    assert induction.prefix_counts(False)
    assert induction.strongly_rayleigh(False).verdict == "undecided"


@pytest.mark.parametrize(
    ("row", "module", "name", "rule"),
    [
        (
            "strongly_rayleigh",
            online,
            "probability",
            lambda taken, s, x: Fraction(taken > 0) if s else x,
        ),
        ("offline_rayleigh", offline, "step_branches", lambda a, b, u: ((a, u, u), (u - a, 0, 0))),
    ],
)
def test_positive_correlation_refutes_p3(row, module, name, rule, monkeypatch):
    monkeypatch.setattr(module, name, rule)
    assert getattr(induction, row)(False).witness["covariance"] > 0


def test_the_half_plane_test_does_not_rest_on_p2(monkeypatch):
    steps, half = induction.online, Fraction(1, 2)
    monkeypatch.setattr(steps, "counts", lambda *_: None)
    assert steps.stability(0, half, half) is None
    monkeypatch.setattr(online, "probability", lambda taken, s, x: x)
    assert steps.stability(0, half, half) is not None


SWAPS = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Div: [ast.Mult],
    ast.Eq: [ast.NotEq, ast.GtE],
    ast.NotEq: [ast.Eq],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt],
    ast.Gt: [ast.GtE],
    ast.GtE: [ast.Gt],
}


def mutants(function):
    """The function's source, with one operator or small constant changed."""
    tree = ast.parse(inspect.getsource(function))
    for node in (node for line in tree.body[0].body for node in ast.walk(line)):
        if isinstance(node, ast.BinOp):
            field, values = "op", [new() for new in SWAPS.get(type(node.op), [])]
        elif isinstance(node, ast.Compare):
            field, ops = "ops", list(enumerate(node.ops))
            swaps = [(i, new) for i, op in ops for new in SWAPS.get(type(op), [])]
            values = [[new() if i == j else op for j, op in ops] for i, new in swaps]
        elif isinstance(node, ast.Constant) and node.value in (0, 1):
            field, values = "value", [1 - node.value]
        else:
            continue
        original = getattr(node, field)
        for value in values:
            setattr(node, field, value)
            yield ast.unparse(tree)
        setattr(node, field, original)


@pytest.mark.parametrize(
    "function",
    [
        online.odds,
        online.probability,
        online.step,
        threshold.step,
        offline.step_branches,
        offline.step,
        offline.advance,
        offline.finish,
    ],
    ids=lambda function: f"{function.__module__}.{function.__name__}",
)
@pytest.mark.slow
def test_a_mutant_is_proved_exactly_when_it_keeps_the_law(function, monkeypatch):
    algorithm = function.__module__.rpartition(".")[2]
    row = induction.warm_up if algorithm == "threshold" else induction.same_law
    laws = {x: enumerate_law(x, algorithm) for x in grid(3, 4)}
    refuted = 0
    for source in mutants(function):
        replace(monkeypatch.setattr, function, source)
        try:
            harmless = all(enumerate_law(x, algorithm) == law for x, law in laws.items())
        except (InputError, ZeroDivisionError):
            harmless = False
        assert row(False).verdict == ("holds" if harmless else "fails"), source
        refuted += not harmless
    assert refuted
