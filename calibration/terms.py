"""The terms of each formula. They were chosen by cross-validation among the fitted cases alone."""

from .fitting import Terms

_FIRST = ["log racking", "curve_share"]
_CYCLES = ["log racking_cycles", "log peak_coefficient"]

TERMS: dict[str, Terms] = {
    "cantilever": {
        "first": [*_FIRST, "log sway_cycles", "log peak_coefficient", "log embedment", "log height"],
        "cycles": [*_CYCLES, "log bending", "wall_friction", "rigid_base"],
        "sliding": ["log arias", "static_need"],
        "threshold": ["log rotation_coefficient", "log stiffness"],
        "wall": ["static_need", "log rotation_coefficient", "submerged_share", "dilation_angle"],
    },
    "anchored": {
        "first": _FIRST,
        "cycles": [*_CYCLES, "support_use", "clay_share"],
        "sliding": ["log arias"],
        "wall": ["static_need", "log critical_coefficient", "log sway", "log ground_depth", "backfill_slope"],
    },
    "propped": {
        "first": _FIRST,
        "cycles": [*_CYCLES, "log arias"],
        "threshold": ["log sway"],
        "wall": ["root bending", "log rotation_coefficient"],
    },
    "standing": {
        "first": [*_FIRST, "critical_coefficient"],
        "cycles": _CYCLES[:1],
        "sliding": ["log arias", "root cohesion", "dilation_angle"],
        "wall": ["log sway_cycles", "log base_width", "log pga", "clay_share", "stem"],
    },
    "slope": {
        "first": _FIRST,
        "cycles": _CYCLES[:1],
        "sliding": ["log pga", "root cohesion"],
        "threshold": ["log site_period", "rigid_base"],
        "wall": ["log safety_factor"],
    },
}
