"""Dependencies between blocks, packs, and the files that a run touches."""

import random
import threading
from collections import Counter

import numpy as np
import pytest
import xarray as xr
import zarr

import quakewall
from quakewall import QuakewallWarning, RunError, Study
from quakewall.cluster.run import prepare
from quakewall.cluster.tasks.graph import TASKS_A_SECOND, Graph
from quakewall.results.store import ResultStore, recent
from quakewall.results.store.status import progress_of
from quakewall.results.store.storage import Disk
from quakewall.studies import registry
from quakewall.studies.declarations import Analysis, Cost, Output, Parameter, Step, System
from quakewall.studies.plan.assembly import plan_study
from quakewall.studies.plan.reduction import GROUP, GROUP_SAMPLES
from quakewall.studies.variables import Variable
from tests.cluster.drivers import contents

DEPTHS = np.arange(3.0)
hooks = {}


def _build(width, height):
    hooks.get("build", lambda *_: None)(width, height)
    return {"stress": (width + 100 * height)[..., None] * DEPTHS}


def _shake(stress, load):
    hooks.get("shake", lambda *_: None)()
    return {"drift_displacement": stress.sum(axis=-1) * load}


@pytest.fixture
def study(monkeypatch):
    """A slow step for each wall, with a profile, and then one for each wall and load."""
    hooks.clear()

    def study(widths=12, heights=1, loads=2, build=8.0, shake=8.0, **more):
        stress = Output("stress", "kPa", "made up", axes=["depth"])
        drift = Output("drift_displacement", "m", "made up", displacement=True)
        wall = System(
            "staged",
            "Built.",
            parameters=[Parameter(name, "m", name) for name in ("width", "height")],
            load=lambda _: [Variable("depth", ("depth",), DEPTHS, "m", "depth", coordinate=True)],
            steps=[Step(_build, [stress], cost=Cost(per_case=build))],
        )
        steps = [Step(_shake, [drift], axes=["depth"], cost=Cost(per_case=shake))]
        shaken = Analysis("shaken", "Shaken.", parameters=[Parameter("load", "1", "load")], steps=steps)
        monkeypatch.setitem(registry.SYSTEMS, wall.name, wall)
        monkeypatch.setitem(registry.ANALYSES, shaken.name, shaken)
        widths = list(range(widths)) if isinstance(widths, int) else widths
        system = {"model": "staged", "width": widths, "height": list(range(heights))}
        return Study(system=system, analysis={"shaken": {"load": list(range(1, loads + 1))}}, **more)

    return study


def assert_right(results):
    expected = DEPTHS.sum() * (results["width"] + 100 * results["height"]) * results["load"]
    np.testing.assert_array_equal(*xr.broadcast(results["drift_displacement"], expected))


def laid_out(study, path):
    store = ResultStore(Disk(str(path), durable=False))
    grids = prepare(store, plan_study(study), True, None)
    return Graph(store, grids), {grid.stage.name: grid for grid in grids}


SAMPLED = {
    "widths": {"distribution": "uniform", "low": 1, "high": 2},
    "sampling": {"samples": 2 * GROUP_SAMPLES + 5},
    "keep": "statistics",
}


@pytest.mark.parametrize(
    "shape",
    [
        {"widths": 23, "heights": 7, "build": 0.05, "shake": 0.02},
        {"widths": 300, "heights": 2, "shake": 1e-3},
        {"widths": 5, "heights": 9, "loads": 3, "build": 1e-9},
        {**SAMPLED, "heights": 2, "build": 1e-5, "shake": 1e-6},
    ],
)
def test_a_block_starts_exactly_when_the_cases_that_it_reads_are_done(study, tmp_path, shape):
    """Against a flag for each case, with the tasks ending in a random order."""
    graph, grids = laid_out(study(**shape), tmp_path)
    built, dims = np.zeros(tuple(grids["system"].stage.sizes.values()), bool), grids["system"].stage.dims

    def can_start(block):
        region = dict(grids["shaken"].region(block))
        if groups := region.get(GROUP):
            region["sample"] = slice(groups.start * GROUP_SAMPLES, groups.stop * GROUP_SAMPLES)
        return built[tuple(region[dim] for dim in dims)].all()

    flying, started, generator = [], Counter(), random.Random(0)
    while not graph.is_done:
        while job := graph.take(2):
            if job.pack is None:
                flying.append(job)
                started.update((job.stage, block) for block in job.blocks)
            else:
                graph.finish(job)
        for block in range(len(grids["shaken"])):
            assert started["shaken", block] == can_start(block)
        if flying:
            graph.finish(job := flying.pop(generator.randrange(len(flying))))
            for block in job.blocks if job.stage == "system" else ():
                built[tuple(grids["system"].region(block).values())] = True
    assert built.all()
    assert len(started) == sum(map(len, grids.values()))


def test_tasks_grow_with_the_cluster_and_shrink_as_the_work_runs_out(study, tmp_path):
    def tasks(threads):
        graph, _ = laid_out(study(100, 80, 1, build=1.5), tmp_path)
        return [job.seconds for job in iter(lambda: graph.take(threads), None)]

    assert set(tasks(2)) == {1.5}
    large = tasks(500)
    assert sum(large) == 1.5 * 100 * 80
    assert 500 / large[0] == pytest.approx(TASKS_A_SECOND, rel=0.15)
    assert set(large[-500:]) == {1.5}


def test_one_slow_wall_holds_up_only_its_own_cases(study, client, tmp_path):
    others, shaken = threading.Event(), []
    hooks["build"] = lambda width, _: width != 0 or others.wait(60)
    hooks["shake"] = lambda: (shaken.append(1), len(shaken) == 11 * 2 and others.set())
    assert_right(quakewall.run(study(), tmp_path / "a", client=client))
    assert others.is_set()


def test_blocks_that_others_wait_for_start_first_and_in_order(study, tmp_path):
    started = []
    hooks["build"] = lambda width, _: started.append(width.item())
    hooks["shake"] = lambda: started.append("shake")
    assert_right(quakewall.run(study(), tmp_path / "a", workers=1))
    assert started == [*range(12), *["shake"] * 24]


@pytest.mark.parametrize("shake", [8.0, 1e-3])
def test_files_are_few_and_are_read_in_proportion_to_the_blocks(study, client, tmp_path, monkeypatch, shake):
    """Nothing is remembered between tasks, as if each ran on a worker of its own."""
    reads, get = [], Disk.get
    monkeypatch.setattr(recent, "MOST_BYTES", 0)
    monkeypatch.setattr(Disk, "get", lambda disk, key: reads.append(key) or get(disk, key))
    walls, loads = 60, 1 if shake > 1 else 2000
    results = quakewall.run(study(walls, loads=loads, shake=shake), tmp_path / "a", client=client)
    blocks = sum(total for _, total in progress_of(ResultStore(tmp_path / "a")).stages.values())
    assert blocks >= 2 * walls
    assert len([key for key in reads if not key.endswith("zarr.json")]) < 6 * blocks
    assert len([key for key in contents(tmp_path / "a") if "/c/" in key]) < 20
    assert_right(results)


def test_a_stopped_run_shows_its_loose_blocks_and_resumes_to_the_same_bytes(study, client, tmp_path):
    quakewall.run(study(), tmp_path / "whole", client=client)
    hooks["build"] = lambda width, _: 1 / (11 - int(width.item()))
    with pytest.raises(RunError, match=r"(?s)ZeroDivisionError.*width 11, height 0,.*test_graph.py, line"):
        quakewall.run(study(), tmp_path / "a", workers=1)
    loose = sorted(int(path.name) for path in (tmp_path / "a/progress/system/loose").iterdir())
    assert loose == list(range(11))
    assert progress_of(ResultStore(tmp_path / "a")).stages["system"] == (11, 12)
    so_far = quakewall.open_results(tmp_path / "a", partial=True)
    np.testing.assert_array_equal(so_far["stress"].isel(depth=1, height=0), [*range(11), np.nan])
    assert so_far["system_status"].values.ravel().tolist() == [0] * 11 + [1]

    (tmp_path / "a/progress/system/loose/3").write_bytes(b"half")
    built = []
    hooks["build"] = lambda width, _: built.append(width.item())
    with pytest.warns(QuakewallWarning, match="loose/3"):
        quakewall.run(study(), tmp_path / "a", client=client)
    assert sorted(built) == [3, 11]
    assert contents(tmp_path / "a") == contents(tmp_path / "whole")


def test_a_packed_store_extends(study, client, tmp_path):
    quakewall.run(study([0, 2, 4, 6, 8]), tmp_path / "a", client=client)
    built = []
    hooks["build"] = lambda width, _: built.append(width.item())
    assert_right(quakewall.run(study(9), tmp_path / "a", client=client, extend=True))
    assert sorted(built) == [1, 3, 5, 7]


def test_chunks_are_read_and_written_as_zarr_does(study, client, tmp_path):
    quakewall.run(study(7, 5), tmp_path / "a", client=client, block_size=3)
    ours, store, generator = contents(tmp_path / "a"), ResultStore(tmp_path / "a"), np.random.default_rng(0)
    for name in ("stress", "drift_displacement", "shaken_status"):
        array = zarr.open_array(tmp_path / "a" / name).with_config({"write_empty_chunks": True})
        for _ in range(20):
            index = tuple(
                generator.integers(size, size=4)
                if generator.random() < 0.4
                else slice(*sorted(generator.integers(size + 1, size=2).tolist()))
                for size in array.shape[: generator.integers(1, 4)]
            )
            np.testing.assert_array_equal(store.read(name, index), array.oindex[index], strict=True)
        array[...] = array[...]
    assert contents(tmp_path / "a") == ours
