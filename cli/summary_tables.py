"""Summaries laid out as tables, with the notes that say what the numbers cover."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from rich.console import Console

from ..results.presentation import detail_variables, model_notes, model_warnings
from ..results.statistics import displacement_variables, summarize
from ..results.statistics.cases.failures import require_complete
from ..results.statistics.cases.selection import RANDOM_DIMENSIONS, choose_variable, field_variables
from ..results.statistics.estimators.lognormal import FIT_OUTCOMES
from ..results.tables.cells import frame_of
from ..results.tables.summary import (
    default_variables,
    failure_notes,
    interval_notes,
    method_notes,
    range_frame,
    simulation_note,
    spread,
    summary_frames,
)
from ..results.units import in_units
from .printing import print_table

_DIGITS = 3
_CLOSING_ROWS = 16


def print_closing_summary(dataset: xr.Dataset, console: Console, units: str | None = None) -> None:
    """Each displacement's distribution in a few rows, or else what the study has instead."""
    require_complete(dataset)
    print_heading(dataset, console)
    for note in (*model_notes(dataset), *model_warnings(dataset)):
        console.print(note)
    for name in default_variables(dataset):
        data = choose_variable(dataset, name, reduced=True)
        kept = {str(key): size for key, size in data.sizes.items() if key not in RANDOM_DIMENSIONS}
        shown = spread(kept, _CLOSING_ROWS)
        result = in_units(summarize(dataset.isel(shown), name), units)
        everything = list(map(str, data.dims))
        whole = summarize(dataset, name, over=everything, quantiles=(), scatter=False) if shown else result
        for dimension in shown.keys() - dataset.coords.keys():
            result[dimension] = shown[dimension]
        print_distribution(dataset, result.drop_vars("standard_deviation"), console, whole=whole)
        if shown:
            rows, total = result["cases"].size, math.prod(kept.values())
            console.print(f"{rows} of {total:,} rows are shown; `quakewall summary` prints them all.")
    if not displacement_variables(dataset):
        print_contents(dataset, console, units)


def print_heading(dataset: xr.Dataset, console: Console) -> None:
    """The study's name and size, and whether its records are simulated."""
    sizes = [
        f"{dataset.sizes[name]:,} {name}{'s' * (dataset.sizes[name] != 1)}"
        for name in ("record", "case", "sample")
        if name in dataset.dims
    ]
    name = dataset.attrs.get("name") or "Results"
    console.print(f"{name}: {', '.join(sizes)}" if sizes else name, style="bold")
    if note := simulation_note(dataset):
        console.print(note)
    for note in json.loads(dataset.attrs.get("record_notes", "[]")):
        console.print(note, soft_wrap=True)


def print_distribution(
    dataset: xr.Dataset, result: xr.Dataset, console: Console, *, whole: xr.Dataset | None = None
) -> None:
    """A summary's table and notes. `whole` counts all the cases when `result` is only some rows."""
    name, whole = result.attrs["variable"], result if whole is None else whole
    last = whole.isel({key: -1 for key in ("samples_used", "records_used") if key in whole.dims})
    total = int(last["cases"].sum())
    pooled = f", pooled over {', '.join(result.over.split())}" if result.over else ""
    console.print()
    console.print(f"{name}: {total:,} case{'s' * (total != 1)}{pooled}", style="bold")
    frame, units = _readable_frame(result)
    print_table(frame, console, units=units, digits=_DIGITS)
    for note in (*failure_notes(last), *method_notes(result), *interval_notes(dataset, result)):
        console.print(note)


def print_contents(dataset: xr.Dataset, console: Console, units: str | None = None) -> None:
    """The range of every result in a study."""
    dataset = dataset.drop_vars(field_variables(dataset) | detail_variables(dataset))
    frame = range_frame(
        dataset, sorted(str(name) for name in dataset if dataset[name].dtype.kind == "f"), units
    )
    if len(frame):
        console.print()
        print_table(frame, console, digits=_DIGITS)


def csv_frame(result: xr.Dataset) -> pd.DataFrame:
    """A summary with one row for each distribution and one bare name for each number."""
    columns: dict[str, Any] = {}
    for name, values in result.items():
        last = next((key for key in ("reason", "quantile", "limit") if key in values.dims), None)
        if last is None:
            columns[str(name)] = values
            continue
        stem = {"reason": "no_answer", "quantile": "quantile", "limit": "exceedance"}[last]
        side = next((end for end in ("_low", "_high") if str(name).endswith(end)), "")
        for label in result[last].to_numpy().tolist():
            columns[f"{stem}_{label}{side}"] = values.sel({last: label}, drop=True)
    frame = frame_of(xr.Dataset(columns))[0]
    if "fit_status" in frame:
        frame["fit_status"] = [FIT_OUTCOMES[number] for number in frame["fit_status"]]
    if "quantiles" in result:
        frame["quantile_relative_error"] = result["quantiles"].attrs["relative_error"]
    frame = frame.reset_index(drop=not result["cases"].dims)
    frame.insert(0, "variable", result.attrs["variable"], allow_duplicates=True)
    frame.insert(1, "units", result["mean"].attrs["units"], allow_duplicates=True)
    return frame


def _readable_frame(result: xr.Dataset) -> tuple[pd.DataFrame, dict[str, str]]:
    """Rows of estimates, each followed by its lower and upper confidence limits if there are any."""
    frame, sides, units = summary_frames(result)
    if not sides:
        return frame, units
    parts = [
        part.astype(object).reindex(columns=frame.columns, fill_value="") for part in (frame, *sides.values())
    ]
    labelled = result["cases"].ndim > 0
    parts = [
        part.assign(**{" ": side}).set_index(" ", append=labelled)
        for part, side in zip(parts, ("estimate", *sides), strict=True)
    ]
    return pd.concat(parts).iloc[np.arange(3 * len(frame)).reshape(3, -1).T.ravel()], units
