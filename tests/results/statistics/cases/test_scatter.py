"""A median with a sigma is a mixture of lognormals, whose closed forms are the expected values here."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from quakewall import InputError, Status
from quakewall.results.statistics import fragility, summarize
from quakewall.results.statistics.cases import streaming
from tests.budgeted import registered, study  # noqa: F401
from tests.results.statistics.synthetic import results

NAME = "newmark_displacement"


def scattered(medians, sigma, dims, status=None, **coords):
    dataset = results(np.float32(medians), dims, status, **coords)
    dataset[NAME].attrs["log_sigma"] = "sigma"
    return dataset.assign(sigma=(dims, np.broadcast_to(sigma, np.shape(medians))))


def above(limit, medians, sigma, weights=1.0):
    with np.errstate(divide="ignore"):
        chances = ndtr(np.log(medians / limit) / sigma)
    return np.average(chances, weights=np.broadcast_to(weights, chances.shape))


@pytest.mark.parametrize("samples", [1, 40, 5000])
def test_a_summary_is_that_of_the_mixture(samples, monkeypatch):
    generator, shape = np.random.default_rng(1), (8, 2, samples)
    medians = generator.lognormal(-3, 0.5, shape) * (generator.random(shape) > 0.2)
    sigma, weights = generator.uniform(0.2, 0.7, shape), np.arange(8.0)[:, None, None]
    toppled = generator.random(shape) < 0.03
    dims = ("record", "polarity", "sample")
    dataset = scattered(medians, sigma, dims, toppled * Status.TOPPLED, weight=weights.ravel())
    found = summarize(dataset, limits=[0.05, 0.2])
    whole = np.where(toppled, np.inf, medians)
    assert_allclose(found["exceedance"], [above(x, whole, sigma, weights) for x in (0.05, 0.2)], atol=2e-3)
    quantiles = [brentq(lambda x, p=p: above(x, whole, sigma, weights) - 1 + p, 1e-4, 9) for p in (0.5, 0.84)]
    assert_allclose(found["quantiles"][:2], quantiles, rtol=0.01)
    mean = np.average(medians * np.exp(sigma**2 / 2), weights=weights * ~toppled)
    assert_allclose(found["mean"], mean, rtol=5e-3)
    assert (found["cases"], found["no_answer"].sum()) == (14 * samples, toppled[1:].sum())
    assert np.isnan(found["maximum"])
    monkeypatch.setattr(streaming, "BLOCK_VALUES", 9000)
    assert_allclose(summarize(dataset)["quantiles"], found["quantiles"], rtol=1e-6)


def test_a_single_case_is_its_lognormal():
    found = summarize(scattered(0.1, 0.5, ()), quantiles=ndtr([0, 1]), fit=True)
    assert_allclose(found["quantiles"], 0.1 * np.exp([0, 0.5]), rtol=2e-3)
    assert_allclose(found["fit_sigma"], 0.5, rtol=2e-3)


def test_the_scatter_widens_a_fragility_curve_in_quadrature():
    # ln D = ln pga + N(0, 0.3), so with a model's 0.4 the curve of D > 0.2 has median 0.2 and sigma 0.5.

    pga, own = np.geomspace(0.05, 0.8, 7), np.exp(0.3 * ndtri((np.arange(200) + 0.5) / 200))
    dataset = scattered(np.outer(own, pga), 0.4, ("record", "pga"), pga=pga)
    found = fragility(dataset, limits=0.2)
    assert_allclose([found["median"], found["sigma"]], [[0.2], [0.5]], rtol=5e-3)
    assert found["cases"] == 1400


def test_a_median_without_its_sigma_is_refused():
    with pytest.raises(InputError, match="needs 'sigma'"):
        summarize(scattered([0.1], 0.5, ("record",)).drop_vars("sigma"))


def test_a_store_of_statistics_has_the_scatter_too(run):
    tables = study({"guess": {}}, records=4, samples=4096)
    whole, kept = run(**tables), run(**tables, keep="statistics")
    expected = above(0.1, whole["guess_displacement"].values, whole["guess_sigma"].values)
    for each in (whole, kept):
        found = each.quakewall.summary(limits=0.1)
        assert_allclose(found["exceedance"], expected, atol=3e-3)
        assert found.attrs["log_sigma"] == "guess_sigma"


@pytest.mark.slow
def test_a_design_allows_for_the_scatter(run, client):
    stored = run(**study({"guess": {}}, records=1, weight=10))
    peak = float(stored["pga"][0])
    expected = brentq(lambda weight: above(0.1, peak / weight, np.array([0.3, 0.6])) - 0.05, 1, 100)
    assert_allclose(stored.quakewall.design("weight", 0.1, client=client)["value"], expected, rtol=0.01)
