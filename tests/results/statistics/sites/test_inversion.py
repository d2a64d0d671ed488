import numpy as np
import pytest
import xarray as xr
from scipy import stats

from quakewall import InputError
from quakewall.engine.status import Status
from quakewall.results.plots import plot_hazard
from quakewall.results.statistics import HazardCurve
from quakewall.results.statistics.sites.inversion import Found
from tests.results.statistics.shaken import power_law_rate
from tests.results.statistics.sites.hazards import power_laws, quietly
from tests.results.statistics.synthetic import results

SIGMA, SCALES = 0.3, np.array([1e-4, 1e-5, 0])
STRENGTHS = np.geomspace(0.02, 0.8, 7)


def walls(strengths=STRENGTHS, pga=(0.02, 10), records=200):
    """Displacement = 0.1 (pga / (2.5 strength e))^2, with e at even quantiles of a lognormal."""
    scatter = np.exp(SIGMA * stats.norm.ppf((np.arange(records) + 0.5) / records))
    stripes = np.geomspace(*pga, 40)
    values = 0.1 * (stripes[:, None] / (2.5 * strengths * scatter[:, None, None])) ** 2
    dims = ("record", "scale_to_pga", "strength")
    study = results(values, dims, scale_to_pga=stripes, strength=strengths)
    return study.assign(pga=(dims[:2], np.tile(stripes, (records, 1)), {"units": "g"}))


def capacity(period, scale):
    """The median intensity of a fragility that is exceeded once in the period, from the closed form."""
    return (period * power_law_rate(1, SIGMA, scale)) ** (1 / 2.5)


def test_the_displacement_at_a_return_period_is_the_closed_form():
    periods = np.array([475, 2475])
    result = quietly(walls(np.array([0.1, 0.2])), power_laws(SCALES), return_periods=periods)
    expected = 0.1 * (capacity(periods, SCALES[:, None, None]) / (2.5 * np.array([[0.1], [0.2]]))) ** 2
    np.testing.assert_allclose(result["displacement"], expected, rtol=0.01)
    assert (result["displacement_status"] == Found.OK).all()


def test_a_models_own_scatter_reaches_the_displacement():
    study = walls(np.array([0.2]), records=100)
    study["scatter"] = xr.full_like(study["newmark_displacement"], 0.6).drop_attrs()
    study["newmark_displacement"].attrs["log_sigma"] = "scatter"
    # The displacement grows with the square of the intensity, so its sigma counts half.
    median = (475 * power_law_rate(1, np.hypot(SIGMA, 0.3))) ** (1 / 2.5)
    found = quietly(study, power_laws([1e-4]), return_periods=475)["displacement"].item()
    assert found == pytest.approx(0.1 * (median / 0.5) ** 2, rel=0.01)


def test_a_sites_spectrum_is_drawn_against_the_period():
    study = walls(np.array([0.1, 0.2]), records=20)
    own, periods = study["newmark_displacement"], xr.DataArray([1, 2], {"reload_period": [0.2, 0.4]})
    study["newmark_displacement"] = (own * periods).assign_attrs(own.attrs)
    result = quietly(study, power_laws([1e-4, 0]).curve("0,0"), return_periods=475)
    axes = plot_hazard(result)
    assert axes.get_xlabel().startswith("Reload period")
    np.testing.assert_array_equal(
        [line.get_ydata() for line in axes.get_lines()], result["displacement"][..., 0]
    )


def test_the_strength_needed_is_the_closed_form_and_its_limits_are_those_of_the_rate():
    study, model = walls(), power_laws(SCALES)
    result = quietly(study, model, limits=[0.1, 0.4], return_periods=2475, key="strength").squeeze()
    expected = capacity(2475, SCALES[:2, None]) / 2.5 / np.sqrt([1, 4])
    np.testing.assert_allclose(result["required_strength"][:2], expected, rtol=0.005)
    assert result["required_status"][:, 0].values.tolist() == [Found.OK, Found.OK, Found.AT_MOST]
    assert result["required_strength"][2, 0] == STRENGTHS[0]
    for side in ("low", "high"):
        wall = walls(result[f"required_strength_{side}"][:1, 0].values)
        rate = quietly(wall, model, limits=0.1)[f"annual_rate_{side}"][0].item()
        assert rate == pytest.approx(1 / 2475, rel=0.01)


def test_a_key_that_harms_gives_the_most_that_is_allowed():
    study = walls().assign_coords(strength=1 / STRENGTHS).rename(strength="height")
    result = quietly(study, power_laws([1e-4]), limits=0.1, return_periods=2475, key="height").squeeze()
    assert result["required_height"] == pytest.approx(2.5 / capacity(2475, 1e-4), rel=0.005)
    assert result["required_height_low"] < result["required_height"] < result["required_height_high"]


def test_nothing_is_extrapolated_past_the_sweep_or_the_curve():
    keys = {"limits": 0.1, "key": "strength"}
    weak = quietly(walls(STRENGTHS[:2]), power_laws([1e-4]), return_periods=2475, **keys)
    levels = np.array([0.3, 0.5, 0.7])
    short = HazardCurve(levels, 1e-4 * levels**-2.5, "pga")
    ends = quietly(walls(), short, return_periods=[50, 50_000], **keys)
    assert weak["required_status"].item() == Found.BEYOND_STUDY
    assert (ends["required_status"] == Found.BEYOND_CURVE).all()
    assert np.isnan([weak["required_strength"].item(), *ends["required_strength"].values.flat]).all()


def test_a_limit_that_no_case_reaches_gives_a_bound_on_the_safe_side():
    result = quietly(
        walls(np.array([0.05, 2]), (0.02, 1)),
        power_laws([1e-4]),
        limits=0.1,
        return_periods=475,
        key="strength",
    )
    assert (result["required_strength"].item(), result["required_status"].item()) == (2, Found.AT_MOST)


def test_instability_takes_its_share_of_the_return_period():
    study = xr.concat(
        [walls(np.array([0.2]), records=100)] * 20,
        "sample",
        data_vars=["newmark_displacement", "newmark_status"],
    )
    study["newmark_displacement"][0], study["newmark_status"][0] = np.nan, Status.STATICALLY_UNSTABLE
    result = quietly(study, power_laws([1e-4]), return_periods=[475, 2475]).squeeze()
    # 5 % of the walls fall at once. 475 years allow 10 % in 50 years, and 2,475 years only 2 %.
    left = 1 / (1 / 475 + np.log(0.95) / 50)
    assert result["displacement"].values == pytest.approx(
        [0.1 * (capacity(left, 1e-4) / 0.5) ** 2, np.inf], rel=0.02
    )
    assert result["displacement_status"].values.tolist() == [Found.OK, Found.UNSTABLE]


def test_toppling_too_often_leaves_no_displacement():
    study = walls(np.array([0.2]))
    falls = study["newmark_displacement"].values > 0.12
    study["newmark_displacement"].values[falls], study["newmark_status"].values[falls] = (
        np.nan,
        Status.TOPPLED,
    )
    result = quietly(study, power_laws([1e-4]), return_periods=[475, 2475]).squeeze()
    assert result["displacement_status"].values.tolist() == [Found.OK, Found.BEYOND_STUDY]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give --limits"),
        ({"return_periods": 0.1}, "write 475"),
        ({"limits": 0.1, "key": "strength"}, "--return-periods"),
        ({"limits": 0.1, "return_periods": 475, "key": "strenght"}, "Did you mean 'strength'"),
    ],
)
def test_an_incomplete_question_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        quietly(walls(STRENGTHS[:2], records=10), power_laws([1e-4]), **options)
