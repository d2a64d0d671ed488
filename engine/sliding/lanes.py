"""Kernels that step a batch of deformable masses through a record, one mass to a vector lane.

The mass is a uniform shear beam in its first mode, u(z, t) = cos(pi z / 2H) Y(t), with z below its top. With
time counted in steps h, accelerations in g, Y in g h^2 and theta = omega h (Rathje and Bray, 1999):

    stuck:    Y'' + 2 xi theta Y' + theta^2 Y = -(4 / pi) a,   average acceleration = a + (2 / pi) Y''
    sliding:  (1 - 8 / pi^2) Y'' + 2 xi theta Y' + theta^2 Y = -(4 / pi) k,   s'' = a + (2 / pi) Y'' - k

The steps are trapezoidal. A slide starts at the first sample above k and ends as it does in SLAMMER (Jibson
et al., 2013), whose results depend on these choices by more than their tolerance.

A mass is stuck for most of a record. So every lane first crosses a block of steps as if it were, which is
cheap. The few that slide are then packed together and cross the block again. No lane reads another.
"""

import math
from typing import Any

import numpy as np

from ..jit import kernel, small_part
from ..lanes import WIDTH, Lanes, any_of, fused, higher, list_lanes, load_at, magnitude, store_at, where
from ..units import Floats

LANES = 184
"""Enough that the masses which slide fill vectors, and few enough for the first-level cache."""
_PARTICIPATION = 4.0 / math.pi
_MEAN_SHAPE = 2.0 / math.pi
_SLIDING_INERTIA = 1.0 - _PARTICIPATION * _MEAN_SHAPE
_BLOCK = 8
_SETTLING = 32 * _BLOCK
_AT_REST = 1e-100

# A batch is one flat array with a row of LANES values for each of these, as in the spectra's kernels. _Y is
# the mode and _S the slip, each followed by its two derivatives. _SLIDING is 1 or 0, and _OVERSHOOT is the
# velocity, 0 or less, at the end of a step in which a slide ends. The _BY rows give a stuck mass's Y''.
_ROWS = range(0, 21 * LANES, LANES)
_Y, _DY, _DDY, _S, _DS, _DDS, _SLIDING, _AVERAGE, _OVERSHOOT = _ROWS[:9]
_STIFFNESS, _VISCOSITY, _STUCK_FLEXIBILITY, _SLIDING_FLEXIBILITY, _SCALE, _K = _ROWS[9:15]
_PEAK_Y, _PEAK_AVERAGE, _BY_Y, _BY_RATE, _BY_GROUND, _ROWS_END = _ROWS[15:]

_inlined = kernel(fastmath={"contract"}, forceinline=True, _nrt=False)


@kernel
def _batch(cases: Floats) -> Floats:
    """Masses at rest, from up to LANES rows of theta, xi, the scale and k. Spare lanes never move."""
    batch = np.zeros(_ROWS_END)
    for lane in range(len(cases)):
        stiffness, viscosity = cases[lane, 0] ** 2, 2.0 * cases[lane, 1] * cases[lane, 0]
        batch[_STIFFNESS + lane], batch[_VISCOSITY + lane] = stiffness, viscosity
        batch[_STUCK_FLEXIBILITY + lane] = 1.0 / (stiffness + 2.0 * viscosity + 4.0)
        batch[_SLIDING_FLEXIBILITY + lane] = 1.0 / (stiffness + 2.0 * viscosity + 4.0 * _SLIDING_INERTIA)
        batch[_SCALE + lane], batch[_K + lane] = cases[lane, 2], cases[lane, 3]
        factor = -4.0 * batch[_STUCK_FLEXIBILITY + lane]
        batch[_BY_Y + lane], batch[_BY_RATE + lane] = factor * stiffness, factor * viscosity
        batch[_BY_GROUND + lane] = factor * _PARTICIPATION * cases[lane, 2]
    for lane in range(LANES):
        batch[_OVERSHOOT + lane] = 1.0
    return batch


@_inlined
def _vibrate(batch: Floats, lane: int, change: Lanes, load: Lanes, inertia: Lanes, give: Lanes) -> Lanes:
    """Step the mode to a load that has changed so much. Returns its inertia times the new Y''."""
    rate, viscosity = load_at(batch, _DY + lane), load_at(batch, _VISCOSITY + lane)
    force = viscosity * rate + inertia * (rate + rate + load_at(batch, _DDY + lane))
    gain = (force + force - _PARTICIPATION * change) * give
    y, rate = load_at(batch, _Y + lane) + gain, gain + gain - rate
    store_at(batch, _Y + lane, y)
    store_at(batch, _DY + lane, rate)
    return -_PARTICIPATION * load - viscosity * rate - load_at(batch, _STIFFNESS + lane) * y


@small_part
def _stuck_step(batch: Floats, lane: int, y: Lanes, rate: Lanes, push: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """`_vibrate` for stuck masses in balance, on Newmark's predictors: Y + Y' + Y'' / 4 and Y' + Y'' / 2.

    Returns the next two, and the Y'' between them.
    """
    damped = fused(load_at(batch, _BY_RATE + lane), rate, push)
    acceleration = fused(load_at(batch, _BY_Y + lane), y, damped)
    return y + (rate + acceleration), rate + acceleration, acceleration


@small_part
def _settle(batch: Floats, count: int) -> None:
    """Stop vibrations that have died away before they reach subnormal numbers, which are very slow."""
    for row in range(_Y, _S, LANES):
        for place in range(row, row + count, WIDTH):
            values = load_at(batch, place)
            store_at(batch, place, where(magnitude(values) > _AT_REST, values, 0))


@small_part
def _track_peaks(batch: Floats, count: int, samples: Any) -> None:
    """_Y and _DY hold the predictors. To spare multiplying, Y is over _BY_GROUND and the average unscaled."""
    for lane in range(0, count, WIDTH):
        y, rate = load_at(batch, _Y + lane), load_at(batch, _DY + lane)
        peak_y, peak_average = load_at(batch, _PEAK_Y + lane), load_at(batch, _PEAK_AVERAGE + lane)
        share = load_at(batch, _STUCK_FLEXIBILITY + lane) * (-4.0 * _PARTICIPATION * _MEAN_SHAPE)
        for step in range(len(samples)):
            predicted, now = y, samples[step]
            y, rate, acceleration = _stuck_step(batch, lane, y, rate, now)
            peak_y = higher(magnitude(fused(0.25, acceleration, predicted)), peak_y)
            peak_average = higher(magnitude(fused(share, acceleration, now)), peak_average)
        store_at(batch, _Y + lane, y)
        store_at(batch, _DY + lane, rate)
        store_at(batch, _PEAK_Y + lane, peak_y)
        store_at(batch, _PEAK_AVERAGE + lane, peak_average)


@small_part
def _block(acceleration: Floats, first: int) -> Any:
    """As a tuple, which the compiler knows that no store to a batch can change."""
    a = acceleration[first:]
    return a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7]


@kernel
def peak_responses(acceleration: Floats, cases: Floats) -> Floats:
    """The largest |Y| and |average acceleration| of masses that do not slide, in two rows."""
    peaks, whole = np.empty((2, len(cases))), acceleration.size // _BLOCK * _BLOCK
    for first in range(0, len(cases), LANES):
        batch, used = _batch(cases[first : first + LANES]), min(LANES, len(cases) - first)
        for sample in range(0, whole, _BLOCK):
            _track_peaks(batch, used, _block(acceleration, sample))
            if sample % _SETTLING == 0:
                _settle(batch, used)
        for sample in range(whole, acceleration.size):
            _track_peaks(batch, used, (acceleration[sample],))
        for lane in range(used):
            peaks[0, first + lane] = batch[_PEAK_Y + lane] * abs(batch[_BY_GROUND + lane])
            peaks[1, first + lane] = batch[_PEAK_AVERAGE + lane] * abs(batch[_SCALE + lane])
    return peaks


@small_part
def _cross_stuck(batch: Floats, count: int, samples: Any, origin: Any) -> int:
    """Advance over a block the lanes that stay stuck. List the others, with those that a stop has just left
    out of balance, and count them."""
    listed = 0
    for lane in range(0, count, WIDTH):
        start_y, start_rate = load_at(batch, _Y + lane), load_at(batch, _DY + lane)
        start, scale = load_at(batch, _DDY + lane), load_at(batch, _SCALE + lane)
        y, rate = start_y + start_rate + 0.25 * start, start_rate + 0.5 * start
        predicted = acceleration = average = highest = by_ground = load_at(batch, _BY_GROUND + lane)
        for step in range(_BLOCK):
            predicted = y
            y, rate, acceleration = _stuck_step(batch, lane, y, rate, by_ground * samples[step])
            average = fused(_MEAN_SHAPE, acceleration, scale * samples[step])
            highest = higher(average, highest) if step else average
        unsettled = (load_at(batch, _SLIDING + lane) > 0) | (load_at(batch, _OVERSHOOT + lane) <= 0)
        marked = unsettled | (highest > load_at(batch, _K + lane))
        y, rate = predicted + 0.25 * acceleration, rate - 0.5 * acceleration
        if any_of(marked):
            y, rate = where(marked, start_y, y), where(marked, start_rate, rate)
            acceleration = where(marked, start, acceleration)
            average = where(marked, load_at(batch, _AVERAGE + lane), average)
            listed = list_lanes(marked, lane, origin, listed)
        store_at(batch, _Y + lane, y)
        store_at(batch, _DY + lane, rate)
        store_at(batch, _DDY + lane, acceleration)
        store_at(batch, _AVERAGE + lane, average)
    return listed


@_inlined
def _step_decoupled(batch: Floats, lane: int, before: float, now: float) -> None:
    k, velocity, scale = load_at(batch, _K + lane), load_at(batch, _DS + lane), load_at(batch, _SCALE + lane)
    sliding, give = load_at(batch, _SLIDING + lane), load_at(batch, _STUCK_FLEXIBILITY + lane)
    acceleration = _vibrate(batch, lane, scale * (now - before), scale * now, 1.0, give)
    average = scale * now + _MEAN_SHAPE * acceleration
    start, end = load_at(batch, _AVERAGE + lane) - k, average - k
    final = velocity + 0.5 * (start + end)
    goes_on = (sliding > 0) & (final > 0)
    moved = velocity + (2.0 * start + end) * (1.0 / 6.0)
    store_at(batch, _DDY + lane, acceleration)
    store_at(batch, _S + lane, load_at(batch, _S + lane) + where(goes_on, moved, 0))
    store_at(batch, _DS + lane, where(goes_on, final, 0))
    store_at(batch, _SLIDING + lane, where(goes_on | ((sliding <= 0) & (end > 0)), 1, sliding - sliding))
    store_at(batch, _AVERAGE + lane, average)


@kernel(fastmath={"contract"}, _nrt=False)
def _stop(batch: Floats, lane: int, before: float, now: float) -> None:
    """End a slide where the chord of its velocity is zero, and run the rest of the step stuck."""
    velocity, overshoot, scale, k = (
        batch[_DS + lane],
        batch[_OVERSHOOT + lane],
        batch[_SCALE + lane],
        batch[_K + lane],
    )
    if velocity > 0.0:
        rate, acceleration, share = batch[_DY + lane], batch[_DDY + lane], velocity / (velocity - overshoot)
        excess = scale * (before + share * (now - before)) + _MEAN_SHAPE * acceleration - k
        batch[_S + lane] += share * (velocity + 0.25 * share * (batch[_DDS + lane] + excess))
        rest, stiffness = 1.0 - share, batch[_STIFFNESS + lane]
        added = 0.5 * rest * (batch[_VISCOSITY + lane] + 0.5 * rest * stiffness)
        force = (_SLIDING_INERTIA - added) * acceleration - stiffness * rest * rate
        stuck = (force - _PARTICIPATION * (scale * now - k)) / (1.0 + added)
        batch[_Y + lane] += rest * (rate + 0.25 * rest * (acceleration + stuck))
        batch[_DY + lane], batch[_DDY + lane] = rate + 0.5 * rest * (acceleration + stuck), stuck
    else:
        batch[_S + lane] += 0.5 * overshoot
    batch[_DS + lane] = batch[_DDS + lane] = batch[_SLIDING + lane] = 0.0


@_inlined
def _step_coupled(batch: Floats, lane: int, before: float, now: float, stopping: Any) -> None:
    k, velocity, scale = load_at(batch, _K + lane), load_at(batch, _DS + lane), load_at(batch, _SCALE + lane)
    flag, earlier, ground = load_at(batch, _SLIDING + lane), load_at(batch, _DDS + lane), scale * now
    sliding = flag > 0
    if_sliding = load_at(batch, _SLIDING_FLEXIBILITY + lane)
    give = where(sliding, if_sliding, load_at(batch, _STUCK_FLEXIBILITY + lane))
    change, inertia = where(sliding, 0, scale * (now - before)), 1.0 + (_SLIDING_INERTIA - 1.0) * flag
    force = _vibrate(batch, lane, change, where(sliding, k, ground), inertia, give)
    acceleration = force * (1.0 + (1.0 / _SLIDING_INERTIA - 1.0) * flag)
    average = ground + _MEAN_SHAPE * acceleration
    excess = average - k
    final = velocity + 0.5 * (earlier + excess)
    goes_on, ends, held = sliding & (final > 0), sliding & (final <= 0), sliding | (excess > 0)
    store_at(batch, _DDY + lane, acceleration)
    store_at(batch, _S + lane, load_at(batch, _S + lane) + 0.5 * where(goes_on, velocity + final, 0))
    store_at(batch, _DS + lane, where(goes_on, final, velocity))
    store_at(batch, _DDS + lane, where(goes_on, excess, earlier))
    store_at(batch, _SLIDING + lane, where(held, 1, flag))
    store_at(batch, _AVERAGE + lane, where(held, k, average))
    store_at(batch, _OVERSHOOT + lane, where(ends, final, 1))
    for each in range(list_lanes(ends, lane, stopping, 0)):
        _stop(batch, stopping[each], before, now)


@small_part
def _copy(source: Floats, lane: int, target: Floats, place: int, end: int) -> None:
    """One lane of the rows before `end`."""
    for row in range(end // LANES):
        target[np.uint64(row * LANES + place)] = source[np.uint64(row * LANES + lane)]


@kernel
def _slips(acceleration: Floats, cases: Floats, history: Floats, coupled: bool) -> Floats:
    slips, packed, origin = np.empty(len(cases)), np.zeros(_ROWS_END), np.zeros(LANES, np.int64)
    nothing, stopping = np.zeros(WIDTH), np.zeros(WIDTH, np.int64)
    for first in range(0, len(cases), LANES):
        batch, used = _batch(cases[first : first + LANES]), min(LANES, len(cases) - first)
        for start in range(0, acceleration.size, _BLOCK):
            end, marked = min(start + _BLOCK, acceleration.size), used
            if history.size:  # It takes every step, of which only those of a marked block count.
                _copy(batch, 0, packed, 0, _PEAK_Y)
            if end - start == _BLOCK:
                marked = _cross_stuck(batch, used, _block(acceleration, start), origin)
            else:
                for lane in range(used):
                    origin[lane] = lane
            if marked % WIDTH:  # Spare lanes are put at rest.
                for row in range(0, _PEAK_Y, LANES):
                    store_at(packed, row + marked - marked % WIDTH, load_at(nothing, 0))
            for place in range(marked):
                _copy(batch, origin[place], packed, place, _PEAK_Y)
            count = 1 if history.size else marked
            for sample in range(start, end if count else start):
                before, now = acceleration[sample - 1] if sample else 0.0, acceleration[sample]
                for lane in range(0, count, WIDTH):
                    if coupled:
                        _step_coupled(packed, lane, before, now, stopping)
                    else:
                        _step_decoupled(packed, lane, before, now)
                if history.size:
                    history[0, sample], history[1, sample] = packed[_DS], packed[_S]
                    history[2, sample] = packed[_AVERAGE]
            for place in range(marked):
                _copy(packed, place, batch, origin[place], _STIFFNESS)
            if start % _SETTLING == 0:
                _settle(batch, used)
        for lane in range(used):
            slips[first + lane] = batch[_S + lane]
    return slips


def decoupled_slips(acceleration: Floats, cases: Floats, history: Floats) -> Floats:
    """The final slip of a rigid block on the average acceleration of a mass that does not slide.

    Unless it is empty, `history` gets one case's s', s and average acceleration at each sample.
    """
    return _slips(acceleration, cases, history, False)


def coupled_slips(acceleration: Floats, cases: Floats, history: Floats) -> Floats:
    """The final slip of masses whose sliding and vibration act on each other. `history` is as above."""
    return _slips(acceleration, cases, history, True)
