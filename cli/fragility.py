"""The `fragility` command."""

from functools import partial
from typing import Annotated, Any

import typer

from .options import (
    LIMITS,
    At,
    Csv,
    Output,
    Store,
    Texts,
    Units,
    Unweighted,
    parse_numbers,
    repeated,
    split_items,
)

Limits = Annotated[list[str], repeated("--limits -l", "VALUES", LIMITS)]
Variables = Annotated[Texts, repeated("--variable -v", "NAME", "By default every displacement.")]
Period = Annotated[float | None, typer.Option(metavar="SECONDS", help="Of a spectral intensity measure.")]
Over = Annotated[Texts, repeated("--over", "DIMS", "Pooled; by default record,polarity,sample and scaling.")]
Confidence = Annotated[float, typer.Option(metavar="FRACTION", help="Of the confidence limits.")]
Component = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="geometric_mean or rotd50 of each recording's two components; or single."
    ),
]

_INTENSITY = typer.Option(
    "--intensity", "-i", metavar="NAME", help="pga, pgv, spectral_acceleration, a catalog column, ..."
)
_LEVELS = repeated("--levels", "VALUES", "Also give the probability at these intensities.")


def fragility(
    store: Store,
    limits: Limits,
    intensity: Annotated[str, _INTENSITY] = "pga",
    period: Period = None,
    component: Component = None,
    levels: Annotated[Texts, _LEVELS] = None,
    curves: Annotated[bool, typer.Option("--curves", help="Also give the whole curves and bands.")] = False,
    variable: Variables = None,
    over: Over = None,
    at: At = None,
    confidence: Confidence = 0.95,
    unweighted: Unweighted = False,
    units: Units = None,
    csv: Csv = False,
    output: Output = None,
) -> None:
    """Fit the probability of exceeding displacement limits against the intensity of shaking."""
    from ..results import statistics
    from ..results.tables.curves import FIT_COLUMNS
    from .curve_tables import print_curves

    options: dict[str, Any] = {
        "limits": split_items(limits),
        "intensity": intensity,
        "period": period,
        "component": component,
        "levels": parse_numbers("--levels", levels) if levels else None,
        "over": split_items(over) or None,
        "confidence": confidence,
        "weighted": not unweighted,
    }
    tables = [FIT_COLUMNS, ("probability",)] if levels or curves else [FIT_COLUMNS]
    print_curves(partial(statistics.fragility, **options), tables, store, variable, at, csv, output, units)
