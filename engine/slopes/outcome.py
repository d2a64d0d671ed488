"""What follows from the worst surface: its exact value, its outline, and the mass that slides on it."""

import math

import numpy as np

from ..jit import allocating, part
from ..lanes import NONE, Singles, higher, lane, load, spread
from ..units import Floats
from .descent import Mass, Trial, Work, balance, repeat, sliced
from .fields import COLUMNS, field_at
from .options import POINTS
from .search import FLOOR, NODES, ROW, VALUE, Plan
from .section import (
    COHESION,
    CRACK,
    FRICTION,
    LAYER,
    MASS,
    PORE_RATIO,
    SEEPAGE,
    SIZE,
    SUBMERGED,
    TOP,
    UNIT_WEIGHT,
    VERTICAL_RATIO,
    Section,
)  # fmt: skip
from .slices import BREADTH, CELL, COS, FROM, SIN, TURN, WEIGHT, X, Y, resolve
from .surfaces import on_arc

# An outcome. Then come the outline, each layer's part of the height, and its part of what lies under the
# surface.
LEAST, RATIO, FACTOR, HEIGHT, CENTRE_X, CENTRE_Y, RADIUS, SKIN, AT_BASE, AT_LIMIT, OUTLINE = range(11)
SHARES = OUTLINE + 2 * POINTS

SKIN_DEPTH = 0.01
"""Of the section's size: how thick a skin is drawn, and taken to be."""
_FINENESS = 4.0
_NUDGE = 0.02
"""g: the acceleration at which the displacement factor is found."""


@part
def _skin(section: Section, static: bool) -> tuple[float, int]:
    """The worst value of an infinite slope in the cohesionless soil that is bare, and its strip."""
    least, found, lift = NONE, 0, section.numbers[VERTICAL_RATIO]
    for strip in range(len(section.cells)):
        cell, left, right = section.cells[strip, 0], section.edges[strip], section.edges[strip + 1]
        if cell[LAYER] == len(section.grids) or cell[COHESION] > 0 or cell[MASS] > 0:
            continue
        friction, slope, grids = cell[FRICTION] * 1.0, cell[TOP + 1], section.grids[int(cell[LAYER])]
        if grids[0, COLUMNS]:
            continue
        if grids[1, COLUMNS]:
            friction = np.inf
            for i in range(33):
                run = spread((right - left) * i / 32)
                friction = min(
                    friction, lane(field_at(grids[1], section.fields, left + run, cell[TOP] + slope * run), 0)
                )
        weight, buoyant = cell[UNIT_WEIGHT], cell[UNIT_WEIGHT] - cell[SUBMERGED]
        drive = buoyant * slope + cell[SEEPAGE]
        resist = friction * (buoyant * (1 - cell[PORE_RATIO] * (1 + slope * slope)) - cell[SEEPAGE] * slope)
        shaking = weight * (1 - lift * slope + friction * (slope + lift))
        value = -drive / max(resist, 1e-3 * drive) if static else (resist - drive) / shaking
        if (drive if static else shaking) > 0 and value < least:
            least, found = value, strip
    return least, found


@part
def _describe_skin(section: Section, strip: int, outcome: Floats) -> None:
    cell, layers, depth = section.cells[strip, 0], len(section.grids), SKIN_DEPTH * section.numbers[SIZE]
    left, right, slope = section.edges[strip], section.edges[strip + 1], cell[TOP + 1]
    for i in range(POINTS):
        run = (right - left) * i / (POINTS - 1)
        outcome[OUTLINE + 2 * i] = left + run
        outcome[OUTLINE + 2 * i + 1] = cell[TOP] + slope * run - depth * (0 < i < POINTS - 1)
    lift = section.numbers[VERTICAL_RATIO]
    outcome[FACTOR] = (1 - lift * slope + cell[FRICTION] * (slope + lift)) / math.sqrt(1 + slope * slope)
    outcome[SKIN], outcome[RATIO], outcome[HEIGHT] = 1.0, slope, depth
    outcome[SHARES + int(cell[LAYER])] = outcome[SHARES + layers + int(cell[LAYER])] = 1.0


@allocating
def _outline(slices: Singles, mass: Mass, crack: float, outline: Floats) -> None:
    """The surface as POINTS points. A polyline keeps its sharpest corners."""
    ends, arc, count, points = mass.ends, mass.arc, 0, POINTS - (crack > 0)
    corners = np.empty((max(mass.soil + 1, POINTS), 2))
    if lane(arc.radius, 0) > 0:
        for i in range(points):
            x, y, _ = on_arc(ends, arc, arc.t0 + (arc.t1 - arc.t0) * (i / (points - 1)))
            corners[i, 0], corners[i, 1], count = lane(x, 0), lane(y, 0), i + 1
    else:
        for n in range(0, mass.soil, 2):
            own, place = slices[n, :, 0], count
            while place and corners[place - 1, 0] > own[FROM]:
                corners[place, 0], corners[place, 1], place = (
                    corners[place - 1, 0],
                    corners[place - 1, 1],
                    place - 1,
                )
            corners[place, 0], corners[place, 1] = (
                own[FROM],
                own[Y] + own[SIN] / own[COS] * (own[FROM] - own[X]),
            )
            count += 1
        corners[count, 0], corners[count, 1], count = lane(ends.x1, 0), lane(ends.y1, 0), count + 1
    while count > points:
        least, place = np.inf, 1
        for i in range(1, count - 1):
            area = (corners[i, 0] - corners[i - 1, 0]) * (corners[i + 1, 1] - corners[i, 1])
            area = abs(area - (corners[i, 1] - corners[i - 1, 1]) * (corners[i + 1, 0] - corners[i, 0]))
            if area < least:
                least, place = area, i
        count -= 1
        for i in range(place, count):
            corners[i, 0], corners[i, 1] = corners[i + 1, 0], corners[i + 1, 1]
    for i in range(POINTS):
        outline[2 * i] = corners[min(i, count - 1), 0]
        outline[2 * i + 1] = corners[min(i, count - 1), 1] + crack * (i >= count)


@part
def _measure(section: Section, slices: Singles, soil: int, outcome: Floats) -> None:
    """The mass's thickness, averaged over its area, and the layers that it holds and rests on."""
    layers, area, length, near = len(section.grids), 0.0, 0.0, 0.005 * section.numbers[SIZE]
    for n in range(soil):
        own, strip, band = slices[n, :, 0], int(slices[n, CELL, 0]), int(slices[n, CELL, 1])
        cells, run = section.cells[strip], own[X] - section.edges[strip]
        column = (cells[0, TOP] + cells[0, TOP + 1] * run - own[Y]) * own[BREADTH]
        for i in range(band + 1):
            bottom = cells[i + 1, TOP] + cells[i + 1, TOP + 1] * run
            thickness = cells[i, TOP] + cells[i, TOP + 1] * run - max(bottom, own[Y])
            outcome[SHARES + int(cells[i, LAYER])] += thickness * column
            outcome[HEIGHT] += thickness * column
        under = int(cells[band + (own[Y] - bottom < near), LAYER])
        outcome[SHARES + layers + under] += own[BREADTH] / own[COS]
        area, length = area + column, length + own[BREADTH] / own[COS]
    for j in range(2 * layers + 1):
        outcome[SHARES + j] /= outcome[HEIGHT] if j < layers else length
    outcome[HEIGHT] /= area
    outcome[AT_BASE] = outcome[SHARES + 2 * layers] > 0


@part
def _displacement_factor(slices: Singles, mass: Mass, trial: Trial, value: float) -> float:
    """The mass's acceleration along the surface, over the excess of the ground's above the critical one.

    Each column moves along its base and turns with the mean curvature, which on a circle is a rigid rotation.
    Its inertia is a load, and the coefficient that then balances the mass is higher by the excess.
    """
    total = mean = moment = square = spread(0.0)
    for n in range(mass.soil):
        total, mean = (
            total + load(slices, (n, WEIGHT)),
            mean + load(slices, (n, WEIGHT)) * load(slices, (n, X)),
        )
    for n in range(mass.soil):
        run, weight = load(slices, (n, X)) - mean / total, load(slices, (n, WEIGHT))
        moment, square = moment + weight * run * load(slices, (n, SIN)), square + weight * run * run
    curvature = higher(moment / square, 0.0)
    for n in range(mass.soil):
        weight, first, cos = load(slices, (n, WEIGHT)), load(slices, (n, TURN + 1)), load(slices, (n, COS))
        second = 4 / 3 * first * first / higher(weight, 1e-20)
        down, out = weight * load(slices, (n, SIN)), weight * cos - curvature * first
        resolve(slices, n, 0, -_NUDGE * down, -_NUDGE * out, -_NUDGE * (first * cos - curvature * second))
    return _NUDGE / (lane(balance(slices, mass, trial)[0], 0) - value)


@allocating
def conclude(section: Section, work: Work, plan: Plan, records: Floats, skin: bool, outcome: Floats) -> None:
    """Slice the worst circle and the worst polyline finely, and describe the worse of them, or the skin."""
    least, strip = _skin(section, plan.static) if skin else (NONE, 0)
    # The search's smallest surfaces are skins too, and single precision can put them a little lower.
    bar, blank = least - 2e-4, True
    for record in records:
        if record[VALUE] > min(bar + 0.01, NONE / 2):
            continue
        nodes = int(record[NODES])
        trial = Trial(
            nodes, int(record[FLOOR]), int(record[ROW]), plan.spencer or nodes > 0, plan.static, _FINENESS
        )
        repeat(work, record, nodes)
        mass = sliced(section, work, trial)
        values, ratios, penalty = balance(work.slices, mass, trial)
        if lane(values, 0) > NONE / 2:
            # The root was at the edge of its range. The search's own slices have it.
            trial = Trial(nodes, trial.floor, trial.row, trial.spencer, trial.static, 1.0)
            mass = sliced(section, work, trial)
            values, ratios, penalty = balance(work.slices, mass, trial)
        if not lane(values + penalty, 0) < bar:
            continue
        least = bar = lane(values, 0)
        blank, ends, size = False, mass.ends, section.numbers[SIZE]
        for i in range(len(outcome)):
            outcome[i] = 0.0
        outcome[RATIO], outcome[RADIUS] = lane(ratios, 0), lane(mass.arc.radius, 0)
        outcome[CENTRE_X], outcome[CENTRE_Y] = lane(mass.arc.x, 0), lane(mass.arc.y, 0)
        room = min(lane(ends.x0, 0) - section.edges[0], section.edges[-1] - lane(ends.x1, 0))
        outcome[AT_LIMIT] = room < 0.02 * size
        _outline(work.slices, mass, section.numbers[CRACK], outcome[OUTLINE:])
        _measure(section, work.slices, mass.soil, outcome)
        if not plan.static:
            # The rotation's own balance serves a circle, whichever method found it.
            turning = Trial(nodes, trial.floor, trial.row, nodes > 0, plan.static, _FINENESS)
            before = lane(balance(work.slices, mass, turning)[0], 0)
            outcome[FACTOR] = _displacement_factor(work.slices, mass, turning, before)
    if blank and least < NONE / 2:
        _describe_skin(section, strip, outcome)
    outcome[LEAST] = least
