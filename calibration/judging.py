"""Each method against the dynamic analyses, on walls and earthquakes that were held out."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from quakewall.engine.estimate.formula import Formula
from quakewall.engine.units import Floats

from .fitting import median_of
from .samples import Cases

LEAST = 0.0025
"""Over the height: cases that move less are not judged."""
_BAND = 1.645
"""Sigmas on each side of the median that hold 90 %."""


def figures_of(estimate: Floats, moved: Floats, sigma: Floats | None = None) -> dict[str, float]:
    """The bias and the sigma are of the cases in which the method moves."""
    moving = estimate > 0
    errors = np.log(estimate[moving] / moved[moving])
    found = {"cases": len(moved), "bias": np.exp(errors.mean()), "sigma": errors.std(ddof=1)}
    found |= {"still": np.mean(~moving), "under_half": np.mean(estimate < moved / 2)}
    if sigma is not None:
        found["in_band"] = np.mean(np.abs(errors) <= _BAND * sigma[moving])
    return {name: round(float(value), 3) for name, value in found.items()}


def judged(formulas: Mapping[str, Formula], cases: Cases) -> dict[str, Any]:
    """The rigid block is set against the last of the targets, which is the largest movement."""
    cases, found, largest = cases.where(cases["held_out"] & ~cases["distorted"]), {}, np.array(0.0)
    for target, formula in formulas.items():
        largest, moved = np.maximum(largest, median_of(formula, cases)), cases[f"dynamic_{target}"]
        kept = moved > LEAST
        found[f"best_estimate_{target}"] = figures_of(
            largest[kept], moved[kept], formula.sigma(largest)[kept]
        )
    for name in ("newmark_base", "newmark_mean"):
        if (known := kept & np.isfinite(cases[name])).any():
            found[name] = figures_of(cases[name][known], moved[known])
    return found
