"""Tell the target's own code from libraries, and see where in it a call is or has been."""

import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Any

_TRUSTED = {
    *sys.stdlib_module_names,
    "numpy",
    "scipy",
    "numba",
    "gmpy2",
    "flint",
    "sympy",
    "mpmath",
}


@cache
def is_library(module: str) -> bool:
    """Whether a module is known to get its entropy only in ways that are watched."""
    file = getattr(sys.modules.get(module), "__file__", None)
    installed = not file or file.startswith((sys.prefix, sys.base_prefix)) or "-packages" in file
    trusted = module.partition(".")[0] in _TRUSTED and installed
    return trusted or module.startswith("odrs_checks.")


def _is_own(frame: FrameType) -> bool:
    return not is_library(str(frame.f_globals.get("__name__")))


def with_place(reason: str) -> str:
    """Add the line of the target that is running."""
    frame: FrameType | None = sys._getframe()
    while frame and not _is_own(frame):
        if frame.f_globals["__name__"].endswith(".subject"):
            return reason
        frame = frame.f_back
    return (
        f"{reason} ({Path(frame.f_code.co_filename).name}, line {frame.f_lineno})"
        if frame
        else reason
    )


def footprint(call: Callable[[], object]) -> int:
    """A hash of the instructions that the target's own code runs during `call`."""
    digest = 0

    def step(frame: FrameType, event: str, _: object) -> Any:
        nonlocal digest
        digest = hash((digest, event, frame.f_lasti))
        return step

    def enter(frame: FrameType, event: str, _: object) -> Any:
        frame.f_trace_opcodes = own = _is_own(frame)
        return step if own else None

    sys._getframe().f_trace_opcodes = True  # Python 3.12 needs this before `settrace`
    sys.settrace(enter)
    try:
        call()
    finally:
        sys.settrace(None)
    return digest
