"""Coverage of the intervals on a model with a known answer. `pytest -m slow -s` prints it."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import quakewall
from quakewall.results.statistics import summarize
from quakewall.results.statistics.estimators.intervals import BOUNDED
from quakewall.results.tables.summary import interval_notes
from tests.results.statistics.synthetic import results, wall_study

LEVELS = np.array([0.5, 0.84, 0.95])
ZERO_SHARE = 0.25
RECORDS_PER_EVENT = [1, 2, 3, 2, 8, 1, 4, 3]
CROSSED = (0.6, 0.6, 0.4, 0.3)
"""Standard deviations of ln d between earthquakes, records and samples, and of their interaction."""


def coverage(events, samples, sigmas, repeats, *, name_events=True):
    """The share of seeded repeats in which each 95 % interval holds the truth, and the share unbounded."""
    generator = np.random.default_rng(7)
    event = np.repeat(np.arange(events), np.resize(RECORDS_PER_EVENT, events))
    logs = (
        generator.normal(0, sigmas[0], (repeats, events, 1))[:, event]
        + generator.normal(0, sigmas[1], (repeats, event.size, 1))
        + generator.normal(0, sigmas[2], (repeats, 1, samples))
        + generator.normal(0, sigmas[3], (repeats, event.size, samples))
    )
    sigma, cut = np.linalg.norm(sigmas), stats.norm.ppf(ZERO_SHARE)
    values = np.where(logs > cut * sigma, np.exp(logs), 0)
    dataset = results(values, ["case", "record", "sample"], **({"event": event} if name_events else {}))
    positive = stats.truncnorm(cut, np.inf, scale=sigma)
    truth = {  # Closed forms of a lognormal whose lowest quarter is set to zero.
        "zero_share": ZERO_SHARE,
        "mean": np.exp(sigma**2 / 2) * stats.norm.sf(cut - sigma),
        "quantiles": np.exp(sigma * stats.norm.ppf(LEVELS)),
        "exceedance": 1 - LEVELS,
        "fit_median": np.exp(positive.mean()),
        "fit_sigma": positive.std(),
    }
    found = summarize(dataset, quantiles=LEVELS, limits=truth["quantiles"], fit=True, confidence=0.95)
    shares = {}
    for name, value in truth.items():
        low, high = found[f"{name}_low"].to_numpy(), found[f"{name}_high"].to_numpy()
        shares[name] = ((low <= value) & (value <= high)).sum(axis=0) / (~np.isnan(low)).sum(axis=0)
    return shares, np.isinf(found["quantiles_high"]).mean("case").to_numpy()


@pytest.mark.slow
def test_intervals_cover_the_truth_in_a_crossed_design():
    shares, unbounded = coverage(40, 24, CROSSED, 150)
    for name, share in shares.items():
        assert np.all(share >= 0.95 - 3 * np.sqrt(0.95 * 0.05 / 150)), name
    assert np.hstack(list(shares.values())).mean() == pytest.approx(0.95, abs=0.025)
    assert unbounded[0] == 0


@pytest.mark.slow
def test_taking_the_records_of_an_earthquake_as_independent_does_not_cover():
    shares, _ = coverage(25, 1, (1, 0.2, 0, 0), 100, name_events=False)
    assert shares["quantiles"][0] < 0.8


@pytest.mark.slow
@pytest.mark.parametrize(
    ("events", "samples", "sigmas"),
    [
        (80, 32, CROSSED),
        (25, 32, CROSSED),
        (12, 32, CROSSED),
        (6, 32, CROSSED),
        (12, 1, (1, 0.2, 0, 0)),
        (1, 500, (0, 0, 1, 0)),
    ],
)
def test_coverage_from_many_earthquakes_to_few(events, samples, sigmas):
    shares, unbounded = coverage(events, samples, sigmas, 1000)
    print(
        events, samples, {name: np.round(100 * share).tolist() for name, share in shares.items()}, unbounded
    )
    for name, share in shares.items():
        # The limits of a scatter fall short with six earthquakes, as the docs say.
        assert np.all(share >= (0.88 if (name, events) == ("fit_sigma", 6) else 0.92)), name


@pytest.mark.parametrize("size", [40, 2000])
def test_with_no_exceedance_the_upper_limit_is_clopper_and_pearsons(size):
    dimension = "record" if size < 100 else "sample"
    result = summarize(results(np.linspace(0, 1, size), [dimension]), limits=2, confidence=0.95)
    assert result["exceedance_low"] == 0
    assert result["exceedance_high"].item() == pytest.approx(1 - 0.025 ** (1 / size), rel=0.15)


def test_the_limits_of_a_normal_mean_are_students():
    values = 10 + stats.norm.ppf((np.random.default_rng(0).permutation(60) + 0.5) / 60)
    result = summarize(results(values, ["record"]), confidence=0.9)
    expected = stats.t.interval(0.9, 59, values.mean(), stats.sem(values))
    assert (result["mean_low"], result["mean_high"]) == pytest.approx(expected, abs=0.02)


def test_repeating_the_records_of_each_earthquake_does_not_narrow_the_limits():
    values = np.random.default_rng(1).lognormal(size=30)
    once = summarize(results(values, ["record"]), confidence=0.95)
    tenfold = summarize(
        results(values.repeat(10), ["record"], event=np.arange(30).repeat(10)), confidence=0.95
    )
    limits = ["mean_low", "mean_high", "quantiles_low", "quantiles_high"]
    xr.testing.assert_allclose(once[limits], tenfold[limits])


def test_a_quantile_beyond_the_reach_of_the_records_has_no_upper_limit():
    result = summarize(results(np.arange(1.0, 21), ["record"]), quantiles=[0.5, 0.95], confidence=0.95)
    assert list(np.isinf(result["quantiles_high"])) == [False, True]


def test_four_earthquakes_give_no_interval_however_many_cases():
    result = summarize(wall_study(records=8, samples=500), confidence=0.95)
    assert result["mean_low"].isnull().all()
    assert result["quantiles_high"].isnull().all()


def test_the_seed_fixes_the_limits():
    first, again, other = (summarize(wall_study(), confidence=0.95, seed=seed) for seed in (1, 1, 2))
    xr.testing.assert_identical(first, again)
    assert not first["mean_high"].equals(other["mean_high"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "events",
    [
        40,
        pytest.param(
            12, marks=pytest.mark.xfail(reason="Twelve often lack the four that hold half the suite.")
        ),
    ],
)
def test_coverage_on_suites_drawn_from_real_earthquakes(reference_data, tmp_path, events):
    """The whole suite is the population; each repeat draws earthquakes from it with all their records."""
    catalog = (reference_data / "records" / "suite" / "catalog.csv").as_posix()
    (tmp_path / "study.toml").write_text(
        f"[records]\ncatalog = '{catalog}'\n"
        "[system]\nmodel = 'block'\ncritical_coefficient = 0.1\n[analysis.newmark]\n"
    )
    suite = quakewall.run(tmp_path / "study.toml", store=tmp_path / "suite.zarr").load()
    values, options = (
        suite["newmark_displacement"].to_numpy(),
        {"quantiles": LEVELS, "limits": 0.1, "fit": True},
    )
    truth = summarize(suite, **options)
    members = list(suite["event"].to_series().groupby(suite["event"].to_numpy()).indices.values())
    generator, found = np.random.default_rng(8), []
    for _ in range(250):
        drawn = [members[i] for i in generator.integers(len(members), size=events)]
        event = np.repeat(np.arange(events), list(map(len, drawn)))
        dataset = results(values[np.concatenate(drawn)], ["record", "polarity"], event=event)
        found.append(summarize(dataset, confidence=0.95, **options))
    found = xr.concat(found, "repeat")
    shares = {}
    for name in BOUNDED:
        low, high = found[f"{name}_low"], found[f"{name}_high"]
        shares[name] = ((low <= truth[name]) & (truth[name] <= high)).sum("repeat") / low.count("repeat")
    print(events, {name: (100 * share).round().to_numpy().tolist() for name, share in shares.items()})
    assert all((share >= 0.9).all() for share in shares.values())


@pytest.mark.parametrize(("limits", "noted"), [([0.02, 10], True), ([0.002, 0.02], False)])
def test_an_upper_limit_that_rises_with_the_displacement_is_explained(limits, noted):
    values = np.random.default_rng(3).lognormal(-5, 1, (32, 64))
    dataset = results(values, ["record", "sample"], event=np.arange(32) // 2)
    notes = interval_notes(dataset, summarize(dataset, limits=limits, confidence=0.95))
    assert ("found alone" in " ".join(notes)) == noted
