"""A worker's part of a sweep: run a conjecture on one stretch of a grid."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

from odrs import InputError, MatchingInstance, TooLargeError
from odrs.errors import quote
from odrs_checks.running.errors import describe
from odrs_checks.sweep.grids import Instance, Walk
from odrs_checks.verdict import Verdict, Witness, fails, holds, jsonable, undecided

Conjecture: TypeAlias = Callable[[Any], bool | Verdict]

PLAIN_FALSE = {"returned": False}  # the witness of a conjecture that gives none
_TRUE = holds("exact", "")
_FOREIGN_BOOLEANS = {"bool", "bool_", "BooleanTrue", "BooleanFalse"}  # numpy's and sympy's


@dataclass(frozen=True)
class Tally:
    """No instance before `position` fails. Of the `checked` ones, `open` were left undecided."""

    position: int = 0
    checked: int = 0
    open: int = 0
    first_open: str = ""
    trusts: tuple[str, ...] = ()

    def then(self, later: "Tally") -> "Tally":
        return Tally(
            later.position,
            self.checked + later.checked,
            self.open + later.open,
            self.first_open or later.first_open,
            tuple(dict.fromkeys([*self.trusts, *later.trusts])),
        )


class Stretch(NamedTuple):
    """If the stretch was cut short, `stop` is the verdict on the instance at `tally.position`."""

    tally: Tally
    stop: Verdict | None = None
    seconds: float = 0.0


def show(instance: Instance) -> str:
    """An instance within a line of text."""
    if isinstance(instance, MatchingInstance):
        return f"the arrivals {json.dumps(jsonable([a.x for a in instance.arrivals]))}"
    return f"x = ({', '.join(map(str, instance))})"


def _ask(conjecture: Conjecture, instance: Instance) -> Verdict:
    try:
        answer = conjecture(instance)
    except TooLargeError as error:
        return undecided(str(error))
    if isinstance(answer, Verdict):
        if answer.evidence in ("sampled", "probed", "within-tolerance"):
            return undecided(f"the evidence is {answer.evidence}, not exact")
        return answer
    kind = type(answer)
    library = kind.__module__.partition(".")[0]
    if library not in ("builtins", "numpy", "sympy") or kind.__name__ not in _FOREIGN_BOOLEANS:
        raise InputError(f"the conjecture returned {quote(answer)}, not True, False or a Verdict")
    return _TRUE if answer else fails(PLAIN_FALSE, "")


def _printable(witness: Witness) -> Witness:
    details = {}
    for key, value in witness.items():
        try:
            json.dumps(jsonable(value), allow_nan=False)
        except (TypeError, ValueError, RecursionError):
            value = repr(value)
        details[str(key)] = value
    return details


@dataclass(frozen=True)
class Judge:
    conjecture: Conjecture
    walk: Walk

    def __call__(self, span: range) -> Stretch:
        started = time.perf_counter()
        tally, passed, position, stop = Tally(), 0, span.start, None
        for instance in self.walk.instances(span.start, span.stop):
            if instance is not None:
                verdict, fatal = self._judge(instance)
                if fatal:
                    stop = verdict
                    break
                if verdict and not verdict.trusts:
                    passed += 1
                else:
                    why = "" if verdict else f"{show(instance)}: {verdict.reason}"
                    tally = tally.then(Tally(position, 1, int(not verdict), why, verdict.trusts))
            position += 1
        return Stretch(tally.then(Tally(position, passed)), stop, time.perf_counter() - started)

    def _judge(self, instance: Instance) -> tuple[Verdict, bool]:
        """The verdict on one instance, and whether it ends the sweep."""
        try:
            verdict = _ask(self.conjecture, instance)
            if verdict.witness is None:
                return verdict, False
            if _ask(self.conjecture, instance).witness is None:
                raise InputError("the conjecture failed, and did not fail when it was asked again")
            return replace(verdict, witness=_printable(verdict.witness)), True
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            return undecided(describe(error)), True
