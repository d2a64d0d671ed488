"""Displacement hazard as tables, figures and files for a GIS."""

import math
import sys
from collections.abc import Callable
from pathlib import Path

import xarray as xr
from rich.console import Console

from ..engine.errors import InputError
from ..results import plots
from ..results.maps.hazard import highest, joined, readable, write_hazard_layer, write_hazard_table
from ..results.maps.layers import ENDINGS
from ..results.plots.maps import map_figure
from ..results.plots.style import figure_of
from ..results.statistics import HazardCurve, HazardModel
from ..results.statistics.sites.model import SiteCurve
from ..results.tables.curves import curve_heading, curve_notes, hazard_columns
from ..results.tables.summary import failure_notes, simulation_note
from ..results.units import in_units
from .curve_tables import chosen_variables, print_csv_curves
from .options import Texts, open_selection, wants_csv, wants_figure
from .printing import frame_of, output_console, print_table, say_written
from .summary_tables import print_heading

_MOST_ROWS, _ROWS_SHOWN = 2000, 30


def print_hazard(
    compute: Callable[..., xr.Dataset],
    curves: HazardCurve | HazardModel,
    one_site: bool,
    store: str,
    variables: Texts,
    at: Texts,
    csv: bool,
    output: Path | None,
    units: str | None,
) -> None:
    """`compute` is `displacement_hazard` with its options. `one_site` says that the user chose the site."""
    layer, drawn = output is not None and output.suffix.lower() in ENDINGS, wants_figure(output)
    if layer and isinstance(curves, HazardCurve):
        if not isinstance(curves, SiteCurve):
            raise InputError(
                f"{output}: {curves.source} does not say where its site is. Write .csv or a figure."
            )
        curves = curves.row
    place = curves.row if isinstance(curves, SiteCurve) and not one_site else None
    dataset = open_selection(store, at)
    names = chosen_variables(dataset, variables)
    results = [in_units(compute(dataset, curves, variable=name), units) for name in names]
    name, simulated = str(dataset.attrs.get("name", "")), simulation_note(dataset)
    for result in results:
        result.attrs |= {"title": name} | ({"comment": simulated} if simulated else {})

    if output and (layer or drawn):
        if layer:
            write_hazard_layer(joined(results), output)
        elif "places" in results[0].attrs:
            plots.save_figure(
                map_figure(joined(results), name + ", simulated records" * bool(simulated)), output
            )
        else:
            plots.save_figure(figure_of(plots.plot_hazard(joined(results))), output)
        for note in dict.fromkeys(
            note for each in results for note in (*failure_notes(each), *curve_notes(each))
        ):
            print(note)
        say_written(output)
    elif wants_csv(csv, output):
        if isinstance(curves, HazardCurve) and results[0].attrs["answer"] == "annual_rate":
            where = {key: getattr(place, key)[0] for key in ("longitude", "latitude") if place}
            with output_console(output) as console:
                print_csv_curves([each.assign(where) for each in results], console)
        else:
            write_hazard_table(joined(results), output or sys.stdout)
            if output:
                say_written(output)
    else:
        with output_console(output) as console:
            print_heading(dataset, console)
            if at:
                console.print(f"At {', '.join(at)}")
            for result in results:
                _print_result(result, console, whole=output is not None)


def _print_result(result: xr.Dataset, console: Console, *, whole: bool) -> None:
    console.print()
    console.print(curve_heading(result), style="bold")
    dim = result.attrs.get("places")
    names = [name + side for name in hazard_columns(result) for side in ("", "_low", "_high")]
    if dim:
        names = ["rank", *(name for name in names if not name.startswith("return_period_")), "place_status"]
    if result["unstable_share"].fillna(0).any() and "required_status" not in result:
        names.append("unstable_share")
    names = [name for name in names if name in result.data_vars]
    abridged = bool(dim) and math.prod(result[names].sizes.values()) > _MOST_ROWS and not whole
    shown = result.isel({dim: highest(result, _ROWS_SHOWN)}) if abridged else result
    frame, units = frame_of(readable(shown)[["longitude", "latitude"] * bool(dim) + names])
    print_table(frame, console, units=units, digits=3)
    if abridged:
        console.print(
            f"These are the highest of {result.sizes[dim]:,} {dim}s. For all, add --csv or -o FILE."
        )
    for note in (*failure_notes(result), *curve_notes(result)):
        console.print(note)
