"""What is shaken: the ground, and the walls, supports and reinforcement in it."""

import math
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from ..continuum.limit.terrain import Line, Terrain
from ..ground import Ground
from ..site.column import Base
from ..site.layer import Layer
from ..units import Floats

_STEEP = math.tan(math.radians(50))
"""A column of nodes follows a face that is steeper. The mesh is cut along a flatter one."""


@dataclass(frozen=True)
class Soil:
    """What a layer of the `Ground` lacks for a time history."""

    layer: Layer
    """Its stiffness, and its damping or its curve. With a curve the soil is hysteretic."""
    poisson_ratio: float = 0.3
    at_rest_coefficient: float | None = None
    """None for Jaky's 1 - sin(phi)."""
    rayleigh: tuple[float, float] | None = None
    """The factors on the mass, 1/s, and on the stiffness, s, in the place of the layer's damping."""


@dataclass(frozen=True)
class Site:
    """One case of the ground, with a soil for each of its layers. A `base` of None is rigid."""

    ground: Ground
    soils: tuple[Soil, ...]
    base: Base | None = None


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """An embedded wall, from y = 0 down: a beam that may hinge, with no thickness in the mesh."""

    length: float
    bending_stiffness: float
    """kNm2/m"""
    friction: Floats
    """(behind and in front, layer), degrees."""
    thickness: float = 0.0
    unit_weight: float = 25.0
    yield_moment: float = math.inf
    x: float = 0.0
    outward: int = -1
    """The direction of the excavation."""


@dataclass(frozen=True, kw_only=True)
class Support:
    """A prop or an anchor. Between two sheets it joins them. Otherwise the free field holds it."""

    depth: float
    stiffness: float
    """kN/m for each m of wall."""
    capacity: float = math.inf
    pulls: bool = False
    """An anchor, which goes slack in compression."""
    held: tuple[float, float] | None = None
    """The distances behind the wall between which the soil holds it instead."""


@dataclass(frozen=True, kw_only=True)
class Block:
    """A wall that stands by its weight. It is rigid, but for the bending of a stem."""

    outline: Floats
    """(corner, xy), anticlockwise from the underside of the toe."""
    weight: float
    friction: Floats
    """Against each layer, degrees."""
    base_friction: float | None = None
    """Degrees. None is as rough as the soil."""
    stem: tuple[float, float] | None = None
    """The level of a stem's foot, and the moment there for each radian that the stem leans."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Works:
    """One case. The functions of `sections` make one."""

    site: Site
    terrain: Terrain
    height: float
    """The retained height, or the slope's."""
    surface: Line
    """Of the ground before any is dug, or after all is placed. It may have vertical steps."""
    size: float
    """Of the elements in the `heart` of a medium mesh."""
    heart: tuple[float, float, float]
    """The left, the right and the bottom of the zone that is expected to fail. Two sheets mirror it."""
    span: tuple[float, float]
    """The ends of the mesh."""
    crest: tuple[float, float]
    """The top of the wall or the slope. Settlement is taken behind it."""
    levels: tuple[float, ...] = ()
    """Where the mesh must have a row of nodes."""
    verticals: tuple[float, ...] = ()
    """And a column."""
    faces: tuple[Line, ...] = ()
    """Steep lines, from the foot up, that a column of nodes follows."""
    sheets: tuple[Sheet, ...] = ()
    support: Support | None = None
    block: Block | None = None
    bars: Floats | None = field(default=None, repr=False)
    """A slope's reinforcement, as `Slope.rows`."""
    lifts: int = 4
    """In which the ground is dug in front of a sheet, or placed behind a block."""


def steep_runs(surface: Line) -> list[Line]:
    """The steep and the vertical parts of a surface, each from its foot up."""
    run, rise = np.diff(surface, axis=0).T
    ways, runs = np.sign(rise) * (np.abs(rise) > _STEEP * run), []
    for way, group in groupby(range(len(ways)), ways.__getitem__):
        edges = list(group)
        line = surface[edges[0] : edges[-1] + 2]
        if way and np.ptp(line[:, 1]) > 0.05 * np.ptp(surface[:, 1]):
            runs.append(line[:: int(way)])
    return runs
