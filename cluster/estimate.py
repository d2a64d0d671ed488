"""What a study will cost, before it runs."""

import math
from dataclasses import dataclass

from ..results.store.cuts import Cut
from ..studies.file.forms import Sweep
from ..studies.file.study import Study
from ..studies.plan.assembly import Plan
from ..studies.plan.reduction import SLAB_BYTES, ReducedStage, case_by_case
from ..studies.plan.stages import Stage
from ..studies.space.spill import MOST_IN_MEMORY
from .blocks import choose_chunks, choose_packs, stage_seconds

_START_UP = 3.0
"""Seconds spent importing, starting the cluster and summarising."""
_PER_FILE = 1e-3
"""Seconds that a block's scheduling and writing take, for each of its files."""
_PER_BYTE = 1.2e-9
"""Seconds to compress and write a result, and to read it for the summary."""
_BLANK = 0.01
"""What is left after compression of the cases outside a budget."""

_LIBRARIES = 350e6
"""Bytes that a process takes with its libraries and kernels loaded."""
_PER_BLOCK = 250
"""Bytes in the driver's lists."""
_PER_SWEPT_VALUE = 150
"""Bytes, as Python numbers and as the text of the store's attributes."""
_COPIES_IN_A_TASK = 8
"""Of a block's results, as arguments, double-precision intermediates and compressed chunks."""


@dataclass(frozen=True)
class Estimate:
    cases: dict[str, int]
    """For each stage."""
    store_bytes: int
    """Before compression."""
    core_seconds: float
    blocks: int
    files: int
    """With the folders."""
    driver_bytes: float
    task_bytes: float
    """Of the largest task."""

    def seconds(self, cores: int) -> float:
        return _START_UP + self.core_seconds / min(cores, max(self.blocks, 1))

    def memory(self, cores: int) -> float:
        """Peak bytes of a run in one process."""
        return self.driver_bytes + min(cores, self.blocks) * self.task_bytes


def estimate(plan: Plan, block_size: int | None = None) -> Estimate:
    cases = {stage.name: case_by_case(stage).cases_run for stage in plan.stages}
    results = sum(math.prod(stage.sizes.values()) * stage.bytes_per_case for stage in plan.stages)
    inputs = sum(variable.values.nbytes for variable in plan.variables.values())
    points = sum(plan.suite.lengths) if plan.suite else 0
    blocks, files, task = 0, 4 * len(plan.variables) + (inputs + 8 * points) // 2**21 + 10, 0
    seconds = results * _PER_BYTE
    for stage in plan.stages:
        chunks = choose_chunks(plan, stage, block_size)
        packs = chunks if block_size else choose_packs(plan, stage, chunks)
        own, stored = (Cut(tuple(stage.sizes.values()), shape) for shape in (chunks, packs))
        blocks += math.prod(own.counts)
        files += _files(stage, list(stored.counts))
        written = math.prod(own.counts) + math.prod(stored.counts) * len(stage.dtypes)
        seconds += stage_seconds(plan, stage) + written * _PER_FILE
        slab = SLAB_BYTES if isinstance(stage, ReducedStage) else 0
        task = max(task, math.prod(chunks) * stage.bytes_per_case, slab)
    driver = planning_bytes(plan.study) + blocks * _PER_BLOCK
    for stage in plan.stages:
        blank = math.prod(stage.sizes.values()) - stage.cases_run
        results -= int(blank * stage.bytes_per_case * (1 - _BLANK))
    return Estimate(
        cases, results + inputs + 8 * points, seconds, blocks, files, driver, task * _COPIES_IN_A_TASK
    )


def planning_bytes(study: Study) -> float:
    """The memory that drawing the samples and listing the sweeps will take. A hypercube is drawn whole."""
    forms = [form for table in study.tables.values() for form in table.forms.values()]
    swept = sum(len(form.values) for form in forms if isinstance(form, Sweep))
    sampled = sum(not isinstance(form, Sweep | float) for form in forms)
    values = (sampled + bool(sampled)) * min(study.sampling.samples, MOST_IN_MEMORY)
    values += 3 * sampled * study.sampling.samples * (study.sampling.method == "latin_hypercube")
    return _LIBRARIES + swept * _PER_SWEPT_VALUE + 8 * values


def _files(stage: Stage, counts: list[int]) -> int:
    """A marker for each block. Each array has a level of folders for each dimension but its last."""
    total = math.prod(counts) + 3
    for shape in stage.shapes.values():
        levels = [*counts, *(1 for _ in shape)]
        total += 2 + sum(math.prod(levels[:depth]) for depth in range(len(levels) + 1))
    return total
