"""`keep = "statistics"`: stages that store counts and moments of each group of samples, and not the cases."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.errors import InputError
from ...engine.status import Status
from ...engine.tally import bin_edges, tally
from ..declarations import Output
from ..progress import in_turn
from ..variables import Variable
from .scatter import normal_scores
from .stages import Stage

GROUP, BIN, CODE = "sample_group", "displacement_bin", "status_code"
GROUP_SAMPLES = 2**18
"""Fixed, and never split between tasks, so that the cut into blocks cannot change a sum's last digit."""
MOMENTS = ("mean", "variance", "minimum", "maximum")
SLAB_BYTES = 12 * 2**20
"""Of cases that a task holds at once."""

_Arrays = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class ReducedStage(Stage):
    """A stage whose last dimension is `sample_group`. Its status is the highest of each group."""

    whole: Stage
    """The same stage, case by case."""

    @property
    def status_count(self) -> str:
        return f"{self.status}_count"

    @property
    def dtypes(self) -> dict[str, np.dtype[Any]]:
        found: dict[str, np.dtype[Any]] = {}
        for output in reducible_outputs(self):
            found[f"{output.name}_histogram"] = np.dtype("u4")
            found |= {f"{output.name}_{moment}": np.dtype("f8") for moment in MOMENTS}
        return {**found, self.status_count: np.dtype("u4"), self.status: np.dtype("i1")}

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        histograms = {f"{each.name}_histogram": (self.axes[BIN],) for each in reducible_outputs(self)}
        return dict.fromkeys(self.dtypes, ()) | histograms | {self.status_count: (self.axes[CODE],)}

    def case_sizes(self, sizes: Mapping[str, int]) -> dict[str, int]:
        """The sizes of a block, with samples for its groups."""
        samples = min(sizes[GROUP] * GROUP_SAMPLES, self.whole.sizes["sample"])
        return {dim: size for dim, size in sizes.items() if dim != GROUP} | {"sample": samples}


def case_by_case(stage: Stage) -> Stage:
    return stage.whole if isinstance(stage, ReducedStage) else stage


def reducible_outputs(stage: Stage) -> list[Output]:
    return [each for each in stage.step.outputs if each.displacement and not (each.axes or each.diagnostic)]


def reducible(stages: Sequence[Stage]) -> set[str]:
    """The stages of sampled displacements whose cases no other stage reads, and no budget thins."""
    read = {name for stage in stages for name in stage.upstream}
    read |= {stage.name for stage in stages if stage.chosen}
    return {each.name for each in stages if "sample" in each.dims and reducible_outputs(each)} - read


def reduce_stages(stages: Sequence[Stage], source: str) -> tuple[list[Stage], list[Variable]]:
    """The stages, reduced where they can be, and the coordinates of the dimensions that this adds."""
    names = reducible(stages)
    if not names:
        raise InputError(
            f'{source}: keep = "statistics" reduces displacements over their samples, and this study has no '
            "displacement that depends on a distribution. Remove it, or give a key a distribution."
        )
    samples = next(stage.sizes["sample"] for stage in stages if stage.name in names)
    ends = np.r_[GROUP_SAMPLES:samples:GROUP_SAMPLES, samples]
    labels = [
        Variable(GROUP, (GROUP,), ends, "1", "samples up to the end of the group", coordinate=True),
        Variable(BIN, (BIN,), bin_edges(), "m", "upper edge of the bin, which it includes", coordinate=True),
        Variable(CODE, (CODE,), np.arange(max(Status) + 1), "1", "value of the status", coordinate=True),
    ]

    def reduced(stage: Stage) -> Stage:
        sizes = {dim: size for dim, size in stage.sizes.items() if dim != "sample"} | {GROUP: ends.size}
        axes = {**stage.axes, **{label.name: label.values.size for label in labels[1:]}}
        return ReducedStage(**{**vars(stage), "sizes": sizes, "axes": axes}, whole=stage)

    return [reduced(stage) if stage.name in names else stage for stage in stages], labels


def reduce_block(
    stage: ReducedStage, region: Mapping[str, slice], compute: Callable[[Mapping[str, slice]], _Arrays]
) -> _Arrays:
    """The stage's arrays over a region. `compute` gives the cases of one slab of it at a time."""
    shape = tuple(region[dim].stop - region[dim].start for dim in stage.dims)
    results = {name: np.empty(shape + stage.shapes[name], dtype) for name, dtype in stage.dtypes.items()}
    slabs = list(_slabs(stage, shape))
    for slab in in_turn(slabs, len(slabs)):
        *cells, groups = (
            slice(region[dim].start + part.start, region[dim].start + part.stop)
            for dim, part in zip(stage.dims, slab, strict=True)
        )
        end = min(groups.stop * GROUP_SAMPLES, stage.whole.sizes["sample"])
        samples = slice(groups.start * GROUP_SAMPLES, end)
        part = dict(zip(stage.whole.dims, [*cells, samples], strict=True))
        cases = _with_scatter(stage.whole, part, compute(part))
        for name, values in _statistics(stage, cases):
            results[name][slab] = values.reshape(results[name][slab].shape)
        del cases  # or they would be held while the next are computed
    return results


def _with_scatter(stage: Stage, region: Mapping[str, slice], cases: _Arrays) -> _Arrays:
    """Each median becomes one draw of its model's scatter, since its sigma will not be kept."""
    random = {dim: size for dim, size in stage.sizes.items() if dim in ("record", "polarity", "sample")}
    return cases | {
        each.name: cases[each.name]
        * np.exp(cases[each.sigma] * normal_scores(region, random, 1)[..., 0], dtype=each.dtype)
        for each in reducible_outputs(stage)
        if each.sigma
    }


def _statistics(stage: ReducedStage, cases: _Arrays) -> Iterator[tuple[str, NDArray[Any]]]:
    def rows(name: str) -> NDArray[Any]:
        return cases[name].reshape(-1, cases[name].shape[-1])

    for output in reducible_outputs(stage):
        counts, moments = tally(rows(output.name))
        yield f"{output.name}_histogram", counts
        yield from zip((f"{output.name}_{moment}" for moment in MOMENTS), moments, strict=True)
    status = rows(stage.status)
    highest = status.max(axis=1)
    tallies = np.zeros((len(status), stage.axes[CODE]), np.uint32)
    for code in range(1, highest.max() + 1):
        tallies[:, code] = [np.count_nonzero(row == code) for row in status]
    tallies[:, Status.OK] = status.shape[1] - tallies.sum(axis=1)
    yield stage.status_count, tallies
    yield stage.status, highest


def _slabs(stage: ReducedStage, shape: tuple[int, ...]) -> Iterator[tuple[slice, ...]]:
    """Parts of a block, each of one group. That changes slowest, so successive slabs share their samples."""
    samples = min(GROUP_SAMPLES, stage.whole.sizes["sample"])
    room = max(1, SLAB_BYTES // (samples * stage.whole.bytes_per_case))
    cuts = [[slice(group, group + 1) for group in range(shape[-1])]]
    for size in reversed(shape[:-1]):
        step = math.ceil(size / math.ceil(size / room))
        cuts.append([slice(start, min(start + step, size)) for start in range(0, size, step)])
        room = max(1, room // step)
    return (parts[::-1] for parts in itertools.product(*cuts))
