"""Statistics, records and checksums on a cluster. Each must be what the driver finds alone."""

import pickle
import shutil
import warnings

import numpy as np
import pytest
import xarray as xr

import quakewall
from quakewall import InputError, QuakewallWarning, Study
from quakewall.cluster.tasks.connection import Connection
from quakewall.engine.motions import reading
from quakewall.results import statistics
from quakewall.results.statistics import summary
from quakewall.results.statistics.cases import streaming
from quakewall.results.store import repair
from quakewall.studies.plan.assembly import plan_study
from quakewall.studies.records import ahead
from quakewall.studies.sharing import sharing
from tests.cluster.processes import site, undisturbed  # noqa: F401
from tests.samples import short_records

# ruff: noqa: F811

STUDY = {
    "records": {"files": short_records(6), "scale_to_pga": [0.2, 0.4, 0.6]},
    "sampling": {"samples": 64},
    "system": {
        "model": "block",
        "critical_coefficient": {"distribution": "uniform", "low": 0.05, "high": 0.3},
    },
    "analysis": {"newmark": {}},
}
EVERY = ["record", "polarity", "scale_to_pga", "sample"]
STATISTICS = {
    "by tile": lambda results: statistics.summarize(results, over=["polarity", "sample"], limits=[0.01]),
    "by run": lambda results: statistics.summarize(results, over=EVERY, fit=True, confidence=0.9),
    "fragility": lambda results: statistics.fragility(results, intensity="pga", limits=[0.01]),
}


@pytest.fixture(scope="module")
def store(client, tmp_path_factory):
    path = tmp_path_factory.mktemp("sharing") / "a.zarr"
    quakewall.run(STUDY, path, client=client, block_size=192)
    return path


@pytest.fixture
def tasks(monkeypatch):
    """The store counts as large. This lists the name of each task that is shared out."""
    names, share = [], Connection.map
    monkeypatch.setattr(streaming, "BLOCK_VALUES", 192)
    monkeypatch.setattr(streaming, "_RUN_BLOCKS", 5)
    monkeypatch.setattr(summary, "EXACT_VALUES", 0)
    monkeypatch.setattr(summary, "EXACT_PER_CELL", 128)
    monkeypatch.setattr(
        Connection,
        "map",
        lambda own, name, call, items: names.extend([name] * len(items)) or share(own, name, call, items),
    )
    return names


@pytest.mark.parametrize("name", STATISTICS)
def test_a_statistic_is_the_same_to_the_last_bit_on_a_cluster(store, client, tasks, monkeypatch, name):
    results = quakewall.open_results(store)
    alone = STATISTICS[name](results)
    with quakewall.on_cluster(client=client):
        xr.testing.assert_identical(STATISTICS[name](results), alone)
    assert len(tasks) > 1
    monkeypatch.setattr(streaming, "_RUN_BLOCKS", 1000)  # so that no runs are merged
    xr.testing.assert_allclose(STATISTICS[name](results), alone, rtol=1e-9)


def test_tallies_merge_from_run_to_run(client, tasks, tmp_path, monkeypatch):
    results = quakewall.run({**STUDY, "keep": "statistics"}, tmp_path / "a", client=client, block_size=192)
    with quakewall.on_cluster(client=client):
        found = STATISTICS["by run"](results)
    assert len(tasks) > 1
    monkeypatch.setattr(streaming, "_RUN_BLOCKS", 1000)
    xr.testing.assert_allclose(found, STATISTICS["by run"](results), rtol=1e-9)


def test_damage_that_a_worker_finds_is_named_and_repaired(store, client, tasks, tmp_path, monkeypatch):
    monkeypatch.setattr(repair, "_BLOCKS_A_TASK", 5)
    copy = shutil.copytree(store, tmp_path / "a")
    (copy / "newmark_displacement/c/4/1/0/0").write_bytes(b"spoilt")
    with quakewall.on_cluster(client=client):
        with pytest.raises(InputError, match="c/4/1/0/0 fails its checksum"):
            STATISTICS["by run"](quakewall.open_results(copy))
        with pytest.warns(QuakewallWarning, match="c/4/1/0/0"):
            xr.testing.assert_identical(quakewall.run(STUDY, copy), quakewall.open_results(store))
    assert "checksums" in tasks


def test_a_worker_with_another_store_of_that_name_gives_no_number(store, client, tmp_path):
    copy = shutil.copytree(store, tmp_path / "a")
    sent = pickle.dumps(quakewall.open_results(copy)["newmark_displacement"].variable)
    quakewall.run({**STUDY, "seed": 5}, copy, client=client, block_size=192, overwrite=True)
    with pytest.raises(InputError, match="not the store that was opened"):
        pickle.loads(sent).compute(scheduler="synchronous")


@pytest.mark.parametrize("source", ["files", "catalog"])
def test_workers_read_the_records_that_they_see_and_the_driver_the_rest(tmp_path, monkeypatch, source):
    for number, record in enumerate(short_records(5)):
        np.savetxt(tmp_path / f"{number}.txt", record.acceleration * (1e-6 if number == 1 else 1))
    (tmp_path / "all.csv").write_text("file\n" + "".join(f"{number}.txt\n" for number in range(5)))
    table = {source: "*.txt" if source == "files" else "all.csv", "units": "g", "time_step": 0.01}
    study = Study(records=table, analysis={"response_spectrum": {}}, folder=tmp_path)
    alone, read, parsed = plan_study(study), reading.read_bytes, []

    def elsewhere(name, function, items):
        with monkeypatch.context() as patch, warnings.catch_warnings(action="error"):
            stamp = ahead._stamp
            patch.setattr(ahead, "_process", lambda: ("another host", 1))
            patch.setattr(ahead, "_stamp", lambda path: (0, 0) if path.stem == "3" else stamp(path))
            found = pickle.dumps(list(map(function, items)))
        monkeypatch.setattr(reading, "read_bytes", lambda path: parsed.append(path.stem) or read(path))
        return iter(pickle.loads(found))

    monkeypatch.setattr(ahead, "FEWEST_FILES", 2)
    with sharing(elsewhere):
        helped = plan_study(study)
    assert parsed == ["1", "3"]  # the one with a doubtful peak, and the one that the worker has another of
    assert alone.warnings
    for facts in (
        lambda plan: plan.warnings,
        lambda plan: plan.suite.names,
        lambda plan: plan.suite.checksums,
    ):
        assert facts(helped) == facts(alone)


@pytest.mark.slow
def test_real_workers_read_records_and_summarise(site, store, tasks, monkeypatch, command):
    monkeypatch.setattr(ahead, "FEWEST_FILES", 2)
    monkeypatch.setattr(reading, "read_bytes", None)  # so the driver cannot
    _, address = site.scheduler()
    site.worker(address)
    quakewall.run(site.study, site.store, cluster=address, block_size=1)
    site.assert_undisturbed()
    monkeypatch.setattr("quakewall.results.store.access._SMALL", 0)
    monkeypatch.setattr(summary, "EXACT_VALUES", 2**22)  # as on the worker
    asked = "summary", store, "--over", "polarity,sample"
    assert command(*asked, "--cluster", address) == command(*asked)
    assert {"records", "statistics"} == set(tasks)
