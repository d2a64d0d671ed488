"""Fragility curves and displacement hazard laid out as tables, with the notes that qualify them."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from rich.console import Console

from ..engine.errors import InputError
from ..results.statistics import displacement_variables
from ..results.statistics.estimators.probit import Fit
from ..results.tables.curves import curve_heading, curve_notes
from ..results.tables.summary import failure_notes
from ..results.units import in_units
from .options import Texts, open_selection, split_items, wants_csv
from .printing import frame_of, output_console, print_csv, print_table
from .summary_tables import print_heading


def print_curves(
    compute: Callable[..., xr.Dataset],
    tables: Sequence[Sequence[str]],
    store: str,
    variables: Texts,
    at: Texts,
    csv: bool,
    output: Path | None,
    units: str | None = None,
) -> None:
    """Compute a result for each variable of a store, and print the named columns as tables, or all as CSV."""
    dataset = open_selection(store, at)
    names = chosen_variables(dataset, variables)
    with output_console(output) as console:
        results = [in_units(compute(dataset, variable=name), units) for name in names]
        if wants_csv(csv, output):
            print_csv_curves(results, console, with_curves=len(tables) > 1)
            return
        print_heading(dataset, console)
        if at:
            console.print(f"At {', '.join(at)}")
        for result in results:
            _print_result(result, tables, console)


def chosen_variables(dataset: xr.Dataset, variables: Texts) -> list[str]:
    names = split_items(variables) or displacement_variables(dataset)
    if not names:
        raise InputError("These results have no displacement. Add an analysis such as [analysis.newmark].")
    return names


def print_csv_curves(results: Sequence[xr.Dataset], console: Console, *, with_curves: bool = False) -> None:
    frames = [_csv_frame(result, with_curves=with_curves) for result in results]
    print_csv(pd.concat(frames, ignore_index=True), console)


def _print_result(result: xr.Dataset, tables: Sequence[Sequence[str]], console: Console) -> None:
    console.print()
    console.print(curve_heading(result), style="bold")
    for number, names in enumerate(tables):
        columns = [name + side for name in names for side in ("", "_low", "_high") if name + side in result]
        if not number and result["unstable_share"].fillna(0).any():
            columns.append("unstable_share")
        frame, units = frame_of(result[columns])
        if number:
            console.print()
        print_table(frame, console, units=units, digits=3)
    for note in (*failure_notes(result), *curve_notes(result)):
        console.print(note)


def _csv_frame(result: xr.Dataset, *, with_curves: bool) -> pd.DataFrame:
    """One row for each curve, or for each point on it."""
    facts = result.attrs
    counts = result["no_answer"].to_dataset("reason")
    dropped = ["reason", "stripe", *([] if with_curves else ["intensity"])]
    table = result.drop_dims(dropped, errors="ignore")
    table = table.assign({f"no_answer_{reason}": values for reason, values in counts.items()})
    frame = frame_of(table)[0].reset_index()
    frame["fit_status"] = np.array([fit.name.lower() for fit in Fit])[frame["fit_status"]]
    labels = {
        "variable": facts["variable"],
        "limit_units": result["limit"].attrs["units"],
        "intensity_measure": facts["intensity_measure"],
        "intensity_units": result["median"].attrs["units"],
        **{name: facts[name] for name in ("period", "component", "years", "confidence") if name in facts},
    }
    return pd.concat([pd.DataFrame(labels, index=frame.index), frame], axis=1)
