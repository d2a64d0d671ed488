"""Whether hazard curves suit a study: their measure, and how much of the rate lies beyond either's range."""

import math
import warnings
from collections.abc import Mapping

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ....engine.errors import InputError, QuakewallWarning
from ....engine.files.layout import column_name
from ..cases.components import COMPONENTS, checked_component
from ..cases.outcomes import spectrum_key, spectrum_table
from ..fragility import Curves
from ..hazard_curve import HazardCurve, is_measure, measure_of
from .layouts import with_unit
from .model import HazardModel

Hazard = HazardCurve | HazardModel

WARNED_ABOVE = {"missed_below": 0.02, "missed_above": 0.02, "extrapolated_share": 0.1}
_SLIGHT_RATE = 1e-5
"""1/year. Among many sites, a rate that stays below this with all that it may miss draws no warning."""


def agreed_measure(
    dataset: xr.Dataset, curve: Hazard, intensity: str | None, period: float | None
) -> tuple[str, float | None]:
    if intensity and intensity not in dataset.variables and is_measure(heading := column_name(intensity)):
        intensity = measure_of(curve.source, with_unit(heading))[0]
    name = intensity or curve.intensity
    if name is None:
        raise InputError(
            f"{curve.source} does not name its intensity measure. Give one, as in --intensity pga."
        )
    if curve.intensity not in (None, name):
        raise InputError(
            f"{curve.source} is a curve of {curve.intensity}, not of {name}. "
            "The fragility and the hazard must use the same intensity measure."
        )
    if (
        period is not None
        and curve.period is not None
        and not math.isclose(period, curve.period, rel_tol=5e-4)
    ):
        raise InputError(f"{curve.source} is for a period of {curve.period:g} s, not {period:g} s.")
    period = period if curve.period is None else curve.period
    if name.startswith("spectral_") and {name, f"scaled_{name}"} & set(dataset.variables) and period is None:
        raise InputError(f"{curve.source} does not state its period. Give it, as in --period 0.2.")
    return name, period


def check_units_and_damping(curves: Curves, curve: Hazard) -> None:
    name = curves.measure.name
    if curve.units not in (None, curves.units):
        raise InputError(
            f"{curve.source} is in {curve.units}, but '{name}' is in {curves.units}. "
            "The fragility and the hazard must use the same intensity measure."
        )
    of_the_input = curves.measure.attrs.get("ancillary_variables") == "motion_status"
    if "site_pga" in curves.dataset and str(name).startswith("spectral_") and not of_the_input:
        warnings.warn(
            f"With a [site], '{name}' is that of the motion in the soil, so {curve.source} must be a curve "
            "for that motion. For a curve on rock, scale the records with scale_to_spectral_acceleration.",
            QuakewallWarning,
            stacklevel=3,
        )
    damping = curves.dataset.variables.get(spectrum_key(curves.dataset, "damping"))
    if curve.damping is not None and damping is not None and not np.allclose(damping, curve.damping):
        raise InputError(
            f"{curve.source} is for a damping of {curve.damping:g}, and '{name}' is not. "
            f"Give [analysis.{spectrum_table()}] damping = {curve.damping:g}."
        )


def agreed_component(curve: Hazard, component: str | None) -> str | None:
    """Neither nshmp-haz nor OpenQuake writes it down: it is that of their ground-motion models."""
    given, stated = checked_component(component), checked_component(curve.component)
    if given and stated and given != stated:
        raise InputError(f"{curve.source} is for the {COMPONENTS[stated]}. Leave out the component.")
    if not (given or stated) and isinstance(curve, HazardModel):
        warnings.warn(
            f"{curve.source} does not say how it combines the two horizontal components, so each record "
            "keeps its own measure. That biases the rates if the curves are for both, as most are. Give "
            "--component rotd50 or geometric_mean, as in the model's ground-motion equations, or single.",
            QuakewallWarning,
            stacklevel=3,
        )
    return given or stated


def warn_of_doubts(
    found: Mapping[str, NDArray[np.float64]],
    hazard: Hazard,
    fit: xr.Dataset,
    units: str,
    of: str = "the rate",
) -> None:
    """`found` has each share of `WARNED_ABOVE` over (site, ...), and may have the `annual_rate`."""

    def level(values: NDArray[np.float64], end: int) -> str:
        ends = np.unique(np.atleast_2d(values)[:, end])
        span = " to ".join(dict.fromkeys(f"{each:.3g}" for each in ends[[0, -1]]))
        return span + ("" if units == "1" else f" {units}")

    many, studied = isinstance(hazard, HazardModel), np.array(fit.attrs["intensity_range"])
    for name, tolerated in WARNED_ABOVE.items():
        shares = found[name]
        doubtful = shares > tolerated
        if many and "annual_rate" in found:
            with np.errstate(invalid="ignore"):
                doubtful &= found["annual_rate"] * (1 + shares) > _SLIGHT_RATE
        if not (count := int(doubtful.sum())):
            continue
        worst = np.where(doubtful, shares, 0).reshape(len(shares), -1).max(axis=1)
        share = f"{100 * worst.max():.3g} %" if worst.max() < 9.99 else f"{worst.max():.3g} times"
        rate = of + f" (the worst of {count} such curves)" * (count > 1)
        if isinstance(hazard, HazardModel):
            sites = int(np.count_nonzero(worst))
            rate = f"{of} at {hazard.label(int(worst.argmax()))}" + f", the worst of {sites:,} such sites" * (
                sites > 1
            )
        if name == "missed_below":
            message = (
                f"The hazard curve starts at {level(hazard.levels, 0)}; weaker shaking would add about "
                f"{share} to {rate}. Extend the curve to lower levels."
            )
        elif name == "missed_above" and many:
            message = (
                f"Shaking above a hazard curve's last level with a rate could add up to {share} to {rate}. "
                "Give the curves higher levels, or closer ones."
            )
        elif name == "missed_above":
            message = (
                f"The hazard curve ends at {level(hazard.levels, -1)}; stronger shaking could add up to "
                f"{share} to {rate}. Extend the curve to higher levels."
            )
        else:
            message = (
                f"The fragility is extrapolated: shaking outside the study's {level(studied, 0)} to "
                f"{level(studied, -1)} gives {share} of {rate}. Scale the records over a wider range."
            )
        warnings.warn(f"{fit.attrs['variable']}: {message}", QuakewallWarning, stacklevel=3)
