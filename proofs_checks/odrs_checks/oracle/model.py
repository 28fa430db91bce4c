"""The question put to an implementation, and what running it shows."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias, TypeVar, cast, runtime_checkable

from odrs import Arrival, MatchingInstance, Scheme
from odrs.instances.matching import ByNode, node_order
from odrs.numbers import ZERO, format_rational
from odrs_checks.running.errors import Problem, cut
from odrs_checks.verdict import jsonable

Returns = Literal["indices", "indicators"]
Method = Literal["follow", "probe", "sample"]
Requirement = Literal["na", "strong-rayleigh"]
Domain = Literal["equal", "interior"]


@dataclass(frozen=True)
class Matrix:
    """Rows of one length, with at least one cell."""

    rows: tuple[tuple[Fraction, ...], ...]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])


Instance: TypeAlias = tuple[Fraction, ...] | MatchingInstance | Matrix


class Reference(NamedTuple):
    """`function(x, chance)` gives the indices taken. `name` is how `--like` names it."""

    name: str
    function: Callable[..., Any]


T = TypeVar("T")

TOLERANCE = Fraction(1, 10**9)
RATIO = Fraction(632, 1000)  # just under 1 - 1/e, which the paper's warm-up already reaches
FALSE_ALARM = Fraction(1, 10**9)
RUNS = 5_000
MAX_BRANCHES = 20_000
TIMEOUT = 20.0


@dataclass(frozen=True)
class Question:
    """A spec with its options, all checked.

    An error over `tolerance` fails. To hold, the error and the unexplored mass together must be
    within `slack`. The two differ only in exact mode, where a loop must still be cut off.
    """

    spec: str
    returns: Returns = "indices"
    exact: bool = False
    counts: bool = False
    any_sum: bool = False
    strict: bool = False
    require: tuple[Requirement, ...] = ()
    ratio: Fraction = RATIO
    tolerance: Fraction = TOLERANCE
    slack: Fraction = TOLERANCE
    false_alarm: Fraction = FALSE_ALARM
    method: Method | None = None
    runs: int | None = None  # each method has its own default
    max_size: int = MAX_BRANCHES
    timeout: float = TIMEOUT
    repeats: bool = False  # the spec lets an index repeat, even without `counts`
    scheme: Scheme | None = None
    like: Reference | None = None
    domain: tuple[Domain, ...] = ()
    refuses: tuple[str, ...] = ()
    thorough: bool = False
    seed: int = 0


Outcome: TypeAlias = tuple[Any, ...] | Problem
"""The sorted indices, each arrival's sorted nodes, or a matrix's rows; or what went wrong."""


@dataclass(frozen=True)
class Failure:
    """A property that is violated on an instance.

    `expected` and `observed` are probabilities of `event`. `choices` lead to that event.
    """

    property: str
    instance: Instance
    event: str
    expected: Fraction
    observed: Fraction | None
    choices: tuple[str, ...] = ()
    detail: str = ""
    repeat: str = ""
    samples: int = 0  # if `observed` is only a frequency, in how many

    def to_json(self) -> dict[str, Any]:
        fields = vars(self) | {"instance": instance_json(self.instance)}
        return {key: jsonable(value) for key, value in fields.items()}


class Finding(NamedTuple):
    """A failure at an extreme draw. Its probability is an estimate, and is at `least` this."""

    failure: Failure
    least: Fraction = ZERO


class Cut(NamedTuple):
    """A threshold that probing found for a draw, in a box of this mass."""

    mass: float
    draw: int
    value: float


@dataclass
class Tree:
    """An explored choice tree: each outcome's probability, and its likeliest choices.

    On real floats, up to `round_off` of the law's mass may end in other outcomes.
    A probed tree has `cuts`, whose places move up to `grain` of it, and may have `missed` a part.
    """

    law: dict[Outcome, Fraction] = field(default_factory=dict)
    choices: dict[Outcome, tuple[str, ...]] = field(default_factory=dict)
    unexplored: Fraction = ZERO
    round_off: Fraction = ZERO
    branches: int = 0
    met_floats: bool = False
    grain: Fraction = ZERO
    missed: Fraction | None = None
    calls: int = 0
    cuts: list[Cut] = field(default_factory=list)


class Escaped(NamedTuple):
    """Why a target cannot be followed."""

    reason: str


class Sample(NamedTuple):
    """Outcomes counted. `dependent` says why the calls are known not to be independent."""

    counts: Counter[Outcome]
    dependent: str = ""


class Target(Protocol):
    """A running implementation."""

    @property
    def trusts(self) -> tuple[str, ...]:
        """What a law that was followed or probed takes on trust, as far as has been seen."""

    @property
    def called(self) -> str:
        """How it is called, if we had to choose."""

    def accepts(self) -> frozenset[str]:
        """Which of `capacities` and `online-capacities` it can be told."""

    def explore(self, instance: Instance, max_size: int) -> Tree | Escaped: ...

    def scripted(self, instance: Instance, job: Callable[[Any], T]) -> T | Escaped:
        """`job(player)`, with a `methods.scripts.Player`. `job` may be sent to another process."""

    def sample(self, instance: Instance, runs: int) -> Sample: ...

    def notes(self) -> list[str]: ...

    def close(self) -> None:
        """End its processes. The next request starts it afresh."""


KINDS = {
    "Random": "a random.Random",
    "Generator": "a numpy Generator",
    "RandomState": "a numpy RandomState",
    "int": "a new integer each call",
    "None": "None, its default",
    "NoneWithSeed": "None, beside a new integer for seed each call",
    "Callable": "a function that gives uniforms",
    "BitGenerator": "a new numpy BitGenerator each call",
    "SeedSequence": "a new numpy SeedSequence each call",
    "str": "a new string each call",
}


class Convention(NamedTuple):
    """How a function is called: what holds the numbers, and its kind of generator, if any."""

    container: str
    kind: str = ""
    promised: bool = True  # by the signature, and so not a guess

    @property
    def kind_in_words(self) -> str:
        return KINDS[self.kind]


@runtime_checkable
class Intercepted(Target, Protocol):
    """A target that runs among our patches, in a way that we chose. Either may mislead."""

    @property
    def convention(self) -> Convention | None:
        """None until a call has got through."""

    @property
    def takes_more(self) -> bool:
        """Whether it gets an argument of our choice beside the instance."""

    def other_conventions(self) -> tuple[Convention, ...]:
        """Those that differ in one thing, and may fit too."""

    def adopt(self, convention: Convention | None) -> None: ...

    def plain(self, instance: Instance, runs: int) -> Counter[Outcome]:
        """Calls in which nothing is intercepted."""

    def stop_interfering(self) -> bool:
        """Do without the patches from now on. False if it already does."""


def instance_json(instance: Instance) -> dict[str, Any]:
    """The instance as `--instance` reads it."""
    if isinstance(instance, MatchingInstance):
        document = {key: value for key, value in instance.to_json().items() if key != "format"}
        for row, arrival in zip(document["arrivals"], instance.arrivals, strict=True):
            row["x"] = {node: row["x"][node] for node in as_given(arrival)}
        return document
    return arguments(instance, format_rational)


def as_given(arrival: Arrival) -> dict[str, Fraction]:
    """An arrival's edges in the order in which they were written, which a target gets too."""
    return {node: arrival.x[node] for node in cast("ByNode[Fraction]", arrival.x).given}


def values_of(instance: Instance) -> tuple[Fraction, ...]:
    """Every element, cell or edge."""
    if isinstance(instance, MatchingInstance):
        return tuple(value for arrival in instance.arrivals for value in arrival.x.values())
    if isinstance(instance, Matrix):
        return tuple(value for row in instance.rows for value in row)
    return instance


def arguments(instance: Instance, number: Callable[[Fraction], Any]) -> dict[str, Any]:
    """A fresh copy of the instance as a target gets it. Every target takes the first entry."""
    if isinstance(instance, Matrix):
        return {"matrix": [list(map(number, row)) for row in instance.rows]}
    if not isinstance(instance, MatchingInstance):
        return {"x": list(map(number, instance))}
    return {
        "arrivals": [{i: number(x) for i, x in as_given(a).items()} for a in instance.arrivals],
        "capacities": all_capacities(instance),
        "online_capacities": [arrival.capacity for arrival in instance.arrivals],
    }


def is_crash(outcome: Outcome) -> bool:
    return isinstance(outcome, Problem) and outcome.kind == "crash"


def all_capacities(instance: MatchingInstance) -> dict[str, int]:
    """Every offline node with its capacity, in node order."""
    nodes = {*instance.capacities, *(node for arrival in instance.arrivals for node in arrival.x)}
    return {node: instance.capacities.get(node, 1) for node in sorted(nodes, key=node_order)}


def show(outcome: Outcome) -> str:
    """An outcome for a message."""
    if isinstance(outcome, Problem):
        return outcome.text
    return cut(str([_plain(item) for item in outcome[:300]]))


def _plain(item: Any) -> Any:
    if isinstance(item, int):
        return item
    is_decision = len(item) < 2 and all(isinstance(node, str) for node in item)
    return next(iter(item), None) if is_decision else list(item)
