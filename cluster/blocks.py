"""Cutting a stage into blocks. A block is computed at once, and is a chunk or part of a pack."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..results.store.cuts import Cut
from ..studies.plan.assembly import Plan
from ..studies.plan.evaluate import Region
from ..studies.plan.reduction import ReducedStage
from ..studies.plan.stages import Stage

MOST_BYTES = 20 * 2**20
"""Of results in one block, which bounds a worker's memory."""
SHORTEST_TASK, LONGEST_TASK = 0.15, 1.5
"""Seconds."""
FEWEST_BLOCKS, MOST_BLOCKS = 64, 20_000
"""Enough to keep the cores evenly busy, and few enough for a parallel file system. `MOST_BYTES` prevails."""
_LARGEST_PACKED = 2**20
"""Bytes of a block. A larger one is worth its own files, and would cost too much to write twice."""
_PACK_BYTES, _READ_PACK_BYTES = 2**24, 2**21
"""Of a pack, and of one that a later stage's task may have to read for a single case."""
_TALLY_PACK_BYTES = 2**22
"""Of a pack of statistics. They are few, and a summary holds several at once."""
_FEWEST_PACKED, _MOST_PACKED = 4, 256
"""Blocks in a pack."""
_MOST_READ = 2**23
"""Values of curves, profiles or motions that one block reads from earlier stages."""
_MOTION, _MOTION_POINT = 1e-4, 1e-8
"""Seconds to hand one of a site's motions to a step, and to read each of its samples."""
_ARRAY = 2e-3
"""Seconds that a block spends on each array that it reads or writes."""
_TALLY = 3e-9
"""Seconds to count one case into a histogram."""


@dataclass(frozen=True)
class Grid:
    """A stage's blocks, numbered in row-major order."""

    stage: Stage
    chunks: tuple[int, ...]
    """The shape of a block."""
    lengths: Sequence[int] = ()
    """Samples in each record."""

    @cached_property
    def _cut(self) -> Cut:
        return Cut(tuple(self.stage.sizes.values()), self.chunks)

    @property
    def shape(self) -> tuple[int, ...]:
        return self._cut.counts

    def __len__(self) -> int:
        return len(self._cut)

    def region(self, block: int) -> Region:
        return dict(zip(self.stage.sizes, self._cut.box(block), strict=True))

    def seconds(self, block: int) -> float:
        region = self.region(block)
        points = sum(self.lengths[region["record"]]) if self.stage.takes_record else 0
        sizes = {dim: part.stop - part.start for dim, part in region.items()}
        return self.stage.share_run(region) * _seconds(self.stage, sizes, points)


def stage_seconds(plan: Plan, stage: Stage) -> float:
    """The estimated cost of a whole stage on one core."""
    points = sum(plan.suite.lengths) if plan.suite and stage.takes_record else 0
    return stage.share_run() * _seconds(stage, stage.sizes, points)


def choose_chunks(plan: Plan, stage: Stage, block_size: int | None = None) -> tuple[int, ...]:
    """The block shape. It depends on the study alone, and never on the cluster."""
    total = stage_seconds(plan, stage)
    target = max(min(total / FEWEST_BLOCKS, LONGEST_TASK), SHORTEST_TASK, total / MOST_BLOCKS)
    length = float(np.mean(plan.suite.lengths)) if plan.suite and stage.takes_record else 0.0
    target = max(
        target, 4 * stage.step.cost.per_point * length
    )  # splitting a record's cases repeats that part
    target = max(target, 4 * _ARRAY * (len(stage.sources) + len(stage.dtypes)))
    if stage.chosen:  # a block holds one chosen case at least, on average
        target = max(target, total / stage.cases_run) / stage.share_run()

    most_read = max(_MOST_READ, _values_read(plan, stage, dict.fromkeys(stage.dims, 1)))

    def fits(sizes: Mapping[str, int]) -> bool:
        if not stage.chosen and _values_read(plan, stage, sizes) > most_read:
            return False
        if block_size:
            cases = stage.case_sizes(sizes) if isinstance(stage, ReducedStage) else sizes
            return math.prod(cases.values()) <= block_size
        seconds = _seconds(stage, sizes, length * sizes.get("record", 1))
        return math.prod(sizes.values()) * stage.bytes_per_case <= MOST_BYTES and seconds <= target

    sizes = dict(stage.sizes)
    shared = _shared_dims(stage)
    # Cases that share a site's motion stay together for as long as possible, as those of one record do.
    motions = stage.motion.dims if stage.motion else stage.dims
    for dim in sorted(sizes, key=lambda dim: (dim in shared, dim not in motions)):
        low, high = 1, sizes[dim]
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if fits({**sizes, dim: middle}) else (low, middle - 1)
        sizes[dim] = math.ceil(sizes[dim] / math.ceil(sizes[dim] / low))  # evened out
        if fits(sizes):
            break
    return tuple(sizes.values())


def choose_packs(plan: Plan, stage: Stage, block: tuple[int, ...]) -> tuple[int, ...]:
    """The shape of the stage's chunks: as many blocks as make few files, or else one."""
    size = math.prod(block) * stage.bytes_per_case
    is_read = any(stage.name in other.upstream for other in plan.stages)
    unread = _TALLY_PACK_BYTES if isinstance(stage, ReducedStage) else _PACK_BYTES
    room = min((_READ_PACK_BYTES if is_read else unread) // size, _MOST_PACKED)
    blocks, taken = Cut(tuple(stage.sizes.values()), block), list[int]()
    if size > _LARGEST_PACKED or min(room, len(blocks)) < _FEWEST_PACKED:
        return block
    for count in reversed(blocks.counts):
        taken.insert(0, math.ceil(count / math.ceil(count / room)))  # evened out
        room //= taken[0]
    return tuple(min(n * length, whole) for n, length, whole in zip(taken, block, blocks.sizes, strict=True))


def _values_read(plan: Plan, stage: Stage, sizes: Mapping[str, int]) -> int:
    large = (source for source in stage.sources.values() if source.axes)
    return sum(math.prod(sizes.get(dim, plan.sizes[dim]) for dim in source.dims) for source in large)


def _shared_dims(stage: Stage) -> set[str]:
    """The dimensions along which cases share their expensive part."""
    shared: set[str] = set()
    others = {"record"}
    for name, source in stage.sources.items():
        (shared if name in stage.step.keep_whole else others).update(source.dims)
    return shared - others


def _seconds(stage: Stage, sizes: Mapping[str, int], points: float) -> float:
    if isinstance(stage, ReducedStage):
        cases = stage.case_sizes(sizes)
        return _seconds(stage.whole, cases, points) + math.prod(cases.values()) * _TALLY
    cost, apart = stage.step.cost, {"record", *_shared_dims(stage)}
    histories = math.prod(size for dim, size in sizes.items() if dim not in apart)
    seconds, per_point = math.prod(sizes.values()) * cost.per_case, cost.per_point
    if stage.motion:
        motions = math.prod(sizes.get(dim, 1) for dim in stage.motion.dims if dim != "record")
        seconds += sizes["record"] * motions * _MOTION
        per_point = motions * (per_point + _MOTION_POINT)
    return seconds + points * (per_point + histories * cost.per_case_and_point)
