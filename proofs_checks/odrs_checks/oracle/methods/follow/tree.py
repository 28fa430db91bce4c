"""Enumerate a program's choices by replay, likeliest branch first.

`odrs.chance.branches` is for trusted algorithms. Here a program may loop for ever, or not repeat
itself, so the search has a budget, accounts for what it leaves out, and checks each replay.
"""

import heapq
import math
import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple, TypeAlias

from odrs.numbers import ONE, ZERO, brief
from odrs_checks.oracle.model import Escaped, Outcome, Tree

Ask: TypeAlias = tuple[Any, ...]
"""A choice put to us: its kind, then whatever identifies it."""
Step: TypeAlias = tuple[Ask, int]

UNREPEATABLE = (
    "it behaves differently on the same choices, as code with randomness or state of its own does"
)
NEGLIGIBLE = 1e-45  # a run is cut off once it is this unlikely
_MAX_DEPTH = 10_000
_STEPS_A_BRANCH = 40
_SHOWN_CHOICES = 40
_REPLAYS = 20
_FIRST_REPLAYS = 200
_FIRST_TREES = 3


class Walk:
    """One run: follow `path`, extend it by likeliest options, and note the other options.

    Once the run is `over` (cut off, or escaped) it gets random answers, so that it can end.
    """

    def __init__(self, path: Sequence[Step] = (), mass: Fraction = ONE) -> None:
        self.path = list(path)
        self.mass = mass
        self.depth = 0
        self.others: list[tuple[int, Step, Fraction]] = []
        self.over = False
        self.escape = ""
        self._spare: random.Random | None = None

    def abandon(self, reason: str) -> None:
        if not self.over:
            self.over, self.escape = True, reason

    def choose(self, ask: Ask, options: Callable[[], Sequence[Fraction]]) -> int:
        """The index of the option taken. `options()` gives their probabilities."""
        if not self.over and self.depth < len(self.path):
            asked, k = self.path[self.depth]
            if asked == ask:
                self.depth += 1
                return k
            self.abandon(UNREPEATABLE)
        if self.depth >= _MAX_DEPTH or float(self.mass) < NEGLIGIBLE:
            self.over = True
        chances = options()
        if self.over:
            self._spare = self._spare or PrivateRandom(self.depth)
            return weighted_index(self._spare, chances)
        k = max(range(len(chances)), key=chances.__getitem__)
        self.others += [
            (self.depth, (ask, j), self.mass * p) for j, p in enumerate(chances) if p and j != k
        ]
        self.path.append((ask, k))
        self.mass *= chances[k]
        self.depth += 1
        return k

    def finish(self) -> None:
        if self.depth < len(self.path):
            self.abandon(UNREPEATABLE)


class PrivateRandom(random.Random):
    """A generator of our own, which keeps the real methods when `random.Random` is patched."""

    getrandbits = random.Random.getrandbits
    seed = random.Random.seed
    choices = random.Random.choices
    random = random.Random.random  # last, as it hides the module


def normalised(weights: Sequence[Fraction]) -> list[Fraction]:
    total = sum(weights)
    return [weight / total for weight in weights]


def weighted_index(generator: random.Random, chances: Sequence[Fraction]) -> int:
    return generator.choices(range(len(chances)), [float(p) for p in normalised(chances)])[0]


class Leaf(NamedTuple):
    """A finished run. `record` is whatever its runner needs to run it again."""

    walk: Walk
    outcome: Outcome
    record: Any


class _Outlook:
    """Tells when a loop is hopeless.

    A loop that can start again in several ways leaves ever more branches pending, and their mass
    falls only as a power of the runs. A finite tree can look like that too, but its runs do not
    repeat one question more and more often.
    """

    def __init__(self, max_size: int, slack: Fraction) -> None:
        self._max_size, self._slack = max_size, slack
        self._next = max(max_size // 512, 32)
        self._deepest: list[Step] = []
        self._cut_off = False
        self._looks: list[tuple[float, int, int]] = []

    def is_hopeless(self, runs: int, walk: Walk, pending: Sequence[tuple[Any, ...]]) -> bool:
        """Each time that the runs have doubled, extrapolate the unexplored mass to the budget."""
        self._deepest = max(self._deepest, walk.path, key=len)
        self._cut_off |= walk.over
        if runs < self._next:
            return False
        self._next *= 2
        mass = -sum(entry[0] for entry in pending)
        repeats = max(Counter((ask[0], ask[-1]) for ask, _ in self._deepest).values())
        self._looks.append((mass, len(pending), repeats))
        back = 1 if self._cut_off else 3
        if len(self._looks) <= back or mass <= self._slack:
            return False
        old_mass, old_pending, old_repeats = self._looks[-1 - back]
        loops = self._cut_off or repeats > max(old_repeats, 3)
        spreads = len(pending) > old_pending * 1.6**back
        at_the_end = mass * (mass / old_mass) ** (math.log2(self._max_size / runs) / back)
        return loops and spreads and at_the_end > 10 * self._slack


def explore(
    run: Callable[[Walk], tuple[Outcome, Any]], max_size: int, slack: Fraction
) -> list[Leaf] | Escaped:
    """Run until no branch is left, or what is left is far below `slack`, or the budget is spent."""
    order = count()
    pending: list[tuple[float, int, list[Step], int, list[Step], Fraction]] = [
        (-1.0, next(order), [], 0, [], ONE)
    ]
    leaves: list[Leaf] = []
    last, steps, heaviest, floor = max_size, 0, 0.0, float(slack) / 100
    outlook = _Outlook(max_size, slack)
    for runs in count(1):
        _, _, path, depth, turn, mass = heapq.heappop(pending)
        walk = Walk(path[:depth] + turn, mass)
        outcome, record = run(walk)
        walk.finish()
        if walk.escape:
            return Escaped(walk.escape)
        if not walk.over:
            leaves.append(Leaf(walk, outcome, record))
            heaviest = max(heaviest, float(walk.mass))
        for depth, step, mass in walk.others:
            heapq.heappush(pending, (-float(mass), next(order), walk.path, depth, [step], mass))
        walk.others = []
        steps += walk.depth
        if not pending or runs >= last or steps > _STEPS_A_BRANCH * max_size:
            break
        if len(pending) > 10 * max_size or (runs == 200 and heaviest * max_size < 1):
            break  # the budget cannot suffice
        if outlook.is_hopeless(runs, walk, pending):
            break
        if -pending[0][0] * len(pending) < floor:  # a finite tree may still be finished
            last = min(last, runs + runs // 2 + 100)
    return leaves


def replays(leaves: Sequence[Leaf], earlier: int) -> Iterator[Leaf]:
    """The leaves to run again: each once, and in a small tree the likely ones many times.

    Hidden randomness nearly always shows early, so there are more after few `earlier` trees.
    """
    yield from reversed(leaves)
    if leaves:
        wanted = _FIRST_REPLAYS if earlier < _FIRST_TREES else _REPLAYS
        weights = [float(leaf.walk.mass) + NEGLIGIBLE for leaf in leaves]
        yield from PrivateRandom(0).choices(leaves, weights, k=max(wanted - len(leaves), 0))


def summarise(leaves: Sequence[Leaf], met_floats: bool) -> Tree:
    tree = Tree(branches=len(leaves), met_floats=met_floats)
    for walk, outcome, _ in sorted(leaves, key=lambda leaf: -float(leaf.walk.mass)):
        if outcome not in tree.law:
            shown = [_describe(*step) for step in walk.path[:_SHOWN_CHOICES]]
            tree.choices[outcome] = (*shown, *["..."] * (len(walk.path) > _SHOWN_CHOICES))
        tree.law[outcome] = tree.law.get(outcome, ZERO) + walk.mass
    tree.unexplored = 1 - sum(tree.law.values(), ZERO)
    return tree


def _number(value: Fraction) -> str:
    return brief(value) if value.denominator < 10**6 else repr(float(value))


def _describe(ask: Ask, k: int) -> str:
    match ask:
        case ("below", draw, threshold):
            return f"u{draw} {'>' if k else '<'} {_number(threshold)}"
        case ("between", draw, low, high):
            return f"{low!r} < u{draw} < {high!r}"
        case ("split", draws, _):
            return f"{k} of {', '.join(f'u{draw}' for draw in draws)} are below a threshold"
        case ("order", first, second):
            return f"u{second if k else first} comes before u{first if k else second}"
        case ("coin", p):
            return f"coin({_number(p)}) = {1 - k}"
        case ("pick", weights):
            return f"pick({', '.join(map(_number, weights[:12]))}) = {k}"
    return f"option {k} of {ask[-1]}"
