"""Results over places as a GIS program wants them: a row for each place, and a column for each number."""

import itertools
import json
import math
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ...engine.errors import InputError, QuakewallWarning, import_extra
from ..export import replacing
from ..statistics.sites.places import near
from ..tables.cells import distinct_labels, is_number

ENDINGS = (".geojson", ".gpkg", ".nc")
_MOST_COLUMNS = 1990
"""A GeoPackage's table holds 2,000."""


@dataclass(frozen=True)
class Layer:
    """The variables of `data`, the most wanted first, along `dim`.

    The places are `polygons` (shapely's), or else the coordinates `longitude` and `latitude`.
    """

    data: xr.Dataset
    dim: str
    polygons: Sequence[Any] | None = None

    def columns(self, path: Path) -> dict[str, xr.Variable]:
        """Each variable at each value of its other dimensions, named like `annual_rate_limit_0.05`."""
        columns, left = {self.dim: self.data[self.dim].variable.to_base_variable()}, []
        for name, data in self.data.items():
            if self.dim not in data.dims:
                continue
            others = [str(dim) for dim in data.dims if dim != self.dim]
            if len(columns) + math.prod(data.sizes[dim] for dim in others) > _MOST_COLUMNS:
                left.append(str(name))
                continue
            labels = [_labels(dim, self.data[dim]) for dim in others]
            for place in itertools.product(*(range(data.sizes[dim]) for dim in others)):
                title = "".join([str(name), *(each[at] for each, at in zip(labels, place, strict=True))])
                columns[title] = data.variable.isel(dict(zip(others, place, strict=True)))
        if left and left[0] == next(iter(self.data)):
            raise InputError(
                f"{path}: {left[0]} would take over {_MOST_COLUMNS:,} columns. Choose a part with --at, or "
                "write .csv."
            )
        if left:
            message = f"{path} has no room for the columns of {', '.join(left)}. Choose a part with --at."
            warnings.warn(message, QuakewallWarning, stacklevel=2)
        return columns

    def facts(self) -> dict[str, Any]:
        """The result's attributes, and the value of each dimension that has only one."""
        fixed = {
            str(name): f"{each.item()} {each.attrs.get('units', '')}".removesuffix(" 1").strip()
            for name, each in self.data.coords.items()
            if each.size == 1 and self.dim not in each.dims
        }
        return {name: value for name, value in self.data.attrs.items() if value is not None} | fixed


def _labels(dim: str, values: xr.DataArray) -> list[str]:
    if values.size == 1:
        return [""]
    own = values.to_numpy().tolist()
    texts = (
        distinct_labels(own) if all(map(is_number, own)) else [re.sub(r"[^\w.]+", "_", str(v)) for v in own]
    )
    distinct = len({text.lower() for text in texts}) == len(texts)  # SQLite ignores case
    return [f"_{dim}_{text}" + f"_{number}" * (not distinct) for number, text in enumerate(texts)]


def in_words(values: xr.Variable) -> NDArray[Any]:
    """A status as its meanings; other values as they are."""
    if "flag_meanings" not in values.attrs:
        return values.to_numpy()
    order = np.searchsorted(values.attrs["flag_values"], values.to_numpy())
    return np.asarray(np.array(values.attrs["flag_meanings"].split(), dtype=object)[order], dtype=object)


def write_layer(layer: Layer, path: Path) -> None:
    """GeoJSON, GeoPackage or CF NetCDF, as the ending says, in longitude and latitude on WGS 84."""
    ending = path.suffix.lower()
    if layer.polygons is None and layer.data["longitude"].isnull().all():
        raise InputError(f"{path}: the sites have no longitude and latitude. Add them, or write .csv.")
    with replacing(path) as draft:
        if ending == ".nc":
            from .netcdf import write_netcdf

            write_netcdf(layer, draft, path)
        else:
            _write_features(layer, draft.with_suffix(ending), path)
            draft.with_suffix(ending).replace(draft)


def _write_features(layer: Layer, draft: Path, path: Path) -> None:
    raw, shapely = (
        import_extra(name, "gis", f"Writing {path.suffix}") for name in ("pyogrio.raw", "shapely")
    )
    columns = layer.columns(path)
    shapes: Any = layer.polygons
    if shapes is None:
        longitude, latitude = near(layer.data["longitude"].to_numpy()), layer.data["latitude"].to_numpy()
        shapes = np.where(np.isnan(longitude + latitude), None, shapely.points(longitude, latitude))
        columns |= {name: layer.data[name].variable for name in ("longitude", "latitude")}
    fields = [in_words(each) for each in columns.values()]
    # JSON has no infinity. The status, or a rate of zero, says where there was one.
    fields = [np.where(np.isinf(each), np.nan, each) if each.dtype.kind == "f" else each for each in fields]
    facts = _described(layer)
    options: dict[str, Any] = {
        "driver": "GPKG",
        "layer_metadata": facts,
        "dataset_options": {"VERSION": "1.2"},
    }
    if draft.suffix == ".geojson":
        members = json.dumps({"quakewall": facts})
        options = {
            "driver": "GeoJSON",
            "layer_options": {"RFC7946": "YES", "FOREIGN_MEMBERS_COLLECTION": members},
        }
    raw.write(
        str(draft),
        shapely.to_wkb(shapes),
        [each.astype(object) if each.dtype.kind in "TU" else each for each in fields],
        list(columns),
        layer=f"{layer.dim}s",
        geometry_type="Point" if layer.polygons is None else "MultiPolygon",
        crs="EPSG:4326",
        **options,
    )


def _described(layer: Layer) -> Mapping[str, str]:
    """Neither format has a place for a column's unit."""
    units = {name: each.attrs.get("units", "1") for name, each in layer.data.variables.items()}
    stated = ", ".join(f"{name}: {unit}" for name, unit in units.items() if unit != "1")
    return {name: str(value) for name, value in layer.facts().items() if str(value)} | {"units": stated}
