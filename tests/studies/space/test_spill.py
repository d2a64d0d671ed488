"""Many samples lie in temporary files, and nothing else about a study changes."""

import mmap

import numpy as np
import pytest
import xarray as xr

import quakewall
from quakewall import QuakewallWarning, Study
from quakewall.studies.plan.assembly import plan_study
from tests.cluster.drivers import contents
from tests.samples import short_records


def study():
    """Some samples are out of range."""
    system = {"model": "block", "critical_coefficient": {"distribution": "normal", "mean": 0.1, "std": 0.06}}
    tables = {"system": system, "analysis": {"newmark": {}}, "sampling": {"samples": 100}}
    return Study(records={"files": short_records(1)}, **tables)


def spill(monkeypatch):
    for module in ("studies.space.spill", "results.store.access"):
        monkeypatch.setattr(f"quakewall.{module}.MOST_IN_MEMORY", 50)
    for module in ("space.spill", "space.sampling", "plan.assembly"):
        monkeypatch.setattr(f"quakewall.studies.{module}.AT_ONCE", 7)


def test_the_store_its_warnings_and_its_labels_are_the_same(client, tmp_path, monkeypatch):
    with pytest.warns(QuakewallWarning, match="of 100"):
        held = quakewall.run(study(), tmp_path / "held", client=client)
    spill(monkeypatch)
    assert isinstance(plan_study(study()).variables["critical_coefficient"].values.base, mmap.mmap)
    with pytest.warns(QuakewallWarning, match="of 100"):
        spilled = quakewall.run(study(), tmp_path / "spilled", client=client)
    assert contents(tmp_path / "spilled") == contents(tmp_path / "held")
    assert spilled.indexes["sample"].nbytes < held.indexes["sample"].nbytes
    assert spilled["sample"].dtype == np.int32
    for chosen in (slice(None), slice(3, 9), [8, 2], 5):
        xr.testing.assert_identical(spilled.sel(sample=chosen), held.sel(sample=chosen))


def test_every_sample_that_breaks_a_rule_is_counted(monkeypatch):
    friction = {"distribution": "uniform", "low": 20, "high": 40}
    wall = {
        "model": "gravity_wall",
        "height": 5,
        "wall_weight": 200,
        "unit_weight": 18,
        "friction_angle": friction,
    }
    wall |= {"wall_friction_angle": [25, 30], "base_friction_angle": 30}
    spill(monkeypatch)
    plan = plan_study(Study(system=wall, sampling={"samples": 128}))
    assert any("(96 of 256)" in warning for warning in plan.warnings)
