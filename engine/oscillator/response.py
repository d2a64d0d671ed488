"""The displacement of a non-linear oscillator under a record."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..units import Floats
from .batches import Batch, hyperbolic_batches, tabulated_batches
from .stepping import integrate


class OscillatorResponse(NamedTuple):
    """Outward displacements, m."""

    permanent: Floats
    """What is left once the system is unloaded."""
    peak: Floats
    """The largest reached."""


def hyperbolic_response(
    acceleration: ArrayLike,
    time_step: float,
    *,
    height: ArrayLike,
    critical_coefficient: ArrayLike,
    collapse_drift: ArrayLike,
    asymptote_ratio: ArrayLike,
    reload_ratio: ArrayLike = 1.0,
    damping: ArrayLike = 0.01,
    scale: ArrayLike = 1.0,
) -> OscillatorResponse:
    """Permanent and peak displacement, m, of systems with a hyperbolic capacity curve.

    Solves u''/g + 2 xi sqrt(beta D0 / (g H)) u' + k = scale a(t) from rest (Laguardia et al., 2020). The
    resistance k follows `hyperbolic_backbone` at each new largest drift. Below that it is linear, at
    `reload_ratio` times the initial stiffness, never yields inward, and only there is `damping` active.

    `acceleration` is one record in g, linear between samples `time_step` s apart; the analysis ends with
    it. Positive values push outward, and a negative `scale` reverses the record. `height` is in m. The
    keyword arguments broadcast together, and give the results their shape.

    A case that needs over 2e8 steps (a period of a few microseconds, on a 30 s record) is NaN: treat it as
    a rigid block.
    """
    curve = (height, critical_coefficient, collapse_drift, asymptote_ratio, reload_ratio)
    return _respond(*hyperbolic_batches(acceleration, time_step, *curve, damping, scale))


def tabulated_response(
    acceleration: ArrayLike,
    time_step: float,
    *,
    displacement: ArrayLike,
    coefficient: ArrayLike,
    reload_ratio: ArrayLike = 1.0,
    damping: ArrayLike = 0.01,
    scale: ArrayLike = 1.0,
) -> OscillatorResponse:
    """As `hyperbolic_response`, for capacity curves given as points and joined by straight lines.

    The points run along the last axis of `displacement`, in m, and `coefficient`; the other axes broadcast
    with the remaining arguments. A short curve is padded with NaN or with its last point. A curve may
    soften, and keeps its last coefficient beyond its end.
    """
    curve = (displacement, coefficient, reload_ratio)
    return _respond(*tabulated_batches(acceleration, time_step, *curve, damping, scale))


def _respond(shape: tuple[int, ...], batches: Iterable[Batch]) -> OscillatorResponse:
    results = np.full((2, math.prod(shape)), np.nan)
    for batch in batches:
        schedule = batch.schedule
        found = integrate(
            batch.workspace(), batch.systems, schedule.level, schedule.rise, schedule.substeps, batch.table
        )
        results[:, schedule.cases] = batch.length * found
    return OscillatorResponse(*results.reshape(2, *shape))
