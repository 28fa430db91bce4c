"""An existing Dask cluster as a pool.

Each thread of a Dask worker hands its tasks to a process of its own. So threads run in parallel,
and an instance that crashes Python takes no worker away from a cluster that others share.
"""

import logging
import time
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from typing import Any

from odrs.errors import InputError, quote
from odrs_checks.extras import require
from odrs_checks.running.errors import ClusterLost
from odrs_checks.running.workers import Processes
from odrs_checks.sweep.shipping import odrs_digest

CONNECT_SECONDS = 10.0
SECONDS_WITHOUT_WORKERS = 60.0
_POLL_SECONDS = 1.0

_running: dict[str, Processes] = {}  # on a Dask worker, by sweep


def _run(sweep: str, digest: str, job: bytes, task: bytes) -> bytes | None:
    if sweep not in _running and digest != odrs_digest():
        raise InputError(
            "scheduler: a worker has another version of odrs or of Python; install the same on all"
        )
    return _running.setdefault(sweep, Processes(job)).run(task)


def _finish(sweep: str) -> None:
    if processes := _running.pop(sweep, None):
        processes.close()


class Cluster:
    """A connection to the scheduler at `address`, for one job."""

    def __init__(self, job: bytes, address: str) -> None:
        self._dask = require("distributed", "cluster")
        if not isinstance(address, str) or not address.strip():
            raise InputError("scheduler: expected an address such as tcp://HOST:8786")
        try:
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(f"scheduler: cannot connect to {quote(address)}: {error}") from None
        self._sweep = uuid.uuid4().hex
        self._task = partial(_run, self._sweep, odrs_digest(), job)
        self._pending: set[Any] = set()
        self._threads, self._counted = 0, float("-inf")

    def threads(self) -> int:
        """How many tasks the cluster can run at once. Workers may come and go."""
        if time.monotonic() - self._counted > _POLL_SECONDS:
            try:
                self._threads = sum(self._client.nthreads().values())
            except Exception as error:
                raise ClusterLost(f"the scheduler is gone ({error})") from None
            self._counted = time.monotonic()
        return self._threads

    def submit(self, task: bytes) -> Callable[[], bytes | None]:
        try:
            future = self._client.submit(self._task, task, key=f"odrs-{uuid.uuid4().hex}")
        except Exception as error:
            raise ClusterLost(f"the scheduler takes no more work ({error})") from None
        self._pending.add(future)
        return partial(self._wait, future)

    def _wait(self, future: Any) -> bytes | None:
        staffed = time.monotonic()
        while time.monotonic() - staffed < SECONDS_WITHOUT_WORKERS:
            try:
                reply: bytes | None = future.result(timeout=_POLL_SECONDS)
                self._pending.discard(future)
                return reply
            except TimeoutError:
                if self.threads():
                    staffed = time.monotonic()
            except self._dask.KilledWorker:
                return None
            except InputError:
                raise
            except (CancelledError, Exception) as error:
                raise ClusterLost(f"the cluster failed ({type(error).__name__}: {error})") from None
        raise ClusterLost(f"the cluster has had no workers for {SECONDS_WITHOUT_WORKERS:g} s")

    def close(self) -> None:
        """Stop this job's tasks and processes, and leave the cluster running."""
        with suppress(Exception):
            if self._client.status == "running":
                self._client.cancel(list(self._pending))
                self._client.run(_finish, self._sweep, on_error="ignore")
        log = logging.getLogger("distributed.client")  # prints a traceback if the scheduler is gone
        before, log.disabled = log.disabled, True
        with suppress(Exception):
            self._client.close()
        log.disabled = before
