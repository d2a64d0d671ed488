"""How busy a large cluster is kept. Its cases sleep, so two cores can stand for a thousand.

The scheduler, the workers' processes, the sockets between them and the store are real.
"""

import logging
import math
import tempfile
import time
from pathlib import Path

import dask.config
import numpy as np
from distributed import Client, LocalCluster

import quakewall
from quakewall.studies.declarations import Analysis, Cost, Output, Parameter, Step, System
from quakewall.studies.progress import report_progress

from .harness import show

CASE, SLOW_CASE, SLOW_CASES = 8.0, 72.0, 4
"""Seconds, and how many cases of the first stage are slow. The run is not told which."""
PROCESSES = 8


def _sleep(seconds: float) -> None:
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        report_progress(1 - left / seconds)
        time.sleep(min(left, 1.0))


def _first(place, spacing):
    _sleep(float(np.where(place % spacing == spacing // 2, SLOW_CASE, CASE).sum()))
    return {"capacity": place + 1}


def _second(capacity):
    _sleep(CASE * capacity.size)
    return {"response": 1 / capacity}


def _ready() -> None:
    """Importing is no part of a cluster's work."""
    import dask.array  # noqa: F401
    import xarray  # noqa: F401

    import quakewall.cluster.run  # noqa: F401


def trial(client: Client, cases: int) -> None:
    slots, spacing = sum(client.nthreads().values()), cases // SLOW_CASES
    system = {"model": "sleeper", "place": list(range(cases)), "spacing": spacing}
    with tempfile.TemporaryDirectory() as folder:
        start, cpu = time.perf_counter(), time.process_time()
        results = quakewall.run({"system": system, "analysis": {"dream": {}}}, folder, client=client)
        elapsed, cpu = time.perf_counter() - start, time.process_time() - cpu
        np.testing.assert_array_equal(results["response"], 1 / (np.arange(cases) + 1))
        files = len(list(Path(folder).rglob("*")))
    work = 2 * cases * CASE + SLOW_CASES * (SLOW_CASE - CASE)
    last_slow = (cases - spacing + spacing // 2) // slots * CASE + SLOW_CASE + CASE
    shortest = max(last_slow, math.ceil(work / slots / CASE) * CASE)
    show(f"{slots:,} slots, {cases:,} cases: busy", 100 * work / slots / elapsed, "%", "at least 80")
    show("  with no overhead at all, taking the cases in order", 100 * work / slots / shortest, "%")
    show("  the whole run", elapsed, "s")
    show("  tasks for a second of the driver's and the scheduler's core", 2 * cases / cpu, "/s")
    show("  files and folders", files)


def main(*trials: tuple[int, int]) -> None:
    keys = [Parameter("place", "1", "the case's number"), Parameter("spacing", "1", "between slow cases")]
    first = Step(_first, [Output("capacity", "1", "made up")], cost=Cost(per_case=CASE))
    second = Step(_second, [Output("response", "1", "made up")], cost=Cost(per_case=CASE))
    quakewall.register(System("sleeper", "It sleeps.", parameters=keys, steps=[first]))
    quakewall.register(Analysis("dream", "It sleeps again.", steps=[second]))
    options = {
        "silence_logs": logging.CRITICAL,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    for slots, cases_a_slot in trials or ((256, 5), (256, 8), (1024, 8)):
        with (
            # Dask's profiler looks at every busy thread a hundred times a second, which takes both cores.
            dask.config.set({"distributed.worker.profile.enabled": False}),
            LocalCluster(
                n_workers=PROCESSES, threads_per_worker=slots // PROCESSES, memory_limit=0, **options
            ) as cluster,
            Client(cluster, set_as_default=False) as client,
        ):
            _ready()
            client.run(_ready)
            trial(client, slots * cases_a_slot)
