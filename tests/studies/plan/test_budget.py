import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import quakewall
from quakewall import InputError, Status, Study
from quakewall.cluster.estimate import estimate
from quakewall.studies.plan.assembly import plan_study
from tests.budgeted import CALLS, registered, study  # noqa: F401


def chosen(budget, seed=0, **keys):
    plan = plan_study(Study({"seed": seed, **study({"dear": {"budget": budget}}, **keys)}))
    stage = plan.stages[-1]
    return plan, dict(zip(stage.chosen.dims, stage.chosen.places.T, strict=True))


def test_each_earthquake_swept_value_and_range_of_a_key_gets_its_share():
    plan, places = chosen(64, records=32, samples=1000, scale=[0.5, 1, 2, 4])
    assert np.bincount(places["record"] % 16).tolist() == [4] * 16
    assert np.bincount(places["scale"]).tolist() == [16] * 4
    assert np.bincount(places["polarity"]).tolist() == [32] * 2
    ranks = np.argsort(np.argsort(plan.variables["weight"].values))
    assert np.bincount(ranks[places["sample"]] // 125).tolist() == [8] * 8


def test_every_case_has_the_same_chance_and_all_but_one_can_be_chosen():
    counts = np.zeros((3, 2, 2))
    for seed in range(150):
        counts[tuple(chosen(4, seed, records=3, samples=2)[1].values())] += 1
    assert np.abs(counts - 50).max() < 3.5 * np.sqrt(150 * 2 / 9)  # binomial
    assert len(chosen(11, records=3, samples=2)[1]["record"]) == 11


def test_the_estimate_counts_only_the_chosen():
    plan, places = chosen(40, samples=100_000)
    cost = estimate(plan)
    assert (cost.cases["dear"], cost.cases["built"]) == (40, len(set(places["sample"])))
    assert 60 < cost.core_seconds < 62
    assert cost.blocks < 120


def test_only_the_chosen_are_run_and_no_statistic_counts_the_others(run):
    keys = {"records": 6, "samples": 16, "scale": [1, 2]}
    few = run(**study({"dear": {"budget": 24}, "drift": {}}, **keys)).load()
    ran = few["dear_status"] == Status.OK
    assert {"shaken": 24, "built": ran.any(["record", "polarity", "scale"]).sum()} == CALLS
    assert (few["dear_status"] == Status.NOT_CHOSEN).sum() == ran.size - 24
    whole = run(**study({"dear": {}}, **keys), block_size=10**6)["dear_displacement"]
    xr.testing.assert_equal(few["dear_displacement"], whole.where(ran))

    summary = few.quakewall.summary("dear_displacement", limits=0.1)
    assert summary["cases"].values.tolist() == [12, 12]
    assert not summary["no_answer"].any()
    pooled = ["record", "polarity", "sample"]
    np.testing.assert_allclose(summary["mean"], few["dear_displacement"].mean(pooled), rtol=1e-6)
    np.testing.assert_allclose(summary["exceedance"][:, 0], (few["dear_displacement"] > 0.1).sum(pooled) / 12)
    assert few.quakewall.fragility(0.1, variable="dear_displacement")["cases"] == 24
    compared = few.quakewall.compare().sel(level="all")
    assert (compared["cases"], compared["both_move"], compared["reference_failed"]) == (24, 24, 0)
    with pytest.raises(InputError, match="within a budget"):
        few.quakewall.design("weight", 0.1, variable="dear_displacement")


def test_an_unstable_wall_that_was_not_chosen_does_not_count_either(run):
    tables = study(
        {"dear": {"budget": 16}}, records=2, weight={"distribution": "uniform", "low": 1, "high": 9}
    )
    tables["system"]["load"] = 5
    summary = run(**tables).quakewall.summary()
    assert (summary["cases"], summary["no_answer"].sel(reason="statically_unstable")) == (16, 8)


def test_the_blocks_a_resumption_and_keeping_statistics_change_nothing(run, tmp_path):
    tables = study({"dear": {"budget": 8}, "drift": {}}, records=2, samples=8)
    first = run(tmp_path / "a.zarr", **tables)["dear_displacement"].load()
    xr.testing.assert_equal(run(**tables, block_size=10**6, keep="statistics")["dear_displacement"], first)
    shutil.rmtree(Path(tmp_path, "a.zarr", "dear_displacement", "c"))
    with pytest.warns(quakewall.QuakewallWarning, match="made again"):
        xr.testing.assert_equal(run(tmp_path / "a.zarr", **tables)["dear_displacement"], first)


@pytest.mark.slow
def test_a_larger_budget_runs_only_the_further_cases_and_a_larger_study_is_refused(run, client, tmp_path):
    def extend(analysis, samples=16):
        tables = study({"drift": {}, **analysis}, records=3, samples=samples)
        return quakewall.run(tables, tmp_path / "a.zarr", client=client, extend=True).load()

    extend({})
    extend({"dear": {"budget": 5}})
    grown = extend({"dear": {"budget": 12}})
    assert {"shaken": 12, "built": (grown["built_status"] == 0).sum()} == CALLS
    xr.testing.assert_equal(grown, run(**study({"drift": {}, "dear": {"budget": 12}}, records=3, samples=16)))
    for budget, samples in ((12, 64), (11, 16)):
        with pytest.raises(InputError, match=r"would leave out \d+ of the 12 cases"):
            extend({"dear": {"budget": budget}}, samples)
