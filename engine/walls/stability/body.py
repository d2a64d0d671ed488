"""What a wall carries besides the earth pressures: its weight, the soil on its base, and the water."""

import math

import numpy as np

from ...jit import larger, part
from ...units import Floats
from .bands import Record, Records
from .pressure import Load, on_face

BODY = np.dtype(
    [
        (name, "f8")
        for name in (
            *("outward", "downward", "moment"),  # The load at rest, the water's pressure included.
            *("w", "wy", "wyy"),  # Sums over the weight w at (x, y) that shakes with the wall, kN/m.
            *(
                "solid",
                "solid_x",
                "solid_xx",
                "solid_y",
            ),  # The same without the water that acts as if it did.
        )
    ]
)


@part
def _press(body: Record, load: Load) -> None:
    body.outward += load.outward
    body.downward += load.downward
    body.moment += load.moment


@part
def _weigh(body: Record, weight: float, x: float) -> None:
    body.downward += weight
    body.moment += weight * x


@part
def _shake(body: Record, weight: float, x: float, y: float, across: float, upward: float) -> None:
    """`across` and `upward` are the variances of the block's x and y."""
    body.w += weight
    body.wy += weight * y
    body.wyy += weight * (y * y + upward)
    body.solid += weight
    body.solid_x += weight * x
    body.solid_xx += weight * (x * x + across)
    body.solid_y += weight * y


@part
def _westergaard(body: Record, scale: float, level: float, upper: float, lower: float) -> None:
    """A weight of `scale` sqrt(z) for each metre between two depths z below the water's level."""
    first, last = 2 * scale * upper * math.sqrt(upper), 2 * scale * lower * math.sqrt(lower)
    total, z = (last - first) / 3, (last * lower - first * upper) / 5
    body.w += total
    body.wy += level * total - z
    body.wyy += level * (level * total - 2 * z) + (last * lower * lower - first * upper * upper) / 7


@part
def _concrete(body: Record, weight: float, outline: Floats) -> None:
    """Start from the polygon's moments of area. With no corners, the weight is all that is known."""
    area = x = y = xx = yy = 0.0
    for i in range(len(outline)):
        x0, y0, x1, y1 = outline[i - 1, 0], outline[i - 1, 1], outline[i, 0], outline[i, 1]
        cross = x0 * y1 - x1 * y0
        area, x, y = area + cross, x + cross * (x0 + x1), y + cross * (y0 + y1)
        xx, yy = xx + cross * (x0 * x0 + x0 * x1 + x1 * x1), yy + cross * (y0 * y0 + y0 * y1 + y1 * y1)
    scale = weight / (3 * area) if area > 0 else 0.0
    body.outward, body.downward, body.w, body.solid = 0.0, weight, weight, weight
    body.moment = body.solid_x = scale * x
    body.wy = body.solid_y = scale * y
    body.wyy, body.solid_xx = scale * yy / 2, scale * xx / 2


@part
def _beside(
    body: Record, wall: Record, bands: Records, face: Record, table: float, x: float, width: float
) -> None:
    """The water's pressure on a face, and the soil on the length of slab, centred on x, that it bounds."""
    level, gamma = larger(wall.height - table, 0.0), wall.water_unit_weight
    normal = complex(1.0, face.lean)
    _press(body, on_face(face, normal * (gamma * level * level / 2), level / 3))
    for place in range(face.first, face.last):
        band = bands[place]
        thickness, foot = band.bottom - band.top, wall.height - band.bottom
        if band.pore_pressure_ratio > 0:
            excess, gained = (
                normal * (band.pore_pressure_ratio * thickness),
                band.effective_weight * thickness,
            )
            _press(body, on_face(face, excess * band.stress, foot + thickness / 2))
            _press(body, on_face(face, excess * (gained / 2), foot + thickness / 3))
        if band.free and face.sense > 0:
            upper = larger(band.top - table, 0.0)
            _westergaard(body, 7 / 8 * gamma * math.sqrt(level), level, upper, upper + thickness)
        foot = larger(foot, wall.base_thickness)
        thickness = wall.height - larger(band.top, 0.0) - foot
        if thickness > 0 and width > 0:
            area, y = width * thickness, foot + thickness / 2
            _weigh(body, band.total_weight * area, x)
            _shake(body, band.shaken_weight * area, x, y, width * width / 12, thickness * thickness / 12)


@part
def load_body(
    body: Record, wall: Record, outline: Floats, bands: Records, back: Record, front: Record
) -> None:
    """Sum everything between the two faces. The water loses its head along the base, at an even rate."""
    height, width, heel, toe = wall.height, wall.base_width, wall.heel_length, wall.toe_length
    _concrete(body, wall.weight, outline)
    _beside(body, wall, bands, back, wall.water_depth, width - heel / 2, heel)
    _beside(body, wall, bands, front, wall.front_water_depth, toe / 2, toe)
    if heel > 0:
        rise, load = heel * back.surface.imag / back.surface.real, wall.surcharge * heel
        slope = bands[back.first].total_weight * heel * rise / 2
        _weigh(body, slope, width - heel / 3)
        _shake(body, slope, width - heel / 3, height + rise / 3, heel * heel / 18, rise * rise / 18)
        _weigh(body, load, width - heel / 2)
        _shake(body, load, width - heel / 2, height + rise / 2, heel * heel / 12, rise * rise / 12)

    behind, ahead = larger(height - wall.water_depth, 0.0), larger(height - wall.front_water_depth, 0.0)
    if behind + ahead > 0:
        gamma, stem, deep = wall.water_unit_weight, width - toe - heel, ahead - wall.foundation_depth
        _weigh(body, -gamma * ahead * width / 2, width / 3)
        _weigh(body, -gamma * behind * width / 2, 2 * width / 3)
        _weigh(body, -gamma * stem * wall.key_depth, toe + stem / 2)
        _weigh(
            body,
            gamma * toe * larger(ahead - larger(wall.foundation_depth, wall.base_thickness), 0.0),
            toe / 2,
        )
        if deep > 0:
            _westergaard(body, 7 / 8 * gamma * math.sqrt(deep), ahead, 0.0, deep)
