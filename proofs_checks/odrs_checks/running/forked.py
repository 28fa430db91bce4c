"""An object that lives in a forked process, so that it can hang, crash or print safely.

Forking lets it hold any callable, such as a closure in a test.
"""

import faulthandler
import gc
import mmap
import multiprocessing
import os
import random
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
from odrs_checks.running.errors import BrokenTargetError, Problem, TimedOutError
from odrs_checks.running.processes import Noise, end_group, ending, is_idle, thread_names

_POLL_SECONDS = 0.1
_START_SECONDS = 10.0  # added to the limit for our own imports

Tick = Callable[[], None]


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


class Forked:
    """`make(tick)` builds the object in the child, which starts at the first request.

    It calls `tick` to show that it is not stuck: `timeout` is the time allowed between two ticks.
    """

    def __init__(self, make: Callable[[Tick], Any], timeout: float) -> None:
        if not hasattr(os, "fork"):
            raise InputError("checking a running program needs Linux or macOS; use --samples")
        self._make, self._timeout = make, timeout
        self._pid = 0
        self._pulse = mmap.mmap(-1, 8)
        self._threads: list[str] = []
        self.noise = Noise()

    def ask(self, method: str, *arguments: object) -> Any:
        if not self._pid:
            self._start()
        try:
            self._line.send((method, arguments))
        except OSError:
            self._died()
        return self._receive(self._timeout)

    def close(self) -> int | None:
        """End the child and all that it started. The next request starts it afresh."""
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
        self._threads = thread_names() or self._threads
        state = random.getstate()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            parent, self._pid = os.getpid(), os.fork()
        if not self._pid:
            random.setstate(state)  # which Python has just reseeded
            self._serve(theirs, printing, parent)
        theirs.close()
        os.close(printing)
        try:
            self._receive(self._timeout + _START_SECONDS)
        except BrokenTargetError as error:
            raise InputError(f"the target cannot be imported: {error}") from None
        except InputError:
            self.close()
            raise

    def _receive(self, timeout: float) -> Any:
        """Wait for an answer, for as long as the child keeps ticking."""
        pulse, since = self._pulse[:], time.monotonic()
        watched: list[Any] = [self._line, self._printed]
        while True:
            ready = wait(watched, _POLL_SECONDS)
            if self._printed in ready:
                self.noise.add(data := os.read(self._printed, 1 << 16))
                watched = watched if data else [self._line]
            if self._line in ready:
                break
            if self._pulse[:] != pulse:
                pulse, since = self._pulse[:], time.monotonic()
            elif time.monotonic() - since > timeout:
                self._hung()
        try:
            answer = self._line.recv()
        except (EOFError, OSError):
            self._died()
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _hung(self) -> NoReturn:
        waits = self._threads and is_idle(self._pid)
        self.close()
        if not waits:
            raise TimedOutError
        raise TimedOutError(
            f"it waits without working, and this process had started threads "
            f"({', '.join(self._threads[:3])}), which are lost when odrs forks to run it. "
            "If it uses a thread pool, create the pool inside the function, or run `odrs check "
            "--python`, which starts from a fresh process"
        )

    def _died(self) -> NoReturn:
        time.sleep(_POLL_SECONDS)  # let it finish exiting, so that the status is its own
        text = f"its process {ending(self.close())}{self.noise.last_words()}"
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
            line.send(InputError(str(error)))
        except Exception:  # a bug of ours, which must not pass for the target's
            line.send(RuntimeError(traceback.format_exc()))
        finally:
            os._exit(0)

    def _answer(self, line: Connection) -> None:
        calls = count()

        def tick() -> None:
            self._pulse[:] = next(calls).to_bytes(8)

        served = self._make(tick)
        line.send(None)
        while True:
            method, arguments = line.recv()
            line.send(getattr(served, method)(*arguments))
