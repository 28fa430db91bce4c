"""The symbolic law, against the same enumeration on `sympy.field`."""

import operator
import time

import sympy

from odrs.levelset.algorithms import enumerate_masks
from odrs_checks.claims.level_sets import induction, symbolic_laws
from odrs_checks.symbolic import symbolic_cell, symbolic_law
from tests.benchmarks.harness import Row, cost, seconds, speedup, timed, vector

PATIENCE = 45  # seconds; past it the ratio is a lower bound


class InField:
    """An element of `sympy.field`. It compares by its value at one point, and so proves nothing."""

    deadline = 0.0

    def __init__(self, formula, value):
        if time.perf_counter() > self.deadline:
            raise TimeoutError
        self.formula, self.value = formula, value

    def __hash__(self):
        return hash(self.value)

    def __divmod__(self, unit):
        floor = self.value // unit
        return floor, self - floor * unit


def _parts(number):
    """The steps' constants are integers, and the field over ZZ is faster than that over QQ."""
    return (number.formula, number.value) if isinstance(number, InField) else (int(number), number)


for _name in "add", "sub", "mul", "truediv":
    _op = getattr(operator, _name)
    setattr(InField, f"__{_name}__", lambda a, b, f=_op: InField(*map(f, _parts(a), _parts(b))))
    setattr(InField, f"__r{_name}__", lambda a, b, f=_op: InField(*map(f, _parts(b), _parts(a))))
for _name in "eq", "lt", "le", "gt", "ge":
    _op = getattr(operator, _name)
    setattr(InField, f"__{_name}__", lambda a, b, f=_op: f(a.value, _parts(b)[1]))


def with_sympy_field(x):
    InField.deadline = time.perf_counter() + PATIENCE
    _, *variables = sympy.field([f"x{i}" for i in range(len(x))], sympy.ZZ)
    return enumerate_masks(list(map(InField, variables, x)), "online")


def run():
    name, x = "symbolic law of one cell, n = 10, against sympy.field", vector(10)
    ours, cell = timed(symbolic_cell, x, repeat=3)
    try:
        theirs, law = timed(with_sympy_field, x)
        assert len(law) == len(cell.law)
        yield speedup(name, ours, theirs, 100)
    except TimeoutError:
        ratio = PATIENCE / ours
        measured = f"over {ratio:,.0f}× ({seconds(ours)} against a run stopped at {PATIENCE} s)"
        yield Row(name, measured, "100×", ratio >= 100)
    yield cost("symbolic law of one cell, n = 15", symbolic_cell, vector(15))
    yield cost("symbolic law of all 128 cells, n = 8", symbolic_law, 8)
    yield cost("symbolic law of all 512 cells, n = 10", symbolic_law, 10)
    yield cost("Theorem 4.4 for every n", induction.same_law, False)
    yield cost("Theorem 4.4, (P1) and (P2) on each cell to n = 8", symbolic_laws.identities, False)
