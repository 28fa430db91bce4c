"""A time limit that the searches poll, so that it needs no signal, thread or second process."""

import math
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from odrs.errors import InputError, quote

T = TypeVar("T")

TIMEOUT = 60.0


class OutOfTimeError(Exception):
    """The deadline has passed."""


def require_seconds(seconds: object) -> None:
    if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
        raise InputError(f"timeout: expected seconds from 0 up, found {quote(seconds)}")


class Deadline:
    """`seconds` from now, or never for None."""

    def __init__(self, seconds: float | None = None) -> None:
        require_seconds(seconds)
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    def left(self) -> float:
        return max(self._end - time.monotonic(), 0.0)

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, which leaves the rest of the time to later work."""
        return Deadline(self.left() * fraction)

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise OutOfTimeError

    def each(self, items: Iterable[T]) -> Iterator[T]:
        """Yield the items while there is time."""
        for item in items:
            if time.monotonic() >= self._end:
                raise OutOfTimeError
            yield item
