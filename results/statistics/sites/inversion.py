"""Where along a row of fragility curves the rate falls to that of a return period.

The row is one of rising limits, which gives the displacement; or of a swept key, which gives the value that a
system needs.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..estimators.probit import Fit
from ..fragility import Curve
from .integral import Integral, Shaking

_Array = NDArray[np.float64]

_DECADE = (1.0, 1.3, 1.6, 2.0, 2.5, 3.2, 4.0, 5.0, 6.3, 8.0)
LADDER = np.array(
    [0, 1e-4, 2e-4, 5e-4, *(float(f"{n}e{power}") for power in range(-3, 1) for n in _DECADE), 10]
)
"""m. Each is an edge of the histograms that a store may keep in the place of its cases."""
LINES_EACH = 4

_STEEP = 50.0
_NEGLIGIBLE = 1e-18
"""Single precision is slow on the products of smaller numbers."""
_MOST_MISSED = 0.5
_LEVEL = 0.05
"""The slope, on log axes, below which a hazard curve has reached the rate of all earthquakes."""


class Found(IntEnum):
    """What a value at a return period is. A number never changes its meaning."""

    OK = 0
    AT_MOST = 1
    BEYOND_STUDY = 2
    BEYOND_CURVE = 3
    UNSTABLE = 4
    NO_FIT = 5
    OUTSIDE_MODEL = 6


BEYOND = (Found.BEYOND_STUDY, Found.BEYOND_CURVE, Found.UNSTABLE)
"""With no value, but perhaps the highest of all."""


def bounding_line(curve: Curve) -> _Array:
    """The fit; or with none, a step from 0 to 1 at the highest intensity up to which no case exceeds."""
    if curve.probit.status == Fit.FITTED:
        return curve.probit.line
    if not curve.logs.size:
        return np.array([0.0 if curve.unstable[0] == 1 else np.nan, 0.0])
    safe = curve.logs[curve.above.cumsum() == 0]
    return np.array([-_STEEP * safe[-1], _STEEP] if safe.size else [_STEEP, 0.0])


def studied_range(curve: Curve) -> _Array:
    return curve.logs[[0, -1]] if curve.logs.size else np.full(2, np.nan)


def of_each(curves: NDArray[Any], take: Callable[[Curve], Any]) -> NDArray[Any]:
    """Something of each curve, over the curves' axes and then its own."""
    values = np.array([take(curve) for curve in curves.flat])
    return values.reshape(*curves.shape, *values.shape[1:])


def static_rate(share: _Array, years: float) -> _Array:
    """The rate that is as likely to strike in a lifetime as a system is to be unstable from the start."""
    with np.errstate(divide="ignore"):
        return -np.log1p(-share) / years


class Inversion:
    """Of curves over (cell, step), at `steps` that make exceedance ever rarer. Call it on sites' shaking.

    The rate's confidence limits are those of its logarithm, to first order in the fit's two parameters.
    """

    def __init__(
        self, integral: Integral, steps: _Array, periods: _Array, years: float, curves: NDArray[Any]
    ):
        self._steps, self._targets = steps, 1 / periods
        self._lines = of_each(curves, bounding_line)
        spread = of_each(curves, lambda curve: curve.probit.spread.ravel())
        self._spread = np.ascontiguousarray(np.moveaxis(spread, 2, 0), np.float32)
        self._static = static_rate(of_each(curves, lambda curve: curve.unstable), years).astype(np.float32)
        self._fitted = of_each(curves, lambda curve: curve.probit.status == Fit.FITTED)
        self._known = self._fitted | (self._static[..., 0] > 0) & np.isinf(self._static[..., 0])
        self._bounded = ~(self._fitted & np.isnan(self._spread[0])).any(axis=1)

        probability = integral.probabilities(self._lines)
        density = np.exp(-((self._lines[..., :1] + self._lines[..., 1:] * integral.logs) ** 2) / 2)
        density /= np.sqrt(2 * np.pi)
        unstudied = probability * integral.unstudied(of_each(curves, studied_range))
        table = np.stack([probability, density, density * integral.logs, unstudied])
        self._table = _single(table.reshape(-1, integral.logs.size))

    def __call__(self, shaking: Shaking) -> dict[str, NDArray[Any]]:
        """Arrays over (site, cell, return period)."""
        sums = (_single(shaking.rates) @ self._table.T).reshape(-1, LINES_EACH, *self._fitted.shape)
        rate, by_intercept, by_slope, unstudied = np.moveaxis(sums, 1, 0)
        spread, static = self._spread, self._static
        with np.errstate(all="ignore"):
            a, b = by_intercept / rate, by_slope / rate
            square = a * (a * spread[0] + 2 * b * spread[1]) + b * b * spread[3]
            factor = np.exp(np.sqrt(np.fmin(np.fmax(square, 0), 400)))
        # Where the weakest cases exceed, only a curve that starts level bounds the rate.
        rising = (shaking.first_rate > 0) & ~(shaking.first_slope < _LEVEL)
        rate[rising[..., None] & (self._lines[..., 0] == _STEEP) & (self._lines[..., 1] == 0)] = np.inf
        rates = rate + static[..., 0], rate / factor + static[..., 1], rate * factor + static[..., 2]
        found = []
        for target in self._targets:
            (value, status, step), (low, of_low, _), (high, *_) = (self._crossing(r, target) for r in rates)
            lines = self._lines[np.arange(step.shape[1]), step]
            below, above = (each / target for each in shaking.missed(lines[..., 0], lines[..., 1]))
            open_above = np.where(np.isinf(shaking.ceiling) & (shaking.last_rate > target), above, 0)
            short = (np.fmax(below, open_above) > _MOST_MISSED) & (status <= Found.AT_MOST)
            status = np.where(short, Found.BEYOND_CURVE, status)
            status = np.where((static[..., 0] > target).all(axis=1), Found.UNSTABLE, status)
            given = status <= Found.AT_MOST
            outside = np.take_along_axis(unstudied, step[..., None], axis=2)[..., 0] / target
            found.append(
                {
                    "value": np.where(given, value, np.nan),
                    "low": np.where(given & self._bounded & (of_low == Found.OK), low, np.nan),
                    "high": np.where(given & self._bounded, high, np.nan),
                    "status": status.astype(np.int8),
                    "missed_below": np.where(given, below, 0).astype(np.float32),
                    "missed_above": np.where(given, above, 0).astype(np.float32),
                    "extrapolated_share": np.where(status == Found.OK, outside, 0).astype(np.float32),
                }
            )
        return {name: np.stack([each[name] for each in found], axis=-1) for name in found[0]}

    def _crossing(self, rates: NDArray[Any], target: float) -> tuple[_Array, NDArray[Any], NDArray[np.intp]]:
        """The value, its status and the step after it: past the last fit that exceeds too often.

        Fits are made one by one, so their rates need not fall at every step. The last crossing is safest.
        """
        steps, cell = self._steps, np.arange(rates.shape[1])
        order = np.arange(1, steps.size + 1, dtype=np.int16)
        before = (((rates > target) & self._known) * order).max(axis=2) - 1
        enough = (rates <= target) & (order > before[..., None] + 1)
        after = enough.argmax(axis=2)
        exists = np.take_along_axis(enough, after[..., None], axis=2)[..., 0]
        high, low = (np.take_along_axis(rates, at[..., None], axis=2)[..., 0] for at in (before, after))
        between = (before >= 0) & self._fitted[cell, before] & self._fitted[cell, after]
        start, end = steps[before], steps[after]
        with np.errstate(all="ignore"):
            share = (np.log(high / target) / np.log(high / np.maximum(low, _NEGLIGIBLE))).clip(0, 1)
            inner = np.where(start * end > 0, start * (end / start) ** share, start + (end - start) * share)
        none = Found.BEYOND_STUDY * self._known.any(axis=1) + Found.NO_FIT * ~self._known.any(axis=1)
        status = np.where(exists, np.where(between | (end == 0), Found.OK, Found.AT_MOST), none)
        return np.where(exists, np.where(between, inner, end), np.nan), status, after


def _single(values: _Array) -> NDArray[np.float32]:
    return np.where(np.abs(values) < _NEGLIGIBLE, 0, values).astype(np.float32)
