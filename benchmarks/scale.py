"""How time and memory grow with the cases and the workers, and the rates that bound a large cluster."""

import math
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from quakewall.cluster.clients import local_client
from quakewall.cluster.execute import Task, execute
from quakewall.cluster.run import prepare
from quakewall.results.store import ResultStore
from quakewall.studies.file.study import Study
from quakewall.studies.plan.assembly import plan_study
from quakewall.studies.plan.evaluate import evaluate

from .harness import Usage, run_command, show, suite_catalog

BILLION = 1_080_000
"""Samples, which 466 records and two polarities turn into 1,006,560,000 cases."""
LONG_RUN = 55.0
"""Seconds on one core, of which starting up is a small part."""
TRIAL = 8192
"""Samples in the run that sizes the long one."""

SLIDING = """
[system]
model = "block"
critical_coefficient = { distribution = "lognormal", mean = 0.15, cov = 0.4 }
[analysis.newmark]
"""
_OSCILLATOR = """
[system]
model = "hyperbolic"
height = 4.0
critical_coefficient = { distribution = "lognormal", mean = 0.3, cov = 0.2 }
collapse_drift = 0.015
asymptote_ratio = 0.85
reload_ratio = 1.0
[analysis.sdof]
"""


def write_study(folder: Path, tables: str, samples: int, catalog: Path | None = None) -> Path:
    path = folder / f"study-{samples}.toml"
    records = f"[records]\ncatalog = '{catalog or suite_catalog()}'\nscale_to_pga = 0.4\n"
    path.write_text(f"{records}[sampling]\nsamples = {samples}\n{tables}", encoding="utf-8")
    return path


def run(study: Path, *options: object) -> tuple[Usage, int, int]:
    """The whole command, then the store's bytes and files. The store is deleted."""
    with tempfile.TemporaryDirectory(dir=study.parent) as folder:
        usage = run_command("run", study, "-o", Path(folder, "results.zarr"), *options)
        sizes = [path.stat().st_size for path in Path(folder).rglob("*")]
    return usage, sum(sizes), len(sizes)


def cases(folder: Path) -> None:
    run(write_study(folder, SLIDING, 64))  # compiles the kernels
    tenth = run(write_study(folder, SLIDING, BILLION // 10))[0]
    usage, size, files = run(write_study(folder, SLIDING, BILLION))
    show("ten times the cases: time", usage.seconds / tenth.seconds, "times", "at most 11")
    show("ten times the cases: memory", usage.gigabytes / tenth.gigabytes, "times", "at most 1.3")
    show("a billion sliding cases: time", usage.seconds, "s")
    show("  peak memory", usage.gigabytes, "GB", "under 2")
    show("  store", size / 1e9, "GB")
    show("  files and folders", files)


def workers(folder: Path) -> None:
    def seconds(samples: int, workers: int, copies: int = 1) -> float:
        study = write_study(folder, _OSCILLATOR, samples)
        with ThreadPoolExecutor(copies) as pool:
            return max(pool.map(lambda _: run(study, "--workers", workers)[0].seconds, range(copies)))

    seconds(1, 2)  # compiles the kernels
    start_up, short = seconds(1, 1), seconds(TRIAL, 1)
    ceiling = 2 * short / seconds(TRIAL, 1, copies=2)
    samples = round(TRIAL * LONG_RUN / max(short - start_up, 1))
    one, two = seconds(samples, 1), seconds(samples, 2)
    show("the whole command on one worker", one, "s")
    show("  of which does not depend on the samples", start_up, "s")
    show("two workers over one", one / two, "times", "at least 1.8")
    show("  ceiling: two independent one-core runs at once, over one", ceiling, "times")


def scheduling(folder: Path) -> None:
    """The time that a single worker spends between tasks, and how fast tiny tasks can be handed out."""
    store = ResultStore(folder / "rates.zarr")
    with local_client(1) as client:
        grids = prepare(store, plan_study(Study(write_study(folder, _OSCILLATOR, 512))), True, None)
        start = time.perf_counter()
        execute(client, store, grids, lambda share: None)
        elapsed = time.perf_counter() - start
        busy = client.run_on_scheduler(lambda dask_scheduler: _computing(dask_scheduler.task_prefixes))
        show("scheduling: share of the run with the worker idle", 100 * (1 - busy / elapsed), "%", "under 5")
        show("  mean task", busy / sum(map(len, grids)), "s")

    # The scheduler, the driver and the worker's own loop share this thread or the main one.
    with local_client(1) as client:
        grids = prepare(store, plan_study(Study(write_study(folder, SLIDING, 1))), True, 2)
        loop, driver = client.run_on_scheduler(time.thread_time), time.thread_time()
        execute(client, store, grids, lambda share: None)
        spent = client.run_on_scheduler(time.thread_time) - loop + time.thread_time() - driver
        show("tasks that one core can schedule", sum(map(len, grids)) / spent, "/s")


def _computing(prefixes: dict) -> float:
    return sum(prefix.all_durations["compute"] for prefix in prefixes.values())


def writing(folder: Path, keep: str) -> None:
    """Eight blocks of the billion, computed and written on one core."""
    plan = plan_study(Study(write_study(folder, SLIDING, BILLION), keep=keep))
    store = ResultStore(folder / "rates.zarr")
    *earlier, grid = prepare(store, plan, True, None)
    for each in earlier:
        for block in range(len(each)):
            Task(store, each.stage, block, each.region(block))()
    before = sum(path.stat().st_size for path in (folder / "rates.zarr").rglob("*"))
    assert grid.shape[-1] == 1  # each block has all the samples
    evaluate(grid.stage, grid.region(0), store)  # compiles the kernels
    count, clocks = 0, np.zeros(2)
    for block in np.linspace(0, len(grid) - 1, 8).astype(int).tolist():
        region, start = grid.region(block), time.perf_counter()
        results = evaluate(grid.stage, region, store)
        computed = time.perf_counter()
        store.write_block(grid.stage.name, block, list(region.values()), results)
        clocks += computed - start, time.perf_counter() - computed
        count += math.prod(part.stop - part.start for part in list(region.values())[:-1]) * BILLION
    written = sum(path.stat().st_size for path in (folder / "rates.zarr").rglob("*")) - before
    show(f"sliding cases on one core, keeping {keep}", count / clocks.sum() / 1e6, "M/s")
    show("  its task", clocks.sum() / 8, "s")
    show("  its output", written / clocks.sum() / 1e6, "MB/s")
    show("  while it compresses and writes", written / clocks[1] / 1e6, "MB/s")


def main() -> None:
    rates = (partial(writing, keep=keep) for keep in ("cases", "statistics"))
    for part in (cases, workers, scheduling, *rates):
        with tempfile.TemporaryDirectory() as folder:
            part(Path(folder))
