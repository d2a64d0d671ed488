"""What a record asks of the works, read from the free field."""

import math
from typing import NamedTuple

import numpy as np

from ..jit import kernel
from ..lanes import Singles
from ..units import GRAVITY, Floats
from .free_field import shaken

_CYCLE_POWER = 1.5
_SETTLED = 0.3
"""s: at the end, over which the free field's permanent movement is averaged."""


class Demand(NamedTuple):
    measures: dict[str, Floats]
    """Each over (positive and negative polarity)."""
    coefficient: Floats
    """The mean acceleration of the ground above the works' depth, g, at the positive polarity."""
    time_step: float


def demand_of(column: Singles, acceleration: Floats, time_step: float, depth: float) -> Demand:
    """Racking is the movement of the surface relative to `depth`, and sway that relative to the base, m."""
    field = shaken(column, acceleration, time_step, np.array([depth, 1e9]))
    series = np.vstack([field.racking, field.coefficient[:1]])
    racking, sway, coefficient = np.maximum([series.max(axis=1), -series.min(axis=1)], 1e-9).T
    both, drift = np.ones(2), field.racking[1, -max(round(_SETTLED / field.time_step), 1) :].mean()
    measures = {
        "pga": both * max(np.abs(acceleration).max(), 1e-9),
        "peak_coefficient": coefficient,
        "racking": racking,
        "sway": sway,
        "racking_cycles": both * max(_cycles(field.racking[0]), 1e-9),
        "sway_cycles": both * max(_cycles(field.racking[1]), 1e-9),
        "arias": both * max(math.pi * GRAVITY / 2 * np.square(acceleration).sum() * time_step, 1e-9),
        "drift": np.array([drift, -drift]),
    }
    return Demand(measures, field.coefficient[0], field.time_step)


@kernel
def _cycles(history: Floats) -> float:
    """The range of one swing that stands for all: the 1.5-norm of the ranges between reversals."""
    total, turn, way = 0.0, 0.0, 1.0
    for now in range(1, history.size):
        if way * (history[now] - history[now - 1]) < 0:
            total, turn, way = total + abs(history[now - 1] - turn) ** _CYCLE_POWER, history[now - 1], -way
    return float((total + abs(history[-1] - turn) ** _CYCLE_POWER) ** (1 / _CYCLE_POWER))
