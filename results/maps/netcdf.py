"""A layer as NetCDF by the CF conventions: a grid as rasters, and other places as points or polygons."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ...engine.version import VERSION
from ..statistics.sites.places import Grid, near
from .layers import Layer

_WGS84 = {
    "grid_mapping_name": "latitude_longitude",
    "longitude_of_prime_meridian": 0.0,
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
    "crs_wkt": (
        'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],'
        'UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]'
    ),
}
_AXES = {
    "longitude": {"standard_name": "longitude", "units": "degrees_east", "axis": "X"},
    "latitude": {"standard_name": "latitude", "units": "degrees_north", "axis": "Y"},
}
_GEOMETRY = {"node_coordinates": "longitude latitude", "grid_mapping": "crs"}
_KEPT = ("units", "long_name", "flag_values", "flag_meanings")
_NO_SITE = -1


def write_netcdf(layer: Layer, draft: Path, path: Path) -> None:
    """`path` is the name in messages."""
    if layer.polygons is not None:
        dataset = _polygons(layer, layer.polygons, path)
    elif layer.dim == "site" and (
        grid := Grid.of(layer.data["longitude"].values, layer.data["latitude"].values)
    ):
        dataset = _rasters(layer, grid)
    else:
        dataset = _points(layer, path)
    dataset["crs"] = ((), np.int32(0), _WGS84)
    dataset.attrs |= {"Conventions": "CF-1.8", "source": f"quakewall {VERSION}", **layer.facts()}
    # Readers older than NetCDF-4's strings, GDAL among them, want attributes as characters.
    described: list[Any] = [dataset, *dataset.variables.values()]
    for each in described:
        each.attrs = {name: _as_characters(value) for name, value in each.attrs.items() if str(value)}
    unfilled = {name: {"_FillValue": None} for name in (*dataset.coords, *_AXES) if name in dataset.variables}
    dataset.to_netcdf(draft, engine="h5netcdf", encoding=unfilled)


def _as_characters(value: Any) -> Any:
    return np.bytes_(value) if isinstance(value, str) and value.isascii() else value


def _plain(values: xr.Variable, **more: Any) -> xr.Variable:
    """With only the attributes that CF knows, and text and counts in types that every reader has."""
    data, attributes = values.to_numpy(), {name: values.attrs[name] for name in _KEPT if name in values.attrs}
    if data.dtype.kind in "OTU":
        data = np.array(data.tolist(), dtype=object)
        attributes.pop("units", None)
    elif data.dtype.kind in "iu":
        data = data.astype(np.int32)
    if "flag_values" in attributes:
        attributes["flag_values"] = np.array(attributes["flag_values"], data.dtype)
    return xr.Variable(values.dims, data, attributes | more)


def _rasters(layer: Layer, grid: Grid) -> xr.Dataset:
    data = layer.data
    labels = {dim: _plain(data[dim].variable) for dim in data.dims if dim in data.coords}
    whole = xr.Dataset({name: _plain(each.variable) for name, each in data.items()}, labels)
    dataset = whole.drop_dims("site")
    for name, each in whole.items():
        if "site" in each.dims:
            each, real = each.transpose(..., "site"), each.dtype.kind == "f"
            values = grid.spread(each.to_numpy(), np.nan if real else _NO_SITE)
            attributes = (
                each.attrs | {"grid_mapping": "crs"} | ({} if real else {"_FillValue": np.int32(_NO_SITE)})
            )
            dataset[name] = ((*each.dims[:-1], "latitude", "longitude"), values, attributes)
    for dim in [dim for dim in dataset.dims if dim in dataset.coords and dataset[dim].dtype == object]:
        names = dataset[dim].variable.to_base_variable()  # A raster's bands are numbered.
        dataset = dataset.assign_coords({dim: np.arange(names.size, dtype=np.int32)}).assign(
            {f"{dim}_name": names}
        )
    return dataset.assign_coords({name: (name, getattr(grid, name), _AXES[name]) for name in _AXES})


def _features(layer: Layer, path: Path, **attributes: Any) -> xr.Dataset:
    """Columns along one dimension. GDAL finds no features in a file with any other variable."""
    columns = layer.columns(path)
    named = {"name": columns.pop(layer.dim), **columns}
    return xr.Dataset({name: _plain(each, **attributes) for name, each in named.items()})


def _points(layer: Layer, path: Path) -> xr.Dataset:
    dataset = _features(
        layer, path, coordinates="latitude longitude", geometry="geometry", grid_mapping="crs"
    )
    dataset["geometry"] = ((), np.int32(0), _GEOMETRY | {"geometry_type": "point"})
    dataset["longitude"] = (layer.dim, near(layer.data["longitude"].to_numpy()), _AXES["longitude"])
    dataset["latitude"] = (layer.dim, layer.data["latitude"].to_numpy(), _AXES["latitude"])
    return dataset.assign_attrs(featureType="point")


def _polygons(layer: Layer, shapes: Sequence[Any], path: Path) -> xr.Dataset:
    """CF's geometry container. The shapes' outer rings run anticlockwise, as it asks."""
    rings = [
        (number, np.array(ring.coords), inner > 0)
        for number, shape in enumerate(shapes)
        for part in shape.geoms
        for inner, ring in enumerate([part.exterior, *part.interiors])
    ]
    owners, points, inner = zip(*rings, strict=True)
    counts, nodes = np.array([len(each) for each in points], np.int32), np.concatenate(points)
    container = _GEOMETRY | {"geometry_type": "polygon"}
    container |= {name: name for name in ("node_count", "part_node_count", "interior_ring")}
    return _features(layer, path, geometry="geometry", grid_mapping="crs").assign(
        geometry=((), np.int32(0), container),
        longitude=("node", nodes[:, 0], _AXES["longitude"]),
        latitude=("node", nodes[:, 1], _AXES["latitude"]),
        node_count=(layer.dim, np.bincount(owners, counts).astype(np.int32)),
        part_node_count=("part", counts),
        interior_ring=("part", np.array(inner, np.int32)),
    )
