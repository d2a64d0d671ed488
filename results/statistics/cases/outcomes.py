"""How many cases exceed each limit at each level of intensity, by earthquake and by run of samples.

These totals are all that a fragility fit needs, and their size does not grow with the store.
"""

import json
import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ....engine.errors import InputError
from ....engine.jit import kernel
from ....studies.records.declaration import SCALE_DAMPING
from ....studies.registry import giving
from .selection import choose_variable, select
from .streaming import Block, Cases, Region, cell_count, load_region
from .tallies import TallyBlock

_Array = NDArray[np.float64]

MOST_LEVELS = 2048
"""More distinct intensities than this are rounded to as many levels, evenly spaced in their logarithm."""
_MOST_EVENTS = 256
"""Beyond this, earthquakes share clusters, which stay independent of each other."""
_SAMPLE_RUNS = 64
_SCALED = "scaled_spectral_acceleration"


def spectrum_table() -> str:
    """The analysis that gives a record's spectral measures."""
    return giving("spectral_acceleration")


def spectrum_key(dataset: xr.Dataset, key: str) -> str:
    """The variable that holds a key of the response spectrum, which may have taken a prefix."""
    return str(json.loads(dataset.attrs.get("keys", "{}")).get(f"{spectrum_table()}.{key}", key))


def at_period(dataset: xr.Dataset, intensity: str, period: float | None) -> xr.Dataset:
    """The results at one period of a spectral measure."""
    if intensity in ("spectral_acceleration", _SCALED) and _is_scaled_at(dataset, intensity, period):
        dataset = _with_scaled_spectrum(dataset)
        intensity = "spectral_acceleration"
    if intensity.startswith("spectral_") and intensity not in dataset.variables:
        raise InputError(
            f"The results have no '{intensity}'. Add [analysis.{spectrum_table()}] to the study."
        )
    if period is None:
        return dataset
    name = spectrum_key(dataset, "period")
    if not intensity.startswith("spectral_") or name not in dataset.variables:
        raise InputError(f"'{intensity}' has no period. Leave that out, or use spectral_acceleration.")
    if name in dataset.dims:
        return select(dataset, {name: repr(float(period))})
    if not np.allclose(dataset[name], period, rtol=5e-4, atol=0):
        raise InputError(f"'{intensity}' was not computed at {period:g} s. Add that period to the study.")
    return dataset


def _is_scaled_at(dataset: xr.Dataset, intensity: str, period: float | None) -> bool:
    """Whether the spectral acceleration that the records were scaled to is the one that is asked for."""
    if _SCALED not in dataset.variables:
        return False
    if intensity == _SCALED or intensity not in dataset.variables:
        return True
    damping = dataset.variables.get(spectrum_key(dataset, "damping"), np.nan)
    scaled = dataset.variables.get("scale_damping", SCALE_DAMPING)
    return bool(
        period is not None
        and np.isclose(dataset["scale_period"], period, rtol=5e-4, atol=0).any()
        and np.ndim(damping) == np.ndim(scaled) == 0
        and damping == scaled
    )


def _with_scaled_spectrum(dataset: xr.Dataset) -> xr.Dataset:
    """The results with that value, its period and its damping in the place of a response spectrum's."""
    keys = json.loads(dataset.attrs.get("keys", "{}"))
    keys |= {f"{spectrum_table()}.{key}": f"scale_{key}" for key in ("period", "damping")}
    damping = {} if "scale_damping" in dataset.variables else {"scale_damping": SCALE_DAMPING}
    return dataset.assign({"spectral_acceleration": dataset[_SCALED], **damping}).assign_attrs(
        keys=json.dumps(keys)
    )


@dataclass(frozen=True)
class Intensities:
    """An intensity measure, and the rising positive `levels` that its values fall on."""

    values: xr.Variable
    levels: _Array
    is_striped: bool
    """Whether the records were scaled to common levels."""

    @classmethod
    def of(cls, dataset: xr.Dataset, name: str) -> Self:
        data = choose_variable(dataset, name)
        cases = Cases.of(dataset, name, list(map(str, data.dims)), weighted=False)
        levels, rounded = np.empty(0), False
        for found in cases.map(lambda block: np.unique(block.values), {}):
            levels = np.union1d(levels, found[np.isfinite(found) & (found > 0)])
            if rounded or levels.size > MOST_LEVELS:
                levels, rounded = levels[[0, -1]], True
        if not levels.size:
            raise InputError(f"'{name}' has no value above zero, so it cannot serve as an intensity measure.")
        if rounded:
            return cls(cases.values, np.geomspace(levels[0], levels[-1], MOST_LEVELS), False)
        steps = [size for key, size in data.sizes.items() if key not in ("record", "polarity", "sample")]
        return cls(cases.values, levels, 1 < levels.size <= math.prod(steps))

    def positions(self, block: Block, draws: int = 1) -> NDArray[np.intp]:
        """Each case's level, or -1 if it has none. The last axis has length one if samples share it."""
        region = block.region
        if "sample" in region and "sample" not in self.values.dims and block.values.shape[3] > 1:
            region = region | {"sample": slice(0, 1)}
        cells, records, others, _ = block.values.shape
        values = (
            load_region(self.values, region).reshape(cells, records, others // draws, -1).astype(np.float64)
        )
        nearest = np.searchsorted(np.sqrt(self.levels[1:] * self.levels[:-1]), values)
        return np.where(np.isfinite(values) & (values > 0), nearest, -1).repeat(draws, axis=2)


@dataclass
class Outcomes:
    """Weights over (cell, cluster, level, outcome), and counts of the cases that are not among them.

    Outcome i is a displacement above exactly i of the limits; the last is a statically unstable system.
    One that topples is above them all.
    """

    by_event: _Array
    by_run: _Array
    no_answer: NDArray[np.int64]
    no_intensity: NDArray[np.int64]

    @staticmethod
    def bytes_per_cell(cases: Cases, intensities: Intensities, limits: _Array) -> int:
        """With the blocks in flight."""
        return 8 * 8 * sum(_clusters(cases)) * intensities.levels.size * (limits.size + 2)

    @classmethod
    def of(cls, cases: Cases, tile: Region, intensities: Intensities, limits: _Array) -> "Outcomes":
        cells, (events, runs) = cell_count(tile), _clusters(cases)

        def count(block: Block) -> Outcomes:
            shape = (intensities.levels.size, limits.size + 2)
            totals = [np.zeros((cells, clusters, *shape)) for clusters in (events, runs)]
            part = cls(totals[0], totals[1], block.failures, np.zeros(cells, dtype=np.int64))
            if isinstance(block, TallyBlock):
                part._add(block, intensities.positions(block), cases, limits)
                return part
            values, most = block.values, np.finfo(block.values.dtype).max
            _count(
                values if block.toppled is None else np.where(block.toppled, most, values),
                intensities.positions(block, cases.draws),
                cases.weights[block.records] / cases.draws,
                cases.events[block.records] % events,
                np.arange(block.samples.start, block.samples.stop) * runs // cases.samples,
                limits,
                part.by_event,
                part.by_run,
                part.no_intensity,
            )
            part.no_intensity //= cases.draws
            return part

        return cases.total(count, tile, cls._merge)

    def _merge(self, other: "Outcomes") -> "Outcomes":
        self.by_event += other.by_event
        self.by_run += other.by_run
        self.no_answer += other.no_answer
        self.no_intensity += other.no_intensity
        return self

    def _add(self, block: TallyBlock, levels: NDArray[np.intp], cases: Cases, limits: _Array) -> None:
        counts, levels = block.outcomes(limits).sum(axis=3), levels[..., 0]
        if block.toppled is not None:
            counts[..., -2:] += block.toppled.sum(axis=3, dtype=np.int64)[..., None] * [1, -1]
        self.no_intensity += (counts.sum(axis=-1) * (levels < 0)).sum(axis=(1, 2))
        cell, record, _ = known = np.nonzero(levels >= 0)
        events = cases.events[block.records][record] % self.by_event.shape[1]
        weighted = counts[known] * cases.weights[block.records][record, None]
        np.add.at(self.by_event, (cell, events, levels[known]), weighted)
        self.by_run[:, 0] = self.by_event.sum(axis=1)


def _clusters(cases: Cases) -> tuple[int, int]:
    return min(int(cases.events.max()) + 1, _MOST_EVENTS), min(cases.samples, _SAMPLE_RUNS)


@kernel
def _count(
    values: NDArray[Any],
    levels: NDArray[np.intp],
    weights: _Array,
    events: NDArray[np.intp],
    runs: NDArray[np.intp],
    limits: _Array,
    by_event: _Array,
    by_run: _Array,
    no_intensity: NDArray[np.int64],
) -> None:
    for cell, record, other in np.ndindex(values.shape[:3]):
        row, places = values[cell, record, other], levels[cell, record, other]
        for i in range(row.size):
            value, level = row[i], places[min(i, places.size - 1)]
            if np.isnan(value):
                continue
            if level < 0:
                no_intensity[cell] += 1
                continue
            outcome = int(value == np.inf)
            for limit in limits:
                outcome += value > limit
            by_event[cell, events[record], level, outcome] += weights[record]
            by_run[cell, runs[i], level, outcome] += weights[record]
