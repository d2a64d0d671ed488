"""Polygons from a GIS file, and the records that lie in each."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ...engine.errors import InputError, import_extra, suggest
from ...engine.files import read_json
from ...engine.files.coordinates import misplaced, off_the_globe
from ...engine.files.text import PathLike, quote, read_bytes
from ...studies.records.suite import listed, warn
from ..tables.cells import printable

_Array = NDArray[np.float64]
_Features = list[tuple[Mapping[str, Any], Any]]

_NAMES = ("zone", "name", "zone_name", "zone_id", "id", "label")
_MARKS = {".gpkg": b"SQLite format 3\0", ".shp": b"\0\0\x27\x0a"}
_PLACES = {
    "station": ("station_", "sta_", "st_", "site_", ""),
    "event": ("event_", "ev_", "eq_", "epicenter_", "epicentre_"),
}
_SPELLINGS = (("longitude", "latitude"), ("lon", "lat"), ("long", "lat"))


@dataclass(frozen=True)
class Zones:
    """Each name's multipolygon (shapely's), in degrees, in the order of the file."""

    shapes: dict[str, Any]
    source: str

    def members(self, dataset: xr.Dataset, place: str) -> dict[str, NDArray[np.bool_]]:
        """Whether each record's `station` or `event` lies in each zone, or on its border."""
        longitude, latitude = record_places(dataset, place)
        found, names = self._holding(longitude, latitude), dataset["record"].to_numpy()
        inside = np.any(list(found.values()), axis=0)
        swapped = np.any(list(self._holding(latitude, longitude).values()), axis=0)
        if not inside.any():
            fix = "Check that the zones are in degrees, and cover them."
            if swapped.any():
                fix = f"{listed(names[swapped].tolist())} would, with longitude and latitude swapped."
            raise InputError(f"{self.source}: no record's {place} lies in any zone. {fix}")
        unplaced = np.isnan(longitude + latitude)
        for chosen, why in ((unplaced, "has no coordinates"), (~inside & ~unplaced, "lies in no zone")):
            if chosen.any():
                hint = " With longitude and latitude swapped, some would." * bool((chosen & swapped).any())
                warn(f"Left out, because the {place} {why}: {listed(names[chosen].tolist())}.{hint}")
        return found

    def _holding(self, longitude: _Array, latitude: _Array) -> dict[str, NDArray[np.bool_]]:
        import shapely

        turns = longitude + np.array([[0], [360], [-360]])
        return {
            name: shapely.intersects_xy(each, turns, latitude).any(axis=0)
            for name, each in self.shapes.items()
        }


def record_places(dataset: xr.Dataset, place: str) -> tuple[_Array, _Array]:
    """The longitude and latitude of each record's station or earthquake, from any columns that give them."""
    if place not in _PLACES:
        raise InputError(f"A record is placed by its station or its event. {suggest(place, _PLACES)}")
    pairs = [(prefix + x, prefix + y) for prefix in _PLACES[place] for x, y in _SPELLINGS]
    pairs = [
        pair
        for pair in pairs
        if all(name in dataset.coords and dataset[name].dims == ("record",) for name in pair)
    ]
    if not pairs:
        raise InputError(
            f"The records do not say where their {place} is. Add {place}_longitude and {place}_latitude to "
            "the catalog, in degrees."
        )
    found = np.full((2, dataset.sizes["record"]), np.nan)
    for pair in pairs:
        if any(dataset[name].dtype.kind not in "fiu" for name in pair):
            raise InputError(f"The records' {' and '.join(pair)} must be decimal degrees, as in -122.25.")
        found = np.where(np.isnan(found).any(axis=0), [dataset[name].to_numpy() for name in pair], found)
    for row in np.flatnonzero(off_the_globe(found[0], found[1]))[:1]:
        raise InputError(f"Record '{dataset['record'].values[row]}': {misplaced(*found[:, row])}")
    return found[0], found[1]


def read_zones(path: PathLike, field: str | None = None) -> Zones:
    """GeoJSON, a GeoPackage or a shapefile. Polygons that share a name, in `field`, make one zone."""
    shapely = import_extra("shapely", "gis", "Reading zones")
    features, crs = _from_gdal(Path(path)) if Path(path).suffix.lower() in _MARKS else _from_geojson(path)
    if not features:
        raise InputError(f"{path}: there is no zone in it. Add a polygon.")
    parts = defaultdict(list)
    for number, (name, (_, shape)) in enumerate(zip(_names(path, features, field), features, strict=True), 1):
        place = f"{path}, feature {number}, zone {quote(name)}"
        if shape is None or shape.is_empty or shape.geom_type not in ("Polygon", "MultiPolygon"):
            kind = "has no shape" if shape is None or shape.is_empty else f"is a {shape.geom_type}"
            raise InputError(f"{place}: it {kind}. Make it a polygon, or remove it.")
        shape = _in_degrees(shapely.force_2d(shape), crs, path)
        corners = shapely.get_coordinates(shape)
        for row in np.flatnonzero(off_the_globe(*corners.T))[:1]:
            raise InputError(f"{place}: {misplaced(*corners[row])}")
        sides = (np.abs(np.diff(part.exterior.xy[0])) for part in shapely.get_parts(shape))
        if any(((each > 270) & (each < 360)).any() for each in sides):
            raise InputError(
                f"{place}: it seems to cross the date line. Cut it there, or run its longitudes past 180."
            )
        if not shape.is_valid:
            raise InputError(
                f"{place}: its outline is not valid ({shapely.is_valid_reason(shape)}). Mend it there."
            )
        parts[name].append(shape)
    whole = {name: shapely.orient_polygons(shapely.union_all(shapes)) for name, shapes in parts.items()}
    return Zones(
        {name: shapely.multipolygons(shapely.get_parts(each)) for name, each in whole.items()}, str(path)
    )


def _from_geojson(path: PathLike) -> tuple[_Features, str | None]:
    """Through our own reader of JSON, which knows the encodings and fetches nothing that a file names."""
    from shapely.errors import ShapelyError
    from shapely.geometry import shape

    document, features = read_json(path), _Features()
    if not isinstance(document, dict) or "type" not in document:
        raise InputError(f"{path}: this is not GeoJSON. Give zones as .geojson, .gpkg or .shp.")
    listing: Any = document.get("features", [document])
    for number, feature in enumerate(listing if isinstance(listing, list) else [listing], 1):
        try:
            outline = feature.get("geometry") if feature["type"] == "Feature" else feature
            own = {"id": feature["id"]} if "id" in feature else {}
            with np.errstate(invalid="raise"):
                features.append(
                    (own | dict(feature.get("properties") or {}), shape(outline) if outline else None)
                )
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, ShapelyError) as error:
            raise InputError(
                f"{path}, feature {number}: this is no GeoJSON polygon ({error}). Export it again."
            ) from None
    try:
        return features, str(document["crs"]["properties"]["name"])
    except (LookupError, TypeError):
        return features, None


def _from_gdal(path: Path) -> tuple[_Features, str | None]:
    import shapely

    pyogrio = import_extra("pyogrio", "gis", f"Reading {path.suffix}")
    # GDAL goes by the content, and some formats that it knows can name other files and addresses.
    if not read_bytes(path).startswith(_MARKS[path.suffix.lower()]):
        raise InputError(f"{path}: this is not what its ending says. Export the zones again.")
    try:
        layers = [
            name
            for name, kind in pyogrio.list_layers(path.absolute())
            if kind and "Point" not in kind and "Line" not in kind
        ]
        if len(layers) != 1:
            raise InputError(f"{path} has {len(layers) or 'no'} layers of polygons. Save the zones alone.")
        facts, _, shapes, fields = pyogrio.raw.read(path.absolute(), layer=layers[0])
    except RuntimeError as error:
        raise InputError(f"{path}: it cannot be read ({error}). Export the zones again.") from None
    rows = (
        {name: each[row] for name, each in zip(facts["fields"], fields, strict=True)}
        for row in range(len(shapes))
    )
    return list(zip(rows, shapely.from_wkb(shapes), strict=True)), facts["crs"]


def _in_degrees(shape: Any, crs: str | None, path: PathLike) -> Any:
    if crs is None or crs.endswith((":4326", ":CRS84")):
        return shape
    import shapely

    pyproj = import_extra("pyproj", "gis", "Converting the zones to degrees")
    try:
        change = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except RuntimeError:
        raise InputError(
            f"{path}: the system {quote(crs)} is not known. Export the zones in WGS 84."
        ) from None
    # A side that is straight on the map is curved in degrees.
    return shapely.transform(
        shapely.segmentize(shape, shape.length / 200), change.transform, interleaved=False
    )


def _names(path: PathLike, features: _Features, field: str | None) -> Sequence[str]:
    fields = {str(name).lower(): name for facts, _ in features for name in facts}
    if field is not None and field.lower() not in fields:
        hint = suggest(field, map(str, fields.values())) if fields else "They have none."
        raise InputError(f"{path}: the zones have no field '{field}'. {hint}")
    chosen = field.lower() if field else next((name for name in _NAMES if name in fields), "")
    values = [facts.get(fields.get(chosen, "")) for facts, _ in features]
    texts = ["" if value is None or value != value else printable(value) for value in values]
    texts = [normalize("NFC", text).strip() for text in texts]
    return [text or f"zone {number}" for number, text in enumerate(texts, 1)]
