"""Negative association beyond sets: integer-valued variables, and after conditioning."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

from odrs import Law
from odrs.errors import InputError, TooLargeError, quote
from odrs.instances.documents import fields, has_key, items
from odrs.instances.law_file import law_fields
from odrs.law import elements_of
from odrs.numbers import Number, brief, over_one_denominator, rational, shorten, whole_number
from odrs_checks.dependence import findings
from odrs_checks.dependence.association import positive_events
from odrs_checks.dependence.deadline import TIMEOUT, Deadline, OutOfTimeError
from odrs_checks.dependence.report import require_law
from odrs_checks.dependence.stability import Proof, decide_stability
from odrs_checks.dependence.weights import Weights, blocks, given, normalised, used, variables
from odrs_checks.verdict import Verdict, fails, holds, undecided

Rows = Mapping[Any, Number] | Iterable[tuple[Sequence[Number], Number]]

_VARIABLES = "all increasing functions of disjoint sets of variables"
_CONDITIONED = "negative association given any elements in and any out"


def check_association(law: Rows, timeout: float | None = TIMEOUT) -> Verdict:
    """Whether integer-valued variables are NA. `law` gives each vector's probability.

    A witness has two events. Each lists alternatives, and an alternative lists bounds that must
    all hold, as pairs [variable, least value].

    >>> check_association({(2, 0): "1/4", (1, 1): "1/2", (0, 2): "1/4"}).verdict
    'holds'
    >>> check_association({(0, 0): "1/2", (2, 5): "1/2"}).witness
    {'events': [[[[0, 2]]], [[[1, 5]]]], 'covariance': Fraction(1, 4)}
    """
    deadline = Deadline(timeout)
    table = _read(law)
    try:
        return _decide(table, deadline)
    except (OutOfTimeError, TooLargeError) as error:
        return undecided(f"tried exhaustion; {str(error) or 'time ran out'}", _VARIABLES)


def exhaust_whole(law: Rows) -> Verdict:
    """NA from the definition alone: with no limit, and no lemma about independent blocks."""
    return _decide(_read(law), Deadline(), split=False)


def _read(law: Rows) -> dict[tuple[int, ...], int]:
    """Positive integer weights by vector."""
    if isinstance(law, Law):
        raise InputError("law: this is a law on sets; use check_dependence(law, ['na'])")
    table: dict[tuple[int, ...], Fraction] = {}
    for k, (values, value) in enumerate(law.items() if isinstance(law, Mapping) else law):
        numbers = [rational(x, f"law[{k}].values") for x in items(values, f"law[{k}].values")]
        vector, p = tuple(x.numerator for x in numbers), rational(value, f"law[{k}].p")
        if any(x.denominator != 1 for x in numbers):
            raise InputError(f"law[{k}].values: expected integers")
        if vector in table:
            raise InputError(f"law[{k}]: the values are repeated")
        if len(vector) != len(first := next(iter(table), vector)):
            raise InputError(f"law[{k}].values: expected {len(first)}, found {len(vector)}")
        if p < 0:
            raise InputError(f"law[{k}].p: the probability {brief(p)} is negative")
        table[vector] = p
    if (total := sum(table.values())) != 1:
        raise InputError(f"law: the probabilities sum to {brief(total)}, not 1")
    weights, _ = over_one_denominator(table.values())
    return {vector: w for vector, w in zip(table, weights, strict=True) if w}


def _decide(table: dict[tuple[int, ...], int], deadline: Deadline, split: bool = True) -> Verdict:
    """Give each variable a bit for each of its values but the least: is it at least that?"""
    ranges = [sorted(set(column)) for column in zip(*table, strict=True)]
    bounds = [[i, value] for i, values in enumerate(ranges) for value in values[1:]]
    starts = list(accumulate((len(values) - 1 for values in ranges), initial=0))

    def at_least(i: int, value: int) -> int:
        return (1 << bisect_left(ranges[i], value)) - 1 << starts[i]

    f = {
        sum(at_least(i, value) for i, value in enumerate(vector)): w
        for vector, w in deadline.each(table.items())
    }
    groups = [at_least(i, values[-1]) for i, values in enumerate(ranges)]
    for block in sorted(blocks(f, deadline), key=len) if split else [f]:
        if events := positive_events(block, groups, deadline):
            covariance = events.covariance(f)
            described = [  # a variable's highest bound comes last, and implies its others
                [list({bounds[k][0]: bounds[k] for k in elements_of(m)}.values()) for m in event]
                for event in events
            ]
            first, second = map(_in_words, described)
            reason = f"the events {first} and {second} have covariance {shorten(covariance)}"
            return fails({"events": described, "covariance": covariance}, _VARIABLES, reason)
    return holds("exact", _VARIABLES, "by exhaustion")


def _in_words(event: list[list[list[int]]]) -> str:
    parts = (" and ".join(f"X{i} ≥ {shorten(least)}" for i, least in bounds) for bounds in event)
    return f'"{", or ".join(parts)}"'


def vector_rows(document: object) -> list[tuple[Sequence[Number], Number]] | None:
    """The rows of a law file that lists `values`. None if it is some other document."""
    top = law_fields(document)
    entries = items(top["law"], "law")
    if not entries or not has_key(entries[0], "values"):
        return None
    n, rows = whole_number(top["n"], "n"), list[tuple[Sequence[Number], Number]]()
    for k, entry in enumerate(entries):
        row = fields(entry, f"law[{k}]", ["values", "p"])
        if len(values := items(row["values"], f"law[{k}].values")) != n:
            raise InputError(f"law[{k}].values: n is {quote(n)}, but there are {len(values)}")
        rows.append((values, row["p"]))
    return rows


def check_conditional_association(law: Law, timeout: float | None = TIMEOUT) -> Verdict:
    """Whether the law is NA however some elements are fixed to be in and others out.

    A witness adds `present` and `absent` to the events. For a single condition, of any kind, use
    `check_dependence(law.condition(...), ["na"])`.
    """
    require_law(law)
    deadline = Deadline(timeout)
    proof = decide_stability(law.weights(), deadline.share(0.5))
    if isinstance(proof, Proof):
        trusts = [*findings.theorems(proof.steps), findings.IMPLIES_NA]
        reason = "implied by the strong Rayleigh property, which conditioning keeps"
        return holds("exact", _CONDITIONED, reason, trusts)
    try:
        return _every_condition(law.weights(), deadline)
    except (OutOfTimeError, TooLargeError) as error:
        reason = f"tried stability and exhaustion; {str(error) or 'time ran out'}"
        return undecided(reason, _CONDITIONED)


def _every_condition(f: Weights, deadline: Deadline) -> Verdict:
    queue: list[tuple[Weights, list[int], list[int]]] = [(normalised(f), [], [])]
    seen = set()
    for g, present, absent in deadline.each(queue):
        for block in blocks(g, deadline):
            if events := positive_events(block, (1 << i for i in variables(block)), deadline):
                verdict = findings.correlated_events(g, events).verdict
                witness = {"present": present, "absent": absent, **(verdict.witness or {})}
                reason = f"given {present} in and {absent} out, {verdict.reason}"
                return fails(witness, _CONDITIONED, reason)
        for i in deadline.each(variables(g)):
            for h, ins, outs in (
                (normalised(given(g, i, True)), [*present, i], absent),
                (normalised(given(g, i, False)), present, [*absent, i]),
            ):
                if used(h).bit_count() > 1 and (key := frozenset(h.items())) not in seen:
                    seen.add(key)
                    queue.append((h, ins, outs))
    return holds("exact", _CONDITIONED, f"by exhaustion of {len(queue):,} conditional laws")
