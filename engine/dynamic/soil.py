"""The soil's part of a time step: one-point quadrilaterals, eight along a row at a time, and their nodes.

The unknowns are the nodes' displacements over one step. Gradients are multiplied by the square root of an
element's area, and so are its stresses, which lets one set of coefficients give both strain and force.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import kernel
from ..lanes import (
    WIDTH,
    Lanes,
    Singles,
    any_of,
    higher,
    lane,
    load,
    load_at,
    lower,
    magnitude,
    shifted,
    spread,
    sqrt,
    store,
    store_at,
)

(
    X_RISING, X_FALLING, Y_RISING, Y_FALLING,
    BULK, SHEAR, VISCOSITY, HOURGLASS, COHESION, FRICTION,
    MOBILITY, MASS, DRAG,
    SWELL, APEX, LAST_SHARE, WHOLE_SHEAR, MEMORY, SKEW_X, SKEW_Y,
) = range(CONSTANTS := 20)  # fmt: skip
"""Of an element, and of the node at its lower left. The first four weigh the two diagonals in a gradient."""
PRESSURE, DIFFERENCE, TANGENTIAL, TWIST_X, TWIST_Y = range(STRESSES := 5)
"""The mean stress in the plane, compression positive; (xx - yy) / 2; xy; and the two hourglass forces."""
VISCOUS, KEPT = STRESSES, STRESSES + 3
"""The viscous parts of the first three follow, and are kept up where a packet is RELAXING."""
STIFFNESS, SHARE, SPRING_DIFFERENCE, SPRING_TANGENTIAL = range(SPRING_FIELDS := 4)
SOLID, SKEWED, HYSTERETIC, ELASTIC_VISCOSITY, RELAXING = 1, 2, 4, 8, 16
"""What a packet of elements holds, and how its viscosity acts."""
HOURGLASS_CAP = 0.03
"""Of the element's strength, so that the hourglass force cannot hold a slip."""
BLOCK = 16
"""Packets that go through each pass together. Short passes keep their numbers in the registers."""
_TINY = 1e-20


class Packets(NamedTuple):
    """A grid's rows from the base up, cut into packets as wide as the lanes."""

    active: NDArray[np.int32]
    """(any, 3): each packet that has mass, its place in its row, and what it holds."""
    constants: Singles
    """(packet, constant, lane)"""
    stresses: Singles
    """(packet, stress, lane)"""
    springs: Singles
    """(packet, spring, field, lane): all of Iwan's springs but the last, which carries the rest."""
    above: Singles
    """(place, xy, lane): the forces of one row on the nodes of the next."""
    passing: Singles
    """(BLOCK, stress, lane): strains, and then stresses, on their way from one pass to the next."""


@kernel(forceinline=True)
def _inner_springs(
    springs: Singles, packet: int, stretch: Lanes, slip: Lanes, strength: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Strain Iwan's (1967) springs, which yield at shares of the strength. Their old and new stresses."""
    was_s = was_t = now_s = now_t = spread(0.0)
    for spring in range(springs.shape[1]):
        s, t = (
            load(springs, (packet, spring, SPRING_DIFFERENCE)),
            load(springs, (packet, spring, SPRING_TANGENTIAL)),
        )
        was_s, was_t = was_s + s, was_t + t
        stiffness = load(springs, (packet, spring, STIFFNESS))
        limit = load(springs, (packet, spring, SHARE)) * strength
        s, t = s + stiffness * stretch, t + stiffness * slip
        square = s * s + t * t
        if any_of(square > limit * limit):
            kept = lower(limit / sqrt(square + _TINY), 1.0)
            s, t = s * kept, t * kept
        store(springs, (packet, spring, SPRING_DIFFERENCE), s)
        store(springs, (packet, spring, SPRING_TANGENTIAL), t)
        now_s, now_t = now_s + s, now_t + t
    return was_s, was_t, now_s, now_t


@kernel(forceinline=True)
def _returned(
    constants: Singles, packet: int, p: Lanes, s: Lanes, t: Lanes, strength: Lanes, share: Any
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Bring a trial stress back to Mohr-Coulomb's cone, whose radius is c cos(phi) + p sin(phi).

    Dilation raises p in proportion to the excess. The apex is the limit in tension.
    """
    radius = sqrt(s * s + t * t + _TINY)
    excess = higher(radius - share * strength, 0.0)
    p = higher(p + load(constants, (packet, SWELL)) * excess, load(constants, (packet, APEX)))
    strength = higher(load(constants, (packet, COHESION)) + load(constants, (packet, FRICTION)) * p, 0.0)
    kept = lower(share * strength / radius, 1.0)
    return p, s * kept, t * kept, strength


@kernel(forceinline=True)
def _diagonals(step: Singles, node: int, stride: int) -> tuple[Lanes, Lanes, Lanes]:
    """The differences along an element's rising and falling diagonals, and its hourglass mode."""
    lower_left, lower_right = load_at(step, node), load_at(step, node + 1)
    upper_left, upper_right = load_at(step, node + stride), load_at(step, node + stride + 1)
    twist = (lower_left + upper_right) - (lower_right + upper_left)
    return lower_left - upper_right, lower_right - upper_left, twist


@kernel(forceinline=True)
def _strain(packets: Packets, step: Singles, first: int, last: int) -> None:
    """The first pass: each element's change of volume, its two distortions, and its hourglass modes."""
    constants, passing = packets.constants, packets.passing
    stride, count = packets.above.shape[0] * WIDTH, constants.shape[0] * WIDTH
    for index in range(first, last):
        packet, kind = int(np.int64(packets.active[np.uint64(index), 0])), packets.active[np.uint64(index), 2]
        if not kind & SOLID:
            continue
        x_rising, x_falling = load(constants, (packet, X_RISING)), load(constants, (packet, X_FALLING))
        y_rising, y_falling = load(constants, (packet, Y_RISING)), load(constants, (packet, Y_FALLING))
        one, other, twist_x = _diagonals(step, packet * WIDTH, stride)
        xx, xy = x_rising * one + x_falling * other, y_rising * one + y_falling * other
        one, other, twist_y = _diagonals(step, count + packet * WIDTH, stride)
        yx, yy = x_rising * one + x_falling * other, y_rising * one + y_falling * other
        if kind & SKEWED:
            skew_x, skew_y = load(constants, (packet, SKEW_X)), load(constants, (packet, SKEW_Y))
            twist_x, twist_y = twist_x - skew_x * xx - skew_y * xy, twist_y - skew_x * yx - skew_y * yy
        store(passing, (index - first, PRESSURE), -(xx + yy))
        store(passing, (index - first, DIFFERENCE), xx - yy)
        store(passing, (index - first, TANGENTIAL), xy + yx)
        store(passing, (index - first, TWIST_X), twist_x)
        store(passing, (index - first, TWIST_Y), twist_y)


@kernel(forceinline=True)
def _settled(
    packets: Packets, packet: int, kind: int, slot: int, field: int, now: Lanes, viscous: Lanes
) -> Lanes:
    """Keep a stress, and pass it on with its viscous part. Gives the work of both, by the trapezoid rule."""
    was, strain = load(packets.stresses, (packet, field)), load(packets.passing, (slot, field))
    store(packets.stresses, (packet, field), now)
    before = viscous
    if kind & RELAXING:
        before = load(packets.stresses, (packet, VISCOUS + field))
        viscous = viscous + load(packets.constants, (packet, MEMORY)) * before
        store(packets.stresses, (packet, VISCOUS + field), viscous)
    store(packets.passing, (slot, field), now + viscous)
    return 0.5 * ((was + before) + (now + viscous)) * strain


@kernel(forceinline=True)
def _twisted(packets: Packets, packet: int, slot: int, field: int, cap: Lanes) -> Lanes:
    """Update an hourglass force (Flanagan and Belytschko, 1981). Gives twice its work."""
    was, twist = load(packets.stresses, (packet, field)), load(packets.passing, (slot, field))
    now = lower(higher(was + load(packets.constants, (packet, HOURGLASS)) * twist, -cap), cap)
    store(packets.stresses, (packet, field), now)
    store(packets.passing, (slot, field), now)
    return (was + now) * twist


@kernel(forceinline=True)
def _stress(packets: Packets, first: int, last: int) -> Lanes:
    """The second pass: from those strains to the stresses. Gives the work done."""
    constants, stresses, passing, work = packets.constants, packets.stresses, packets.passing, spread(0.0)
    for index in range(first, last):
        packet, kind = int(np.int64(packets.active[np.uint64(index), 0])), packets.active[np.uint64(index), 2]
        if not kind & SOLID:
            continue
        slot, shear = index - first, load(constants, (packet, SHEAR))
        stretch, slip = load(passing, (slot, DIFFERENCE)), load(passing, (slot, TANGENTIAL))
        p = load(stresses, (packet, PRESSURE)) + load(constants, (packet, BULK)) * load(
            passing, (slot, PRESSURE)
        )
        s = load(stresses, (packet, DIFFERENCE)) + shear * stretch
        t = load(stresses, (packet, TANGENTIAL)) + shear * slip
        strength = load(constants, (packet, COHESION)) + load(constants, (packet, FRICTION)) * p
        if kind & HYSTERETIC:
            old_s, old_t, new_s, new_t = _inner_springs(
                packets.springs, packet, stretch, slip, higher(strength, 0.0)
            )
            s, t, share = s - old_s, t - old_t, load(constants, (packet, LAST_SHARE))
            if any_of(s * s + t * t > share * strength * magnitude(share * strength)):
                p, s, t, strength = _returned(constants, packet, p, s, t, strength, share)
            s, t = s + new_s, t + new_t
        elif any_of(s * s + t * t > strength * magnitude(strength)):
            p, s, t, strength = _returned(constants, packet, p, s, t, strength, 1.0)
        if kind & ELASTIC_VISCOSITY:
            gain_p, shear = load(constants, (packet, BULK)), load(constants, (packet, WHOLE_SHEAR))
            gain_p, gain_s, gain_t = gain_p * load(passing, (slot, PRESSURE)), shear * stretch, shear * slip
        else:
            gain_p, gain_s = p - load(stresses, (packet, PRESSURE)), s - load(stresses, (packet, DIFFERENCE))
            gain_t = t - load(stresses, (packet, TANGENTIAL))
        viscosity, cap = load(constants, (packet, VISCOSITY)), HOURGLASS_CAP * strength
        work = work + (
            _settled(packets, packet, kind, slot, PRESSURE, p, viscosity * gain_p)
            + _settled(packets, packet, kind, slot, DIFFERENCE, s, viscosity * gain_s)
            + _settled(packets, packet, kind, slot, TANGENTIAL, t, viscosity * gain_t)
            + 0.5
            * (_twisted(packets, packet, slot, TWIST_X, cap) + _twisted(packets, packet, slot, TWIST_Y, cap))
        )
    return work


@kernel(forceinline=True)
def _push(
    packets: Packets, step: Singles, moved: Singles, force: Singles, axis: int, first: int, last: int,
    ground: Lanes, low: Lanes, high: Lanes,
) -> tuple[Lanes, Lanes, Lanes, Lanes]:  # fmt: skip
    """The last pass, along one axis: from the stresses to the nodes' next steps.

    An element's right-hand nodes are the next lane's left-hand ones, so `low` and `high` carry the last
    packet's forces on them. Gives those two, the damping's work and the momentum.
    """
    constants, passing, above = packets.constants, packets.passing, packets.above
    work = momentum = zero = spread(0.0)
    for index in range(first, last):
        packet, kind = int(np.int64(packets.active[np.uint64(index), 0])), packets.active[np.uint64(index), 2]
        place, slot = np.int64(packets.active[np.uint64(index), 1]), index - first
        rising = falling = twist = zero
        if kind & SOLID:
            p, s = load(passing, (slot, PRESSURE)), load(passing, (slot, DIFFERENCE))
            t, twist = load(passing, (slot, TANGENTIAL)), load(passing, (slot, TWIST_X + axis))
            on_x, on_y = (t, -(s + p)) if axis else (s - p, t)
            if kind & SKEWED:
                on_x = on_x - load(constants, (packet, SKEW_X)) * twist
                on_y = on_y - load(constants, (packet, SKEW_Y)) * twist
            rising = load(constants, (packet, X_RISING)) * on_x + load(constants, (packet, Y_RISING)) * on_y
            falling = (
                load(constants, (packet, X_FALLING)) * on_x + load(constants, (packet, Y_FALLING)) * on_y
            )
        node, lower_right, upper_right = (
            (axis * constants.shape[0] + packet) * WIDTH,
            falling - twist,
            twist - rising,
        )
        net = (load_at(force, node) - load(above, (place, axis))) - (
            (rising + twist) + shifted(low, lower_right)
        )
        store(above, (place, axis), shifted(high, upper_right) - (falling + twist))
        low, high, own = lower_right, upper_right, load_at(step, node)
        store_at(moved, node, load_at(moved, node) + own)
        drag = load(constants, (packet, DRAG)) * own
        work, net = work + drag * own, net - drag
        if not axis:
            net = net - load(constants, (packet, MASS)) * ground
        own = own + load(constants, (packet, MOBILITY)) * net
        store_at(step, node, own)
        if not axis:
            momentum = momentum + load(constants, (packet, MASS)) * own
    return low, high, work, momentum


@kernel(forceinline=True)
def sweep(
    packets: Packets, step: Singles, moved: Singles, force: Singles, shaking: float
) -> tuple[float, float]:
    """Advance the soil by central differences. Gives the work that it absorbed, and its horizontal momentum.

    A node is updated as soon as the element above it is done, so the grid is read once.
    """
    work = momentum = low_x = low_y = high_x = high_y = spread(0.0)
    ground, count = spread(shaking), packets.active.shape[0]
    for first in range(0, count, BLOCK):
        last = min(first + BLOCK, count)
        _strain(packets, step, first, last)
        work = work + _stress(packets, first, last)
        low_x, high_x, along, moving = _push(
            packets, step, moved, force, 0, first, last, ground, low_x, high_x
        )
        low_y, high_y, upward, _ = _push(packets, step, moved, force, 1, first, last, ground, low_y, high_y)
        work, momentum = work + (along + upward), momentum + moving
    absorbed = total = 0.0
    for number in range(WIDTH):
        absorbed, total = absorbed + lane(work, number), total + lane(momentum, number)
    return absorbed, total
