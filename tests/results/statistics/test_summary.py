import numpy as np
import pytest
import xarray as xr
from scipy import stats

from quakewall.engine.errors import InputError
from quakewall.engine.status import Status
from quakewall.results.statistics import convergence, summarize
from tests.results.statistics.synthetic import results, wall_study

LEVELS = [0.0, 0.1, 0.5, 0.84, 0.95, 0.995, 1.0]


def obvious_summary(dataset, limit):
    """NumPy on all the cases, with each record written out as many times as its weight."""
    repeated = dataset.isel(record=np.repeat(np.arange(dataset.sizes["record"]), dataset["weight"]))
    values = repeated["newmark_displacement"].to_numpy().astype(float).ravel()
    unstable = repeated["newmark_status"].to_numpy().ravel() == Status.STATICALLY_UNSTABLE
    answers = values[~np.isnan(values)]
    counted = np.concatenate([answers, np.full(unstable.sum(), 1e300)])
    quantiles = np.quantile(counted, LEVELS, method="averaged_inverted_cdf")
    return {
        "mean": answers.mean(),
        "standard_deviation": answers.std(),
        "minimum": answers.min(),
        "maximum": answers.max(),
        "zero_share": (counted == 0).mean(),
        "exceedance": [(counted > limit).mean()],
        "quantiles": np.where(quantiles > 1e200, np.inf, quantiles),
    }


def assert_matches_numpy(result, dataset):
    for name, expected in obvious_summary(dataset, 0.1).items():
        np.testing.assert_allclose(result[name], expected, rtol=1e-12, err_msg=name)


def test_each_swept_value_matches_numpy_with_weights_zeros_and_failures():
    dataset = wall_study()
    result = summarize(dataset, quantiles=LEVELS, limits=0.1)
    assert result["quantiles"].dims == ("scale_to_pga", "quantile")
    assert result["quantiles"].attrs["relative_error"] == 0
    for i in range(3):
        assert_matches_numpy(result.isel(scale_to_pga=i), dataset.isel(scale_to_pga=i))


def test_any_dimensions_can_be_pooled():
    dataset = wall_study(failures=False)
    result = summarize(dataset, over=["sample", "scale_to_pga"])
    values = dataset["newmark_displacement"].astype(float)
    xr.testing.assert_allclose(
        result["mean"], values.mean(["sample", "scale_to_pga"]).reset_coords(drop=True), rtol=1e-12
    )


def test_groups_and_bins_match_numpy_on_their_own_records():
    dataset = wall_study().isel(scale_to_pga=0)
    by = {"magnitude_mw": [5, 6, 7], "site_class": None}
    result = summarize(dataset, by=by, quantiles=LEVELS, limits=0.1)
    assert list(result["magnitude_mw"]) == ["5 to 6", "6 to 7", "other"]
    assert list(result["site_class"]) == ["A", "B", "unknown"]
    assert result["cases"].sum() == dataset["newmark_displacement"].size
    # The last bin holds its upper edge: magnitudes 6, 6.5 and 7 are records 4 to 9.
    assert_matches_numpy(result.sel(magnitude_mw="6 to 7", site_class="A"), dataset.isel(record=[6, 9]))
    empty = result.sel(magnitude_mw="other", site_class="A")
    assert empty["cases"] == 0
    assert empty["mean"].isnull()


def test_every_result_has_a_unit():
    result = summarize(wall_study(), limits=0.1, fit=True, confidence=0.9)
    units = {name: values.attrs["units"] for name, values in result.items()}
    assert {units[name] for name in ("mean", "quantiles_high", "fit_median")} == {"m"}
    assert {units[name] for name in ("exceedance_low", "fit_sigma", "cases")} == {"1"}
    assert (result["limit"].units, result["scale_to_pga"].units) == ("m", "g")


def test_failures_are_counted_by_reason_and_only_unstable_walls_exceed():
    status = [0, 0, 0, Status.STATICALLY_UNSTABLE, Status.INVALID_INPUT, Status.NOT_CONVERGED, 0]
    dataset = results([0.0, 1.0, 2.0, 9, 9, 9, np.nan], ["sample"], status)
    result = summarize(dataset, quantiles=[0.5, 0.9], limits=[0, 1e30])
    assert result["no_answer"].to_series().to_dict() == {
        "invalid_input": 1,
        "statically_unstable": 1,
        "no_solution": 0,
        "not_converged": 1,
        "outside_spectrum": 0,
        "outside_cyclic_table": 0,
        "excessive_strain": 0,
        "toppled": 0,
        "distorted": 0,
        "unexplained": 1,
    }
    assert list(result["quantiles"]) == [1.5, np.inf]
    assert list(result["exceedance"]) == [3 / 4, 1 / 4]
    assert (result["cases"], result["mean"]) == (7, 1.0)
    assert np.isnan(dataset["newmark_displacement"][3]), "the input was changed"


def test_an_unstable_wall_is_not_infinitely_strong():
    dataset = results([0.1, 0.3, 9], ["sample"], [0, 0, Status.STATICALLY_UNSTABLE])
    dataset = dataset.rename(newmark_displacement="critical_coefficient")
    del dataset["critical_coefficient"].attrs["role"]
    result = summarize(dataset, "critical_coefficient", quantiles=1)
    assert result["quantiles"] == 0.3
    assert result["no_answer"].sel(reason="statically_unstable") == 1


@pytest.mark.parametrize(
    ("status", "quantile"), [(Status.NO_SOLUTION, np.nan), (Status.STATICALLY_UNSTABLE, np.inf)]
)
def test_a_distribution_with_no_answers_gives_no_mean(status, quantile):
    dataset = results(np.ones((6, 8)), ["record", "sample"], np.full((6, 8), status))
    result = summarize(dataset, fit=True, confidence=0.95, limits=1)
    assert result["mean"].isnull()
    np.testing.assert_equal(result["quantiles"].to_numpy(), quantile)


def test_a_record_of_no_weight_is_left_out_unless_weights_are_ignored():
    dataset = results([1.0, 2.0, 100.0], ["record"], weight=[1, 3, 0])
    assert (summarize(dataset)["mean"], summarize(dataset)["maximum"]) == (1.75, 2)
    assert summarize(dataset, weighted=False)["maximum"] == 100


def test_a_value_equal_to_the_limit_does_not_exceed_it_in_single_precision():
    assert summarize(results(np.float32([0.1, 0.2]), ["sample"]), limits=0.1)["exceedance"] == 0.5


def test_a_large_mean_costs_the_scatter_no_digits():
    result = summarize(results(1e9 + np.array([[-1.0, 1.0]] * 3), ["record", "sample"]))
    assert result["standard_deviation"] == pytest.approx(1, rel=1e-12)


def test_a_swept_key_may_share_a_name_with_a_statistic():
    result = summarize(results([[1.0, 2.0]], ["record", "limit"], limit=[5.0, 6.0]), limits=1.5)
    assert result["exceedance"].sel(study_limit=6, limit=1.5) == 1


def test_the_fit_recovers_zeros_plus_a_lognormal():
    generator = np.random.default_rng(1)
    values = generator.lognormal(np.log(0.02), 1.2, 50_000) * (generator.random(50_000) > 0.4)
    result = summarize(results(values, ["sample"]), fit=True)
    # Each tolerance is about three standard errors.
    assert result["zero_share"] == pytest.approx(0.4, abs=0.007)
    assert result["fit_median"] == pytest.approx(0.02, rel=0.021)
    assert result["fit_sigma"] == pytest.approx(1.2, rel=0.013)
    assert result["fit_tail_ratio"] == pytest.approx(1, abs=0.04)


def test_the_fit_and_its_quality_match_scipy_on_data_that_are_not_lognormal():
    values = np.random.default_rng(2).uniform(0, 1, 500)
    result = summarize(results(values, ["sample"]), fit=True)
    fitted = stats.lognorm(*stats.lognorm.fit(values, floc=0))
    assert result["fit_median"] == pytest.approx(fitted.median())
    assert result["fit_distance"] == pytest.approx(stats.kstest(values, fitted.cdf).statistic)
    assert result["fit_tail_ratio"] == pytest.approx(fitted.ppf(0.95) / np.quantile(values, 0.95), rel=0.01)
    assert result["fit_tail_ratio"] > 1.5


@pytest.mark.parametrize(
    ("values", "meaning"),
    [
        ([0.0] * 50 + list(range(1, 10)), "fewer_than_10_distinct_positive_values"),
        ([0.1, 0.2] * 50, "fewer_than_10_distinct_positive_values"),
        (np.linspace(-1, 1, 50), "negative_values"),
    ],
)
def test_a_fit_that_cannot_be_made_says_why(values, meaning):
    result = summarize(results(values, ["sample"]), fit=True)
    assert result["fit_status"].flag_meanings.split()[result["fit_status"].item()] == meaning
    assert result["fit_median"].isnull()


def test_convergence_with_samples_repeats_the_shorter_studies():
    dataset = wall_study()
    result = convergence(dataset, limits=0.1)
    assert list(result["samples_used"]) == [8, 16, 32, 50]
    for count in (16, 50):
        shorter = summarize(dataset.isel(sample=slice(count)), limits=0.1)
        xr.testing.assert_identical(result.sel(samples_used=count, drop=True), shorter)


def test_convergence_with_records_does_not_follow_the_order_of_the_catalog():
    dataset = results(np.arange(200.0), ["record"])
    result = convergence(dataset, along="record", confidence=0.95)
    assert list(result["records"]) == [8, 16, 32, 64, 128, 200]
    assert result["mean"].sel(records_used=32) == pytest.approx(99.5, abs=30)  # The first 32 give 15.5.
    width = result["mean_high"] - result["mean_low"]
    assert width.sel(records_used=128) / width.sel(records_used=32) == pytest.approx(0.5, abs=0.15)


def test_a_group_has_no_cases_until_one_of_its_records_joins():
    result = convergence(wall_study(records=40), along="record", by="event")
    assert list(result["records"].isel(scale_to_pga=0).sum("event")) == [8, 16, 32, 40]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variable": "newmark_displacment"}, "Did you mean 'newmark_displacement'"),
        ({"over": "samples"}, "Did you mean 'sample'"),
        ({"by": "magnitude"}, "Did you mean 'magnitude_mw'"),
        ({"by": "event", "over": "sample"}, "not being taken over 'record'"),
        ({"by": "newmark_displacement"}, "also varies with"),
        ({"by": {"event": [1, 2]}}, "not a number"),
        ({"by": {"magnitude_mw": [7, 6]}}, "rising order"),
        ({"quantiles": 95}, "such as 0.95, not 95"),
        ({"limits": np.nan}, "finite"),
        ({"confidence": 95}, "such as 0.95, not 95"),
    ],
)
def test_bad_requests_are_named(options, message):
    with pytest.raises(InputError, match=message):
        summarize(wall_study(), **options)


@pytest.mark.parametrize(
    ("dataset", "message"),
    [
        (results([1.0, 2.0], ["sample"]).assign_attrs(complete=False), "not finished"),
        (results([1.0, 2.0], ["sample"], [0, Status.NOT_COMPUTED]), "not finished"),
        (results([1.0, 2.0], ["sample"], [0, 3]).drop_vars("newmark_status"), "needs 'newmark_status'"),
        (results([1.0, 2.0], ["sample"]).isel(sample=slice(0)), "no case"),
        (results([1.0, 2.0], ["record"], weight=[1, -1]), "Record 'r1' has the weight '-1'"),
        (results([1.0, 2.0], ["record"], weight=[0, 0]), "weight of zero"),
    ],
)
def test_results_that_would_give_a_wrong_number_are_refused(dataset, message):
    with pytest.raises(InputError, match=message):
        summarize(dataset)
