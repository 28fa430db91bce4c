"""A Dask scheduler, or a worker of the scheduler named, on loopback and with no dashboard."""

import asyncio
import sys

import dask
import distributed
from distributed import utils

LOOPBACK = "127.0.0.1"


async def main(*scheduler):
    options = {"host": LOOPBACK, "dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
    if scheduler:
        node = distributed.Worker(*scheduler, nthreads=1, **options)
    else:
        node = distributed.Scheduler(port=0, **options)
    async with node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    utils._get_ip = lambda *_, **__: LOOPBACK  # Dask would look for a route to a public address
    routes = {f"distributed.{role}.http.routes": [] for role in ("scheduler", "worker")}
    dask.config.set({**routes, "temporary-directory": "."})
    asyncio.run(main(*sys.argv[1:]))
