"""Summaries as rows, with the notes that say what the numbers cover."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..presentation import headlines
from ..statistics import displacement_variables, summarize
from ..statistics.cases.failures import COLLAPSE_REASONS
from ..statistics.cases.selection import choose_variable, reduced_variables
from ..statistics.estimators.lognormal import FIT_OUTCOMES
from ..statistics.estimators.resampling import FEWEST_CLUSTERS
from ..units import in_units
from .cells import frame_of, quantile_name

_FEW_EVENTS = 20

_HEADINGS = {
    "zero_share": "P(zero)",
    "mean": "mean",
    "standard_deviation": "std",
    "maximum": "max",
    "fit_median": "fit median",
    "fit_sigma": "fit sigma",
    "fit_distance": "fit distance",
    "fit_tail_ratio": "fit tail ratio",
}


def summary_frames(result: xr.Dataset) -> tuple[pd.DataFrame, dict[str, pd.DataFrame], dict[str, str]]:
    """A summary's estimates, their `low` and `high` confidence limits if it has any, and the units."""
    single = result["cases"].max() == 1 and "log_sigma" not in result.attrs
    if single and not result["no_answer"].any() and "exceedance" not in result:
        frame, units = frame_of(xr.Dataset({"value": result["mean"]}))
        return frame, {}, units
    counts = {
        name: result[name] for name in ("records", "events") if name in result and np.ptp(result[name].data)
    }
    if "records_used" in result.dims and result["records"].ndim == 1:
        counts.pop("records", None)
    if "events" in counts and (result["events"] == result["records"]).all():
        del counts["events"]
    if "cases_run" in result.attrs and result["cases"].ndim:
        counts["cases"] = result["cases"]
    if result["no_answer"].any():
        counts["no answer"] = result["no_answer"].sum("reason")
    frame, units = frame_of(xr.Dataset(counts | dict(statistic_columns(result, ""))))
    sides = ("low", "high") if "confidence" in result.attrs else ()
    return (
        frame,
        {side: frame_of(xr.Dataset(dict(statistic_columns(result, f"_{side}"))))[0] for side in sides},
        units,
    )


def range_frame(dataset: xr.Dataset, names: Iterable[str], units: str | None = None) -> pd.DataFrame:
    """A row for each variable: its least, median and greatest value over all its dimensions."""
    rows = {}
    for name in names:
        data = choose_variable(dataset, name, reduced=True)
        if "flag_meanings" in data.attrs:  # A choice among named things has no range.
            continue
        result = summarize(dataset, name, over=list(map(str, data.dims)), quantiles=0.5, scatter=False)
        result = in_units(result, units)
        unit = result["mean"].attrs["units"]
        rows[name] = {
            "unit": "" if unit == "1" else unit,
            "values": int(result["cases"]),
            "no answer": int(result["no_answer"].sum()),
            "min": result["minimum"].item(),
            "median": result["quantiles"].item(),
            "max": result["maximum"].item(),
        }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("variable")
    return frame.drop(columns="no answer") if rows and not frame["no answer"].any() else frame


def simulation_note(dataset: xr.Dataset) -> str | None:
    """How many of the records are simulated, if any are."""
    if "simulated" not in dataset.variables or not (simulated := int(dataset["simulated"].sum())):
        return None
    total = dataset["simulated"].size
    which = "The records are" if simulated == total else f"{simulated} of the {total} records are"
    return f"{which} simulated, not recorded."


def default_variables(dataset: xr.Dataset) -> list[str]:
    """The displacements, or else the main result that there is."""
    return displacement_variables(dataset) or [
        name for name in headlines(dataset) if name in dataset.data_vars and dataset[name].ndim
    ]


def statistic_columns(result: xr.Dataset, suffix: str) -> Iterator[tuple[str, xr.DataArray]]:
    """The heading and the values of each statistic, or of those of its limits that end in `suffix`."""
    order = ["zero_share", "mean", "standard_deviation", "quantiles", "maximum", "exceedance"]
    for name in [*order, *(name for name in _HEADINGS if name not in order)]:
        if name + suffix not in result or (name == "maximum" and "log_sigma" in result.attrs):
            continue
        values = result[name + suffix]
        if name == "quantiles":
            for i, level in enumerate(result["quantile"].to_numpy()):
                yield quantile_name(level), values.isel(quantile=i, drop=True)
        elif name == "exceedance":
            unit = result["limit"].attrs["units"]
            for i, limit in enumerate(result["limit"].to_numpy()):
                yield f"P(>{limit:.10g}{'' if unit == '1' else ' ' + unit})", values.isel(limit=i, drop=True)
        elif name != "zero_share" or result.unstable_cases != "left out" or result[name].any():
            yield _HEADINGS[name], values


def failure_notes(result: xr.Dataset) -> Iterator[str]:
    total = int(result["cases"].sum())
    for reason in result["reason"].to_numpy().tolist():
        if count := int(result["no_answer"].sel(reason=reason).sum()):
            exceeds = reason in COLLAPSE_REASONS and result.unstable_cases != "left out"
            treatment = "counted as exceeding every limit" if exceeds else "left out"
            share = f"{100 * count / total:.3g} %"
            yield f"No answer, {reason.replace('_', ' ')}: {count:,} ({share}), {treatment}."
    if result["no_answer"].any() and "mean" in result:
        yield "Means and maxima cover only the cases with an answer."


def standing_notes(result: xr.Dataset) -> Iterator[str]:
    if sigma := result.attrs.get("log_sigma"):
        yield f"The model's own error is included: each case is lognormal about its median, by {sigma}."
    if run := result.attrs.get("cases_run"):
        yield (
            f"A budget of {run:,} cases was run, and only those count here. "
            "`quakewall calibrate` joins them to a quicker method's many."
        )


def method_notes(result: xr.Dataset) -> Iterator[str]:
    yield from standing_notes(result)
    if result.attrs["weighted"]:
        yield "Records are weighted by their `weight`."
    if "quantiles" in result and (error := result["quantiles"].attrs["relative_error"]):
        yield f"Quantiles are within {100 * error:g} % of the exact ones."
    if "fit_status" in result:
        yield (
            "The fit is a lognormal of the positive answers. Its distance is 0 for a perfect fit; "
            "its tail ratio is the fitted over the observed 95 % value."
        )
        for number, outcome in enumerate(FIT_OUTCOMES):
            if number and (rows := int((result["fit_status"] == number).sum())):
                yield f"No fit in {rows} row{'s' * (rows != 1)}: {outcome}."


def _rises(bound: xr.DataArray) -> bool:
    return "limit" in bound.dims and bool((bound.sortby("limit").diff("limit") > 0).any())


def interval_notes(dataset: xr.Dataset, result: xr.Dataset) -> Iterator[str]:
    if "confidence" not in result.attrs:
        return
    sources = []
    if "records" in result and result["records"].max() > 1:
        sources.append(
            "earthquakes"
            if "event" in dataset.variables
            else "records (taken as independent: they name no event)"
        )
    if result.attrs["variable"] in reduced_variables(dataset):
        yield "Only statistics were kept, so the limits leave out the choice of samples."
    elif "sample" in result.over.split():
        sources.append("samples")
    if not sources:
        yield "There are no intervals: neither records nor samples are pooled."
        return
    level = f"{100 * result.confidence:g} %"
    yield f"Low and high: {level} confidence limits for the choice of {' and of '.join(sources)}."
    bounds = np.concatenate(
        [values.data.ravel() for name, values in result.items() if str(name).endswith("_high")]
    )
    if np.isnan(bounds).any():
        yield f"A dash: under {FEWEST_CLUSTERS} earthquakes or samples, or no scatter between them."
    if np.isinf(bounds).any():
        yield "inf: these cases cannot bound the value from above."
    if "exceedance_high" in result and _rises(result["exceedance_high"]):
        yield (
            "Each limit is found alone, and is widest where almost no case exceeds. So an upper limit may "
            "rise with the displacement: the higher one is then the safer for both."
        )
    if (
        "events" in result
        and ((result["events"] >= FEWEST_CLUSTERS) & (result["events"] < _FEW_EVENTS)).any()
    ):
        yield f"With under {_FEW_EVENTS} earthquakes, the limits are rough and may be too narrow."
    method = json.loads(dataset.attrs.get("study", "{}")).get("sampling") or {}
    if sources == ["samples"] and method.get("method", "random") != "random":
        yield "The samples are spread more evenly than random ones, so the limits err on the wide side."


def spread(sizes: Mapping[str, int], rows: int) -> dict[str, Any]:
    """Evenly spaced positions, ends included, along the dimensions that must shrink to leave about `rows`."""
    counts = {name: min(size, rows) for name, size in sizes.items()}
    while math.prod(counts.values()) > rows and max(counts.values()) > 2:
        counts[max(counts, key=counts.__getitem__)] -= 1
    return {
        name: np.linspace(0, size - 1, counts[name]).round().astype(int)
        for name, size in sizes.items()
        if counts[name] < size
    }


def thinned(
    results: xr.Dataset, sizes: Mapping[str, int], rows: int, kept: Mapping[str, int] | None = None
) -> xr.Dataset:
    """The results at up to `rows` combinations, evenly spread but for the positions in `kept`."""
    shown = {dim: list(positions) for dim, positions in spread(sizes, rows).items()}
    for dim in reversed(list(sizes)):  # Even two values of each may be too many.
        if math.prod(len(shown.get(each, range(size))) for each, size in sizes.items()) > rows:
            shown[dim] = [sizes[dim] // 2]
    for dim, at in (kept or {}).items():
        if dim in shown:
            shown[dim][int(np.abs(np.subtract(shown[dim], at)).argmin())] = at
    unlabelled = {dim: np.arange(sizes[dim]) for dim in sizes if dim not in results.coords}
    return results.assign_coords(unlabelled).isel(shown)
