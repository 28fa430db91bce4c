"""The target function inside the child process: explore it, sample it, and probe its edges."""

import gc
from collections import Counter
from collections.abc import Callable, Hashable
from functools import partial
from itertools import count
from typing import Any

from odrs.numbers import ZERO
from odrs_checks.oracle.methods import edges
from odrs_checks.oracle.methods.follow import tree
from odrs_checks.oracle.methods.follow.draws import Margins
from odrs_checks.oracle.methods.follow.frames import footprint
from odrs_checks.oracle.methods.follow.round_off import Backed, Replayer, StrayedError, disagreement
from odrs_checks.oracle.methods.follow.sources import LazySource, Source
from odrs_checks.oracle.methods.follow.tree import UNREPEATABLE, Leaf, PrivateRandom, Walk
from odrs_checks.oracle.model import (
    Escaped,
    Finding,
    Instance,
    Outcome,
    Question,
    Sample,
    Tree,
    is_crash,
)
from odrs_checks.oracle.outputs import OutputReader
from odrs_checks.oracle.specs import rules_for
from odrs_checks.oracle.targets.python.calling import Caller
from odrs_checks.oracle.targets.python.intercept import Interception
from odrs_checks.oracle.targets.python.reach import survey
from odrs_checks.oracle.targets.python.switch import SWITCH
from odrs_checks.running.errors import Problem, describe
from odrs_checks.running.loading import load_function

_NARROW = 1e-13  # on a branch this unlikely, round-off may send real floats down a neighbour
_TRACED_TREES = 6
_STATEFUL = "it keeps state from one call to the next"
_DEPENDENT = (
    "it seeds its generator with the same value in different calls, so they repeat each other; "
    "seed it once outside the function, or take `seed` or `rng`"
)
_CHANCE_REPEATS = 3  # a few random seeds may coincide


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
        self._function = load_function(target) if isinstance(target, str) else target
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
            SWITCH.end()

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
        kept = [leaf for backed in confirmed for leaf in backed.leaves]
        found = tree.summarise(
            kept, SWITCH.met_floats or any(v.record.run.met_floats for v in kept)
        )
        found.round_off = sum((backed.doubt for backed in confirmed), ZERO)
        if (
            first is not None
            and first not in found.law
            and found.unexplored + found.round_off < 1e-6
        ):
            return Escaped(UNREPEATABLE)
        return found

    def _confirm(self, instance: Instance, leaves: list[Leaf]) -> list[Backed] | Escaped:
        """Run every branch again on real floats. Caches are full by now, so nothing may change."""
        earlier, before = next(self._trees), survey(self._function)
        try:
            backed = self._on_floats(instance, leaves, earlier)
        except StrayedError as error:
            changed = str(error) == UNREPEATABLE and survey(self._function) != before
            return Escaped(_STATEFUL if changed else str(error))
        if before.unseen or survey(self._function) != before:
            return Escaped(before.unseen or _STATEFUL)
        for leaf in _few(leaves) if earlier < _TRACED_TREES else []:
            margins = backed[id(leaf)].margins
            if margins is not None and not self._same_steps(instance, leaf, margins):
                return Escaped("it takes other steps for a lazy draw than for a float")
        return list(backed.values())

    def _on_floats(self, instance: Instance, leaves: list[Leaf], earlier: int) -> dict[int, Backed]:
        """Run each leaf near its ends, and then at random between them. The keys are their ids."""
        replayer = Replayer(partial(self._call, instance), self._question)
        backed = {
            id(v): replayer.back(v) if v.walk.mass > _NARROW else Backed(Margins(), [v], ZERO)
            for v in leaves
        }
        generator = PrivateRandom(0)
        for leaf in tree.replays(leaves, earlier):
            if (margins := backed[id(leaf)].margins) is None:
                continue
            if replayer.outcome(leaf.record.script(generator, margins)) != leaf.outcome:
                if leaf.walk.mass > _NARROW:
                    raise StrayedError(disagreement(leaf))
                if isinstance(leaf.outcome, Problem) or not self._question.exact:
                    backed[id(leaf)] = Backed(None, [], ZERO)
        return backed

    def _same_steps(self, instance: Instance, leaf: Leaf, margins: Margins) -> bool:
        """Code that tests a draw's type, or catches the error that one causes, steps aside."""

        def agree() -> bool:
            lazy, script = Walk(leaf.walk.path), leaf.record.script(PrivateRandom(0), margins)
            steps = footprint(partial(self._follow, instance, lazy))
            return steps == footprint(partial(self._call, instance, script))

        return agree() or agree()  # Python 3.13 omits steps the first time that it traces code

    def sample(self, instance: Instance, runs: int) -> Sample:
        """Call it on the real generators, up to an impossible outcome or repeated seeds."""
        rules = rules_for(self._question, instance)
        counts: Counter[Outcome] = Counter()
        seeds: set[Hashable] = set()
        repeats = 0
        first = self._warm_up(instance)
        if first is not None and rules.forbids(first):
            return Sample(Counter([first]))
        for _ in range(runs):
            outcome = self._call(instance, None)
            counts[outcome] += 1
            if counts[outcome] == 1 and rules.forbids(outcome):
                break
            if SWITCH.seeds:
                repeats += tuple(SWITCH.seeds) in seeds
                seeds.add(tuple(SWITCH.seeds))
            if repeats > _CHANCE_REPEATS:
                return Sample(counts, _DEPENDENT)
        return Sample(counts)

    def probe_edges(self, instance: Instance) -> list[Finding]:
        forbids = rules_for(self._question, instance).forbids
        return edges.probe(partial(self._call, instance), forbids, self._question)
