"""Worker processes, each of which runs one task at a time and may die at any moment.

`ProcessPoolExecutor` is not used: one death breaks its whole pool and does not say which task was
running, it cannot take a lambda or run from a script without a main guard, and a Dask worker is
not allowed to start one.
"""

import os
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, NoReturn

import cloudpickle  # type: ignore[import-untyped]

from odrs import InputError

_IDLE_SECONDS = 60
_HEADER = 8
_RESULT, _PROBLEM = b"R", b"P"


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_HEADER) + message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    size = int.from_bytes(pipe.read(_HEADER))
    if not size or len(message := pipe.read(size)) < size:
        raise EOFError
    return message


class Processes:
    """Runs a packed job on packed tasks, in one process for each thread that is calling `run`."""

    def __init__(self, job: bytes) -> None:
        self._job = job
        self._lock = threading.Lock()
        self._idle: list[subprocess.Popen[bytes]] = []
        self._busy: set[subprocess.Popen[bytes]] = set()
        self._closed = False

    def run(self, task: bytes) -> bytes | None:
        """The packed result, or None if the process died."""
        with self._lock:
            if self._closed:
                return None
            messages = [task] if self._idle else [self._job, task]
            process = self._idle.pop() if self._idle else _start()
            self._busy.add(process)
        assert process.stdin and process.stdout
        try:
            for message in messages:
                _send(process.stdin, message)
            reply = _receive(process.stdout)
        except (OSError, EOFError):
            reply = b""
        with self._lock:
            self._busy.remove(process)
            if reply and not self._closed:
                self._idle.append(process)
            else:
                _stop(process)
        if reply.startswith(_PROBLEM):
            raise InputError(f"a worker cannot run this function: {reply[1:].decode()}")
        return reply[1:] or None

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._busy:
                process.kill()  # its thread wakes, and tidies up
            while self._idle:
                _stop(self._idle.pop())


def _start() -> subprocess.Popen[bytes]:
    path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-u", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": path, "PYTHONHASHSEED": "0"},  # one order for sets
        start_new_session=True,  # Ctrl-C goes to the caller alone, which stops its workers
    )


def _stop(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), process:
        process.kill()
    process.wait()


def serve() -> NoReturn:
    """A worker's life: read the job, then answer tasks until the caller is gone or silent."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what the job prints must not mix with the replies
    sys.set_int_max_str_digits(0)
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError):
            while True:
                inbox.put(_receive(requests))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    packed, job = inbox.get(), None
    with suppress(BaseException):
        while task := inbox.get(timeout=_IDLE_SECONDS):
            try:
                job = job or cloudpickle.loads(packed)
                reply = _RESULT + cloudpickle.dumps(job(cloudpickle.loads(task)))
            except Exception as error:
                reply = _PROBLEM + f"{type(error).__name__}: {error}".encode(errors="replace")
            _send(replies, reply)
    os._exit(0)
