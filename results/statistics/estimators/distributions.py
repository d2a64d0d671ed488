"""The distribution in each cell as values in rising order with their weights: every value, or a histogram."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ....engine.jit import kernel

_Array = NDArray[np.float64]
UsedBins = tuple[NDArray[np.intp], _Array]
"""Their places and weights. Few bins are used, and the rest then take neither memory nor the network."""

_DROPPED_BITS = 14
"""Of the 23 in a single-precision mantissa. The 9 that remain cut each doubling into 512 bins."""
_BINS = 2 ** (32 - _DROPPED_BITS)
_SORTED_AT_ONCE = 2**20
_TIE = 1e-11
"""Cumulative weights closer than this share of the total differ by rounding alone."""


@dataclass(frozen=True)
class Ordered:
    """Rising values and their weights, over (cell, position). A NaN comes last and has no weight."""

    values: _Array
    weights: _Array

    def quantiles(self, probabilities: _Array) -> _Array:
        """Over (cell, probability): the least value with that share of the weight at or below it.

        Where the share is met exactly, the mean of that value and the next: definition 2 of Hyndman and Fan
        (1996), under which a weight of two is the same as a record given twice.
        """
        order = np.argsort(probabilities)
        found = np.full((len(self.values), probabilities.size), np.nan)
        _quantiles(self.values, self.weights, probabilities[order], found)
        return found[:, np.argsort(order)]


class AllValues:
    """Keeps every value, so its quantiles are exact."""

    relative_error = 0.0

    def __init__(self, cells: int, per_cell: int, dtype: np.dtype[Any]) -> None:
        self._values = np.empty((cells, per_cell), dtype)
        self._weights = np.empty(per_cell)
        self._filled = 0

    def add(self, values: NDArray[np.floating[Any]], weights: _Array) -> None:
        """Take in values over (cell, record, ...) with a weight for each record."""
        place = slice(self._filled, self._filled + values[0].size)
        self._values[:, place] = values.reshape(len(values), -1)
        self._weights[place] = np.repeat(weights, values[0, 0].size)
        self._filled = place.stop

    def ordered(self) -> Iterator[Ordered]:
        """The cells in order, a few at a time."""
        step = max(1, _SORTED_AT_ONCE // self._filled)
        equal = (self._weights == self._weights[0]).all()
        for start in range(0, len(self._values), step):
            values = self._values[start : start + step]
            if equal:
                values, weights = np.sort(values), np.ones(1)
            else:
                order = np.argsort(values)
                values, weights = np.take_along_axis(values, order, axis=1), self._weights[order]
            yield Ordered(values.astype(np.float64), np.where(np.isnan(values), 0.0, weights))


class LogHistogram:
    """Weights binned by the leading bits of each value in single precision: fixed in size, and mergeable.

    A bin's middle is within 2^-10 of every value in it, so a quantile is within `relative_error` of the exact
    one for magnitudes from 1e-37 to 1e38. Zero and infinity are exact.
    """

    relative_error = 1e-3
    bytes_per_cell = 8 * _BINS

    def __init__(self, cells: int) -> None:
        self._weights = np.zeros((cells, _BINS))

    def add(self, values: NDArray[np.floating[Any]], weights: _Array) -> None:
        """Take in values over (cell, record, ...) with a weight for each record."""
        bits = values.astype(np.float32, copy=False).view(np.uint32)
        _bin(bits.reshape(*values.shape[:2], -1), weights, self._weights)

    def merge(self, other: Self) -> None:
        self.add_bins(other.used())

    def used(self) -> UsedBins:
        places = np.flatnonzero(self._weights != 0)
        return places, self._weights.reshape(-1)[places]

    def add_bins(self, used: UsedBins) -> None:
        self._weights.reshape(-1)[used[0]] += used[1]

    __setstate__ = add_bins

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (len(self._weights),), self.used()

    def ordered(self) -> Iterator[Ordered]:
        """The cells in order, one at a time."""
        for weights in self._weights:
            used = np.flatnonzero(weights)
            bits = used.astype(np.uint32) << _DROPPED_BITS
            edges, middles = bits.view(np.float32), (bits | 1 << (_DROPPED_BITS - 1)).view(np.float32)
            values = np.where((edges == 0) | ~np.isfinite(edges), edges, middles).astype(np.float64)
            order = np.argsort(values)
            yield Ordered(values[None, order], np.where(np.isnan(values), 0.0, weights[used])[None, order])


@kernel
def _bin(bits: NDArray[np.uint32], weights: _Array, histogram: _Array) -> None:
    for cell in range(bits.shape[0]):
        bins = histogram[cell]
        for record in range(bits.shape[1]):
            row, weight = bits[cell, record], weights[record]
            for i in range(row.size):
                bins[row[i] >> np.uint32(_DROPPED_BITS)] += weight


@kernel
def _quantiles(values: _Array, weights: _Array, probabilities: _Array, found: _Array) -> None:
    for cell in range(values.shape[0]):
        total, last = 0.0, -1
        for i in range(values.shape[1]):
            if weights[cell, i] > 0:
                total, last = total + weights[cell, i], i
        if last < 0:
            continue
        i, below = 0, weights[cell, 0]
        for j in range(probabilities.size):
            target = probabilities[j] * total
            while i < last and below < target - _TIE * total:
                i += 1
                below += weights[cell, i]
            if i < last and below <= target + _TIE * total:
                found[cell, j] = 0.5 * (values[cell, i] + values[cell, i + 1])
            else:
                found[cell, j] = values[cell, i]
