"""What qualifies a table of fragility curves or of displacement hazard."""

from collections.abc import Iterator

import xarray as xr

from ..statistics.estimators.probit import FEWEST_WITH_OUTCOME, Fit
from ..statistics.estimators.resampling import FEWEST_CLUSTERS
from .summary import standing_notes

FIT_COLUMNS = ("median", "sigma", "fit_distance")
HAZARD_COLUMNS = ("annual_rate", "return_period", "lifetime_probability")

_POOR_FIT = 0.15
_OBSTACLES = {
    Fit.NO_STABLE_CASE: "no case is both statically stable and answered",
    Fit.NO_CASE_EXCEEDS: "no stable case exceeds the limit. Add stronger shaking",
    Fit.EVERY_CASE_EXCEEDS: "every case exceeds the limit. Add weaker shaking",
    Fit.ONE_INTENSITY: "every case has the same intensity. Scale the records to several levels",
    Fit.TOO_LITTLE_DATA: (
        f"too little data. It takes {FEWEST_CLUSTERS} earthquakes or samples, of which "
        f"{FEWEST_WITH_OUTCOME} exceed the limit and {FEWEST_WITH_OUTCOME} do not"
    ),
    Fit.COMPLETE_SEPARATION: (
        "complete separation. One intensity divides the cases that exceed from those that do not, so the "
        "scatter is unknown. Add levels near it"
    ),
    Fit.NO_RISE_WITH_INTENSITY: "exceedance does not rise with this measure. Choose another",
    Fit.NOT_CONVERGED: "the likelihood's maximum was not found",
}


def curve_heading(result: xr.Dataset) -> str:
    facts = result.attrs
    measure = facts["intensity_measure"] + (f" at {facts['period']:g} s" if "period" in facts else "")
    design = "stripes" if facts["design"] == "stripes" else "a cloud"
    return f"{facts['variable']} against {measure}, from {design}: {int(result['cases'].sum()):,} cases"


def curve_notes(result: xr.Dataset) -> Iterator[str]:
    facts, status = result.attrs, result["fit_status"]
    yield from standing_notes(result)
    if missing := int(result["no_intensity"].sum()):
        yield f"No {facts['intensity_measure']} above zero: {missing:,} cases, left out."
    if result["unstable_share"].fillna(0).any():
        yield "Medians, sigmas and rates describe the stable systems; probabilities include the unstable."
    if facts["weighted"]:
        yield "Records are weighted by their `weight`."
    if "years" in facts:
        yield f"The lifetime is {facts['years']:g} years, and {facts['hazard_curve']} is taken as exact."
    fitted = status == Fit.FITTED
    if (fitted & result["sigma_low"].notnull()).any():
        pooled = facts["over"].split()
        sources = [f"{facts['events']} earthquakes"] * (facts["events"] > 1) + ["samples"] * (
            "sample" in pooled and "kept" not in facts
        )
        level = f"{100 * facts['confidence']:g} %"
        yield f"Low and high: {level} confidence limits for the choice of {' and of '.join(sources)}."
    if (fitted & result["sigma_low"].isnull()).any():
        yield f"No confidence limits with under {FEWEST_CLUSTERS} earthquakes or samples."
    if (result["fit_distance"] > _POOR_FIT).any():
        gap = float(result["fit_distance"].max())
        yield f"A fitted probability differs from the observed one by up to {gap:.2f}."
    for obstacle, reason in _OBSTACLES.items():
        if (affected := (status == obstacle).to_numpy().reshape(-1, status.shape[-1])).any():
            limits = ", ".join(f"{limit:g}" for limit in result["limit"].to_numpy()[affected.any(axis=0)])
            rows = int(affected.sum())
            yield f"No fit in {rows} row{'s' * (rows != 1)}, at limit {limits}: {reason}."
