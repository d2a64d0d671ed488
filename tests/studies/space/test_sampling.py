import re

import numpy as np
import pytest
from scipy import stats

from quakewall import InputError
from quakewall.studies.file.distributions import Distribution
from quakewall.studies.space.sampling import Correlation, Sampling, draw, unit_points


def parse(name, **keys):
    return Distribution.parse({"distribution": name, **keys})


UNIT = parse("uniform", low=0, high=1)


@pytest.mark.parametrize(
    ("name", "keys", "mean", "deviation"),
    [
        ("normal", {"mean": 30, "cov": 0.1}, 30, 3),
        ("normal", {"mean": -2, "sigma": 0.5}, -2, 0.5),
        ("lognormal", {"mean": 0.015, "cov": 0.2}, 0.015, 0.003),
        ("lognormal", {"mean": 2, "std": 1}, 2, 1),
        # A lognormal's mean is median exp(sigma^2 / 2), and its cov^2 is exp(sigma^2) - 1.
        (
            "lognormal",
            {"median": 2, "sigma": 0.5},
            2 * np.exp(0.125),
            2 * np.exp(0.125) * np.expm1(0.25) ** 0.5,
        ),
        ("lognormal", {"median": 2, "std": 2 * 0.3125**0.5}, 2 * 1.25**0.5, 2 * 0.3125**0.5),
        ("uniform", {"low": 1, "high": 4}, 2.5, 3 / 12**0.5),
        ("uniform", {"mean": 20, "cov": 0.1}, 20, 2),
        ("triangular", {"low": 0, "mode": 1, "high": 5}, 2, (21 / 18) ** 0.5),
        ("beta", {"mean": 32, "cov": 0.08, "low": 25, "high": 45}, 32, 2.56),
        ("beta", {"a": 2, "b": 2}, 0.5, 0.05**0.5),
        # The half-normal.
        ("truncated_normal", {"mean": 0, "std": 1, "low": 0}, (2 / np.pi) ** 0.5, (1 - 2 / np.pi) ** 0.5),
        ("gamma", {"a": 4, "scale": 2}, 8, 4),
        ("gumbel_r", {"mean": 10, "cov": 0.2}, 10, 2),
    ],
)
def test_samples_have_the_moments_asked_for(name, keys, mean, deviation):
    values = draw({"x": parse(name, **keys)}, Sampling(samples=2**16), seed=1)["x"]
    assert (values.mean(), values.std()) == pytest.approx((mean, deviation), rel=1e-3)


def test_truncation_reshapes_the_distribution_and_piles_nothing_on_the_bounds():
    distribution = parse("lognormal", median=1, sigma=0.5, low=0.8, high=2)
    probabilities = np.linspace(0.01, 0.99, 9)
    expected = np.exp(stats.truncnorm(np.log(0.8) / 0.5, np.log(2) / 0.5, scale=0.5).ppf(probabilities))
    np.testing.assert_allclose(distribution.quantiles(probabilities), expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("lognorml", {}, "Did you mean 'lognormal'?"),
        ("normal", {"mean": 1, "covv": 0.1}, "Did you mean 'cov'?"),
        ("normal", {"mean": 1}, "needs cov or std"),
        ("normal", {"mean": 1, "cov": 0.1, "std": 1}, "just one of"),
        ("normal", {"mean": 1, "cov": 20}, "percentage"),
        ("normal", {"mean": 0, "std": 1, "low": 9}, "almost none"),
        ("lognormal", {"mean": -1, "cov": 0.1}, "must be above 0"),
        ("uniform", {"low": 2, "high": 1}, "must be below"),
        ("truncated_normal", {"mean": 0, "std": 1}, "needs low, high"),
        ("beta", {"mean": 0.5, "std": 0.6}, "must be below 0.5"),
        ("gamma", {"a": -1}, "do not make a gamma"),
    ],
)
def test_a_distribution_that_makes_no_sense_is_refused(name, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse(name, **keys)


@pytest.mark.parametrize("method", ["sobol", "latin_hypercube", "random"])
def test_samples_follow_the_seed_and_not_the_order_of_keys(method):
    sampling = Sampling(samples=100, method=method)
    first = draw({"a": UNIT, "b": UNIT}, sampling, 5)
    np.testing.assert_array_equal(first["a"], draw({"b": UNIT, "a": UNIT}, sampling, 5)["a"])
    assert not np.isin(first["a"], [first["b"], draw({"a": UNIT, "b": UNIT}, sampling, 6)["a"]]).any()


@pytest.mark.parametrize("method", ["sobol", "latin_hypercube"])
def test_stratified_methods_put_one_sample_in_each_stratum(method):
    for values in draw({"a": UNIT, "b": UNIT}, Sampling(samples=64, method=method), 0).values():
        assert sorted((64 * values).astype(int)) == list(range(64))


def correlated(*triples, **keys):
    pairs = [Correlation(between=[first, second], coefficient=value) for first, second, value in triples]
    return Sampling(correlations=pairs, **keys)


@pytest.mark.parametrize("method", ["sobol", "random"])
def test_more_samples_extend_fewer(method):
    few, many = (
        draw({"a": UNIT, "b": UNIT}, correlated(("a", "b", 0.5), samples=count, method=method), 3)["b"]
        for count in (1, 50)
    )
    np.testing.assert_array_equal(few, many[:1])


def test_correlation_holds_between_normal_scores_and_keeps_the_marginals():
    distributions = {
        "a": parse("normal", mean=1, std=1),
        "b": parse("lognormal", median=2, sigma=0.4),
        "c": UNIT,
    }
    values = draw(distributions, correlated(("b", "a", -0.7), samples=2**14), 0)
    matrix = np.corrcoef([values["a"], np.log(values["b"]), values["c"]])
    np.testing.assert_allclose(matrix[0], [1, -0.7, 0], atol=0.005)
    assert np.log(values["b"]).std() == pytest.approx(0.4, rel=0.005)


@pytest.mark.parametrize(
    ("triples", "message"),
    [
        ([("a", "d", 0.5)], "'d' is not a sampled key"),
        ([("a", "b", 0.5), ("b", "a", 0.2)], "repeats"),
        ([("a", "b", 0.9), ("a", "c", 0.9)], "contradict"),
    ],
)
def test_impossible_correlations_are_refused(triples, message):
    with pytest.raises(InputError, match=message):
        draw(dict.fromkeys("abc", UNIT), correlated(*triples), 0)


@pytest.mark.parametrize("method", ["sobol", "latin_hypercube", "random"])
def test_drawing_a_few_at_a_time_changes_no_sample(method, monkeypatch):
    def drawn():
        sampling = Sampling(
            samples=99, method=method, correlations=[Correlation(between=["a", "b"], coefficient=0.5)]
        )
        samples = draw({"a": parse("lognormal", mean=0.2, cov=0.3), "b": UNIT}, sampling, 1)
        return [each.tobytes() for each in samples.values()]

    whole = drawn()
    monkeypatch.setattr("quakewall.studies.space.sampling.AT_ONCE", 7)
    assert drawn() == whole


@pytest.mark.parametrize(("keys", "power"), [(1, 0), (2, 10), (13, 19), (14, 10)])
def test_sobol_points_are_scipys_to_the_bit(keys, power):
    theirs = stats.qmc.Sobol(keys, bits=30, rng=np.random.default_rng(keys)).random(2**power)
    np.testing.assert_array_equal(unit_points("sobol", 2**power, keys, keys), theirs + 2.0**-31)


@pytest.mark.parametrize("bounds", [{}, {"low": -1.0}, {"low": 1.2, "high": 2.9}])
def test_the_usual_distributions_are_scipys_to_the_bit(bounds):
    shares = np.r_[0.0, np.random.default_rng(1).random(1000), 1.0]
    for ours, theirs in (
        (parse("normal", mean=2, std=0.7, **bounds), parse("norm", loc=2, scale=0.7, **bounds)),
        (parse("lognormal", median=2, sigma=0.7, **bounds), parse("lognorm", s=0.7, scale=2, **bounds)),
    ):
        np.testing.assert_array_equal(ours.quantiles(shares), theirs.quantiles(shares))
    uniform = stats.uniform(0.1, 0.7 - 0.1)
    start, end = uniform.cdf([np.nextafter(0.1, 0), 0.7])
    expected = np.clip(uniform.ppf(start + shares * (end - start)), 0.1, 0.7)
    np.testing.assert_array_equal(parse("uniform", low=0.1, high=0.7).quantiles(shares), expected)
