import shutil
from collections import namedtuple

import pytest
from distributed import system

import quakewall
from quakewall import Study
from quakewall.cluster.capacity import plan_that_fits
from quakewall.cluster.estimate import estimate
from quakewall.engine.errors import InputError, QuakewallWarning
from quakewall.studies.plan.assembly import plan_study
from tests.samples import WALL, short_records

SAMPLED = {"model": "block", "critical_coefficient": {"distribution": "uniform", "low": 0.1, "high": 0.2}}


def sliding(samples, method="sobol", **keys):
    tables = {
        "system": SAMPLED,
        "analysis": {"newmark": {}},
        "sampling": {"samples": samples, "method": method},
    }
    return Study(records={"files": short_records(3)}, **tables, **keys)


def leave_free(monkeypatch, free):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: namedtuple("Usage", "free")(free))


@pytest.mark.parametrize("keep", ["cases", "statistics"])
def test_the_file_count_is_that_of_the_store(client, tmp_path, keep):
    study = sliding(64, keep=keep)
    quakewall.run(study, tmp_path / "store", client=client, block_size=16)
    found = len(list((tmp_path / "store").rglob("*")))
    assert estimate(plan_study(study), block_size=16).files == pytest.approx(found, rel=0.15)


def test_a_store_too_large_is_refused_with_the_way_out(client, tmp_path, monkeypatch):
    leave_free(monkeypatch, 5_000_000)  # 3 x 2 x 2^19 cases of 5 bytes, and 12 bytes a sample, make 22 MB
    with pytest.raises(InputError, match=r"22\.\d MB .* 5\.0 MB free.*--keep statistics"):
        quakewall.run(sliding(2**19), tmp_path / "store", client=client)
    assert not (tmp_path / "store").exists()
    leave_free(monkeypatch, 7_000_000)
    assert plan_that_fits(sliding(2**19, keep="statistics"), str(tmp_path / "store"))


def test_a_store_that_fits_only_compressed_is_warned_of(tmp_path, monkeypatch):
    leave_free(monkeypatch, 15_000_000)
    with pytest.warns(QuakewallWarning, match="The disk may fill"):
        plan_that_fits(sliding(2**19), str(tmp_path / "store"))


def test_what_a_store_already_takes_counts_as_room(client, tmp_path, monkeypatch):
    quakewall.run(sliding(2**14), tmp_path / "store", client=client)
    leave_free(monkeypatch, 250_000)
    with pytest.raises(InputError, match="free"):
        plan_that_fits(sliding(2**14), str(tmp_path / "other"))
    with pytest.warns(QuakewallWarning, match="The disk may fill"):
        plan_that_fits(sliding(2**14), str(tmp_path / "store"))


def test_samples_that_exceed_the_memory_are_never_drawn(monkeypatch):
    monkeypatch.setattr(system, "MEMORY_LIMIT", 7 * 10**8)
    monkeypatch.setattr("quakewall.studies.space.keys.draw", None)
    with pytest.raises(InputError, match=r"of memory, and this machine allows 700\.0 MB"):
        plan_that_fits(sliding(2**25, method="latin_hypercube"), None)


@pytest.mark.parametrize(
    ("count", "reason"), [(10_000, "too many for any cluster"), (2000, "tasks; the most")]
)
def test_an_absurd_product_is_refused_wherever_the_store_is(count, reason):
    sweep = {"from": 0.5, "to": 0.9, "count": count}
    swept = dict.fromkeys(("height", "asymptote_ratio", "critical_coefficient"), sweep)
    swept["reload_ratio"] = sweep | {"from": 1, "to": 2}
    study = Study(records={"files": short_records(3)}, system=WALL | swept, analysis={"sdof": {}})
    with pytest.raises(InputError, match=f"{count:,} height.*{reason}"):
        plan_that_fits(study, None)


def test_the_commands_keep_statistics(command, tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(
        '[records]\nset = "fema-p695-farfield"\n[analysis.newmark]\n[system]\nmodel = "block"\n'
        'critical_coefficient = { distribution = "uniform", low = 0.1, high = 0.2 }\n'
    )
    checked = command("check", study, "--keep", "statistics").out
    assert all(words in checked for words in ("90,112 cases", "only statistics", "files", "Memory estimate"))
    assert "newmark_displacement: 90,112 cases" in command("run", study, "--keep", "statistics").out
    printed = command("summary", tmp_path / "study.zarr", "--intervals").out
    assert "within 1 % of the exact" in printed
    assert "leave out the choice of samples" in printed
    assert "keep: was" in command("run", study).err
    assert command("check", study, "--keep", "all").status == 2
