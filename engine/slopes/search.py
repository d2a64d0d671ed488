"""The search for the worst surface.

Kinks in the value are made the walls of boxes. The ground is cut into zones of exit at each toe, outcrop and
head of reinforcement, and each layer's bottom is a floor. Every pair of a zone and a floor has a grid of its
own, so a thin layer is tried as fully as a thick one. The best of the grids' local minima then descend.
"""

import math
from typing import NamedTuple

import numpy as np

from ..jit import allocating, part
from ..lanes import NONE, WIDTH, Singles, higher, lane, load, lower, spread, store, within
from ..units import Floats
from .descent import HIGH, LOW, NUMBERS, SCALE, Trial, Work, descend, repeat, size_of, values_of
from .section import CREST, GAP, HEAD_X, HEAD_Y, LAYER, SIZE, TIP_X, TOP, Case, Section, insert, line_at
from .surfaces import ENTRY, EXIT, MOST_NODES, SHAPE, circle, ends_of, height_at, on_arc, polyline

VALUE, NODES, FLOOR, ROW, ZONE, RECORD = range(NUMBERS, NUMBERS + 6)
"""A candidate is a surface's numbers, and then these."""

_FIRST_NODES = 3
_CORNER = math.radians(8)
"""The surface's first hollow is a toe, and so is any that turns by this much."""
_MOST_EXITS, _MOST_ENTRIES = 64, 8 * WIDTH


class Plan(NamedTuple):
    """Where and how hard to search."""

    stops: Floats
    """The ends of the zones, along the ground."""
    floors: Floats
    """For each layer: 0 if no surface can lie on it, 1 if circles can, 2 if polylines are tried too."""
    first_entry: float
    spencer: bool
    static: bool
    effort: int
    tables: Floats


@part
def _along(path: Singles, x: float, y: float) -> float:
    """The distance along the ground to its point nearest (x, y)."""
    nearest, found = np.inf, 0.0
    for i in range(len(path) - 1):
        length = path[i + 1, 0] - path[i, 0]
        cos, sin = (path[i + 1, 1] - path[i, 1]) / length, (path[i + 1, 2] - path[i, 2]) / length
        run = min(max((x - path[i, 1]) * cos + (y - path[i, 2]) * sin, 0.0), length)
        distance = (path[i, 1] + run * cos - x) ** 2 + (path[i, 2] + run * sin - y) ** 2
        if distance < nearest:
            nearest, found = distance, path[i, 0] + run
    return found


@allocating
def new_plan(
    case: Case, section: Section, spencer: bool, static: bool, polylines: Floats, effort: int
) -> Plan:
    path, layers, gap = section.path, len(case.bottoms), 4 * GAP * case.numbers[SIZE]
    stops = np.empty(2 + len(path) + len(section.rows) + len(section.cells) * (layers + 1))
    floors, first_entry, crest = 1 + polylines, section.edges[0] * 1.0, case.numbers[CREST]
    stops[0], stops[1], count = 0.0, _along(path, crest, line_at(case.surface, crest)[0]), 2
    for point in case.under:
        stops[1], first_entry = min(stops[1], point[0] - section.edges[0]), max(first_entry, point[0] + gap)
        for j in range(layers):
            if line_at(case.bottoms[j], point[0])[0] > point[1]:
                floors[j] = 0
    for i in range(1, len(path) - 1):
        before = math.atan2(path[i, 2] - path[i - 1, 2], path[i, 1] - path[i - 1, 1])
        if math.atan2(path[i + 1, 2] - path[i, 2], path[i + 1, 1] - path[i, 1]) > before + _CORNER * (
            count > 2
        ):
            count = insert(stops, count, path[i, 0] * 1.0, gap)
    for strip in range(1, len(section.cells)):
        x, left, right = section.edges[strip] * 1.0, section.cells[strip - 1, 0], section.cells[strip, 0]
        low, high = left[TOP] + left[TOP + 1] * (x - section.edges[strip - 1]), right[TOP]
        for j in range(int(min(left[LAYER], right[LAYER])), int(max(left[LAYER], right[LAYER]))):
            y = min(max(line_at(case.bottoms[j], x)[0], low), max(low, high))
            count = insert(stops, count, _along(path, x, y), gap)
    for row in case.rows:
        count = insert(stops, count, _along(path, row[HEAD_X], row[HEAD_Y]), gap)
    tables = np.empty((_MOST_EXITS, _MOST_ENTRIES, 1 + SHAPE + 2 * _FIRST_NODES))
    return Plan(stops[:count], floors, first_entry, spencer, static, effort, tables)


@part
def keep(candidates: Floats, record: Floats) -> None:
    """Add a record to the best few, which are in order."""
    place = len(candidates)
    while place and record[VALUE] < candidates[place - 1, VALUE]:
        place -= 1
    for i in range(len(candidates) - 1, place - 1, -1):
        for j in range(RECORD):
            candidates[i, j] = candidates[i - 1, j] if i > place else record[j]


@part
def _block(section: Section, work: Work, floor: int, passive: float, active: float) -> None:
    """Nodes for a block on the floor, between wedges whose bases have these slopes."""
    ends, bottom = ends_of(section, load(work.numbers, EXIT), load(work.numbers, ENTRY)), section.lines[floor]
    run, near, far = ends.x1 - ends.x0, height_at(bottom, ends.x0), height_at(bottom, ends.x1)
    dip = (far - near) / run
    front = higher((ends.y0 - near) / (run * higher(passive + dip, 0.1)), 0.03)
    back = higher((ends.y1 - far) / (run * higher(active - dip, 0.3)), 0.03)
    fit = lower(0.9 / (front + back), 1.0)
    for i, share in enumerate((front * fit, 0.5 + 0.5 * (front - back) * fit, 1.0 - back * fit)):
        store(work.numbers, SHAPE + 2 * i, share)
        store(work.numbers, SHAPE + 2 * i + 1, 0.0)


@part
def _keep_minima(table: Floats, trial: Trial, zone: int, candidates: Floats) -> None:
    """Those of a table of (exit, entry, [value, numbers]). The last candidate is room to work in."""
    record, (exits, entries, _) = candidates[-1], table.shape
    record[NODES], record[FLOOR], record[ROW], record[ZONE] = trial.nodes, trial.floor, trial.row, zone
    for i in range(exits):
        for j in range(entries):
            value = table[i, j, 0]
            if value >= candidates[-2, VALUE]:
                continue
            least = True
            for row in range(max(i - 1, 0), min(i + 2, exits)):
                for column in range(max(j - 1, 0), min(j + 2, entries)):
                    earlier = (row - i) * entries + column < j
                    least &= table[row, column, 0] > value or (table[row, column, 0] == value and not earlier)
            if least:
                for n in range(size_of(trial.nodes)):
                    record[n] = table[i, j, 1 + n]
                record[VALUE] = value
                keep(candidates[:-1], record)


@part
def _best_shapes(section: Section, work: Work, trial: Trial, effort: int, cells: Floats) -> None:
    """For the exits and entries in the lanes: [value, numbers] of the best of a few shapes."""
    for k in range(WIDTH):
        cells[k, 0] = NONE
    for shape in range(1 + effort if trial.nodes else 1 + 2 * effort):
        if trial.nodes:
            _block(section, work, trial.floor, 0.35 + 0.4 * shape / effort, 0.8 + 0.7 * shape / effort)
        else:
            share = (shape + 0.6) / (2 * effort + 0.6)
            store(work.numbers, SHAPE, share * (0.6 + 0.4 * share))
        values = values_of(section, work, trial)
        for k in range(WIDTH):
            if lane(values, k) < cells[k, 0]:
                cells[k, 0] = lane(values, k)
                for n in range(size_of(trial.nodes)):
                    cells[k, 1 + n] = work.numbers[n, k]


@part
def _grid(section: Section, work: Work, plan: Plan, trial: Trial, zone: int, candidates: Floats) -> None:
    """Steps grow in proportion outward from the toe and from the crest, to suit the depth of the floor."""
    size, effort, stops = section.numbers[SIZE], plan.effort, plan.stops
    low, high = stops[zone] + GAP * size, stops[zone + 1] - GAP * size
    crest = max(section.numbers[CREST], plan.first_entry)
    top = height_at(section.lines[-2], spread(crest))
    depth = max(lane(top - height_at(section.lines[trial.floor], spread(crest)), 0), 0.5 * size)
    start = ends_of(section, spread(high if zone == 0 else low), spread(crest))
    if lane(start.y0 - height_at(section.lines[trial.floor], start.x0), 0) < -2 * GAP * size and zone:
        return
    foot = max(lane(start.x0, 0), plan.first_entry)
    on_face = effort * WIDTH if crest - foot > 0.1 * size else 0
    exits = 3 * effort if zone == 0 else 1 + math.ceil(4 * effort * (high - low) / (stops[-1] - stops[1]))
    exits += effort * (len(stops) == 2)
    table, growth = (
        plan.tables[:exits, : on_face + effort * WIDTH],
        (1 + 25 * depth / size) ** (0.5 / effort / WIDTH),
    )
    for i in range(exits):
        share = i / (exits - 1)
        if zone == 0:
            exit = max(high - 0.1 * size * (25 * depth / size) ** share, low)
        else:
            exit = low + (high - low) * share * (0.8 if zone == len(stops) - 2 else 1.0)
        store(work.numbers, EXIT, exit)
        first, behind = max(lane(ends_of(section, spread(exit), spread(crest)).x0, 0), foot), growth
        # The shortest surface suits the zone, which may be the outcrop of a thin layer.
        run = max(min(0.08 * (crest - first), 0.7 * (high - low)), 0.021 * size)
        step = (max(crest - first, run) / run) ** (1 / max(on_face - 0.5, 1))
        for j in range(table.shape[1]):
            if j < on_face:
                entry, run = first + run, run * step
            else:
                entry, behind = min(crest + 0.15 * size * (behind - 1), section.edges[-1]), behind * growth**2
            work.numbers[ENTRY, j % WIDTH] = entry
            if j % WIDTH == WIDTH - 1:
                _best_shapes(section, work, trial, effort, table[i, j + 1 - WIDTH :])
    _keep_minima(table, trial, zone, candidates)


@part
def _improve(
    section: Section, work: Work, plan: Plan, record: Floats, spencer: bool, step: float, tolerance: float
) -> None:
    vectors, nodes, zone, gap = (
        work.vectors,
        int(record[NODES]),
        int(record[ZONE]),
        GAP * section.numbers[SIZE],
    )
    ends = ends_of(section, spread(record[EXIT]), spread(record[ENTRY]))
    length = math.hypot(lane(ends.x1 - ends.x0, 0), lane(ends.y1 - ends.y0, 0))
    vectors[LOW, EXIT], vectors[HIGH, EXIT] = plan.stops[zone] + gap, plan.stops[zone + 1] - gap
    vectors[LOW, ENTRY], vectors[HIGH, ENTRY] = plan.first_entry, section.edges[-1]
    vectors[SCALE, EXIT] = vectors[SCALE, ENTRY] = length / 2
    for i in range(SHAPE, size_of(nodes), 2):
        vectors[LOW, i], vectors[HIGH, i] = 0.0, 1.0
        vectors[SCALE, i] = 1.0 if nodes == 0 else 0.0 if nodes == MOST_NODES else 1.5 / nodes
        vectors[LOW, i + 1], vectors[HIGH, i + 1], vectors[SCALE, i + 1] = (
            0.0,
            NONE,
            length * 0.75 / max(nodes, 1),
        )
    trial = Trial(nodes, int(record[FLOOR]), int(record[ROW]), spencer, plan.static, 1.0)
    record[VALUE] = descend(section, work, trial, record, step, tolerance)


@part
def _refine(section: Section, work: Work, record: Floats) -> None:
    """Make a circle a polyline, or halve a polyline's sides."""
    nodes, floor, row = int(record[NODES]), int(record[FLOOR]), int(record[ROW])
    repeat(work, record, nodes)
    if nodes:
        ends = polyline(section, floor, row, nodes, work.numbers, work.nodes)[0]
    else:
        ends, arc = circle(section, floor, row, work.numbers)
    more = 2 * nodes + 1 if nodes else _FIRST_NODES
    for i in range(1, more + 1):
        if nodes:
            x = 0.5 * (load(work.nodes, (i // 2, 0)) + load(work.nodes, ((i + 1) // 2, 0)))
            y = 0.5 * (load(work.nodes, (i // 2, 1)) + load(work.nodes, ((i + 1) // 2, 1)))
        else:
            x, y, _ = on_arc(ends, arc, arc.t0 + (arc.t1 - arc.t0) * (i / (more + 1)))
        record[2 * i] = lane(within((x - ends.x0) / (ends.x1 - ends.x0), 0.0, 1.0), 0)
        record[2 * i + 1] = lane(higher(y - height_at(section.lines[floor], x), 0.0), 0)
    record[NODES] = more


@part
def _sift(
    section: Section, work: Work, plan: Plan, candidates: Floats, kept: Floats, margin: float,
    spencer: bool, refine: bool, step: float, tolerance: float,
) -> None:  # fmt: skip
    """Improve the candidates that are within a margin of the best, and keep the best of those."""
    first = candidates[0, VALUE]
    for i in range(len(kept)):
        kept[i, VALUE] = NONE
    for i in range(len(candidates)):
        record = candidates[i]
        if record[VALUE] > min(
            max(first, kept[0, VALUE] if i else first) + margin * (0.2 + abs(first)), NONE / 2
        ):
            break
        if refine:
            _refine(section, work, record)
        _improve(section, work, plan, record, spencer, step, tolerance * (0.2 + abs(first)))
        keep(kept, record)


@part
def _grids(section: Section, work: Work, plan: Plan, nodes: int, candidates: Floats) -> None:
    for i in range(len(candidates)):
        candidates[i, VALUE] = NONE
    for floor in range(len(plan.floors)):
        for zone in range(len(plan.stops) - 1):
            if plan.floors[floor] > (nodes > 0):
                _grid(
                    section,
                    work,
                    plan,
                    Trial(nodes, floor, -1, nodes > 0, plan.static, 1.0),
                    zone,
                    candidates,
                )


@part
def _behind_tips(section: Section, work: Work, plan: Plan, circles: Floats, spare: Floats) -> None:
    """A row holds less and less until a circle clears its tip. Such a kink is the wall of another box."""
    starts, record = spare[: 1 + plan.effort], spare[-1]
    for i in range(len(starts)):
        starts[i, VALUE] = NONE
        keep(starts[: i + 1], circles[i])
    for start in starts:
        for row in range(len(section.rows) if start[VALUE] < NONE / 2 else 0):
            for n in range(RECORD):
                record[n] = start[n]
            record[ROW], record[SHAPE] = row, 0.0
            record[ENTRY] = max(record[ENTRY], section.rows[row, TIP_X] + 0.1 * section.numbers[SIZE])
            if record[ENTRY] < section.edges[-1]:
                _improve(section, work, plan, record, False, 0.05, 3e-3)
                keep(circles, record)


@allocating
def worst_surfaces(section: Section, work: Work, plan: Plan) -> Floats:
    """The records of the worst circle and of the worst polyline. A value is NONE where there is none."""
    yes, no, starts = True, False, 2 + 4 * plan.effort
    one, other, found = np.empty((starts + 1, RECORD)), np.empty((starts, RECORD)), np.empty((2, RECORD))
    circles = np.empty((1 + 2 * plan.effort, RECORD))
    _grids(section, work, plan, 0, one)
    _sift(section, work, plan, one[:-1], other, 1.0, no, no, 0.08, 3e-3)
    _behind_tips(section, work, plan, other, one)
    _sift(section, work, plan, other, circles, 0.05, plan.spencer, no, 0.02, 5e-5)
    found[0, VALUE] = found[1, VALUE] = NONE
    keep(found[:1], circles[0])
    if max(plan.floors) < 2 or (found[0, VALUE] <= 0 and not plan.static):
        return found
    _grids(section, work, plan, _FIRST_NODES, one)
    _sift(section, work, plan, one[:-2], other, 1.0, yes, no, 0.08, 1e-3)
    _sift(section, work, plan, circles, one[: len(circles)], 0.1, yes, yes, 0.05, 1e-3)
    for i in range(len(circles)):
        keep(other, one[i])
    _sift(section, work, plan, other[: 1 + plan.effort], circles, 0.05, yes, yes, 0.03, 2e-4)
    _sift(section, work, plan, circles[: plan.effort], found[1:], 0.01, yes, yes, 0.02, 1e-4)
    return found
