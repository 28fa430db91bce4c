"""The one way in which a command writes a file.

Every command is wrapped in `guarded`, which checks its destinations before it starts. The command
calls `save`, and the files are made once its result has been printed.
"""

import functools
import os
import re
import shlex
import stat
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import redirect_stdout, suppress
from typing import TYPE_CHECKING, Any

import typer

from odrs.errors import InputError, TooLargeError, within
from odrs.instances.text import replacing, require_writable
from odrs_checks.plots.figure import picture_format, rendered

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DESTINATIONS = ("certificate", "checkpoint", "junit", "out", "output", "plot")
"""The parameters of commands that name a file to write."""

_INPUTS = ("file", "x", "realised", "instance", "samples", "python", "like", "target", "program")
_SOURCE = re.compile(
    r".*\.(py[iwx]?|ipynb|[rq]md|r|jl|m|[ch](pp|xx)?|cc|hh|cs|rs|go|java|kt|scala|[cm]?[jt]s|rb|pl"
    r"|php|lua|hs|ml|v|f(or|9[05])?|swift|(ba|z)?sh|sas|a?do|sql|so|dll|dylib|jar)",
    re.IGNORECASE,
)
_pending: list[tuple[str, Callable[[], bytes]]] = []


def save(path: str | None, text: Callable[[], str]) -> None:
    """Write `text()` to `path`, if there is one, when the command has printed its result."""
    if path is not None:
        _pending.append((path, lambda: text().encode(errors="backslashreplace")))


def save_plot(path: str | None, figure: Callable[[], "Figure"]) -> None:
    """`save`, for a picture."""
    if path is not None:
        _pending.append((path, lambda: rendered(figure(), picture_format(path))))


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with its destinations checked before it and written after it."""

    @functools.wraps(command)
    def run(**given: Any) -> None:
        paths = {name: given[name] for name in DESTINATIONS if given.get(name) is not None}
        _check(paths, given)
        _pending.clear()
        try:
            with redirect_stdout(sys.stderr if "-" in paths.values() else sys.stdout):
                command(**given)
                sys.stdout.flush()
        except (typer.Exit, OSError):  # a closed pipe must not lose the files either
            _write()
            raise
        _write()

    return run


def _identity(file: str | int) -> tuple[int, int] | None:
    """What a regular file has in common with all links to it."""
    with suppress(OSError, ValueError):
        if stat.S_ISREG((found := os.stat(file)).st_mode):
            return found.st_dev, found.st_ino
    return None


def _inputs(given: Mapping[str, Any]) -> Iterator[str | int]:
    """All that may be read: files, the FILE of FILE.py:FUNC, and the words of a command."""
    for name in _INPUTS:
        value = given.get(name)
        words = [value] if isinstance(value, str) else value if isinstance(value, list) else []
        if name == "program" and words:
            with suppress(ValueError):
                words = shlex.split(words[0])
            words += [part for word in words for part in re.split(r"[\s=<>|;&()'\",]+", word)]
        for word in words:
            yield from (0 if word == "-" else word, word.rpartition(":")[0])


def _is_program(path: str) -> bool:
    """Whether a file is code. A target may load any, and what it loads cannot be known before."""
    with suppress(OSError), open(path, "rb") as file:
        if file.read(4).startswith((b"#!", b"\x7fELF")):
            return True
    return _SOURCE.fullmatch(path) is not None


def _check(paths: Mapping[str, str], given: Mapping[str, Any]) -> None:
    taken = {"-": "--json"} if given.get("json") else {}
    for name, path in paths.items():
        with within(f"--{name} {path}"):
            if name == "plot":
                picture_format(path)
            key = path if path == "-" else os.path.realpath(path)
            if (other := taken.setdefault(key, f"--{name}")) != f"--{name}":
                raise InputError(f"{other} writes to the same file")
            if path == "-":
                if name == "checkpoint":
                    raise InputError("a checkpoint is read again, so it must be a file")
                continue
            if file := _identity(path) or _identity(key):  # `key` sees through `missing/..`
                if file in map(_identity, _inputs(given)):
                    raise InputError("this would overwrite an input; name another file")
                if _is_program(path) or _is_program(key):
                    raise InputError("this would overwrite a program's code; name another file")
                if file == _identity(1):
                    raise InputError("this would overwrite what is printed; name another file")
            require_writable(path)


def _write() -> None:
    """Write every file that can be written, and then report those that cannot."""
    errors = []
    with suppress(OSError):
        sys.stdout.flush()
    for path, content in _pending:
        try:
            data = content()
            if path == "-":
                sys.stdout.buffer.write(data)
            else:
                with replacing(path) as file:
                    file.write(data)
        except (InputError, TooLargeError) as error:
            errors.append(str(error))
    _pending.clear()
    if errors:
        raise InputError("\n".join(errors))
