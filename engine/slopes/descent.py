"""The value of trial surfaces, and the way down from one to a local minimum."""

import math
from typing import NamedTuple

import numpy as np

from ..jit import allocating, part, small_part
from ..lanes import NONE, WIDTH, Lanes, Singles, any_of, higher, lane, spread, store, where
from ..units import Floats
from .equilibrium import LEAST_M, bishop, spencer
from .forces import add_forces
from .section import Section
from .slices import MOST_PARTS, MOST_SLICES, slice_arc, slice_polyline
from .surfaces import MOST_NODES, SHAPE, Arc, Ends, circle, polyline

NUMBERS = SHAPE + 2 * MOST_NODES
# The rows of Work.vectors. LOW, HIGH and SCALE set a descent's box and units.
LOW, HIGH, SCALE, _SLOPE, _OLD_SLOPE, _MOVE, _WAY, _BEST, _PROBES, _VALUES = 0, 1, 2, 3, 4, 5, 6, 7, 8, 10
_STRIDES = 0.05, 0.2, 0.45, 0.75, 1.0, 1.4, 2.2, 4.0
_MOST_STEPS = 60
_POLYLINE_M = 0.04
"""A block on a weak layer has its true root near a pole. A polyline's spurious roots are caught otherwise."""
_LEAST_RATIO = -0.1
"""Of a polyline's lambda. Given more, a search finds roots that live on tension between slices."""


class Trial(NamedTuple):
    """How surfaces are made and judged. A circle has no nodes."""

    nodes: int
    floor: int
    row: int
    """Of reinforcement, whose tip they pass under; or -1."""
    spencer: bool
    static: bool
    fineness: float


class Work(NamedTuple):
    numbers: Singles
    """(number, lane): the surfaces to try."""
    nodes: Singles
    slices: Singles
    vectors: Floats
    matrices: Floats
    free: Floats


class Mass(NamedTuple):
    """Sliced, in `Work.slices`."""

    ends: Ends
    arc: Arc
    soil: int
    count: int  # type: ignore[assignment]
    moved: Lanes


@allocating
def new_work(slices: Singles) -> Work:
    numbers, nodes = np.zeros((NUMBERS, WIDTH), np.float32), np.zeros((MOST_NODES + 2, 3, WIDTH), np.float32)
    vectors, matrices = np.empty((_VALUES + 2, NUMBERS)), np.empty((2, NUMBERS, NUMBERS))
    return Work(numbers, nodes, slices, vectors, matrices, np.empty(NUMBERS, np.int64))


@small_part
def size_of(nodes: int) -> int:
    return SHAPE + max(2 * nodes, 1)


@part
def repeat(work: Work, surface: Floats, nodes: int) -> None:
    """Put one surface in every lane."""
    for i in range(size_of(nodes)):
        store(work.numbers, i, surface[i])


@part
def sliced(section: Section, work: Work, trial: Trial) -> Mass:
    if trial.nodes:
        ends, moved = polyline(section, trial.floor, trial.row, trial.nodes, work.numbers, work.nodes)
        arc = Arc(ends.x0, ends.y0, spread(0.0), spread(0.0), spread(0.0))
        soil = slice_polyline(
            section, trial.floor, ends, work.nodes, trial.nodes, work.slices, trial.fineness
        )
    else:
        (ends, arc), moved = circle(section, trial.floor, trial.row, work.numbers), spread(0.0)
        soil = slice_arc(section, trial.floor, ends, arc, work.slices, trial.fineness)
    if soil + len(section.faces) + len(section.rows) + 2 >= MOST_SLICES - 3 * MOST_PARTS:
        soil = 0
    count = (
        add_forces(section, trial.floor, ends, arc, work.nodes, trial.nodes, work.slices, soil) if soil else 0
    )
    return Mass(ends, arc, soil, count, moved)


@part
def balance(slices: Singles, mass: Mass, trial: Trial) -> tuple[Lanes, Lanes, Lanes]:
    """The value, lambda, and what a search adds to the value to keep away from inadmissible surfaces.

    A circle with no admissible root of Spencer's takes Bishop's value, so that it is not lost. Its lambda is
    NONE.
    """
    valid, value, ratio = mass.ends.x1 > mass.ends.x0, spread(NONE), spread(NONE)
    # A fine slicing has slices nearer to the exit, and must not reject what the search has admitted.
    least_m = (_POLYLINE_M if trial.nodes else LEAST_M) / trial.fineness
    if trial.spencer:
        value, ratio, deficit = spencer(slices, mass.count, trial.static, valid, mass.ends, least_m)
        if trial.nodes:
            value = where(ratio > _LEAST_RATIO, value, NONE)
            return value, ratio, where(value < NONE, 2.0 * higher(deficit, 0.0) + 0.05 * mass.moved, 0.0)
    rootless = valid & (value >= NONE)
    if any_of(rootless):
        value = where(
            rootless, bishop(slices, mass.count, trial.static, rootless, mass.arc.y, least_m), value
        )
    return value, where(rootless, NONE, ratio), spread(0.0)


@part
def values_of(section: Section, work: Work, trial: Trial) -> Lanes:
    mass = sliced(section, work, trial)
    if mass.soil == 0:
        return spread(NONE)
    value, _, penalty = balance(work.slices, mass, trial)
    return where(value > -NONE, value + penalty, NONE)


@part
def _probe(section: Section, work: Work, trial: Trial, surface: Floats, step: float) -> None:
    """The values one step either way along each axis, within the box."""
    vectors, count = work.vectors, 0
    for i in range(size_of(trial.nodes)):
        for side in range(2):
            moved = surface[i] + (2 * side - 1) * step * vectors[SCALE, i]
            vectors[_PROBES + side, i] = min(max(moved, vectors[LOW, i]), vectors[HIGH, i])
            vectors[_VALUES + side, i] = NONE
        if vectors[SCALE, i] > 0:
            work.free[count], count = i, count + 1
    for first in range(0, 2 * count, WIDTH):
        repeat(work, surface, trial.nodes)
        for j in range(first, min(first + WIDTH, 2 * count)):
            work.numbers[work.free[j // 2], j - first] = vectors[_PROBES + j % 2, work.free[j // 2]]
        values = values_of(section, work, trial)
        for j in range(first, min(first + WIDTH, 2 * count)):
            vectors[_VALUES + j % 2, work.free[j // 2]] = lane(values, j - first)


@part
def _slopes(work: Work, size: int, surface: Floats, value: float, step: float, fresh: bool) -> int:
    """The gradient, and the axes that are free to move. A `fresh` Hessian is the curvature along each."""
    vectors, hessian, count = work.vectors, work.matrices[0], 0
    for i in range(size):
        back = (surface[i] - vectors[_PROBES, i]) / vectors[SCALE, i]
        ahead = (vectors[_PROBES + 1, i] - surface[i]) / vectors[SCALE, i]
        behind, before = (value - vectors[_VALUES, i]) / back, (vectors[_VALUES + 1, i] - value) / ahead
        open_back = back > 0.01 * step and vectors[_VALUES, i] < NONE / 2
        open_ahead = ahead > 0.01 * step and vectors[_VALUES + 1, i] < NONE / 2
        slope, curvature = before if open_ahead else behind if open_back else 0.0, 0.0
        if open_back and open_ahead:
            slope, curvature = (
                (before * back + behind * ahead) / (back + ahead),
                2 * (before - behind) / (back + ahead),
            )
        vectors[_SLOPE, i] = slope
        if (open_ahead and slope < 0) or (open_back and slope > 0):
            work.free[count], count = i, count + 1
        if fresh:
            for j in range(size):
                hessian[i, j] = 0.0
            hessian[i, i] = max(curvature, abs(slope) / 0.3, 1e-3)
    return count


@part
def _learn(work: Work, size: int) -> None:
    """The BFGS update from the last move, with Powell's damping."""
    vectors, hessian = work.vectors, work.matrices[0]
    move, change, image = vectors[_MOVE], vectors[_OLD_SLOPE], vectors[_WAY]
    expected, found = 0.0, 0.0
    for i in range(size):
        change[i], image[i] = vectors[_SLOPE, i] - change[i], 0.0
        for j in range(size):
            image[i] += hessian[i, j] * move[j]
        expected, found = expected + image[i] * move[i], found + change[i] * move[i]
    if expected > 0:
        share = 1.0 if found > 0.2 * expected else 0.8 * expected / (expected - found)
        for i in range(size):
            change[i] = share * change[i] + (1 - share) * image[i]
        found = share * found + (1 - share) * expected
        for i in range(size):
            one, other = change[i] / found, image[i] / expected
            for j in range(size):
                hessian[i, j] += one * change[j] - other * image[j]


@part
def _newton(work: Work, size: int, count: int) -> None:
    """The way to the least of the quadratic model along the free axes, by Cholesky's method."""
    free, factor, way = work.free, work.matrices[1], work.vectors[_WAY]
    for i in range(size):
        way[i] = 0.0
    for i in range(count):
        for j in range(i + 1):
            rest = work.matrices[0, free[i], free[j]]
            for k in range(j):
                rest -= factor[i, k] * factor[j, k]
            factor[i, j] = rest * factor[j, j] if j < i else 1 / math.sqrt(max(rest, 1e-9))
        rest = -work.vectors[_SLOPE, free[i]]
        for j in range(i):
            rest -= factor[i, j] * way[free[j]]
        way[free[i]] = rest * factor[i, i]
    for i in range(count - 1, -1, -1):
        for j in range(i + 1, count):
            way[free[i]] -= factor[j, i] * way[free[j]]
        way[free[i]] *= factor[i, i]


@part
def descend(
    section: Section, work: Work, trial: Trial, surface: Floats, step: float, tolerance: float
) -> float:
    """Move a surface to a local minimum, and give its value. This is implicit filtering (Kelley, 2011).

    Differences over a `step` feed a quasi-Newton search along a line, and the best surface seen is kept. The
    step shrinks as the moves do, so kinks and ripples that are smaller than it do not hold the search.
    """
    vectors, size, fresh, idle = work.vectors, size_of(trial.nodes), True, 0
    best, move = vectors[_BEST], vectors[_MOVE]
    repeat(work, surface, trial.nodes)
    value = lane(values_of(section, work, trial), 0)
    for _ in range(_MOST_STEPS):
        _probe(section, work, trial, surface, step)
        least = value
        for i in range(size):
            best[i] = surface[i]
        if value < NONE / 2:
            count = _slopes(work, size, surface, value, step, fresh)
            if not fresh:
                _learn(work, size)
            _newton(work, size, count)
            for i in range(size):
                vectors[_OLD_SLOPE, i] = vectors[_SLOPE, i]
                for j in range(WIDTH):
                    moved = surface[i] + _STRIDES[j] * vectors[_WAY, i] * vectors[SCALE, i]
                    work.numbers[i, j] = min(max(moved, vectors[LOW, i]), vectors[HIGH, i])
            values = values_of(section, work, trial)
            for j in range(WIDTH):
                if lane(values, j) < least:
                    least = lane(values, j)
                    for i in range(size):
                        best[i] = work.numbers[i, j]
        fresh = least == value
        for i in range(size):
            for side in range(2):
                if vectors[_VALUES + side, i] < least:
                    least = vectors[_VALUES + side, i]
                    for j in range(size):
                        best[j] = vectors[_PROBES + side, i] if j == i else surface[j]
        distance = 0.0
        for i in range(size):
            move[i] = (best[i] - surface[i]) / vectors[SCALE, i] if vectors[SCALE, i] > 0 else 0.0
            surface[i], distance = best[i], max(distance, abs(move[i]))
        idle, value = idle + 1 if value - least < tolerance else 0, least
        step = max(min(step, distance / 2), step / 4, 5e-4)
        if idle >= 2 + (step > 0.02) or value > NONE / 2:
            break
    return value
