"""What qualifies a table of fragility curves or of displacement hazard."""

from collections.abc import Iterator

import xarray as xr

from ..statistics.cases.components import COMPONENTS
from ..statistics.estimators.probit import FEWEST_WITH_OUTCOME, Fit
from ..statistics.estimators.resampling import FEWEST_CLUSTERS
from ..statistics.sites.inversion import Found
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
_FOUND = {
    Found.AT_MOST: "the value is enough, but the study cannot tell by how much. Sweep wider, or closer",
    Found.BEYOND_STUDY: "the answer lies beyond what the study reaches. Sweep wider, or add stronger shaking",
    Found.BEYOND_CURVE: "the hazard curve does not span this return period. Extend it",
    Found.UNSTABLE: "static instability alone is likelier in a lifetime than this return period allows",
    Found.NO_FIT: "no fragility curve could be fitted. `quakewall fragility` says why",
}


def hazard_columns(result: xr.Dataset) -> list[str]:
    """What a table of displacement hazard shows, the answer first."""
    answer = result.attrs["answer"]
    status = result[answer].attrs.get("ancillary_variables", answer)
    rates = [*HAZARD_COLUMNS, *["total_rate"] * ("places" in result.attrs)]
    return [name for name in dict.fromkeys([answer, status, *rates]) if name in result.data_vars]


def curve_heading(result: xr.Dataset) -> str:
    facts = result.attrs
    measure = facts["intensity_measure"] + (f" at {facts['period']:g} s" if "period" in facts else "")
    if facts.get("component", "single") != "single":
        measure += f" ({COMPONENTS[facts['component']]})"
    design = "stripes" if facts["design"] == "stripes" else "a cloud"
    return f"{facts['variable']} against {measure}, from {design}: {int(result['cases'].sum()):,} cases"


def curve_notes(result: xr.Dataset) -> Iterator[str]:
    facts = result.attrs
    yield from standing_notes(result)
    if missing := int(result["no_intensity"].sum()):
        yield f"No {facts['intensity_measure']} above zero: {missing:,} cases, left out."
    if result["unstable_share"].fillna(0).any():
        yield "Medians, sigmas and rates describe the stable systems; probabilities include the unstable."
        if "places" in facts or "return_period" in result.dims:
            yield "total_rate, and any value at a return period, include them through the lifetime."
    if facts["weighted"]:
        yield "Records are weighted by their `weight`."
    if "years" in facts:
        yield f"The lifetime is {facts['years']:g} years, and {facts['hazard_curve']} is taken as exact."
        if "component" not in facts and "places" not in facts:
            yield "Its measure is taken as that of one component. If it is of two, give --component."
    of_limits = "fit_status" in result and "required_status" not in result
    status = result["fit_status"] if of_limits else xr.DataArray(Fit.FITTED)
    fitted, low = status == Fit.FITTED, result["sigma_low" if of_limits else f"{facts['answer']}_low"]
    if (fitted & low.notnull()).any():
        pooled = facts["over"].split()
        sources = [f"{facts['events']} earthquakes"] * (facts["events"] > 1) + ["samples"] * (
            "sample" in pooled and "kept" not in facts
        )
        level = f"{100 * facts['confidence']:g} %"
        yield f"Low and high: {level} confidence limits for the choice of {' and of '.join(sources)}."
    yield from _found_notes(result)
    if not of_limits:
        return
    if (fitted & low.isnull()).any():
        yield f"No confidence limits with under {FEWEST_CLUSTERS} earthquakes or samples."
    if (result["fit_distance"] > _POOR_FIT).any():
        gap = float(result["fit_distance"].max())
        yield f"A fitted probability differs from the observed one by up to {gap:.2f}."
    for obstacle, reason in _OBSTACLES.items():
        if (affected := (status == obstacle).to_numpy().reshape(-1, status.shape[-1])).any():
            limits = ", ".join(f"{limit:g}" for limit in result["limit"].to_numpy()[affected.any(axis=0)])
            rows = int(affected.sum())
            yield f"No fit in {rows} row{'s' * (rows != 1)}, at limit {limits}: {reason}."


def _found_notes(result: xr.Dataset) -> Iterator[str]:
    for name in ("displacement_status", "required_status"):
        for found, meaning in _FOUND.items() if name in result else ():
            if rows := int((result[name] == found).sum()):
                yield f"{found.name.lower()}, in {rows:,} row{'s' * (rows != 1)}: {meaning}."
