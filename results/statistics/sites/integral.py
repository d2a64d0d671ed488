"""The rate of shaking in thin slices of intensity, so that the rates at many sites are one matrix product.

A hazard curve is straight between its points on log axes. Shaking above the last level that has a rate counts
as at that level.
"""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .model import HazardModel

_Array = NDArray[np.float64]

STEP = 0.005
"""In the logarithm of the intensity. The midpoint rule then errs by less than one part in 10,000."""
_WIDEST_SLICE, _GAUSS_POINTS = 0.2, 5
_TABLE_VALUES, _CHUNK_VALUES = 2**22, 2**20


@dataclass(frozen=True)
class Shaking:
    """The annual rate at each node, over (site, node), and both ends of each site's curve, over (site, 1)."""

    rates: _Array
    first_log: _Array
    first_rate: _Array
    first_slope: _Array
    last_log: _Array
    last_rate: _Array
    ceiling: _Array
    """The log of a level that is never exceeded, or infinity."""

    def missed(self, intercept: _Array, slope: _Array) -> tuple[_Array, _Array]:
        """The likely rate from below the curves, and the most from above, for fragilities over (site, n).

        Below a curve, its first segment is continued as a power law, which has a closed integral.
        """
        from scipy.special import log_ndtr, ndtr

        with np.errstate(all="ignore"):
            z, shift = intercept + slope * self.first_log, self.first_slope / slope
            below = self.first_rate * (np.exp(z * shift + shift**2 / 2 + log_ndtr(z + shift)) - ndtr(z))
            above = ndtr(intercept + slope * self.ceiling) - ndtr(intercept + slope * self.last_log)
        return np.where(self.first_rate > 0, np.maximum(below, 0), 0), self.last_rate * above


class Integral:
    """Nodes in the slices of each segment of a model's curves, and then the levels themselves.

    A slice lies from `start` to `end` of its `segment`. Its nodes share its exact rate by Gauss's rule. Where
    each site has levels of its own, their rates are spread on one fine grid.
    """

    def __init__(
        self, model: HazardModel, segment: NDArray[np.intp], start: _Array, end: _Array, points: int
    ):
        self.model, self._segment, self._start, self._length = model, segment, start, end - start
        places, weights = np.polynomial.legendre.leggauss(points)
        self._places, self._weights = (places[:, None] + 1) / 2, weights[:, None]
        if model.levels.ndim == 1:
            self.logs = self._nodes(np.log(model.levels)[None])[0]
        else:
            self.logs = np.arange(
                np.log(model.levels.min()) - STEP, np.log(model.levels.max()) + 3 * STEP, STEP
            )

    @classmethod
    def by_midpoints(cls, model: HazardModel) -> Self:
        """For one site."""
        logs = np.log(model.levels.ravel())
        edges = np.union1d(logs, np.arange(logs[0], logs[-1], STEP))
        segment = np.searchsorted(logs, edges[:-1], side="right") - 1
        start, end = ((each - logs[segment]) / np.diff(logs)[segment] for each in (edges[:-1], edges[1:]))
        return cls(model, segment, start, end, 1)

    @classmethod
    def by_gauss(cls, model: HazardModel, sigma: float) -> Self:
        """With about a tenth of the nodes, for fragilities no steeper than `sigma`."""
        widths = np.diff(np.log(np.atleast_2d(model.levels))).max(axis=0)
        counts = np.ceil(widths / np.clip(sigma, _GAUSS_POINTS * STEP, _WIDEST_SLICE)).astype(np.intp)
        segment = np.repeat(np.arange(counts.size), counts)
        within = np.arange(segment.size) - (counts.cumsum() - counts)[segment]
        return cls(model, segment, within / counts[segment], (within + 1) / counts[segment], _GAUSS_POINTS)

    def probabilities(self, lines: _Array) -> _Array:
        """Of fragilities over (..., 2), at each node: over (..., node)."""
        from scipy.special import ndtr

        return ndtr(lines[..., :1] + lines[..., 1:] * self.logs)

    def unstudied(self, studied: _Array) -> NDArray[np.bool_]:
        """Whether each node lies outside ranges of log intensity over (..., 2)."""
        return (self.logs < studied[..., :1] - STEP) | (self.logs > studied[..., 1:] + STEP)

    def _nodes(self, logs: _Array) -> _Array:
        shares = self._start + self._length * self._places
        inner = logs[:, None, self._segment] + np.diff(logs)[:, None, self._segment] * shares
        return np.hstack([inner.reshape(len(logs), -1), logs])

    def shaking(self, sites: slice) -> Shaking:
        rates, levels = self.model.rates[sites], self.model.levels
        logs = np.broadcast_to(np.log(levels if levels.ndim == 1 else levels[sites]), rates.shape)
        usable, row = np.isfinite(rates) & (rates > 0), np.arange(len(rates))[:, None]
        whole = usable[:, :-1] & usable[:, 1:]
        falls = np.where(whole, -np.diff(np.log(np.where(usable, rates, 1))), 0).clip(0)
        fall, top = falls[:, self._segment], np.where(whole, rates[:, :-1], 0)[:, self._segment]
        inner = self._weights * np.exp(-(fall * self._length)[:, None] * self._places)
        inner *= (top * np.exp(-fall * self._start) * -np.expm1(-fall * self._length) / inner.sum(axis=1))[
            :, None
        ]

        end = rates.shape[1] - 1
        first, last = usable.argmax(axis=1)[:, None], end - usable[:, ::-1].argmax(axis=1)[:, None]
        at_levels = np.zeros(rates.shape)
        at_levels[row, last] = rates[row, last]
        nodes = np.hstack([inner.reshape(len(rates), -1), at_levels])
        segment = np.minimum(first, end - 1)
        with np.errstate(invalid="ignore", divide="ignore"):
            slope = np.where(first < last, falls[row, segment] / np.diff(logs)[row, segment], np.nan)
        ceiling = np.where(last < end, logs[row, np.minimum(last + 1, end)], np.inf)
        nodes = nodes if levels.ndim == 1 else self._on_grid(self._nodes(logs), nodes)
        ends = logs[row, first], rates[row, first], slope, logs[row, last], rates[row, last]
        return Shaking(nodes, *ends, ceiling)

    def _on_grid(self, logs: _Array, rates: _Array) -> _Array:
        """So that a fragility is read off the parabola through the three nearest points."""
        places = (logs - self.logs[0]) / STEP
        offset, size = places - places.round(), len(rates) * self.logs.size
        cells = places.round().astype(np.intp) + self.logs.size * np.arange(len(rates))[:, None]
        shares = {-1: offset * (offset - 1) / 2, 0: 1 - offset**2, 1: offset * (offset + 1) / 2}
        parts = [
            np.bincount((cells + side).ravel(), (rates * each).ravel(), size) for side, each in shares.items()
        ]
        return np.sum(parts, axis=0).reshape(len(rates), -1)

    def apply(
        self,
        prepare: Callable[[NDArray[Any]], Callable[[Shaking], Mapping[str, NDArray[Any]]]],
        curves: NDArray[Any],
        lines_each: int,
    ) -> dict[str, NDArray[Any]]:
        """Arrays over (site, cell, ...), in bounded memory, from curves over (group, cell, ...).

        One group serves every site; otherwise each site has its own. `prepare` takes the curves of some
        cells, and gives what computes their arrays for some sites. It takes `lines_each` for a curve.
        """
        from threadpoolctl import threadpool_limits

        sites, (groups, cells) = len(self.model), curves.shape[:2]
        per_cell = lines_each * curves[0, 0].size
        width = min(cells, max(1, _TABLE_VALUES // (per_cell * self.logs.size)))
        height = max(64, _CHUNK_VALUES // max(4 * self.logs.size, width * per_cell)) if groups == 1 else 1
        arrays: dict[str, NDArray[Any]] = {}
        # The products are small, and threads that wait for each other slow them on a busy machine.
        with threadpool_limits(1, "blas"):
            for group, start in itertools.product(range(groups), range(0, cells, width)):
                compute = prepare(curves[group, start : start + width])
                for first in range(0, sites, height) if groups == 1 else [group]:
                    for name, values in compute(self.shaking(slice(first, first + height))).items():
                        if name not in arrays:
                            arrays[name] = np.empty((sites, cells, *values.shape[2:]), values.dtype)
                        arrays[name][first : first + height, start : start + width] = values
        return arrays
