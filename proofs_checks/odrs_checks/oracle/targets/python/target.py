"""A Python function, in two child processes: one that is intercepted, and one that is not."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

from odrs_checks.oracle.methods.scripts import Player
from odrs_checks.oracle.model import (
    Convention,
    Escaped,
    Instance,
    Outcome,
    Question,
    Sample,
    T,
    Tree,
)
from odrs_checks.oracle.targets.python.conventions import Status
from odrs_checks.running.forked import Forked

_IDEAL = "the generators of random and numpy are ideal"


class PythonTarget:
    def __init__(self, function: Any, question: Question) -> None:
        from odrs_checks.oracle.targets.python.subject import Subject  # once, for both children

        self._child, self._plain = (
            Forked(partial(Subject, function, question, intercept), question.timeout)
            for intercept in (True, False)
        )
        self._status = Status()
        self._trusted: dict[str, None] = {}

    @property
    def trusts(self) -> tuple[str, ...]:
        return (_IDEAL, *self._trusted)

    @property
    def called(self) -> str:
        return "; ".join(self._status.called)

    def _ask(self, child: Forked, method: str, *arguments: object) -> Any:
        answer, status = child.ask("answer", self._status.convention, method, arguments)
        if child is self._child:
            self._status = status._replace(notes=status.notes or self._status.notes)
            self._trusted |= dict.fromkeys(status.trusts)
        return answer

    def accepts(self) -> frozenset[str]:
        return frozenset(self._ask(self._child, "accepts"))

    def explore(self, instance: Instance, max_size: int) -> Tree | Escaped:
        if self._child is self._plain:
            return Escaped("it behaves differently when its generators are intercepted")
        found: Tree | Escaped = self._ask(self._child, "explore", instance, max_size)
        if isinstance(found, Escaped) and self._status.made_lazy_draws:
            self._child.close()  # it may have kept some
        return found

    def scripted(self, instance: Instance, job: Callable[[Player], T]) -> T | Escaped:
        found: T | Escaped = self._ask(self._child, "scripted", instance, cloudpickle.dumps(job))
        return found

    def sample(self, instance: Instance, runs: int) -> Sample:
        found: Sample = self._ask(self._child, "sample", instance, runs)
        return found

    def plain(self, instance: Instance, runs: int) -> Counter[Outcome]:
        found: Sample = self._ask(self._plain, "sample", instance, runs)
        return found.counts

    def stop_interfering(self) -> bool:
        intercepted, self._child = self._child, self._plain
        if intercepted is not self._plain:
            intercepted.close()
        return intercepted is not self._plain

    @property
    def convention(self) -> Convention | None:
        return self._status.convention

    @property
    def takes_more(self) -> bool:
        return len(self._status.called) > 1

    def other_conventions(self) -> tuple[Convention, ...]:
        return self._status.others

    def adopt(self, convention: Convention | None) -> None:
        self._status = self._status._replace(convention=convention)
        self._ask(self._child, "accepts")

    def notes(self) -> list[str]:
        return [*self._status.notes, *self._child.noise.notes()]

    def close(self) -> None:
        self._child.close()
        self._plain.close()
