"""What commands print: one JSON document, or tables for people.

Tables are padded by hand: rich's take minutes on a law with half a million rows.
"""

import json
import signal
import sys
import threading
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from fractions import Fraction
from typing import Any

from odrs.numbers import format_decimal, shorten
from odrs_checks.printable import printable
from odrs_checks.verdict import jsonable

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_SIGNS = 60.0


def emit_json(document: Mapping[str, Any]) -> None:
    """Print the command's one document, with its format version."""
    print(json.dumps({"format": 1, **document}, default=jsonable))


def note(message: str) -> None:
    """Tell the user something on stderr."""
    print("odrs:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)


@contextmanager
def signs_of_life(doing: str, advice: str) -> Iterator[None]:
    """Speak on a timer: a log has no progress bar, and no estimate foresees everything."""
    if threading.current_thread() is not threading.main_thread() or not hasattr(signal, "SIGALRM"):
        yield
        return
    started = time.monotonic()

    def speak(*_: object) -> None:
        with suppress(OSError, RuntimeError):  # the second, if stderr is being written to
            note(f"still {doing} after {time.monotonic() - started:.0f} s; {advice}")

    alarm = signal.signal(signal.SIGALRM, speak)
    signal.setitimer(signal.ITIMER_REAL, _SECONDS_BETWEEN_SIGNS / 2, _SECONDS_BETWEEN_SIGNS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, alarm)


def exact_and_decimal(value: Fraction) -> str:
    """A number within a line of text, such as `2/3 (0.666667)`."""
    return (
        shorten(value) if value.denominator == 1 else f"{shorten(value)} ({format_decimal(value)})"
    )


def number_cells(value: Fraction) -> tuple[str, str]:
    """A number as two cells of a table: the fraction, and the decimal."""
    return shorten(value), format_decimal(value)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print left-aligned columns. Every cell is plain text."""
    table = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]
    for row in table:
        cells = (cell + " " * (w - _width(cell)) for cell, w in zip(row, widths, strict=True))
        print("  ".join(cells).rstrip())


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield `update(done, total)`. A bar shows on stderr, in a terminal, once the work is slow."""
    started = time.monotonic()
    bar: Any = None
    with ExitStack() as stack:

        def update(done: int, total: int) -> None:
            nonlocal bar
            if bar is None and time.monotonic() - started > _QUIET_SECONDS and sys.stderr.isatty():
                from rich.console import Console
                from rich.progress import Progress

                console = Console(stderr=True)
                bar = Progress(console=console, transient=True, redirect_stdout=False)
                stack.enter_context(bar).add_task(label)
            if bar is not None:
                bar.update(bar.task_ids[0], completed=done, total=total)

        yield update
