"""The conversation with a program: its greeting, its messages, and instances as it wants them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, NoReturn, get_args

from odrs import InputError, MatchingInstance
from odrs.errors import quote
from odrs.instances.documents import Numeral, parse_json
from odrs.numbers import format_rational
from odrs_checks.oracle.model import (
    Instance,
    Matrix,
    Outcome,
    Question,
    Returns,
    all_capacities,
    arguments,
    values_of,
)
from odrs_checks.oracle.outputs import OutputReader, from_json
from odrs_checks.running.errors import BrokenTargetError, Problem, TimedOutError, cut
from odrs_checks.running.pipes import Pipes

VERSIONS = (1, 2)
_MIN_BITS, _MAX_BITS = 16, 53
_REMEMBERED = 10_000
_OUTCOME = "as read"  # a key that we add to a message
Message = dict[str, Any]


class Greeting(NamedTuple):
    """What a program says of itself when it is ready."""

    protocol: int = 1
    accepts: frozenset[str] = frozenset()
    bits: int = _MAX_BITS
    twister: bool = False
    dense: bool = False
    trusts: tuple[str, ...] = ()


def field(message: Message, key: str) -> Any:
    if key not in message:
        raise InputError(f"the key {key!r} is missing")
    return message[key]


def whole(message: Message, key: str, least: int = 0, most: int = 10**9) -> int:
    value = field(message, key)
    is_whole = isinstance(value, Numeral) and value.isdigit() and len(value) < 12
    if not is_whole or not least <= int(value) <= most:
        raise InputError(f"{key}: expected a whole number from {least} to {most:,}")
    return int(value)


def bits_of(message: Message) -> int:
    return whole(message, "bits", _MIN_BITS, _MAX_BITS)


def text_of(message: Message) -> str:
    text = message.get("message")
    return cut(text) if isinstance(text, str) else quote(text)


def _greeting(message: Message) -> Greeting:
    if message.get("type") != "ready" or message.get("protocol") not in list(map(str, VERSIONS)):
        raise InputError('expected {"type": "ready", "protocol": 1} first, or protocol 2')
    kinds = ("capacities", "online_capacities")
    accepts = frozenset(k.replace("_", "-") for k in kinds if message.get(k) is True)
    if message["protocol"] == "1":
        return Greeting(1, accepts)
    twister, dense = (message.get(key) is True for key in ("twister", "dense"))
    trusts = [cut(message["trusts"])] if isinstance(message.get("trusts"), str) else []
    return Greeting(2, accepts, bits_of(message), twister, dense, tuple(trusts))


def _dense(instance: Instance) -> Message:
    """Any instance as a table of floats, row by row. A vector has one row."""
    if not isinstance(instance, MatchingInstance):
        x = list(map(float, values_of(instance)))
        rows, columns = instance.shape if isinstance(instance, Matrix) else (1, len(x))
        form = "matrix" if isinstance(instance, Matrix) else "vector"
        return {"form": form, "rows": rows, "columns": columns, "x": x}
    nodes = all_capacities(instance)
    return {
        "form": "matching",
        "rows": len(instance.arrivals),
        "columns": len(nodes),
        "x": [float(arrival.x.get(node, 0)) for arrival in instance.arrivals for node in nodes],
        "capacities": list(nodes.values()),
        "online_capacities": [arrival.capacity for arrival in instance.arrivals],
    }


def _from_dense(value: Any, instance: Instance) -> Any:
    """A flat table of counts, as the result that the instance's spec reads."""
    if not isinstance(instance, Matrix | MatchingInstance) or not isinstance(value, list):
        return value
    nodes = list(all_capacities(instance)) if isinstance(instance, MatchingInstance) else []
    height, width = (
        instance.shape if isinstance(instance, Matrix) else (len(instance.arrivals), len(nodes))
    )
    if len(value) != height * width:
        return Problem(
            "output", f"it returns {len(value)} cells for a table of {height} by {width}"
        )
    rows = [value[width * t : width * (t + 1)] for t in range(height)]
    if isinstance(instance, Matrix):
        return rows
    if any(cell not in (0, 1, 2) for cell in value):
        return Problem("output", "it returns a matching with a cell that is neither 0 nor 1")
    return [[i for i, k in zip(nodes, row, strict=True) for _ in range(int(k))] for row in rows]


class Session:
    """Starts the program when it is first needed, and again after `close`."""

    def __init__(self, command: str | Sequence[str], question: Question) -> None:
        self.pipes, self._question = Pipes(command), question
        self.reader = OutputReader(question)
        self.greeting = Greeting()
        self._instance: Instance | None = None
        self._known: dict[str, Message] = {}

    def start(self) -> Greeting:
        if self.pipes.running:
            return self.greeting
        question, self._instance = self._question, None
        self.pipes.start()
        hello = {"type": "start", "protocol": 1, "protocols": VERSIONS, "spec": question.spec}
        try:
            self.send(hello | {"exact": question.exact, "counts": question.counts})
            self.greeting = _greeting(message := self.receive())
        except (BrokenTargetError, InputError) as error:
            self.pipes.close()
            raise InputError(f"--command: the program did not start: {error}") from None
        except TimedOutError:
            self.pipes.close()
            raise
        if self.greeting.protocol > 1 and message.get("returns") in get_args(Returns):
            self.reader = OutputReader(replace(question, returns=message["returns"]))
        return self.greeting

    def send(self, message: Message) -> None:
        """Send a request, and start the clock for its answer."""
        self.allow_a_call()
        self.pipes.send(message)

    def allow_a_call(self) -> None:
        self.pipes.allow(self._question.timeout)

    def described(self, instance: Instance) -> Message:
        if self.start().dense:
            return _dense(instance)
        return arguments(instance, format_rational if self._question.exact else float)

    def choose(self, instance: Instance) -> None:
        """In protocol 2, an instance is sent once for all the calls that follow."""
        self.start()
        if instance is not self._instance:
            self.send({"type": "instance", **self.described(instance)})
            self._instance, self._known = instance, {}

    def receive(self) -> Message:
        """The next message. A line that is not an object with a `type` is noise."""
        while True:
            line = self.pipes.receive()
            if line in self._known:
                return self._known[line]
            if line.startswith("{") and '"type"' in line:
                try:
                    message = parse_json(line)
                except InputError as error:
                    self.broken(error)
                if "type" in message:
                    message = dict(message)
                    message.pop(_OUTCOME, None)
                    if self._instance is not None and len(self._known) < _REMEMBERED:
                        self._known[line] = message
                    return dict(message) if self._instance is None else message
            if line:
                self.pipes.noise.add(f"{line}\n".encode())

    def outcome(self, message: Message, instance: Instance) -> Outcome:
        """What a `result` or an `error` says. It is kept with the message, as lines recur."""
        if _OUTCOME not in message:
            if message["type"] == "error":
                message[_OUTCOME] = Problem("crash", f"it reports an error: {text_of(message)}")
            else:
                value = from_json(field(message, "value"))
                value = _from_dense(value, instance) if self.greeting.dense else value
                is_junk = isinstance(value, Problem)
                message[_OUTCOME] = value if is_junk else self.reader.read(value, instance)
        outcome: Outcome = message[_OUTCOME]
        return outcome

    def broken(self, error: InputError) -> NoReturn:
        line, cause = self.pipes.last_line, str(error).removeprefix("line 1, ")
        self.pipes.close()
        raise BrokenTargetError(Problem("protocol", f"it sends {quote(line, 100)}: {cause}"))
