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
    SWELL, APEX, LAST_SHARE, SKEW_X, SKEW_Y,
) = range(CONSTANTS := 18)  # fmt: skip
"""Of an element, and of the node at its lower left. The first four weigh the two diagonals in a gradient."""
PRESSURE, DIFFERENCE, TANGENTIAL, TWIST_X, TWIST_Y = range(STRESSES := 5)
"""The mean stress in the plane, compression positive; (xx - yy) / 2; xy; and the two hourglass forces."""
STIFFNESS, SHARE, SPRING_DIFFERENCE, SPRING_TANGENTIAL = range(SPRING_FIELDS := 4)
SOLID, SKEWED, HYSTERETIC, ELASTIC_VISCOSITY = 1, 2, 4, 8
"""What a packet of elements holds, and whether its viscosity acts on the elastic stress rate."""
HOURGLASS_CAP = 0.03
"""Of the element's strength, so that the hourglass force cannot hold a slip."""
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


@kernel(inline="always")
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


@kernel(inline="always")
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


@kernel(inline="always")
def _stressed(
    packets: Packets, packet: int, kind: int, swelling: Lanes, stretch: Lanes, slip: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """Update the stresses. Gives xx, yy and xy with their viscous part, the strength, and the work done."""
    constants, stresses = packets.constants, packets.stresses
    was_p, was_s = load(stresses, (packet, PRESSURE)), load(stresses, (packet, DIFFERENCE))
    was_t, shear = load(stresses, (packet, TANGENTIAL)), load(constants, (packet, SHEAR))
    p = was_p - load(constants, (packet, BULK)) * swelling
    s, t = was_s + shear * stretch, was_t + shear * slip
    strength = load(constants, (packet, COHESION)) + load(constants, (packet, FRICTION)) * p
    if kind & HYSTERETIC:
        old_s, old_t, new_s, new_t = _inner_springs(
            packets.springs, packet, stretch, slip, higher(strength, 0.0)
        )
        share = load(constants, (packet, LAST_SHARE))
        p, s, t, strength = _returned(constants, packet, p, s - old_s, t - old_t, strength, share)
        s, t = s + new_s, t + new_t
    elif any_of(s * s + t * t > strength * magnitude(strength)):
        p, s, t, strength = _returned(constants, packet, p, s, t, strength, 1.0)
    store(stresses, (packet, PRESSURE), p)
    store(stresses, (packet, DIFFERENCE), s)
    store(stresses, (packet, TANGENTIAL), t)
    gain_p, gain_s, gain_t = p - was_p, s - was_s, t - was_t
    lag = gain_s * stretch + gain_t * slip - gain_p * swelling
    viscosity = load(constants, (packet, VISCOSITY))
    if kind & ELASTIC_VISCOSITY:
        whole = shear
        if kind & HYSTERETIC:
            for spring in range(packets.springs.shape[1]):
                whole = whole + load(packets.springs, (packet, spring, STIFFNESS))
        gain_p, gain_s, gain_t = -load(constants, (packet, BULK)) * swelling, whole * stretch, whole * slip
    p, s, t = p + viscosity * gain_p, s + viscosity * gain_s, t + viscosity * gain_t
    return s - p, -s - p, t, strength, s * stretch + t * slip - p * swelling - 0.5 * lag


@kernel(inline="always")
def _diagonals(step: Singles, node: int, stride: int) -> tuple[Lanes, Lanes, Lanes]:
    """The differences along an element's rising and falling diagonals, and its hourglass mode."""
    lower_left, lower_right = load_at(step, node), load_at(step, node + 1)
    upper_left, upper_right = load_at(step, node + stride), load_at(step, node + stride + 1)
    twist = (lower_left + upper_right) - (lower_right + upper_left)
    return lower_left - upper_right, lower_right - upper_left, twist


@kernel(inline="always")
def _twisted(packets: Packets, packet: int, field: int, twist: Lanes, cap: Lanes) -> tuple[Lanes, Lanes]:
    """The hourglass force (Flanagan and Belytschko, 1981), and twice its work."""
    was = load(packets.stresses, (packet, field))
    now = lower(higher(was + load(packets.constants, (packet, HOURGLASS)) * twist, -cap), cap)
    store(packets.stresses, (packet, field), now)
    return now, (was + now) * twist


@kernel(inline="always")
def sweep(
    packets: Packets, step: Singles, moved: Singles, force: Singles, shaking: float
) -> tuple[float, float]:
    """Advance the soil by central differences. Gives the work that it absorbed, and its horizontal momentum.

    A node is updated as soon as the element above it is done, so the grid is read once.
    """
    constants, above = packets.constants, packets.above
    stride, count = above.shape[0] * WIDTH, constants.shape[0] * WIDTH
    zero, ground = spread(0.0), spread(shaking)
    work = momentum = low_x = low_y = high_x = high_y = zero
    for index in range(packets.active.shape[0]):
        packet, place = np.int64(packets.active[index, 0]), np.int64(packets.active[index, 1])
        kind, node = packets.active[index, 2], packet * WIDTH
        net_x = load_at(force, node) - load(above, (place, 0))
        net_y = load_at(force, count + node) - load(above, (place, 1))
        rising_x = rising_y = falling_x = falling_y = twist_x = twist_y = zero
        if kind & SOLID:
            x_rising, x_falling = load(constants, (packet, X_RISING)), load(constants, (packet, X_FALLING))
            y_rising, y_falling = load(constants, (packet, Y_RISING)), load(constants, (packet, Y_FALLING))
            one, other, twist_x = _diagonals(step, node, stride)
            xx, xy = x_rising * one + x_falling * other, y_rising * one + y_falling * other
            one, other, twist_y = _diagonals(step, count + node, stride)
            yx, yy = x_rising * one + x_falling * other, y_rising * one + y_falling * other
            if kind & SKEWED:
                skew_x, skew_y = load(constants, (packet, SKEW_X)), load(constants, (packet, SKEW_Y))
                twist_x, twist_y = twist_x - skew_x * xx - skew_y * xy, twist_y - skew_x * yx - skew_y * yy
            xx, yy, xy, strength, done = _stressed(packets, packet, kind, xx + yy, xx - yy, xy + yx)
            twist_x, twice_x = _twisted(packets, packet, TWIST_X, twist_x, HOURGLASS_CAP * strength)
            twist_y, twice_y = _twisted(packets, packet, TWIST_Y, twist_y, HOURGLASS_CAP * strength)
            work = work + (done + 0.5 * (twice_x + twice_y))
            yx = xy
            if kind & SKEWED:
                skew_x, skew_y = load(constants, (packet, SKEW_X)), load(constants, (packet, SKEW_Y))
                xx, xy = xx - skew_x * twist_x, xy - skew_y * twist_x
                yx, yy = yx - skew_x * twist_y, yy - skew_y * twist_y
            rising_x, falling_x = x_rising * xx + y_rising * xy, x_falling * xx + y_falling * xy
            rising_y, falling_y = x_rising * yx + y_rising * yy, x_falling * yx + y_falling * yy
        # An element's right-hand nodes are the next lane's left-hand ones.
        right_x, right_y = falling_x - twist_x, falling_y - twist_y
        net_x = net_x - (rising_x + twist_x) - shifted(low_x, right_x)
        net_y = net_y - (rising_y + twist_y) - shifted(low_y, right_y)
        low_x, low_y, right_x, right_y = right_x, right_y, twist_x - rising_x, twist_y - rising_y
        store(above, (place, 0), shifted(high_x, right_x) - (falling_x + twist_x))
        store(above, (place, 1), shifted(high_y, right_y) - (falling_y + twist_y))
        high_x, high_y = right_x, right_y

        step_x, step_y = load_at(step, node), load_at(step, count + node)
        store_at(moved, node, load_at(moved, node) + step_x)
        store_at(moved, count + node, load_at(moved, count + node) + step_y)
        mass, drag = load(constants, (packet, MASS)), load(constants, (packet, DRAG))
        mobility, drag_x, drag_y = load(constants, (packet, MOBILITY)), drag * step_x, drag * step_y
        work = work + (drag_x * step_x + drag_y * step_y)
        step_x = step_x + mobility * (net_x - drag_x - mass * ground)
        store_at(step, node, step_x)
        store_at(step, count + node, step_y + mobility * (net_y - drag_y))
        momentum = momentum + mass * step_x
    absorbed = moving = 0.0
    for number in range(WIDTH):
        absorbed, moving = absorbed + lane(work, number), moving + lane(momentum, number)
    return absorbed, moving
