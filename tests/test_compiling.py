"""A first run compiles the kernels, and a second loads them."""

import os
import subprocess
import sys

import pytest
import xarray as xr

import quakewall
from quakewall.studies.bundled import example_text, examples
from tests.samples import write_study

COUNTING = """
import sys
from numba.core import event
from quakewall.cli.main import main

with event.install_recorder("numba:compile") as recorder:
    try:
        main()
    except SystemExit as end:
        assert not end.code
print("imported:", *sys.modules)
print("compiled:", *sorted({each.data["dispatcher"].py_func.__name__ for _, each in recorder.buffer}))
"""


def told_by(study, store, **environment):
    command = [sys.executable, "-c", COUNTING, "run", study, "-o", store]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    imported, _, compiled = done.stdout.rpartition("imported:")[2].partition("compiled:")
    assert ("Compiling for this processor" in done.stderr) or not compiled.split()
    return set(imported.split()), compiled.split(), done.stderr


def compiled_by(study, store, **environment):
    return told_by(study, store, **environment)[1]


def test_a_second_run_compiles_nothing_and_imports_only_what_it_uses(tmp_path):
    body = "[system]\nmodel = 'hyperbolic'\nheight = 4\ncritical_coefficient = 0.2\ncollapse_drift = 0.01\n"
    body += "asymptote_ratio = { distribution = 'uniform', low = 0.8, high = 0.9 }\n"
    study = write_study(tmp_path, f"{body}[analysis.sdof]\n[analysis.newmark]\n")
    compiled_by(study, tmp_path / "first")
    imported, compiled, said = told_by(study, tmp_path / "second")
    assert compiled == []
    assert "Compiling" not in said
    families = {name.split(".")[2] for name in imported if name.startswith("quakewall.models.")}
    assert families == {"oscillator", "rigid_block", "shared"}
    assert not imported & {
        "dask.array",
        "matplotlib",
        "numba.np.linalg",
        "pint",
        "scipy.linalg",
        "scipy.stats",
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in examples() if name not in ("r06", "pushover")])
def test_fresh_and_cached_kernels_give_the_same_bits(tmp_path, name):
    study, cache = tmp_path / "study.toml", str(tmp_path / "cache")
    study.write_text(example_text(name), encoding="utf-8")
    assert compiled_by(study, tmp_path / "fresh", NUMBA_CACHE_DIR=cache)
    assert compiled_by(study, tmp_path / "cached", NUMBA_CACHE_DIR=cache) == []
    xr.testing.assert_identical(*(quakewall.open_results(tmp_path / each) for each in ("fresh", "cached")))
