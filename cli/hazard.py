"""The `hazard` command."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from .fragility import Component, Confidence, Over, Period, Variables
from .options import LIMITS, At, Csv, Store, Texts, Units, Unweighted, parse_numbers, repeated, split_items

ReturnPeriods = Annotated[
    Texts, repeated("--return-periods", "YEARS", "Give the displacement at each: 475,2475.")
]
Key = Annotated[
    str | None,
    typer.Option(
        "--key", metavar="NAME", help="Give the value of this swept key that keeps within the limits."
    ),
]
Site = Annotated[str | None, typer.Option(metavar="LON,LAT", help="Only this site; or give its name.")]

_CURVE = typer.Argument(
    metavar="CURVES",
    help="A table such as pga,annual_rate; or many sites, from nshmp-haz, OpenQuake or a table.",
    show_default=False,
)
_INTENSITY = typer.Option("--intensity", "-i", metavar="NAME", help="The curves' measure, if they name none.")
_TIME = typer.Option(metavar="YEARS", help="Of the curves' probabilities, if they do not say.")
_RATES = typer.Option("--rates", help="The curves hold annual rates, though they do not say so.")
_OUTPUT = typer.Option(
    "--output", "-o", metavar="FILE", help="Text, .csv, .geojson, .gpkg, .nc, or a figure (.png, .svg, .pdf)."
)


def hazard(
    store: Store,
    curve: Annotated[Path, _CURVE],
    limits: Annotated[Texts, repeated("--limits -l", "VALUES", LIMITS)] = None,
    return_periods: ReturnPeriods = None,
    key: Key = None,
    years: Annotated[float, typer.Option("--years", metavar="YEARS", help="The lifetime.")] = 50.0,
    intensity: Annotated[str | None, _INTENSITY] = None,
    period: Period = None,
    component: Component = None,
    investigation_time: Annotated[float | None, _TIME] = None,
    rates: Annotated[bool, _RATES] = False,
    site: Site = None,
    variable: Variables = None,
    over: Over = None,
    at: At = None,
    confidence: Confidence = 0.95,
    unweighted: Unweighted = False,
    units: Units = None,
    csv: Csv = False,
    output: Annotated[Path | None, _OUTPUT] = None,
) -> None:
    """Give how often displacement limits are exceeded at each site, or what holds at a return period."""
    from ..results.statistics import displacement_hazard
    from ..results.statistics.sites.reading import read_hazard
    from .hazard_tables import print_hazard

    curves = read_hazard(
        curve,
        site=site,
        intensity=intensity,
        period=period,
        investigation_time=investigation_time,
        rates=rates,
    )
    compute = partial(
        displacement_hazard,
        limits=split_items(limits),
        return_periods=parse_numbers("--return-periods", return_periods),
        key=key,
        years=years,
        intensity=intensity,
        period=period,
        component=component,
        over=split_items(over) or None,
        confidence=confidence,
        weighted=not unweighted,
    )
    print_hazard(compute, curves, site is not None, store, variable, at, csv, output, units)
