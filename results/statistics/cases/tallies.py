"""Statistics of a store that kept counts and moments for each group of samples, and not the cases."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ....engine.errors import InputError
from ....engine.status import Status
from ....engine.tally import NEGATIVE, ZERO, bin_edges
from ....studies.plan.reduction import BIN, CODE, GROUP, MOMENTS
from ..estimators.distributions import Ordered
from ..estimators.moments import Moments
from .failures import REASONS, SHAKEN_DOWN, require_complete
from .records import record_events, record_weights
from .scatter import Scattered, sigma_name
from .selection import choose_dimensions, choose_variable, needs_cases, reduced_variables
from .streaming import Block, Cases, Region, cell_count, load_region

_Array = NDArray[np.float64]


def cases_of(
    dataset: xr.Dataset, variable: str | None, over: Any, *, weighted: bool, scatter: bool = True
) -> Cases:
    """A variable's cases with their model's scatter, or the tallies that were kept in their place."""
    name = str(choose_variable(dataset, variable, reduced=True).name)
    if name in reduced_variables(dataset):
        return Tallies.of(dataset, name, over, weighted=weighted)
    cases, sigma = Cases.of(dataset, name, over, weighted=weighted), sigma_name(dataset, name)
    return Scattered.about(cases, dataset, sigma) if sigma and scatter else cases


@dataclass(frozen=True)
class TallyBlock(Block):
    """Arrays over (cell, record, other, group). `values` are the means, and zero where there is none."""

    histogram: NDArray[np.uint32]
    unstable: NDArray[np.uint32]
    """With those that toppled."""
    variance: _Array
    minimum: _Array
    maximum: _Array

    def outcomes(self, limits: _Array) -> NDArray[np.int64]:
        """How many cases exceed exactly 0, 1, ... of the limits, which are edges; then the unstable ones."""
        ends = np.searchsorted(bin_edges().astype(np.float32), limits) + 1
        counts = [part.sum(axis=-1, dtype=np.int64) for part in np.split(self.histogram, ends, axis=-1)]
        return np.stack([*counts, self.unstable], axis=-1)

    def by_record(self, weights: _Array) -> _Array:
        """Weights over (cell, record, bin). One more bin holds the unstable cases."""
        counts = self.histogram.sum(axis=(2, 3)), self.unstable.sum(axis=(2, 3))[..., None]
        return np.concatenate(counts, axis=-1) * weights[:, None]

    def moments(self, weights: _Array, limits: _Array) -> Moments:
        inner, each = (1, 2, 3), weights[:, None, None]
        outcomes = self.outcomes(limits) * each[..., None]
        answered, totals = outcomes[..., :-1].sum(axis=-1), outcomes.sum(axis=inner)
        finite = answered.sum(axis=inner)
        mean = (answered * self.values).sum(axis=inner) / np.where(finite > 0, finite, 1)
        scatter = np.nan_to_num(self.variance) + (self.values - mean[:, None, None, None]) ** 2
        return Moments(
            finite,
            mean,
            (answered * scatter).sum(axis=inner),
            np.fmin.reduce(self.minimum, axis=inner, initial=np.inf),
            np.fmax.reduce(self.maximum, axis=inner, initial=-np.inf),
            totals.sum(axis=1),
            (self.histogram[..., ZERO] * each).sum(axis=inner),
            totals[:, ::-1].cumsum(axis=1)[:, ::-1][:, 1:-1],
        )


@dataclass(frozen=True)
class Tallies(Cases):
    """The groups stand along `sample`, which is always pooled. `status` counts each status."""

    parts: Mapping[str, xr.Variable]
    pooled_samples: int

    @classmethod
    def of(
        cls, dataset: xr.Dataset, variable: str | None, over: Any = None, *, weighted: bool = True
    ) -> Self:
        require_complete(dataset)
        data = choose_variable(dataset, variable, reduced=True)
        histogram, pooled = dataset[f"{data.name}_histogram"], choose_dimensions(data, over)
        samples = int(histogram.attrs["samples"])
        if "sample" not in pooled or ("sample" in dataset.variables and dataset["sample"].size != samples):
            raise needs_cases(str(data.name), "Its samples can only be taken all together.")
        if histogram.sizes.get(BIN) != bin_edges().size or GROUP not in histogram.dims:
            raise InputError(f"'{histogram.name}' was cut along {BIN} or {GROUP}. Leave those whole.")
        if data.size == 0:
            raise InputError(f"The selection holds no case of '{data.name}'.")

        def part(name: str) -> xr.Variable:
            return dataset[name].reset_coords(drop=True).drop_vars(GROUP).rename({GROUP: "sample"}).variable

        parts = {name: part(f"{data.name}_{name}") for name in ("histogram", *MOMENTS)}
        events = record_events(dataset) if "record" in pooled else np.zeros(1, dtype=np.intp)
        weights = record_weights(dataset) if weighted and "record" in pooled else np.ones(events.size)
        status = part(histogram.attrs["ancillary_variables"])
        ends = dataset[GROUP].to_numpy()
        if ends[-1] != samples or ends.size != math.ceil(samples / histogram.attrs["group_samples"]):
            raise needs_cases(str(data.name), "Its samples can only be taken all together.")
        return cls(parts.pop("mean"), status, pooled, weights, events, True, parts, samples)

    @property
    def per_cell(self) -> int:
        return super().per_cell // self.values.sizes["sample"] * self.pooled_samples

    @property
    def samples(self) -> int:
        """One, as far as intervals go: the scatter between samples was not kept."""
        return 1

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(np.float32)

    @property
    def block_values(self) -> int:
        """Each stands for a histogram. Larger blocks would only take more memory."""
        return max(1, super().block_values // (4 * bin_edges().size))

    def of_records(self, chosen: NDArray[np.bool_]) -> Self:
        if chosen.all():
            return self
        parts = {name: part.isel(record=np.flatnonzero(chosen)) for name, part in self.parts.items()}
        return replace(super().of_records(chosen), parts=parts)

    def _read(self, tile: Region, part: Region) -> TallyBlock:
        region, records, groups = tile | part, part.get("record", slice(0, 1)), part["sample"]
        shape = (cell_count(tile), records.stop - records.start, -1, groups.stop - groups.start)

        def load(variable: xr.Variable | None) -> NDArray[Any]:
            assert variable is not None
            last = {dim: slice(0, variable.sizes[dim]) for dim in (BIN, CODE) if dim in variable.dims}
            return load_region(variable, region | last).reshape(
                *shape, *(each.stop for each in last.values())
            )

        parts, status = {name: load(each) for name, each in self.parts.items()}, load(self.status)
        # A store may be older than a status.
        status = np.pad(status, [*[(0, 0)] * 4, (0, max(Status) + 1 - status.shape[-1])])
        counts = status.sum(axis=(1, 2, 3), dtype=np.int64)
        unexplained = counts[:, Status.OK] - parts["histogram"].sum(axis=(1, 2, 3, 4), dtype=np.int64)
        failures = np.column_stack([*(counts[:, Status[name.upper()]] for name in REASONS[:-1]), unexplained])
        means, toppled = (
            np.nan_to_num(load(self.values)),
            status[..., SHAKEN_DOWN].sum(axis=-1, dtype=np.uint32),
        )
        unstable = status[..., Status.STATICALLY_UNSTABLE] + toppled
        return TallyBlock(
            means, records, groups, failures, region, unstable=unstable, toppled=toppled, **parts
        )


class PooledHistogram:
    """The weight in each bin of each cell."""

    bytes_per_cell = 8 * 8 * bin_edges().size

    def __init__(self, cells: int) -> None:
        self._weights = np.zeros((cells, bin_edges().size + 1))
        self._least, self._most = np.full(cells, np.inf), np.full(cells, -np.inf)

    def add(self, block: TallyBlock, weights: _Array, moments: Moments) -> None:
        self._weights += block.by_record(weights).sum(axis=1)
        self._least = np.minimum(self._least, moments.minimum)
        self._most = np.maximum(self._most, moments.maximum)

    def merge(self, other: Self) -> None:
        self._weights += other._weights
        self._least, self._most = np.minimum(self._least, other._least), np.maximum(self._most, other._most)

    def ordered(self) -> Iterator[Ordered]:
        for weights, least, most in zip(self._weights, self._least, self._most, strict=True):
            used = weights > 0 if weights.any() else slice(1)
            yield Ordered(bin_values(least, most)[None, used], weights[None, used])


def bin_values(least: float, most: float) -> _Array:
    """What stands for each bin: its middle, kept within the extremes. Then infinity, for unstable cases."""
    edges = bin_edges()
    middles = np.r_[0.0, 0.0, (edges[ZERO:-1] + edges[ZERO + 1 :]) / 2]
    middles[NEGATIVE] = -np.inf
    return np.append(np.clip(middles, least, most), np.inf)
