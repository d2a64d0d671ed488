"""A slope of any surface in a `Ground`, with its water, cracks and reinforcement."""

import math
from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...slopes.geometry import Slope
from ...units import Floats
from ..limit.statement import Cracks, Pressure, Problem
from ..limit.structures import Bar
from ..limit.terrain import Line, Side, height
from ..mesh import distances
from .meshing import segments
from .section import Section, between, first_mesh, soil_layers, terrain_of

FACING = 0.5
"""A row's facing bears on no more than this share of the slope's height on each side of its head."""
_SHARP = 10.0
"""The least turn of the surface that gets a fan, degrees."""


def slope_section(slope: Slope) -> Section:
    """One case of a slope. Cracks may open anywhere behind the crest, and each row bears on a facing."""
    ground, layers = slope.ground, soil_layers(slope.ground)
    if slope.least_depth:
        raise InputError("Limit analysis sees every mechanism, however shallow. Drop least_depth.")
    surface, bottoms, water, pond = distinct(slope.surface), list(slope.bottoms), slope.water, slope.pond
    crest, rows = surface[surface[:, 1].argmax()], slope.rows.tolist()
    crack_depth, crack_water_depth = float(slope.crack_depth), float(slope.crack_water_depth)
    (start, end), load = slope.loaded.tolist(), float(ground.surcharge)
    size, low = float(np.ptp(surface[:, 1])), float(bottoms[-1][:, 1].min())
    bars = tuple(_bar(row, rows, surface, size, float(ground.unit_weight.max())) for row in rows)
    edges = [x for x in (start, end) if load and math.isfinite(x)]
    features = np.concatenate([surface[:, 0], edges, [bar.end[0] for bar in bars]])
    reach = float(slope.reach)
    bends = np.concatenate([features, *(distinct(line)[:, 0] for line in (*bottoms, water, pond))])
    span = min(features.min() - reach, bends.min() - size), max(features.max() + reach, bends.max() + size)
    first, last = np.clip([start, end], span[0] - 1, span[1] + 1)
    side = Side(surface, water, pond, np.array([(first, 0), (first, load), (last, load), (last, 0)]))

    def depth(points: Floats) -> Floats:
        return height(surface, points[..., 0]) - points[..., 1]

    cracks = Cracks(
        lambda points: (points[..., 0] > crest[0]) & (depth(points) < crack_depth),
        lambda points: (
            ground.water_unit_weight * np.maximum(depth(points) - crack_depth + crack_water_depth, 0)
        ),
    )
    whole = between(surface, *span)
    turns = np.degrees(np.abs(np.diff(np.arctan2(*np.diff(whole, axis=0).T[::-1]))))
    sharp = whole[1:-1][turns >= min(_SHARP, turns.max())]
    ends = [(x, float(height(surface, np.array(x)))) for x in edges]
    problem = Problem(
        layers,
        pressures=(Pressure(start, end, load, shakes=True),),
        inertia=-1,
        lift=float(slope.vertical_ratio),
        terrain=terrain_of(ground, size, bottoms, (side, side), lambda points: np.ones(points.shape[:-1])),
        bars=bars,
        span=span,
        cracks=cracks if crack_depth else None,
        corners=(*map(tuple, sharp.tolist()), *ends),
    )
    marks = [*ends, *(point for bar in bars for point in bar.facing)]
    shore = segments(between(pond, *span))
    lines = [whole, between(water, *span), *(np.array([point, point]) for point in marks)]
    lines += [np.array([point, point]) for line in shore for point in _shore(line, whole)]
    if ground.pore_pressure_ratio.any():
        lines += [np.array([(x, y), (x, low)]) for x, y in problem.corners]
    if crack_depth:
        behind = between(surface, float(crest[0]), span[1])
        lines += [
            np.vstack([crest, behind - [0, down]]) for down in (crack_depth, crack_depth - crack_water_depth)
        ]
    lines += [np.array([bar.head, bar.head + bar.free_length * bar.direction, bar.end]) for bar in bars]
    return Section(problem, first_mesh(problem, span, lines, [surface]))


def distinct(line: Line) -> Line:
    """The line with no repeated point, and no level stretch at its ends."""
    line = line[np.r_[True, np.abs(np.diff(line, axis=0)).max(axis=1) > 0]]
    steps = np.flatnonzero(np.diff(line[:, 1]))
    return line[steps[0] : steps[-1] + 2] if steps.size else line[:0]


def _shore(water: Floats, surface: Line) -> Floats:
    """The points at which a straight stretch of a pond's level meets the surface."""
    above = surface[:, 1] - height(water, surface[:, 0])
    crossing = np.flatnonzero(above[:-1] * above[1:] < 0)
    share = above[crossing] / (above[crossing] - above[crossing + 1])
    return surface[crossing] + share[:, None] * (surface[crossing + 1] - surface[crossing])


def _bar(
    row: Sequence[float], rows: Sequence[Sequence[float]], surface: Line, size: float, weight: float
) -> Bar:
    x, y, inclination, length, strength, bond, bonded, head_strength = row
    head, angle = np.array([x, y]), math.radians(inclination)
    faces = segments(between(surface, min(x, surface[0, 0]) - size, max(x, surface[-1, 0]) + size))
    away = distances(head[None], faces)[0]
    facing = np.zeros((0, 2))
    if away.min() < 1e-3 * size:
        touching = faces[away <= away.min() + 1e-9 * size]
        start, along = touching[0, 0], touching[0, 1] - touching[0, 0]
        head = start + np.clip((head - start) @ along / (along @ along), 0, 1) * along
        gaps = np.linalg.norm(np.array([other[:2] for other in rows]) - (x, y), axis=1)
        width = min(FACING * size, gaps[gaps > 1e-3 * size].min(initial=math.inf))
        toward = np.array([touching[0, 0], touching[-1, 1]]) - head
        facing = head + toward * np.minimum(1, width / np.linalg.norm(toward, axis=1, keepdims=True))
    elif y > height(surface, np.array(x)):
        raise InputError(f"The head of a row, at x = {x:g} and y = {y:g}, is above the ground. Lower it.")
    end = head + length * np.array([math.cos(angle), -math.sin(angle)])
    # No soil could pass on more, and a limit far out of reach would only spoil the scaling.
    bond = min(bond, 20 * weight * size)
    strength = min(strength, bond * length)
    return Bar(
        head, end, strength, bond, head_strength if len(facing) else 0.0, facing, max(length - bonded, 0)
    )
