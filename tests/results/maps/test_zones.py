import json

import numpy as np
import pyogrio.raw
import pytest
import shapely
import xarray as xr

from quakewall import InputError, QuakewallWarning
from quakewall.models.spectra.regional import regional_spectrum, save_regional_spectrum
from quakewall.results.maps.zones import read_zones


def square(west, south, size=1):
    return [
        [west, south],
        [west + size, south],
        [west + size, south + size],
        [west, south + size],
        [west, south],
    ]


def feature(name, *rings, kind="Polygon"):
    return {"type": "Feature", "properties": {"Name": name}, "geometry": {"type": kind, "coordinates": rings}}


@pytest.fixture
def write(tmp_path):
    def write(*features, **more):
        (tmp_path / "zones.geojson").write_text(
            json.dumps({"type": "FeatureCollection", "features": features, **more})
        )
        return tmp_path / "zones.geojson"

    return write


def catalog():
    """Eight records along the parallel 42.5, of seven earthquakes. The last has no coordinates."""
    cycles = np.random.default_rng(0).uniform(1, 9, (8, 2, 2))
    facts = {
        "event": list("abcdefgg"),
        "station_lon": [*(13.05 + 0.2 * np.arange(7)), np.nan],
        "station_lat": [42.5] * 8,
        "event_longitude": [14.5] * 8,
        "event_latitude": [42.5] * 8,
    }
    labels = {
        "record": [f"r{n}" for n in range(8)],
        "period": [0.1, 1.0],
        "threshold": [0.0, 0.5],
        "damping": 0.1,
    }
    labels |= {name: ("record", values) for name, values in facts.items()}
    return xr.Dataset(
        {"equivalent_cycles": (("record", "period", "threshold"), cycles, {"units": "1"})}, labels
    )


def test_each_zone_has_the_spectrum_of_its_own_records_and_says_if_they_are_too_few(write, tmp_path):
    zones = write(
        feature("west", square(13, 42)),
        feature("empty", square(20, 42)),
        feature("ring", square(13.5, 42), square(13.8, 42.45, 0.1)),
        feature("ring", square(12.6, 42.25, 0.5)),
    )
    study = catalog()
    with pytest.warns(QuakewallWarning, match="has no coordinates: r7"):
        found = regional_spectrum(study, zones=zones)
    assert found["zone"].values.tolist() == ["west", "empty", "ring"]
    assert found["events"].values.tolist() == [5, 0, 4]
    assert found["zone_status"].values.tolist() == [0, 2, 1]
    np.testing.assert_allclose(found["mean"][2], study["equivalent_cycles"][[0, 3, 5, 6]].mean("record"))
    np.testing.assert_allclose(
        found["mean_high"][0], regional_spectrum(study.isel(record=slice(5)))["mean_high"]
    )
    assert found["mean_high"][1:].isnull().all()
    with pytest.warns(QuakewallWarning, match="Fewer than 5 earthquakes support the spectrum of ring"):
        save_regional_spectrum(found.sel(zone="ring"), tmp_path / "ring.csv")
    assert regional_spectrum(study, zones=zones, place="event")["records"].values.tolist() == [0, 0, 8]


@pytest.mark.parametrize("ending", [".gpkg", ".shp"])
def test_projected_zones_are_converted_to_degrees(tmp_path, ending):
    # UTM zone 33 north has an easting of 500 km on the meridian 15 east, and a northing of 0 on the equator.
    shape, path = shapely.to_wkb([shapely.box(500_000, 0, 501_000, 1000)]), tmp_path / f"zones{ending}"
    pyogrio.raw.write(
        path, shape, [np.array(["Città"], object)], ["nome"], crs="EPSG:32633", geometry_type="Polygon"
    )
    assert read_zones(path, "NOME").shapes["Città"].bounds == pytest.approx((15, 0, 15.009, 0.009), abs=1e-4)


@pytest.mark.parametrize(
    ("features", "message"),
    [
        ([], "no zone in it"),
        ([feature("a", square(42, 13))], "would, with longitude and latitude swapped"),
        ([feature("a", square(13, 42)), feature("b", square(37, -122))], "feature 2, zone 'b'.*swapped"),
        ([feature("a", square(500_000, 4_000_000))], "in degrees"),
        ([feature("a", [[0, 0], [1, 1], [1, 0], [0, 1], [0, 0]])], "zone 'a'.*Self-intersection"),
        ([feature("a", [[179, 0], [-179, 0], [-179, 1], [179, 1], [179, 0]])], "date line"),
        ([feature("a", 13, 42, kind="Point")], "is a Point"),
        ([feature("a", [[0, 0], [1, "x"]])], "feature 1: this is no GeoJSON polygon"),
    ],
)
def test_a_faulty_zone_is_named(write, features, message):
    with pytest.raises(InputError, match=message):
        regional_spectrum(catalog(), zones=write(*features))


def test_a_file_that_is_not_what_its_ending_says_never_reaches_gdal(write, tmp_path):
    with pytest.raises(InputError, match="not what its ending says"):
        read_zones(write(feature("a", square(13, 42))).rename(tmp_path / "zones.gpkg"))
