"""Displacements on request in mm, cm or inches: each is the number in m over the unit's defined size."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import quakewall
from quakewall import InputError
from tests.samples import WALL, short_records

INCH = 0.0254
CASE = {
    "record": "r1",
    "polarity": "positive",
    "scale_to_pga": 0.9,
    "critical_coefficient": 0.05,
    "height": 3.048,
}


@pytest.fixture(scope="module")
def results(client, tmp_path_factory):
    study = quakewall.Study(
        records={"files": short_records(8), "scale_to_pga": [0.3, 0.6, 0.9]},
        system=WALL | {"height": ["10 ft", "14 ft"], "critical_coefficient": [0.05, 0.1]},
        analysis={"newmark": {}},
    )
    return quakewall.run(study, tmp_path_factory.mktemp("units") / "wall.zarr", client=client)


@pytest.fixture
def store(results):
    return results.encoding["source"]


def test_a_summary_converts_its_displacements_and_nothing_else(results):
    metres = results.quakewall.summary(limits=2 * INCH, fit=True, intervals=True)
    inches = results.quakewall.summary(limits="2 in", fit=True, intervals=True, units="in")
    assert 0 < metres["exceedance"].mean() < 1
    assert (inches["limit"].item(), inches["limit"].units) == (2, "in")
    for name, data in metres.items():
        converts = data.attrs.get("units") == "m"
        np.testing.assert_allclose(inches[name], data / INCH if converts else data, rtol=1e-12)
        assert inches[name].attrs.get("units") == ("in" if converts else data.attrs.get("units"))


def test_a_length_that_is_no_displacement_stays_in_metres(results):
    assert results.quakewall.summary("height", units="mm")["mean"].values.tolist() == [3.048, 4.2672]
    periods = results.quakewall.summary("reload_period", at={"height": "14 ft"}, units="mm")
    np.testing.assert_array_equal(periods["mean"], results["reload_period"].sel(height=4.2672))


def test_a_bare_limit_is_in_metres_whatever_is_shown(results):
    curves = results.quakewall.fragility(0.05, units="mm")
    assert curves["limit"].values.tolist() == [50]
    np.testing.assert_array_equal(curves["median"], results.quakewall.fragility("5 cm")["median"])


@pytest.mark.parametrize(("name", "axis"), [("history", "y"), ("hysteresis", "x"), ("hyperbola", "x")])
def test_a_plot_moves_its_lines_with_its_label(results, name, axis):
    plot = getattr(results.quakewall.plot, name)
    metres, millimetres = plot(at=CASE), plot(at=CASE, units="mm")
    assert getattr(millimetres, f"get_{axis}label")() == "Displacement (mm)"
    column = "xy".index(axis)
    for one, other in zip(metres.get_lines(), millimetres.get_lines(), strict=True):
        np.testing.assert_allclose(other.get_xydata()[:, column], 1000 * one.get_xydata()[:, column])
        np.testing.assert_array_equal(other.get_xydata()[:, 1 - column], one.get_xydata()[:, 1 - column])
    ends = [getattr(each, f"get_{axis}lim")() for each in (metres, millimetres)]
    np.testing.assert_allclose(ends[1], np.multiply(1000, ends[0]))


def test_a_second_plot_on_the_same_axes_leaves_the_first_alone(results):
    axes = results.quakewall.plot.hyperbola(at=CASE, units="mm")
    results.quakewall.plot.hyperbola(axes, at=CASE, units="mm")
    first, _, second, _ = axes.get_lines()
    np.testing.assert_array_equal(first.get_xdata(), second.get_xdata())


def test_another_unit_is_refused(results):
    with pytest.raises(InputError, match="shown in m, cm, mm, in"):
        results.quakewall.summary(units="kPa")


def test_the_commands_show_the_unit_asked_for(command, results, store, tmp_path):
    table = pd.read_csv(io.StringIO(command("summary", store, "--units", "mm", "-l", "2 in", "--csv").out))
    assert set(table["units"]) == {"mm"}
    assert "exceedance_50.8" in table
    assert table["maximum"].max() == pytest.approx(1000 * float(results["newmark_displacement"].max()))
    assert "(in)" in command("fragility", store, "-l", "2in", "--units", "in").out
    assert "(cm)" in command("chart", store, "--units", "cm").out
    at = [f"--at={name}={value}" for name, value in CASE.items()]
    traced = command("trace", store, *at, "--units", "mm", "-o", tmp_path / "case.csv").out
    stored = results["newmark_displacement"].sel({k: v for k, v in CASE.items() if k != "height"})
    assert float(re.search(r"ends at (\S+) mm", traced)[1]) == pytest.approx(1000 * float(stored), rel=3e-3)


def test_the_report_has_no_displacement_left_in_metres(results, tmp_path):
    page = results.quakewall.report(tmp_path / "wall.html", limits="2 in", units="in").read_text("utf-8")
    assert not re.search(r"(?i)displacement \(m\)|P\(&gt;[\d.]+ m\)", page)
    median = results.quakewall.summary(units="in")["quantiles"].sel(quantile=0.5).max()
    assert f"{float(median):.2g} in" in page
    assert all(words in page for words in ("P(&gt;2 in)", "Displacement (in)", "--units in"))


def test_a_piped_table_is_one_table_however_wide(command, store, monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)
    lines = command("summary", store, "--fit", "-l", "0.01,0.02,0.05,0.1").out.splitlines()
    assert sum(line.startswith("──") for line in lines) == 1
    assert max(map(len, lines)) > 120


@pytest.mark.parametrize("arguments", ["summary", "export", "status", "chart", "fragility -l 0.05"])
def test_a_command_says_what_it_wrote(command, store, tmp_path, arguments):
    verb, *options = arguments.split()
    path = tmp_path / "table.csv"
    assert command(verb, store, *options, "-o", path).out == f"Wrote {path}\n"
    assert "Wrote" not in path.read_text("utf-8")
