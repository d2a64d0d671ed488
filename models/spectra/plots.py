"""The figure of a regional cyclic demand spectrum."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ...results.plots.maps import plot_zones
from ...results.plots.style import (
    axis_label,
    figure_of,
    finish,
    line_style,
    panels,
    plain,
    require_only,
    value_label,
)

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BANDED = (0.0, 0.3, 0.6)
"""The thresholds nearest to these get a band. More would hide each other."""


def plot_regional_spectrum(spectrum: xr.Dataset, axes: Axes | None = None, *, legend: bool = True) -> Axes:
    """One group of a `regional_spectrum`: the mean at each threshold, up to three in their bands."""
    mean, low, high = (
        require_only(spectrum[name], ("period", "threshold")).sortby("period").transpose("threshold", ...)
        for name in ("mean", "mean_low", "mean_high")
    )
    axes = axes or panels()[0]
    banded = {int(np.abs(mean["threshold"].to_numpy() - each).argmin()) for each in _BANDED}
    for number, line in enumerate(mean):
        style = line_style(number, line.size)
        axes.plot(line["period"], line, label=value_label(line["threshold"]), **style)
        if number in banded or len(mean) <= len(_BANDED):
            axes.fill_between(
                line["period"], low[number], high[number], color=style["color"], alpha=0.15, lw=0
            )
    axes.set_xscale("log")
    axes.set_xlabel(axis_label("period", "s"))
    axes.set_ylabel(axis_label("equivalent number of cycles"))
    groups = [f"{plain(name)} {value_label(spectrum[name])}" for name in json.loads(spectrum.attrs["groups"])]
    records, events = spectrum["records"].item(), spectrum["events"].item()
    counts = f"{records:,} record{'s' * (records != 1)} of {events:,} earthquake{'s' * (events != 1)}"
    if simulated := spectrum["simulated_records"].item():
        counts += f", {simulated:,} simulated"
    if "zone_status" in spectrum and spectrum["zone_status"].item():
        counts += ": too few"
    axes.set_title("\n".join([*groups, counts]), fontsize="medium")
    finish(axes, "threshold" if legend else None)
    return axes


def regional_figure(spectrum: xr.Dataset) -> Figure:
    """A panel for each group that has records."""
    records = spectrum["records"]
    places = [dict(zip(records.dims, at, strict=True)) for at in np.argwhere(records.to_numpy() > 0)]
    all_axes = panels(len(places), spectrum.attrs["name"])
    for axes, place in zip(all_axes, places, strict=True):
        plot_regional_spectrum(spectrum.isel(place), axes, legend=axes is all_axes[-1])
    # A band from few earthquakes can be so wide that it would flatten every line.
    top = float(spectrum["mean"].max())
    all_axes[0].set_ylim(0, min(all_axes[0].get_ylim()[1], 1.6 * top) if top > 0 else 1)
    figure = figure_of(all_axes[0])
    figure.supxlabel(
        f"Mean at {100 * spectrum['damping'].item():g} % damping. Shaded: "
        f"{100 * spectrum.attrs['confidence']:g} % bands of up to three lines.",
        fontsize="small",
    )
    return figure


def zone_figure(spectrum: xr.Dataset, shapes: Mapping[str, Any]) -> Figure:
    """A map of the mean at one period and threshold."""
    mean, status = (require_only(spectrum[name], ["zone"]) for name in ("mean", "zone_status"))
    [axes] = panels(1, spectrum.attrs["name"])
    plot_zones(mean.rename("equivalent number of cycles"), shapes, axes, hatched=status.to_numpy() == 1)
    point = ", ".join(f"{name} {value_label(mean[name])}" for name in ("period", "threshold"))
    figure = figure_of(axes)
    figure.supxlabel(f"Mean at {point}. Hatched: too few earthquakes. Grey: no record.", fontsize="small")
    return figure
