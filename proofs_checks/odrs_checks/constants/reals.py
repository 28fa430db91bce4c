"""Run shipped code on all real inputs at once, when its comparisons are not linear.

`odrs_checks.symbolic` splits on linear forms only, and the scaling compares products and quotients
of ε, δ and the degree. Here a number is a quotient of FLINT polynomials, and z3's nonlinear solver
says which outcomes of a comparison are possible. Each is then followed.
"""

import inspect
import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any

import z3
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from odrs_checks.symbolic.cells import Outside
from odrs_checks.symbolic.proving import Violation, exactly
from odrs_checks.symbolic.solver import UndecidedError, gave_up
from odrs_checks.verdict import Verdict, fails, holds, undecided

TRUSTS = ("z3, on polynomial inequalities", "FLINT, on polynomials")

_STEPS = 20_000_000  # z3's own count of work, so that a loaded machine gives the same answer
_FLOORS = (0, 1, -1, 2, -2, 3)

_Relation = Callable[[Any, Any], Any]


@dataclass(frozen=True)
class _Question:
    """Whether `polynomial relation 0`. Equal texts are equal polynomials, in any ring."""

    text: str
    relation: _Relation
    polynomial: fmpq_mpoly = field(compare=False)


_Fact = tuple[_Question, bool]
_Path = dict[_Question, tuple[bool, bool]]  # each answer, and whether the other was possible too


@lru_cache(maxsize=4096)
def _formula(question: _Question, answer: bool) -> Any:
    if not answer:
        return z3.Not(_formula(question, True))
    variables = [z3.Real(name) for name in question.polynomial.context().names()]
    monomials = []
    for powers, coefficient in question.polynomial.terms():
        factors = [v for v, k in zip(variables, powers, strict=True) for _ in range(k)]
        monomials.append(z3.Product(z3.RealVal(str(coefficient)), *factors))
    return question.relation(z3.Sum(monomials), 0)


@lru_cache(maxsize=16384)  # many proofs run the same kernels, and so ask the same
def _model(facts: tuple[_Fact, ...], steps: int) -> Any:
    """A point at which the facts are true. None only if z3 shows that there is none."""
    solver = z3.Tactic("nlsat").solver()  # simplifying first costs more than it saves here
    solver.set(rlimit=steps)
    solver.add(*(_formula(*fact) for fact in facts))
    answer = solver.check()
    if answer == z3.unknown:
        raise gave_up(solver)
    return solver.model() if answer == z3.sat else None


class _Paths:
    """The runs of one function. The variable named `whole` stands for any integer."""

    def __init__(self, names: Sequence[str], whole: str) -> None:
        if not all(map(str.isidentifier, names)) or len(set(names)) < len(names):
            raise ValueError("the variables need distinct, plain names")
        self.ring = fmpq_mpoly_ctx.get(tuple(names), "lex")
        self.whole = names.index(whole) if whole else None
        self._names = tuple(names)
        self._path: _Path = {}
        self._model: Any = None  # a point on the path, which saves asking for the answer there
        self._pending = [(self._path, self._model)]

    def run(self, function: Callable[..., str]) -> Iterator[str]:
        """Yield the result on each path that `function` does not `assume` away."""
        while self._pending:
            self._path, self._model = self._pending.pop()
            with suppress(Outside):
                yield function(*(self.variable(i) for i in range(len(self._names))))

    def variable(self, i: int) -> "Real":
        return Real(self, self.ring.gen(i), self.ring.constant(1))

    def decide(self, polynomial: fmpq_mpoly, relation: _Relation) -> bool:
        """Whether `polynomial relation 0`. If both answers are possible, one waits its turn."""
        if polynomial.is_constant():
            return bool(relation(polynomial.leading_coefficient(), 0))
        question = _Question(str(polynomial), relation, polynomial)
        if question not in self._path:
            if (against := self._example(question, False)) is None:
                self._path[question] = True, False
            elif (example := self._example(question, True)) is None:
                self._path[question], self._model = (False, False), against
            else:
                self._pending.append((self._path | {question: (False, True)}, against))
                self._path[question], self._model = (True, True), example
        return self._path[question][0]

    def _facts(self) -> tuple[_Fact, ...]:
        """The answers on this path that do not follow from earlier ones."""
        return tuple((question, answer) for question, (answer, free) in self._path.items() if free)

    def _example(self, question: _Question, answer: bool) -> Any:
        """A model of the path in which `question` has this answer, if there is one."""
        here = self._model
        if here is not None and z3.is_true(here.eval(_formula(question, answer), True)):
            return here
        return _model((*self._facts(), (question, answer)), _STEPS)

    def point(self) -> list[Fraction]:
        """A rational point on the current path, or next to it."""
        model = _model(self._facts(), _STEPS)
        values = [model.eval(z3.Real(name), model_completion=True) for name in self._names]
        close = (v.approx(30) if z3.is_algebraic_value(v) else v for v in values)
        point = [Fraction(value.as_string()) for value in close]
        return [Fraction(v // 1) if i == self.whole else v for i, v in enumerate(point)]


class Real:
    """`top/bottom` in lowest terms, where `bottom` is not 0 on the current path."""

    denominator = 1  # with `numerator`, lets `over_one_denominator` pass these numbers through

    def __init__(self, paths: _Paths, top: fmpq_mpoly, bottom: fmpq_mpoly) -> None:
        common = top.gcd(bottom)
        self._paths, self._top, self._bottom = paths, top / common, bottom / common

    @property
    def numerator(self) -> "Real":
        return self

    def _lift(self, other: object) -> "Real":
        if isinstance(other, Real):
            return other
        if not isinstance(other, int | Fraction):
            raise TypeError(f"a symbolic number met a {type(other).__name__}")
        constant = self._paths.ring.constant
        return Real(self._paths, constant(fmpq(*other.as_integer_ratio())), constant(1))

    def __add__(self, other: object) -> "Real":
        b = self._lift(other)
        top = self._top * b._bottom + b._top * self._bottom
        return Real(self._paths, top, self._bottom * b._bottom)

    def __mul__(self, other: object) -> "Real":
        b = self._lift(other)
        return Real(self._paths, self._top * b._top, self._bottom * b._bottom)

    def __neg__(self) -> "Real":
        return Real(self._paths, -self._top, self._bottom)

    def __sub__(self, other: object) -> "Real":
        return self + -self._lift(other)

    def __rsub__(self, other: object) -> "Real":
        return -self + other

    def __truediv__(self, other: object) -> "Real":
        b = self._lift(other)
        if not b:
            raise ZeroDivisionError("division by zero")
        return Real(self._paths, self._top * b._bottom, self._bottom * b._top)

    def __rtruediv__(self, other: object) -> "Real":
        return self._lift(other) / self

    def __floor__(self) -> "Real":
        whole = self._paths.whole
        large = whole is not None and self._top.degrees()[whole] > 0
        base = self._paths.variable(whole) if whole is not None and large else self._lift(0)
        for floor in (base + offset for offset in _FLOORS):
            if floor <= self < floor + 1:
                return floor
        raise UndecidedError("a floor is too far from its guess")

    def __ceil__(self) -> "Real":
        floor = self.__floor__()
        return floor if self == floor else floor + 1

    def __floordiv__(self, unit: object) -> "Real":
        return (self / unit).__floor__()

    def __divmod__(self, unit: object) -> tuple["Real", "Real"]:
        floor = self // unit
        return floor, self - floor * unit

    def __mod__(self, unit: object) -> "Real":
        return divmod(self, unit)[1]

    def __eq__(self, other: object) -> bool:
        return self._paths.decide((self - other)._top, operator.eq)

    def __ge__(self, other: object) -> bool:
        difference = self - other
        return self._paths.decide(difference._top * difference._bottom, operator.ge)

    def __le__(self, other: object) -> bool:
        return self._lift(other) >= self

    def __lt__(self, other: object) -> bool:
        return not self >= other

    def __gt__(self, other: object) -> bool:
        return not self <= other

    def __bool__(self) -> bool:
        return self != 0

    __radd__, __rmul__ = __add__, __mul__
    __hash__ = None  # type: ignore[assignment]


def for_all_reals(
    violation: Violation, scope: str, *, names: Sequence[str] = (), whole: str = ""
) -> Verdict:
    """Show that `violation` returns None on all real arguments that it does not `assume` away.

    Its parameters are the variables, unless `names` gives them; `whole` names an integer one.
    A path that goes wrong is run again on fractions, and only what goes wrong there is a failure.
    """
    names = names or list(inspect.signature(violation).parameters)
    paths, count, doubts = _Paths(names, whole), 0, []

    def doubt(*arguments: Real) -> str:
        try:
            return "" if violation(*arguments) is None else "the check fails on symbolic numbers"
        except Exception as error:  # the code under proof may do anything
            return f"{type(error).__name__}: {error}"

    for reason in paths.run(doubt):
        count += 1
        if reason:
            with suppress(Outside, Exception):
                point = paths.point()
                if witness := exactly(violation, *point):
                    return fails({"at": dict(zip(names, point, strict=True)), **witness}, scope)
            doubts.append(reason)
    if doubts or not count:
        return undecided(doubts[0] if doubts else "no input meets the assumptions", scope)
    return holds("proof", scope, trusts=TRUSTS)
