"""The formulas that `make calibrate` fitted, the ranges that they were fitted in, and how well they did."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...engine.estimate.formula import Formula, Values
from ...engine.units import Floats

FILE = Path(__file__).with_name("fitted.json")
TOP, WALL = "displacement", "wall_displacement"
TARGETS = {
    "cantilever": (TOP,),
    "anchored": (TOP, WALL),
    "propped": (WALL,),
    "standing": (TOP,),
    "slope": (TOP,),
}
"""What is estimated for each kind of system. A prop holds the top of its wall."""

RANGES = {
    "height": "height, m",
    "critical_coefficient": "critical coefficient, g",
    "pga": "PGA of the base, g",
    "arias": "Arias intensity of the base, m/s",
    "site_period": "period of the ground, s",
    "site_velocity": "mean shear velocity of the ground, m/s",
    "ground_depth": "depth of the base over that of the works",
    "unit_weight": "mean unit weight, kN/m3",
    "friction_angle": "mean friction angle, degrees",
    "dilation_angle": "mean dilation angle, degrees",
    "cohesion": "mean cohesion over unit weight times height",
    "damping": "mean damping ratio",
    "clay_share": "share of undrained soil",
    "submerged_share": "share of the works' depth under the water table",
    "water_step": "difference of the water levels over the height",
    "surcharge": "surcharge over unit weight times height",
    "backfill_slope": "slope of the backfill, degrees",
    "embedment": "embedment over the height",
    "bending": "flexibility of the wall, M H / EI",
    "support_depth": "depth of the support over the height",
    "support_stretch": "stretch of the support over the height",
    "anchor_nearness": "height over the anchor's distance",
    "excavation_width": "width of the excavation over the height",
    "base_width": "width of the base over the height",
    "foundation_depth": "foundation depth over the height",
    "slope_angle": "angle of the slope, degrees",
    "unevenness": "departure of the surface from one straight face",
    "layer_relief": "relief of a layer's top over the height",
    "reinforcement": "rows of reinforcement",
    "vertical_ratio": "vertical_ratio",
    "least_depth": "least_depth, m",
    "displacement": "displacement over the height",
}
"""What is checked, case by case. `best_estimate_outside` counts these from 1, so they only ever gain more."""
_MARGIN = 0.03
"""Of a range's width, or of its lower end where it is positive."""


@cache
def fitted() -> Mapping[str, Any]:
    """By kind of system: its `formulas`, its `ranges`, and the `figures` of every method."""
    return dict(json.loads(FILE.read_text(encoding="utf-8")))


@cache
def formula_of(kind: str, target: str) -> Formula:
    return Formula(**fitted()[kind]["formulas"][target])


def first_outside(kind: str, values: Values) -> Floats:
    """0 where every quantity lies in its range. Elsewhere the place in `RANGES` of the first outside."""
    found = np.array(0.0)
    for place, name in reversed(list(enumerate(RANGES, 1))):
        if name in values and name in fitted()[kind]["ranges"]:
            low, high = fitted()[kind]["ranges"][name]
            margin = _MARGIN * (high - low) + 1e-9
            below = low - (min(margin, 3 * _MARGIN * low) if low > 0 else margin)
            found = np.where((values[name] < below) | (values[name] > high + margin), place, found)
    return found
