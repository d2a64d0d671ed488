"""The rigid block's displacement against its critical coefficient, and the inverse."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import checked_record, common_shape, extremes, frozen, numbers
from ..units import Floats
from .hull import Table, look_up, tabulate

ROUGHNESS = 3e-5
"""s: the most that h^2 * jerk / PGA may be. The velocity error as a slide starts is in proportion to it."""
MOST_SUB_STEPS = 128

_CASES_AT_A_TIME, _LONG_RUN = 32768, 4096
_BISECTIONS = 52


def sliding_displacement(
    acceleration: ArrayLike, time_step: float, critical_coefficient: ArrayLike, *, scale: ArrayLike = 1.0
) -> Floats:
    """Permanent displacement (m) of a rigid block that slides one way (Newmark, 1965).

    The block slides while `scale * acceleration` (g, linear between samples `time_step` s apart) exceeds
    `critical_coefficient`, or its relative velocity is positive. The analysis ends with the record.
    A negative `scale` reverses the record. `critical_coefficient` and `scale` broadcast.
    """
    samples, time_step = checked_record(acceleration, time_step)
    coefficient, scale = _cases("critical_coefficient", critical_coefficient, scale)
    tables = {}
    if coefficient.size and scale.size:
        least, sub_steps = float(coefficient.min()), _sub_steps(samples, time_step)
        for sign, largest in ((1.0, float(scale.max())), (-1.0, -float(scale.min()))):
            peak = _peak(samples, sign)
            if largest > 0 and least < largest * peak:
                # The margin keeps the rounding of k / (scale * peak) from falling below the table.
                tables[sign] = tabulate(
                    samples, time_step, sub_steps, sign, peak, least / largest * (1 - 1e-12)
                )
    return _displacement(tables, coefficient, scale)


class SlidingCurve:
    """The displacement of a rigid block under one record, for every critical coefficient and scale.

    Build it once to ask many questions. Its values equal those of `sliding_displacement` to the last bit.
    """

    def __init__(self, acceleration: ArrayLike, time_step: float) -> None:
        samples, time_step = checked_record(acceleration, time_step)
        sub_steps = _sub_steps(samples, time_step)
        self._peaks = {sign: _peak(samples, sign) for sign in (1.0, -1.0)}
        self._tables = {
            sign: tabulate(samples, time_step, sub_steps, sign, peak, 0.0)
            for sign, peak in self._peaks.items()
            if peak > 0
        }

    def displacement(self, critical_coefficient: ArrayLike, *, scale: ArrayLike = 1.0) -> Floats:
        """Permanent displacement, m. A negative `scale` reverses the record."""
        return _displacement(self._tables, *_cases("critical_coefficient", critical_coefficient, scale))

    def critical_coefficient(self, displacement: ArrayLike, *, scale: ArrayLike = 1.0) -> Floats:
        """The least critical coefficient that keeps the block within `displacement` (m).

        That is the scaled record's peak in the direction of sliding for a displacement of 0, and 0 where
        even a block with no resistance moves less before the record ends.
        """
        allowed, scale = _cases("displacement", displacement, scale)
        low = np.zeros(np.broadcast_shapes(allowed.shape, scale.shape))
        peak = np.abs(scale) * np.where(scale > 0, self._peaks[1.0], self._peaks[-1.0])
        high = np.where(_displacement(self._tables, low, scale) > allowed, peak, 0.0)
        for _ in range(_BISECTIONS):
            middle = 0.5 * (low + high)
            too_weak = _displacement(self._tables, middle, scale) > allowed
            low, high = np.where(too_weak, middle, low), np.where(too_weak, high, middle)
        return np.where(allowed > 0, high, peak)[()]


def _sub_steps(samples: Floats, time_step: float) -> int:
    """How many sub-steps each step of a record needs, whatever its scale and direction."""
    pga, steepest = extremes(samples)
    if steepest == 0:
        return 1
    return max(1, math.ceil(min(math.sqrt(steepest / pga * time_step / ROUGHNESS), MOST_SUB_STEPS)))


def _peak(samples: Floats, sign: float) -> float:
    return max(0.0, float(samples.max() if sign > 0 else -samples.min()))


def _cases(name: str, values: ArrayLike, scale: ArrayLike) -> tuple[Floats, Floats]:
    checked, scale = numbers(name, values, "finite and 0 or more", low=0.0), numbers("scale", scale)
    common_shape(**{name: checked}, scale=scale)
    return checked, scale


def _displacement(tables: dict[float, Table], coefficient: Floats, scale: Floats) -> Floats:
    """Look the cases up a run at a time, so the broadcast inputs never exist whole."""
    result = np.zeros(np.broadcast_shapes(coefficient.shape, scale.shape))
    flat, done = result.reshape(-1), 0
    # A long last axis is a run as it lies. Short ones are copied together, as many as fit in the cache.
    flags: Any = ["external_loop", "zerosize_ok", *["buffered"] * (result.shape[-1:] < (_LONG_RUN,))]
    for run in np.nditer((scale, coefficient), flags, order="C", buffersize=_CASES_AT_A_TIME):
        size = run[0].size
        scales, coefficients = frozen(run[0] if run[0].strides[0] else run[0][:1]), frozen(run[1])
        for sign, table in tables.items():
            if scales.size > 1 or sign * scales[0] > 0:
                look_up(table, sign, scales, coefficients, flat[done : done + size])
        done += size
    return result[()]
