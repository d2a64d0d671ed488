"""Sending a study's missing blocks to the workers."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from distributed import Client

from ..results.store import ResultStore
from ..studies.plan.evaluate import Region, evaluate
from ..studies.plan.stages import Stage
from .blocks import Grid
from .dispatch import dispatching
from .reuse import Earlier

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
    """Compute every block that has no marker, with a bounded number of tasks in flight.

    `earlier` holds the stages whose cases a smaller study has in part.
    """
    costs = {grid.stage.name: [grid.seconds(block) for block in range(len(grid))] for grid in grids}
    missing = {name: set(range(len(each))) - store.finished_blocks(name) for name, each in costs.items()}
    total = sum(map(sum, costs.values()))
    left = sum(costs[name][block] for name, blocks in missing.items() for block in blocks)
    waiting = list(grids)
    ready: deque[tuple[Grid, int]] = deque()
    report(1 - left / total if total else 1.0)
    if not any(missing.values()):
        return
    with dispatching(client, store) as workers:
        while blocks_left := sum(map(len, missing.values())):
            for grid in [grid for grid in waiting if not any(missing[name] for name in grid.stage.upstream)]:
                waiting.remove(grid)
                # Longest first, so that no core is left alone with a long record at the end.
                blocks = sorted(
                    missing[grid.stage.name], key=costs[grid.stage.name].__getitem__, reverse=True
                )
                ready.extend((grid, block) for block in blocks)
            while ready and workers.has_room:
                grid, block = ready.popleft()
                task = Task(
                    store, grid.stage, block, grid.region(block), (earlier or {}).get(grid.stage.name)
                )
                workers.send(grid.stage.name, block, task)
            workers.provide(blocks_left, left)
            for name, block in workers.collect():
                missing[name].remove(block)
                left -= costs[name][block]
            begun = sum(costs[name][block] * share for name, block, share in workers.under_way())
            report(1 - (left - begun) / total)
