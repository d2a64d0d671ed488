import inspect
import io
import subprocess
import sys

import pandas as pd
import pytest
import typer
import xarray as xr

import quakewall
from quakewall.accessor import Accessor
from quakewall.cli.main import app
from tests.samples import WALL, short_records

NOT_OF_RESULTS = {"example", "check", "run", "status", "records", "schema"}
OF_PRINTING = {"store", "csv", "output", "curves", "bare_names", "cluster"}  # the last is `on_cluster`
CASE = {"record": short_records()[0].name, "polarity": "positive", "scale_to_pga": 0.6, "sample": 0}


@pytest.fixture(scope="module")
def results(client, tmp_path_factory):
    study = {
        "records": {"files": short_records(), "scale_to_pga": [0.3, 0.6]},
        "sampling": {"samples": 8},
        "system": {**WALL, "critical_coefficient": {"distribution": "uniform", "low": 0.05, "high": 0.2}},
        "analysis": {"newmark": {}, "sdof": {"outputs": ["sdof_displacement"]}},
    }
    return quakewall.run(study, tmp_path_factory.mktemp("accessor") / "wall.zarr", client=client)


def test_each_command_on_a_store_is_a_method_with_its_arguments():
    for name, command in typer.main.get_command(app).commands.items():
        if name not in NOT_OF_RESULTS:
            own = set(inspect.signature(getattr(Accessor, name.replace("-", "_"))).parameters)
            own |= set(inspect.signature(getattr(quakewall, name)).parameters) if "options" in own else set()
            assert {each.name for each in command.params} - OF_PRINTING <= own, name


def test_a_summary_has_the_numbers_that_the_command_prints(results, command):
    found = results.quakewall.summary(limits=0.01, at={"scale_to_pga": 0.6})
    printed = command(
        "summary", results.encoding["source"], "-l", "0.01", "--at", "scale_to_pga=0.6", "--csv"
    )
    table = pd.read_csv(io.StringIO(printed.out))
    assert (
        found["variable"].values.tolist()
        == table["variable"].tolist()
        == ["newmark_displacement", "sdof_displacement"]
    )
    assert found["mean"].values == pytest.approx(table["mean"].to_numpy())
    assert found["exceedance"].values.ravel() == pytest.approx(table["exceedance_0.01"].to_numpy())


def test_one_variable_gives_the_statistic_itself(results):
    from quakewall.results.statistics import compare, fragility

    xr.testing.assert_identical(results.quakewall.compare(), compare(results, "newmark", "sdof"))
    found = results.quakewall.fragility(0.01, variable="sdof_displacement")
    xr.testing.assert_identical(found, fragility(results, "sdof_displacement", limits=0.01))


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("quantiles", {"variable": "sdof_displacement", "against": "scale_to_pga"}),
        ("exceedance", {"variable": "sdof_displacement", "at": {"scale_to_pga": 0.6}}),
        ("fragility", {"variable": "sdof_displacement", "limits": 0.01}),
        ("history", {"at": CASE, "quantity": "velocity"}),
        ("hyperbola", {"at": {"sample": 1}}),
    ],
)
def test_a_plot_computes_what_it_draws(results, name, keys):
    assert getattr(results.quakewall.plot, name)(**keys).get_lines()


def test_a_statistic_draws_itself(results):
    assert results.quakewall.summary("sdof_displacement").quakewall.plot.quantiles().has_data()


def test_a_slip_names_the_choices(results):
    with pytest.raises(AttributeError, match="Did you mean 'summary'"):
        results.quakewall.sumary()
    with pytest.raises(quakewall.InputError, match="Choose from: newmark_displacement"):
        results.quakewall.plot.quantiles()


@pytest.mark.parametrize("imports", ["quakewall, xarray", "xarray, quakewall"])
def test_a_store_that_xarray_opened_has_it(results, imports):
    program = f"import {imports}; print(*dir(xarray.open_zarr({results.encoding['source']!r}).quakewall))"
    done = subprocess.run([sys.executable, "-W", "error", "-c", program], capture_output=True, text=True)
    assert "summary" in done.stdout.split(), done.stderr


def test_the_report_goes_beside_the_store(results):
    opened = xr.open_zarr(results.encoding["source"])
    assert "sdof_displacement" in opened.quakewall.report().read_text(encoding="utf-8")
