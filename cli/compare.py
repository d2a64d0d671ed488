"""The `compare` command."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .fragility import Confidence
from .options import (
    At,
    Csv,
    Output,
    Store,
    Texts,
    Unweighted,
    open_selection,
    parse_numbers,
    repeated,
    split_items,
    wants_csv,
)

if TYPE_CHECKING:
    import xarray as xr
    from rich.console import Console

_METHODS = repeated("--method -m", "NAME", "What to compare; by default every other method.")
_REFERENCE = typer.Option(metavar="NAME", help="The method taken as right; by default dynamic, else sdof.")
_LEVELS = repeated("--levels", "EDGES", "Of the reference's displacement, in m; by default 0.001,0.01,0.1.")
_OVER = repeated("--over", "DIMS", "Dimensions to pool; by default all of the reference's.")
_ABOVE = typer.Option(metavar="METRES", help="Fit the model error to the estimates above this.")
_KEY = (
    "bias: geometric mean of estimate / reference where both move, with {:g} % confidence limits from five "
    "earthquakes up. scatter: sigma of its natural logarithm. mean_error: mean of |estimate / reference - 1| "
    "where the reference moves, as a fraction."
)


def compare(
    store: Store,
    method: Annotated[Texts, _METHODS] = None,
    reference: Annotated[str | None, _REFERENCE] = None,
    levels: Annotated[Texts, _LEVELS] = None,
    drift: Annotated[bool, typer.Option("--drift", help="The levels are fractions of the height.")] = False,
    above: Annotated[float, _ABOVE] = 0.01,
    over: Annotated[Texts, _OVER] = None,
    at: At = None,
    confidence: Confidence = 0.95,
    unweighted: Unweighted = False,
    csv: Csv = False,
    output: Output = None,
) -> None:
    """Compare the methods in a store: bias, scatter, mean error and a model-error term."""
    import pandas as pd

    from ..results.statistics import comparison
    from .printing import frame_of, output_console, print_csv
    from .summary_tables import print_heading

    options: dict[str, Any] = {
        "levels": parse_numbers("--levels", levels) if levels else comparison.LEVELS,
        "drift": drift,
        "above": above,
        "over": split_items(over) or None,
        "confidence": confidence,
        "weighted": not unweighted,
    }
    dataset = open_selection(store, at)
    names = split_items(method) or comparison.other_methods(dataset, reference)
    with output_console(output) as console:
        results = [comparison.compare(dataset, name, reference, **options) for name in names]
        if wants_csv(csv, output):
            frames = {(each.variable, each.reference): frame_of(each)[0].reset_index() for each in results}
            print_csv(pd.concat(frames, names=["variable", "reference", "row"]).droplevel("row"), console)
            return
        print_heading(dataset, console)
        for result in results:
            _print_comparison(dataset, result, console)
        console.print()
        console.print(_KEY.format(100 * confidence))
        if results[0].attrs["weighted"]:
            console.print("Records are weighted by their `weight`.")


def _print_comparison(dataset: xr.Dataset, result: xr.Dataset, console: Console) -> None:
    from .printing import frame_of, print_table

    console.print()
    polarity = ", in the larger polarity" if result.larger_polarity else ""
    console.print(f"{result.variable} against {result.reference}{polarity}", style="bold")
    shown = [name for name, each in result.items() if "level" in each.dims and each.fillna(0).any()]
    frame, units = frame_of(result[[name for name in shown if name != "both_move"]])
    if units["level"] == "1":
        units["level"] = "of height"
    print_table(frame[frame["cases"] > 0], console, units=units, digits=3)
    for line in _model_error_lines(dataset, result):
        console.print(line, soft_wrap=True)


def _model_error_lines(dataset: xr.Dataset, result: xr.Dataset) -> Iterator[str]:
    import numpy as np

    from ..studies.registry import ANALYSES

    table = result.variable.removesuffix("_displacement")
    if table.startswith("whitman_liao"):
        yield "This estimate includes model_error_mean and model_error_sigma; it takes no model_error."
    if table not in ANALYSES or "model_error" not in (key.name for key in ANALYSES[table].parameters):
        return
    if f"{table}.model_error" in json.loads(dataset.attrs.get("keys", "{}")):
        yield "This estimate already includes a model_error. Remove that key to fit a new one."
        return
    terms = result.drop_dims("level")
    for index in np.ndindex(terms["model_error_cases"].shape):
        term = terms.isel(dict(zip(terms["model_error_cases"].dims, index, strict=True)))
        where = "".join(f", {name} = {value.item()}" for name, value in term.coords.items())
        median, sigma = float(term["model_error_median"]), float(term["model_error_sigma"])
        basis = f"{int(term['model_error_cases']):,} estimates above {result.above:g} m"
        if left_out := int(term["model_error_left_out"]):
            basis += f" (and {left_out:,} left out, whose reference is zero or has no answer)"
        if np.isnan(median):
            yield f"No model error{where}: only {basis}. Lower --above, or add cases."
            continue
        yield f"For [analysis.{table}]{where}, from {basis}:"
        lognormal = f'{{ distribution = "lognormal", median = {median:.3g}, sigma = {sigma:.3g} }}'
        yield f"model_error = {lognormal if sigma > 1e-4 else f'{median:.3g}'}"
        if missed := int(result["estimate_zero"].sel(level="all")[index]):
            yield f"A factor cannot correct the {missed:,} cases in which only the reference moves."
