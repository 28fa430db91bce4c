"""The law of level-set rounding as formulas in x: `enumerate_masks`, run on symbolic numbers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from odrs import level_set_law
from odrs.errors import InputError, TooLargeError, require_size
from odrs.law import elements_of
from odrs.levelset.algorithms import Algorithm, checked, enumerate_masks
from odrs.numbers import Number, whole_number
from odrs_checks.symbolic import formulas
from odrs_checks.symbolic.algebra import Real, product_of
from odrs_checks.symbolic.cells import Explorer, assume, linear_form
from odrs_checks.symbolic.formulas import LATEX, TEXT, Formula, Style
from odrs_checks.symbolic.solver import Condition, Point

MAX_FORMULAS = 40_000
MAX_VARIABLES = 24
MAX_OFFLINE_VARIABLES = 16  # its sums over the pivot's place do not factor until they are whole


@dataclass(frozen=True, repr=False)
class SymbolicCell:
    """A region of the cube on which each outcome's probability is one formula."""

    _conditions: tuple[Condition, ...]
    _law: tuple[tuple[tuple[int, ...], Formula], ...]

    @property
    def conditions(self) -> list[Any]:
        """sympy relations that together define the cell."""
        return [formulas.condition_to_sympy(condition) for condition in self._conditions]

    @property
    def law(self) -> dict[tuple[int, ...], Any]:
        """Each set that can be taken, with its probability as a factored sympy expression."""
        return {subset: formula.to_sympy() for subset, formula in self._law}

    def to_json(self) -> dict[str, Any]:
        """Conditions and formulas as strings in Python's syntax."""
        return {
            "conditions": [formulas.write_condition(c, TEXT) for c in self._conditions],
            "law": [{"set": list(subset), "p": p.write(TEXT)} for subset, p in self._law],
        }

    def _heading(self, style: Style) -> str:
        """The conditions, without those that only say 0 < x < 1."""
        shown = [c for c in self._conditions if not _is_side_of_cube(c)] or self._conditions
        return ", ".join(formulas.write_condition(condition, style) for condition in shown)

    def latex(self) -> str:
        """An `array` for math mode: the conditions, then a row for each outcome."""
        lines = [r"\begin{array}{ll}", rf"& {self._heading(LATEX)} \\ \hline"]
        lines += [rf"\Pr[\{{{_listed(s)}\}}] & {p.write(LATEX)} \\" for s, p in self._law]
        return "\n".join([*lines, r"\end{array}"])

    def __repr__(self) -> str:
        rows = [(f"{{{_listed(subset)}}}", p.write(TEXT)) for subset, p in self._law]
        width = max(len(subset) for subset, _ in rows)
        lines = (f"  {subset:{width}}  {p}" for subset, p in rows)
        return "\n".join([f"where {self._heading(TEXT)}:", *lines])

    def _repr_latex_(self) -> str:
        return f"$${self.latex()}$$"


def _listed(subset: Sequence[int]) -> str:
    return ", ".join(map(str, subset))


def _is_side_of_cube(condition: Condition) -> bool:
    (constant, slopes), relation = condition
    return sum(map(abs, slopes)) == 1 and (constant, relation) in ((0, ">"), (-1, "<"))


def symbolic_law(
    n: int,
    algorithm: Algorithm = "online",
    *,
    boundary: bool = False,
    max_size: int = MAX_FORMULAS,
    progress: Callable[[int, int], None] | None = None,
) -> list[SymbolicCell]:
    """The law on `n` elements, as formulas in x0, x1, ..., on each full-dimensional cell.

    With `boundary`, the cells of lower dimension too: every x in [0, 1]^n is then in exactly one.
    Raises `TooLargeError`, before any work, when there would be more than `max_size` formulas.

    >>> symbolic_law(2)[1]
    where x0 + x1 > 1:
      {0}     1 - x1
      {0, 1}  x0 + x1 - 1
      {1}     1 - x0
    """
    n = whole_number(n, "n", least=1)
    checked([], algorithm)
    _require_variables(n, algorithm)
    total = count_formulas(n, algorithm, boundary)
    instead = "give a point x, for its cell alone"
    require_size(total, max_size, what=f"the law at n = {n}", unit="formulas", instead=instead)
    cells, done = [], 0
    for cell in _cells(n, algorithm, boundary):
        cells.append(cell)
        done += len(cell._law)
        if progress:
            progress(done, total)
    return cells


def symbolic_cell(
    x: Iterable[Number], algorithm: Algorithm = "online", *, max_size: int = MAX_FORMULAS
) -> SymbolicCell:
    """The one cell that holds `x`, of whatever dimension.

    >>> symbolic_cell(["1/2", "1/3", "2/3"]).law[0, 2]
    x0*(x0 + x1 + x2 - 1)/(x0 + x1)
    """
    point = tuple(checked(x, algorithm))
    if not point:
        raise InputError("x: expected at least one number")
    _require_variables(len(point), algorithm)
    level_set_law(point, algorithm, max_size=max_size)  # refuses a law of too many outcomes
    return next(_cells(len(point), algorithm, True, point))


def _require_variables(n: int, algorithm: Algorithm) -> None:
    if n > MAX_VARIABLES:
        raise TooLargeError(f"a symbolic law has at most {MAX_VARIABLES} elements.")
    if algorithm == "offline" and n > MAX_OFFLINE_VARIABLES:
        raise TooLargeError(
            f"the offline symbolic law has at most {MAX_OFFLINE_VARIABLES} elements. "
            "The online algorithm has the same law, and goes further."
        )


def count_formulas(n: int, algorithm: Algorithm, boundary: bool) -> int:
    """The number of outcomes, summed over the cells."""
    if algorithm == "threshold":
        cells = [1]  # by the number of cuts inside the threshold's range, 1 less than the outcomes
        for _ in range(n):
            same = [(m + 2) * count * boundary for m, count in enumerate(cells)]
            more = [(m + 1) * count for m, count in enumerate(cells)]
            cells = [a + b for a, b in zip([*same, 0], [0, *more], strict=True)]
        return sum((m + 1) * count for m, count in enumerate(cells))
    whole, fractional = 1, 0  # by whether the sum so far is an integer
    for _ in range(n):
        if boundary:
            whole, fractional = 2 * whole + fractional, 2 * whole + 5 * fractional
        else:
            whole, fractional = 0, 2 * whole + 3 * fractional
    return whole + fractional


def names_of(n: int) -> list[str]:
    return [TEXT.variable.format(i) for i in range(n)]


def _cells(
    n: int, algorithm: Algorithm, boundary: bool, at: Point | None = None
) -> Iterator[SymbolicCell]:
    explorer = Explorer(names_of(n), boundary=boundary, at=at)

    def formula(p: Real) -> Formula:
        coefficient, factors = product_of(p)
        powers = []
        for factor, k in factors:
            sign = explorer.factor_sign(factor)
            powers.append((linear_form(factor).times(sign), k))
            if sign < 0 and k % 2:
                coefficient = -coefficient
        return Formula(coefficient, tuple(sorted(powers, key=formulas.reading_order)))

    def law(*x: Any) -> list[tuple[tuple[int, ...], Formula]]:
        for value in x:
            assume(0 <= value <= 1)
        return [(elements_of(m), formula(p)) for m, p in enumerate_masks(x, algorithm).items()]

    for cell, rows in explorer.run(law):
        yield SymbolicCell(cell.conditions, tuple(sorted(rows)))
