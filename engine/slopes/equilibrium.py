"""Bishop's (1955) and Spencer's (1967) methods, for the critical coefficient or the safety factor.

A slice's neighbours push it into the slope with a net force E, and lift it with lambda E. With the share psi
of the strength in use, which is 1 over the safety factor, its balance of forces gives

    E = (drive - psi resist) / m,    m = cos a + lambda sin a + psi tan(phi) (sin a - lambda cos a)

Spencer makes the E and their moments add to zero. Bishop takes lambda = 0, and moments about the centre
alone. The unknown is k, with psi = 1; or, where `static`, psi with k = 0. Either way a lower *value*, k or
-psi, is worse.
"""

from typing import NamedTuple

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
    spread,
    sqrt,
    where,
    within,
)
from .slices import BREADTH, COS, DRIVE, RESIST, SIN, TAN_PHI, TURN, X, Y
from .surfaces import Ends

LEAST_M = 0.2
"""The usual limit on m cos(theta), where a base dips against the push. Beyond it N is spurious."""
LEAST_SHARE = 1e-3
"""Of the strength in use, on a surface that nothing drives."""
_RATIOS = -0.3, 6.0
"""The range of lambda: from -17 to 81 degrees."""
_MOST_STEPS = 12
_TOLERANCE = 1e-3
"""On the last step of Newton's method, which leaves an error of about its square."""


class _Sums(NamedTuple):
    """What is left of the force and of the moment, and their derivatives by the unknown and by lambda."""

    force: Lanes
    moment: Lanes
    force_by_unknown: Lanes
    moment_by_unknown: Lanes
    force_by_ratio: Lanes
    moment_by_ratio: Lanes
    least_m: Lanes
    """Of the slices that dip against the push; negative if that of any slice is."""
    falling: Lanes
    """The most that an m falls, relative to itself, for a unit rise of lambda."""
    rising: Lanes
    """The same for a fall of lambda."""
    weakening: Lanes
    """The same for a rise of psi."""


@part
def _sums(
    slices: Singles, count: int, static: bool, unknown: Lanes, ratio: Lanes, x0: Lanes, y0: Lanes
) -> _Sums:
    """Moments are about (x0, y0)."""
    zero = spread(0.0)
    k, psi = (zero, unknown) if static else (unknown, spread(1.0))
    force = moment = force_z = moment_z = force_r = moment_r = falling = rising = weakening = zero
    least = spread(1.0)
    for n in range(count):
        sin, cos, friction = load(slices, (n, SIN)), load(slices, (n, COS)), load(slices, (n, TAN_PHI))
        x, tilt = load(slices, (n, X)) - x0, (sin - ratio * cos) * friction
        m, arm = cos + ratio * sin + psi * tilt, ratio * x - (load(slices, (n, Y)) - y0)
        inverse, resist = 1.0 / m, load(slices, (n, RESIST))
        by_ratio = (sin - psi * friction * cos) * inverse
        if static:
            # Reinforcement that would drive the mass goes slack.
            slack = (load(slices, (n, BREADTH)) < 0.0) & (load(slices, (n, DRIVE)) > psi * resist)
            inverse = where(slack, 0.0, inverse)
            push = (load(slices, (n, DRIVE)) - psi * resist) * inverse
            by_unknown = -(resist + push * tilt) * inverse
            weakening = higher(-tilt * inverse, weakening)
            moment += load(slices, (n, TURN)) - push * arm
            moment_z -= by_unknown * arm
        else:
            by_unknown = (load(slices, (n, DRIVE + 1)) - load(slices, (n, RESIST + 1))) * inverse
            push, turn = (
                (load(slices, (n, DRIVE)) - resist) * inverse + k * by_unknown,
                load(slices, (n, TURN + 1)),
            )
            moment += load(slices, (n, TURN)) + k * turn - push * arm
            moment_z += turn - by_unknown * arm
        force, force_z = force + push, force_z + by_unknown
        force_r, moment_r = force_r - push * by_ratio, moment_r + push * (by_ratio * arm - x)
        falling, rising = higher(-by_ratio, falling), higher(by_ratio, rising)
        least = where((by_ratio < 0.0) | (m <= 0.0), lower(m, least), least)
    return _Sums(force, moment, force_z, moment_z, force_r, moment_r, least, falling, rising, weakening)


@small_part
def _first_share(slices: Singles, count: int) -> Lanes:
    """psi by the ordinary method of slices."""
    drive, resist = spread(0.0), spread(0.0)
    for n in range(count):
        drive, resist = drive + load(slices, (n, DRIVE)), resist + load(slices, (n, RESIST))
    return within(drive / resist, LEAST_SHARE, 1.0)


@small_part
def _next_share(psi: Lanes, step: Lanes) -> Lanes:
    return within(psi + step, higher(0.2 * psi, LEAST_SHARE), 1e3)


@part
def bishop(slices: Singles, count: int, static: bool, valid: Mask, centre_y: Lanes, least_m: float) -> Lanes:
    """The value on a circle, or NONE. The balance is linear in k, which therefore takes no iteration."""
    zero = spread(0.0)
    if static:
        psi = _first_share(slices, count)
        for _ in range(_MOST_STEPS):
            sums = _sums(slices, count, static, psi, zero, zero, centre_y)
            valid &= (sums.least_m > 0.0) & (sums.moment_by_unknown > 0.0)
            before, psi = (
                psi,
                _next_share(psi, lower(-sums.moment / sums.moment_by_unknown, 0.6 / sums.weakening)),
            )
            done = magnitude(psi - before) < _TOLERANCE * psi
            if not any_of(valid & ~done):
                break
        return where(valid & done & (sums.least_m > least_m), -psi, NONE)
    still, shaking, least = zero, zero, spread(1.0)
    for n in range(count):
        sin, cos, friction = load(slices, (n, SIN)), load(slices, (n, COS)), load(slices, (n, TAN_PHI))
        m = cos + friction * sin
        arm, least = (centre_y - load(slices, (n, Y))) / m, where(sin < 0.0, lower(m, least), least)
        still += (load(slices, (n, DRIVE)) - load(slices, (n, RESIST))) * arm - load(slices, (n, TURN))
        shaking += (load(slices, (n, DRIVE + 1)) - load(slices, (n, RESIST + 1))) * arm - load(
            slices, (n, TURN + 1)
        )
    return where(valid & (least > least_m) & (shaking > 0.0), -still / shaking, NONE)


@part
def spencer(
    slices: Singles, count: int, static: bool, valid: Mask, ends: Ends, least_m: float
) -> tuple[Lanes, Lanes, Lanes]:
    """The value or NONE, lambda, and how far the value is below that with no shear between slices.

    Newton's method starts between the poles that surround lambda = 0, and no step crosses one. Where slices
    press on each other, the moment left over falls as lambda rises. A root at which it rises lives on
    tension, and the method moves on from it. Shear between slices that slip can only take energy, so a root
    below the value without that shear is spurious too.
    """
    zero, x0, y0 = spread(0.0), (ends.x0 + ends.x1) * 0.5, (ends.y0 + ends.y1) * 0.5
    unknown = _first_share(slices, count) if static else zero
    level = _sums(slices, count, static, unknown, zero, x0, y0)
    step = -level.force / level.force_by_unknown
    unknown = _next_share(unknown, lower(step, 0.5 / level.weakening)) if static else step
    ratio = 0.8 * (ends.y1 - ends.y0) / (ends.x1 - ends.x0) + (zero if static else 0.5 * unknown)
    ratio = lower(within(ratio, 0.1, 1.5), 0.5 / level.falling)
    valid &= level.least_m > 0.0
    for _ in range(_MOST_STEPS):
        sums = _sums(slices, count, static, unknown, ratio, x0, y0)
        valid &= sums.least_m > 0.0
        gain = sums.moment_by_unknown / sums.force_by_unknown
        rate = sums.moment_by_ratio - gain * sums.force_by_ratio
        turn = where(rate < 0.0, (gain * sums.force - sums.moment) / rate, 1.0)
        allowed = within(turn, -lower(0.6 / sums.rising, 0.5), lower(0.6 / sums.falling, 0.5 + ratio))
        allowed = within(ratio + allowed, _RATIOS[0], _RATIOS[1]) - ratio
        step = -(sums.force + sums.force_by_ratio * allowed) / sums.force_by_unknown
        before, ratio = unknown, ratio + allowed
        unknown = _next_share(unknown, lower(step, 0.3 / sums.weakening)) if static else unknown + step
        done = (magnitude(unknown - before) < _TOLERANCE) & (magnitude(turn) < 10 * _TOLERANCE)
        valid &= done | (magnitude(allowed) > 1e-6)
        if not any_of(valid & ~done):
            break
    valid &= done & (sums.least_m > least_m * sqrt(1.0 + ratio * ratio))
    if static:
        level = _sums(slices, count, static, unknown, zero, x0, y0)
        valid &= (sums.force_by_unknown < 0.0) & (level.least_m > least_m)
        return where(valid, -unknown, NONE), ratio, level.force / level.force_by_unknown
    valid &= sums.force_by_unknown > 0.0
    return where(valid, unknown, NONE), ratio, -level.force / level.force_by_unknown - unknown
