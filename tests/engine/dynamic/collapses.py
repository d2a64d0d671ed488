"""Walls and slopes of `tests/refereed.py` with associated flow, and their bounds from limit analysis."""

from dataclasses import replace

import numpy as np

from quakewall.engine.dynamic.sections import slope_works
from quakewall.engine.dynamic.works import Site, Soil, Support
from quakewall.engine.site import Layer
from tests.engine.dynamic.driving import pushed
from tests.engine.dynamic.samples import block, embedded, site
from tests.engine.slopes.published import SLOPES
from tests.refereed import WALLS

BOUNDS = {
    "C3 cohesive, with a hinge": (0.3061, 0.3109),
    "C4 in clay": (0.3715, 0.3764),
    "A1 layered, loaded": (0.5125, 0.5318),
    "A4 cohesive, with a hinge": (0.4261, 0.4311),
    "G1 on rock, loaded": (0.3030, 0.3077),
    "G3 on sand": (0.3022, 0.3061),
    "G5 quay, unequal levels": (0.1614, 0.1634),
    "T1 road wall": (0.3657, 0.3734),
    "two_layers": (0.2749, 0.2803),
    "loukidis_wet": (0.1300, 0.1346),
    "baker_steep": (0.2086, 0.2152),
    "acads_weak_layer": (0.0894, 0.0915),
}
"""As `python -m benchmarks.referee` finds them."""


def _wall(system, ground):
    """Limit analysis gives a sheet half the soil's friction, and takes it and its anchor as rigid."""
    system, ground = dict(system), dict(ground)
    del system["model"]
    layers, given = ground.pop("layers"), system.pop("wall_friction_angle", None)
    for number, layer in enumerate(layers := list(layers)):
        angle = layer.get("friction_angle", 0)
        rubbing = angle / 2 if "embedment" in system else given or 2 / 3 * angle
        layers[number] = layer | {"dilation_angle": angle, "wall_friction_angle": rubbing}
    if "embedment" not in system:
        return block(site(*layers, **ground), system.pop("base_friction_angle", None), **system)
    depth = system.pop("anchor_depth", None)
    anchor = depth and Support(depth=depth, stiffness=1e6, pulls=True)
    return embedded(site(*layers, **ground), support=anchor, bending_stiffness=5e6, **system)


def _slope(slope):
    ground = replace(slope.ground, dilation_angle=slope.ground.friction_angle)
    soils = tuple(Soil(Layer(float(each), 20, 200, 0.02)) for each in ground.thickness)
    return slope_works(Site(ground, soils), slope)


def collapse_coefficient(name, mesh="medium"):
    """A sheet has further to move before it collapses."""
    works = _wall(*WALLS[name]) if name in WALLS else _slope(SLOPES[name].slope)
    drift = 0.03 if works.sheets else 0.012
    return float(np.interp(drift, *pushed(works, mesh, drift)))
