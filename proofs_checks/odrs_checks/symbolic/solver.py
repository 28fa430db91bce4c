"""Linear conditions, and the only question that z3 is asked: is there a point that meets them?"""

import operator
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import z3

from odrs_checks.symbolic.algebra import Linear

Point = tuple[Fraction, ...]

_STEPS = 50_000_000  # z3's own count of work, so that a loaded machine gives the same answer
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}


class UndecidedError(Exception):
    """The symbolic run met a question that it cannot answer."""


def gave_up(solver: Any) -> BaseException:
    """What an `unknown` means. z3 takes Ctrl-C itself, and then answers so."""
    reason = solver.reason_unknown()
    return KeyboardInterrupt() if "keyboard" in reason else UndecidedError(f"z3 gave up: {reason}")


class Condition(NamedTuple):
    """`form relation 0`."""

    form: Linear
    relation: str

    def closure(self) -> "Condition":
        return Condition(self.form, {"<": "<=", ">": ">="}.get(self.relation, self.relation))


class Solver:
    """A growing list of conditions on the named variables, of which some may be integers."""

    def __init__(self, names: Sequence[str], integers: Collection[str] = ()) -> None:
        self._context = z3.Context()
        self._solver = z3.SimpleSolver(self._context)
        self._solver.set(rlimit=_STEPS)
        self._solver.push()
        self._variables = [
            z3.ToReal(z3.Int(name, self._context))
            if name in integers
            else z3.Real(name, self._context)
            for name in names
        ]
        self._sums: dict[tuple[int, ...], Any] = {}
        self._formulas: dict[Condition, Any] = {}

    def _formula(self, condition: Condition) -> Any:
        if condition not in self._formulas:
            (constant, slopes), relation = condition
            if slopes not in self._sums:
                terms = zip(slopes, self._variables, strict=True)
                self._sums[slopes] = z3.Sum([v if k == 1 else k * v for k, v in terms if k])
            self._formulas[condition] = _RELATIONS[relation](self._sums[slopes], -constant)
        return self._formulas[condition]

    def restart(self, conditions: Iterable[Condition]) -> None:
        """Forget everything but `conditions`."""
        self._solver.pop()
        self._solver.push()
        self.require(*conditions)

    def require(self, *conditions: Condition) -> None:
        self._solver.add(*map(self._formula, conditions))

    def exclude(self, conditions: Iterable[Condition]) -> None:
        """Rule out the points that meet all of `conditions`."""
        self._solver.add(z3.Not(z3.And(*map(self._formula, conditions), self._context)))

    def allows(self, *conditions: Condition) -> bool:
        """Whether some point meets `conditions` too."""
        answer = self._solver.check(*map(self._formula, conditions))
        if answer == z3.unknown:
            raise gave_up(self._solver)
        return bool(answer == z3.sat)

    def find(self, *conditions: Condition) -> Point | None:
        """Such a point, if there is one."""
        if not self.allows(*conditions):
            return None
        model = self._solver.model()
        values = (model.eval(variable, model_completion=True) for variable in self._variables)
        return tuple(Fraction(value.as_string()) for value in values)


def uncovered_point(cells: Iterable[Iterable[Condition]], n: int, *, closed: bool) -> Point | None:
    """A point of [0, 1]^n that is in none of the cells or, if `closed`, of their closures."""
    solver = Solver([f"x{i}" for i in range(n)])
    for i in range(n):
        axis = tuple(int(i == j) for j in range(n))
        solver.require(Condition(Linear(0, axis), ">="), Condition(Linear(-1, axis), "<="))
    for conditions in cells:
        solver.exclude(condition.closure() if closed else condition for condition in conditions)
    return solver.find()
