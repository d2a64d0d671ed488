"""Kernels that give the rigid block's displacement for every critical coefficient from one pass.

With means m over sub-steps of length h, the block's velocity is `v <- max(0, v + g h (m - k))`. This
reflected walk equals `g h sum(length * max(0, slope - k))` over the edges of the lower convex hull of the
running sum of m. Summed over time, the displacement is

    D(k) = g h^2 sum(length * life * max(0, slope - k))

over every edge that was ever on the hull, `life` being the sub-steps it stayed there.

Here accelerations are fractions of the record's peak, so slopes that matter lie between 0 and 1. That range
is cut into bins, finer towards 0, and a bin is found from the bits of a float: nothing is sorted or searched.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import kernel
from ..units import GRAVITY, Floats

CHORD_TOLERANCE = 3e-4
CHORD_SLACK = 2e-7
"""A bin is interpolated only if that errs by less than the tolerance (relative) or the slack (m per g)."""

_OCTAVES = 10
_OCTAVE_BITS = 9
_BINS = _OCTAVES << _OCTAVE_BITS
_ORIGIN = 2.0**-_OCTAVES
_FRACTION_BITS = 52 - _OCTAVE_BITS
_ORIGIN_BITS = (1023 - _OCTAVES) << 52
_NO_EDGE = -1


class Table(NamedTuple):
    """D(k) for one direction of one record."""

    peak: float
    """The largest acceleration in that direction, g."""
    at_top: Floats
    """By bin: the displacement at its upper end, m."""
    rise: Floats
    """By bin: what the displacement gains down to its lower end, without the edges chained to it, m."""
    first_edge: NDArray[np.int64]
    """By bin: the start of its chain of edges. A bin that is interpolated has none."""
    next_edge: NDArray[np.int64]
    edge_depth: Floats
    """By edge: how far below the top of its bin its slope lies, as a fraction of the bin."""
    edge_weight: Floats
    """By edge: the displacement it adds for each bin width that k falls below its slope, m."""


@kernel(inline="always")
def _locate(ratio: float) -> tuple[int, float]:
    """The bin of k / peak, and the depth below its top in (0, 1]. From 1 up, the empty bin past the last."""
    shifted = (ratio if ratio < 1.0 else 1.0) * (1.0 - _ORIGIN) + _ORIGIN
    bits = int(np.float64(shifted).view(np.int64)) - _ORIGIN_BITS
    fraction = (bits & ((1 << _FRACTION_BITS) - 1)) * 2.0**-_FRACTION_BITS
    return bits >> _FRACTION_BITS, 1.0 - fraction


@kernel(inline="always")
def _width(index: int) -> float:
    """The range of k / peak that a bin covers."""
    return (1 << (index >> _OCTAVE_BITS)) * (_ORIGIN / (1 << _OCTAVE_BITS) / (1.0 - _ORIGIN))


@kernel
def _hull_edges(acceleration: Floats, factor: float, sub_steps: int, floor: float) -> tuple[Floats, Floats]:
    """The slope, and length times life, of every hull edge steeper than `floor`, for `factor` * acceleration.

    Slopes rise towards the top of the stack. Once the top is down to `floor`, every block of interest is at
    rest: the stack is dropped, and the record is skipped until it next exceeds `floor`.
    """
    most = (acceleration.size - 1) * sub_steps
    slopes, weights = np.empty(most), np.empty(most)
    stack = np.empty((most, 3))
    edges = height = 0
    for sample in range(acceleration.size - 1):
        start, end = factor * acceleration[sample], factor * acceleration[sample + 1]
        if height == 0 and max(start, end) <= floor:
            continue
        change = (end - start) / sub_steps
        for sub_step in range(sub_steps):
            now = float(sample * sub_steps + sub_step)
            total, length = start + change * (sub_step + 0.5), 1.0
            while height > 0:
                top_total, top_length, born = stack[height - 1, 0], stack[height - 1, 1], stack[height - 1, 2]
                if top_total * length < total * top_length:
                    break
                slopes[edges], weights[edges] = top_total / top_length, top_length * (now - born)
                edges += 1
                height -= 1
                total += top_total
                length += top_length
            if total > floor * length:
                stack[height, 0], stack[height, 1], stack[height, 2] = total, length, now
                height += 1
            else:
                height = 0
    for level in range(height):
        # The trapezoidal rule counts the last velocity half.
        slopes[edges] = stack[level, 0] / stack[level, 1]
        weights[edges] = stack[level, 1] * (most - stack[level, 2] - 0.5)
        edges += 1
    return slopes[:edges], weights[:edges]


@kernel
def tabulate(
    acceleration: Floats, time_step: float, sub_steps: int, sign: float, peak: float, smallest: float
) -> Table:
    """The curve of `sign` * acceleration (g), whose largest value is `peak` > 0, for k from `smallest` up.

    `smallest` saves work and changes no bit of the values that remain.
    """
    lowest_bin = _locate(smallest / peak)[0]
    floor = max(0.0, smallest / peak - 2.0 * _width(lowest_bin))
    depths, weights = _hull_edges(acceleration, sign / peak, sub_steps, floor)
    metres = GRAVITY * peak * (time_step / sub_steps) ** 2

    at_top, rise = np.zeros(_BINS + 1), np.zeros(_BINS + 1)
    first_edge, next_edge = np.full(_BINS + 1, _NO_EDGE), np.empty(depths.size, np.int64)
    bin_weight = np.zeros(_BINS)
    for edge in range(depths.size):
        index, depth = _locate(max(depths[edge], 0.0))
        if index == _BINS:
            index, depth = _BINS - 1, 0.0
        depths[edge] = depth
        weights[edge] *= metres * _width(index)
        bin_weight[index] += weights[edge]
        rise[index] += weights[edge] * (1.0 - depth)
        next_edge[edge], first_edge[index] = first_edge[index], edge

    displacement = gradient = 0.0
    for index in range(_BINS - 1, lowest_bin - 1, -1):
        from_above, from_within = gradient * _width(index), rise[index]
        at_top[index], rise[index] = displacement, from_above
        # A chord misses the convex curve by at most a quarter of the bin's weight.
        if bin_weight[index] <= 4.0 * max(CHORD_TOLERANCE * displacement, CHORD_SLACK * peak):
            rise[index] += from_within
            first_edge[index] = _NO_EDGE
        displacement += from_above + from_within
        gradient += bin_weight[index] / _width(index)
    return Table(peak, at_top, rise, first_edge, next_edge, depths, weights)


@kernel
def look_up(table: Table, sign: float, scale: Floats, coefficient: Floats, displacement: Floats) -> None:
    """Fill in the displacement (m) of the cases whose scale has this sign: D(k, c a) = c D(k / c, a).

    A single scale stands for every case.
    """
    peak, at_top, rise, first_edge, next_edge, edge_depth, edge_weight = table
    peak *= 1.0 - 2.0**-50  # a record scaled to the critical coefficient may pass it by round-off
    stride = np.uint64(scale.size > 1)
    for case in range(np.uint64(coefficient.size)):
        factor = sign * scale[case * stride]
        if factor > 0.0:
            place, depth = _locate(coefficient[case] / (factor * peak))
            index = np.uint64(place)
            total = at_top[index] + rise[index] * depth
            edge = first_edge[index]
            while edge != _NO_EDGE:
                total += edge_weight[edge] * max(0.0, depth - edge_depth[edge])
                edge = next_edge[edge]
            displacement[case] = factor * total
