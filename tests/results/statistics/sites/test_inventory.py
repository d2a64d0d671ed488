from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

from quakewall import InputError, QuakewallWarning
from quakewall.results.statistics import displacement_hazard
from quakewall.results.statistics.sites.inventory import hazard_at
from tests.results.statistics.shaken import LIMIT, power_law_rate, shaken
from tests.results.statistics.sites.hazards import LEVELS, power_laws, quietly
from tests.samples import short_records

ACROSS, UP = (each.ravel() for each in np.meshgrid(13 + 0.05 * np.arange(11), 42 + 0.05 * np.arange(11)))
KEPT = ~((np.abs(ACROSS - 13.3) < 0.12) & (np.abs(UP - 42.3) < 0.12))
"""A lake."""


def scale(longitude, latitude):
    """A plane, which any linear interpolation gives exactly."""
    return 1e-4 * (1 + 3 * (np.asarray(longitude) - 13) + 2 * (np.asarray(latitude) - 42))


def model(jitter=0.0, shift=0.0):
    across, up = np.array([ACROSS, UP])[:, KEPT] + np.random.default_rng(0).uniform(
        -jitter, jitter, (2, KEPT.sum())
    )
    return power_laws(scale(across, up), (across + shift + 180) % 360 - 180, up)


def inventory(places, factors):
    study = shaken(samples=1)
    factor = xr.DataArray(factors, {"case": list(places)})
    longitude, latitude = np.transpose(list(places.values()))
    study["newmark_displacement"] = (study["newmark_displacement"] * factor).assign_attrs(
        study["newmark_displacement"].attrs
    )
    return study.assign_coords(longitude=("case", longitude), latitude=("case", latitude))


@pytest.mark.parametrize(("jitter", "shift"), [(0, 0), (0.005, 0), (0, 166.9), (0.005, 166.9)])
def test_a_place_takes_the_hazard_around_it_and_none_in_a_gap_or_past_the_edge(jitter, shift):
    longitude, latitude = np.array([[13.07, 13.12, 13.3, 12.99, np.nan], [42.02, 42.44, 42.3, 42.2, 42.2]])
    with pytest.warns(QuakewallWarning, match="no rank: lake, sea, lost"):
        found, outside = hazard_at(
            model(jitter, shift), (longitude + shift, latitude), ["a", "b", "lake", "sea", "lost"]
        )
    assert outside.tolist() == [False, False, True, True, True]
    np.testing.assert_allclose(found.rates[:2], scale(longitude, latitude)[:2, None] * LEVELS**-2.5)


def test_sites_with_levels_of_their_own_are_interpolated_too():
    shared = model()
    levels = LEVELS * np.random.default_rng(1).uniform(0.8, 1.2, shared.rates.shape)
    own = replace(
        shared, levels=levels, rates=scale(shared.longitude, shared.latitude)[:, None] * levels**-2.5
    )
    found, _ = hazard_at(own, (np.array([13.07]), np.array([42.02])), ["a"])
    np.testing.assert_allclose(found.rates, scale(13.07, 42.02) * found.levels**-2.5)


def test_each_wall_has_its_own_fragility_and_hazard_and_they_are_ranked():
    places = {"west": (13.0, 42.0), "away": (20.0, 42.0), "east": (13.48, 42.03), "weak": (13.02, 42.01)}
    study = inventory(places, [1, 1, 1, 4])
    result = quietly(study, model(), limits=LIMIT).squeeze("limit")
    assert result["case"].values.tolist() == ["weak", "east", "west", "away"]
    np.testing.assert_array_equal(result["rank"], [1, 2, 3, np.nan])
    assert result["place_status"].values.tolist() == [0, 0, 0, 1]
    expected = power_law_rate(
        result["median"], result["sigma"], scale(result["longitude"], result["latitude"])
    )
    np.testing.assert_allclose(result["annual_rate"], [*expected[:3], np.nan], rtol=1e-5)
    moved = quietly(study, model(), return_periods=2475)
    assert moved["case"].values.tolist() == ["weak", "east", "west", "away"]
    assert moved["displacement"][3].isnull().all()


def test_a_wall_that_always_exceeds_comes_first_though_it_has_no_fit():
    study = inventory({"sound": (13.4, 42.0), "loose": (13.0, 42.0)}, [1, 1])
    study["newmark_displacement"].loc[{"case": "loose"}] = 1
    assert quietly(study, model(), limits=LIMIT)["case"].values.tolist() == ["loose", "sound"]


def test_swapped_coordinates_are_named():
    with pytest.raises(InputError, match="a, b would with the longitude and the latitude swapped"):
        displacement_hazard(inventory({"a": (42.0, 13.0), "b": (42.1, 13.1)}, [1, 1]), model(), limits=LIMIT)
    with pytest.warns(QuakewallWarning, match="swapped, b would be inside"):
        hazard_at(model(), (np.array([13, 42.1]), np.array([42, 13.1])), ["a", "b"])


def test_a_case_table_places_its_rows_without_a_warning_and_only_on_the_globe(run, tmp_path):
    table, system = (
        tmp_path / "walls.csv",
        {"model": "block", "critical_coefficient": 0.1, "cases": "walls.csv"},
    )
    table.write_text("case,longitude,latitude\nquay,13.1,42.05\ndam,13.45,42.05\n")
    records = {"files": short_records(6), "scale_to_pga": [0.2, 0.3, 0.4, 0.6]}
    study = run(folder=tmp_path, records=records, system=system, analysis={"newmark": {}})
    result = quietly(study, model(), limits=0.01)
    assert result["case"].values.tolist() == ["dam", "quay"]
    assert result["annual_rate"][0] / result["annual_rate"][1] == pytest.approx(
        scale(13.45, 42.05) / scale(13.1, 42.05)
    )
    table.write_text("case,longitude,latitude\nquay,37.8,-122.3\n")
    with pytest.raises(InputError, match=r"line 2, case quay: -122\.3 is no latitude"):
        run(folder=tmp_path, system=system, analysis={"newmark": {}})


def test_one_sites_curve_serves_every_case_and_names_those_far_from_it():
    study = inventory({"near": (13.05, 42.0), "far": (13.4, 42.0)}, [1, 1])
    with pytest.warns(QuakewallWarning) as caught:
        displacement_hazard(study, model().curve("13,42"), limits=LIMIT)
    assert str(caught[0].message).endswith("over 15 km from far.")
