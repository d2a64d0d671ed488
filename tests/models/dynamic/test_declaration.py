"""The analysis as a part of a study. The engine's own tests hold its numbers to theory and to peers."""

import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import quakewall
from quakewall import InputError, Record, RunError, Status, Study
from quakewall.engine.dynamic import shaking
from quakewall.engine.site import darendeli
from quakewall.results.report import Subject
from quakewall.studies.plan.assembly import plan_study
from tests.samples import write_at2
from tests.shaken import CASE, SAND, WALL, about, pulses, study

SHAKEN = ["dynamic_displacement", "dynamic_settlement", "dynamic_peak_moment", "dynamic_energy_error"]
SCATTERED = {"friction_angle": {"distribution": "uniform", "low": 33, "high": 39}}
LEVELS = {"files": pulses(2), "scale_to_pga": [0.15, 0.4]}
MANY = study(SCATTERED, records=LEVELS, sampling={"samples": 2})


@pytest.fixture(scope="module")
def many(client, tmp_path_factory):
    return quakewall.run(MANY, tmp_path_factory.mktemp("dynamic") / "wall.zarr", client=client)


@pytest.fixture(scope="module")
def plain(client, tmp_path_factory):
    return quakewall.run(study(), tmp_path_factory.mktemp("dynamic") / "one.zarr", client=client)


def case_drawn(results):
    """What the report's section says of the case that it draws."""
    blocks = Subject(results, {}, (), None, 50.0, ()).model_blocks("Dynamic finite elements")
    return next(each.text for each in blocks if "The figures show" in getattr(each, "text", ""))


def assert_same_bits(one, other):
    for name in SHAKEN:
        assert np.isfinite(one[name]).all()
        np.testing.assert_array_equal(one[name].squeeze(), other[name].squeeze(), name)


def test_each_record_level_and_sample_is_the_case_that_it_would_be_alone(many, run):
    assert len(np.unique(many["dynamic_displacement"])) == 16
    case = many.sel(record="r1", scale_to_pga=0.4, sample=0)
    sand = {"friction_angle": float(case["sand_friction_angle"])}
    assert_same_bits(case, run(**study(sand, records={"files": pulses(2)[1:], "scale_to_pga": 0.4})))


def test_rows_of_a_case_table_stay_in_place_beside_one_that_falls(plain, run):
    rows = [{"case": name, "embedment": depth} for name, depth in (("short", 0.8), ("usual", 4), ("deep", 5))]
    results = run(**study(system={"embedment": None, "cases": rows}))
    assert results["dynamic_status"].sel(CASE).to_numpy().tolist() == [Status.STATICALLY_UNSTABLE, 0, 0]
    assert_same_bits(results.sel(case="usual"), plain)
    assert (results["dynamic_displacement"].sel(case="deep") < plain["dynamic_displacement"]).all()
    assert "4 of 6 cases have a number. The rest: 2 statically unstable" in " ".join(
        results.quakewall.notes()
    )


@pytest.mark.slow
def test_the_negative_polarity_is_the_record_turned_over(plain, run):
    turned = Record("r0", -pulses()[0].acceleration, 0.01)
    assert_same_bits(run(**study(records={"files": [turned]})).isel(polarity=[1, 0]), plain)


@pytest.mark.slow
def test_a_budget_gives_the_same_bits_and_any_other_case_can_be_traced(many, run):
    few = run(**MANY | {"analysis": {"dynamic": {"mesh": "coarse", "budget": 1}}})
    assert "dynamic_state" not in few
    statuses = few["dynamic_status"].compute()
    [chosen] = np.argwhere(statuses.data == Status.OK)
    place = dict(zip(statuses.dims, chosen, strict=True))
    assert_same_bits(few.isel(place), many.isel(place))

    other = many.isel(place | {"sample": 1 - place["sample"]})  # whose wall was not even built
    history = few.quakewall.trace({dim: other[dim].item() for dim in statuses.dims})
    assert float(history["dynamic_displacement"][-1]) == about(other["dynamic_displacement"], rel=1e-4)
    assert "outside its budget" in history.notes
    assert f"--at sample={place['sample']}" in case_drawn(few)


@pytest.mark.slow
def test_an_interrupted_run_resumes_to_the_same_bits(many, run, tmp_path, monkeypatch):
    calls, shake = [], shaking.shake

    def counted(*arguments, most, **keys):
        calls.append(1)
        if len(calls) > most:
            raise OSError("the power is cut")
        return shake(*arguments, **keys)

    monkeypatch.setattr(shaking, "shake", lambda *given, **keys: counted(*given, most=5, **keys))
    with pytest.raises(RunError, match="the power is cut"):
        run(tmp_path / "a.zarr", block_size=1, **MANY)
    calls.clear()
    monkeypatch.setattr(shaking, "shake", lambda *given, **keys: counted(*given, most=16, **keys))
    assert_same_bits(run(tmp_path / "a.zarr", block_size=1, **MANY), many)
    assert 11 <= len(calls) < 16


@pytest.mark.slow
def test_a_study_grows_without_shaking_a_case_twice(many, plain, client, tmp_path, monkeypatch):
    store, calls, shake = shutil.copytree(plain.encoding["source"], tmp_path / "a.zarr"), [], shaking.shake
    monkeypatch.setattr(shaking, "shake", lambda *given, **keys: calls.append(1) or shake(*given, **keys))
    grown = quakewall.run(study(records={"files": pulses(2)}), store, client=client, extend=True)
    assert_same_bits(grown.sel(record="r0"), plain)
    assert len(calls) == 2
    assert (grown["dynamic_status"] == Status.OK).all()


@pytest.mark.slow
def test_a_site_with_a_depth_changes_nothing(plain, run):
    tables = study({"damping": 0.02}, site={"depth": 3, "method": "linear"})
    tables["analysis"]["newmark"] = {}
    results = run(**tables)
    assert_same_bits(results, plain)
    history = results.quakewall.trace(CASE)
    assert float(abs(history["ground_acceleration"]).max()) == about(float(results["site_pga"].max()), 1e-3)
    np.testing.assert_array_equal(
        history["dynamic_displacement"].dropna("time"), plain.quakewall.trace(CASE)["dynamic_displacement"]
    )


@pytest.mark.slow
def test_each_profile_of_a_list_and_a_curve_from_a_file_give_what_they_would_in_the_study(
    plain, run, tmp_path
):
    curve = darendeli(0, 1, 50)
    table = {"strain": curve.strain, "modulus_ratio": curve.modulus_ratio, "damping": curve.damping}
    pd.DataFrame(table).query("strain < 0.1").to_csv(tmp_path / "curve.csv", index=False)
    heading = "thickness,unit_weight,friction_angle,shear_velocity,curve\n"
    (tmp_path / "a.csv").write_text(f"{heading}9,18,35,130,curve.csv\n")
    (tmp_path / "b.csv").write_text(f"{heading}9,18,35,130,\n")
    results = run(folder=tmp_path, **study(ground={"layers": ["a.csv", "b.csv"]}))
    assert_same_bits(results.isel(layers=1), plain)
    named = (
        run(**study({"curve": "darendeli", "mean_stress": 50}))["dynamic_displacement"].sel(CASE).compute()
    )
    assert float(results["dynamic_displacement"].isel(layers=0).sel(CASE)) == about(named, rel=0.01)
    assert float(named) != about(float(plain["dynamic_displacement"].sel(CASE)), rel=0.05)
    assert "The layer layer_1 has no damping" in " ".join(results.quakewall.notes())
    assert "no damping" not in " ".join(results.isel(layers=0).quakewall.notes())
    (tmp_path / "curve.csv").unlink()
    assert results.quakewall.trace(CASE | {"layers": "a.csv"})["dynamic_displacement"][-1] > 0


@pytest.mark.slow
def test_a_store_of_statistics_has_the_means_of_the_cases_and_a_case_to_draw(many, run):
    kept = run(keep="statistics", **MANY)
    one, other = (each.quakewall.summary("dynamic_displacement")["mean"] for each in (kept, many))
    np.testing.assert_allclose(one, other, rtol=1e-6)
    assert "one sample, where dynamic_displacement is largest" in case_drawn(kept)


@pytest.mark.slow
def test_the_solvers_state_is_in_no_table_export_or_report(many, command, tmp_path):
    store = many.encoding["source"]
    assert np.isfinite(many["dynamic_state"]).any()
    for arguments in (
        ["summary"],
        ["fragility", "--limits", "0.01"],
        ["export", "-o", tmp_path / "a.csv"],
        ["export", "-o", tmp_path / "a.nc"],
        ["report", "-o", tmp_path / "a.html"],
    ):
        done = command(arguments[0], store, *arguments[1:])
        assert done.status == 0, done.err
        assert "dynamic_state" not in done.out + done.err
    table = pd.read_csv(tmp_path / "a.csv")
    assert len(table) == 16
    assert table["dynamic_peak_moment (kNm/m)"].max() == about(float(many["dynamic_peak_moment"].max()))
    with xr.open_dataset(tmp_path / "a.nc") as written:
        assert not [name for name in (*table, *written.variables) if "dynamic_state" in name]
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "dynamic_state" not in page
    assert "Plastic shear strain" in page
    largest = many["dynamic_displacement"].compute().argmax(...)
    assert f"--at sample={int(largest['sample'])}" in page
    assert f"with a number is {100 * float(many['dynamic_energy_error'].max()):.2g} %" in page


def test_check_gives_the_mesh_that_is_run_and_draws_it(plain, command, tmp_path):
    write_at2(tmp_path / "a.AT2", pulses()[0])
    (tmp_path / "a.toml").write_text(
        'records.files = ["a.AT2"]\nanalysis.dynamic.mesh = "coarse"\nground.base.shear_velocity = 600\n'
        f"ground.layers = [{{ {', '.join(f'{key} = {value!r}' for key, value in SAND.items())} }}]\n"
        + "".join(f"system.{key} = {value!r}\n" for key, value in WALL.items())
    )
    done = command("check", tmp_path / "a.toml", "-o", tmp_path / "a.svg")
    assert f"has {int(plain['dynamic_elements']):,} elements" in done.out, done.err
    assert f"a time step of {1e3 * float(plain['dynamic_time_step']):.2g} ms" in done.out
    assert "The finite elements" in (tmp_path / "a.svg").read_text("utf-8")


def test_rayleighs_factors_take_units():
    sand = {"rayleigh_mass": "30 1/min", "rayleigh_stiffness": "2 ms"}
    known = plan_study(Study(study(sand))).variables
    assert (known["sand_rayleigh_mass"].values, known["sand_rayleigh_stiffness"].values) == (0.5, 0.002)
    assert (
        plan_study(Study(study({"rayleigh_mass": "0.5 1/s"}))).variables["sand_rayleigh_mass"].values == 0.5
    )
    with pytest.raises(InputError, match=r"a time, and a rate is needed. Use 1/s"):
        Study(study({"rayleigh_mass": "0.5 s"}))


def test_a_key_that_only_a_case_table_gives_reaches_both_kinds_of_finite_elements():
    tables = study(system={"cases": [{"case": "weak", "yield_moment": 30}]})
    tables["analysis"]["limit_analysis"] = {}
    stages = {stage.name: stage for stage in plan_study(Study(tables)).stages}
    assert all("yield_moment" in stages[name].sources for name in ("dynamic", "limit_analysis"))


def without(*names, **changes):
    return {name: table for name, table in study(**changes).items() if name not in names}


BLOCK = dict.fromkeys(WALL) | {"model": "gravity_wall", "height": 3, "base_width": 2}
SLOPE = dict.fromkeys(WALL) | {"model": "slope", "height": 3, "slope_angle": 25}
ANCHORED = {"model": "anchored_wall", "anchor_depth": 1}
FIELD = {"correlation_length": 5, **SCATTERED}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (without("records"), r"needs ground motions\. Add a \[records\] table"),
        (without("system"), r"needs a \[system\] whose model is cantilever_wall, .* or slope"),
        (without("ground", system={"unit_weight": 18, "friction_angle": 35}), "Move the soil's keys from"),
        (
            study({"shear_velocity": None}),
            "needs shear_velocity, .* in the layer sand of .* for its stiffness",
        ),
        (study(ground={"base": None}), r"needs the base of \[ground\].*\"rigid\""),
        (
            study({"pore_pressure_ratio": 0.2}, {"water_depth": 4}),
            "the ground has a pore_pressure_ratio. Drop that",
        ),
        (study(FIELD, system=SLOPE, sampling={"samples": 2}), "takes uniform layers"),
        (study({"thickness": 6}), "end above the wall's toe. Add a layer"),
        (study({"curve": "darendelli"}), "darendeli"),
        (study({"damping": 0.02, "rayleigh_mass": 0.3}), "damping.*rayleigh_mass"),
        (study(system={"wall_thickness": None}), "the wall needs a stiffness"),
        (study(system={"bending_stiffness": 1e5, "wall_young_modulus": 3e7}), "has both bending_stiffness"),
        (study(system=ANCHORED | {"anchor_type": "plate", "anchor_capacity": 200}), "anchor_distance"),
        (study(system=ANCHORED | {"anchor_depth": 3.5}), "anchor_depth must be less than height"),
        (
            study(system=BLOCK | {"base_width": None, "wall_weight": 90, "base_friction_angle": 30}),
            "the wall's section",
        ),
        (study({"thickness": 3}, system=BLOCK | {"top_width": 1}), "friction.angle"),
        (study(system=SLOPE | {"crack_depth": 1}), "the mesh has no crack"),
        (study(dynamic={"mesh": "finer"}), "mesh.*fine"),
        (study(dynamic={"default_damping": 5}), "damping.*below 0.3"),
    ],
)
def test_what_cannot_be_shaken_is_refused_with_the_fix(tables, message):
    with pytest.raises(InputError, match=message):
        plan_study(Study(tables))
