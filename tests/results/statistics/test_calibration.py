"""The expected values are those of the made-up reference over every case, which `calibrate` never sees."""

import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from quakewall import InputError, Status
from quakewall.results.statistics import calibrate, calibration, summarize
from quakewall.results.statistics.cases import streaming
from quakewall.results.tables.headline import rough_span, rough_value
from tests.budgeted import registered, study  # noqa: F401
from tests.results.statistics.synthetic import results

DIMS = ("record", "polarity", "scale", "sample")


def made_up(seed=0, *, events=25, samples=20, scale=(1.0,), collapse=np.inf, **coords):
    """The quick method is zero in a third of the cases. The error has a part for each earthquake."""
    generator, records = np.random.default_rng(seed), 2 * events

    def normal(*shape):
        return generator.standard_normal(shape)

    shaking = 0.5 * normal(events, 1, 1, 1).repeat(2, axis=0) + 0.4 * normal(records, 1, 1, 1)
    demand = np.exp(shaking + np.log(scale)[:, None] + 0.4 * normal(samples) + 0.2 * normal(records, 2, 1, 1))
    error = 0.2 * normal(events, 1, 1, 1).repeat(2, axis=0) + 0.3 * normal(*demand.shape)
    right = 0.05 * demand**0.9 * np.exp(error)
    labels = {"scale": scale, "event": np.arange(records) // 2, "pgv": np.exp(shaking.ravel()), **coords}
    dataset = results(0.02 * np.maximum(demand - 0.7, 0) ** 1.5, DIMS, **labels)
    dear = results(right, DIMS, (right > collapse) * Status.DISTORTED)
    attributes = dear["newmark_displacement"].attrs | {"reference": 1, "ancillary_variables": "dear_status"}
    return dataset.assign(
        dear_displacement=(DIMS, dear["newmark_displacement"].data, attributes),
        dear_status=dear["newmark_status"].variable,
    )


def thinned(whole, budget, seed=0):
    size = whole["dear_status"].size
    run = (np.random.default_rng([seed, 1]).permutation(size) < budget).reshape(whole["dear_status"].shape)
    return whole.assign(
        dear_displacement=whole["dear_displacement"]
        .where(run)
        .assign_attrs(whole["dear_displacement"].attrs, cases_run=budget),
        dear_status=whole["dear_status"].where(run, Status.NOT_CHOSEN).astype("i1"),
    )


@pytest.fixture
def quickly(monkeypatch):
    """For tests of the estimates, whose limits are then rough."""
    monkeypatch.setattr(calibration, "_REPLICATES", 9)


def assert_near(whole, trials=6, **options):
    """One budget of 200 leaves a standard error of up to 8 %, so the mean of several is held to that."""
    found = xr.concat(
        [calibrate(thinned(whole, 200, seed), **options) for seed in range(trials)], "trial", "all"
    )
    truth = summarize(whole, "dear_displacement", **options)
    assert_allclose(found["quantiles"].mean("trial"), truth["quantiles"], rtol=0.08)
    assert_allclose(found["exceedance"].mean("trial"), truth["exceedance"], atol=0.025)
    for name in ("quantiles", "exceedance"):
        order = [found[name + side] for side in ("_low", "_budget_low", "", "_budget_high", "_high")]
        assert (np.array(order[:-1]) <= np.array(order[1:])).all()
    return found.isel(trial=0)


def test_a_quick_method_that_is_often_zero_gives_the_references_distribution(quickly):
    found = assert_near(made_up(), quantiles=[0.16, 0.5, 0.84, 0.95], limits=[0.03, 0.1])
    assert found["quick_quantiles"][0, 0] == 0
    assert found.attrs["scatter"] == pytest.approx(np.hypot(0.2, 0.3), rel=0.25)
    assert (found["cases"], found["reference_cases"], found.attrs["known_events"]) == (2000, 200, 25)


def test_sweeps_share_the_reference_cases_and_weights_count(quickly, monkeypatch):
    weights = np.where(made_up()["pgv"] > 1, 3.0, 1.0) * (np.arange(50) > 1)
    whole = made_up(scale=(0.5, 2.0), weight=weights)
    few = thinned(whole, 200)
    found = calibrate(few, limits=0.1)
    assert_near(whole, trials=18, quantiles=[0.5, 0.84], limits=0.1)
    xr.testing.assert_allclose(calibrate(few, limits=0.1, at={"scale": 2}), found.isel(scale=1, drop=True))
    monkeypatch.setattr(streaming, "BLOCK_VALUES", 500)
    xr.testing.assert_allclose(calibrate(few.chunk(record=7, sample=8), limits=0.1), found)


def test_a_collapse_exceeds_every_limit(quickly):
    found = assert_near(made_up(collapse=0.13), quantiles=[0.5, 0.75, 0.95], limits=[0.08, 100])
    assert np.isinf(found["quantiles"][0, -1])


def test_where_the_quick_method_fails_the_reference_cases_decide(quickly):
    whole = made_up()
    sample = whole["sample"].broadcast_like(whole["dear_status"])
    codes = np.select([sample < 2, sample < 4, sample < 8], [3, 2, 4])  # unstable, invalid, no solution
    for name, status in (("newmark", codes), ("dear", np.where(codes == 4, 0, codes))):
        whole[f"{name}_status"][...] = status
        whole[f"{name}_displacement"].data[status > 0] = np.nan
    assert_near(whole, quantiles=0.5, limits=[0.1, 100])


@pytest.mark.parametrize("floor", [0.0, -1.0])
def test_the_reference_may_be_zero_or_negative(quickly, floor):
    whole = made_up()
    whole["dear_displacement"].data = np.maximum(whole["dear_displacement"].data - 0.025, floor)
    assert_near(whole, quantiles=0.84, limits=[0, 0.05])


def test_the_limits_do_not_claim_what_the_reference_cases_cannot_show():
    found = calibrate(thinned(made_up(events=4), 40), quantiles=[0.5, 0.9999], limits=10)
    assert found["quantiles_low"].isnull().all()
    assert np.isinf(found["quantiles_budget_high"]).values.tolist() == [[False, True]]
    assert found["exceedance_budget_high"].item() == pytest.approx(0.0881, abs=1e-4)  # Clopper and Pearson


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda whole: thinned(whole, 9), "Raise the budget"),
        (lambda whole: whole.drop_vars("dear_displacement"), "name one with --reference"),
        (lambda whole: whole.drop_vars("newmark_displacement"), "needs another method"),
    ],
)
def test_what_cannot_be_calibrated_is_refused_with_the_fix(change, message):
    with pytest.raises(InputError, match=message):
        calibrate(change(made_up()))


@pytest.mark.parametrize(
    ("value", "units", "text"),
    [
        (0.000535, "m", "under 0.001 m"),
        (0.00535, "m", "0.005 m"),
        (0.0996, "m", "0.10 m"),
        (1234, "mm", "1,200 mm"),
        (0, "in", "0 in"),
        (0, "", "under 0.001"),
    ],
)
def test_a_headline_has_two_digits_and_nothing_below_a_millimetre(value, units, text):
    assert rough_value(value, units) == text


def test_a_headlines_limits_are_rounded_outward():
    assert rough_span(0.0539, 0.121, "m") == "0.053 to 0.13"
    assert rough_span(0.0004, np.inf, "m") == "0 to ∞"


@pytest.mark.slow
def test_the_command_the_summary_and_the_report_give_the_accessors_answer(quickly, run, command):
    stored = run(**study({"dear": {"budget": 40}, "drift": {}}, samples=16), block_size=10**6)
    store, found = stored.encoding["source"], stored.quakewall.calibrate()
    table = pd.read_csv(io.StringIO(command("calibrate", store, "--csv").out))
    assert table["quantile_0.84_budget_high"].item() == pytest.approx(found["quantiles_budget_high"][1])
    median = rough_value(found["quantiles"][0].item(), "m")
    for verb in ("calibrate", "summary"):
        printed = " ".join(command(verb, store).out.split())
        assert f"calibrated to dear_displacement: median {median} (" in printed
    page = stored.quakewall.report().read_text(encoding="utf-8")
    assert page.count('<div class="key">') == 1
    assert f"<dd>{median}" in page
    assert "not chosen" not in page
    assert "Cases with no answer:" not in page


def test_without_a_reference_the_answer_is_the_one_that_states_its_error(run, command):
    stored = run(**study({"drift": {}, "guess": {}}, records=1, weight=10))
    printed = command("summary", stored.encoding["source"]).out
    assert "Answer by guess_displacement" in printed
    assert "stated error is included" in printed


@pytest.mark.slow
@pytest.mark.parametrize("collapse", [np.inf, 0.3])
def test_the_limits_cover_the_study_and_all_earthquakes_as_often_as_they_say(collapse):
    options = {"quantiles": [0.5, 0.84, 0.95], "limits": 0.1}
    many = [
        summarize(made_up(seed, events=2000, samples=200, collapse=collapse), "dear_displacement", **options)
        for seed in range(1000, 1020)
    ]
    truths, held = {"": xr.concat(many, "trial").mean("trial")}, {"": [], "_budget": []}
    for seed in range(200):
        whole = made_up(seed, collapse=collapse)
        found = calibrate(thinned(whole, 100, seed), **options)
        truths["_budget"] = summarize(whole, "dear_displacement", **options)
        for kind, truth in truths.items():
            inside = (
                (found[f"{name}{kind}_low"] <= truth[name]) & (truth[name] <= found[f"{name}{kind}_high"])
                for name in ("quantiles", "exceedance")
            )
            held[kind].append(np.concatenate([each.values.ravel() for each in inside]))
    coverage = {kind: np.mean(each, axis=0) for kind, each in held.items()}
    print(coverage)
    assert min(map(min, coverage.values())) >= 0.9
