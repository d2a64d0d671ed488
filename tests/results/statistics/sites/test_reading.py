"""The layouts of nshmp-haz follow its HazardExport and Imt classes; OpenQuake's, its export/hazard.py."""

import json

import numpy as np
import pytest

from quakewall import InputError, QuakewallWarning
from quakewall.engine.files import large_table
from quakewall.results.statistics import read_hazard_curve, read_hazard_model

RATES = np.array([[0.01, 0.001, 0], [0, 0, 0]])
ROWS = "Quay,13.4,42.3,0.01,0.001,0\nDam,13.5,42.3,0,0,0\n"
USGS = f"name,lon,lat,0.1,0.2,0.4\n{ROWS}"
LONG = "".join(
    f"{site},{level},{rates[at]}\n"
    for at, level in ((2, 0.4), (0, 0.1), (1, 0.2))
    for site, rates in zip(("Quay,13.4,42.3", "Dam,13.5,42.3"), RATES, strict=True)
)


@pytest.fixture
def write(tmp_path):
    def write(text, name="curves.csv", encoding="utf-8"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("text", "name", "options"),
    [
        (USGS, "PGA/total.csv", {}),
        (USGS, "PGA/source/FAULT/curves.csv", {}),
        (USGS, "copy.csv", {"intensity": "pga", "rates": True}),
        (USGS.replace(",", ";").replace(".", ","), "PGA/curves.csv", {}),
        (f"Site,Longitude,Latitude,rate_0.1,rate_0.2,rate_0.4\n{ROWS}", "wide.csv", {"intensity": "pga"}),
        (f"site,lon,lat,PGA 0.1,PGA 0.2,PGA 0.4\n{ROWS}", "wide.csv", {"rates": True}),
        (f"# imt: PGA\nsite,lon,lat,rate-1e-1,rate-2e-1,rate-4e-1\n{ROWS}", "wide.csv", {}),
        (f"site,longitude,latitude,pga,annual_rate\n{LONG}", "long.csv", {}),
        (f"site,longitude,latitude,iml,rate\n{LONG}", "long.csv", {"intensity": "pga"}),
    ],
)
def test_every_layout_gives_the_same_model(write, text, name, options):
    model = read_hazard_model(write(text, name), **options)
    assert (model.intensity, model.units, model.names.tolist()) == ("pga", "g", ["Quay", "Dam"])
    assert (model.longitude.tolist(), model.latitude.tolist()) == ([13.4, 13.5], [42.3, 42.3])
    assert (model.levels.tolist(), model.rates.tolist()) == ([0.1, 0.2, 0.4], RATES.tolist())


def test_nshmp_haz_names_the_measure_in_a_folder_and_the_values_in_its_configuration(write, tmp_path):
    spectral, velocity = (read_hazard_model(write(USGS, f"{name}/curves.csv")) for name in ("SA0P075", "PGV"))
    assert (spectral.intensity, spectral.period, spectral.damping) == ("spectral_acceleration", 0.075, 0.05)
    assert velocity.levels == pytest.approx([0.001, 0.002, 0.004])
    write(json.dumps({"hazard": {"valueFormat": "POISSON_PROBABILITY"}}), "config.json")
    np.testing.assert_allclose(read_hazard_model(tmp_path, intensity="pgv").rates, -np.log(1 - RATES))
    with pytest.raises(InputError, match="holds curves of PGV, SA0P075"):
        read_hazard_model(tmp_path)
    with pytest.warns(QuakewallWarning, match="read as annual rates"):
        read_hazard_model(write(USGS), intensity="pga")


def test_a_long_table_may_hold_several_measures_and_other_levels_at_each_site(write):
    rows = ["1,2,PGA,0.1,475", "1,2,PGA,0.3,2475", "1,2,SA(1.0),0.2,475", "1,2,SA(1.0),0.5,2475"]
    rows += ["3,4,SA(1.0),0.1,475", "3,4,SA(1.0),0.2,975", "3,4,SA(1.0),0.3,2475"]
    path = write("\n".join(["# component: RotD50", "lon,lat,imt,iml,return_period", *rows]))
    model = read_hazard_model(path, period=1)
    assert (model.period, model.component) == (1, "rotd50")
    assert model.curve("1,2").levels.tolist() == [0.2, 0.5]
    assert (1 / model.curve("3,4").rates).tolist() == pytest.approx([475, 975, 2475])


def test_one_site_is_chosen_by_name_or_place_whatever_is_wrong_with_another(write):
    path = write(USGS + "Bad,14,42,0.1,0.2,0.3\n", "PGA/curves.csv")
    assert read_hazard_curve(path, site="Quay").rates.tolist() == [0.01, 0.001]
    assert read_hazard_curve(path, site="13.5,42.3").rates.size == 0
    with pytest.raises(InputError, match=r"longitude first: 13\.5,42\.3"):
        read_hazard_curve(path, site="42.3,13.5")
    with pytest.raises(InputError, match="--site='Quay'"):
        read_hazard_curve(path, site="quai")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            USGS.replace("0,0,0\n", "0,0.1,0\n"),
            {"rates": True},
            "line 3, site 'Dam': 0.2 is exceeded more often than 0.1",
        ),
        (
            f"site,lon,lat,pga,rate\n{LONG}".replace("0.001", "0.1"),
            {},
            "line 6, site 'Quay': 0.2 is exceeded",
        ),
        (USGS.replace("13.5,42.3", "37.8,-122.3"), {}, "line 3, site 'Dam': -122.3 is no latitude.*swapped"),
        (USGS.replace("13.5,42.3", "374000,4684000"), {}, "line 3.*in degrees"),
        (USGS.replace("0.001", "-0.001"), {}, "line 2, site 'Quay': the rate at 0.2 must be zero or more"),
        (USGS.replace("0.001", ""), {}, "line 2: 5 cells under 6"),
        (USGS.replace("0.001", "n.d."), {}, "line 2.*not a number"),
        (
            USGS.replace("0.01,", "10,"),
            {"investigation_time": 50},
            "line 2, site 'Quay': 10 is not a probability",
        ),
        (
            USGS.replace("0.01,0.001", "1,1"),
            {"investigation_time": 50},
            "site 'Quay': every probability is 1 or 0",
        ),
        (USGS.replace("lon,lat", "longitude,latitude"), {}, "whether it holds rates or probabilities"),
        (USGS.replace("0.2,", "O.2x,"), {}, "'O.2x' is not a level"),
        (USGS.replace("0.2,", "0.10,"), {}, "each of them once"),
        (USGS, {"intensity": "pgv", "rates": True}, "pgv_m_s or pgv_cm_s"),
        (f"site,lon,lat,pga,poe_50\n{LONG}", {"rates": True}, "not rates"),
        (f"site,lon,lat,pga,rate\n{LONG}Dam,13.5,42.3,0.1,0.5", {}, "line 8: the level 0.1 is given twice"),
        (f"site,lon,lat,pga,rate\n{LONG}Dam,13.6,42.3,0.1,0.5", {}, "line 8: this site has one level"),
    ],
)
def test_a_fault_is_named_with_its_line_and_site(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_hazard_model(write(text), **options)


@pytest.mark.parametrize(
    ("old", "new", "encoding", "streamed"),
    [
        ("", "", "utf-8-sig", True),
        ("\n", "\n\n", "utf-8", True),
        ("", "", "cp1252", False),
        ("", "", "utf-16", False),
        ("42.5,1e-2", '"42,5",1e-2', "utf-8", False),
    ],
)
def test_a_large_file_reads_like_a_small_one(write, monkeypatch, old, new, encoding, streamed):
    rows = [f'"Città, {n:03}",{n / 100},{42 + n / 100},1e-2,{n}e-6,0\n' for n in range(60)]
    text = "".join(["name,lon,lat,0.1,0.2,0.4\n", *rows]).replace(old, new)
    path = write(text, "PGA/curves.csv", encoding)
    small = read_hazard_model(path)
    monkeypatch.setattr(large_table, "_TOP_BYTES", 1000)
    if streamed:
        monkeypatch.delattr(large_table, "read_table")
    large = read_hazard_model(path)
    for name in ("names", "longitude", "latitude", "rates", "lines"):
        np.testing.assert_array_equal(getattr(large, name), getattr(small, name))
    with pytest.raises(InputError, match=rf"line {small.lines[57, 0]}, site 'Città, 057'"):
        read_hazard_model(write(text.replace("57e-6", "57e-3"), "PGA/curves.csv", encoding))
