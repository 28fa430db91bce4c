"""Run one job on many tasks: in this process, on this machine's cores, or on a Dask cluster.

Results are taken in the order of the tasks, so none depends on the number of workers.
"""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Generic, TypeAlias, TypeVar

from odrs import InputError
from odrs.numbers import whole_number
from odrs_checks.sweep.grids import bounded

Task = TypeVar("Task")
Result = TypeVar("Result")
Submit: TypeAlias = Callable[[Task], Callable[[], Result | None]]
"""Starts a task. What it returns waits for the result, which is None if the worker died."""

ATTEMPTS = 3
MAX_WORKERS = 1024
_QUEUED_PER_WORKER = 4


@dataclass(frozen=True)
class Pool(Generic[Task, Result]):
    submit: Submit[Task, Result]
    workers: Callable[[], int]

    def in_order(self, tasks: Iterator[Task]) -> Iterator[tuple[Task, Result | None]]:
        """Each task with its result, or with None if its worker died. Tasks are drawn lazily."""
        running: deque[tuple[Task, Callable[[], Result | None]]] = deque()
        while True:
            room = max(_QUEUED_PER_WORKER * self.workers() - len(running), not running)
            running.extend((task, self.submit(task)) for task in islice(tasks, room))
            if not running:
                return
            task, wait = running.popleft()
            yield task, wait()

    def retry(self, task: Task) -> Result | None:
        """Run a task that lost its worker again. None if it loses one every time."""
        attempts = (self.submit(task)() for _ in range(ATTEMPTS))
        return next((result for result in attempts if result is not None), None)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def worker_count(workers: int | None, scheduler: str | None) -> int:
    """Check the two settings, and give the number of local workers."""
    if workers is None:
        return _cores()
    if scheduler is not None:
        raise InputError("give workers or a scheduler, not both: a cluster has its own workers")
    return whole_number(workers, "workers") and bounded(workers, "workers", MAX_WORKERS)


@contextmanager
def open_pool(
    job: Callable[[Task], Result], workers: int, scheduler: str | None
) -> Iterator[Pool[Task, Result]]:
    """A pool that stops all of its work when the block ends."""
    if not workers:
        yield Pool(lambda task: partial(job, task), lambda: 0)
        return

    import cloudpickle  # type: ignore[import-untyped]

    from odrs_checks.sweep.shipping import pack

    with _local(pack(job), workers) if scheduler is None else _remote(pack(job), scheduler) as raw:

        def submit(task: Task) -> Callable[[], Result | None]:
            wait = raw.submit(cloudpickle.dumps(task))
            return lambda: cloudpickle.loads(reply) if (reply := wait()) else None

        yield Pool(submit, raw.workers)


@contextmanager
def _local(job: bytes, workers: int) -> Iterator[Pool[bytes, bytes]]:
    from odrs_checks.running.workers import Processes

    processes = Processes(job)
    with ThreadPoolExecutor(workers) as threads:
        try:
            yield Pool(lambda task: threads.submit(processes.run, task).result, lambda: workers)
        finally:
            processes.close()


@contextmanager
def _remote(job: bytes, scheduler: str) -> Iterator[Pool[bytes, bytes]]:
    from odrs_checks.sweep.cluster import Cluster

    cluster = Cluster(job, scheduler)
    try:
        yield Pool(cluster.submit, cluster.threads)
    finally:
        cluster.close()
