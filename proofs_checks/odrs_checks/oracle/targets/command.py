"""The JSON-lines protocol, version 1: a program in any language asks us for each choice."""

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import count
from typing import Any, NoReturn

from odrs import InputError
from odrs.errors import quote
from odrs.instances.documents import Numeral, parse_json
from odrs.numbers import ONE, ZERO, format_rational
from odrs_checks.oracle.methods.follow import tree
from odrs_checks.oracle.methods.follow.tree import (
    UNREPEATABLE,
    Ask,
    PrivateRandom,
    Walk,
    weighted_index,
)
from odrs_checks.oracle.methods.scripts import Player
from odrs_checks.oracle.model import (
    Escaped,
    Instance,
    Outcome,
    Question,
    Sample,
    T,
    Tree,
    arguments,
)
from odrs_checks.oracle.outputs import OutputReader, from_json, json_number
from odrs_checks.oracle.specs import rules_for
from odrs_checks.running.errors import BrokenTargetError, Problem, TimedOutError, cut
from odrs_checks.running.pipes import Pipes

VERSION = 1
Choose = Callable[[Ask, Callable[[], Sequence[Fraction]]], int]


def _field(message: dict[str, Any], key: str) -> Any:
    if key not in message:
        raise InputError(f"the key {key!r} is missing")
    return message[key]


def answer_to(message: dict[str, Any], choose: Choose) -> int:
    """Answer a `coin` or a `pick`. A coin acts as `u < p` does, whatever p is."""
    if message.get("type") == "coin":
        p = min(max(json_number(_field(message, "p"), "p"), ZERO), ONE)
        return 1 - choose(("coin", p), lambda: (p, 1 - p))
    if message.get("type") != "pick":
        raise InputError(
            f"the type {quote(message.get('type'))} is not coin, pick, result or error"
        )
    if not isinstance(given := _field(message, "weights"), list):
        raise InputError(f"weights: expected a list, found {quote(given)}")
    weights = tuple(json_number(weight, f"weights[{k}]") for k, weight in enumerate(given))
    if not any(weights) or min(weights) < 0:
        raise InputError("weights: they must be non-negative, and not all zero")
    return choose(("pick", weights), partial(tree.normalised, weights))


class CommandTarget:
    trusts: tuple[str, ...] = ("the program asks for all of its randomness, and keeps no state",)
    called = ""

    def __init__(self, command: str | Sequence[str], question: Question) -> None:
        self._pipes, self._question = Pipes(command), question
        self._reader = OutputReader(question)
        self._accepts: frozenset[str] = frozenset()
        self._generator = PrivateRandom(0)
        self._met_floats = False
        self._trees = count()

    def accepts(self) -> frozenset[str]:
        self._start()
        return self._accepts

    def explore(self, instance: Instance, max_size: int) -> Tree | Escaped:
        request, self._met_floats = self._request(instance), False

        def follow(walk: Walk) -> tuple[Outcome, None]:
            return self._run(request, instance, walk.choose), None

        leaves = tree.explore(follow, max_size, self._question.slack)
        if isinstance(leaves, Escaped):
            return leaves
        for leaf in tree.replays(leaves, next(self._trees)):
            again = Walk(leaf.walk.path)
            if follow(again)[0] != leaf.outcome or again.over or again.depth != leaf.walk.depth:
                return Escaped(UNREPEATABLE)
        return tree.summarise(leaves, self._met_floats)

    def scripted(self, instance: Instance, job: Callable[[Player], T]) -> T | Escaped:
        return Escaped("it speaks protocol 1, which has no uniforms to script")

    def sample(self, instance: Instance, runs: int) -> Sample:
        request, rules = self._request(instance), rules_for(self._question, instance)
        counts: Counter[Outcome] = Counter()
        for _ in range(runs):
            outcome = self._run(
                request, instance, lambda _, chances: weighted_index(self._generator, chances())
            )
            counts[outcome] += 1
            if counts[outcome] == 1 and rules.forbids(outcome):
                break
        return Sample(counts)

    def notes(self) -> list[str]:
        return self._reader.notes() + self._pipes.noise.notes()

    def close(self) -> None:
        self._pipes.close()

    def _request(self, instance: Instance) -> dict[str, Any]:
        number = format_rational if self._question.exact else float
        return {"type": "run", **arguments(instance, number)}

    def _start(self) -> None:
        if self._pipes.running:
            return
        question = self._question
        self._pipes.start()
        self._pipes.allow(question.timeout)
        hello = {"type": "start", "protocol": VERSION, "spec": question.spec}
        try:
            self._pipes.send(hello | {"exact": question.exact, "counts": question.counts})
            message = self._receive()
            if message.get("type") != "ready" or message.get("protocol") != str(VERSION):
                raise InputError(f'expected {{"type": "ready", "protocol": {VERSION}}} first')
        except (BrokenTargetError, InputError) as error:
            self.close()
            raise InputError(f"--command: the program did not start: {error}") from None
        except TimedOutError:
            self.close()
            raise
        kinds = ("capacities", "online_capacities")
        self._accepts = frozenset(k.replace("_", "-") for k in kinds if message.get(k) is True)

    def _receive(self) -> dict[str, Any]:
        """The next message. A line that is not an object with a `type` is noise."""
        while True:
            line = self._pipes.receive()
            if line.lstrip().startswith("{") and '"type"' in line:
                try:
                    message = parse_json(line)
                except InputError as error:
                    self._broken(line, error)
                if "type" in message:
                    return dict(message)
            self._pipes.noise.add(f"{line}\n".encode())

    def _broken(self, line: str, error: InputError) -> NoReturn:
        self.close()
        cause = str(error).removeprefix("line 1, ")
        raise BrokenTargetError(Problem("protocol", f"it sends {quote(line, 100)}: {cause}"))

    def _run(self, request: dict[str, Any], instance: Instance, choose: Choose) -> Outcome:
        self._start()
        self._pipes.allow(self._question.timeout)
        self._pipes.send(request)
        while True:
            message = self._receive()
            try:
                if message["type"] == "result":
                    return self._reader.read(from_json(_field(message, "value")), instance)
                if message["type"] == "error":
                    text = message.get("message")
                    said = cut(text) if isinstance(text, str) else quote(text)
                    return Problem("crash", f"it reports an error: {said}")
                value = answer_to(message, choose)
            except InputError as error:
                self._broken(self._pipes.last_line, error)
            numbers = message["weights"] if message["type"] == "pick" else [message["p"]]
            self._met_floats |= any(isinstance(v, Numeral) and not v.isdigit() for v in numbers)
            self._pipes.send({"type": "answer", "value": value})
