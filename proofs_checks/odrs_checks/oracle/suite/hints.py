"""Say when another question would explain a failure. Each is tried before it is suggested."""

import re
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from odrs_checks.oracle.domains import MEANINGS, outside
from odrs_checks.oracle.judging.case import Case
from odrs_checks.oracle.judging.judge import Judge
from odrs_checks.oracle.model import Failure, Instance, Method, Question, Target
from odrs_checks.oracle.specs.references import reference_from
from odrs_checks.oracle.suite.choosing import chosen, suits
from odrs_checks.oracle.suite.generated import generated
from odrs_checks.oracle.suite.permanent import VECTORS
from odrs_checks.oracle.suite.scouting import method_of
from odrs_checks.oracle.suite.vector import LONG, family_of, length

_TRIED = 12
_BRANCHES, _RUNS = 500, 2000
_ACCIDENTS = re.compile(r"(Index|Key|Type|Name|Attribute|Recursion|UnboundLocal|Memory)Error")


def _refusal(failure: Failure) -> str:
    """A crash in every call may be the target's way to refuse an instance."""
    if failure.property != "crash" or (failure.observed or 1) < 0.999:
        return ""
    raised = re.search(r"it raises (\w+)", failure.detail)
    if raised and not _ACCIDENTS.fullmatch(raised[1]):
        return f"if it refuses this instance on purpose, --refuses {raised[1]} skips it"
    if "it reports an error" in failure.detail:
        return "if it refuses this instance on purpose, --refuses WORD skips errors with that word"
    return ""


def _other_specs(question: Question, failure: Failure) -> Iterator[tuple[Question, str]]:
    if question.spec in ("unbiased", "law") or family_of(question) not in ("level-set", "counts"):
        return
    plain = replace(question, require=())
    if question.counts and failure.property in ("counts", "prefix", "law"):
        yield replace(plain, spec="unbiased", repeats=True), "--spec unbiased"
    elif not question.counts and failure.property in ("marginals", "prefix"):
        like = reference_from("successive")
        yield replace(plain, spec="law", like=like), "--spec law --like successive"


def hints(target: Target, question: Question, cases: list[Case], *, suite: bool) -> Iterator[str]:
    """For the last of the cases, which fails. Without the `suite`, only its instance is run."""
    case, deadline = cases[-1], time.monotonic() + question.timeout
    failure = case.failures[0]
    if refusal := _refusal(failure):
        yield refusal
    if length(case.instance) > LONG or failure.property in ("protocol", "online"):
        return
    followed = method_of(cases) == "follow" and not case.samples
    methods: list[Method] = ["follow", "sample"] if followed else ["sample"]

    def passes(other: Question, instances: list[Instance]) -> bool:
        other = replace(other, runs=_RUNS, max_size=_BRANCHES)
        judges = [Judge(target, replace(other, method=m), question.false_alarm) for m in methods]

        def holds(instance: Instance) -> bool:
            verdicts = (j.judge(instance).verdict for j in judges if time.monotonic() < deadline)
            return next((v for v in verdicts if v != "undecided"), None) == "holds"

        return bool(instances) and all(map(holds, instances))

    def small(other: Question) -> list[Instance]:
        pool = (v for v in chain(VECTORS, generated(other)) if not v.large)
        return [v.instance for v in islice(chosen(pool, other, frozenset()), _TRIED)]

    for other, option in _other_specs(question, failure):
        if suits(other, case.instance) and passes(other, [case.instance, *small(other) * suite]):
            where = "here and on other small instances" if suite else "on this instance"
            passed = "it passes" if followed else f"{_RUNS:,} samples show no fault under"
            yield f"{passed} {option} {where}; that may be what it promises"
            return
    for domain in ("interior", "equal") if suite and family_of(question) != "matching" else ():
        other = replace(question, domain=(*question.domain, domain))
        if outside(case.instance, [domain]) and passes(other, instances := small(other)):
            yield (
                f"it passes on {len(instances)} small instances with {MEANINGS[domain]}; "
                f"if it is meant only for those, give --domain {domain}"
            )
            return
