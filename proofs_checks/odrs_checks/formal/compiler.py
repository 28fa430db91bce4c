"""Running `coqc` on one file, and saying where it stopped."""

import re
import shutil
import subprocess
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from odrs_checks.formal.sources import lemma_at

INSTALL = "install it with `sudo apt-get install coq libcoq-bignums`"


class NoCoqError(Exception):
    """There is no `coqc` that runs."""


class Coq(NamedTuple):
    """An installed Coq. `stamp` changes when it, or one of its libraries, is replaced."""

    program: str
    version: str
    stamp: str


def find_coq() -> Coq:
    program = shutil.which("coqc")
    if program is None:
        raise NoCoqError(f"Coq is not installed; {INSTALL}")
    try:
        version, where = (
            subprocess.run(
                [program, option], capture_output=True, text=True, check=True, timeout=60
            ).stdout.strip()
            for option in ("-print-version", "-where")
        )
        libraries = [Path(where, "theories"), *sorted(Path(where).glob("user-contrib/*"))]
        stamp = repr([version, *((str(path), path.stat().st_mtime_ns) for path in libraries)])
    except (OSError, subprocess.SubprocessError) as error:
        raise NoCoqError(f"Coq does not run ({error}); {INSTALL}") from error
    return Coq(program, version.partition(" ")[0], stamp)


class Compilation:
    """One running `coqc`. It leaves the compiled file and `output` in `folder`."""

    def __init__(
        self, coq: Coq, name: str, text: str, folder: Path, required: Iterable[Path], seconds: float
    ) -> None:
        self.name, self.folder, self._text, self._seconds = name, folder, text, seconds
        self._deadline = time.monotonic() + seconds
        (folder / f"{name}.v").write_bytes(text.encode())
        paths = [word for path in (*required, ".") for word in ("-Q", str(path), "Odrs")]
        # A file with proofs reports each sentence as it ends, which places a timeout.
        timing = ["-time"] * ("Qed." in text)
        command = [coq.program, "-q", "-noglob", "-color", "no", *timing, *paths, f"{name}.v"]
        with (folder / "output").open("wb") as output, (folder / "errors").open("wb") as errors:
            self._process = subprocess.Popen(
                command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=errors
            )

    def over(self) -> bool:
        return self._process.poll() is not None or time.monotonic() > self._deadline

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()

    def failure(self) -> str:
        """Once it is over: why Coq did not accept the file, or "" when it did."""
        status = self._process.poll()
        self.stop()
        if status == 0:
            return ""
        errors, output = (
            (self.folder / stream).read_text(encoding="utf-8", errors="replace")
            for stream in ("errors", "output")
        )
        ends = re.findall(r"^Chars \d+ - (\d+)", output, re.MULTILINE)
        reached = self._place(int(ends[-1]) if ends else 0)
        if status is None:
            return f"Coq ran out of time ({self._seconds:g} s) at {reached}"
        if not (error := re.search(r"(?:, line (\d+),.*\n)?Error:((?s:.*))", errors)):
            return f"Coq stopped with status {status} at {reached}"
        message = " ".join(error[2].split())
        if error[1]:
            before = self._text.encode().splitlines(keepends=True)[: int(error[1]) - 1]
            reached = f"{self._place(sum(map(len, before)))}, line {error[1]}"
        if re.search("Cannot find a physical path|Unable to locate library", message):
            return f"Coq lacks a library for {reached} ({message}); {INSTALL}"
        brief = message if len(message) <= 200 else f"... {message[-200:]}"
        return f"Coq did not accept {reached}: {brief}"

    def _place(self, offset: int) -> str:
        lemma = lemma_at(self._text, offset)
        return f"{lemma} in {self.name}.v" if lemma else f"{self.name}.v"
