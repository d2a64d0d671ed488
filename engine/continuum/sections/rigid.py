"""Gravity and inverted-T walls in a `Ground`. The top of the wall's back is at the origin."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import numbers
from ...errors import InputError
from ...ground import Ground
from ...units import Floats
from ..limit.statement import Pressure, Problem
from ..limit.structures import Body
from ..limit.terrain import level
from ..materials import Layer, davis
from ..mesh import Flags
from .section import Section, divided, first_mesh, soil_layers, terrain_of, with_layers
from .walls import REACH, wall_sides, water_lines


@dataclass(frozen=True)
class Fill:
    """The soil in front of the wall and above its base. What is None is as in the layers."""

    unit_weight: float | None = None
    friction_angle: float | None = None
    cohesion: float | None = None
    wall_friction_angle: float | None = None
    adhesion: float | None = None


def rigid_section(
    ground: Ground,
    outline: ArrayLike,
    *,
    wall_weight: float,
    wall_friction_angle: ArrayLike,
    base_friction_angle: float | None = None,
    adhesion: ArrayLike = 0.0,
    base_adhesion: float = 0.0,
    foundation_depth: float = 0.0,
    backfill_slope: float = 0.0,
    vertical_ratio: float = 0.0,
    fill: Fill = Fill(),
    slides_only: bool = False,
) -> Section:
    """A wall of `wall_weight` kN/m on soil or, where the layers end at its base, on rock.

    `outline` runs anticlockwise, with the toe's underside at its origin. The ground in front is
    `foundation_depth` above that. With no `base_friction_angle` the base is as strong as the soil under it.
    One that `slides_only` cannot turn, and the ground under it does not yield.
    """
    shape, crest = from_the_toe(numbers("outline", outline))
    toe, heel = shape[0], shape[np.abs(shape[:, 1] - shape[0, 1]) < 1e-9].max(axis=0)
    height, depth, buried = -float(toe[1]), float(ground.bottoms[-1]), -float(shape[:, 1].min())
    if depth < buried * (1 - 1e-9):
        raise InputError(f"The layers are {depth:g} m deep, and the wall {buried:g} m. Give deeper layers.")
    under = soil_layers(ground)[np.searchsorted(ground.bottoms[:-1], height * (1 + 1e-9))]
    base = _base(under, base_friction_angle, base_adhesion, on_rock=depth < height * (1 + 1e-9))
    whole, ground = ground, divided(ground, height, keep_below=not slides_only)
    depth, count = float(ground.bottoms[-1]), len(ground.thickness)
    own = np.searchsorted(whole.bottoms, ground.bottoms - ground.thickness / 2)
    rubbing, sticking = (
        np.broadcast_to(each, whole.thickness.shape)[own] for each in (wall_friction_angle, adhesion)
    )
    given = {name: value for name, value in vars(fill).items() if value is not None}
    given |= {"saturated_unit_weight": given["unit_weight"]} if "unit_weight" in given else {}
    above = ground.bottoms < height * (1 + 1e-9)

    def both(name: str, behind: Floats) -> Floats:
        return np.append(behind, np.where(above, given[name], behind) if name in given else behind)

    soils, bed = with_layers(ground, both), height - foundation_depth
    front, behind = wall_sides(ground, bed, height, backfill_slope)
    face, share = front_and_share(shape, crest)
    sides, bottoms = (replace(front, first_layer=count), behind), map(level, -ground.bottoms)
    terrain = terrain_of(soils, height, bottoms, sides, share, adhesion=both("adhesion", sticking))
    edges = shape[:, 0] * np.roll(shape[:, 1], -1) - shape[:, 1] * np.roll(shape[:, 0], -1)
    centre = edges @ (shape + np.roll(shape, -1, axis=0)) / (3 * edges.sum())
    gravity, feet = np.array([[0.0, -1], [-1, vertical_ratio], [0, 0]]), np.array([toe, heel])
    on_rock = depth < height * (1 + 1e-9)
    body = Body(shape, centre, wall_weight * gravity, *base, feet if on_rock else feet[:0], not slides_only)
    loads = body.loads + _free_water(body, face, ground, -bed) @ [[1, -vertical_ratio], [0, -1]]
    if on_rock:
        uplift = terrain.pore_pressure(feet + 1e-9 * height * np.array([(-1, 1), (1e4, 1)])) * (heel - toe)[0]
        loads += np.outer(uplift @ [[2, 1], [1, 2]] / 6 @ body.motion(feet)[:, 1], [1, -vertical_ratio])
    reach = max(REACH * height, 2 * depth) + float(np.ptp(shape[:, 0]))
    meeting = float(np.interp(-bed, face[:, 1], face[:, 0]))
    problem = Problem(
        soil_layers(soils, both("wall_friction_angle", rubbing)),
        pressures=(Pressure(0, math.inf, float(ground.surcharge), shakes=True),),
        inertia=-1,
        lift=vertical_ratio,
        terrain=terrain,
        bodies=(replace(body, loads=loads),),
        corners=(*map(tuple, shape[: crest + 1].tolist()), (meeting, -bed)),
    )
    lines = water_lines(front, behind, (-reach, toe[0], heel[0], reach), face)
    if front.table[0, 1] != behind.table[0, 1] or ground.pore_pressure_ratio.any():
        lines += [np.array([foot, (foot[0], -depth)]) for foot in feet]
    closed = np.vstack([shape, toe])
    return Section(problem, first_mesh(problem, (-reach, reach), lines, [closed], within(closed)))


def from_the_toe(outline: Floats) -> tuple[Floats, int]:
    """The distinct corners from the toe on, about the top of the back, and the index of that corner."""
    shape = outline[np.linalg.norm(outline - np.roll(outline, 1, axis=0), axis=1) > 1e-9 * np.ptp(outline)]
    shape = np.roll(shape, -int(np.linalg.norm(shape, axis=1).argmin()), axis=0)
    crest = int(np.flatnonzero(shape[:, 1] > shape[:, 1].max() - 1e-9)[0])
    return shape - shape[crest], crest


def front_and_share(shape: Floats, crest: int) -> tuple[Floats, Callable[[Floats], Floats]]:
    """The front, going up from the toe, and `Terrain.share`. To its right is the wall or its backfill."""
    toe, heel = shape[0], shape[np.abs(shape[:, 1] - shape[0, 1]) < 1e-9].max(axis=0)
    face = np.vstack([toe, shape[: crest - 1 : -1]])

    def share(points: Floats) -> Floats:
        x, y = np.moveaxis(points, -1, 0)
        beside = x > np.interp(y, face[:, 1], face[:, 0]) - 1e-6 * toe[1]
        return np.where(y > toe[1], beside, np.clip((x - toe[0]) / (heel[0] - toe[0]), 0, 1))

    return face, share


def _base(under: Layer, angle: float | None, adhesion: float, *, on_rock: bool) -> tuple[float, float]:
    """tan(delta) and the adhesion. On soil they take its reduction, and are no more than a sand's own."""
    soil = under.strength
    if angle is None:
        angle, adhesion = soil.friction_angle, soil.cohesion
    elif not on_rock:
        if under.dilation_angle < under.friction_angle:
            angle = davis(0, angle, under.dilation_angle).friction_angle
        if not soil.cohesion:
            angle, adhesion = min(angle, soil.friction_angle), 0.0
    return math.tan(math.radians(angle)), adhesion


def _free_water(body: Body, face: Floats, ground: Ground, bed: float) -> Floats:
    """(force and moment, still water and Westergaard's for 1 g to the right) on the face above the bed."""
    surface, weight = -float(ground.front_water_depth), float(ground.water_unit_weight)
    total, depth = np.zeros((3, 2)), max(surface - bed, 0)
    if not depth:
        return total
    for start, end in pairwise(face):
        rise = end[1] - start[1]
        shares = (
            np.clip((np.array([bed, surface]) - start[1]) / rise, 0, 1) if rise > 1e-9 else np.array([0, 1])
        )
        ends = start + np.outer(shares, end - start)
        pressure = weight * np.maximum(surface - ends[:, 1], 0) * (ends[:, 1].mean() >= bed - 1e-9)
        inward = (ends[1] - ends[0])[::-1] * [1, -1]
        total[:, 0] += np.einsum("p,x,pxm->m", pressure @ [[2, 1], [1, 2]] / 6, inward, body.motion(ends))
    total[:, 1] = 7 / 12 * weight * depth**2 * body.motion(np.array([0, bed + 0.4 * depth]))[0]
    return total


def within(closed: Floats) -> Callable[[Floats], Flags]:
    """Whether points lie in a polygon: a ray from each crosses its boundary an odd number of times."""
    (x0, y0), (x1, y1) = closed[:-1].T, closed[1:].T

    def inside(points: Floats) -> Flags:
        x, y = points.T[..., None]
        left = ((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) > 0) == (y1 > y0)
        return np.asarray((((y0 > y) != (y1 > y)) & left).sum(axis=1) % 2 == 1)

    return inside
