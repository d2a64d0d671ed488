"""Figures of fragility curves and of displacement hazard."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...engine.errors import InputError
from ..statistics.cases.components import COMPONENTS
from .style import (
    axis_label,
    cells_of,
    cells_title,
    finish,
    legend_beside,
    line_style,
    panels,
    require_only,
    value_label,
)

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes


def plot_fragility(curves: xr.Dataset, axes: Axes | None = None) -> Axes:
    """One system's `fragility`: a curve in its band for each limit, and the shares seen at any stripes."""
    drawn = ("limit", "intensity", "stripe")
    fitted, low, high = (require_only(curves[f"probability{side}"], drawn) for side in ("", "_low", "_high"))
    axes = axes or panels()[0]
    levels, entries = curves["intensity"], []
    for number, limit in enumerate(curves["limit"]):
        style = line_style(number, 1)
        axes.plot(levels, fitted[number], **line_style(number, 1, marker=""))
        axes.fill_between(levels, low[number], high[number], color=style["color"], alpha=0.13, lw=0)
        if "observed" in curves:
            shares = require_only(curves["observed"], drawn)[number]
            axes.plot(curves["stripe"], shares, **line_style(number, 1, linestyle="none"), clip_on=False)
        else:
            style["marker"] = ""
        key = axes.plot([], [], **style)[0]
        entries.append((key, value_label(limit) + ", no fit" * bool(fitted[number].isnull().all())))
    facts = curves.attrs
    measure = facts["intensity_measure"] + (f" at {facts['period']:g} s" if "period" in facts else "")
    measure = measure.upper() if len(measure) == 3 else measure
    if facts.get("component", "single") != "single":
        measure += f", {COMPONENTS[facts['component']]}"
    axes.set_xlabel(axis_label(measure, levels.attrs["units"]))
    axes.set(ylabel=axis_label("probability of exceedance"), ylim=(0, 1))
    finish(axes, None)
    legend_beside(axes, entries, "limit")
    return axes


def plot_hazard(hazard: xr.Dataset, axes: Axes | None = None) -> Axes:
    """The annual rate of exceeding each limit, from a `displacement_hazard`, with its confidence limits.

    At return periods it draws the answer against a swept key instead, a period if there is one.
    """
    axes = axes or panels()[0]
    if (dim := hazard.attrs.get("places")) == "site" and dim in hazard.dims:
        raise InputError("This figure is for one site. Choose it with `site` or .sel, or draw a map.")
    if hazard.attrs.get("answer", "annual_rate") != "annual_rate":
        return _plot_at_return_periods(hazard, axes)
    rates, limits, entries = hazard["annual_rate"], hazard["limit"], []
    for number, (place, label) in enumerate(cells_of(rates, ["limit"])):
        style, cell = line_style(number, limits.size), hazard.isel(place)
        entries.append((axes.plot(limits, cell["annual_rate"], **style)[0], label))
        bounds = cell["annual_rate_low"], cell["annual_rate_high"]
        axes.fill_between(limits, *bounds, color=style["color"], alpha=0.13, lw=0)
        axes.vlines(limits, *bounds, color=style["color"], lw=0.8)
    if np.any(rates > 0):
        axes.set_yscale("log")
    axes.set_xlabel(axis_label(f"limit on {hazard.attrs['variable']}", limits.attrs["units"]))
    axes.set_ylabel(axis_label("rate of exceedance", "1/year"))
    finish(axes, None)
    legend_beside(axes, entries if len(entries) > 1 else [], cells_title(rates, ["limit"]))
    return axes


def _plot_at_return_periods(hazard: xr.Dataset, axes: Axes) -> Axes:
    """Against a period, this is the uniform-hazard displacement spectrum."""
    name = hazard.attrs["answer"]
    data = hazard[name]
    swept = [
        str(dim)
        for dim in data.dims
        if data.sizes[dim] > 1 and data[dim].dtype.kind == "f" and dim != "return_period"
    ]
    against = next((dim for dim in swept if dim.endswith("period")), swept[0] if swept else "return_period")
    entries = []
    for number, (place, label) in enumerate(cells_of(data, [against])):
        style, cell = line_style(number, data.sizes[against]), hazard.isel(place).sortby(against)
        values = cell[name].where(np.isfinite(cell[name]) & (cell[name] > 0))
        entries.append((axes.plot(cell[against], values, **style)[0], label))
        if data.size <= 3 * data.sizes[against]:
            low, high = (cell[f"{name}_{side}"].where(lambda each: each > 0) for side in ("low", "high"))
            axes.fill_between(cell[against], low, high, color=style["color"], alpha=0.13, lw=0)
    if name == "displacement" and (np.isfinite(data) & (data > 0)).any():
        axes.set_yscale("log")
    axes.set_xlabel(axis_label(against, data[against].attrs.get("units", "1")))
    axes.set_ylabel(
        axis_label(hazard.attrs["variable"] if name == "displacement" else name, data.attrs["units"])
    )
    fixed = [
        f"{dim} {value_label(data[dim])}" for dim in data.dims if data.sizes[dim] == 1 and dim != against
    ]
    axes.set_title(", ".join(fixed).replace("_", " ").capitalize(), fontsize="medium")
    finish(axes, None)
    legend_beside(
        axes, entries if len(entries) > 1 else [], cells_title(data, [against]).replace(", ", ",\n")
    )
    return axes
