"""Lines to and from a child program, under one deadline, so that nothing it does can block us."""

import json
import os
import select
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import IO, Any, NoReturn

from odrs import InputError
from odrs_checks.running.errors import BrokenTargetError, Problem, TimedOutError
from odrs_checks.running.processes import Noise, end_group, ending

MAX_LINE = 2**20  # bytes
_EXIT_SECONDS = 0.5


class Pipes:
    """A command is a line for the shell, or a list of arguments."""

    def __init__(self, command: str | Sequence[str]) -> None:
        if not (command.strip() if isinstance(command, str) else command):
            raise InputError("--command: it is empty")
        if not hasattr(os, "killpg"):
            raise InputError("checking a running program needs Linux or macOS; use --samples")
        self._command = command
        self._process: subprocess.Popen[bytes] | None = None
        self._deadline = 0.0
        self.noise = Noise()
        self.last_line = ""

    @property
    def running(self) -> bool:
        return self._process is not None

    def start(self) -> None:
        try:
            process = subprocess.Popen(
                self._command,
                shell=isinstance(self._command, str),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                bufsize=0,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            raise InputError(f"--command: cannot be run: {error}") from None
        assert process.stdin and process.stdout and process.stderr
        self._process, self._unread = process, bytearray()
        self._input, self._output, self._errors = process.stdin, process.stdout, process.stderr
        self._watched: list[IO[bytes]] = [self._output, self._errors]
        os.set_blocking(self._input.fileno(), False)

    def close(self, *, gently: bool = False) -> None:
        """Kill the program. `gently` first lets it exit, and so remove its temporary files."""
        if process := self._process:
            self._process = None
            end_group(process.pid, self._let_it_exit if gently else lambda: None)
            for pipe in (self._input, self._output, self._errors):
                pipe.close()
            process.wait()

    def _let_it_exit(self) -> None:
        self._input.close()
        self.allow(_EXIT_SECONDS)
        with suppress(TimedOutError, BrokenTargetError):
            while self._watched:
                self._wait([])

    def allow(self, seconds: float) -> None:
        """Set the deadline for all that follows."""
        self._deadline = time.monotonic() + seconds

    def send(self, message: Mapping[str, Any]) -> None:
        data = f"{json.dumps(message)}\n".encode()
        while data:
            try:
                data = data[os.write(self._input.fileno(), data) :]
            except BlockingIOError:
                self._wait([self._input])
            except OSError:
                return  # it has stopped reading; `receive` gets its last lines, and then says so

    def receive(self) -> str:
        while (end := self._unread.find(b"\n")) < 0:
            if self._output not in self._watched:
                self._ended()
            self._wait([])
        self.last_line = self._unread[:end].decode("utf-8-sig", "replace").strip()
        del self._unread[: end + 1]
        return self.last_line

    def _wait(self, writable: list[IO[bytes]]) -> None:
        if (left := self._deadline - time.monotonic()) <= 0:
            self.close()
            raise TimedOutError
        for pipe in select.select(self._watched, writable, [], min(left, 3600))[0]:
            if not (data := os.read(pipe.fileno(), 1 << 16)):
                self._watched.remove(pipe)
                if pipe is self._output and self._unread:
                    self._unread += b"\n"
            elif pipe is self._errors:
                self.noise.add(data)
            else:
                self._unread += data
        if len(self._unread) > MAX_LINE:
            self.close()
            text = f"it sends over {MAX_LINE:,} bytes in a line, or without reading"
            raise BrokenTargetError(Problem("protocol", text))

    def _ended(self) -> NoReturn:
        process = self._process
        assert process
        self.allow(_EXIT_SECONDS)
        with suppress(TimedOutError):
            while self._watched:
                self._wait([])
            time.sleep(_EXIT_SECONDS / 10)  # let it finish exiting, so that the status is its own
        self.close()
        code = None if process.returncode == -9 else process.returncode
        text = f"its process {ending(code)}{self.noise.last_words()}"
        raise BrokenTargetError(Problem("crash", text))
