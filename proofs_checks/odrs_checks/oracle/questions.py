"""Check a caller's options and instance."""

import math
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from fractions import Fraction
from typing import Any, cast, get_args

from odrs import Arrival, InputError, MatchingInstance, read_matching
from odrs.errors import quote, within
from odrs.instances.reading import Elements, open_instance
from odrs.instances.snap import Snap
from odrs.instances.text import source_name
from odrs.numbers import ZERO, Number, brief, rational, unit_interval, whole_number
from odrs_checks.oracle import model
from odrs_checks.oracle.model import Instance, Method, Question, Requirement, Returns
from odrs_checks.oracle.outputs import MAX_ITEMS
from odrs_checks.oracle.specs import all_specs


def _one_of(value: object, choices: Collection[str], place: str) -> Any:
    name = str(value).strip().lower().replace("_", "-")
    if name not in choices:
        raise InputError(f"{place}: {quote(value)} is not one of {', '.join(choices)}")
    return name


def question_from(
    spec: str,
    *,
    returns: Returns = "indices",
    exact: bool = False,
    counts: bool = False,
    any_sum: bool = False,
    strict: bool = False,
    require: Requirement | Iterable[Requirement] = (),
    ratio: Number | None = None,
    tolerance: Number | None = None,
    false_alarm: Number = model.FALSE_ALARM,
    method: Method | None = None,
    runs: int | None = None,
    max_size: int = model.MAX_BRANCHES,
    timeout: float = model.TIMEOUT,
) -> Question:
    spec, returns = (
        _one_of(spec, all_specs(), "spec"),
        _one_of(returns, get_args(Returns), "returns"),
    )
    wanted = [require] if isinstance(require, str) else require
    required = tuple(
        dict.fromkeys(_one_of(name, get_args(Requirement), "require") for name in wanted)
    )
    level_set_only = {"counts": counts, "any-sum": any_sum, "require": required}
    for name, given in (level_set_only | {"returns": returns != "indices"}).items():
        if given and spec == "matching":
            raise InputError(f"--{name} does not apply to the matching spec")
    if ratio is not None and spec != "matching":
        raise InputError("--ratio applies only to the matching spec")
    slack = model.TOLERANCE if tolerance is None else unit_interval(tolerance, "tolerance")
    alpha = unit_interval(false_alarm, "false-alarm")
    if not 0 < alpha < 1:
        raise InputError("false-alarm: must be strictly between 0 and 1")
    if slack == 1:
        raise InputError("tolerance: must be below 1, or nothing could fail")
    if not 0 < timeout < math.inf:
        raise InputError(f"timeout: expected a positive number of seconds, found {quote(timeout)}")
    return Question(
        spec,
        returns,
        exact,
        counts,
        any_sum,
        strict,
        required,
        ratio=model.RATIO if ratio is None else unit_interval(ratio, "ratio"),
        tolerance=ZERO if exact and tolerance is None else slack,
        slack=slack,
        false_alarm=alpha,
        method=None if method is None else _one_of(method, get_args(Method), "method"),
        runs=None if runs is None else whole_number(runs, "runs", 1),
        max_size=whole_number(max_size, "max-size", 1),
        timeout=timeout,
    )


def flags(question: Question) -> list[str]:
    """The options that ask this question again, of one instance."""
    usual = question_from(question.spec, exact=question.exact)
    words = ["--spec", question.spec]
    words += [f"--{name}" for name in ("exact", "counts", "strict") if getattr(question, name)]
    words += [word for name in question.require for word in ("--require", name)]
    for name in (
        "returns",
        "ratio",
        "tolerance",
        "false_alarm",
        "method",
        "runs",
        "max_size",
        "timeout",
    ):
        if (value := getattr(question, name)) != getattr(usual, name):
            text = (
                f"{value.numerator}/{value.denominator}" if isinstance(value, Fraction) else value
            )
            words += [f"--{name.replace('_', '-')}", str(text)]
    return words


def _count(value: object, place: str) -> Fraction:
    if (number := rational(value, place)) < 0:
        raise InputError(f"{place}: {brief(number)} is negative")
    return number


class _AnyCount(Snap):
    def clip(self, value: Fraction, place: str) -> Fraction:
        return _count(value, place)


def instance_from(given: Any, question: Question, notice: Callable[[str], None]) -> Instance:
    """An instance from a file's path, or from Python values."""
    is_file = isinstance(given, str | os.PathLike)
    if not is_file and not isinstance(given, MatchingInstance | Iterable):
        raise InputError(f"instance: expected a list or a file, found {quote(given)}")
    if all_specs()[question.spec].form == "matching":
        if is_file:
            return read_matching(given, notice=notice)
        if not isinstance(given, MatchingInstance):
            given = MatchingInstance(cast(Iterable[Arrival], given))
        if not given.arrivals:
            raise InputError("instance: there are no arrivals")
        return cast(MatchingInstance, given)
    with within(source_name(given) if is_file else "instance"):
        if is_file:
            opened = open_instance(given, _AnyCount(ZERO, notice))
            given = [e.x for e in opened.elements] if isinstance(opened, Elements) else None
        if given is None or isinstance(given, MatchingInstance | Mapping):
            raise InputError(f"the {question.spec} spec takes a list of numbers, not a matching")
        x = tuple(_count(value, f"x[{t}]") for t, value in enumerate(given))
        if not x:
            raise InputError("the list of numbers is empty")
        for t, value in enumerate(x):
            if value > 1 and not question.counts:
                raise InputError(f"x[{t}]: {brief(value)} is over 1; --counts allows that")
        if sum(x) > MAX_ITEMS:
            raise InputError(f"the sum may be at most {MAX_ITEMS:,}")
    return x
