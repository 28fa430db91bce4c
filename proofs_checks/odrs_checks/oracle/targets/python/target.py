"""A Python function, run in a forked process so that it can hang, crash or print safely.

Forking lets the target be any callable, such as a closure in a test.
"""

import faulthandler
import gc
import mmap
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from itertools import count
from multiprocessing.connection import Connection, wait
from typing import Any, NoReturn

from odrs import InputError
from odrs_checks.oracle.methods.scripts import Player
from odrs_checks.oracle.model import Escaped, Finding, Instance, Question, Sample, T, Tree, is_crash
from odrs_checks.running.errors import BrokenTargetError, Problem, TimedOutError
from odrs_checks.running.processes import Noise, end_group, ending

_POLL_SECONDS = 0.1
_PLAIN_RUNS = 500
_START_SECONDS = 10.0  # added to the limit for our own imports


def _end_with(parent: int) -> None:
    """Do not outlive a parent that is killed before it can end us."""
    while os.getppid() == parent:
        time.sleep(5 * _POLL_SECONDS)
    os.killpg(0, signal.SIGKILL)


def _leave_the_test_runner() -> None:
    """Its hooks read the clock in the middle of a call, and its filters make warnings crash."""
    gc.disable()  # until the inherited objects are frozen: their finalizers are the parent's
    gc.callbacks.clear()
    sys.settrace(None)
    faulthandler.disable()
    warnings.resetwarnings()
    warnings.simplefilter("ignore", DeprecationWarning)


class PythonTarget:
    trusts: tuple[str, ...] = ("the generators of random and numpy are ideal",)
    called = ""

    def __init__(self, function: Any, question: Question) -> None:
        if not hasattr(os, "fork"):
            raise InputError("checking a running program needs Linux or macOS; use --samples")
        self._function, self._question = function, question
        self._pid = 0
        self._intercept = True
        self._noise = Noise()
        self._notes: list[str] = []
        self._pulse = mmap.mmap(-1, 8)

    def accepts(self) -> frozenset[str]:
        return frozenset(self._ask("accepts"))

    def explore(self, instance: Instance, max_size: int) -> Tree | Escaped:
        found: Tree | Escaped = self._ask("explore", instance, max_size)
        return found

    def scripted(self, instance: Instance, job: Callable[[Player], T]) -> T | Escaped:
        return Escaped("its uniforms are not scripted")

    def sample(self, instance: Instance, runs: int) -> Sample:
        found: Sample = self._ask("sample", instance, runs)
        return found

    def probe_edges(self, instance: Instance) -> list[Finding]:
        return list(self._ask("probe_edges", instance)) if self._intercept else []

    def stop_interfering(self, instance: Instance) -> bool:
        self.close()
        self._intercept = False
        try:
            outcomes = self.sample(instance, _PLAIN_RUNS).counts
            self._intercept = any(map(is_crash, outcomes))
        except (BrokenTargetError, TimedOutError):
            self._intercept = True
        self.close()
        return not self._intercept

    def notes(self) -> list[str]:
        return self._notes + self._noise.notes()

    def close(self) -> None:
        self._end()

    def _end(self) -> int | None:
        if not self._pid:
            return None
        pid, self._pid = self._pid, 0
        end_group(pid)
        self._line.close()
        os.close(self._printed)
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])

    def _start(self) -> None:
        self._line, theirs = multiprocessing.Pipe()
        self._printed, printing = os.pipe()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            parent, self._pid = os.getpid(), os.fork()
        if not self._pid:
            self._serve(theirs, printing, parent)
        theirs.close()
        os.close(printing)
        try:
            self._receive(self._question.timeout + _START_SECONDS)
            self._receive(self._question.timeout)
        except BrokenTargetError as error:
            raise InputError(f"the target cannot be imported: {error}") from None

    def _ask(self, method: str, *arguments: object) -> Any:
        if not self._pid:
            self._start()
        try:
            self._line.send((method, arguments))
        except OSError:
            self._died()
        return self._receive(self._question.timeout)

    def _receive(self, timeout: float) -> Any:
        """Wait for an answer, for as long as the child keeps starting new calls."""
        pulse, since = self._pulse[:], time.monotonic()
        watched: list[Any] = [self._line, self._printed]
        while True:
            ready = wait(watched, _POLL_SECONDS)
            if self._printed in ready:
                self._noise.add(data := os.read(self._printed, 1 << 16))
                watched = watched if data else [self._line]
            if self._line in ready:
                break
            if self._pulse[:] != pulse:
                pulse, since = self._pulse[:], time.monotonic()
            elif time.monotonic() - since > timeout:
                self._end()
                raise TimedOutError
        try:
            answer, notes = self._line.recv()
        except (EOFError, OSError):
            self._died()
        self._notes = notes or self._notes
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _died(self) -> NoReturn:
        time.sleep(_POLL_SECONDS)  # let it finish exiting, so that the status is its own
        text = f"its process {ending(self._end())}{self._noise.last_words()}"
        raise BrokenTargetError(Problem("crash", text)) from None

    def _serve(self, line: Connection, printing: int, parent: int) -> NoReturn:
        """The child's whole life."""
        try:
            os.setsid()
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            _leave_the_test_runner()
            threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
            self._line.close()
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            os.dup2(printing, 1)
            os.dup2(printing, 2)
            sys.stdout = sys.stderr = open(1, "w", 1, errors="replace", closefd=False)  # noqa: SIM115
            self._answer(line)
        except InputError as error:
            line.send((InputError(str(error)), []))
        except Exception:  # a bug of ours, which must not pass for the target's
            line.send((RuntimeError(traceback.format_exc()), []))
        finally:
            os._exit(0)

    def _answer(self, line: Connection) -> None:
        from odrs_checks.oracle.targets.python.subject import Subject

        calls = count()

        def tick() -> None:
            self._pulse[:] = next(calls).to_bytes(8)

        line.send((None, []))
        subject = Subject(self._function, self._question, tick, self._intercept)
        line.send((None, []))
        while True:
            method, arguments = line.recv()
            line.send((getattr(subject, method)(*arguments), subject.notes()))
