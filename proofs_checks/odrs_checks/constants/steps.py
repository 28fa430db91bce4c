"""Putting a proof together from steps that are checked apart."""

import json
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import sympy

from odrs_checks.constants.formulas import Expr
from odrs_checks.verdict import Verdict, Witness, all_of, holds, jsonable, undecided

ALGEBRA = "sympy's algebra"


def broken(**properties: bool | None) -> Witness | None:
    """The first of the named properties that is not known to be true."""
    return next(({"property": name} for name, true in properties.items() if not true), None)


@lru_cache(maxsize=256)
def same(left: Expr, right: Expr) -> bool:
    """Whether sympy shows the two equal wherever both are defined."""
    difference = sympy.powsimp(sympy.expand(left - right, power_exp=False), deep=True)
    difference = difference.replace(sympy.exp, lambda power: sympy.exp(sympy.cancel(power)))
    symbols = {term: sympy.Dummy() for term in difference.atoms(sympy.exp)}
    return bool(sympy.cancel(difference.xreplace(symbols)) == 0)


def confirmed(**steps: bool | None) -> Verdict:
    """A proof if sympy confirmed every step. One that it did not confirm refutes nothing."""
    if doubt := broken(**steps):
        return undecided(f"sympy did not confirm the step {doubt['property']}")
    return holds("proof", "", trusts=[ALGEBRA]) if steps else undecided("no step was checked")


def together(
    parts: Iterable[Verdict], scope: str, reason: str = "", trusts: Iterable[str] = ()
) -> Verdict:
    """The conjunction of `parts` under one scope, with what joins them added to the trusts."""
    verdict = all_of(parts)
    if not verdict:
        return replace(verdict, scope=verdict.scope or scope)
    trusted = tuple(dict.fromkeys([*trusts, *verdict.trusts]))
    return replace(verdict, scope=scope, reason=reason or verdict.reason, trusts=trusted)


def premise(trial: Verdict, otherwise: str) -> Verdict:
    """A `trial` of something that a claim rests on. Its failure does not refute the claim."""
    if not trial.witness:
        return trial
    witness = json.dumps(jsonable(trial.witness), ensure_ascii=False)
    return undecided(f"{otherwise}: {witness}", trial.scope)


def guarded(proof: Verdict, trial: Verdict) -> Verdict:
    """The `proof`, unless an exact `trial` of the whole algorithm speaks against what it trusts."""
    if not trial:
        return all_of([proof, trial])
    tried = f"also checked exactly on {trial.scope}"
    reason = "; ".join(filter(None, [proof.reason, tried]))
    return replace(proof, reason=reason) if proof else proof
