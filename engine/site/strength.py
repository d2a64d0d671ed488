"""Curves that reach the soil's strength (Yee, Stewart and Tokimatsu, 2013)."""

import math

import numpy as np

from ..arguments import numbers
from .curves import Curves

_LATEST_TRANSITION = 1e-3
"""The strain up to which measured curves are trusted."""
_MOBILISED = 0.3
"""The most of the strength that a curve may carry at the transition."""
_STRAINS = np.logspace(-8, 0, 8 * 32 + 1)
_ASIDE = 0.2
"""In log strain, to each side of the transition, over which the tangent is taken."""


def with_strength(curves: Curves, strength: float) -> Curves:
    """The curves, with a backbone that tends to `strength`: the shear strength over G0.

    Beyond a transition strain g1, where the stress is t1 and the tangent G1, the backbone is the hyperbola
    t = t1 + G1 (g - g1) / (1 + G1 (g - g1) / (strength - t1)). The damping stays as it is.
    """
    numbers("strength", strength, "above 0", low=math.ulp(0.0))
    ratio, damping = curves.at(_STRAINS)
    carried = np.maximum.accumulate(_STRAINS * ratio)
    start = min(_LATEST_TRANSITION, np.interp(_MOBILISED * strength, np.r_[0, carried], np.r_[0, _STRAINS]))
    before, secant, after = curves.at(start * np.exp([-_ASIDE, 0, _ASIDE]))[0]
    # A table's stress may level off or fall here. No soil is softer than the hyperbola of the same secant.
    tangent = min(max(secant + (after - before) / (2 * _ASIDE), secant**2), secant)
    stress, elastic = start * secant, tangent * np.maximum(_STRAINS - start, 0)
    beyond = (stress + elastic / (1 + elastic / (strength - stress))) / _STRAINS
    return Curves(_STRAINS, np.where(start < _STRAINS, np.minimum(beyond, secant), ratio), damping)
