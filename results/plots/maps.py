"""Maps of a value at sites or in zones."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.errors import InputError
from ..maps.hazard import mapped
from ..statistics.sites.places import Grid, centre_of, near
from ..tables.cells import shortened
from .style import (
    axis_label,
    cells_of,
    cells_title,
    figure_of,
    panels,
    plain,
    require_only,
    value_label,
)

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.colors import Normalize
    from matplotlib.figure import Figure

COLOURS = "YlOrRd"
NO_VALUE, BEYOND = "#b8bcc2", "#1b1f24"
_DECADES = 3
_MOST_NAMED = 20


def colour_range(data: xr.DataArray) -> tuple[float, float, bool]:
    """The ends of a scale, and whether it is logarithmic."""
    values = data.to_numpy()[np.isfinite(data.to_numpy())]
    logarithmic = str(data.name).startswith(("annual_rate", "total_rate", "lifetime", "displacement"))
    if logarithmic and (values > 0).any():
        return min(max(values.min(), values.max() / 10**_DECADES), values.max() / 2), values.max(), True
    low, high = (values.min(), values.max()) if values.size else (0, 1)
    return low, high if high > low else low + (abs(low) or 1), False


def _scale(data: xr.DataArray) -> Normalize:
    from matplotlib.colors import LogNorm, Normalize

    low, high, logarithmic = colour_range(data)
    return (LogNorm if logarithmic else Normalize)(low, high)


def plot_map(hazard: xr.Dataset, axes: Axes | None = None, *, name: str | None = None) -> Axes:
    """A `displacement_hazard` at each site or case: its answer, or the variable `name`."""
    data = require_only(mapped(hazard, name), [hazard.attrs["places"]])
    axes = axes or panels()[0]
    _colour_bar([axes], _draw_places(data, axes, _scale(data)), data)
    return axes


def _draw_places(data: xr.DataArray, axes: Axes, scale: Normalize) -> Any:
    from matplotlib import colormaps

    longitude, latitude = data["longitude"].to_numpy(), data["latitude"].to_numpy()
    if np.isnan(longitude).all():
        raise InputError("A map needs the sites' longitude and latitude. Add them to the hazard curves.")
    low, high = scale.vmin or 0.0, scale.vmax or 0.0
    values = np.where(np.isinf(data), high + abs(high) + 1, np.maximum(data.to_numpy(), low))
    style: dict[str, Any] = {
        "cmap": colormaps[COLOURS].with_extremes(over=BEYOND, bad=NO_VALUE),
        "norm": scale,
    }
    if data.dims == ("site",) and (grid := Grid.of(longitude, latitude)):
        shown: Any = (grid.sites >= 0).astype(float)
        drawn: Any = axes.pcolormesh(
            grid.longitude, grid.latitude, values[grid.sites], alpha=shown, rasterized=True, **style
        )
    else:
        across, few = near(longitude, centre_of(longitude)), data.size <= 500
        style |= {"s": np.clip(30_000 / data.size, 0.5, 60), "edgecolors": "0.2", "linewidths": 0.5 * few}
        drawn = axes.scatter(across, latitude, c=values, plotnonfinite=True, rasterized=not few, **style)
        names = data[data.dims[0]].to_numpy()
        for name, x, y in zip(names, across, latitude, strict=True) if data.size <= _MOST_NAMED else ():
            if (isinstance(name, str) or data.dims == ("case",)) and np.isfinite(x + y):
                text = plain(shortened(str(name), 24))
                axes.annotate(
                    text, (x, y), (0, 6), textcoords="offset points", ha="center", fontsize="x-small"
                )
        corners = np.array([[end(each) for each in (across, latitude)] for end in (np.nanmin, np.nanmax)])
        axes.update_datalim(corners + np.array([[-1], [1]]) * np.ptp(corners, axis=0) * 0.1 * few)
    _as_map(axes, float(np.nanmean(latitude)), "box" if hasattr(drawn, "get_coordinates") else "datalim")
    return drawn


def _as_map(axes: Axes, latitude: float, adjustable: Any) -> None:
    """Equal distances east and north, at the middle latitude."""
    shared = len(axes.get_shared_x_axes().get_siblings(axes)) > 1
    axes.set_aspect(1 / max(np.cos(np.radians(latitude)), 0.1), "box" if shared else adjustable)
    axes.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
    axes.locator_params(nbins=5)
    axes.ticklabel_format(useOffset=False)


def _colour_bar(all_axes: list[Axes], drawn: Any, data: xr.DataArray) -> None:
    below, beyond = bool((data < drawn.norm.vmin).any()), bool(np.isinf(data).any())
    extend = ("neither", "min", "max", "both")[below + 2 * beyond]
    label = axis_label(data.name, data.attrs.get("units", "1"))
    figure_of(all_axes[0]).colorbar(drawn, ax=all_axes, label=label, extend=extend, shrink=0.85)


def map_figure(hazard: xr.Dataset, title: str = "") -> Figure:
    """A map of the answer for each limit, return period and swept value, on one scale."""
    data, dim = mapped(hazard), hazard.attrs["places"]
    cells, scale = list(cells_of(data, [dim])), _scale(data)
    fixed = [
        f"{name} {value_label(data[name])}" for name in data.dims if name != dim and data.sizes[name] == 1
    ]
    all_axes = panels(len(cells), title)
    for axes, (place, label) in zip(all_axes, cells, strict=True):
        drawn = _draw_places(data.isel(place), axes, scale)
        axes.set_title(
            f"{cells_title(data, [dim])}: {label}".replace("_", " ") if label else "", fontsize="medium"
        )
    _colour_bar(all_axes, drawn, data)
    notes = [", ".join([plain(hazard.attrs["variable"]), *fixed]).replace("_", " ").capitalize() + "."]
    notes += ["Black: beyond the study or the curve."] * bool(np.isinf(data).any())
    notes += ["Grey: no value."] * bool(data.isnull().any())
    figure = figure_of(all_axes[0])
    figure.supxlabel(" ".join(notes), fontsize="small")
    return figure


def plot_zones(data: xr.DataArray, shapes: Mapping[str, Any], axes: Axes, hatched: Iterable[bool]) -> None:
    """A value over `zone`, in each of shapely's multipolygons."""
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from shapely.plotting import patch_from_polygon

    colours = ScalarMappable(_scale(data), colormaps[COLOURS].with_extremes(bad=NO_VALUE))
    for name, colour, hatch in zip(
        data["zone"].to_numpy(), colours.to_rgba(data.to_numpy()), hatched, strict=True
    ):
        axes.add_patch(
            patch_from_polygon(
                shapes[name], facecolor=colour, edgecolor="0.2", linewidth=0.6, hatch="//" * int(hatch)
            )
        )
        if data.size <= _MOST_NAMED:
            box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1}
            place = shapes[name].representative_point()
            axes.text(place.x, place.y, plain(shortened(name, 24)), ha="center", fontsize="x-small", bbox=box)
    axes.autoscale()
    _as_map(axes, float(np.mean(axes.get_ylim())), "box")
    _colour_bar([axes], colours, data)
