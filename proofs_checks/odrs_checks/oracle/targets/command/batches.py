"""Protocol 2: many calls at a time, on uniforms that we send or on the program's own."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice

from odrs import InputError
from odrs.errors import quote
from odrs_checks.oracle.methods.scripts import Played, Script, UnscriptedError
from odrs_checks.oracle.methods.twister import untempered
from odrs_checks.oracle.model import Instance, Outcome
from odrs_checks.oracle.targets.command.session import Message, Session, bits_of, text_of, whole
from odrs_checks.running.errors import BrokenTargetError

_ANSWERS = ("result", "error", "more", "escape")
_MAX_UNIFORMS = 20_000  # in one batch
_MAX_EACH = 5000


def _answers(session: Session, request: Message) -> Iterator[Message]:
    """One message for each call, and then `done`."""
    session.send(request)
    for k in range(calls := request["calls"]):
        try:
            message = session.receive()
        except BrokenTargetError as error:
            text = f"{error.problem.text}, in call {k + 1} of a batch of {calls}"
            raise BrokenTargetError(replace(error.problem, text=text)) from None
        if message["type"] not in _ANSWERS:
            kind = quote(message["type"])
            raise InputError(f"expected the answer to call {k + 1} of {calls}, found {kind}")
        session.allow_a_call()
        yield message
    if (message := session.receive())["type"] != "done":
        raise InputError(f"expected done, after a batch of {calls}")
    yield message


@contextmanager
def _blaming(session: Session) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        session.broken(error)


def sampled(session: Session, instance: Instance, calls: int) -> Iterator[Outcome]:
    session.choose(instance)
    with _blaming(session):
        for message in _answers(session, {"type": "sample", "calls": calls}):
            if message["type"] in ("result", "error"):
                yield session.outcome(message, instance)
            elif message["type"] != "done":
                raise InputError("a call on its own generator must end in a result or an error")


class CommandPlayer:
    """Sends few uniforms a call at first, and more when a call runs out."""

    def __init__(self, session: Session, instance: Instance) -> None:
        self._session, self._instance = session, instance
        self._each = 4
        self.bits = session.start().bits

    def __call__(self, scripts: Sequence[Script]) -> list[Played]:
        results: dict[int, Played] = {}
        pending = list(range(len(scripts)))
        while pending:
            size = max(_MAX_UNIFORMS // self._each, 1)
            batch, pending = pending[:size], pending[size:]
            answers = self._batch([scripts[k] for k in batch])
            results |= {k: played for k, played in zip(batch, answers, strict=True) if played}
            if short := [k for k in batch if k not in results]:
                if self._each >= _MAX_EACH:
                    raise UnscriptedError(f"it makes over {_MAX_EACH:,} draws in one call")
                self._each, pending = min(2 * self._each, _MAX_EACH), short + pending
        return [results[k] for k in range(len(scripts))]

    def _batch(self, scripts: list[Script]) -> list[Played | None]:
        session, each = self._session, self._each
        session.choose(self._instance)
        uniforms = [u for script in scripts for u in islice(script.uniforms(), each)]
        request: Message = {"type": "batch", "calls": len(scripts), "each": each}
        if session.greeting.twister:
            words = (untempered(int(u * 2**32)) for u in uniforms)
            request["words"] = [word - (word >> 31 << 32) for word in words]
        else:
            request["uniforms"] = uniforms
        played: list[Played | None] = []
        escape = ""
        with _blaming(session):
            for message in _answers(session, request):
                if message["type"] in ("result", "error"):
                    if (used := whole(message, "used")) > each:
                        raise InputError(f"it used {used} uniforms, and was given {each}")
                    played.append(Played(session.outcome(message, self._instance), used))
                elif message["type"] == "done":
                    self.bits = min(self.bits, bits_of(message) if "bits" in message else self.bits)
                else:
                    played.append(None)
                    escape = escape or (text_of(message) if message["type"] == "escape" else "")
        if escape:
            raise UnscriptedError(escape)
        return played
