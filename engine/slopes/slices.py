"""The mass above a trial surface, as thin slices at the Gauss points of each stretch of base within one cell.

Loads are smooth within a cell, so a few such slices give what hundreds of equal ones would.
"""

import math

from ..jit import part, small_part
from ..lanes import (
    NONE,
    Lanes,
    Mask,
    Singles,
    any_of,
    higher,
    load,
    lower,
    magnitude,
    parts_of,
    spread,
    sqrt,
    store,
    where,
    within,
)
from .fields import COLUMNS, PER_X, PER_Y, field_at
from .section import (
    COHESION,
    FRICTION,
    LAYER,
    MASS,
    MOMENT,
    POND,
    PRESSURE,
    PRESSURE_RATE,
    TOP,
    UNIT_WEIGHT,
    VERTICAL_RATIO,
    Section,
)  # fmt: skip
from .surfaces import Arc, Ends, arc_below, on_arc

# A slice. DRIVE is its loads' push along the base, RESIST the base's strength under them, and TURN their
# moment about the base. Each is followed by its change with the seismic coefficient. A row's BREADTH is -1.
# FROM is where its stretch starts.
X, Y, SIN, COS, TAN_PHI, DRIVE, RESIST, TURN = 0, 1, 2, 3, 4, 5, 7, 9
WEIGHT, BREADTH, FROM, CELL, PROPERTIES = range(11, 16)

MOST_PARTS = 48
MOST_SLICES = 2**16
"""Several times what 500 points of surface need. Only those that are used take memory."""
_TWO = 0.5 - math.sqrt(1 / 12), 0.5 + math.sqrt(1 / 12)
_THREE = (0.5 - math.sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + math.sqrt(0.15), 5 / 18)


@small_part
def resolve(slices: Singles, n: int, order: int, down: Lanes, out: Lanes, moment: Lanes) -> None:
    """Add a load to a slice: a static one (order 0), or one in proportion to the coefficient (1)."""
    sin, cos = load(slices, (n, SIN)), load(slices, (n, COS))
    drive, resist, turn = (n, DRIVE + order), (n, RESIST + order), (n, TURN + order)
    store(slices, drive, load(slices, drive) + (down * sin + out * cos))
    store(slices, resist, load(slices, resist) + load(slices, (n, TAN_PHI)) * (down * cos - out * sin))
    store(slices, turn, load(slices, turn) + moment)


@small_part
def _slice(
    section: Section, strip: int, band: int, slices: Singles, n: int,
    x: Lanes, y: Lanes, sin: Lanes, cos: Lanes, length: Lanes, start: Lanes, present: Mask,
) -> None:  # fmt: skip
    cell, surface = section.cells[strip, band], section.cells[strip, 0]
    x, y, length = where(present, x, 0.0), where(present, y, 0.0), where(present, length, 0.0)
    sin, cos, run = where(present, sin, 0.0), where(present, cos, 1.0), x - section.edges[strip]
    depth, above = cell[TOP] + cell[TOP + 1] * run - y, cell[MASS] + cell[MASS + 1] * run
    own, breadth = cell[UNIT_WEIGHT] * depth, length * cos
    weight = (above + own) * breadth
    moment = cell[MOMENT] + (cell[MOMENT + 1] + cell[MOMENT + 2] * run) * run + (above + 0.5 * own) * depth
    pressure = cell[PRESSURE] + cell[PRESSURE + 1] * run + cell[PRESSURE_RATE] * depth
    cohesion, friction = spread(cell[COHESION]), spread(cell[FRICTION])
    if len(section.fields):
        grids = section.grids[int(cell[LAYER])]
        if grids[0, COLUMNS]:
            cohesion = field_at(grids[0], section.fields, x, y)
        if grids[1, COLUMNS]:
            friction = field_at(grids[1], section.fields, x, y)
    friction = where(present, friction, 0.0)
    pond = (cell[POND] + cell[POND + 1] * run) * breadth
    down, push, lift = weight + pond, pond * surface[TOP + 1], section.numbers[VERTICAL_RATIO]
    store(slices, (n, X), x)
    store(slices, (n, Y), y)
    store(slices, (n, SIN), sin)
    store(slices, (n, COS), cos)
    store(slices, (n, TAN_PHI), friction)
    store(slices, (n, DRIVE), down * sin - push * cos)
    store(slices, (n, DRIVE + 1), weight * (cos - lift * sin))
    store(slices, (n, RESIST), cohesion * length + friction * (down * cos + push * sin - pressure * length))
    store(slices, (n, RESIST + 1), -friction * weight * (sin + lift * cos))
    store(slices, (n, TURN), push * (y - surface[TOP] - surface[TOP + 1] * run))
    store(slices, (n, TURN + 1), moment * breadth)
    store(slices, (n, WEIGHT), weight)
    store(slices, (n, BREADTH), breadth)
    store(slices, (n, FROM), where(present, start, NONE))
    slices[n, CELL, 0], slices[n, CELL, 1] = strip, band


@small_part
def _nodes_crossed(section: Section, strip: int, band: int, run: Lanes, rise: Lanes) -> Lanes:
    """Of the layer's random fields."""
    grids = section.grids[int(section.cells[strip, band, LAYER])]
    return run * max(grids[0, PER_X], grids[1, PER_X]) + rise * max(grids[0, PER_Y], grids[1, PER_Y])


@part
def _straight(
    section: Section, strip: int, band: int, slices: Singles, n: int, fineness: float,
    left: Lanes, right: Lanes, y: Lanes, slope: Lanes,
) -> int:  # fmt: skip
    """Slices on a straight base that starts at (left, y). Gives the new number of slices."""
    present, secant, parts = right > left, sqrt(1.0 + slope * slope), 1
    cos, run = 1.0 / secant, where(present, right - left, 0.0)
    if len(section.fields):
        nodes = _nodes_crossed(section, strip, band, run, run * magnitude(slope))
        parts = parts_of(nodes * (fineness / 4), MOST_PARTS)
        run /= parts
    for i in range(parts if n < MOST_SLICES - 3 * MOST_PARTS else 0):
        for share in _TWO:
            along, start = (i + share) * run, left + i * run
            x, base, length = left + along, y + slope * along, 0.5 * run * secant
            _slice(section, strip, band, slices, n, x, base, slope * cos, cos, length, start, present)
            n += 1
    return n


@small_part
def _along_floor(
    section: Section,
    strip: int,
    floor: int,
    slices: Singles,
    n: int,
    fineness: float,
    left: Lanes,
    right: Lanes,
) -> int:
    band = section.floors[strip, floor]
    if band == 0:
        return n
    level, slope = section.cells[strip, band, TOP], spread(section.cells[strip, band, TOP + 1])
    y = level + slope * (left - section.edges[strip])
    return _straight(section, strip, band - 1, slices, n, fineness, left, right, y, slope)


@small_part
def _curved(
    section: Section, strip: int, band: int, slices: Singles, n: int, fineness: float,
    ends: Ends, arc: Arc, low: Lanes, high: Lanes,
) -> int:  # fmt: skip
    present = high > low
    span = where(present, high - low, 0.0)
    size = span * (2 * fineness)
    if len(section.fields):
        length, steepest = 2.0 * arc.radius * span, lower(2.0 * higher(-low, high), 1.0)
        size = higher(_nodes_crossed(section, strip, band, length, length * steepest) * (fineness / 6), size)
    parts = parts_of(size, MOST_PARTS)
    span *= 1 / parts
    for i in range(parts if n < MOST_SLICES - 3 * MOST_PARTS else 0):
        start = on_arc(ends, arc, low + i * span)[0]
        for share, weight in _THREE:
            t = low + (i + share) * span
            x, y, inverse = on_arc(ends, arc, t)
            sin, cos, length = (
                2.0 * t * inverse,
                (1.0 - t * t) * inverse,
                2 * weight * arc.radius * span * inverse,
            )
            _slice(section, strip, band, slices, n, x, y, sin, cos, length, start, present)
            n += 1
    return n


@part
def slice_arc(section: Section, floor: int, ends: Ends, arc: Arc, slices: Singles, fineness: float) -> int:
    """Fill `slices`, and give their number. `fineness` is 1 for a search."""
    n, reached = 0, arc.t0
    for strip in range(len(section.cells)):
        edge, end = section.edges[strip], section.edges[strip + 1]
        if not any_of((ends.x0 < end) & (ends.x1 > edge) & (ends.x1 > ends.x0)):
            continue
        sin = (end - arc.x) / arc.radius
        low, high = reached, where(ends.x1 <= end, arc.t1, sin / (1.0 + sqrt(1.0 - sin * sin)))
        high = reached = within(where(ends.x0 >= end, low, high), low, arc.t1)
        for band in range(section.floors[strip, floor]):
            bottom = section.cells[strip, band + 1]
            enters, leaves = arc_below(ends, arc, edge, bottom[TOP], bottom[TOP + 1])
            enters, leaves = within(enters, low, high), within(leaves, low, high)
            deeper = any_of(leaves > enters)
            for side in range(1 + deeper):
                first, last = (leaves, high) if side else (low, enters if deeper else high)
                if any_of(last > first):
                    n = _curved(section, strip, band, slices, n, fineness, ends, arc, first, last)
            low, high = enters, leaves
            if not deeper:
                break
        if any_of(high > low):
            left, right = on_arc(ends, arc, low)[0], on_arc(ends, arc, high)[0]
            n = _along_floor(section, strip, floor, slices, n, fineness, left, right)
    return n


@part
def slice_polyline(
    section: Section, floor: int, ends: Ends, nodes: Singles, count: int, slices: Singles, fineness: float
) -> int:
    n, first, valid = 0, 0, ends.x1 > ends.x0
    for i in range(count + 1):
        x, y, slope = load(nodes, (i, 0)), load(nodes, (i, 1)), load(nodes, (i, 2))
        end = where(valid, load(nodes, (i + 1, 0)), x)
        while first < len(section.cells) and not any_of(valid & (x < section.edges[first + 1])):
            first += 1
        for strip in range(first, len(section.cells)):
            edge = section.edges[strip]
            if not any_of(valid & (end > edge)):
                break
            left = higher(x, edge)
            right = higher(lower(end, section.edges[strip + 1]), left)
            for band in range(section.floors[strip, floor]):
                bottom = section.cells[strip, band + 1]
                rate = bottom[TOP + 1] - slope
                sinks = rate >= 0.0
                above = y - bottom[TOP] - bottom[TOP + 1] * (x - edge)
                crossing = within(x + above / where(sinks, higher(rate, 1e-12), rate), left, right)
                start, stop = where(sinks, left, crossing), where(sinks, crossing, right)
                if any_of(stop > start):
                    base = y + slope * (start - x)
                    n = _straight(section, strip, band, slices, n, fineness, start, stop, base, slope)
                left, right = where(sinks, crossing, left), where(sinks, right, crossing)
                if not any_of(right > left):
                    break
            if any_of(right > left):
                n = _along_floor(section, strip, floor, slices, n, fineness, left, right)
    return n
