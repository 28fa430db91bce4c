"""The re-checker: it validates a certificate with the standard library alone.

It imports nothing from the rest of the project, so this folder can be copied, audited and run by
itself: `python -m odrs_checks.certificates FILE`.
"""

import os
import sys

from . import dependence
from .reading import MAX_BYTES, LimitError, MalformedError, NotProvedError, choice, parse, shown

__all__ = ["LimitError", "MalformedError", "NotProvedError", "check", "load"]

FORMAT = 1
TIMEOUT = 120.0


def load(source: str | os.PathLike[str]) -> object:
    """Read a certificate's JSON from a file, or from standard input for `-`."""
    try:
        if source == "-" and sys.stdin is None:
            raise MalformedError("standard input is closed")
        with open(
            sys.stdin.fileno() if source == "-" else source, "rb", closefd=source != "-"
        ) as f:
            return parse(f.read(MAX_BYTES + 1))
    except OSError as error:
        raise MalformedError(f"cannot be read: {error.strerror or error}") from None


def check(document: object, timeout: float | None = TIMEOUT) -> str:
    """Return a sentence that says what the certificate proves.

    Raises `MalformedError`, `NotProvedError`, or `LimitError` when it is too large to check, or is
    about a law and takes more than `timeout` seconds.
    """
    if not isinstance(document, dict) or "format" not in document or "kind" not in document:
        raise MalformedError('not a certificate: expected an object with "format" and "kind"')
    if type(document["format"]) is not int or document["format"] != FORMAT:
        found = shown(document["format"])
        raise MalformedError(f"format: this release reads format {FORMAT}, not {found}")
    if choice(document["kind"], "kind", ["dependence", "lp"]) == "lp":
        from . import lp

        return lp.check(document)
    return dependence.check(document, timeout)
