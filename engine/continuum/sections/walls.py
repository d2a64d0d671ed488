"""Embedded walls in a `Ground`, and the ground beside any wall. The top of its back is at the origin."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import numbers
from ...errors import InputError
from ...ground import Ground
from ...units import Floats
from ..limit.problem import Pressure, Problem, Prop, Wall
from ..limit.terrain import DRY, Line, Side, Terrain, level
from ..materials import POSITIVE
from .section import Section, between, first_mesh, soil_layers, terrain_of
from .seepage import flow_net

REACH = 7.0
"""How far the mesh runs on each side, in heights of the wall with its buried part."""
RISE = 5.0
"""How far a sloping backfill runs before it levels out, in the same."""


def embedded_section(
    ground: Ground,
    *,
    height: float,
    embedment: float,
    wall_friction_angle: ArrayLike,
    adhesion: ArrayLike = 0.0,
    wall_weight: float = 0.0,
    yield_moment: float = math.inf,
    anchor_depth: float | None = None,
    anchor_capacity: float = math.inf,
    anchor_share: Callable[[float], float] | None = None,
    backfill_slope: float = 0.0,
    vertical_ratio: float = 0.0,
) -> Section:
    """A cantilever or an anchored wall. Its friction and adhesion may be given for each layer.

    `wall_weight` is in kN for each m2, and the toe can carry it. The anchor is held beyond any mechanism.
    """
    for name, value in (("height", height), ("embedment", embedment)):
        numbers(name, value, "above 0 m", POSITIVE)
    length, layers = height + embedment, soil_layers(ground, wall_friction_angle)
    if (depth := float(ground.bottoms[-1])) < length * (1 - 1e-9):
        raise InputError(f"The layers are {depth:g} m deep, and the wall {length:g} m. Give deeper layers.")
    reach = max(REACH * length, 2 * depth)
    terrain = sheet_terrain(ground, height, length, backfill_slope, adhesion)
    water = pond_pressure(ground, height, -1, -1, vertical_ratio)
    problem = Problem(
        layers,
        walls=(Wall(0.0, 0.0, -length, yield_moment, wall_weight, water, wall_weight * length),),
        props=() if anchor_depth is None else (Prop(-anchor_depth, 0, capacity=anchor_capacity),),
        pressures=(Pressure(0, math.inf, float(ground.surcharge), shakes=True),),
        inertia=-1,
        lift=vertical_ratio,
        terrain=terrain,
        corners=((0, 0), (0, -height), (0, -length)),
    )
    levels = np.unique([0, anchor_depth or 0, length, min(float(ground.front_water_depth), height)])
    lines = water_lines(terrain.front, terrain.behind, (-reach, 0, 0, reach))
    lines.append(np.array([(0, -length), (0, -depth)]))
    wall = np.column_stack([0 * levels, -levels])
    return Section(problem, first_mesh(problem, (-reach, reach), lines, [wall]), anchor_share)


def sheet_terrain(
    ground: Ground, height: float, length: float, backfill_slope: float = 0.0, adhesion: ArrayLike = 0.0
) -> Terrain:
    """The ground on both sides of a sheet that retains `height`. Its seepage is solved when first needed."""
    reach = max(REACH * length, 2 * float(ground.bottoms[-1]))
    heads = cache(partial(flow_net, ground, height, length, (reach, reach)))
    seepage = (lambda x, y: heads()[0](-x, y), lambda x, y: heads()[1](x, y))
    sides = wall_sides(ground, height, length, backfill_slope, seepage)

    def share(points: Floats) -> Floats:
        return (points[..., 0] > 0).astype(float)

    bottoms = map(level, -ground.bottoms)
    return terrain_of(ground, length, bottoms, sides, share, adhesion=adhesion, dry_ratio=False)


def pit_terrain(
    ground: Ground, height: float, length: float, edge: float, surcharge: float | None = None
) -> Terrain:
    """The ground of an excavation between sheets at -`edge` and `edge`, loaded behind the right one."""
    reach = max(REACH * length, 2 * float(ground.bottoms[-1]))
    heads = cache(partial(flow_net, ground, height, length, (edge, reach)))
    seepage = (lambda x, y: heads()[0](edge - np.abs(x), y), lambda x, y: heads()[1](np.abs(x) - edge, y))
    front, behind = wall_sides(ground, height, length, 0.0, seepage)
    load = float(ground.surcharge) if surcharge is None else surcharge
    return terrain_of(
        ground,
        length,
        map(level, -ground.bottoms),
        (front, replace(behind, surcharge=np.array([(-edge, 0), (edge, load)]))),
        lambda points: (np.abs(points[..., 0]) > edge).astype(float),
        dry_ratio=False,
    )


def flooded(problem: Problem, ground: Ground, height: float) -> Problem:
    """The problem of an excavation `height` deep between two walls, with the ground's water."""
    right = problem.walls[1]
    terrain = pit_terrain(ground, height, -right.bottom, right.x, problem.pressures[0].dead)
    walls = [
        replace(wall, pressure=pond_pressure(ground, height, side, int(problem.inertia)))
        for wall, side in zip(problem.walls, (1, -1), strict=True)
    ]
    return replace(problem, walls=tuple(walls), terrain=terrain)


def pond_pressure(
    ground: Ground, height: float, side: int, inertia: int, lift: float = 0.0
) -> Callable[[Floats], Floats]:
    """At levels y, the (..., dead and live) push to the right of water on a wall's left (-1) or right (1).

    Westergaard's part acts with the inertia, whichever side the water is on.
    """
    surface, weight = -float(ground.front_water_depth), float(ground.water_unit_weight)

    def pressure(y: Floats) -> Floats:
        depth = np.where(y > -height, np.maximum(surface - y, 0), 0)
        shaking = 7 / 8 * np.sqrt(depth * max(surface + height, 0))
        return weight * np.stack([-side * depth, side * lift * depth + inertia * shaking], axis=-1)

    return pressure


def wall_sides(
    ground: Ground,
    bed: float,
    size: float,
    backfill_slope: float,
    seepage: tuple[Callable[[Floats, Floats], Floats], ...] = (Side.seepage,) * 2,
) -> tuple[Side, Side]:
    """In front, with its surface `bed` below the top, and behind."""
    numbers("backfill_slope", backfill_slope, "between -90 and 90 degrees", math.nextafter(-90, 0), 90)
    slope = math.tan(math.radians(backfill_slope))
    # Falling ground stops at the level of the ground in front.
    run = min(RISE * size, bed / -slope) if slope < 0 else RISE * size
    floor = -2 * float(ground.bottoms[-1])
    depths = ground.front_water_depth, ground.water_depth
    ahead, back = (level(max(-float(depth), floor)) for depth in depths)
    fill = np.array([(0, 0), (run, run * slope)]) if slope else level(0)
    return (
        Side(level(-bed), ahead, ahead, seepage=seepage[0]),
        Side(fill, back, back if slope < 0 else level(DRY), level(float(ground.surcharge)), seepage[1]),
    )


def water_lines(front: Side, behind: Side, x: tuple[float, ...], face: Floats | None = None) -> list[Line]:
    """The surfaces and the water tables. `x` is the mesh's left end, the toe, the heel and the right end."""
    left, toe, heel, right = x

    def meets(line: Line, below: float) -> float:
        y = line[0, 1]
        return below if face is None or y < face[0, 1] else float(np.interp(y, face[:, 1], face[:, 0]))

    ahead = between(front.table, left, meets(front.table, toe))
    back = between(behind.table, meets(behind.table, heel), right)
    lines = [between(front.surface, left, meets(front.surface, toe)), between(behind.surface, 0, right)]
    if face is not None and min(ahead[0, 1], back[0, 1]) < face[0, 1]:
        lines.append(np.array([(toe, ahead[0, 1]), (heel, back[0, 1])]))
    return [*lines, ahead, back]
