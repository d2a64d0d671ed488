"""Hazard models with known rates, and a plain integration to hold the fast one to."""

import warnings

import numpy as np
from scipy.special import ndtr

from quakewall import QuakewallWarning
from quakewall.results.statistics import HazardModel, displacement_hazard

LEVELS = np.geomspace(0.01, 10, 8)


def power_laws(scales, longitude=None, latitude=None, **facts):
    """A site for each scale, whose hazard is scale x^-2.5."""
    scales = np.asarray(scales, dtype=float)
    places = (np.arange(scales.size) if each is None else each for each in (longitude, latitude))
    facts = {"intensity": "pga", "component": "single", **facts}
    return HazardModel(*places, LEVELS, scales[:, None] * LEVELS**-2.5, **facts)


def quietly(*arguments, **options):
    with warnings.catch_warnings(action="ignore", category=QuakewallWarning):
        return displacement_hazard(*arguments, **options)


def plain_rate(levels, rates, median, sigma):
    """By parts: the rate at the first level times its fragility, and then the rate over the density."""
    levels, rates = np.asarray(levels), np.asarray(rates)
    used = np.isfinite(rates) & (rates > 0)
    if not used.any():
        return 0.0
    logs = np.log(levels[used])
    fine = np.linspace(logs[0], logs[-1], 20_001)
    hazard = np.exp(np.interp(fine, logs, np.log(rates[used])))
    z = (fine - np.log(median)) / sigma
    return hazard[0] * ndtr(z[0]) + np.trapezoid(hazard * np.exp(-(z**2) / 2), z) / np.sqrt(2 * np.pi)
