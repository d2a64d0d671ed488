"""The `summary` command, and the summary that closes a run."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..engine.errors import InputError
from .options import (
    At,
    By,
    Csv,
    Exceeded,
    Output,
    Quantiles,
    Store,
    Texts,
    Units,
    Unweighted,
    parse_grouping,
    parse_numbers,
    parse_selection,
    repeated,
    split_items,
    wants_csv,
)

if TYPE_CHECKING:
    import xarray as xr


_VARIABLE = repeated("--variable -v", "NAME", "What to summarise; by default every displacement.")
_OVER = repeated("--over", "DIMS", "Dimensions to pool; by default record,polarity,sample.")


def summary(
    store: Store,
    variable: Annotated[Texts, _VARIABLE] = None,
    by: By = None,
    over: Annotated[Texts, _OVER] = None,
    at: At = None,
    quantiles: Quantiles = None,
    limits: Exceeded = None,
    fit: Annotated[bool, typer.Option("--fit", help="Fit a lognormal to the cases that slide.")] = False,
    intervals: Annotated[bool, typer.Option("--intervals", help="Add 95 % confidence limits.")] = False,
    confidence: Annotated[
        float | None, typer.Option(metavar="FRACTION", help="Add confidence limits at another level.")
    ] = None,
    convergence: Annotated[
        str | None,
        typer.Option(metavar="sample|record", help="Show how the statistics settle as these grow."),
    ] = None,
    unweighted: Unweighted = False,
    seed: Annotated[int, typer.Option(help="Of the resampling, and of the order in which records join.")] = 0,
    units: Units = None,
    csv: Csv = False,
    output: Output = None,
) -> None:
    """Print the distribution of the displacements in a store."""
    import pandas as pd

    from ..results import statistics
    from ..results.presentation import model_notes, model_warnings
    from ..results.statistics.cases.failures import require_complete
    from ..results.statistics.cases.selection import select
    from ..results.store import open_results
    from ..results.store.access import small_without_dask
    from ..results.tables.summary import default_variables
    from ..results.units import in_units
    from . import summary_tables as tables
    from .printing import output_console, print_csv

    options: dict[str, Any] = {
        "by": parse_grouping(by),
        "over": split_items(over) if over else None,
        "limits": split_items(limits),
        "fit": fit,
        "confidence": 0.95 if intervals and confidence is None else confidence,
        "weighted": not unweighted,
        "seed": seed,
    }
    if quantiles:
        options["quantiles"] = parse_numbers("--quantiles", quantiles)
    selection = parse_selection(at)
    with small_without_dask():
        dataset = select(open_results(store), selection)
    names = split_items(variable) or default_variables(dataset)

    as_csv = wants_csv(csv, output)
    if not names and (
        as_csv or by or over or quantiles or limits or fit or options["confidence"] or convergence
    ):
        raise InputError(
            "These results have no displacement. Choose what to summarise with --variable: "
            f"{', '.join(sorted(map(str, dataset.data_vars)))}."
        )
    require_complete(dataset)

    with output_console(output) as console:
        results = [
            statistics.convergence(dataset, name, along=convergence, **options)
            if convergence
            else statistics.summarize(dataset, name, **options)
            for name in names
        ]
        results = [in_units(result, units) for result in results]
        if as_csv:
            print_csv(pd.concat(map(tables.csv_frame, results), ignore_index=True), console)
            return
        tables.print_heading(dataset, console)
        if selection:
            console.print("At " + ", ".join(f"{name} = {value}" for name, value in selection.items()))
        for note in (*model_notes(dataset), *model_warnings(dataset)):
            console.print(note)
        for result in results:
            tables.print_distribution(dataset, result, console)
        if not variable and not statistics.displacement_variables(dataset):
            tables.print_contents(dataset, console, units)
        if not (variable or by or over or selection or quantiles or convergence or unweighted):
            tables.print_best_answer(dataset, dict(zip(names, results, strict=True)), console, units)


def print_summary(dataset: xr.Dataset, units: str | None = None) -> None:
    """Print the short summary that closes a run."""
    from .printing import plain_console
    from .summary_tables import print_closing_summary

    print_closing_summary(dataset, plain_console(), units)
