"""Time Dask distributed on empty tasks, which is its cost of handing out points and collecting their results.

    /usr/bin/python3 dask_tasks.py POINTS BATCH

A BATCH of 1 is one task per point. The cluster has one single-thread worker process per core, on loopback only.
Starting and stopping it are not timed.
"""

# Dask annotates only part of its interface.
# mypy: allow-untyped-calls

import argparse
import json
import logging
import sys
import tempfile
import time

import dask.config
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster

# With no dashboard the scheduler and workers still serve health checks, by default on every interface.
NO_DASHBOARD = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}

# Queuing and work stealing only cost time when the tasks are tiny and all alike.
TUNING = {"distributed.scheduler.worker-saturation": float("inf"), "distributed.scheduler.work-stealing": False}


def solve(points: range) -> int:
    """Do no work, and return the number of points."""
    return len(points)


def run(client: Client, points: int, batch: int) -> int:
    """Send the points out in batches, and return how many came back."""
    batches = [range(first, min(first + batch, points)) for first in range(0, points, batch)]
    # pure=False spares Dask hashing every argument to name its task.
    futures = client.map(solve, batches, pure=False)
    counts: list[int] = client.gather(futures)
    return sum(counts)


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be 1 or more")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time Dask distributed on empty tasks.")
    parser.add_argument("points", type=positive)
    parser.add_argument("batch", type=positive, help="points per task")
    args = parser.parse_args()

    with (
        dask.config.set(TUNING),
        tempfile.TemporaryDirectory() as scratch,
        LocalCluster(
            n_workers=0,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs=NO_DASHBOARD,
            local_directory=scratch,
            silence_logs=logging.ERROR,
        ) as cluster,
        Client(cluster) as client,
    ):
        cluster.new_spec["options"].update(NO_DASHBOARD)  # no argument of LocalCluster sets both for the workers
        cluster.scale(CPU_COUNT)
        client.wait_for_workers(CPU_COUNT, timeout=120)
        run(client, 10 * CPU_COUNT, 1)  # opens every connection
        start = time.perf_counter()
        count = run(client, args.points, args.batch)
        seconds = time.perf_counter() - start

    if count != args.points:
        sys.exit(f"{count} of {args.points} points came back")
    print(json.dumps({"seconds": seconds, "count": count, "workers": CPU_COUNT}))


if __name__ == "__main__":
    main()
