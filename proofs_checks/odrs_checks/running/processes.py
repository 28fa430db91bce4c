"""End a target together with its children, and keep a little of what it printed."""

import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from odrs.errors import quote


def _descendants(pid: int) -> list[int]:
    """On Linux, this also finds children that have left the process group."""
    found, pending = [], [pid]
    while pending:
        with suppress(OSError):
            for listing in Path(f"/proc/{pending.pop()}/task").glob("*/children"):
                children = list(map(int, listing.read_text().split()))
                found += children
                pending += children
    return found


def end_group(pid: int, first: Callable[[], None] = lambda: None) -> None:
    """Kill a child of ours that leads its own process group, and all that it started.

    `first` may let it exit by itself, after which its children could no longer be found.
    """
    victims = _descendants(pid)
    first()
    for victim in [*victims, *_descendants(pid), -pid, pid]:
        with suppress(ProcessLookupError, PermissionError):
            os.kill(victim, signal.SIGKILL)


def thread_names() -> list[str]:
    """This process's other threads. Those of compiled code count if they have their own names."""
    names = [t.name for t in threading.enumerate() if t is not threading.current_thread()]
    with suppress(OSError):
        own = Path("/proc/self/comm").read_text()
        native = (path.read_text() for path in Path("/proc/self/task").glob("*/comm"))
        names += [name.strip() for name in native if name != own]
    return list(dict.fromkeys(names))


def is_idle(pid: int) -> bool:
    """Whether a process is asleep. Where that cannot be seen, it may be."""
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "S"
    return True


def ending(code: int | None) -> str:
    """How a process ended, from its return code."""
    if code is None:
        return "closed its output"
    if code < 0:
        return f"was killed by signal {-code} ({signal.strsignal(-code)})"
    return f"exited with status {code}"


class Noise:
    """The start and the end of what a target prints."""

    def __init__(self) -> None:
        self._start = self._end = b""

    def add(self, data: bytes) -> None:
        self._start = (self._start + data[:200])[:200]
        self._end = (self._end + data)[-300:]

    def notes(self) -> list[str]:
        text = self._start.decode(errors="replace").strip().partition("\n")[0]
        return [f"what it printed was ignored; it began {quote(text)}"] if text else []

    def last_words(self) -> str:
        text = self._end.decode(errors="replace").strip()
        return f"; the last that it printed was {text!r}" if text else ""
