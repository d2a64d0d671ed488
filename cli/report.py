"""The `report` command."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from .clusters import stopping
from .fragility import Component
from .hazard import Key, ReturnPeriods, Site
from .options import LIMITS, At, Store, Texts, Units, parse_numbers, parse_selection, repeated, split_items

_OUTPUT = typer.Option(
    "--output", "-o", metavar="FILE", help="Default: the store's name, ending in .html.", show_default=False
)
_LIMITS = repeated("--limits -l", "VALUES", f"Allowed displacements. {LIMITS}")
_HAZARD = typer.Option(metavar="CURVES", help="As for `hazard`. Many sites give a map.", show_default=False)
_SENSITIVITY = typer.Option("--sensitivity", help="Add Sobol indices, which takes further runs of the study.")


def report(
    store: Store,
    output: Annotated[Path | None, _OUTPUT] = None,
    limits: Annotated[Texts, _LIMITS] = None,
    at: At = None,
    hazard: Annotated[Path | None, _HAZARD] = None,
    years: Annotated[
        float, typer.Option("--years", metavar="YEARS", help="The lifetime, for --hazard.")
    ] = 50.0,
    site: Site = None,
    return_periods: ReturnPeriods = None,
    key: Key = None,
    component: Component = None,
    sensitivity: Annotated[bool, _SENSITIVITY] = False,
    units: Units = None,
) -> None:
    """Write a study's results, inputs and methods as one HTML file that opens offline."""
    from ..results.report.writing import checked_path, default_path, write_report
    from ..results.statistics.sites.reading import read_hazard
    from ..results.store import open_results
    from ..results.store.access import small_without_dask

    with small_without_dask():
        results, selection = open_results(store), parse_selection(at)
    path = checked_path(output or default_path(store))
    curve = None if hazard is None else read_hazard(hazard, site=site)
    indices = []
    if sensitivity:
        from ..reruns.sensitivity import displacement_indices

        with stopping():
            indices = displacement_indices(results, selection, progress=sys.stderr.isatty())
    write_report(
        results,
        path,
        at=selection,
        limits=split_items(limits),
        hazard=curve,
        years=years,
        sensitivity=indices,
        units=units,
        return_periods=parse_numbers("--return-periods", return_periods),
        key=key,
        component=component,
    )
    print(f"Report: {path}")
