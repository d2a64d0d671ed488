"""What the analysis adds to a store."""

from ...studies.declarations import Output
from .fitted import RANGES, TARGETS, TOP, WALL

BORROWED = "critical_coefficient", "safety_factor", "vertical_ratio", "least_depth"
"""What a gravity wall or a slope has worked out, or was given, and the formula or its ranges take.

An embedded wall gives only the ratio."""
NAMES = (
    *BORROWED,
    *("height", "depth", "ground_depth", "site_period", "site_velocity", "stiffness", "unit_weight"),
    *("friction_angle", "dilation_angle", "cohesion", "clay_share", "curve_share", "submerged_share"),
    *("water_step", "surcharge", "backfill_slope", "rotation_coefficient", "embedment", "static_need"),
    *("bending", "support_depth", "support_stretch", "support_use"),
    *("anchor_nearness", "excavation_width", "base_width", "foundation_depth", "stem", "slope_angle"),
    *("unevenness", "layer_relief", "reinforcement", "damping", "rigid_base", "wall_friction"),
)
"""The quantities that describe a system. One that its kind does not have is 0."""
QUANTITY, COLUMN_INDEX, COLUMN_SIZE = "best_estimate_quantity", "best_estimate_column_index", 26 * 16

COEFFICIENT = Output("best_estimate_coefficient", "g", "critical coefficient that the formula starts from")
QUANTITIES = Output(
    "best_estimate_quantities", "1", "what describes the system to the formula", axes=[QUANTITY]
)
COLUMN = Output("best_estimate_column", "1", "the free field's own numbers", axes=[COLUMN_INDEX], single=True)


def _pair(stem: str, of: str) -> tuple[Output, Output]:
    sigma = Output(f"{stem}_sigma", "1", f"standard deviation of the natural logarithm of {of}", single=True)
    median = Output(
        f"{stem}_displacement",
        "m",
        f"median of {of}, by a fitted formula",
        displacement=True,
        sigma=sigma.name,
    )
    return median, sigma


ESTIMATES = {
    TOP: _pair("best_estimate", "dynamic_displacement"),
    WALL: _pair("best_estimate_wall", "dynamic_wall_displacement"),
}
OUTSIDE = Output(
    "best_estimate_outside",
    "1",
    "the first quantity that lies outside the range of the calibration",
    single=True,
    labels=["nothing", *RANGES],
)


def estimates(kind: str) -> list[Output]:
    return [*(each for target in TARGETS[kind] for each in ESTIMATES[target]), OUTSIDE]
