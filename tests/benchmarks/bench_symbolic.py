"""The symbolic law, against the same enumeration on `sympy.field`, and against sympy by hand."""

import operator
import time

import sympy

from odrs import level_set_law
from odrs.levelset import online
from odrs.levelset.algorithms import enumerate_masks
from odrs_checks.claims.level_sets import induction, symbolic_laws
from odrs_checks.symbolic import symbolic_cell, symbolic_law
from tests.benchmarks.harness import Row, cost, cpu_timed, seconds, speedup, vector

PATIENCE = 10  # seconds; past it the ratio is a lower bound


class InField:
    """An element of `sympy.field`. It compares by its value at one point, and so proves nothing."""

    deadline = 0.0

    def __init__(self, formula, value):
        if time.process_time() > self.deadline:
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
    InField.deadline = time.process_time() + PATIENCE
    _, *variables = sympy.field([f"x{i}" for i in range(len(x))], sympy.ZZ)
    return enumerate_masks(list(map(InField, variables, x)), "online")


def with_sympy_products(x):
    """Sympy at its best: each probability stays a product of linear factors, with no gcd."""
    InField.deadline = float("inf")
    sympy.core.cache.clear_cache()
    variables = sympy.symbols(f"x:{len(x)}")
    law, s = {(): sympy.S.One}, InField(sympy.S.Zero, 0)
    for t, value in enumerate(map(InField, variables, x)):
        factors = {}
        for taken in set(map(len, law)):
            top, bottom = (sympy.S(_parts(v)[0]) for v in online.odds(taken, s, value, 1))
            factors[taken] = [((), (bottom - top) / bottom), ((t,), top / bottom)]
        law = {r + new: p * q for r, p in law.items() for new, q in factors[len(r)] if q != 0}
        s += value
    return law, dict(zip(variables, x, strict=True))


def against_products(n):
    ours, _ = cpu_timed(symbolic_cell, vector(n), repeat=2)
    theirs, (law, point) = cpu_timed(with_sympy_products, vector(n), repeat=2)
    exact = level_set_law(vector(n))
    assert len(law) == len(exact)
    assert all(p.subs(point) == exact[subset] for subset, p in list(law.items())[:20])
    measured = f"{theirs / ours:.1f}× ({seconds(ours)} against {seconds(theirs)})"
    return Row(f"symbolic law of one cell, n = {n}, against sympy products by hand", measured)


def run():
    yield against_products(10)
    yield against_products(15)
    name, x = "symbolic law of one cell, n = 10, against sympy.field", vector(10)
    ours, cell = cpu_timed(symbolic_cell, x, repeat=3)
    try:
        theirs, law = cpu_timed(with_sympy_field, x)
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
