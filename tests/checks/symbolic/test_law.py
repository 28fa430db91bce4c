"""`odrs law --symbolic`: the printed formulas, read back, against the numeric law."""

import json
import re
from fractions import Fraction
from itertools import product
from pathlib import Path

import jsonschema
import pytest
import sympy

import odrs_specs
from odrs import InputError, level_set_law
from odrs.errors import TooLargeError
from odrs_checks.symbolic import symbolic_cell, symbolic_law
from odrs_checks.symbolic.algebra import Linear
from odrs_checks.symbolic.formulas import LATEX, TEXT, Formula
from odrs_checks.symbolic.law import count_formulas

ALGORITHMS = ["online", "offline", "threshold"]
KNOWN = json.loads((Path(__file__).parents[2] / "cases/known-values.json").read_text())


def value(text, x):
    """Python's own reading of a formula or a condition that we wrote."""
    return eval(text, {f"x{i}": Fraction(v) for i, v in enumerate(x)})  # noqa: S307


def cells_holding(x, cells):
    return [cell for cell in cells if all(value(text, x) for text in cell["conditions"])]


def law_at(x, cell):
    return {tuple(row["set"]): value(row["p"], x) for row in cell["law"]}


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_point_is_in_one_cell_whose_formulas_give_its_law(algorithm, odrs):
    cells = odrs("law", "--symbolic", 3, "--boundary", "--algorithm", algorithm, "--json").json
    visited = []
    for x in product([Fraction(k, 4) for k in range(5)], repeat=3):
        (cell,) = cells_holding(x, cells["cells"])
        assert law_at(x, cell) == dict(level_set_law(x, algorithm).items())
        visited.append(cell)
    assert all(cell in visited for cell in cells["cells"])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("case", [case for case in KNOWN if case["kind"] == "level-set"])
def test_the_cell_of_a_point_gives_the_known_law(case, algorithm, odrs):
    x = case["x"]
    found = odrs("law", "--symbolic", len(x), *x, "--algorithm", algorithm, "--json").json
    (cell,) = cells_holding(x, found["cells"])
    rows = case["threshold" if algorithm == "threshold" else "online_and_offline"]
    assert law_at(x, cell) == {tuple(row["set"]): Fraction(row["p"]) for row in rows}


def test_sympy_text_and_latex_say_the_same():
    x = [Fraction(k, 101) for k in (37, 81, 50, 64)]
    cells, at = symbolic_law(4), dict(zip(sympy.symbols("x0:4"), x, strict=True))
    assert len(cells) == 8
    assert all(sympy.cancel(sum(cell.law.values())) == 1 for cell in cells)
    (cell,) = (cell for cell in cells if sympy.And(*cell.conditions).subs(at))
    expected = dict(level_set_law(x).items())
    assert {subset: p.subs(at) for subset, p in cell.law.items()} == expected
    plain = re.sub(r"x_\{(\d)\}", r"x\1", cell.latex())
    plain = re.sub(
        r"(?<=[\d)]) (?=[x(])", "*", re.sub(r"\\frac\{(.*)\}\{(.*)\}", r"(\1)/(\2)", plain)
    )
    assert [value(p, x) for p in re.findall(r"\] & (.*) \\\\", plain)] == list(expected.values())


def test_coefficients_and_powers_are_written_too():
    powers = (Linear(1, (-2, 0)), 2), (Linear(0, (0, 1)), -3)
    formula = Formula(Fraction(2, 3), powers)
    assert formula.write(TEXT) == "2*(1 - 2*x0)**2/(3*x1**3)"
    assert formula.write(LATEX) == r"\frac{2 (1 - 2 x_{0})^{2}}{3 x_{1}^{3}}"


@pytest.mark.slow
@pytest.mark.parametrize("boundary", [False, True])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_size_is_known_in_advance(algorithm, boundary):
    size, seen = count_formulas(4, algorithm, boundary), []
    cells = symbolic_law(
        4, algorithm, boundary=boundary, max_size=size, progress=lambda *p: seen.append(p)
    )
    assert sum(len(cell.to_json()["law"]) for cell in cells) == size
    assert seen[-1] == (size, size)
    with pytest.raises(TooLargeError):
        symbolic_law(4, algorithm, boundary=boundary, max_size=size - 1)


def test_the_saved_file_is_still_what_we_write(odrs):
    saved = json.loads(Path(__file__).with_name("symbolic-law-1.json").read_text())
    schema = json.loads(odrs_specs.path("schemas/symbolic-law.schema.json").read_text())
    jsonschema.validate(saved, schema)
    assert odrs("law", "--symbolic", 2, "--boundary", "--json").json == saved


@pytest.mark.parametrize(
    "arguments",
    [
        [11],
        [10**30],
        [8, "--algorithm", "threshold"],
        [7, "--boundary"],
        [3, "--max-size", 17],
        [24, *["0.49"] * 24],
        [25, *["0"] * 25],
        [17, *["0"] * 17, "--algorithm", "offline"],
    ],
)
def test_too_much_work_is_refused(arguments, odrs):
    done = odrs("law", "--symbolic", *arguments, "--json")
    assert (done.code, done.json["verdict"]) == (3, "undecided")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--symbolic 0", "--symbolic"),
        ("--symbolic two", "--symbolic"),
        ("--symbolic 2 1/2", "a point of 2 numbers"),
        ("--symbolic 1 3/2", "outside [0, 1]"),
        ("--symbolic 2 --pairs", "not both"),
        ("--symbolic 2 --latex --json", "not both"),
        ("--symbolic 2 --latx", "no such option"),
        ("1/2 --latex", "needs --symbolic"),
        ("1/2 --boundary", "needs --symbolic"),
    ],
)
def test_bad_usage_is_explained(arguments, message, odrs):
    done = odrs("law", *arguments.split())
    assert (done.code, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize(
    "call",
    [
        lambda: symbolic_law(0),
        lambda: symbolic_law(2.5),
        lambda: symbolic_law(2, "pivotal"),
        lambda: symbolic_cell([]),
    ],
)
def test_bad_arguments_are_refused_in_python(call):
    with pytest.raises(InputError):
        call()
