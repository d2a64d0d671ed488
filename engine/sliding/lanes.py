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

from ..jit import kernel, larger, multiply_add, rewritten, small_part
from ..units import Floats

LANES = 120
"""Enough that the masses which slide fill vectors, and few enough for the first-level cache."""
_VECTOR = 8
_PARTICIPATION = 4.0 / math.pi
_MEAN_SHAPE = 2.0 / math.pi
_SLIDING_INERTIA = 1.0 - _PARTICIPATION * _MEAN_SHAPE
_BLOCK = 8
_SETTLING = 8 * _BLOCK
_AT_REST = 1e-100

# A batch is one flat array with a row of LANES values for each of these, as in the spectra's kernels. _Y is
# the mode and _S the slip, each followed by its two derivatives. _SLIDING is 1 or 0, and _OVERSHOOT is the
# velocity, 0 or less, at the end of a step in which a slide ends.
# They are unsigned, as is `count`, because a loop does not vectorise if an index might count from the back.
_ROWS: list[Any] = [np.uint64(row * LANES) for row in range(19)]
_Y, _DY, _DDY, _S, _DS, _DDS, _SLIDING, _AVERAGE, _OVERSHOOT = _ROWS[:9]
_STIFFNESS, _VISCOSITY, _STUCK_FLEXIBILITY, _SLIDING_FLEXIBILITY, _SCALE, _K = _ROWS[9:15]
_PEAK_Y, _PEAK_AVERAGE, _MARKED, _ROWS_END = _ROWS[15:]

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
        batch[_OVERSHOOT + lane] = 1.0
    return batch


@small_part
def _whole_vectors(count: int) -> Any:
    return np.uint64((count + _VECTOR - 1) // _VECTOR * _VECTOR)


@_inlined
def _vibrate(batch: Floats, lane: int, before: float, now: float, sliding: bool) -> float:
    """Step the mode between two samples. Return a + (2 / pi) Y'' at the second."""
    scale, k, viscosity = batch[_SCALE + lane], batch[_K + lane], batch[_VISCOSITY + lane]
    if_stuck, if_sliding = batch[_STUCK_FLEXIBILITY + lane], batch[_SLIDING_FLEXIBILITY + lane]
    rate, inertia = batch[_DY + lane], _SLIDING_INERTIA if sliding else 1.0
    load, change = k if sliding else scale * now, 0.0 if sliding else scale * (now - before)
    force = 2.0 * (viscosity * rate + inertia * (2.0 * rate + batch[_DDY + lane])) - _PARTICIPATION * change
    gain = force * (if_sliding if sliding else if_stuck)
    y, rate = batch[_Y + lane] + gain, 2.0 * gain - rate
    unbalanced = _PARTICIPATION * load + viscosity * rate + batch[_STIFFNESS + lane] * y
    acceleration = unbalanced * (-1.0 / _SLIDING_INERTIA if sliding else -1.0)
    batch[_Y + lane], batch[_DY + lane], batch[_DDY + lane] = y, rate, acceleration
    return scale * now + _MEAN_SHAPE * acceleration


@small_part
def _stuck_step(batch: Floats, lane: int, y: float, rate: float, now: float) -> tuple[float, float, float]:
    """`_vibrate` for a stuck mass in balance, on Newmark's predictors: Y + Y' + Y'' / 4 and Y' + Y'' / 2.

    Returns the next two, and the Y'' between them.
    """
    factor = -4.0 * batch[_STUCK_FLEXIBILITY + lane]
    forced = factor * _PARTICIPATION * batch[_SCALE + lane] * now
    damped = multiply_add(factor * batch[_VISCOSITY + lane], rate, forced)
    acceleration = multiply_add(factor * batch[_STIFFNESS + lane], y, damped)
    return y + (rate + acceleration), rate + acceleration, acceleration


@small_part
def _settle(batch: Floats, count: int) -> None:
    """Stop vibrations that have died away before they reach subnormal numbers, which are very slow."""
    for row in (_Y, _DY, _DDY):
        for lane in range(count):
            batch[row + lane] = batch[row + lane] if abs(batch[row + lane]) > _AT_REST else 0.0


@small_part
def _track_peaks(batch: Floats, count: int, samples: Any) -> None:
    """Here _Y and _DY hold the predictors."""
    for lane in range(count):
        y, rate = batch[_Y + lane], batch[_DY + lane]
        peak_y, peak_average = batch[_PEAK_Y + lane], batch[_PEAK_AVERAGE + lane]
        for step in range(len(samples)):
            predicted, now = y, samples[step]
            y, rate, acceleration = _stuck_step(batch, lane, y, rate, now)
            average = multiply_add(_MEAN_SHAPE, acceleration, batch[_SCALE + lane] * now)
            peak_y = larger(abs(multiply_add(0.25, acceleration, predicted)), peak_y)
            peak_average = larger(abs(average), peak_average)
        batch[_Y + lane], batch[_DY + lane] = y, rate
        batch[_PEAK_Y + lane], batch[_PEAK_AVERAGE + lane] = peak_y, peak_average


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
        count = _whole_vectors(used)
        for sample in range(0, whole, _BLOCK):
            _track_peaks(batch, count, _block(acceleration, sample))
            if sample % _SETTLING == 0:
                _settle(batch, count)
        for sample in range(whole, acceleration.size):
            _track_peaks(batch, count, (acceleration[sample],))
        for lane in range(used):
            peaks[0, first + lane] = batch[_PEAK_Y + lane]
            peaks[1, first + lane] = batch[_PEAK_AVERAGE + lane]
    return peaks


@small_part
def _cross_stuck(batch: Floats, count: int, samples: Any) -> None:
    """Advance over a block the lanes that stay stuck. Mark the others, and those that a stop has just left
    out of balance."""
    for lane in range(count):
        start_y, start_rate, start = batch[_Y + lane], batch[_DY + lane], batch[_DDY + lane]
        y, rate = start_y + start_rate + 0.25 * start, start_rate + 0.5 * start
        predicted = acceleration = average = 0.0
        start_average, highest = batch[_AVERAGE + lane], -math.inf
        for step in range(_BLOCK):
            predicted = y
            y, rate, acceleration = _stuck_step(batch, lane, y, rate, samples[step])
            average = multiply_add(_MEAN_SHAPE, acceleration, batch[_SCALE + lane] * samples[step])
            highest = larger(average, highest)
        marked = (
            (highest > batch[_K + lane]) | (batch[_SLIDING + lane] > 0.0) | (batch[_OVERSHOOT + lane] <= 0.0)
        )
        batch[_Y + lane] = rewritten(start_y if marked else predicted + 0.25 * acceleration)
        batch[_DY + lane] = rewritten(start_rate if marked else rate - 0.5 * acceleration)
        batch[_DDY + lane] = rewritten(start if marked else acceleration)
        batch[_AVERAGE + lane] = rewritten(start_average if marked else average)
        batch[_MARKED + lane] = 1.0 if marked else 0.0


@_inlined
def _step_decoupled(batch: Floats, count: int, before: float, now: float) -> None:
    for lane in range(count):
        k, velocity, sliding = batch[_K + lane], batch[_DS + lane], batch[_SLIDING + lane] > 0.0
        average = _vibrate(batch, lane, before, now, False)
        start, end = batch[_AVERAGE + lane] - k, average - k
        final = velocity + 0.5 * (start + end)
        goes_on = sliding & (final > 0.0)
        moved = velocity + (2.0 * start + end) * (1.0 / 6.0)
        batch[_S + lane] += moved if goes_on else 0.0
        batch[_DS + lane] = final if goes_on else 0.0
        batch[_SLIDING + lane] = 1.0 if goes_on | ((not sliding) & (end > 0.0)) else 0.0
        batch[_AVERAGE + lane] = average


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
def _step_coupled(batch: Floats, count: int, before: float, now: float) -> None:
    stops = 0
    for lane in range(count):
        k, velocity, sliding = batch[_K + lane], batch[_DS + lane], batch[_SLIDING + lane] > 0.0
        average, earlier = _vibrate(batch, lane, before, now, sliding), batch[_DDS + lane]
        excess = average - k
        final = velocity + 0.5 * (earlier + excess)
        goes_on, ends = sliding & (final > 0.0), sliding & (final <= 0.0)
        batch[_S + lane] += 0.5 * (velocity + final) if goes_on else 0.0
        batch[_DS + lane] = rewritten(final if goes_on else velocity)
        batch[_DDS + lane] = rewritten(excess if goes_on else earlier)
        batch[_SLIDING + lane] = 1.0 if sliding | (excess > 0.0) else 0.0
        batch[_AVERAGE + lane] = k if sliding | (excess > 0.0) else average
        batch[_OVERSHOOT + lane] = final if ends else 1.0
        stops += ends
    if stops:
        for lane in range(count):
            if batch[_OVERSHOOT + lane] <= 0.0:
                _stop(batch, lane, before, now)


@small_part
def _copy(source: Floats, lane: int, target: Floats, place: int, end: int) -> None:
    """One lane of the rows before `end`."""
    for row in range(int(end) // LANES):
        target[np.uint64(row * LANES + place)] = source[np.uint64(row * LANES + lane)]


@kernel
def _slips(acceleration: Floats, cases: Floats, history: Floats, coupled: bool) -> Floats:
    slips, packed, origin = np.empty(len(cases)), np.zeros(_ROWS_END), np.zeros(LANES + 1, np.int64)
    nothing = np.zeros(_ROWS_END)
    for first in range(0, len(cases), LANES):
        batch, used = _batch(cases[first : first + LANES]), min(LANES, len(cases) - first)
        for start in range(0, acceleration.size, _BLOCK):
            end, marked = min(start + _BLOCK, acceleration.size), 0
            if history.size:  # It takes every step, of which only those of a marked block count.
                _copy(batch, 0, packed, 0, _PEAK_Y)
            if end - start == _BLOCK:
                _cross_stuck(batch, _whole_vectors(used), _block(acceleration, start))
            for lane in range(np.uint64(used)):
                origin[np.uint64(marked)] = lane
                marked += (batch[_MARKED + lane] > 0.0) | (end - start < _BLOCK)
            for place in range(marked):
                _copy(batch, origin[place], packed, place, _PEAK_Y)
            count = _whole_vectors(1 if history.size else marked)
            for place in range(1 if history.size else marked, count):  # Spare lanes are put at rest.
                _copy(nothing, 0, packed, place, _PEAK_Y)
            for sample in range(start, end if count else start):
                before, now = acceleration[sample - 1] if sample else 0.0, acceleration[sample]
                if coupled:
                    _step_coupled(packed, count, before, now)
                else:
                    _step_decoupled(packed, count, before, now)
                if history.size:
                    history[0, sample], history[1, sample] = packed[_DS], packed[_S]
                    history[2, sample] = packed[_AVERAGE]
            for place in range(marked):
                _copy(packed, place, batch, origin[place], _STIFFNESS)
            if start % _SETTLING == 0:
                _settle(batch, _whole_vectors(used))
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
