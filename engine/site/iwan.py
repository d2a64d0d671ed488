"""Iwan's (1967) soil: elastic-perfectly plastic springs side by side, which follow Masing's rule exactly."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import numbers
from ..errors import InputError
from ..jit import kernel
from ..units import Floats
from .curves import Curves
from .strength import with_strength

MOST_SPRINGS = 64
_STILL_ELASTIC = 0.9995
"""Of G0."""
_LARGEST_STRAIN = 0.1


def springs(strain: Floats, modulus_ratio: Floats) -> Floats:
    """The yield strain, and the stiffness over G0, of each spring: two rows.

    The backbone runs straight between the curve's points, thinned out if they are many, and keeps its last
    slope beyond them. Springs cannot soften or stiffen, so it is the least concave curve over those points
    that never falls.
    """
    strain, first = np.unique(strain, return_index=True)
    ratio = modulus_ratio[first]
    if strain.size > MOST_SPRINGS:
        start = max(int(np.argmax(ratio < _STILL_ELASTIC * ratio[0])) - 1, 0)
        end = max(min(int(np.searchsorted(strain, _LARGEST_STRAIN)), strain.size - 1), start)
        kept = np.unique(np.r_[start : end : math.ceil((end - start + 1) / (MOST_SPRINGS - 1)), end])
        strain, ratio = strain[kept], ratio[kept]
    corners, slopes = [(0.0, 0.0)], [math.inf]
    for x, y in zip(strain.tolist(), np.maximum.accumulate(strain * ratio).tolist(), strict=True):
        while (slope := (y - corners[-1][1]) / (x - corners[-1][0])) >= slopes[-1]:
            del corners[-1], slopes[-1]
        corners.append((x, y))
        slopes.append(slope)
    # The last spring never yields.
    return np.array([[*(x for x, _ in corners[1:-1]), 1e30], -np.diff([*slopes[1:], 0.0])])


def few_springs(curves: Curves, strength: float, count: int) -> Floats:
    """At most `count` springs that follow the curves and all yield: their shares of G0, and of `strength`.

    `strength` is over G0. The yield strains are evenly spread in their logarithm, up to where the backbone
    carries nine tenths of it, and the stiffnesses make the relative error in stress least.
    """
    from scipy.optimize import nnls

    bent = with_strength(curves, strength)
    stress = np.maximum.accumulate(bent.strain * bent.modulus_ratio)
    last = max(min(float(np.interp(0.9 * strength, stress, bent.strain)), 3 * _LARGEST_STRAIN), 2 * strength)
    softening = np.argmax(bent.modulus_ratio < 0.96 * bent.modulus_ratio[0])
    limits = np.geomspace(min(bent.strain[softening], 0.3 * strength), last, count)
    strains = np.geomspace(limits[0], limits[-2], 4 * count)
    rows = np.minimum.outer(strains, limits) / np.interp(strains, bent.strain, stress)[:, None]
    exact = 1e3 * np.array([np.ones(count), limits / strength])
    shares = nnls(np.vstack([rows, exact]), np.r_[np.ones(len(rows)), 1e3, 1e3])[0]
    found = np.array([shares, shares * limits])[:, shares > 0]
    return np.asarray(found / found.sum(axis=1, keepdims=True))


@kernel(fastmath={"contract", "reassoc", "nnan", "nsz"})
def strained(step: float, limit: Floats, stiffness: Floats, stretch: Floats) -> float:
    """Add a step of strain to the springs' `stretch`, and return their stress."""
    stress = 0.0
    for spring in range(stretch.size):
        value = min(max(stretch[spring] + step, -limit[spring]), limit[spring])
        stretch[spring] = value
        stress += stiffness[spring] * value
    return stress


def iwan_stress(strain: ArrayLike, curves: Curves) -> Floats:
    """Shear stress over G0 along a history of strain, from rest, as the non-linear method computes it."""
    history = numbers("strain", strain)
    if history.ndim != 1:
        raise InputError(f"strain has shape {history.shape}. Give a 1-D history.")
    limit, stiffness = springs(curves.strain, curves.modulus_ratio)
    stretch = np.zeros(limit.size)
    return np.array([strained(step, limit, stiffness, stretch) for step in np.diff(history, prepend=0.0)])
