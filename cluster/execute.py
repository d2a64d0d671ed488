"""Sending a study's missing blocks to the workers."""

import itertools
import pickle
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import cloudpickle
from distributed import Client

from ..results.store import ResultStore
from ..studies.plan.evaluate import Region, evaluate
from ..studies.plan.stages import Stage
from ..studies.progress import in_turn
from .blocks import Grid
from .dispatch import dispatching
from .reuse import Earlier
from .tasks.graph import Graph, Job

Report = Callable[[float], None]
"""Told the share of the work that is done."""


@dataclass(frozen=True)
class Task:
    """One block. It reads its inputs from the store and writes there, so it can be repeated anywhere."""

    store: ResultStore
    stage: Stage
    block: int
    region: Region
    earlier: Earlier | None = None

    def __call__(self) -> None:
        results = (self.earlier.evaluate if self.earlier else evaluate)(self.stage, self.region, self.store)
        self.store.write_block(self.stage.name, self.block, list(self.region.values()), results)


def execute(
    client: Client,
    store: ResultStore,
    grids: Sequence[Grid],
    report: Report,
    earlier: Mapping[str, Earlier] | None = None,
) -> None:
    """Compute every block that the store lacks, with a bounded number of tasks in flight.

    `earlier` holds the stages whose cases a smaller study has in part.
    """
    graph = Graph(store, grids)
    report(1.0 if graph.is_done else 1 - graph.seconds_left / graph.total)
    if not graph.is_done:
        with ExitStack() as stack:
            shared, settings = stack.enter_context(store.for_tasks()), {}
            for grid in grids:
                if before := (earlier or {}).get(grid.stage.name):
                    before = replace(before, store=stack.enter_context(before.store.for_tasks()))
                settings[grid.stage.name] = cloudpickle.dumps((shared, Grid(grid.stage, grid.chunks), before))
            stack.callback(_opened.cache_clear)
            _work_through(client, store, graph, settings, report)
    for cut in store.stages().values():
        if cut.packed:  # A task that ran twice may have left its block there.
            store.storage.delete(cut.loose_folder)


def _work_through(
    client: Client, store: ResultStore, graph: Graph, settings: Mapping[str, bytes], report: Report
) -> None:
    jobs: dict[int, Job] = {}
    tickets = itertools.count()
    with dispatching(client, store) as workers:
        while not graph.is_done:
            while workers.has_room and (job := graph.take(workers.threads)):
                jobs[ticket := next(tickets)] = job
                workers.send(job.stage, ticket, partial(_do, settings[job.stage], job))
            workers.provide(graph.blocks_left, graph.seconds_left)
            for _, ticket in workers.collect():
                graph.finish(jobs.pop(ticket))
            begun = sum(jobs[ticket].seconds * share for ticket, share in workers.under_way())
            report(1 - (graph.seconds_left - begun) / graph.total)


@lru_cache(maxsize=16)
def _opened(setting: bytes) -> tuple[ResultStore, Grid, Earlier | None]:
    """What a stage's tasks have in common. It is pickled once, and a worker opens it once."""
    return pickle.loads(setting)


def _do(setting: bytes, job: Job) -> None:
    store, grid, earlier = _opened(setting)
    if job.pack is not None:
        store.pack(job.stage, job.pack)
    for block in in_turn(job.blocks, len(job.blocks)):
        region = grid.region(block)
        try:
            Task(store, grid.stage, block, region, earlier)()
        except Exception as error:
            spans = ((dim, part.start, part.stop - 1) for dim, part in region.items())
            places = [f"{dim} {low}" + f" to {high}" * (high > low) for dim, low, high in spans]
            error.add_note(f"In block {block}" + f": {', '.join(places)}, counted from 0." * bool(places))
            raise
