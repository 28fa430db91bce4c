"""Compiled files, kept by the digest of all that went into them.

An entry is built in a folder of its own and then renamed into place, so runs may overlap or be
interrupted. Its seal is the digest of its contents, and an entry that does not match it is rebuilt.
"""

import contextlib
import hashlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

_KEPT_SECONDS = 30 * 24 * 3600
_OURS = re.compile(r"\w+-[0-9a-f]{64}(\.\w+)?")


class Entry(NamedTuple):
    """A file that Coq accepted, with what Coq printed."""

    folder: Path
    seal: str
    output: str


def default_folder() -> Path:
    if chosen := os.environ.get("ODRS_CACHE"):
        return Path(chosen, "formal")
    return Path(
        os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "odrs", "formal"
    )


def digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


def _seal(folder: Path, key: str) -> str:
    files = [*sorted(folder.glob("*.vo")), folder / "output"]
    return digest([key.encode(), *(path.read_bytes() for path in files)])


class Cache:
    def __init__(self, folder: Path) -> None:
        self._folder = folder.absolute()
        self._folder.mkdir(parents=True, exist_ok=True)

    def find(self, key: str) -> Entry | None:
        folder = self._folder / key
        try:
            seal = _seal(folder, key)
            if (folder / "seal").read_bytes() != seal.encode():
                return None
            output = (folder / "output").read_text(encoding="utf-8", errors="replace")
        except OSError:
            return None
        with contextlib.suppress(OSError):
            os.utime(folder)
        return Entry(folder, seal, output)

    def workspace(self, key: str) -> Path:
        return Path(tempfile.mkdtemp(prefix=f"{key}.", dir=self._folder))

    def store(self, key: str, workspace: Path) -> Entry:
        """Keep a finished workspace, unless another run has kept its own first."""
        (workspace / "seal").write_bytes(_seal(workspace, key).encode())
        if (self._folder / key).exists() and not self.find(key):
            shutil.rmtree(self._folder / key, ignore_errors=True)
        with contextlib.suppress(OSError):
            workspace.rename(self._folder / key)
        if entry := self.find(key):
            return entry
        raise OSError(f"{self._folder / key} cannot be replaced")

    def prune(self) -> None:
        """Drop what no run has used for 30 days."""
        for path in self._folder.iterdir():
            with contextlib.suppress(OSError):
                if (
                    _OURS.fullmatch(path.name)
                    and time.time() - path.stat().st_mtime > _KEPT_SECONDS
                ):
                    shutil.rmtree(path)
