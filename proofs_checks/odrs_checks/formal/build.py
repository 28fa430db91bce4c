"""Compile some files and what they require. A file that fails stops only those that need it."""

import shutil
import time
from collections.abc import Callable, Mapping

from odrs_checks.formal.cache import Cache, Entry, digest
from odrs_checks.formal.compiler import Compilation, Coq
from odrs_checks.formal.sources import closure

JOBS = 2
SECONDS_A_FILE = 600.0


class Build:
    """Compiles each of `sources` at most once. `progress` is told how many are done."""

    def __init__(
        self,
        coq: Coq,
        cache: Cache,
        sources: Mapping[str, str],
        seconds: float,
        progress: Callable[[int], object],
    ) -> None:
        self.coq, self.sources = coq, dict(sources)
        self._cache, self._seconds, self._progress = cache, seconds, progress
        self._results: dict[str, Entry | str] = {}
        self._running: dict[str, Compilation] = {}

    def ask(self, questions: Mapping[str, str]) -> dict[str, Entry | str]:
        """Compile these new files. For each: its entry in the cache, or why it has none."""
        self.sources |= questions
        needed = [name for name in closure(self.sources, questions) if name not in self._results]
        try:
            self._run({name: closure(self.sources, [name])[:-1] for name in needed})
        finally:
            for job in self._running.values():
                job.stop()
                shutil.rmtree(job.folder, ignore_errors=True)
        cycle = "the Coq files require each other in a cycle"
        return {name: self._results.get(name, cycle) for name in questions}

    def _run(self, waiting: dict[str, list[str]]) -> None:
        while True:
            ready = [name for name in waiting if self._results.keys() >= set(waiting[name])]
            if over := [key for key, job in self._running.items() if job.over()]:
                self._finish(over[0])
            elif ready and len(self._running) < JOBS:
                most_awaited = max(ready, key=lambda name: sum(name in r for r in waiting.values()))
                self._start(most_awaited, waiting.pop(most_awaited))
            elif self._running:
                time.sleep(0.02)
            else:
                return

    def _start(self, name: str, required: list[str]) -> None:
        entries = []
        for result in (self._results[other] for other in required):
            if isinstance(result, str):
                return self._settle(name, result)
            entries.append(result)
        parts = [self.coq.stamp, self.sources[name], *(entry.seal for entry in entries)]
        key = f"{name}-{digest(part.encode() for part in parts)}"
        if entry := self._cache.find(key):
            return self._settle(name, entry)
        folders, workspace = [entry.folder for entry in entries], self._cache.workspace(key)
        self._running[key] = Compilation(
            self.coq, name, self.sources[name], workspace, folders, self._seconds
        )
        return None

    def _finish(self, key: str) -> None:
        job = self._running[key]
        result = job.failure() or self._cache.store(key, job.folder)
        shutil.rmtree(self._running.pop(key).folder, ignore_errors=True)
        self._settle(job.name, result)

    def _settle(self, name: str, result: Entry | str) -> None:
        self._results[name] = result
        self._progress(len(self._results))
