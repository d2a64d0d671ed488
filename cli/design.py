"""`quakewall design`."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from ..engine.errors import QuakewallWarning
from . import clusters, options, reruns

if TYPE_CHECKING:
    import xarray as xr


def design(
    store: options.Store,
    key: Annotated[str, typer.Option("--key", "-k", metavar="NAME", help="The [system] key to find.")],
    limit: Annotated[
        str, typer.Option("--limit", "-l", metavar="VALUE", help='Allowed displacement: in m, or as "2 in".')
    ],
    probability: Annotated[
        float, typer.Option("--probability", "-p", metavar="FRACTION", help="Of not exceeding the limit.")
    ] = 0.95,
    variable: reruns.Variable = None,
    at: options.At = None,
    between: Annotated[
        str | None, typer.Option(metavar="LOW,HIGH", help="Search here. Default: the key's valid range.")
    ] = None,
    confidence: reruns.Confidence = 0.95,
    unweighted: options.Unweighted = False,
    seed: Annotated[int, typer.Option(help="Of the resampling behind the confidence limits.")] = 0,
    cluster: clusters.Cluster = None,
    workers: reruns.Workers = None,
    scratch: reruns.Scratch = None,
    units: options.Units = None,
    csv: options.Csv = False,
    output: options.Output = None,
) -> None:
    """Find the value of a system key that meets a displacement limit at a chosen probability."""
    from ..reruns.design import design as invert
    from ..results.statistics.estimators.threshold import OUTCOMES
    from ..results.units import in_units
    from .printing import frame_of, output_console, print_csv, print_table
    from .summary_tables import print_heading

    if units not in (None, "m") and re.fullmatch(r"[\d.]+", limit):
        message = (
            f'The limit {limit} has no unit, so it is in m. For {units}, write --limit "{limit} {units}".'
        )
        warnings.warn(message, QuakewallWarning, stacklevel=1)
    with clusters.stopping(), output_console(output) as console:
        result = invert(
            store,
            key,
            limit=limit,
            probability=probability,
            variable=variable,
            at=options.parse_selection(at),
            between=None if between is None else options.parse_quantities("--between", [between]),
            confidence=confidence,
            weighted=not unweighted,
            seed=seed,
            cluster=cluster,
            workers=workers,
            scratch=scratch,
            progress=sys.stderr.isatty(),
        )
        result = in_units(result, units)
        frame, headings = frame_of(reruns.with_failure_columns(result))
        frame["status"] = [OUTCOMES[number] for number in frame["status"]]
        if options.wants_csv(csv, output):
            print_csv(frame, console)
            return
        print_heading(options.open_selection(store, None), console)
        console.print(
            f"The {key} that keeps {result.attrs['variable']} within "
            f"{result.attrs['limit']:g} {result.attrs['limit_units']} with probability {probability:g}"
            + (f", at {', '.join(at)}" if at else "")
            + "\n"
        )
        frame["choose"] = frame["safe_side"].map({1: "this or more", -1: "this or less"})
        frame["choose"] = frame["choose"].where(
            frame["safe_side"] != 0, frame["status"].str.replace("_", " ")
        )
        columns = ["value", "value_low", "value_high", "choose", "exceedance"]
        columns += [] if result["safe_side"].all() else ["searched_low", "searched_high"]
        print_table(frame[columns], console, units=headings)
        console.print("\n" + reruns.closing_notes(result, _notes(result)))


def _notes(result: xr.Dataset) -> Iterator[str]:
    import numpy as np

    if result.attrs["moved"] != "the value":
        yield f"The value is {result.attrs['moved']}."
    found = result["safe_side"].to_numpy() != 0
    ends = np.stack([result[name].to_numpy()[found] for name in ("value_low", "value_high")])
    if not np.isnan(ends).all():
        yield f"Low and high are {100 * result.attrs['confidence']:g} % confidence limits."
    if np.isnan(ends).any():
        yield "Confidence limits need five or more earthquakes, and as many samples."
    if np.isinf(ends).any():
        yield "inf: these cases cannot bound the value at this probability. Add earthquakes."
    if not found.all():
        yield "Where there is no value, exceedance is the least among the values searched."
    if result["no_answer"].sel(reason="statically_unstable").any():
        yield "A statically unstable case counts as exceeding the limit."
    if result["no_answer"].sel(reason=["toppled", "distorted"]).any():
        yield "A case that topples or distorts counts as exceeding the limit."
