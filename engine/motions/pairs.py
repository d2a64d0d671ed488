"""Intensity measures of the two horizontal components of one recording."""

import math

import numpy as np

from ..units import GRAVITY, Floats
from .record import Record

PAIRED_MEASURES = ("pga", "pgv", "arias_intensity", "spectral_acceleration")

_ANGLES = np.radians(np.arange(180))
_DIRECTIONS = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)
_POINTS_PER_PERIOD = 64
"""The largest sample of a sine is then within 0.12 % of its peak."""
_MOST_SUBSTEPS = 64


def measure_by_direction(
    first: Record, second: Record, measure: str, period: float = 0.0, damping: float = 0.05
) -> Floats:
    """One of `PAIRED_MEASURES` at each whole degree from the first component (0) past the second (90).

    Their median is RotD50. The components stand at right angles and start together; the shorter is continued
    with zeros. `period` (s) and `damping` are those of a spectral acceleration.
    """
    step = min(first.time_step, second.time_step)
    spectral = measure == "spectral_acceleration" and period > 0
    if spectral:
        step /= min(math.ceil(_POINTS_PER_PERIOD * step / period), _MOST_SUBSTEPS)
    own = [each.time_step * np.arange(len(each.acceleration)) for each in (first, second)]
    times = np.minimum(step * np.arange(round((end := max(own[0][-1], own[1][-1])) / step) + 1), end)
    motion = np.stack(
        [
            np.interp(times, at, each.acceleration, right=0)
            for at, each in zip(own, (first, second), strict=True)
        ]
    )
    if measure == "arias_intensity":
        products = np.trapezoid(motion[:, None] * motion, dx=step)
        return math.pi * GRAVITY / 2 * np.einsum("ai,ij,aj->a", _DIRECTIONS, products, _DIRECTIONS)
    if measure == "pgv":
        motion = np.cumsum(motion[:, 1:] + motion[:, :-1], axis=1) * (GRAVITY * step / 2)
    return _peaks(_pseudo_acceleration(motion, step, period, damping) if spectral else motion)


def _pseudo_acceleration(motion: Floats, step: float, period: float, damping: float) -> Floats:
    """omega^2 u of an oscillator that starts at rest, exact for a load that is linear between samples.

    With the root s = omega (-xi + i sqrt(1 - xi^2)), q' = s q + a gives u = Im(q) / Im(s).
    """
    from scipy.signal import lfilter

    omega = 2 * math.pi / period
    root = omega * complex(-damping, math.sqrt(1 - damping**2))
    growth = np.expm1(root * step)
    of_end = (growth / (root * step) - 1) / root
    start = -of_end * motion[:, :1]
    state = lfilter([of_end, growth / root - of_end], [1, -1 - growth], motion, zi=start)[0]
    return state.imag * (omega**2 / root.imag)


def _peaks(motion: Floats) -> Floats:
    """A few far points bound every peak from below, and no point nearer to the origin can raise one."""
    far = motion[:, np.abs(_DIRECTIONS[::30] @ motion).argmax(axis=1)]
    least = np.abs(_DIRECTIONS @ far).max(axis=1).min()
    outer = motion[:, np.hypot(*motion) >= least * (1 - 1e-9)]
    parts = np.array_split(outer, 1 + outer.shape[1] // 4096, axis=1)
    return np.max([np.abs(_DIRECTIONS @ part).max(axis=1) for part in parts], axis=0)
