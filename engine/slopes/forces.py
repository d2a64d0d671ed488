"""Forces that act at a point of the mass: reinforcement, and water on a vertical face or in the crack.

Each becomes a slice of no breadth, on the base below it.
"""

import math

from ..jit import part, small_part
from ..lanes import NONE, Lanes, Singles, any_of, higher, load, lower, spread, sqrt, store, where, within
from .section import (
    BONDED,
    CRACK,
    CRACK_WATER,
    FLOORS,
    GAP,
    HEAD,
    HEAD_X,
    HEAD_Y,
    INCLINATION,
    LENGTH,
    PULL,
    PULL_X,
    PULL_Y,
    PULLOUT,
    SIZE,
    TENSILE,
    WATER_WEIGHT,
    Section,
)  # fmt: skip
from .slices import BREADTH, CELL, COS, DRIVE, FROM, SIN, TAN_PHI, X, Y, resolve
from .surfaces import Arc, Ends, arc_below, height_at, on_arc


@part
def _place(slices: Singles, soil: int, n: int, arc: Arc, x: Lanes, size: Lanes) -> Lanes:
    """Start slice n at x, among the `soil` slices before it, and give the height of its base.

    A polyline comes with an arc of no radius. Lanes whose force has no `size` get a level, smooth base.
    """
    nearest, y, sin, cos, friction = spread(NONE / 2), spread(0.0), spread(0.0), spread(1.0), spread(0.0)
    beside = spread(0.0)
    for i in range(soil):
        start = load(slices, (i, FROM))
        distance = where(start <= x, x - start, 1e6 + (start - x))
        nearer = distance < nearest
        nearest, friction = lower(distance, nearest), where(nearer, load(slices, (i, TAN_PHI)), friction)
        beside, y = where(nearer, load(slices, (i, X)), beside), where(nearer, load(slices, (i, Y)), y)
        sin, cos = where(nearer, load(slices, (i, SIN)), sin), where(nearer, load(slices, (i, COS)), cos)
    y += sin / cos * (x - beside)
    # The tangent at a Gauss point lies below the arc, and a floor above it.
    arc_sin = within((x - arc.x) / arc.radius, -0.9999, 0.9999)
    arc_cos = sqrt(1.0 - arc_sin * arc_sin)
    on_it = (arc.radius > 0.0) & (arc.y - arc.radius * arc_cos > y - 1e-5 * arc.radius)
    y, acts = where(on_it, arc.y - arc.radius * arc_cos, y), size > 0.0
    store(slices, (n, X), x)
    store(slices, (n, Y), y)
    store(slices, (n, SIN), where(acts, where(on_it, arc_sin, sin), 0.0))
    store(slices, (n, COS), where(acts, where(on_it, arc_cos, cos), 1.0))
    store(slices, (n, TAN_PHI), where(acts, friction, 0.0))
    for name in range(DRIVE, CELL):
        store(slices, (n, name), 0.0)
    return y


@small_part
def _hydrostatic(weight: float, level: Lanes, low: Lanes, high: Lanes) -> tuple[Lanes, Lanes]:
    """The thrust on a vertical face, and its height."""
    deep = higher(level - low, 0.0)
    shallow = within(level - high, 0.0, deep)
    depth = (deep * deep + deep * shallow + shallow * shallow) / higher(1.5 * (deep + shallow), 1e-9)
    return weight / 2 * (deep - shallow) * (deep + shallow), level - depth


@part
def _crossing(ends: Ends, arc: Arc, nodes: Singles, count: int, row: Singles) -> tuple[Lanes, Lanes]:
    """The range of x in which the surface is below a row's line."""
    slope = -math.tan(row[INCLINATION])
    if count == 0:
        low, high = arc_below(ends, arc, row[HEAD_X], row[HEAD_Y], slope)
        return on_arc(ends, arc, within(low, arc.t0, arc.t1))[0], on_arc(
            ends, arc, within(high, arc.t0, arc.t1)
        )[0]
    left, right = ends.x0, ends.x1
    for i in range(count + 1):
        x, rate = load(nodes, (i, 0)), load(nodes, (i, 2)) - slope
        above = row[HEAD_Y] + slope * (x - row[HEAD_X]) - load(nodes, (i, 1))
        meets = x + above / where(rate >= 0.0, higher(rate, 1e-12), rate)
        left, right = (
            where(rate < 0.0, higher(meets, left), left),
            where(rate >= 0.0, lower(meets, right), right),
        )
    return left, right


@part
def add_forces(
    section: Section, floor: int, ends: Ends, arc: Arc, nodes: Singles, count: int, slices: Singles, soil: int
) -> int:
    """Add them after the `soil` slices, and give the new number. A circle has no `count` of nodes."""
    numbers, n, none = section.numbers, soil, spread(0.0)
    gap, valid = GAP * numbers[SIZE], ends.x1 > ends.x0
    for face in section.faces:
        x, sign = spread(face[0]), 1.0 if face[1] > face[2] else -1.0
        low = where(ends.x0 >= x, higher(ends.y0, min(face[1], face[2])), min(face[1], face[2]))
        thrust, height = _hydrostatic(
            numbers[WATER_WEIGHT], spread(face[3]), low, spread(max(face[1], face[2]))
        )
        thrust = where(valid & (ends.x0 <= x) & (ends.x1 > x), thrust, 0.0)
        y = _place(slices, soil, n, arc, x, thrust)
        resolve(slices, n, 0, none, sign * thrust, sign * thrust * (height - y))
        n += 1
    if numbers[PULL] > 0:
        pull = where(valid, numbers[PULL], 0.0)
        y = _place(slices, soil, n, arc, spread(numbers[PULL_X]), pull)
        resolve(slices, n, 1, none, pull, pull * (numbers[PULL_Y] - y))
        n += 1
    if numbers[CRACK] > 0:
        level = higher(height_at(section.lines[-1], ends.x1), ends.y1 + numbers[CRACK_WATER])
        thrust, height = _hydrostatic(numbers[WATER_WEIGHT], level, ends.y1, ends.y1 + numbers[CRACK])
        thrust = where(valid, thrust, 0.0)
        y = _place(slices, soil, n, arc, ends.x1, thrust)
        resolve(slices, n, 0, none, thrust, thrust * (height - y))
        n += 1
    for row in section.rows:
        cos, sin = math.cos(row[INCLINATION]), math.sin(row[INCLINATION])
        left, right = _crossing(ends, arc, nodes, count, row)
        right = lower(right, row[FLOORS + floor])
        enters, leaves = (left - row[HEAD_X]) / cos, (right - row[HEAD_X]) / cos
        free = max(row[LENGTH] - row[BONDED], 0.0)
        behind = within(row[LENGTH] - leaves, 0.0, row[BONDED]) * row[PULLOUT]
        before = higher(leaves - higher(enters, free), 0.0) * row[PULLOUT] + where(
            enters < gap / 4, row[HEAD], 0.0
        )
        force = where(valid & (leaves > higher(enters, 0.0)), lower(lower(behind, before), row[TENSILE]), 0.0)
        if any_of(force > 0.0):
            x = where(force > 0.0, right, ends.x0)
            y = _place(slices, soil, n, arc, x, force)
            height = row[HEAD_Y] - (x - row[HEAD_X]) * (sin / cos)
            # At its full strength, or at a share of it in `equilibrium`, a row that would drive is slack.
            base_sin, base_cos = load(slices, (n, SIN)), load(slices, (n, COS))
            grip = load(slices, (n, TAN_PHI)) * (base_sin * cos + base_cos * sin)
            force = where(base_cos * cos - base_sin * sin + grip > 0.0, force, 0.0)
            # So is one that crosses the crack where a turning mass moves back along it.
            shortens = (arc.radius > 0.0) & (x > ends.x1 - gap) & (sin * (x - arc.x) > cos * (arc.y - height))
            force = where(shortens, 0.0, force)
            store(slices, (n, BREADTH), -1.0)
            resolve(slices, n, 0, force * sin, -force * cos, -force * cos * (height - y))
            n += 1
    return n
