"""The report's map of a hazard model's sites, or of an inventory: what its script is given to draw."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike

from ..maps.hazard import mapped
from ..plots.maps import BEYOND, COLOURS, NO_VALUE, colour_range
from ..statistics.sites.places import Grid, centre_of, near
from ..tables.cells import printable, shortened
from .page import Map
from .subject import place_words

_MOST_LAYERS, _MOST_LINES = 12, 4
_DECADES = 5
_NO_FIT = 2**16 - 1


def site_map(caption: str, result: xr.Dataset, curves: xr.Dataset, against: str) -> Map:
    """A layer for each answer of `result`, and at each place the rates of `curves` along a dimension."""
    dim = result.attrs["places"]
    names = dict.fromkeys([result.attrs["answer"], *{"annual_rate"} & result.keys()])
    shown = [mapped(result, name).transpose(dim, ...) for name in names]
    layers = [_layer(data, place) for data in shown for place in np.ndindex(data.shape[1:])][:_MOST_LAYERS]

    rates = mapped(curves.sel(case=result["case"]) if dim == "case" else curves, "annual_rate").sortby(
        against
    )
    rates = (
        rates.expand_dims("line")
        if against == "limit"
        else rates.rename(limit="line")[{"line": slice(_MOST_LINES)}]
    )
    with np.errstate(divide="ignore"):
        logs = np.log10(rates.transpose(dim, "line", against).to_numpy())
    periods = result["return_period"].to_numpy() if "return_period" in result.dims else np.empty(0)
    top = int(np.ceil(np.max([logs[np.isfinite(logs)].max(initial=-5), *-np.log10(periods)])))

    longitude, latitude = result["longitude"].to_numpy(), result["latitude"].to_numpy()
    grid = Grid.of(longitude, latitude) if dim == "site" else None
    labels = result[dim].to_numpy()
    named = dim == "case" or labels.dtype.kind not in "iu"
    first = shown[0].fillna(-np.inf).to_numpy().reshape(len(labels), -1)[:, 0]
    return Map(
        caption,
        {
            "longitude": _packed(near(longitude, centre_of(longitude)), "<f8"),
            "latitude": _packed(latitude, "<f8"),
            "cell": grid and [float(each[1] - each[0]) for each in (grid.longitude, grid.latitude)],
            "names": [printable(shortened(str(name), 120)) for name in labels] if named else None,
            "first": int(first.argmax()),
            "layers": layers,
            "colours": [to_hex(each) for each in colormaps[COLOURS](np.linspace(0, 1, 32))],
            "none": NO_VALUE,
            "beyond": BEYOND,
            "rates": _packed(
                np.nan_to_num((10_000 - 1000 * logs).clip(0, _NO_FIT - 1).round(), nan=_NO_FIT), "<u2"
            ),
            "steps": rates[against].to_numpy().tolist(),
            "logarithmic": against == "limit",
            "across": _title("limit on the displacement" if against == "limit" else against, rates[against]),
            "lines": [""]
            if against == "limit"
            else [place_words(curves, {"limit": n}) for n in range(rates.sizes["line"])],
            "decades": [top - _DECADES, top],
            "periods": periods.tolist(),
        },
    )


def _layer(data: xr.DataArray, place: Sequence[int]) -> dict[str, Any]:
    values = data[:, *place]
    low, high, logarithmic = colour_range(values)
    where = place_words(data.to_dataset(), dict(zip(data.dims[1:], place, strict=True))).replace("_", " ")
    return {
        "title": f"{_title(data.name, data)}, {where}",
        "values": _packed(values, "<f4"),
        "low": float(low),
        "high": float(high),
        "logarithmic": logarithmic,
    }


def _title(name: object, data: xr.DataArray) -> str:
    units = data.attrs.get("units", "1")
    return str(name).replace("_", " ").capitalize() + f" ({units})" * (units != "1")


def _packed(values: ArrayLike, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values).astype(kind).tobytes()).decode()
