"""The one place that opens, decodes and writes users' files."""

import codecs
import io
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TypeAlias

from odrs.errors import InputError

Source: TypeAlias = str | os.PathLike[str]
"""A file's path, or `-` for standard input."""

MAX_CHARACTERS = 256 * 2**20  # of one line, and of a document that is read whole

_CODE_FENCE = re.compile(r"```\w*\s*")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = (
    (
        (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"),
        "a workbook or an archive, not text; save it as CSV or unpack it",
    ),
    ((b"\x93NUMPY",), "a .npy file; convert it with numpy.savetxt('x.txt', numpy.load(FILE))"),
    (
        (b"\x1f\x8b", b"\xfd7zXZ"),
        "compressed; unpack it, or if it is R's, use write.csv(readRDS(FILE), 'x.csv')",
    ),
    ((b"PAR1\x15", b"ARROW1\0"), "Parquet or Feather; load it and save it as CSV"),
    ((b"\x80\x04", b"\x80\x05"), "a pickle, which is never opened; save the data as CSV"),
    (
        (b"<stata_dta>", b"$FL2@", b"MATLAB 5.0", b"MATLAB 7.3"),
        "a file of Stata, SPSS or MATLAB; export it as CSV",
    ),
)


def source_name(source: Source) -> str:
    """How messages name the source."""
    return "stdin" if source == "-" else os.fspath(source)


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for marks, advice in _BINARY:
        if head.startswith(marks):
            raise InputError(f"this is {advice}")
    if len(head) > 1 and (head[0] == 0) != (head[1] == 0):
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8"


@contextmanager
def _opened(source: Source) -> Iterator[io.BufferedReader]:
    try:
        if source != "-":
            with open(source, "rb") as file:
                yield file
        elif sys.stdin is None:
            raise InputError("standard input is closed")
        else:
            with open(sys.stdin.fileno(), "rb", closefd=False) as file:
                yield file
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def read_lines(source: Source) -> Iterator[str]:
    """Yield the lines, each ending in a plain newline if it had any. Never waits for a later line.

    UTF-8, UTF-16 and UTF-32 are recognised, and a Markdown code fence counts as a blank line.
    Messages name the line; the caller adds the file.
    """
    with _opened(source) as file:
        encoding = _encoding(file.peek(16)[:16])
        errors = "surrogateescape" if encoding == "utf-8" else "strict"
        with io.TextIOWrapper(file, encoding, errors) as text:
            number = 0
            try:
                while line := text.readline(MAX_CHARACTERS + 1):
                    number += 1
                    if len(line) > MAX_CHARACTERS:
                        raise InputError(f"line {number}: over {MAX_CHARACTERS:,} characters")
                    if "\0" in line:
                        raise InputError(f"line {number}: has a NUL byte, so this is not text")
                    if not line.isascii():
                        line.encode()  # fails on the bytes that did not decode
                    line = line.lstrip("\ufeff").rstrip("\x1a")
                    yield "\n" if _CODE_FENCE.fullmatch(line) else line
            except UnicodeError:
                raise InputError(
                    f"line {max(number, 1)}: not valid {encoding.upper()}, and a legacy code page "
                    "cannot be told from the bytes; save the file as UTF-8"
                ) from None


def join_lines(lines: Iterator[str]) -> str:
    """The rest of a file as one string, within the limit on size."""
    parts, size = [], 0
    for line in lines:
        parts.append(line)
        size += len(line)
        if size > MAX_CHARACTERS:
            raise InputError(f"a document may have at most {MAX_CHARACTERS:,} characters")
    return "".join(parts)


def require_writable(path: Source) -> None:
    """Refuse now what would stop `replacing` only after the work."""
    target = Path(path)
    try:
        if target.is_dir() or os.fspath(path).endswith(os.sep):
            raise InputError("cannot be written: it is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("cannot be written: it is read-only")
        if target.is_file() or not target.exists():
            if not (folder := target.resolve().parent).is_dir():
                raise InputError("cannot be written: name a file in a folder that exists")
            os.rmdir(tempfile.mkdtemp(dir=folder, prefix=".odrs-"))
    except (OSError, RuntimeError) as error:  # the second is a loop of links
        raise InputError(f"cannot be written: {getattr(error, 'strerror', error)}") from None


@contextmanager
def replacing(path: Source) -> Iterator[IO[bytes]]:
    """Write a file whole or not at all: it appears only when the block ends without an error."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():  # a device or a pipe cannot be replaced
            with target.open("wb") as device:
                yield device
            return
        target = target.resolve()
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".odrs-") as folder:
            draft = Path(folder, "draft")
            with draft.open("wb") as file:
                yield file
            with suppress(FileNotFoundError):
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def write_text(path: Source, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))
