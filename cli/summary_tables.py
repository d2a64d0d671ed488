"""Summaries laid out as tables, with the notes that say what the numbers cover."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from rich.console import Console

from ..engine.errors import InputError
from ..results.presentation import detail_variables, model_notes, model_warnings
from ..results.statistics import displacement_variables, summarize
from ..results.statistics.calibration import corrected, paired
from ..results.statistics.cases.failures import require_complete
from ..results.statistics.cases.selection import (
    RANDOM_DIMENSIONS,
    choose_variable,
    field_variables,
    permanent_displacements,
)
from ..results.statistics.estimators.lognormal import FIT_OUTCOMES
from ..results.tables.cells import frame_of, place_words, printable
from ..results.tables.headline import (
    best_displacement,
    error_note,
    key_figures,
    most_severe,
    wants_calibration,
)
from ..results.tables.summary import (
    default_variables,
    failure_notes,
    interval_notes,
    method_notes,
    range_frame,
    simulation_note,
    spread,
    summary_frames,
    thinned,
)
from ..results.units import in_units
from .printing import print_table

_DIGITS = 3
_CLOSING_ROWS = 16
_MOST_LIMITS = 3


def print_closing_summary(dataset: xr.Dataset, console: Console, units: str | None = None) -> None:
    """Each displacement's distribution in a few rows, or else what the study has instead."""
    require_complete(dataset)
    print_heading(dataset, console)
    for note in (*model_notes(dataset), *model_warnings(dataset)):
        console.print(note)
    found = {}
    for name in default_variables(dataset):
        data = choose_variable(dataset, name, reduced=True)
        kept = {str(key): size for key, size in data.sizes.items() if key not in RANDOM_DIMENSIONS}
        shown = spread(kept, _CLOSING_ROWS)
        result = in_units(summarize(dataset.isel(shown), name), units)
        everything = list(map(str, data.dims))
        whole = summarize(dataset, name, over=everything, quantiles=(), scatter=False) if shown else result
        for dimension in shown.keys() - dataset.coords.keys():
            result[dimension] = shown[dimension]
        found[name] = result
        print_distribution(dataset, result.drop_vars("standard_deviation"), console, whole=whole)
        if shown:
            rows, total = result["cases"].size, math.prod(kept.values())
            console.print(f"{rows} of {total:,} rows are shown; `quakewall summary` prints them all.")
    if not displacement_variables(dataset):
        print_contents(dataset, console, units)
    print_best_answer(dataset, found, console, units)


def print_best_answer(
    dataset: xr.Dataset, summaries: Mapping[str, xr.Dataset], console: Console, units: str | None
) -> None:
    """The line to remember, from these summaries or a calibration. Several quick methods have no best."""
    permanent = permanent_displacements(dataset)
    best = best_displacement(dataset)
    if best and wants_calibration(dataset, best):
        try:
            pairs = paired(dataset)
        except InputError as error:
            console.print(f"\nThere is no calibrated answer. {error}")
            best = best_displacement(dataset.drop_vars(best))
        else:
            kept = {
                str(dim): size for dim, size in dataset[best].sizes.items() if dim not in RANDOM_DIMENSIONS
            }
            result = corrected(pairs, thinned(pairs.results, kept, _CLOSING_ROWS))
            print_answer(dataset, in_units(result, units), console)
            return
    if (name := best or (permanent[0] if len(permanent) == 1 else "")) in summaries:
        print_answer(dataset, summaries[name], console)


def print_answer(dataset: xr.Dataset, result: xr.Dataset, console: Console) -> None:
    """The most severe row of a summary or a calibration, in the digits that it can bear."""
    place = most_severe(result)
    figures = [
        f"{label} {value}" + f" ({limits})" * bool(limits)
        for label, value, limits in key_figures(result.isel(place), _MOST_LIMITS)
    ]
    source = result.attrs["variable"]
    if reference := result.attrs.get("reference"):
        source = f"{source} calibrated to {reference}"
    if (rows := result["cases"].size) > 1:
        source += f", at {printable(place_words(result, place))}, the most severe of {rows} rows"
    console.print()
    console.print(f"Answer by {source}: {', '.join(figures)}.", style="bold")
    console.print(error_note(dataset, result))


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
        own = {"reason": "no_answer", "quantile": "quantiles", "limit": "exceedance"}[last]
        lead, _, side = str(name).partition(own)
        stem = lead + own.removesuffix("s")
        for label in result[last].to_numpy().tolist():
            columns[f"{stem}_{label}{side}"] = values.sel({last: label}, drop=True)
    frame = frame_of(xr.Dataset(columns))[0]
    if "fit_status" in frame:
        frame["fit_status"] = [FIT_OUTCOMES[number] for number in frame["fit_status"]]
    if "quantiles" in result and "relative_error" in result["quantiles"].attrs:
        frame["quantile_relative_error"] = result["quantiles"].attrs["relative_error"]
    frame = frame.reset_index(drop=not result["cases"].dims)
    frame.insert(0, "variable", result.attrs["variable"], allow_duplicates=True)
    frame.insert(1, "units", result["mean" if "mean" in result else "quantiles"].units, allow_duplicates=True)
    return frame


def _readable_frame(result: xr.Dataset) -> tuple[pd.DataFrame, dict[str, str]]:
    """Rows of estimates, each followed by its lower and upper confidence limits if there are any."""
    frame, sides, units = summary_frames(result)
    if not sides:
        return frame, units
    return interleaved({"estimate": frame, **sides}, result["cases"].ndim > 0), units


def interleaved(frames: Mapping[str, pd.DataFrame], labelled: bool) -> pd.DataFrame:
    """Each row of the first frame, followed by the same row of the others, with each frame's name."""
    first = next(iter(frames.values()))
    parts = [
        part.astype(object)
        .reindex(columns=first.columns, fill_value="")
        .assign(**{" ": name})
        .set_index(" ", append=labelled)
        for name, part in frames.items()
    ]
    return pd.concat(parts).iloc[np.arange(len(parts) * len(first)).reshape(len(parts), -1).T.ravel()]
