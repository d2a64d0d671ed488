"""`hazard`, `regional` and `report` over many sites, down to the files that other programs open."""

import io
import json
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely
import xarray as xr

import quakewall
from quakewall.results.statistics.sites.inversion import LADDER
from tests.browser import chromium
from tests.results.report.reading import read
from tests.samples import WALL, short_records

NAMES = ["=SUM(A1)", "</script><img src=x onerror=alert(1)>", "Città $x$", "d", "e", "calm"]
PLACES = [(13.0, 42.0), (13.1, 42.0), (13.2, 42.0), (13.0, 42.1), (13.1, 42.1), (13.2, 42.1)]
LEVELS = np.geomspace(0.01, 5, 8)
KNOWN = ("--component", "single", "-v", "newmark_displacement")
WEAK = ("--at", "critical_coefficient=0.05")
NEEDED = ("-l", "0.02", "--return-periods", "475,2475", "--key", "critical_coefficient")


def write_model(path, places):
    rates = pd.DataFrame(np.outer([1, 2, 3, 4, 5, 0], 2e-5 * LEVELS**-2.5), columns=LEVELS)
    path.parent.mkdir(parents=True)
    pd.concat([pd.DataFrame(places, columns=["lon", "lat"]), rates], axis=1).set_index(
        pd.Index(NAMES, name="name")
    ).to_csv(path)


@pytest.fixture(scope="module")
def made(client, tmp_path_factory):
    folder = tmp_path_factory.mktemp("maps")
    study = {
        "records": {"files": short_records(8), "scale_to_pga": np.geomspace(0.04, 2, 14).tolist()},
        "system": {**WALL, "critical_coefficient": [0.02, 0.05, 0.1, 0.2, 0.4]},
        "analysis": {"newmark": {}},
    }
    quakewall.run(study, folder / "wall.zarr", client=client)
    write_model(folder / "grid/PGA/curves.csv", PLACES)
    write_model(
        folder / "towns/PGA/curves.csv", PLACES + np.random.default_rng(0).uniform(-0.02, 0.02, (6, 2))
    )
    return folder


@pytest.fixture
def hazard(command, made, monkeypatch):
    monkeypatch.chdir(made)

    def hazard(*options, model="grid"):
        done = command("hazard", "wall.zarr", model, *KNOWN, *options)
        assert done.status == 0, done.err
        return pd.read_csv(io.StringIO(done.out)) if "--csv" in options else done.out

    return hazard


def test_a_row_for_every_site_in_order_with_the_numbers_of_that_site_alone(hazard):
    table, alone = (hazard("-l", "0.02", *WEAK, "--csv", *more) for more in ((), ("--site", NAMES[2])))
    assert table["site"].tolist() == ["'=SUM(A1)", *NAMES[1:]]
    assert list(zip(table["longitude"], table["latitude"], strict=True)) == PLACES
    assert table["annual_rate"].tolist() == pytest.approx(
        alone["annual_rate"][0] / 3 * np.array([1, 2, 3, 4, 5, 0]), 1e-4
    )
    assert set(alone) <= set(table)
    assert all(name in hazard("-l", "0.02", *WEAK) for name in NAMES)


def test_the_displacement_of_a_return_period_lies_between_limits_exceeded_more_and_less_often(hazard):
    found = hazard("--return-periods", 2475, *WEAK, "--units", "mm", "--csv")["displacement"]
    assert found[5] == 0
    above = np.searchsorted(LADDER, found[1] / 1000)
    limits = f"{LADDER[above - 1]},{LADDER[above]}"
    sooner, later = hazard("-l", limits, *WEAK, "--csv")["return_period"][2:4]
    assert sooner < 2475 < later


@pytest.mark.parametrize("ending", [".geojson", ".gpkg"])
def test_gdal_reads_the_points_back(hazard, ending):
    hazard(*NEEDED, "-o", f"map{ending}")
    facts, _, shapes, fields = pyogrio.raw.read(f"map{ending}")
    columns, table = (
        dict(zip(facts["fields"], fields, strict=True)),
        hazard(*NEEDED, "--csv").query("return_period > 475"),
    )
    assert (facts["crs"], columns["site"].tolist()) == ("EPSG:4326", NAMES)
    np.testing.assert_allclose(shapely.get_coordinates(shapely.from_wkb(shapes)), PLACES)
    needed = columns["required_critical_coefficient_return_period_2475"]
    np.testing.assert_allclose(needed, table["required_critical_coefficient"])
    assert columns["required_status_return_period_2475"].tolist() == ["ok"] * 5 + ["at_most"]


def test_geojson_is_strict_json_though_a_return_period_is_infinite(hazard):
    hazard("-l", "0.02", *WEAK, "-o", "rates.geojson")
    document = json.loads(Path("rates.geojson").read_text("utf-8"), parse_constant=pytest.fail)
    calm = document["features"][5]["properties"]
    assert (calm["annual_rate"], calm["return_period"]) == (0, None)


def test_netcdf_holds_a_grid_as_rasters_and_other_sites_as_points(hazard):
    rates = hazard("-l", "0.02", *WEAK, "--csv")["annual_rate"].to_numpy()
    for model in ("grid", "towns"):
        hazard("-l", "0.02", *WEAK, "-o", f"{model}.nc", model=model)
    grid, towns = (xr.load_dataset(f"{model}.nc", engine="h5netcdf") for model in ("grid", "towns"))
    assert grid["annual_rate"].sel(longitude=13.1, latitude=42.1).item() == pytest.approx(rates[4])
    assert towns["annual_rate"].values == pytest.approx(rates)
    assert towns["name"].values.tolist() == NAMES
    if not shutil.which("ogrinfo"):
        pytest.skip("GDAL's programs are not on the PATH, and pyogrio's GDAL reads no NetCDF")

    def gdal(line):
        return subprocess.run(line.split(), capture_output=True, text=True, check=True).stdout

    assert float(
        gdal("gdallocationinfo -valonly -wgs84 NETCDF:grid.nc:annual_rate 13.1 42.1")
    ) == pytest.approx(rates[4])
    assert gdal("ogrinfo -al towns.nc").count("POINT (") == 6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "model", "words"),
    [
        (NEEDED, "grid", "Required critical coefficient (g)"),
        (("-l", "0.02", *WEAK), "towns", NAMES[2]),
        (("--return-periods", 475, "--site", "d"), "grid", "Newmark displacement (m)"),
    ],
)
def test_figures_say_what_they_show(hazard, options, model, words):
    import matplotlib

    with matplotlib.rc_context({"svg.fonttype": "none"}):
        hazard(*options, "-o", "map.svg", model=model)
    assert f">{words}<" in Path("map.svg").read_text("utf-8")


def test_a_measure_that_is_not_the_studys_is_refused(hazard, command):
    shutil.copytree("grid/PGA", "other/SA1P0")
    assert (
        "no 'spectral_acceleration'" in command("hazard", "wall.zarr", "other/SA1P0/curves.csv", "-l", 1).err
    )
    assert "a curve of pga, not of pgv" in command("hazard", "wall.zarr", "grid", "-l", 1, "-i", "pgv").err


@pytest.mark.slow
def test_a_click_on_the_reports_map_shows_that_sites_curve(hazard, command, made, tmp_path):
    done = command("report", "wall.zarr", "--hazard", "grid", "--component", "single", *NEEDED)
    assert done.status == 0, done.err
    page, table = read(made / "wall.html"), hazard(*NEEDED, "--csv")
    [check] = [each.text for each in page.all("code") if " hazard " in each.text]
    printed = command(*shlex.split(check)[1:]).out.split()
    assert all(
        row["required_critical_coefficient"].value in printed
        for row in page.table("The critical_coefficient")
    )

    with chromium(tmp_path / "profile") as browser:
        seen = browser.visit(made / "wall.html")
        assert (seen.errors, seen.requests) == ([], [])

        def shown():
            return browser.evaluate(
                "['#map-name', '#map-values li'].map(each => document.querySelector(each).textContent)"
                ".concat(document.querySelector('#map-curve polyline').getAttribute('points'))"
            )

        first = shown()
        left, top, width, height = browser.evaluate(
            "const map = document.getElementById('map-canvas'); map.scrollIntoView();"
            "const box = map.getBoundingClientRect(); [box.x, box.y, box.width, box.height]"
        )
        place = {"x": left + 0.54 * width, "y": top + 0.85 * height, "button": "left", "clickCount": 1}
        for kind in ("mousePressed", "mouseReleased"):
            browser.call("Input.dispatchMouseEvent", type=kind, **place)
        name, value, points = shown()
        assert (first[0], name) == ("e", NAMES[1])
        assert float(value.rpartition(" ")[2]) == pytest.approx(
            table["required_critical_coefficient"][2], rel=0.005
        )
        # Five decades take 220 units, and this site has 2/5 of the first one's hazard.
        lower = float(points.split()[0].split(",")[1]) - float(first[2].split()[0].split(",")[1])
        assert lower == pytest.approx(44 * np.log10(5 / 2), abs=0.1)
        assert browser.evaluate("document.querySelectorAll('img').length") == 0
        browser.call("Input.dispatchKeyEvent", type="keyDown", key="ArrowRight")
        assert shown()[0] == NAMES[2]
