"""A program as a target. It is followed while it asks us for each choice, and else probed."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import count

from odrs import InputError
from odrs.errors import quote
from odrs.instances.documents import Numeral
from odrs.numbers import ONE, ZERO
from odrs_checks.oracle.methods.follow import tree
from odrs_checks.oracle.methods.follow.tree import (
    UNREPEATABLE,
    Ask,
    PrivateRandom,
    Walk,
    weighted_index,
)
from odrs_checks.oracle.methods.scripts import Player, Script, UnscriptedError
from odrs_checks.oracle.model import Escaped, Instance, Outcome, Question, Sample, T, Tree
from odrs_checks.oracle.outputs import json_number
from odrs_checks.oracle.targets.command.batches import CommandPlayer, sampled
from odrs_checks.oracle.targets.command.session import Message, Session, field, text_of

Choose = Callable[[Ask, Callable[[], Sequence[Fraction]]], int]
_TRIALS = 4
# Our adapters for protocol 1 report their own limits, and what their lazy draws cause, as errors.
_ADAPTER_LIMIT = re.compile(
    r"the adapter follows only|which odrs cannot see|odrs_uniform|\(environment\)|'environment'"
    r"|non-numeric argument to mathematical function"
)


class _UnfollowedError(Exception):
    """A run drew from a generator, and did not ask us."""


def answer_to(message: Message, choose: Choose) -> int:
    """Answer a `coin` or a `pick`. A coin acts as `u < p` does, whatever p is."""
    if message.get("type") == "coin":
        p = min(max(json_number(field(message, "p"), "p"), ZERO), ONE)
        return 1 - choose(("coin", p), lambda: (p, 1 - p))
    if message.get("type") != "pick":
        raise InputError(
            f"the type {quote(message.get('type'))} is not coin, pick, result or error"
        )
    if not isinstance(given := field(message, "weights"), list):
        raise InputError(f"weights: expected a list, found {quote(given)}")
    weights = tuple(json_number(weight, f"weights[{k}]") for k, weight in enumerate(given))
    if not any(weights) or min(weights) < 0:
        raise InputError("weights: they must be non-negative, and not all zero")
    return choose(("pick", weights), partial(tree.normalised, weights))


class CommandTarget:
    called = ""

    def __init__(self, command: str | Sequence[str], question: Question) -> None:
        self._session, self._question = Session(command, question), question
        self._generator = PrivateRandom(0)
        self._met_floats = self._scripted = False
        self._trees = count()

    @property
    def trusts(self) -> tuple[str, ...]:
        usual = "the program takes all of its randomness from us, and keeps no state"
        return (usual, *self._session.greeting.trusts * self._scripted)

    def accepts(self) -> frozenset[str]:
        return self._session.start().accepts

    def explore(self, instance: Instance, max_size: int) -> Tree | Escaped:
        request, self._met_floats = self._request(instance), False

        def follow(walk: Walk) -> tuple[Outcome, None]:
            return self._run(request, instance, walk.choose), None

        try:
            leaves = tree.explore(follow, max_size, self._question.slack)
            if isinstance(leaves, Escaped):
                return leaves
            for leaf in tree.replays(leaves, next(self._trees)):
                again = Walk(leaf.walk.path)
                if follow(again)[0] != leaf.outcome or again.over or again.depth != leaf.walk.depth:
                    return Escaped(UNREPEATABLE)
        except _UnfollowedError as error:
            asked_for = self._question.method == "follow"
            return Escaped(str(error) * asked_for)  # protocol 2 expects to be probed
        return tree.summarise(leaves, self._met_floats or self._session.greeting.dense)

    def scripted(self, instance: Instance, job: Callable[[Player], T]) -> T | Escaped:
        if self._session.start().protocol == 1:
            asked_for = self._question.method == "probe"
            return Escaped("it speaks protocol 1, which has no uniforms to script" * asked_for)
        player, self._scripted = CommandPlayer(self._session, instance), True
        try:
            player([Script((), k) for k in range(_TRIALS)])  # which shows its grain
            return job(player)
        except UnscriptedError as error:
            return Escaped(str(error))

    def sample(self, instance: Instance, runs: int) -> Sample:
        if self._session.start().protocol > 1:
            return Sample(Counter(sampled(self._session, instance, runs)))

        def at_random(_: Ask, chances: Callable[[], Sequence[Fraction]]) -> int:
            return weighted_index(self._generator, chances())

        request = self._request(instance)
        try:
            return Sample(Counter(self._run(request, instance, at_random) for _ in range(runs)))
        except _UnfollowedError as error:
            return Sample(Counter(), f"{error}; the adapters for protocol 2 can run such code")

    def notes(self) -> list[str]:
        return self._session.reader.notes() + self._session.pipes.noise.notes()

    def close(self) -> None:
        self._session.pipes.close(gently=True)

    def _request(self, instance: Instance) -> Message:
        first_version = self._session.start().protocol == 1
        return {"type": "run", **(self._session.described(instance) if first_version else {})}

    def _run(self, request: Message, instance: Instance, choose: Choose) -> Outcome:
        session = self._session
        if (version := session.start().protocol) > 1:
            session.choose(instance)
        session.send(request)
        while True:
            message = session.receive()
            if version > 1 and message["type"] == "escape":
                raise _UnfollowedError(text_of(message))
            if (
                version == 1
                and message["type"] == "error"
                and _ADAPTER_LIMIT.search(text_of(message))
            ):
                raise _UnfollowedError(f"its adapter cannot follow it ({text_of(message)})")
            try:
                if message["type"] in ("result", "error"):
                    return session.outcome(message, instance)
                value = answer_to(message, choose)
            except InputError as error:
                session.broken(error)
            numbers = message["weights"] if message["type"] == "pick" else [message["p"]]
            self._met_floats |= any(isinstance(v, Numeral) and not v.isdigit() for v in numbers)
            session.pipes.send({"type": "answer", "value": value})
