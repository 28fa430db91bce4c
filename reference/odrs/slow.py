"""Saying that work will be slow, before it starts. An estimate refuses and decides nothing."""

from collections.abc import Callable
from typing import TypeAlias

Notice: TypeAlias = Callable[[str], None]

SLOW_SECONDS = 20


def duration(seconds: float) -> str:
    """A rough time, such as `about 3 minutes`."""
    for name, length in (("days", 86_400), ("hours", 3_600), ("minutes", 60), ("seconds", 1)):
        if seconds >= 2 * length:
            return f"about {float(f'{seconds / length:.2g}'):,.0f} {name}"
    return f"about {seconds:.1g} s"


def warn_if_slow(notice: Notice | None, seconds: float, why: str, instead: str) -> None:
    """Tell `notice` of work that is estimated at `seconds`, if that is long."""
    if notice and seconds >= SLOW_SECONDS:
        notice(f"this will take {duration(seconds)}, at a rough estimate: {why}. {instead}.")
