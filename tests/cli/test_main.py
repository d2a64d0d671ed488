import subprocess
import sys

import pytest
import xarray as xr

from quakewall.studies.bundled import examples
from tests.samples import write_study

LONG = ("r06", "pushover", "site", "slope", "layered_wall", "dynamic")
BLOCK = '[system]\nmodel = "block"\ncritical_coefficient = [0.1, 0.2]\n[analysis.newmark]\n'


def test_help_imports_no_numerical_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "quakewall", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "numba", "pandas", "xarray", "dask", "zarr", "pydantic"}


def test_run_stores_beside_the_study_and_summarises(command, tmp_path):
    done = command("run", write_study(tmp_path, BLOCK))
    assert done.status == 0
    assert "newmark_displacement" in done.out
    assert xr.open_zarr(tmp_path / "study.zarr").newmark_displacement.shape == (3, 2, 2)


def test_check_counts_the_cases_and_writes_nothing(command, tmp_path):
    done = command("check", write_study(tmp_path, BLOCK))
    assert "12 cases  3 record x 2 polarity x 2 critical_coefficient" in done.out
    assert not (tmp_path / "study.zarr").exists()


@pytest.mark.parametrize("name", ["check", "run"])
def test_bad_input_ends_with_status_2_before_anything_is_written(command, tmp_path, name):
    done = command(name, write_study(tmp_path, BLOCK.replace("critical_", "critcal_")))
    assert (done.status, done.out) == (2, "")
    assert "Did you mean 'critical_coefficient'?" in done.err
    assert not (tmp_path / "study.zarr").exists()


def test_a_warning_is_one_plain_line(command, tmp_path):
    study = write_study(
        tmp_path, BLOCK.replace("[0.1, 0.2]", '{ distribution = "normal", mean = 0, std = 0.1 }')
    )
    [line] = command("check", study).err.splitlines()
    assert line.startswith("Warning: [system] critical_coefficient: 50 %")


def test_an_unknown_example_gets_the_nearest(command):
    assert "Did you mean 'wall'?" in command("example", "wal").err


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] if name in LONG else []) for name in examples()]
)
def test_every_bundled_example_runs(command, tmp_path, name):
    assert name in command("example").out
    study = tmp_path / f"{name}.toml"
    study.write_text(command("example", name).out, encoding="utf-8")
    done = command("run", study)
    assert done.status == 0, done.err
    assert "Warning" not in done.err
