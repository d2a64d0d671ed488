import numpy as np
import pytest

from quakewall import QuakewallWarning
from quakewall.engine.status import Status
from quakewall.results.statistics import HazardModel, displacement_hazard, fragility, read_hazard_model
from quakewall.results.statistics.sites import integral
from tests.results.statistics.shaken import LIMIT, power_law_rate, shaken
from tests.results.statistics.sites.hazards import plain_rate, power_laws, quietly

SHARED = (
    "usgs_map/PGA/total.csv",
    "usgs_sites/PGA/total.csv",
    "usgs_sites/SA1P0/total.csv",
    "openquake_two_sites.csv",
)


def rough_model(seed, *, shared):
    """Curves of any slope, which start with certainty or end with zeros."""
    generator = np.random.default_rng(seed)
    levels = 0.01 * np.exp(generator.uniform(0.05, 1.1, 10 if shared else (30, 10)).cumsum(axis=-1))
    rates = np.exp(
        -(generator.exponential(1.5, (30, 10)) * generator.integers(0, 3, (30, 10))).cumsum(axis=1)
    )
    rates[np.arange(10) >= generator.integers(0, 14, (30, 1))] = 0
    rates[(np.arange(10) < generator.integers(0, 3, (30, 1))) & (rates[:, 3:4] > 0)] = np.inf
    return HazardModel(np.arange(30), np.zeros(30), levels, rates, intensity="pga")


def assert_plain(result, model, tolerance=1e-4):
    levels = np.broadcast_to(model.levels, model.rates.shape)
    fit = result["median"].item(), result["sigma"].item()
    expected = [plain_rate(*curve, *fit) for curve in zip(levels, model.rates, strict=True)]
    np.testing.assert_allclose(result["annual_rate"].squeeze("limit"), expected, rtol=tolerance)


def test_power_laws_give_the_closed_form_and_no_hazard_gives_zero():
    result = quietly(shaken(), power_laws([1e-4, 0, 3e-5]), limits=LIMIT, years=75).squeeze("limit")
    expected = np.array([1, 0, 0.3]) * power_law_rate(result["median"].item(), result["sigma"].item())
    np.testing.assert_allclose(result["annual_rate"], expected, rtol=1e-6)
    np.testing.assert_allclose(result["lifetime_probability"], 1 - np.exp(-75 * expected), rtol=1e-6)
    assert result["longitude"].values.tolist() == [0, 1, 2]


def test_no_hazard_needs_no_fit():
    rates = quietly(shaken(), power_laws([1e-4, 0]), limits=1e3)["annual_rate"]
    np.testing.assert_array_equal(rates, [[np.nan], [0]])


@pytest.mark.parametrize("shared", [True, False])
def test_rough_curves_agree_with_a_plain_integration(shared):
    model = rough_model(1, shared=shared)
    # On the common grid a parabola errs by (step z / sigma)^3 / 16, which is 2e-4 at z = 13.
    assert_plain(quietly(shaken(), model, limits=LIMIT), model, 1e-4 if shared else 2e-4)


@pytest.mark.parametrize("name", SHARED)
def test_the_programs_own_files_agree_with_a_plain_integration(reference_data, name):
    model = read_hazard_model(reference_data / "hazard" / name)
    study = shaken().assign(spectral_acceleration=lambda each: each.pga, period=1.0, damping=0.05)
    assert_plain(quietly(study, model, limits=LIMIT), model)


@pytest.mark.slow
def test_a_row_is_what_its_site_gives_alone_however_the_work_is_cut(monkeypatch):
    monkeypatch.setattr(integral, "_TABLE_VALUES", 1)
    monkeypatch.setattr(integral, "_CHUNK_VALUES", 1)
    study, model = shaken(unstable=0.1), power_laws(np.geomspace(1e-6, 1e-3, 70))
    options = {"limits": [0.05, LIMIT], "return_periods": 475, "over": ["record", "scale_to_pga"]}
    study = study.isel(sample=slice(4))
    whole, alone = quietly(study, model, **options), quietly(study, model.curve("66,66"), **options)
    for name in ("annual_rate", "annual_rate_low", "lifetime_probability_high", "displacement"):
        np.testing.assert_allclose(whole[name][66], alone[name], rtol=1e-4)


def test_a_toppled_wall_exceeds_at_every_site():
    study, model = shaken(), power_laws([1e-4, 1e-5])
    falls = study["newmark_displacement"] > 3 * LIMIT
    toppled = study.copy(deep=True)
    toppled["newmark_displacement"].values[falls] = np.nan
    toppled["newmark_status"].values[falls] = Status.TOPPLED
    found = quietly(toppled, model, limits=[LIMIT, 100])["annual_rate"]
    # The walls that would have moved 0.3 m now exceed any limit, and a lower one no more often than before.
    np.testing.assert_allclose(found, quietly(study, model, limits=[LIMIT, 3 * LIMIT])["annual_rate"])
    np.testing.assert_allclose(
        quietly(toppled, model.curve("0,0"), limits=100)["annual_rate"], found[0, 1], 1e-4
    )


def test_an_unstable_wall_exceeds_at_every_site_even_with_no_hazard():
    study, model = shaken(unstable=0.2), power_laws([1e-4, 0])
    result = quietly(study, model, limits=LIMIT).squeeze("limit")
    share = (study["newmark_status"] == Status.STATICALLY_UNSTABLE).mean().item()
    fit = fragility(study, limits=LIMIT)
    rates = np.array([power_law_rate(fit["median"].item(), fit["sigma"].item()), 0])
    expected = 1 - (1 - share) * np.exp(-50 * rates)
    assert share > 0.1
    np.testing.assert_allclose(result["lifetime_probability"], expected, rtol=1e-6)
    np.testing.assert_allclose(1 - np.exp(-50 * result["total_rate"]), expected, rtol=1e-6)
    fallen = quietly(shaken(unstable=1), model, limits=LIMIT)
    assert (fallen["lifetime_probability"] == 1).all()
    assert np.isinf(fallen["total_rate"]).all()


def test_one_warning_names_the_worst_site_and_passes_over_slight_rates():
    levels = np.array([0.01, 0.1, 0.3])
    rates = [[1e-1, 1e-2, 1e-3], [1e-1, 1e-3, 1e-6], [1e-1, 1e-2, 1e-4]]
    model = HazardModel([0, 1, 2], [0, 0, 0], levels, rates, ["a", "b", "c"], "pga", component="single")
    with pytest.warns(QuakewallWarning) as caught:
        displacement_hazard(shaken(), model, limits=LIMIT)
    assert any("rate at 'a', the worst of 2 such sites" in str(each.message) for each in caught)
