"""Check a caller's options."""

import math
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction
from typing import Any, get_args

from odrs import InputError, Scheme
from odrs.errors import quote
from odrs.matching.schemes import SchemeName
from odrs.numbers import ZERO, Number, format_rational, unit_interval, whole_number
from odrs_checks.oracle import model
from odrs_checks.oracle.model import Domain, Method, Question, Requirement, Returns
from odrs_checks.oracle.specs import all_specs
from odrs_checks.oracle.specs.references import is_built_in, reference_from

Refusal = str | type[BaseException]


def _one_of(value: object, choices: Collection[str], place: str) -> Any:
    name = str(value).strip().lower().replace("_", "-")
    if name not in choices:
        raise InputError(f"{place}: {quote(value)} is not one of {', '.join(choices)}")
    return name


def _listed(given: Any) -> list[Any]:
    return [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)


def _some_of(given: Any, choices: Collection[str], place: str) -> tuple[Any, ...]:
    names = [name for value in _listed(given) for name in str(value).split(",")]
    return tuple(dict.fromkeys(_one_of(name, choices, place) for name in names))


def _check_options(spec: str, given: dict[str, object]) -> None:
    for name, value in given.items():
        if value and name not in all_specs()[spec].options:
            takers = [other for other, rules in all_specs().items() if name in rules.options]
            if len(takers) == 1:
                raise InputError(f"--{name} applies only to the {takers[0]} spec")
            raise InputError(f"--{name} does not apply to the {spec} spec")
    if "like" in all_specs()[spec].options and not given["like"]:
        raise InputError(f"the {spec} spec needs --like successive, sampford or FILE.py:FUNC")


def _scheme(scheme: Scheme | SchemeName | None, **parameters: Any) -> Scheme | None:
    if isinstance(scheme, Scheme | None):
        for name, value in parameters.items():
            if value is not None:
                raise InputError(f"--{name} needs --scheme NAME")
        if scheme and scheme.split:
            raise InputError(
                "scheme: a split arrival may take one edge twice, so it is no matching"
            )
        return scheme
    return Scheme(_one_of(scheme, get_args(SchemeName), "scheme"), **parameters)


def _refusals(given: Refusal | Iterable[Refusal]) -> tuple[str, ...]:
    words = [item.__name__ if isinstance(item, type) else item for item in _listed(given)]
    for word in words:
        if not isinstance(word, str) or not word.strip(", "):
            raise InputError(f"refuses: expected the name of an exception, found {quote(word)}")
    return tuple(dict.fromkeys(w.strip() for word in words for w in word.split(",") if w.strip()))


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
    scheme: Scheme | SchemeName | None = None,
    eps: Number | None = None,
    delta: Number | None = None,
    gamma: Number | None = None,
    theta: Number | None = None,
    like: str | Callable[..., Any] | None = None,
    domain: Domain | Iterable[Domain] = (),
    refuses: Refusal | Iterable[Refusal] = (),
    thorough: bool = False,
    seed: int = 0,
) -> Question:
    spec, returns = (
        _one_of(spec, all_specs(), "spec"),
        _one_of(returns, get_args(Returns), "returns"),
    )
    required = _some_of(require, get_args(Requirement), "require")
    given: dict[str, object] = {"counts": counts, "any-sum": any_sum, "require": required}
    given |= {"returns": returns != "indices", "ratio": ratio is not None}
    _check_options(spec, given | {"scheme": scheme is not None, "like": like is not None})
    chosen = _scheme(scheme, eps=eps, delta=delta, gamma=gamma, theta=theta)
    reference = None if like is None else reference_from(like)
    if reference and any_sum and is_built_in(reference):
        raise InputError(f"--any-sum does not apply to --like {like}, whose sum is its sample size")
    usual_ratio = ZERO if chosen else model.RATIO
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
        ratio=usual_ratio if ratio is None else unit_interval(ratio, "ratio"),
        tolerance=ZERO if exact and tolerance is None else slack,
        slack=slack,
        false_alarm=alpha,
        method=None if method is None else _one_of(method, get_args(Method), "method"),
        runs=None if runs is None else whole_number(runs, "runs", 1),
        max_size=whole_number(max_size, "max-size", 1),
        timeout=timeout,
        repeats=all_specs()[spec].repeats,
        scheme=chosen,
        like=reference,
        domain=_some_of(domain, get_args(Domain), "domain"),
        refuses=_refusals(refuses),
        thorough=thorough,
        seed=whole_number(seed, "seed"),
    )


def flags(question: Question) -> list[str]:
    """The options that ask this question again, of one instance."""
    scheme = question.scheme
    usual = Question(
        question.spec,
        ratio=ZERO if scheme else model.RATIO,
        tolerance=ZERO if question.exact else model.TOLERANCE,
    )
    words = ["--spec", question.spec]
    if question.like:
        words += ["--like", question.like.name]
    if scheme:
        words += ["--scheme", scheme.name]
        for name, value in scheme.parameters.items():
            if value != getattr(Scheme(scheme.name), name):
                words += [f"--{name}", format_rational(value)]
    words += [word for name in question.refuses for word in ("--refuses", name)]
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
