"""The capacity of the soil under a strip whose load is eccentric and inclined, while the soil shakes too."""

import math

from ...jit import larger, part, small_part
from .bands import Record, Records
from .pressure import Load

_LEAST_FRICTION = 1e-6
"""tan(phi). It stands for none, as the solution for a soil with friction tends to Prandtl's."""


@part
def _turn(normal: float, shear: float, sine: float, sense: float) -> complex:
    """sin(phi) exp(i (D + sense d)) for a traction of obliquity d, where sin(D) = sin(d) / sin(phi)."""
    sin_d = min(shear / math.sqrt(normal * normal + shear * shear + 1e-300), sine)
    return complex(math.sqrt(sine * sine - sin_d * sin_d), sin_d) * complex(
        math.sqrt(1 - sin_d * sin_d), sense * sin_d
    )


@part
def capacity(
    tangent: float,
    cohesion: float,
    traction: tuple[float, float],
    overburden: tuple[float, float],
    weight: tuple[float, float],
) -> float:
    """The pressure that a strip can carry at the obliquity of its `traction`, kPa.

    Each pair is a downward and an outward part: the stresses under the strip and beside it, and the soil's
    body force times the strip's width. With h = c / tan(phi),

        p = q N + h (N - 1) (1 - 0.21 F^1.22) + gamma B / 2 Ng (1 - 0.7 tan(d))^5 (1 - 0.96 F)^0.39

    N is exact for a weightless soil: a fan of stress between the two tractions. Ng = 1.5 (Nq - 1) tan(phi)
    and its factor for the load's obliquity d are Brinch Hansen's. The factors for the soil's inertia are
    those of EN 1998-5 Annex F, with F = kh gamma B / (c + gamma B tan(phi)).
    """
    tangent = larger(tangent, _LEAST_FRICTION)
    sine, shift = tangent / math.sqrt(1 + tangent * tangent), cohesion / tangent
    under = _turn(traction[0] + shift, traction[1], sine, 1.0)
    beside = _turn(overburden[0] + shift, overburden[1], sine, -1.0)
    both = under * beside
    fan = math.pi - abs(math.atan2(both.imag, both.real))
    factor = (1 + under.real) / (1 - beside.real) * math.exp(fan * tangent)
    inertia = weight[1] / (cohesion + weight[0] * tangent + 1e-300)
    pressure = overburden[0] * factor
    if cohesion > 0:
        pressure += shift * (factor - 1) * larger(1 - 0.21 * inertia**1.22, 0.0)
    if tangent > _LEAST_FRICTION and inertia < 1 / 0.96:
        upright = 1.5 * ((1 + sine) / (1 - sine) * math.exp(math.pi * tangent) - 1) * tangent
        inclined = larger(1 - 0.7 * traction[1] / (traction[0] + shift), 0.0) ** 5
        pressure += weight[0] / 2 * upright * inclined * (1 - 0.96 * inertia) ** 0.39
    return pressure


@small_part
def effective_width(load: Load, base_width: float) -> float:
    """Twice the resultant's distance from the toe (Meyerhof). Behind the middle, the backfill props it."""
    return min(2 * load.moment / load.downward, base_width)


@part
def bearing_margin(
    wall: Record, layers: Records, bands: Records, founding: int, place: int, load: Load, k: float
) -> float:
    """Positive while the layer that starts with band `place` carries the load. It is at least -1.

    Down to a deeper layer than the `founding` one, the load spreads by 1 in 2 on each side.
    """
    base, band, layer = bands[founding], bands[place], layers[bands[place].layer]
    depth, gravity = band.top - base.top, 1 - wall.vertical_ratio * k
    if load.downward <= 0 or load.moment <= 0:
        return -1.0
    width = effective_width(load, wall.base_width) + depth
    normal = load.downward / width + gravity * (band.stress - base.stress * (1 - depth / width))
    shear = max(load.outward, 0.0) / width

    behind, ahead = max(wall.height - wall.water_depth, 0.0), max(wall.height - wall.front_water_depth, 0.0)
    path = 2 * (wall.base_width + depth) + wall.foundation_depth
    seepage = wall.water_unit_weight * max(behind - ahead, 0.0) / path
    dry = min(max(min(wall.water_depth, wall.front_water_depth) - band.top, 0.0), width)
    buoyant = max(layer.saturated_unit_weight - wall.water_unit_weight - seepage, 0.0)
    downward = gravity * (layer.unit_weight * dry + buoyant * (width - dry))
    outward = k * (layer.unit_weight * dry + layer.shaken_unit_weight * (width - dry)) + seepage * width

    tangent = (1 - band.pore_pressure_ratio) * band.friction.imag / band.friction.real
    overburden = gravity * band.stress, k * base.shaken
    carried = capacity(tangent, band.cohesion, (normal, shear), overburden, (downward, outward))
    # The fourth root makes the margin nearly linear in k.
    sliding = (normal * tangent + band.cohesion) / (shear + 1e-300)
    return math.sqrt(math.sqrt(min(carried / normal, sliding))) - 1
