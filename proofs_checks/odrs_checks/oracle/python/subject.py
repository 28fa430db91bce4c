"""The target function inside the child process: explore it, sample it, and probe its edges."""

import gc
from collections import Counter
from collections.abc import Callable, Hashable
from functools import partial
from itertools import count
from typing import Any

from odrs_checks.oracle import tree
from odrs_checks.oracle.model import (
    Escaped,
    Failure,
    Instance,
    Outcome,
    Problem,
    Question,
    Sample,
    Tree,
    is_crash,
)
from odrs_checks.oracle.outputs import OutputReader
from odrs_checks.oracle.python import edges
from odrs_checks.oracle.python.calling import Caller, describe, load
from odrs_checks.oracle.python.frames import footprint
from odrs_checks.oracle.python.intercept import Interception
from odrs_checks.oracle.python.reach import survey
from odrs_checks.oracle.python.sources import LazySource, Source
from odrs_checks.oracle.python.switch import SWITCH
from odrs_checks.oracle.specs import Rules
from odrs_checks.oracle.tree import UNREPEATABLE, Leaf, PrivateRandom, Walk

_NARROW = 1e-13  # on a branch this unlikely, round-off may send real floats down a neighbour
_TRACED_TREES = 6
_STATEFUL = "it keeps state from one call to the next"


def _few(leaves: list[Leaf]) -> list[Leaf]:
    wide = [leaf for leaf in leaves if leaf.walk.mass > _NARROW]
    return wide[:: len(wide) // 4 + 1]


class Subject:
    """`tick` is called before each call, to show that the process is not stuck."""

    def __init__(
        self, target: Any, question: Question, tick: Callable[[], None], intercept: bool
    ) -> None:
        self._interception = Interception()
        if intercept:
            self._interception.install(question.exact)
        gc.freeze()
        gc.enable()
        self._function = load(target) if isinstance(target, str) else target
        self._caller = Caller(self._function, question.exact)
        self._question, self._tick = question, tick
        self._reader = OutputReader(question)
        self._warm = False
        self._trees = count()
        self._interception.settle()

    def accepts(self) -> list[str]:
        return self._caller.accepts()

    def notes(self) -> list[str]:
        return self._reader.notes()

    def _call(self, instance: Instance, source: Source | None) -> Outcome:
        self._tick()
        SWITCH.begin(source)
        try:
            return self._reader.read(self._caller(instance), instance)
        except BaseException as error:  # `sys.exit` in a target is a crash too
            return Problem("crash", f"it raises {describe(error)}")
        finally:
            SWITCH.source = None

    def _follow(self, instance: Instance, walk: Walk) -> tuple[Outcome, LazySource]:
        source = LazySource(walk, self._question.exact, SWITCH.escape)
        outcome = self._call(instance, source)
        source.run.ended = True
        return outcome, source

    def _warm_up(self, instance: Instance) -> Outcome | None:
        """The process's first call: imports, compilation and lazy set-up belong to no branch."""
        if self._warm:
            return None
        self._warm = True
        self._caller.settle_generator(lambda: is_crash(self._call(instance, None)))
        first = self._call(instance, None)
        self._interception.settle()
        return first

    def explore(self, instance: Instance, max_size: int) -> Tree | Escaped:
        first = self._warm_up(instance)
        if unseen := survey(self._function).unseen:
            return Escaped(unseen)
        states, SWITCH.met_floats = self._interception.real_states(), False
        leaves = tree.explore(partial(self._follow, instance), max_size, self._question.slack)
        confirmed = leaves if isinstance(leaves, Escaped) else self._confirm(instance, leaves)
        if isinstance(confirmed, Escaped) and confirmed.reason != UNREPEATABLE:
            return confirmed
        for name, state in self._interception.real_states().items():
            if state != states.get(name):
                return Escaped(f"it draws from {name}")
        if self._interception.opened_entropy:
            return Escaped("it opens the system's random device")
        if isinstance(confirmed, Escaped):
            return confirmed
        floats = SWITCH.met_floats or any(leaf.record.run.met_floats for leaf in confirmed)
        found = tree.summarise(confirmed, floats)
        if first is not None and first not in found.law and found.unexplored < 1e-6:
            return Escaped(UNREPEATABLE)
        return found

    def _confirm(self, instance: Instance, leaves: list[Leaf]) -> list[Leaf] | Escaped:
        """Run every branch again on real floats. Caches are full by now, so nothing may change."""
        generator, doubtful, earlier = PrivateRandom(0), set(), next(self._trees)
        before = survey(self._function)
        for k, leaf in enumerate(tree.replays(leaves, earlier)):
            source = leaf.record.script(generator)
            outcome = self._call(instance, source)
            if source.escape:
                return Escaped(source.escape)
            if source.strayed or outcome != leaf.outcome:
                problem = leaf.outcome.text if isinstance(leaf.outcome, Problem) else ""
                if leaf.walk.mass > _NARROW:
                    return Escaped(f"given lazy draws, {problem}" if problem else UNREPEATABLE)
                if problem or not self._question.exact:
                    doubtful.add(id(leaf))
            if k == 0 and survey(self._function) != before:
                return Escaped(_STATEFUL)
        if before.unseen or survey(self._function) != before:
            return Escaped(before.unseen or _STATEFUL)
        if earlier < _TRACED_TREES and not all(self._same_steps(instance, v) for v in _few(leaves)):
            return Escaped("it takes other steps for a lazy draw than for a float")
        return [leaf for leaf in leaves if id(leaf) not in doubtful]

    def _same_steps(self, instance: Instance, leaf: Leaf) -> bool:
        """Code that tests a draw's type, or catches the error that one causes, steps aside."""

        def agree() -> bool:
            lazy, script = Walk(leaf.walk.path), leaf.record.script(PrivateRandom(0))
            steps = footprint(partial(self._follow, instance, lazy))
            return steps == footprint(partial(self._call, instance, script))

        return agree() or agree()  # Python 3.13 omits steps the first time that it traces code

    def sample(self, instance: Instance, runs: int) -> Sample:
        """Call it on the real generators, and stop at the first impossible outcome."""
        rules = Rules(self._question, instance)
        counts: Counter[Outcome] = Counter()
        seeds: Counter[Hashable] = Counter()
        first = self._warm_up(instance)
        if first is not None and rules.forbids(first):
            return Sample(Counter([first]))
        for _ in range(runs):
            outcome = self._call(instance, None)
            counts[outcome] += 1
            if SWITCH.seeds:
                seeds[tuple(SWITCH.seeds)] += 1
            if counts[outcome] == 1 and rules.forbids(outcome):
                break
        if seeds.total() - len(seeds) > 3:  # a few random seeds may coincide
            return Sample(
                counts,
                "it seeds its generator with the same value in different calls, so they repeat "
                "each other; seed it once outside the function, or take `seed` or `rng`",
            )
        return Sample(counts)

    def probe_edges(self, instance: Instance) -> list[Failure]:
        return edges.probe(partial(self._call, instance), Rules(self._question, instance))
