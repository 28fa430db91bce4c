"""The target function inside the child process: follow it, script it, or sample it."""

import gc
from collections import Counter
from collections.abc import Hashable
from functools import partial
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

from odrs_checks.oracle.methods.follow.following import Follower
from odrs_checks.oracle.methods.follow.sources import Source
from odrs_checks.oracle.methods.follow.tree import UNREPEATABLE
from odrs_checks.oracle.model import (
    Convention,
    Escaped,
    Instance,
    Outcome,
    Question,
    Sample,
    Tree,
    is_crash,
)
from odrs_checks.oracle.outputs import OutputReader
from odrs_checks.oracle.targets.python.calling import Caller
from odrs_checks.oracle.targets.python.conventions import Status
from odrs_checks.oracle.targets.python.intercept import Interception
from odrs_checks.oracle.targets.python.player import FunctionPlayer
from odrs_checks.oracle.targets.python.reach import STATE, survey
from odrs_checks.oracle.targets.python.streams import compiled_streams
from odrs_checks.oracle.targets.python.switch import SWITCH
from odrs_checks.running.errors import Problem, crash_of
from odrs_checks.running.forked import Tick
from odrs_checks.running.loading import load_function

_DEPENDENT = (
    "it seeds a generator with the same value, or copies one, in different calls, so its draws "
    "repeat; make one generator outside the function, or seed it from `seed` or `rng`, and move "
    "what is meant to be the same in each call out of the function"
)
_DEVICE = Escaped("it opens /dev/urandom or /dev/random")
_CHANCE_REPEATS = 3  # a few random seeds may coincide


class Subject:
    """`tick` is called before each call, to show that the process is not stuck."""

    def __init__(self, target: Any, question: Question, intercept: bool, tick: Tick) -> None:
        self._interception = Interception()
        if intercept:
            self._interception.install(question.exact)
        gc.freeze()
        gc.enable()
        tick()
        self._function = load_function(target) if isinstance(target, str) else target
        self._interception.note_origins()
        compiled_streams()  # which note theirs
        self._caller = Caller(self._function, question)
        self._tick, self._reader = tick, OutputReader(question)
        self._follower = Follower(question, SWITCH.escape)
        self._warm = self._settled = False
        self._seeds: set[Hashable] = set()
        self._repeats = 0
        self._interception.settle()

    def answer(
        self, convention: Convention | None, method: str, arguments: tuple[Any, ...]
    ) -> tuple[Any, Status]:
        """Serve a request. The parent keeps the convention, as this process may be a new one."""
        if convention and convention != self._caller.convention:
            self._caller.adopt(convention)
            self._seeds, self._repeats = set(), 0
            SWITCH.forget_seeds()
        self._settled |= convention is not None
        answer = getattr(self, method)(*arguments)
        return answer, Status(
            self._caller.convention if self._settled else None,
            self._caller.others(),
            self._caller.called,
            tuple(self._reader.notes()),
            tuple(SWITCH.trusted),
            self._follower.made_draws,
        )

    def accepts(self) -> list[str]:
        return self._caller.accepts()

    def _call(self, instance: Instance, source: Source | None) -> Outcome:
        self._tick()
        SWITCH.begin(source)
        try:
            return self._reader.read(self._caller(instance), instance)
        except BaseException as error:  # `sys.exit` in a target is a crash too
            return crash_of(error)
        finally:
            SWITCH.end()

    def _warm_up(self, instance: Instance) -> None:
        """Imports, compilation and lazy set-up belong to no branch. Nor does a wrong convention."""
        if not self._settled:
            self._settled = self._caller.settle(partial(self._crash, instance))
        if not self._warm:
            self._warm = not is_crash(self._call(instance, None))
            self._interception.settle()

    def _crash(self, instance: Instance) -> Problem | None:
        outcome = self._call(instance, None)
        return outcome if isinstance(outcome, Problem) and is_crash(outcome) else None

    def _surveyed(self) -> int:
        reach = survey(self._function)
        SWITCH.trust(*reach.unseen)
        return reach.fingerprint

    def _notice_state(self, before: int) -> None:
        if self._surveyed() != before:
            SWITCH.trust(STATE)

    def explore(self, instance: Instance, max_size: int) -> Tree | Escaped:
        self._warm_up(instance)
        states, SWITCH.met_floats = self._interception.real_states(), False
        before = 0

        def explored() -> None:
            nonlocal before
            before = self._surveyed()  # caches are full by now, so nothing should change

        def doubtful() -> bool:
            self._notice_state(before)
            return bool(SWITCH.trusted)

        call = partial(self._call, instance)
        found = self._follower.follow(call, max_size, explored, doubtful)
        if isinstance(found, Escaped) and found.reason != UNREPEATABLE:
            return found
        for name, state in self._interception.real_states().items():
            if state != states.get(name):
                return Escaped(f"it draws from {name}")
        if self._interception.opened_entropy:
            return _DEVICE
        if isinstance(found, Tree):
            found.met_floats |= SWITCH.met_floats
        return found

    def scripted(self, instance: Instance, packed: bytes) -> object:
        """Run a job, which the parent has packed, on a `Player`."""
        job = cloudpickle.loads(packed)
        self._warm_up(instance)
        player = FunctionPlayer(partial(self._call, instance))
        try:
            found = player.do(job)
            if isinstance(found, Tree):
                before = self._surveyed()
                player.do(lambda _: None)
                self._notice_state(before)
        finally:
            self._interception.settle()
        if self._interception.opened_entropy and not isinstance(found, list):
            return _DEVICE
        return found

    def sample(self, instance: Instance, runs: int) -> Sample:
        """Call it on the real generators, unless it repeats its seeds."""
        self._warm_up(instance)
        counts: Counter[Outcome] = Counter()
        for _ in range(runs):
            counts[self._call(instance, None)] += 1
            if SWITCH.seeds:
                self._repeats += tuple(SWITCH.seeds) in self._seeds
                self._seeds.add(tuple(SWITCH.seeds))
            if self._repeats > _CHANCE_REPEATS + len(self._seeds) ** 2 / 2**29:
                return Sample(counts, _DEPENDENT)
        return Sample(counts)
