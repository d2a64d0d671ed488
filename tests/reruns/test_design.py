import sys

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import quakewall
from quakewall import InputError, QuakewallWarning
from quakewall.results.statistics import summarize
from tests.cluster.models import heavy_wall, registered, uniform  # noqa: F401

# In every closed form below, displacement = scale x peak / (weight - load).


def outcome(found):
    return found.status.flag_meanings.split()[int(found.status)]


def test_each_swept_value_gets_the_weight_that_meets_the_limit(run, client):
    results = heavy_wall(run, records={"scale": [1, 4]}, weight=[30, 40], load=uniform(10, 50))
    found = quakewall.design(results, "weight", limit=0.1, probability=0.9, client=client)
    assert found.value.dims == ("scale",)
    assert found.value.units == "kN/m"
    np.testing.assert_allclose(found.value, [46 + 10, 46 + 40], rtol=2e-3)  # 46 is the 90 % load
    assert (found.safe_side == 1).all()
    assert (found.exceedance <= 0.1).all()
    assert ((found.value_low < found.value) & (found.value < found.value_high)).all()


def test_a_key_that_makes_things_worse_gets_its_largest_value(run, client):
    results = heavy_wall(run, weight=uniform(100, 200), load=0)
    found = quakewall.design(results, "load", limit=0.1, client=client)
    assert found.value == pytest.approx(105 - 10, rel=2e-3)
    assert found.safe_side == -1


def test_unstable_walls_exceed_any_limit(run, client):
    results = heavy_wall(run, weight=20, load=uniform(10, 50))
    found = quakewall.design(results, "weight", limit=1e6, probability=0.75, client=client)
    assert found.value == pytest.approx(40, rel=2e-3)
    assert found.no_answer.sel(reason="statically_unstable") / found.cases == pytest.approx(0.25, abs=0.005)


@pytest.mark.parametrize(
    ("weight", "expected", "moved"),
    [
        (
            {"distribution": "lognormal", "median": 20, "sigma": 0.2},
            15 * np.exp(0.2 * stats.norm.ppf(0.95)),
            "the median, keeping sigma = 0.2",
        ),
        ({"distribution": "normal", "mean": 20, "std": 2}, 15 + 2 * stats.norm.ppf(0.95), "keeping std = 2"),
        (uniform(10, 30), 15 * 20 / 11, "the mean, scaling"),
    ],
)
@pytest.mark.slow
def test_a_sampled_key_moves_its_centre_and_keeps_its_scatter(run, client, weight, expected, moved):
    found = quakewall.design(heavy_wall(run, weight=weight, load=5), "weight", limit=0.1, client=client)
    assert found.value == pytest.approx(expected, rel=3e-3)
    assert moved in found.moved


def test_writing_the_value_into_the_study_gives_the_probability(run, client):
    def study(mean):
        system = {
            "model": "block",
            "critical_coefficient": {"distribution": "lognormal", "mean": mean, "cov": 0.3, "high": 0.5},
            "displacement_factor": uniform(0.5, 1.5),
        }
        correlations = [{"between": ["critical_coefficient", "displacement_factor"], "coefficient": -0.6}]
        return run(seed=5, sampling={"correlations": correlations}, system=system, analysis={"newmark": {}})

    found = quakewall.design(study(0.1), "critical_coefficient", limit=0.02, probability=0.8, client=client)
    at, below = (
        summarize(study(float(found.value) * k), limits=[0.02]).exceedance.item() for k in (1, 0.998)
    )
    assert at == found.exceedance <= 0.2 < below
    assert found.value_high.isnull()  # three records are too few


@pytest.mark.slow
def test_the_answer_is_found_just_short_of_where_a_rule_forbids_the_key(run, client):
    results = heavy_wall(run, weight=20, load=5)
    found = quakewall.design(results, "weight", limit=1 / 980, client=client)
    assert found.value == pytest.approx(985, rel=2e-3)
    found = quakewall.design(results, "weight", limit=1 / 2000, client=client)
    assert outcome(found) == "no_value_meets"
    assert found.value.isnull()
    assert found.searched_high == pytest.approx(995, rel=2e-3)


def test_a_bracket_in_which_every_value_meets_the_limit_says_so(run, client):
    found = quakewall.design(
        heavy_wall(run, weight=20, load=5), "weight", limit=1, between=(10, 50), client=client
    )
    assert outcome(found) == "every_value_meets"
    assert (found.searched_low, found.searched_high) == (10, 50)


def test_other_failures_are_counted_and_warned_of(run, client):
    with pytest.warns(QuakewallWarning, match="not at least 0"):
        results = heavy_wall(run, weight=20, load=uniform(-1, 9))
    with pytest.warns(QuakewallWarning, match="invalid input"):
        found = quakewall.design(results, "weight", limit=0.1, probability=0.5, client=client)
    assert found.value == pytest.approx(14.5, rel=2e-3)
    assert found.no_answer.sel(reason="invalid_input") / found.cases == pytest.approx(0.1, abs=0.005)


@pytest.mark.slow
def test_a_case_table_gets_a_value_for_each_row_in_any_batches(run, client, tmp_path, monkeypatch):
    (tmp_path / "walls.csv").write_text("case,load,weight\nnorth,5,20\nsouth,30,50\n")
    results = heavy_wall(run, records={"scale": [1, 2]}, cases=str(tmp_path / "walls.csv"))
    (tmp_path / "walls.csv").unlink()
    monkeypatch.setattr(sys.modules["quakewall.reruns.design"], "BATCH_CASES", 32)
    found = quakewall.design(results, "weight", limit=0.1, client=client)
    expected = xr.DataArray([[15, 40], [25, 50]], coords={"scale": [1, 2], "case": ["north", "south"]})
    xr.testing.assert_allclose(found.value, expected, rtol=2e-3)
    one = quakewall.design(results, "weight", limit=0.1, at={"case": "south", "scale": 2}, client=client)
    assert one.value == pytest.approx(50, rel=2e-3)


@pytest.mark.slow
def test_intervals_cover_the_true_weight_in_whole_studies(run, client):
    # ln(peak / weight) is normal, so the median weight that keeps 80 % within 0.1 m is known.
    truth, hits = 10 * np.exp(stats.norm.ppf(0.8) * np.hypot(0.5, 0.2)), []
    weight = {"distribution": "lognormal", "median": 15, "sigma": 0.2}
    for seed in range(60):
        peaks = np.random.default_rng(seed).lognormal(0, 0.5, 40)
        results = heavy_wall(run, peaks, samples=128, weight=weight, load=0)
        found = quakewall.design(results, "weight", limit=0.1, probability=0.8, client=client)
        hits.append(found.value_low <= truth <= found.value_high)
    assert np.mean(hits) >= 0.88  # 2.5 standard errors below 0.95


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"key": "wieght"}, "Did you mean 'weight'"),
        ({"variable": "pga"}, "does not depend on weight"),
        ({"probability": 95}, "fraction"),
        ({"limit": -1}, "zero or more"),
        ({"between": (5, 1)}, "lesser first"),
        ({"between": (-5, 1)}, "out of range"),
    ],
)
def test_bad_requests_are_refused(run, client, options, message):
    with pytest.raises(InputError, match=message):
        quakewall.design(
            heavy_wall(run, weight=2, load=1), **{"key": "weight", "limit": 1, **options}, client=client
        )
