"""The `calibrate` command."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from .fragility import Confidence
from .options import (
    At,
    Csv,
    Exceeded,
    Output,
    Quantiles,
    Store,
    Units,
    Unweighted,
    parse_numbers,
    parse_selection,
    repeated,
    split_items,
    wants_csv,
)

if TYPE_CHECKING:
    import xarray as xr
    from rich.console import Console

_VARIABLE = repeated("--variable -v", "NAME", "The quick method; by default the one that predicts best.")
_REFERENCE = repeated("--reference", "NAME", "The method taken as right; by default dynamic.")


def calibrate(
    store: Store,
    variable: Annotated[str | None, _VARIABLE] = None,
    reference: Annotated[str | None, _REFERENCE] = None,
    at: At = None,
    quantiles: Quantiles = None,
    limits: Exceeded = None,
    confidence: Confidence = 0.95,
    unweighted: Unweighted = False,
    seed: Annotated[int, typer.Option(help="Of the resampling.")] = 0,
    units: Units = None,
    csv: Csv = False,
    output: Output = None,
) -> None:
    """Correct a quick method's distribution by the store's few dynamic cases."""
    from ..results import statistics
    from ..results.presentation import model_warnings
    from ..results.store import open_results
    from ..results.units import in_units
    from .printing import output_console, print_csv
    from .summary_tables import print_heading

    options: dict[str, Any] = {
        "reference": reference,
        "at": (selection := parse_selection(at)),
        "limits": split_items(limits),
        "confidence": confidence,
        "weighted": not unweighted,
        "seed": seed,
    }
    if quantiles:
        options["quantiles"] = parse_numbers("--quantiles", quantiles)
    dataset = open_results(store)
    with output_console(output) as console:
        result = in_units(statistics.calibrate(dataset, variable, **options), units)
        if wants_csv(csv, output):
            print_csv(_csv_frame(result), console)
            return
        print_heading(dataset, console)
        if selection:
            console.print("At " + ", ".join(f"{name} = {value}" for name, value in selection.items()))
        for note in model_warnings(dataset):
            console.print(note)
        _print_calibration(dataset, result, console)


def _csv_frame(result: xr.Dataset) -> Any:
    from .summary_tables import csv_frame

    frame = csv_frame(result)
    frame.insert(1, "reference", result.attrs["reference"], allow_duplicates=True)
    return frame.assign(bias=result.attrs["bias"], scatter=result.attrs["scatter"])


def _print_calibration(dataset: xr.Dataset, result: xr.Dataset, console: Console) -> None:
    from ..results.tables.calibration import calibration_frames, calibration_heading, calibration_notes
    from .printing import print_table
    from .summary_tables import interleaved, print_answer

    frames, units = calibration_frames(result)
    console.print()
    console.print(calibration_heading(result), style="bold")
    print_table(interleaved(frames, result["cases"].ndim > 0), console, units=units, digits=3)
    for note in calibration_notes(result):
        console.print(note)
    print_answer(dataset, result, console)
