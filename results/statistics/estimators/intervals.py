"""Confidence intervals for a crossed design: every sample meets every record, and records share earthquakes.

A second pass totals each statistic by earthquake and by run of samples. Each set is resampled on its
own, and the two margins add in quadrature on each side (Zou and Donner, 2008).
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....engine.jit import kernel
from ..cases.streaming import Block, Cases, Region, cell_count
from ..cases.tallies import TallyBlock, bin_values
from .resampling import FEWEST_CLUSTERS, Resampler

_Array = NDArray[np.float64]

GRID = 1 / (1 + np.exp(-np.concatenate([np.arange(-12, -4), np.arange(-4, 4, 0.2), np.arange(4, 13)])))
"""Probabilities at whose quantiles the confidence band of the distribution is computed."""

BOUNDED = ("zero_share", "mean", "quantiles", "exceedance", "fit_median", "fit_sigma")
"""The statistics that get an interval."""

_SAMPLE_RUNS = 128
_MOST_EVENTS = 1024
"""Beyond this, earthquakes share clusters, which stay independent of each other."""
_FINITE, _SUM, _ZERO, _POSITIVE, _LOG, _LOG_SQUARE, _FIRST_BIN = range(7)


def bytes_per_cell(cases: Cases, thresholds: int) -> int:
    """The memory that the second pass takes for a cell, with the blocks in flight."""
    clusters = min(int(cases.events.max()) + 1, _MOST_EVENTS) + min(cases.samples, _SAMPLE_RUNS)
    return 8 * 8 * clusters * (_FIRST_BIN + GRID.size + thresholds + 3)


def event_clusters(cases: Cases) -> NDArray[np.intp]:
    """The cluster in which each record is resampled."""
    return cases.events % _MOST_EVENTS


def confidence_limits(
    cases: Cases,
    tile: Region,
    estimates: Mapping[str, NDArray[Any]],
    probabilities: _Array,
    limits: _Array,
    resampler: Resampler,
) -> dict[str, _Array]:
    """`<name>_low` and `<name>_high` for a tile's estimates, which include the quantiles at `GRID`."""
    cells = cell_count(tile)
    extremes = [estimates["minimum"], estimates["maximum"]]
    thresholds = np.column_stack(
        [estimates["grid"], estimates["quantiles"], *extremes, np.tile(limits, (cells, 1))]
    )
    thresholds = np.sort(np.where(np.isnan(thresholds), np.inf, thresholds))
    by_event, by_run = _cluster_totals(cases, tile, thresholds, extremes, "fit_median" in estimates)

    names = [name for name in BOUNDED if name in estimates]
    bounds = {name: np.full((2, *estimates[name].shape), np.nan) for name in names}
    for cell in range(cells):
        factors = []
        if cases.weights.size > 1:
            factors.append(_Factor.of(by_event[cell], None))
        if cases.samples > 1:
            factors.append(_Factor.of(by_run[cell], min(cases.samples, estimates["cases"][cell])))
        if factors and all(factor.counted.size >= FEWEST_CLUSTERS for factor in factors):
            estimate = {name: values[cell] for name, values in estimates.items()}
            found = _cell_limits(factors, estimate, thresholds[cell], probabilities, limits, resampler)
            for name, pair in found.items():
                bounds[name][:, cell] = pair
    return {f"{name}_{side}": bounds[name][i] for name in names for i, side in enumerate(("low", "high"))}


@dataclass(frozen=True)
class _Factor:
    """One cell's totals over the clusters of one source of uncertainty."""

    totals: _Array
    counted: _Array
    unseen: float
    """The weight of one more earthquake, or of one more sample."""

    @classmethod
    def of(cls, totals: _Array, samples: int | None) -> "_Factor":
        counted = totals[:, _FIRST_BIN:].sum(axis=1)
        totals, counted = totals[counted > 0], counted[counted > 0]
        unseen = counted.sum() / (samples or max(counted.size, 1))
        return cls(totals, counted, unseen)

    def shares(self) -> _Array:
        """The weight at or below each threshold, then the weight of zeros."""
        return np.column_stack([self.totals[:, _FIRST_BIN:-1].cumsum(axis=1), self.totals[:, _ZERO]])


def _cell_limits(
    factors: list[_Factor],
    estimate: Mapping[str, Any],
    thresholds: _Array,
    probabilities: _Array,
    limits: _Array,
    resampler: Resampler,
) -> dict[str, _Array]:
    shares = factors[0].shares().sum(axis=0) / factors[0].counted.sum()
    margins = [resampler.share_margins(factor.shares(), factor.counted, factor.unseen) for factor in factors]
    band = np.clip(_around(shares, margins), 0, 1)
    floor = 0.0 if not estimate["minimum"] < 0 else -np.inf
    low, high = invert_band(thresholds, band[:, :-1], probabilities, floor)
    mean_margins = resampler.positive_margins if floor == 0 else resampler.mean_margins
    sums = [(factor.totals[:, _SUM], factor.totals[:, _FINITE]) for factor in factors]
    found = {
        "zero_share": band[:, -1],
        "mean": np.maximum(_mean_limits(estimate["mean"], sums, mean_margins), floor),
        "exceedance": 1 - band[::-1, np.searchsorted(thresholds, limits)],
        "quantiles": np.stack(
            [np.minimum(low, estimate["quantiles"]), np.maximum(high, estimate["quantiles"])]
        ),
    }
    if np.isfinite(estimate.get("fit_median", np.nan)):
        found |= _fit_limits(factors, estimate["fit_median"], estimate["fit_sigma"], resampler)
    return found


def _fit_limits(
    factors: list[_Factor], median: float, sigma: float, resampler: Resampler
) -> dict[str, _Array]:
    logs, squares, bias = [], [], 0.0
    for factor in factors:
        weight, first, second = factor.totals[:, [_POSITIVE, _LOG, _LOG_SQUARE]].T
        if np.count_nonzero(weight) < FEWEST_CLUSTERS:
            return {}
        # Scatter about the fitted mean is too small, and about the other clusters' mean as much too large.
        others = (first.sum() - first) / (weight.sum() - weight)
        scatter = second - 2 * others * first + others**2 * weight
        bias += (scatter.sum() / weight.sum() - sigma**2) / 2
        logs.append((first, weight))
        squares.append((scatter, weight))
    variance = _mean_limits(sigma**2, squares, resampler.positive_margins) + np.array([0, max(bias, 0)])
    with np.errstate(over="ignore"):
        medians = np.exp(_mean_limits(math.log(median), logs, resampler.mean_margins))
    return {"fit_median": medians, "fit_sigma": np.sqrt(np.maximum(variance, 0))}


def _mean_limits(
    mean: float, totals: list[tuple[_Array, _Array]], margins: Callable[[_Array, _Array], _Array]
) -> _Array:
    """From the sum and the weight of each cluster, for each source of uncertainty."""
    if any(np.count_nonzero(weights) < FEWEST_CLUSTERS for _, weights in totals):
        return np.full(2, np.nan)
    return _around(mean, [margins(sums[:, None], weights) for sums, weights in totals])[:, 0]


def _around(centre: float | _Array, margins: list[_Array]) -> _Array:
    """A source whose clusters are all alike adds nothing; when all are, there is no interval."""
    squares = np.square(margins)
    margin = np.sqrt(np.where(np.isnan(squares).all(axis=0), np.nan, np.nansum(squares, axis=0)))
    return np.stack([centre - margin[0], centre + margin[1]])


def invert_band(
    thresholds: _Array, band: _Array, probabilities: _Array, floor: float
) -> tuple[_Array, _Array]:
    """Where the band of the distribution function crosses each probability (Francisco and Fuller, 1991).

    Where its lower edge never does, the cases cannot bound that quantile from above.
    """
    finite = np.isfinite(thresholds)
    if not finite.any():
        return np.full(probabilities.size, floor), np.full(probabilities.size, np.inf)
    values = thresholds[finite]
    lower = np.maximum.accumulate(band[0, finite])
    upper = np.minimum.accumulate(band[1, finite][::-1])[::-1]
    low = np.interp(probabilities, upper, values, left=floor)
    return low, np.interp(probabilities, lower, values, right=np.inf)


def _cluster_totals(
    cases: Cases, tile: Region, thresholds: _Array, extremes: list[_Array], logs: bool
) -> tuple[_Array, _Array]:
    """Totals over (cell, cluster, column), by earthquake and by run of consecutive samples."""
    runs = min(cases.samples, _SAMPLE_RUNS)
    # Padded to one less than a power of two for the search. An unstable case lands above every finite one.
    width = 2 ** thresholds.shape[1].bit_length() - 1
    padded = np.pad(thresholds, [(0, 0), (0, width - thresholds.shape[1])], constant_values=np.inf)
    clusters = event_clusters(cases)
    columns = _FIRST_BIN + thresholds.shape[1] + 1

    def total(block: Block) -> tuple[_Array, _Array]:
        by_event = np.zeros((len(padded), clusters.max() + 1, columns))
        by_run = np.zeros((len(padded), runs, columns))
        run = np.arange(block.samples.start, block.samples.stop) * runs // cases.samples
        events, weights = clusters[block.records], cases.weights[block.records]
        if isinstance(block, TallyBlock):
            _total_tallies(block, weights, events, thresholds, extremes, by_event)
        else:
            _total(block.values, weights, events, run, padded, logs, by_event, by_run)
        return by_event, by_run

    return cases.total(total, tile, lambda one, other: (one[0] + other[0], one[1] + other[1]))


def _total_tallies(
    block: TallyBlock,
    weights: _Array,
    events: NDArray[np.intp],
    thresholds: _Array,
    extremes: list[_Array],
    by_event: _Array,
) -> None:
    """As `_total`, with each bin's cases at its middle. The sum of the values is exact."""
    sums = (block.values * block.histogram.sum(axis=-1)).sum(axis=(2, 3)) * weights
    for cell, binned in enumerate(block.by_record(weights)):
        values = bin_values(extremes[0][cell], extremes[1][cell])
        finite = np.isfinite(values)
        positive = finite & (values > 0)
        logs = np.log(np.where(positive, values, 1))
        terms = np.zeros((values.size, by_event.shape[2]))
        terms[np.arange(values.size), _FIRST_BIN + np.searchsorted(thresholds[cell], values)] = 1
        terms[:, [_FINITE, _ZERO, _POSITIVE, _LOG, _LOG_SQUARE]] = np.column_stack(
            [finite, values == 0, positive, logs, logs**2]
        )
        totals = binned @ terms
        totals[:, _SUM] = sums[cell]
        np.add.at(by_event[cell], events, totals)


@kernel
def _total(
    values: NDArray[Any],
    weights: _Array,
    events: NDArray[np.intp],
    runs: NDArray[np.intp],
    thresholds: _Array,
    logs: bool,
    by_event: _Array,
    by_run: _Array,
) -> None:
    for cell, record, other in np.ndindex(values.shape[:3]):
        row, weight, edges = values[cell, record, other], weights[record], thresholds[cell]
        event = events[record]
        for i in range(row.size):
            value, run = np.float64(row[i]), runs[i]
            if np.isnan(value):
                continue
            below, step = 0, (edges.size + 1) // 2
            while step:
                below += step * (edges[below + step - 1] < value)
                step //= 2
            by_event[cell, event, _FIRST_BIN + below] += weight
            by_run[cell, run, _FIRST_BIN + below] += weight
            if np.isinf(value):
                continue
            positive = weight * (value > 0)
            log = math.log(value) if logs and value > 0 else 0.0
            terms = (weight, weight * value, weight * (value == 0), positive, weight * log, weight * log**2)
            for column in range(_FIRST_BIN):
                by_event[cell, event, column] += terms[column]
                by_run[cell, run, column] += terms[column]
