"""Which of a study's blocks can start: each as soon as the blocks that it reads are done.

Results pass through the store, not through Dask. So the dependencies are counted here, in a few bytes a
block, and Dask is given only tasks that can run. Were they Dask's, a lost worker would have it compute again
what the store already holds.
"""

import heapq
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...results.store import ResultStore
from ...results.store.cuts import Box, StageCut
from ...studies.plan.reduction import GROUP, GROUP_SAMPLES, ReducedStage, case_by_case
from ..blocks import Grid

TASKS_A_SECOND = 100
"""What is asked of the scheduler, however many threads it serves. It can do several times as much."""
_LEAST_BLOCK = 0.05
"""Seconds that count for a block, however little it computes."""


@dataclass(frozen=True)
class Job:
    """What one task does: compute some blocks of a stage, or else pack one of its chunks."""

    stage: str
    blocks: Sequence[int] = ()
    pack: int | None = None
    seconds: float = 0.0


class _Stage:
    def __init__(self, grid: Grid, cut: StageCut, store: ResultStore) -> None:
        self.grid, self.cut = grid, cut
        marked = store.finished_blocks(cut.name)
        self.missing = ~cut.done(marked, store.loose_blocks(cut))
        self.seconds = np.array([max(grid.seconds(block), _LEAST_BLOCK) for block in range(len(grid))])
        self.awaited = np.zeros(grid.shape, dtype=np.int32)
        """For each block, the earlier stages' blocks and packs that it still waits for."""
        self.numbers = np.arange(len(grid)).reshape(grid.shape)
        unpacked = set(range(len(cut.chunks))) - marked if cut.packed else ()
        self.unpacked = {chunk: int(self.missing[cut.blocks_in(chunk)].sum()) for chunk in unpacked}
        """For each chunk that is not yet written, its missing blocks."""
        self.ready: list[tuple[float, int]] = []
        self.readers: list[_Stage] = []
        self.sizes = case_by_case(grid.stage).sizes
        self.lengths = dict(zip(grid.stage.dims, grid.chunks, strict=True))
        if isinstance(grid.stage, ReducedStage):
            self.lengths["sample"] = self.lengths.pop(GROUP) * GROUP_SAMPLES

    def reading(self, earlier: "_Stage", box: Box, *, whole: bool) -> Box:
        """The places of the blocks that read any of the earlier stage's box, or all of it."""
        region, places = dict(zip(earlier.grid.stage.dims, box, strict=True)), []
        for dim, length in self.lengths.items():
            part = region.get(dim, slice(0, self.sizes[dim]))
            first, last = part.start // length, (part.stop - 1) // length
            places.append(slice(0) if whole and dim in region and first < last else slice(first, last + 1))
        return tuple(places)


class Graph:
    """The work that a store still needs. Its stages come each after those that it reads."""

    def __init__(self, store: ResultStore, grids: Sequence[Grid]) -> None:
        cuts = store.stages()
        self._stages = {grid.stage.name: _Stage(grid, cuts[grid.stage.name], store) for grid in grids}
        stages = list(self._stages.values())
        for stage in stages:
            for name in stage.grid.stage.upstream:
                self._stages[name].readers.append(stage)
        self.total = sum(float(stage.seconds.sum()) for stage in stages)
        self.seconds_left = sum(float(stage.seconds[stage.missing].sum()) for stage in stages)
        self.blocks_left = sum(int(stage.missing.sum()) for stage in stages)
        self._packs: deque[Job] = deque()
        self._ready_seconds = 0.0
        for stage in stages:
            for block in np.flatnonzero(stage.missing).tolist() if stage.readers else ():
                self._count(stage, stage.cut.blocks.box(block), +1, whole=False)
            for chunk, missing in stage.unpacked.items():
                self._count(stage, stage.cut.chunks.box(chunk), +1, whole=True)
                self._packs += [] if missing else [Job(stage.cut.name, pack=chunk)]
            self._release(stage, stage.numbers[stage.awaited == 0].tolist())
        # Whatever has the longest chain of blocks still to follow it goes first.
        chain: dict[_Stage, float] = {}
        for stage in reversed(stages):
            chain[stage] = stage.seconds.max() + max((chain[each] for each in stage.readers), default=0)
        self._order = sorted(stages, key=lambda stage: -chain[stage])

    @property
    def is_done(self) -> bool:
        return not self.blocks_left and not any(stage.unpacked for stage in self._order)

    def take(self, threads: int) -> Job | None:
        """The next task for a cluster of this many threads, if any can start.

        The more threads, the more blocks in a task. But tasks shrink as the work runs out, so that all end
        together, and the costliest blocks go first.
        """
        if self._packs:
            return self._packs.popleft()
        if (stage := next((each for each in self._order if each.ready), None)) is None:
            return None
        room = min(threads / TASKS_A_SECOND, self._ready_seconds / (2 * max(threads, 1)))
        blocks, seconds = list[int](), 0.0
        while stage.ready and (not blocks or seconds - stage.ready[0][0] <= room):
            cost, block = heapq.heappop(stage.ready)
            blocks.append(block)
            seconds -= cost
        self._ready_seconds -= seconds
        return Job(stage.cut.name, blocks, seconds=seconds)

    def finish(self, job: Job) -> None:
        stage = self._stages[job.stage]
        self.seconds_left -= job.seconds
        self.blocks_left -= len(job.blocks)
        if job.pack is not None:
            del stage.unpacked[job.pack]
            self._count(stage, stage.cut.chunks.box(job.pack), -1, whole=True)
        for block in job.blocks:
            self._count(stage, stage.cut.blocks.box(block), -1, whole=False)
            if stage.cut.packed:
                chunk = stage.cut.chunk_of(block)
                stage.unpacked[chunk] -= 1
                self._packs += [] if stage.unpacked[chunk] else [Job(job.stage, pack=chunk)]

    def _count(self, stage: _Stage, box: Box, change: int, *, whole: bool) -> None:
        """A block that reads all of a pack waits for it too, and so opens one file in the place of many."""
        for reader in stage.readers:
            places: tuple[Any, ...] = (*reader.reading(stage, box, whole=whole), ...)
            awaited = reader.awaited[places]
            awaited += change
            if change < 0:
                self._release(reader, reader.numbers[places][awaited == 0].tolist())

    def _release(self, stage: _Stage, blocks: list[int]) -> None:
        for block in blocks:
            if stage.missing[block]:
                seconds = float(stage.seconds[block])
                heapq.heappush(stage.ready, (-seconds, block))
                self._ready_seconds += seconds
