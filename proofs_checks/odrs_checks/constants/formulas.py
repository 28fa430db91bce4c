"""The functions of Section 3 as sympy expressions, got by running the shipped code on symbols."""

import copy
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import sympy

from odrs.errors import InputError
from odrs.matching.schemes import Scheme, SchemeName, as_scheme
from odrs_checks import guarantees

Expr: TypeAlias = Any
"""A sympy expression. sympy ships no types."""

EPS, DELTA, Y, Z = sympy.symbols("eps delta y z", real=True)


def scaled_scheme(scheme: Scheme | SchemeName) -> Scheme:
    """Accept a scheme, or its name, that has an ε and a δ."""
    scheme = as_scheme(scheme, simple=True)
    if "eps" not in scheme.parameters:
        raise InputError(
            f"scheme: the {scheme.name} scheme has no ε and δ; use matching, b-matching or polytime"
        )
    return scheme


def with_unknowns(scheme: Scheme | SchemeName, **parameters: Any) -> Scheme:
    """The scheme with symbolic `parameters`, which its constructor would refuse."""
    result = copy.copy(as_scheme(scheme, simple=True))
    vars(result).update(parameters)
    return result


def f(z: Expr = Z) -> Expr:
    """The function that Lemmas 3.6 and B.2 need to be non-negative from z* on."""
    exponent, line = guarantees.condition_terms(EPS, DELTA, z)
    return sympy.exp(exponent) - line


def g(y: Expr = Y) -> Expr:
    """Claim 3.7's function: the ratio of an arrival that has `y` in its one light bin."""
    return 1 - sympy.exp(-(1 - y) * (1 + DELTA)) * (1 - y * (1 - EPS))


def worst_share(eps: Any = EPS, delta: Any = DELTA) -> Any:
    """y*, where Claim 3.7 says that g is least."""
    return (eps + delta) / ((1 - eps) * (1 + delta))


def value_of(guarantee: guarantees.Guarantee) -> Expr:
    return guarantee.constant - guarantee.factor * sympy.exp(guarantee.exponent)


class Program(NamedTuple):
    """Maximise `bound` over (ε, δ) in [0, 1]², subject to f(`z`) ≥ 0 and f'(`z`) ≥ 0."""

    bound: Expr
    z: Expr


def program(scheme: Scheme | SchemeName) -> Program:
    """The program in the proof of Theorem 3.9, or its counterpart for b-matchings."""
    general = with_unknowns(scaled_scheme(scheme), eps=EPS, delta=DELTA)
    bound = value_of(guarantees.conditional_bound(general))
    return Program(bound, guarantees.critical_size(general))


def landscape(scheme: Scheme | SchemeName) -> Callable[[Any, Any], tuple[Any, Any]]:
    """For pictures only: from numpy arrays of ε and δ to (margin, bound), in floats.

    The condition holds where margin = min(f(z*), f'(z*)) is at least 0. At ε = δ = 0 the margin
    is NaN, and at ε = 1 the bound is.
    """
    import numpy

    best, z = program(scheme)
    evaluate = sympy.lambdify((EPS, DELTA), [best, f(z), f().diff(Z).subs(Z, z)], "numpy")

    def at(eps: Any, delta: Any) -> tuple[Any, Any]:
        with numpy.errstate(all="ignore"):
            bound, value, slope = evaluate(numpy.asarray(eps, float), numpy.asarray(delta, float))
            return numpy.minimum(value, slope), bound

    return at
