from xml.etree import ElementTree

import meshio
import numpy as np
import pandas as pd
import pytest
from PIL import Image

import quakewall
from quakewall import InputError, Record, Status
from quakewall.results.plots import plot_history, trace_figure
from tests.shaken import CASE, about, pulses, study

ANCHORED = {"model": "anchored_wall", "anchor_depth": 0.5, "anchor_distance": 7, "anchor_stiffness": 1e5}


@pytest.fixture(scope="module")
def results(client, tmp_path_factory):
    tables = study(ground={"base": "rigid"}, records={"scale_to_pga": [0.3, 6.0]}, name="$x$ wall")
    tables["records"]["files"] = pulses(seconds=2)
    with pytest.warns(quakewall.QuakewallWarning, match="scale_to_pga"):
        return quakewall.run(tables, tmp_path_factory.mktemp("trace") / "wall.zarr", client=client)


@pytest.fixture(scope="module")
def history(results):
    return results.quakewall.trace(CASE | {"scale_to_pga": 0.3}, fields=True)


def test_the_series_end_and_peak_at_the_stored_values(results, history):
    stored = results.sel(CASE).sel(scale_to_pga=0.3).compute()
    for name in ("dynamic_displacement", "dynamic_settlement"):
        assert float(history[name][-1]) == about(float(stored[name]), rel=1e-4)
        assert history[name][0] == 0
    for name in ("displacement", "moment"):
        assert float(history[f"dynamic_{name}"].max()) == about(stored[f"dynamic_peak_{name}"], rel=0.01)
    assert float(history["dynamic_moment"][0]) == about(float(stored["dynamic_static_moment"]))
    assert "dynamic_support_force" not in history


def test_a_rigid_base_has_the_records_motion_and_is_then_still(history):
    record, base = history["ground_acceleration"].dropna("time"), history["dynamic_base_acceleration"]
    np.testing.assert_allclose(base[: record.size], record, atol=0.002)
    assert base.size > record.size + 100
    assert not base[record.size + 1 :].any()


def test_the_fields_are_those_of_the_wall_and_its_soil(history):
    wall, end = history["member_place"].data[:, 1].argmax(), history.isel(frame=-1)
    assert float(-end["member_movement"][wall, 0]) == about(history["dynamic_displacement"][-1], rel=1e-4)
    # A cantilever has its retained side in tension.
    assert float(history["member_envelope"].max()) == about(history["dynamic_moment"].max(), rel=0.01)
    assert (np.diff(history["frame_time"]) > 0).all()
    assert 49 <= history.sizes["frame"] <= 100
    centres = history["node_place"][history["cell_nodes"]].mean("corner")
    x, y = centres[end["plastic_shear_strain"].argmax("cell")].data
    assert abs(x) < 3
    assert y > -7
    # Far behind, the soil starts at K0: its mean stress is gamma z (1 + K0) / 2.
    far, at_rest = centres[:, 0].data > 40, 1 - np.sin(np.radians(35))
    expected = -18 * centres[far, 1] * (1 + at_rest) / 2
    np.testing.assert_allclose(history["mean_effective_stress"][0, far], expected, rtol=0.03)
    np.testing.assert_allclose(history["mobilised_strength"][0, far], 1 / (1 + at_rest), rtol=0.05)


@pytest.mark.slow
def test_ground_that_stays_elastic_has_no_plastic_strain_and_amplifies_as_a_column_does(run):
    # A steady sine at half the layer's first frequency, Vs / 4H, grows by 1 / cos(pi / 4).
    time = np.arange(0, 6, 0.01)
    record = Record("r0", 0.1 * np.sin(np.pi * 130 / 36 * time) * np.hanning(time.size), 0.01)
    tables = study({"cohesion": 500}, {"base": "rigid"}, records={"files": [record]})
    history = run(**tables).quakewall.trace(CASE, fields=True)
    assert float(history["dynamic_free_field_acceleration"].max()) == about(0.1 * 2**0.5, rel=0.03)
    total = float(abs(history["node_movement"]).max()) / 9
    assert total > 1e-4
    for name in ("plastic_shear_strain", "plastic_volume_strain"):
        assert float(abs(history[name]).max()) < 1e-3 * total


def test_a_distorted_case_is_followed_until_it_stops(results, command, tmp_path):
    assert results["dynamic_status"].sel(CASE).sel(scale_to_pga=6) == Status.DISTORTED
    options = (
        "--at",
        "scale_to_pga=6",
        "--at",
        "polarity=positive",
        "-o",
        tmp_path / "a.csv",
        "--bare-names",
        "--units",
        "mm",
    )
    done = command("trace", results.encoding["source"], *options)
    assert "distorted: the works have moved over 30 %" in done.out, done.err
    table = pd.read_csv(tmp_path / "a.csv").dropna()
    assert table["time"].iloc[-1] < 1.9
    assert table["dynamic_displacement"].abs().iloc[-1] == about(0.3 * 3000, rel=0.1)


@pytest.mark.slow
def test_each_ending_writes_its_format(results, history, tmp_path):
    paths = [tmp_path / f"a.{ending}" for ending in ("pvd", "vtu", "gif")]
    series = results.quakewall.trace(CASE | {"scale_to_pga": 0.3, "time": 1.0}, output=paths)
    assert set(series.dims) == {"time"}
    frames = ElementTree.parse(paths[0]).findall(".//DataSet")
    times = np.array([float(each.get("timestep")) for each in frames])
    assert set(history["frame_time"].data) <= set(times)
    last = meshio.read(tmp_path / frames[-1].get("file"))
    assert [each.type for each in last.cells] == ["quad", "line"]
    wall = np.unique(last.cells[1].data)
    top = wall[last.points[wall, 1].argmax()]
    assert -last.point_data["displacement"][top, 0] == about(series["dynamic_displacement"][-1], rel=1e-4)
    np.testing.assert_array_equal(
        last.cell_data["plastic_shear_strain"][0], history["plastic_shear_strain"][-1]
    )
    then = meshio.read(paths[1]).point_data["displacement"][top, 0]
    assert -then == about(float(series["dynamic_displacement"].sel(time=1.0)), abs=1e-3)
    with Image.open(paths[2]) as film:
        assert film.n_frames == len(frames)


def test_the_figure_has_the_mesh_and_a_panel_for_each_quantity(history):
    figure = trace_figure(history)
    assert [axes.get_ylabel() for axes in figure.axes] == [
        *("Elevation (m)", "Acceleration (g)", "Displacement (m)", "Settlement (m)", "Moment (kNm/m)")
    ]
    assert figure.get_suptitle().startswith(r"\$x\$ wall")
    assert history.quakewall.plot.deformed_mesh(magnification=3).get_title().endswith(" 3")
    with pytest.raises(InputError, match=r"no 'velocity'.*settlement"):
        plot_history(history, "velocity")


def test_what_cannot_be_written_is_refused(results):
    case = CASE | {"scale_to_pga": 0.3}
    with pytest.raises(InputError, match=r"Use \.png, \.svg, \.pdf, \.csv, \.gif, \.pvd, \.vtu or \.vtk"):
        results.quakewall.trace(case, output="a.mp4")
    with pytest.raises(InputError, match=r"time is 50 s. This case runs from 0 to 3"):
        results.quakewall.trace(case | {"time": 50})


def test_the_notes_name_the_base_and_the_default_damping(results):
    notes = " ".join(results.quakewall.notes())
    assert "2 of 4 cases have a number. The rest: 2 distorted" in notes
    assert "rigid base" in notes
    assert "The layer sand has no damping or curve" in notes
    assert "ignore" not in notes


@pytest.mark.slow
def test_an_anchored_wall_shows_its_anchor_and_warns_of_its_bulge(run):
    soft = ANCHORED | {
        "wall_thickness": 0.12,
        "embedment": 1.2,
        "vertical_ratio": 0.3,
        "anchor_distance": None,
    }
    results = run(**study({"damping": 0.03}, system=soft, records={"scale_to_pga": 0.4})).sel(CASE).compute()
    notes = " ".join(results.quakewall.notes())
    assert "Judge it by dynamic_wall_displacement" in notes
    assert "ignore the vertical_ratio" in notes
    assert "elastic base of 600 m/s" in notes
    assert "no damping" not in notes
    history = quakewall.trace(results.encoding["source"], CASE)
    force, wall = history["dynamic_support_force"], history["dynamic_wall_displacement"]
    assert float(force[0]) == about(float(results["dynamic_static_support_force"]))
    assert float(force.max()) == about(float(results["dynamic_peak_support_force"]), rel=0.02)
    assert float(wall[-1]) == about(float(results["dynamic_wall_displacement"]), rel=1e-4)
