"""Compile some files and what they require. A file that fails stops only those that need it."""

import shutil
import time
from collections.abc import Callable, Iterable, Mapping

from odrs_checks.formal.cache import Cache, Entry, digest
from odrs_checks.formal.compiler import Compilation, Coq
from odrs_checks.formal.sources import closure

JOBS = 2
SECONDS_A_FILE = 600.0


def build(
    coq: Coq,
    cache: Cache,
    sources: Mapping[str, str],
    targets: Iterable[str],
    progress: Callable[[int, int], None] | None = None,
    seconds: float = SECONDS_A_FILE,
) -> dict[str, Entry | str]:
    """For each target and all that it requires: its entry in the cache, or why it has none."""
    waiting = {name: closure(sources, [name])[:-1] for name in closure(sources, targets)}
    total = len(waiting)
    results: dict[str, Entry | str] = {}
    running: dict[str, Compilation] = {}

    def start(name: str) -> None:
        required = [results[other] for other in waiting.pop(name)]
        entries = [result for result in required if isinstance(result, Entry)]
        if len(entries) < len(required):
            results[name] = next(result for result in required if isinstance(result, str))
            return
        parts = [coq.stamp, sources[name], *(entry.seal for entry in entries)]
        key = f"{name}-{digest(part.encode() for part in parts)}"
        if entry := cache.find(key):
            results[name] = entry
        else:
            folders = [entry.folder for entry in entries]
            workspace = cache.workspace(key)
            running[key] = Compilation(coq, name, sources[name], workspace, folders, seconds)

    try:
        while waiting or running:
            ready = [name for name, required in waiting.items() if results.keys() >= {*required}]
            if over := [key for key, job in running.items() if job.over()]:
                job = running[over[0]]
                results[job.name] = job.failure() or cache.store(over[0], job.folder)
                shutil.rmtree(running.pop(over[0]).folder, ignore_errors=True)
            elif ready and len(running) < JOBS:
                # First the file that most others wait for.
                start(max(ready, key=lambda name: sum(name in r for r in waiting.values())))
            elif running:
                time.sleep(0.02)
                continue
            else:
                return results | dict.fromkeys(
                    waiting, "the Coq files require each other in a cycle"
                )
            if progress:
                progress(len(results), total)
    finally:
        for job in running.values():
            job.stop()
            shutil.rmtree(job.folder, ignore_errors=True)
    return results
