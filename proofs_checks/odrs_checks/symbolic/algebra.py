"""Numbers that are rational functions, so that the shipped steps run on them unchanged.

A number is kept as a product of irreducible polynomials, which FLINT expands and factors. The
product is held by hand because no library keeps it factored: a probability here is a product of
linear forms, so most operations only add exponents, and its sign is the product of their signs.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from odrs.numbers import ONE, ZERO


class Linear(NamedTuple):
    """A constant plus a multiple of each variable."""

    constant: int
    slopes: tuple[int, ...]

    def at(self, point: Sequence[Fraction]) -> Fraction:
        terms = (slope * value for slope, value in zip(self.slopes, point, strict=True) if slope)
        return sum(terms, Fraction(self.constant))

    def times(self, sign: int) -> "Linear":
        return Linear(sign * self.constant, tuple(sign * slope for slope in self.slopes))


@dataclass(frozen=True, eq=False)
class Factor:
    """An irreducible polynomial with coprime integer coefficients. Each is built once."""

    polynomial: fmpq_mpoly
    linear: Linear | None


class Product(NamedTuple):
    """A rational function, in the one form that it has. A power is negative in a denominator."""

    coefficient: Fraction
    powers: frozenset[tuple[Factor, int]] = frozenset()


Real: TypeAlias = "Symbolic | Fraction | int"


def _fraction(value: Any) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


class Algebra(ABC):
    """Arithmetic on the named variables. A subclass decides the comparisons."""

    def __init__(self, names: Sequence[str]) -> None:
        self.ring = fmpq_mpoly_ctx.get(tuple(names), "lex")
        self._factors: dict[str, Factor] = {}
        self._numbers: dict[Product, Symbolic] = {}
        self._successors: dict[Product, Product] = {}

    @abstractmethod
    def sign(self, number: "Symbolic") -> int:
        """-1 or 1: the sign that `number` has everywhere in the current cell."""

    @abstractmethod
    def floor(self, number: "Symbolic") -> Real:
        """The floor that `number` has everywhere in the current cell."""

    def number(self, product: Product) -> "Symbolic | Fraction":
        """A constant is a plain fraction, and equal functions are one object."""
        if not product.powers or not product.coefficient:
            return product.coefficient
        if product not in self._numbers:
            self._numbers[product] = Symbolic(self, product, len(self._numbers))
        return self._numbers[product]

    def factored(self, polynomial: fmpq_mpoly) -> Product:
        content, parts = polynomial.factor()
        return Product(_fraction(content), frozenset((self._factor(p), k) for p, k in parts))

    def _factor(self, polynomial: fmpq_mpoly) -> Factor:
        key = str(polynomial)
        if key not in self._factors:
            linear = None
            if polynomial.total_degree() == 1:
                constant, slopes = 0, [0] * self.ring.nvars()
                for exponents, coefficient in polynomial.terms():
                    if 1 in exponents:
                        slopes[exponents.index(1)] = int(coefficient)
                    else:
                        constant = int(coefficient)
                linear = Linear(constant, tuple(slopes))
            self._factors[key] = Factor(polynomial, linear)
        return self._factors[key]

    def multiply(self, a: Product, b: Product) -> Product:
        powers = dict(a.powers)
        for factor, k in b.powers:
            powers[factor] = powers.get(factor, 0) + k
        return Product(a.coefficient * b.coefficient, frozenset(p for p in powers.items() if p[1]))

    def divide(self, a: Product, b: Product) -> Product:
        inverse = frozenset((factor, -k) for factor, k in b.powers)
        return self.multiply(a, Product(1 / b.coefficient, inverse))

    def add(self, a: Product, b: Product) -> Product:
        """b·(a/b + 1): what the two share cancels, and the same few ratios recur."""
        if not a.coefficient or not b.coefficient:
            return a if a.coefficient else b
        ratio = self.divide(a, b)
        if ratio not in self._successors:
            below = frozenset((factor, -k) for factor, k in ratio.powers if k < 0)
            above = frozenset((factor, k) for factor, k in ratio.powers if k > 0)
            total = self._expanded(above) * fmpq(*ratio.coefficient.as_integer_ratio())
            total += self._expanded(below)
            self._successors[ratio] = self.divide(self.factored(total), Product(ONE, below))
        return self.multiply(b, self._successors[ratio])

    def _expanded(self, powers: Iterable[tuple[Factor, int]]) -> fmpq_mpoly:
        return math.prod((f.polynomial**k for f, k in powers), start=self.ring.constant(1))

    def subtract(self, a: Product, b: Product) -> Product:
        return self.add(a, Product(-b.coefficient, b.powers))


_Operation = Callable[[Algebra, Product, Product], Product]


class Symbolic:
    """A function that is not constant. Comparing it asks the algebra, which may split the cell."""

    __slots__ = ("_algebra", "_results", "product", "serial")

    def __init__(self, algebra: Algebra, product: Product, serial: int) -> None:
        self._algebra, self.product, self.serial = algebra, product, serial
        self._results: dict[object, Symbolic | Fraction] = {}

    def _apply(self, operation: _Operation, other: object, swap: bool = False) -> Real:
        """Arithmetic does not depend on the cell, so each result is computed once for all."""
        if type(other) is Symbolic:
            key: object = operation, swap, other.serial
        elif isinstance(other, (int, Fraction)):
            key = operation, swap, other.as_integer_ratio()
        else:
            raise TypeError(f"a symbolic number met a {type(other).__name__}")
        result = self._results.get(key)
        if result is None:
            a, b = self.product, product_of(other)
            product = operation(self._algebra, *((b, a) if swap else (a, b)))
            result = self._results[key] = self._algebra.number(product)
        return result

    def _compare(self, other: object) -> int:
        difference = self._apply(Algebra.subtract, other)
        if isinstance(difference, Symbolic):
            return self._algebra.sign(difference)
        return difference.numerator

    def __add__(self, other: Real) -> Real:
        return self._apply(Algebra.add, other)

    def __sub__(self, other: Real) -> Real:
        return self._apply(Algebra.subtract, other)

    def __rsub__(self, other: Real) -> Real:
        return self._apply(Algebra.subtract, other, swap=True)

    def __mul__(self, other: Real) -> Real:
        return self._apply(Algebra.multiply, other)

    def __neg__(self) -> Real:
        return ZERO - self

    def __truediv__(self, other: Real) -> Real:
        if not other:  # a divisor that can be 0 splits the cell, and raises where it is
            raise ZeroDivisionError("division by zero")
        return self._apply(Algebra.divide, other)

    def __rtruediv__(self, other: Real) -> Real:
        self._algebra.sign(self)  # likewise
        return self._apply(Algebra.divide, other, swap=True)

    def __floor__(self) -> Real:
        return self._algebra.floor(self)

    def __ceil__(self) -> Real:
        return -math.floor(-self)

    def __floordiv__(self, unit: Real) -> Real:
        return math.floor(self / unit)

    def __mod__(self, unit: Real) -> Real:
        return divmod(self, unit)[1]

    def __divmod__(self, unit: Real) -> tuple[Real, Real]:
        floor = self // unit
        return floor, self - floor * unit

    def __bool__(self) -> bool:
        return self._algebra.sign(self) != 0

    def __eq__(self, other: object) -> bool:
        return self._compare(other) == 0

    def __lt__(self, other: Real) -> bool:
        return self._compare(other) < 0

    def __le__(self, other: Real) -> bool:
        return self._compare(other) <= 0

    def __gt__(self, other: Real) -> bool:
        return self._compare(other) > 0

    def __ge__(self, other: Real) -> bool:
        return self._compare(other) >= 0

    __radd__, __rmul__ = __add__, __mul__
    __hash__ = object.__hash__  # states that fail to merge are only enumerated apart


def product_of(number: Real) -> Product:
    return number.product if isinstance(number, Symbolic) else Product(Fraction(number))
