"""The time integration of many oscillators at once (Laguardia et al., 2020, section 2.2).

Time is counted in steps h, forces in g and lengths in g h^2, so the equation of motion reads

    x'' = a(t) - stiffness * stretch - viscosity * x'    below the largest displacement so far
    x'' = a(t) - stiffness * limit(x)                    on the backbone

with stiffness = (omega h)^2 and viscosity = 2 xi omega h. `stretch` is the recoverable part of x, and
`limit` its value on the backbone.

A system spends most of a record on the linear branch. So every lane first crosses a block of steps with the
exact linear solution. The few that come near their backbone are then packed together and cross the block
again, stopping inside each step where they join the backbone and where they leave it. Both passes are
branch-free loops over lanes, and no lane reads another.

The backbone is a hyperbola, or else a polygon in `table`. The kernels are compiled apart for each.
"""

import math
from typing import Any

import numpy as np

from ..jit import kernel, rewritten
from ..lanes import WIDTH, list_lanes, load_at
from ..units import Floats

LANES = 496
"""Systems advanced together: enough that those yielding fill vectors. A power of two would clash in cache."""
_BLOCK = 4
_NEGLIGIBLE = np.float32(1e-12)

Lanes = Any
"""A record of `SINGLE` or `DOUBLE`. Its rows have fixed offsets, so the compiler knows they never overlap."""
_SYSTEM = ["scale", "stiffness", "viscosity", "capacity", "asymptote_ratio", "knee"]
_STATE = ["stretch", "velocity", "peak", "limit", "clock", "near_backbone"]
_TRANSITION = ["impulse", "impulse_rate", "ramp", "ramp_rate"]
_TABULATED = ["length", "start", "middle", "end", "push"]
SINGLE, DOUBLE = (
    np.dtype(
        [(name, precision, (LANES,)) for name in _SYSTEM + _STATE + _TRANSITION + _TABULATED]
        + [("row", np.uint64, (LANES,))]
    )
    for precision in (np.float32, np.float64)
)
Table = Floats | None
"""Polygons end to end, as rows of displacement in m, coefficient and slope. A row at infinity ends each.

A lane's `row` is the segment that holds its peak, and `length` its unit of length in m.
"""

_c: Any = np.float32
"""Marks a constant. A plain one would widen the arithmetic of `SINGLE` lanes, and halve their number."""
_fused = kernel(fastmath={"contract"})
_inlined = kernel(fastmath={"contract"}, forceinline=True)


@_inlined
def _row_at(lanes: Lanes, i: int, table: Floats, reach: float) -> Any:
    """The segment that holds a displacement in m. The peak never falls, so the search only goes forward."""
    row, one = lanes.row[i], np.uint64(1)
    while reach > table[row + one, 0]:
        row += one
    return row


@_inlined
def _backbone_limit(lanes: Lanes, i: int, table: Table, displacement: float) -> float:
    """The backbone's force at a displacement, over the reloading stiffness. Only this knows its shape."""
    if table is not None:
        reach = displacement * lanes.length[i]
        row = _row_at(lanes, i, table, reach)
        return lanes.capacity[i] * (table[row, 1] + table[row, 2] * (reach - table[row, 0]))
    reach = max(displacement, _c(0))
    return lanes.capacity[i] * min(_c(1), reach / (lanes.asymptote_ratio[i] * reach + lanes.knee[i]))


@_inlined
def _first_arrival(gap: float, rate: float, curvature: float) -> float:
    """The first t in [0, 1] at which rate t + curvature t^2 rises through gap >= 0; 1 if it does not."""
    discriminant = rate * rate + _c(4) * curvature * gap
    root = math.sqrt(abs(discriminant))
    above = _c(2) * gap if rate > _c(0) else root - rate
    below = rate + root if rate > _c(0) else _c(2) * curvature
    arrival = above / below
    return arrival if (discriminant >= _c(0)) & (above < below) else _c(1)


@_inlined
def _vibrate(lanes: Lanes, i: int, ground: float, slope: float, time: float) -> None:
    """Follow the linear branch for part of a step, by its Taylor series to the sixth derivative."""
    stiffness, viscosity = lanes.stiffness[i], lanes.viscosity[i]
    d0, d1 = lanes.stretch[i], lanes.velocity[i]
    d2 = ground - stiffness * d0 - viscosity * d1
    d3 = slope - stiffness * d1 - viscosity * d2
    d4 = -stiffness * d2 - viscosity * d3
    d5 = -stiffness * d3 - viscosity * d4
    d6 = -stiffness * d4 - viscosity * d5
    t2, t3, t4, t5 = time * _c(1 / 2), time * _c(1 / 3), time * _c(1 / 4), time * _c(1 / 5)
    lanes.stretch[i] = d0 + time * (d1 + t2 * (d2 + t3 * (d3 + t4 * (d4 + t5 * d5))))
    lanes.velocity[i] = d1 + time * (d2 + t2 * (d3 + t3 * (d4 + t4 * (d5 + t5 * d6))))


@_inlined
def _reload(lanes: Lanes, count: int, ground: float, slope: float) -> None:
    """From the start of a step, follow the linear branch until it meets the backbone."""
    for i in range(count):
        stretch, velocity, scale = lanes.stretch[i], lanes.velocity[i], lanes.scale[i]
        # The parabola that has the right displacement at the end of the step, to third order.
        acceleration = scale * ground - lanes.stiffness[i] * stretch - lanes.viscosity[i] * velocity
        jerk = scale * slope - lanes.stiffness[i] * velocity - lanes.viscosity[i] * acceleration
        gap = max(lanes.limit[i] - stretch, _c(0))
        lanes.clock[i] = _first_arrival(gap, velocity, acceleration * _c(1 / 2) + jerk * _c(1 / 6))
    for i in range(count):
        _vibrate(lanes, i, lanes.scale[i] * ground, lanes.scale[i] * slope, lanes.clock[i])


@_inlined
def _load(lanes: Lanes, count: int, table: Table, ground: float, slope: float) -> None:
    """Follow the backbone until the velocity or the step runs out, by Nystrom's fourth-order method.

    The loops are short, so that the processor works on several vectors while each waits for a division.
    """
    for i in range(count):
        span, push = _c(1) - lanes.clock[i], lanes.scale[i] * (ground + slope * lanes.clock[i])
        # Counted from the peak, which may be far larger than anything that happens in a step.
        beyond, travel = lanes.stretch[i] - lanes.limit[i], lanes.velocity[i] * span
        start, x = push - lanes.stiffness[i] * lanes.limit[i], lanes.peak[i] + beyond
        lanes.stretch[i], lanes.start[i], lanes.push[i] = beyond, start, push
        lanes.middle[i], lanes.end[i] = x + travel * _c(1 / 2) + span * span * _c(1 / 8) * start, x + travel
    for i in range(count):
        span = _c(1) - lanes.clock[i]
        push = lanes.push[i] + lanes.scale[i] * (slope * _c(1 / 2)) * span
        lanes.middle[i] = push - lanes.stiffness[i] * _backbone_limit(lanes, i, table, lanes.middle[i])
    for i in range(count):
        span = _c(1) - lanes.clock[i]
        limit = _backbone_limit(lanes, i, table, lanes.end[i] + span * span * _c(1 / 2) * lanes.middle[i])
        lanes.end[i] = lanes.scale[i] * (ground + slope) - lanes.stiffness[i] * limit
    # The acceleration is start + 2 half p + 3 third p^2, where p is the share of the span gone by.
    for i in range(count):
        start, middle, end, back = lanes.start[i], lanes.middle[i], lanes.end[i], lanes.clock[i] - _c(1)
        gain = (_c(4) * middle + end - _c(5) * start) * _c(1 / 6)
        lanes.push[i] = _first_arrival(max(lanes.velocity[i], _c(0)), back * start, back * gain)
    for i in range(count):
        start, middle, end, p = lanes.start[i], lanes.middle[i], lanes.end[i], lanes.push[i]
        velocity, time = lanes.velocity[i], p * (_c(1) - lanes.clock[i])
        bend = start + end - (middle + middle)
        half, third = (end - start) * _c(1 / 2) - bend, bend * _c(2 / 3)
        mean = start * _c(1 / 2) + p * (half * _c(1 / 3) + p * third * _c(1 / 4))
        lanes.stretch[i] += time * (velocity + time * mean)
        lanes.velocity[i] = velocity + time * (start + p * (half + p * third))
        lanes.clock[i] += time
    for i in range(count):
        beyond = lanes.stretch[i]
        lanes.peak[i] += max(beyond, _c(0))
        if table is not None:
            lanes.row[i] = _row_at(lanes, i, table, lanes.peak[i] * lanes.length[i])
        lanes.limit[i] = _backbone_limit(lanes, i, table, lanes.peak[i])
        lanes.stretch[i] = min(beyond, _c(0)) + lanes.limit[i]


@_inlined
def _unload(lanes: Lanes, count: int, ground: float, slope: float) -> None:
    """Follow the linear branch for what is left of the step."""
    for i in range(count):
        scale, clock = lanes.scale[i], lanes.clock[i]
        _vibrate(lanes, i, scale * (ground + slope * clock), scale * slope, _c(1) - clock)


@_fused
def cross_yielding(lanes: Lanes, count: int, ground: Floats, slope: Floats, steps: int, table: Table) -> None:
    """Advance the first `count` lanes over `steps` steps, in any of which they may yield."""
    for step in range(steps):
        _reload(lanes, count, ground[step], slope[step])
        _load(lanes, count, table, ground[step], slope[step])
        _unload(lanes, count, ground[step], slope[step])


@_fused
def cross_linear(lanes: Lanes, count: int, ground: Floats, slope: Floats) -> bool:
    """Advance over one block, exactly, the lanes that stay off the backbone. Mark the others, if any.

    `ground` is the acceleration at the start of each step, and `slope` its change over the step.
    """
    lowest = highest = ground[0]
    for step in range(_BLOCK):
        lowest = min(lowest, ground[step], ground[step] + slope[step])
        highest = max(highest, ground[step], ground[step] + slope[step])
    marked = False
    for i in range(count):
        stiffness, scale, limit = lanes.stiffness[i], lanes.scale[i], lanes.limit[i]
        impulse, impulse_rate, held = lanes.impulse[i], lanes.impulse_rate[i], lanes.ramp_rate[i]
        kept, spring = _c(1) - stiffness * held, -stiffness * impulse
        x_held, x_ramp, v_held, v_ramp = scale * held, scale * lanes.ramp[i], scale * impulse, scale * held
        x, v = lanes.stretch[i], lanes.velocity[i]
        crest = x
        for step in range(_BLOCK):
            x, v = (
                (x_held * ground[step] + x_ramp * slope[step]) + kept * x + impulse * v,
                (v_held * ground[step] + v_ramp * slope[step]) + spring * x + impulse_rate * v,
            )
            crest = max(crest, x)
        # Between two steps, a crest stands at most an eighth of its deceleration above both.
        deceleration = max(stiffness * limit - min(scale * lowest, scale * highest), _c(0))
        near = crest + deceleration * _c(1 / 8) > limit
        # A vibration left to decay would reach subnormal numbers, which are slow.
        moving = abs(x) + abs(v) > _NEGLIGIBLE
        lanes.stretch[i] = rewritten(lanes.stretch[i] if near else (x if moving else _c(0)))
        lanes.velocity[i] = rewritten(lanes.velocity[i] if near else (v if moving else _c(0)))
        lanes.near_backbone[i] = near
        marked |= near
    return marked


@_fused
def _start(lanes: Lanes, count: int) -> None:
    """Put the lanes at rest, and sum the series of their response to a unit impulse and a unit ramp."""
    for i in range(count):
        lanes.stretch[i] = lanes.velocity[i] = lanes.peak[i] = lanes.limit[i] = 0.0
        impulse = impulse_rate = ramp = ramp_rate = 0.0
        before, derivative, weight = 0.0, 1.0, 1.0
        for order in range(1, 17):
            impulse_rate += derivative * weight
            weight *= 1 / order
            impulse += derivative * weight
            ramp_rate += derivative * weight * (1 / (order + 1))
            ramp += derivative * weight * (1 / ((order + 1) * (order + 2)))
            before, derivative = derivative, -lanes.stiffness[i] * before - lanes.viscosity[i] * derivative
        lanes.impulse[i], lanes.impulse_rate[i] = impulse, impulse_rate
        lanes.ramp[i], lanes.ramp_rate[i] = ramp, ramp_rate


@_inlined
def _copy_state(source: Lanes, i: int, target: Lanes, j: int, table: Table) -> None:
    if table is not None:
        target.row[j], target.length[j] = source.row[i], source.length[i]
    target.stretch[j], target.velocity[j] = source.stretch[i], source.velocity[i]
    target.peak[j], target.limit[j] = source.peak[i], source.limit[i]


@_inlined
def _whole_vectors(count: int) -> int:
    """A few spare lanes, whose results nobody reads, cost less than a scalar remainder loop."""
    return (count + WIDTH - 1) // WIDTH * WIDTH


@_inlined
def _take(lanes: Lanes, systems: Floats, first: int, count: int, table: Table) -> None:
    """Put systems in the lanes. Their rows are scale, stiffness, viscosity and capacity, then the asymptote
    ratio and the knee of a hyperbola, or the unit of length and the first row of a polygon."""
    for i in range(count):
        lanes.scale[i], lanes.stiffness[i] = systems[0, first + i], systems[1, first + i]
        lanes.viscosity[i], lanes.capacity[i] = systems[2, first + i], systems[3, first + i]
        if table is None:
            lanes.asymptote_ratio[i], lanes.knee[i] = systems[4, first + i], systems[5, first + i]
        else:
            lanes.length[i], lanes.row[i] = systems[4, first + i], np.uint64(systems[5, first + i])


@_fused
def integrate(
    workspace: Any, systems: Floats, level: Floats, rise: Floats, substeps: int, table: Table
) -> Floats:
    """The permanent and the peak displacement of each system, from rest to the end of a record, in g.

    The record is a row of straight segments, each cut into `substeps` steps. `workspace` holds the lanes.
    """
    lanes, found = workspace[0], np.empty((2, systems.shape[1]))
    for first in range(0, systems.shape[1], LANES):
        count = min(LANES, systems.shape[1] - first)
        _take(lanes, systems, first, count, table)
        _shake(workspace, count, level, rise, substeps, table)
        for i in range(count):
            permanent = lanes.peak[i] - lanes.limit[i]
            found[0, first + i], found[1, first + i] = 0.0 if permanent < 0 else permanent, lanes.peak[i]
    return found


@_inlined
def _shake(workspace: Any, count: int, level: Floats, rise: Floats, substeps: int, table: Table) -> None:
    """Take the first `count` lanes of `workspace[0]` through the record. `workspace[1]` is scratch."""
    lanes, packed = workspace[0], workspace[1]
    ground, slope = np.empty(_BLOCK, lanes.scale.dtype), np.empty(_BLOCK, lanes.scale.dtype)
    origin = np.empty(LANES, np.uint64)
    for i in range(count, _whole_vectors(count)):
        lanes.scale[i] = 0.0
    _start(lanes, _whole_vectors(count))
    segment, part, share = 0, 0, 1.0 / substeps
    for remaining in range(level.size * substeps, 0, -_BLOCK):
        steps = min(remaining, _BLOCK)
        for step in range(steps):
            slope[step] = rise[segment] * share
            ground[step] = level[segment] + part * slope[step]
            part += 1
            if part == substeps:
                segment, part = segment + 1, 0

        if steps < _BLOCK:
            cross_yielding(lanes, _whole_vectors(count), ground, slope, steps, table)
        elif cross_linear(lanes, _whole_vectors(count), ground, slope):
            marked = 0
            for first in range(0, count, WIDTH):
                marked = list_lanes(load_at(lanes.near_backbone, first) > 0, first, origin, marked)
            for j in range(marked):
                i = origin[j]
                packed.scale[j], packed.capacity[j] = lanes.scale[i], lanes.capacity[i]
                packed.stiffness[j], packed.viscosity[j] = lanes.stiffness[i], lanes.viscosity[i]
                packed.asymptote_ratio[j], packed.knee[j] = lanes.asymptote_ratio[i], lanes.knee[i]
                _copy_state(lanes, i, packed, j, table)
            cross_yielding(packed, _whole_vectors(marked), ground, slope, steps, table)
            for j in range(marked):
                _copy_state(packed, j, lanes, origin[j], table)


@_fused
def follow(
    workspace: Any, systems: Floats, level: Floats, rise: Floats, substeps: int, table: Table
) -> Floats:
    """One system's stretch, velocity, peak and limit, at rest and after each segment. See `integrate`."""
    lanes, stepped = workspace[0], workspace[1]
    _take(lanes, systems, 0, 1, table)
    _take(stepped, systems, 0, 1, table)
    ground, slope = np.empty(_BLOCK, lanes.scale.dtype), np.empty(_BLOCK, lanes.scale.dtype)
    states = np.zeros((4, level.size + 1))
    _start(lanes, 1)
    for first in range(0, level.size * substeps, _BLOCK):
        steps = min(level.size * substeps - first, _BLOCK)
        _copy_state(lanes, 0, stepped, 0, table)
        for step in range(steps):
            segment, part = divmod(first + step, substeps)
            slope[step] = rise[segment] * (1.0 / substeps)
            ground[step] = level[segment] + part * slope[step]
            cross_yielding(stepped, 1, ground[step:], slope[step:], 1, table)
            states[0, segment + 1], states[1, segment + 1] = stepped.stretch[0], stepped.velocity[0]
            states[2, segment + 1], states[3, segment + 1] = stepped.peak[0], stepped.limit[0]
        if steps < _BLOCK or cross_linear(lanes, 1, ground, slope):
            _copy_state(stepped, 0, lanes, 0, table)
    return states
