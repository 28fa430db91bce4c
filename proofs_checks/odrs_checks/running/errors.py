"""What can go wrong in other people's code, and how to say it."""

import traceback
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from odrs import InputError

WRONG_TYPE = ("TypeError", "AttributeError", "TypingError")
_NOT_THEIRS = ("odrs", "odrs_checks", "importlib")


@dataclass(frozen=True)
class Problem:
    """A call that gave no answer. Problems of one kind are equal, as messages hold addresses."""

    kind: Literal["crash", "output", "protocol"]
    text: str = field(compare=False)
    names: tuple[str, ...] = ()  # of an exception's class, and of those that it derives from


class TimedOutError(Exception):
    """The target did not answer in time."""


class BrokenTargetError(Exception):
    """The target's process died, or broke the protocol."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.text)
        self.problem = problem


class ClusterLost(Exception):
    """The cluster can do no more work."""


def cut(text: str, width: int = 300) -> str:
    return text if len(text) <= width else text[:width] + "..."


def describe(error: BaseException) -> str:
    """An exception, with the last line that ran in the file of the function that we called."""
    theirs = [  # not `co_filename`, which is lost on the way to a worker
        (frame.f_globals.get("__file__", "your code"), line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if str(frame.f_globals.get("__name__")).partition(".")[0] not in _NOT_THEIRS
    ]
    try:
        message = cut(str(error), 500)
    except BaseException:  # the message may be a lazy draw, or anything else
        message = ""
    if isinstance(error, InputError) and not theirs:
        return message
    last = [(file, line) for file, line in theirs if file == theirs[0][0]][-1:]
    place = "".join(f" ({Path(str(file)).name}, line {line})" for file, line in last)
    return f"{type(error).__name__}{message and ': '}{message}{place}"


def crash_of(error: BaseException) -> Problem:
    names = tuple(kind.__name__ for kind in type(error).__mro__)
    return Problem("crash", f"it raises {describe(error)}", names)
