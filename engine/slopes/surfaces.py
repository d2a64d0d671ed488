"""Trial slip surfaces from a few numbers, such that the admissible ones fill a box.

A surface starts at its exit, a distance along the ground, and ends at its entry, an x behind that. It has a
floor, the bottom of one layer, which it follows wherever it would go deeper.
"""

from typing import NamedTuple

from ..jit import part, small_part
from ..lanes import (
    NONE,
    Lanes,
    Mask,
    Singles,
    higher,
    load,
    lower,
    magnitude,
    spread,
    sqrt,
    store,
    where,
    within,
)
from .section import CRACK, GAP, LEAST_DEPTH, SIZE, TIP_X, TIP_Y, Section

EXIT, ENTRY, SHAPE = range(3)
"""A surface's numbers. A circle has one for its shape, and a polyline two for each node between its ends."""
MOST_NODES = 15

_FLATTEST = 50.0
"""A circle's centre is at most this many half chords from the chord."""
_SHORTEST = 0.01
"""Half a chord, over the section's size."""
_STEEPEST = 5.67
"""The slope of a polyline: 80 degrees."""


class Ends(NamedTuple):
    """A surface that is rejected has no length."""

    x0: Lanes
    y0: Lanes
    x1: Lanes
    y1: Lanes


class Arc(NamedTuple):
    """t is tan(alpha / 2), with alpha the arc's inclination. It runs from t0 to t1."""

    x: Lanes
    y: Lanes
    radius: Lanes
    t0: Lanes
    t1: Lanes


@small_part
def height_at(pieces: Singles, x: Lanes) -> Lanes:
    y, i = pieces[0, 2] + pieces[0, 3] * (x - pieces[0, 0]), 0
    while pieces[i, 1] < NONE / 2:
        i += 1
        y = where(x >= pieces[i, 0], pieces[i, 2] + pieces[i, 3] * (x - pieces[i, 0]), y)
    return y


@part
def ends_of(section: Section, exit: Lanes, entry: Lanes) -> Ends:
    path = section.path
    x, y = spread(0.0), spread(0.0)
    for i in range(len(path) - 1):
        share, beyond = (exit - path[i, 0]) / (path[i + 1, 0] - path[i, 0]), exit >= path[i, 0]
        x = where(beyond, path[i, 1] + share * (path[i + 1, 1] - path[i, 1]), x)
        y = where(beyond, path[i, 2] + share * (path[i + 1, 2] - path[i, 2]), y)
    return Ends(x, y, entry, height_at(section.lines[-2], entry) - section.numbers[CRACK])


@small_part
def _obstacle(section: Section, i: int, row: int) -> tuple[float, float]:
    """A point to pass under: one of the section's, and after them the tip of a row of reinforcement."""
    if i < len(section.under):
        return section.under[i, 0], section.under[i, 1]
    return section.rows[row, TIP_X], section.rows[row, TIP_Y]


@small_part
def _long_enough(section: Section, ends: Ends) -> Mask:
    run, rise, size = ends.x1 - ends.x0, ends.y1 - ends.y0, section.numbers[SIZE]
    return (run > GAP * size) & (run * run + rise * rise > (2 * _SHORTEST * size) ** 2)


@part
def _touching(pieces: Singles, drop: float, ends: Ends, cos: Lanes, sin: Lanes, half: Lanes) -> Lanes:
    """From the chord to the centre of the flattest arc that reaches a line, lowered by `drop`.

    The arc through a point at r from the chord's middle and h below the chord has (half^2 - r^2) / 2h.
    NONE where the chord itself is below the line.
    """
    middle_x, middle_y, found = (ends.x0 + ends.x1) * 0.5, (ends.y0 + ends.y1) * 0.5, spread(-NONE)
    for piece in pieces:
        left, right = higher(ends.x0, piece[0]) - middle_x, lower(ends.x1, piece[1]) - middle_x
        slope, level = piece[3], piece[2] - drop + piece[3] * (middle_x - piece[0]) - middle_y
        secant = 1 + slope * slope
        foot, rate = level * (-slope / secant), sin - slope * cos
        depth, power = rate * foot - level * cos, half * half / secant - level * level / secant**2
        square = depth * depth - rate * rate * power
        x = foot - where(square > 0.0, rate * power, depth) / where(square > 0.0, depth + sqrt(square), rate)
        x = within(x, left, right)
        y = level + slope * x
        clear = lower(rate * left, rate * right) > level * cos
        own = where(clear, (half * half - x * x - y * y) / (2.0 * (x * sin - y * cos)), NONE)
        found = where(right > left, higher(own, found), found)
        if piece[1] > NONE / 2:
            break
    return found


@part
def circle(section: Section, floor: int, row: int, numbers: Singles) -> tuple[Ends, Arc]:
    """A shape is from 0, the flattest arc that enters the floor's layer, to 1, which touches its floor."""
    ends = ends_of(section, load(numbers, EXIT), load(numbers, ENTRY))
    run, rise, gap = (ends.x1 - ends.x0) * 0.5, (ends.y1 - ends.y0) * 0.5, GAP * section.numbers[SIZE]
    half = sqrt(run * run + rise * rise)
    cos, sin, flat = run / half, rise / half, _FLATTEST * half
    for i in range(len(section.under) + (row >= 0)):
        point = _obstacle(section, i, row)
        x, y = point[0] - ends.x0 - run, point[1] - ends.y0 - rise
        depth = x * sin - y * cos
        between = (ends.x0 < point[0]) & (ends.x1 > point[0]) & (depth > 0.0)
        flat = where(between, lower((half * half - x * x - y * y) / (2.0 * depth), flat), flat)
    if floor:
        flat = lower(flat, _touching(section.lines[floor - 1], gap, ends, cos, sin, half))
    if section.numbers[LEAST_DEPTH] > 0:
        flat = lower(flat, _touching(section.lines[-2], section.numbers[LEAST_DEPTH], ends, cos, sin, half))
    # At its deepest, the arc is vertical at its higher end.
    deep = higher(_touching(section.lines[floor], gap, ends, cos, sin, half), half * magnitude(sin) / cos)
    valid = _long_enough(section, ends) & (deep <= flat)
    least, most = (
        half / (flat + sqrt(flat * flat + half * half)),
        half / (deep + sqrt(deep * deep + half * half)),
    )
    sag = where(valid, least + load(numbers, SHAPE) * (most - least), 0.5)
    scale, tilt = half / (2.0 * sag), sin / (1.0 + cos)
    away, t0 = scale * (1.0 - sag * sag), (tilt - sag) / (1.0 + tilt * sag)
    t1 = where(valid, (tilt + sag) / (1.0 - tilt * sag), t0)
    arc = Arc(ends.x0 + run - away * sin, ends.y0 + rise + away * cos, scale * (1.0 + sag * sag), t0, t1)
    return Ends(ends.x0, ends.y0, where(valid, ends.x1, ends.x0), ends.y1), arc


@small_part
def on_arc(ends: Ends, arc: Arc, t: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """x, y and 1 / (1 + t^2). They are measured from the exit, since a flat arc's centre is far away."""
    inverse = 1.0 / (1.0 + t * t)
    scale = 2.0 * arc.radius / (1.0 + arc.t0 * arc.t0) * (t - arc.t0) * inverse
    return ends.x0 + scale * (1.0 - t * arc.t0), ends.y0 + scale * (t + arc.t0), inverse


@small_part
def arc_below(ends: Ends, arc: Arc, x: float, y: float, slope: float) -> tuple[Lanes, Lanes]:
    """The range of t in which the circle's lower half is below a line through (x, y)."""
    level, secant = y + slope * (ends.x0 - x) - ends.y0, 1 + slope * slope
    centre_x, centre_y = arc.x - ends.x0, arc.y - ends.y0
    foot = (centre_x + slope * (centre_y - level)) * (1 / secant)
    root = sqrt(higher(foot * foot - level * (level - 2.0 * centre_y) * (1 / secant), 0.0))
    left, right = foot - root, foot + root
    left_drop, right_drop = centre_y - level - slope * left, centre_y - level - slope * right
    low = where(left_drop > 0.0, (left - centre_x) / (arc.radius + left_drop), -2.0)
    return low, where(right_drop > 0.0, (right - centre_x) / (arc.radius + right_drop), 2.0)


@small_part
def polyline_at(nodes: Singles, count: int, x: Lanes) -> Lanes:
    y = spread(-NONE)
    for i in range(count + 1):
        y = higher(load(nodes, (i, 1)) + load(nodes, (i, 2)) * (x - load(nodes, (i, 0))), y)
    return y


@part
def polyline(
    section: Section, floor: int, row: int, count: int, numbers: Singles, nodes: Singles
) -> tuple[Ends, Lanes]:
    """Fill (node, [x, y, slope after it]), from each one's share of the run and height over the floor.

    The line is made concave upward, and is deepened until it clears what it must pass under. The second
    result is how far that moved it, over its length: a search is led back by it.
    """
    ends = ends_of(section, load(numbers, EXIT), load(numbers, ENTRY))
    run, rise, x = ends.x1 - ends.x0, ends.y1 - ends.y0, ends.x0
    chord, moved = rise / run, spread(0.0)
    for i in range(1, count + 1):
        x = within(
            ends.x0 + run * load(numbers, 2 * i), x + 1e-3 * run, ends.x1 - 1e-3 * (count + 1 - i) * run
        )
        store(nodes, (i, 0), x)
        store(nodes, (i, 1), height_at(section.lines[floor], x) + load(numbers, 2 * i + 1))
    store(nodes, (0, 0), ends.x0)
    store(nodes, (count + 1, 0), ends.x1)
    store(nodes, (count + 1, 1), ends.y1)
    y = ends.y0
    for i in range(count + 1):
        x, slope = load(nodes, (i, 0)), spread(NONE)
        for j in range(i + 1, count + 2):
            slope = lower((load(nodes, (j, 1)) - y) / (load(nodes, (j, 0)) - x), slope)
        store(nodes, (i, 1), y)
        store(nodes, (i, 2), slope)
        y += slope * (load(nodes, (i + 1, 0)) - x)
        moved += load(nodes, (i + 1, 1)) - y

    stretch, deepest, least_depth = spread(1.0), spread(0.0), section.numbers[LEAST_DEPTH]
    for i in range(len(section.under) + (row >= 0)):
        point = _obstacle(section, i, row)
        top = ends.y0 + chord * (point[0] - ends.x0)
        needed = (top - point[1]) / higher(top - polyline_at(nodes, count, spread(point[0])), 1e-6)
        stretch = where((ends.x0 < point[0]) & (ends.x1 > point[0]), higher(needed, stretch), stretch)
    if least_depth > section.numbers[CRACK]:
        least = spread(NONE)
        for i in range(count + len(section.path)):
            x = load(nodes, (i + 1, 0)) if i < count else within(section.path[i - count, 1], ends.x0, ends.x1)
            top = ends.y0 + chord * (x - ends.x0)
            sag = higher(top - polyline_at(nodes, count, x), 1e-6)
            least = lower((top - height_at(section.lines[-2], x) + least_depth) / sag, least)
        stretch = higher(least, stretch)
    for i in range(count + 1):
        top = ends.y0 + chord * (load(nodes, (i, 0)) - ends.x0)
        sag = top - load(nodes, (i, 1))
        deepest = higher(sag, deepest)
        store(nodes, (i, 1), top - stretch * sag)
        store(nodes, (i, 2), chord + stretch * (load(nodes, (i, 2)) - chord))

    valid = _long_enough(section, ends) & (stretch < 10.0)
    valid &= (load(nodes, (count, 2)) < _STEEPEST) & (load(nodes, (0, 2)) > -_STEEPEST)
    if least_depth > 0:
        # The floor must not cut the depth short.
        depth = spread(0.0)
        for i in range(count + 2 + len(section.path)):
            x = load(nodes, (i, 0)) if i < count + 2 else spread(section.path[i - count - 2, 1])
            x = within(x, ends.x0, ends.x1)
            base = higher(polyline_at(nodes, count, x), height_at(section.lines[floor], x))
            depth = higher(height_at(section.lines[-2], x) - base, depth)
        valid &= depth > 0.999 * least_depth
    gap = 2 * GAP * section.numbers[SIZE]
    valid &= height_at(section.lines[floor], ends.x0) < ends.y0 + gap
    valid &= height_at(section.lines[floor], ends.x1) < ends.y1 + gap
    moved = (moved + (stretch - 1.0) * deepest) / sqrt(run * run + rise * rise)
    return Ends(ends.x0, ends.y0, where(valid, ends.x1, ends.x0), ends.y1), moved
