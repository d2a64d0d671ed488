"""The soil in each cell of a grid: its weight, strength, stiffness, damping and Iwan's springs."""

import math
from dataclasses import dataclass

import numpy as np

from ..continuum.limit.terrain import height
from ..continuum.mesh import Flags, Indices
from ..site.column import REFERENCE_STRESS
from ..site.iwan import few_springs
from ..units import GRAVITY, Floats
from .grid import Grid
from .works import Works

SPRINGS = 10
_SAMPLES = (np.arange(4) + 0.5) / 4
"""Up a cell, where its weight and its stiffness are averaged."""
_STRESS_BANDS = 8
"""In each factor of e in the mean stress. The cells of a layer in one band share a curve."""
_LEAST_STRESS = 0.1
"""kPa"""
_HIGHEST_TARGET = 2 * math.pi * 5.0
"""Damping in proportion to the mass drags on sliding soil, so its frequency stays below this."""


@dataclass(frozen=True, eq=False)
class Cells:
    """Each array runs over the grid's cells."""

    layer: Indices
    """That which gives the strength."""
    density: Floats
    body_force: Floats
    """(cell, xy), kN/m3: the weight, less the gradient of the pore pressure."""
    cohesion: Floats
    """c cos(phi)"""
    friction: Floats
    """sin(phi)"""
    dilation: Floats
    """sin(psi)"""
    at_rest: Floats
    shear: Floats
    bulk: Floats
    """In the plane: lambda + G."""
    springs: Floats
    """(cell, 2, spring): each spring's share of G and of the strength. The last has some of both."""
    rayleigh: Floats
    """(cell, 2): the factors on the mass and on the stiffness."""
    frequency: float
    """The first of the deepest column, rad/s."""

    @property
    def hysteretic(self) -> Flags:
        return np.asarray(self.springs[:, 0, -1] < 1)


def overburden(grid: Grid, body_force: Floats, present: Flags) -> Floats:
    """The effective vertical stress at each cell's centre, from the cells that are present above it."""
    width = (grid.corners[:, [1, 2], 0] - grid.corners[:, [0, 3], 0]).mean(axis=1)
    load = np.zeros(grid.solid.shape)
    load.flat[grid.cells] = -body_force[:, 1] * grid.area / width * present
    return np.asarray(np.maximum(np.cumsum(load[::-1], axis=0)[::-1] - load / 2, 0).flat[grid.cells])


def make_cells(works: Works, grid: Grid) -> Cells:
    terrain, ground, soils = works.terrain, works.site.ground, works.site.soils
    foot, head = grid.corners[:, :2].mean(axis=1), grid.corners[:, 2:].mean(axis=1)
    points = foot[:, None] + _SAMPLES[:, None] * (head - foot)[:, None]
    sampled, weight = terrain.layer(points), terrain.weight(points)
    # Just inside its corners, a cell is on its own side of a wall.
    pressure = terrain.pore_pressure(grid.corners + 1e-4 * (grid.centres[:, None] - grid.corners))
    body_force = -np.einsum("cxn,cn->cx", grid.gradient, pressure) / (1 - 1e-4)
    body_force[:, 1] -= weight.mean(axis=1)
    vertical = overburden(grid, body_force, np.ones(len(foot), bool))
    layer = _with_seams(works, grid, terrain.layer(grid.centres), vertical)

    def column(values: list[float | None], absent: Floats | float = math.nan) -> Floats:
        given = np.array(values, float)
        return np.where(np.isnan(given), absent, given)

    phi = np.radians(ground.friction_angle)
    at_rest = column([soil.at_rest_coefficient for soil in soils], 1 - np.sin(phi))[layer]
    mean = np.maximum(vertical * (1 + 2 * at_rest) / 3, _LEAST_STRESS)
    stress = column([soil.layer.mean_stress for soil in soils])[sampled]
    stress = np.where(np.isnan(stress), mean[:, None], stress)
    moduli = column([soil.layer.reference_modulus for soil in soils])[sampled]
    from_velocity = weight / GRAVITY * column([soil.layer.shear_velocity for soil in soils])[sampled] ** 2
    moduli = np.where(np.isnan(moduli), from_velocity, moduli * np.sqrt(stress / REFERENCE_STRESS))
    shear, density = 1 / (1 / moduli).mean(axis=1), weight.mean(axis=1) / GRAVITY
    cohesion, friction = (ground.cohesion * np.cos(phi))[layer], np.sin(phi)[layer]

    # Sheared to failure with no change of volume, soil ends with its horizontal stress equal to the vertical.
    strength = cohesion + friction * np.maximum(vertical, _LEAST_STRESS)
    depth = np.maximum(height(works.surface, grid.centres[:, 0]) - grid.centres[:, 1], 0)
    springs, damping = _curves(works, layer, depth, mean, strength / shear)
    tall = np.ptp(grid.corners[..., 1], axis=1)
    deepest = grid.cells % grid.stride == np.bincount(grid.cells % grid.stride, tall).argmax()
    frequency = small_strain_frequency((density * tall)[deepest], (tall / shear)[deepest])
    given = np.array([soil.rayleigh or (math.nan, math.nan) for soil in soils])[sampled].mean(axis=1)
    own = np.array([soil.rayleigh or (math.nan, math.nan) for soil in soils])[layer]
    rayleigh = np.where(np.isnan(own), rayleigh_factors(frequency, damping), own)
    return Cells(
        layer=layer,
        density=density,
        body_force=body_force,
        cohesion=cohesion,
        friction=friction,
        dilation=np.sin(np.radians(np.fmin(np.nan_to_num(ground.dilation_angle), ground.friction_angle)))[
            layer
        ],
        at_rest=at_rest,
        shear=shear,
        bulk=shear / (1 - 2 * np.array([soil.poisson_ratio for soil in soils])[layer]),
        springs=springs,
        rayleigh=np.where(np.isnan(given), rayleigh, given),
        frequency=frequency,
    )


def _with_seams(works: Works, grid: Grid, layer: Indices, vertical: Floats) -> Indices:
    """A weak layer that is thinner than the cells gives its strength to every cell that it runs through."""
    ground, bottoms = works.site.ground, works.terrain.bottoms
    x, y = grid.corners[:, :2, 0], grid.corners[..., 1]
    low, high = y.min(axis=1), y.max(axis=1)
    tangent = np.tan(np.radians(ground.friction_angle))
    for number in range(1, len(bottoms)):
        top, bottom = height(bottoms[number - 1], x), height(bottoms[number], x)
        middle, thickness = (top + bottom) / 2, (top - bottom).max(axis=1)
        crossed = (middle.max(axis=1) >= low) & (middle.min(axis=1) < high)
        gain = (
            ground.cohesion[number] - ground.cohesion[layer] + vertical * (tangent[number] - tangent[layer])
        )
        layer = np.where(crossed & (thickness > 1e-6) & (thickness < high - low) & (gain < 0), number, layer)
    return layer


def _curves(
    works: Works, layer: Indices, depth: Floats, mean: Floats, strength: Floats
) -> tuple[Floats, Floats]:
    """The springs and the small-strain damping. `strength` is over the shear modulus."""
    springs, damping = np.zeros((len(layer), 2, SPRINGS)), np.zeros(len(layer))
    springs[..., -1] = 1
    band = np.round(_STRESS_BANDS * np.log(mean))
    for number, soil in enumerate(works.site.soils):
        own = layer == number
        damping[own] = soil.layer.damping or 0.0
        for each in np.unique(band[own]) if soil.layer.curve is not None else ():
            alike = own & (band == each)
            stress = soil.layer.mean_stress or float(mean[alike].mean())
            curves = soil.layer.curves_at(float(depth[alike].mean()), lambda stress=stress: stress)  # type: ignore[misc]
            found = few_springs(curves, float(strength[alike].mean()), SPRINGS)
            springs[alike, :, SPRINGS - found.shape[1] :] = found
            damping[alike] = curves.damping[0] if soil.layer.damping is None else soil.layer.damping
    return springs, damping


def small_strain_frequency(mass: Floats, give: Floats) -> float:
    """The first of a column, rad/s, from its elements' masses and flexibilities from the base up.

    It is Rayleigh's quotient on the column's shape under its own weight, sideways.
    """
    slip = (np.cumsum(mass[::-1])[::-1] - mass / 2) * give
    shape = np.cumsum(slip) - slip / 2
    return math.sqrt(mass @ shape / (mass @ shape**2))


def rayleigh_factors(frequency: float, damping: Floats) -> Floats:
    """(any, 2): those that give each ratio at the ground's first frequency and at 3 to 5 times that."""
    low = min(frequency, _HIGHEST_TARGET)
    high = float(np.clip(2 * _HIGHEST_TARGET, 3 * low, 5 * low))
    return np.outer(2 * damping / (low + high), [low * high, 1])
