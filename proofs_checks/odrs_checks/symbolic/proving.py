"""Turn a check of one input into a proof for every input."""

import inspect
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from flint import fmpq

from odrs.errors import InputError
from odrs_checks.symbolic.cells import Cell, Explorer, Outside
from odrs_checks.symbolic.solver import Point
from odrs_checks.verdict import Evidence, Verdict, Witness, fails, holds, undecided

Violation = Callable[..., Witness | None]

TRUSTS = ("z3, on linear inequalities", "FLINT, on polynomials")
_MAX_DOUBTS = 20


def for_every(
    violation: Violation,
    scope: str,
    *,
    names: Sequence[str] = (),
    integers: Collection[str] = (),
    boundary: bool = True,
    evidence: Evidence = "proof",
    visit: Callable[[Cell], None] | None = None,
) -> Verdict:
    """Show that `violation` returns None on all real arguments that it does not `assume` away.

    Its parameters are the variables, unless `names` gives them. Whatever goes wrong in a cell is
    tried again on plain fractions, and only what goes wrong there is a failure.
    """
    names = names or list(inspect.signature(violation).parameters)
    whole = [name in integers for name in names]
    count, doubts = 0, []

    def doubt(*arguments: object) -> str:
        try:
            return "" if violation(*arguments) is None else "the check fails on symbolic numbers"
        except Exception as error:  # the code under proof may do anything
            return f"{type(error).__name__}: {error}"

    for cell, reason in Explorer(names, integers, boundary=boundary).run(doubt):
        count += 1
        if visit:
            visit(cell)
        if reason:
            for point in _points_near(cell, whole):
                with suppress(Outside, Exception):
                    if witness := exactly(violation, *point):
                        return fails({"at": dict(zip(names, point, strict=True)), **witness}, scope)
            doubts.append(reason)
            if len(doubts) == _MAX_DOUBTS:
                break
    if doubts or not count:
        return undecided(doubts[0] if doubts else "no input meets the assumptions", scope)
    return holds(evidence, scope, trusts=TRUSTS)


def exactly(violation: Violation, *arguments: object) -> Witness | None:
    """Run a check on fractions. A division by zero or an impossible coin is a witness too."""
    try:
        return violation(*arguments)
    except (InputError, ZeroDivisionError) as error:
        return {"error": f"{type(error).__name__}: {error}"}


def _points_near(cell: Cell, whole: Sequence[bool]) -> Iterator[Point]:
    """The cell's point and some beside it: two different functions may agree at the first."""
    yield cell.point
    for denominator in 101, 10_007, 1_000_003, 10**12 + 39:
        moved = [
            fmpq(*value.as_integer_ratio()) + fmpq(0 if integer else (i + 1) ** 2, denominator)
            for i, (value, integer) in enumerate(zip(cell.point, whole, strict=True))
        ]
        point = tuple(Fraction(str(value(*moved))) for value in cell.values)
        if all(v.denominator == 1 for v, integer in zip(point, whole, strict=True) if integer):
            yield point
