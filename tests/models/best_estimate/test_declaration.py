import numpy as np
import pytest

import quakewall
from quakewall import InputError, Record
from quakewall.engine.status import Status
from quakewall.models.best_estimate.fitted import RANGES, TARGETS, fitted
from quakewall.results.presentation import model_warnings

SAND = {"name": "sand", "thickness": 16, "unit_weight": 18, "friction_angle": 35, "shear_velocity": 200}
WALL = {"model": "cantilever_wall", "height": 4, "embedment": 4.5, "wall_thickness": 0.6}
TIME = np.arange(0, 4, 0.01)
SHAPES = [
    np.hanning(TIME.size) * np.sin(2 * np.pi * (1.5 + n) * TIME + 2 * np.sin(3 * TIME)) for n in range(2)
]
RECORDS = [Record(f"r{n}", 0.22 * shape, 0.01) for n, shape in enumerate(SHAPES)]


def study(sand=(), system=WALL, analyses=("best_estimate",), **records):
    return {
        "records": {"files": RECORDS, **records},
        "ground": {"layers": [SAND | dict(sand)], "base": {"shear_velocity": 800}},
        "system": system,
        "analysis": {name: {} for name in analyses},
    }


def test_the_fit_meets_its_targets_on_what_was_held_out():
    """The figures are those of `make calibrate`, so a new fit cannot be committed unless it holds too."""
    figures = fitted()["cantilever"]["figures"]["best_estimate_displacement"]
    assert 0.8 <= figures["bias"] <= 1.25
    assert figures["sigma"] <= 0.4
    assert 0.85 <= figures["in_band"] <= 0.95
    assert sum(fitted()["analyses"].get(status, 0) for status in ("ok", "distorted")) >= 5000
    assert all(fitted()[kind]["formulas"].keys() == {*targets} for kind, targets in TARGETS.items())


def test_it_lies_near_the_finite_elements_on_a_wall_and_records_that_it_never_saw(run):
    results = run(**study(analyses=("best_estimate", "dynamic"))).load()
    errors = np.log(results.best_estimate_displacement / results.dynamic_displacement)
    assert float(results.dynamic_displacement.min()) > 0.0025 * 4
    assert (abs(errors) < 2.5 * results.best_estimate_sigma).all()
    assert not results.best_estimate_outside.any()
    assert not [each for each in model_warnings(results) if "best estimate" in each]


def test_a_sweep_gives_each_wall_its_own_number_and_a_stronger_wall_moves_less(run):
    swept = run(**study({"friction_angle": [32, 38]}, WALL | {"embedment": [4.5, 6]}, scale=[1, 1.5])).load()
    moved = swept.best_estimate_displacement
    one = run(**study({"friction_angle": 38}, WALL | {"embedment": 6}, scale=1.5)).best_estimate_displacement
    corner = moved.isel({dim: -1 for dim in moved.dims if dim not in one.dims})
    np.testing.assert_allclose(corner.transpose(*one.dims), one, rtol=1e-6)
    assert (moved.diff("embedment") < 0).all()
    assert (moved.diff("sand_friction_angle") < 0).all()
    assert (moved.diff("scale") > 0).all()


def test_the_systems_own_safety_factor_and_a_site_change_nothing(run):
    plain = run(**study()).best_estimate_displacement
    tables = study({"damping": 0.02}, WALL | {"embedment_factor": 1.4}) | {
        "site": {"depth": 4, "method": "linear"}
    }
    np.testing.assert_array_equal(run(**tables).best_estimate_displacement, plain)


def test_each_case_says_what_lies_outside_the_calibration(run):
    results = run(**study({"thickness": 24}, WALL | {"embedment": [4.5, 11.5]}, scale=[1, 6])).load()
    names = np.array(["nothing", *RANGES])[
        results.best_estimate_outside.isel(record=0, polarity=0).astype(int)
    ]
    assert sorted(names.ravel()) == ["embedment", "nothing", "pga", "pga"]
    [warning] = (each for each in model_warnings(results) if "extrapolated" in each)
    assert "in 12 of 16 cases" in warning
    assert "8 by the PGA of the base" in warning


def test_vertical_shaking_of_an_embedded_wall_is_outside_the_calibration(run):
    results = run(**study(system=WALL | {"vertical_ratio": [0, 0.3]})).load()
    places = results.best_estimate_outside.isel(record=0, polarity=0).astype(int)
    assert np.array(["nothing", *RANGES])[places].tolist() == ["nothing", "vertical_ratio"]


def test_a_wall_that_falls_has_a_status_and_no_number(run):
    results = run(**study(system=WALL | {"embedment": [1, 4.5]})).load()
    assert (results.best_estimate_status.sel(embedment=1) == Status.STATICALLY_UNSTABLE).all()
    assert results.best_estimate_displacement.sel(embedment=1).isnull().all()
    assert (results.best_estimate_displacement.sel(embedment=4.5) > 0).all()


def test_its_scatter_widens_the_summary(run):
    results = run(**study())
    summary = results.quakewall.summary(variable="best_estimate_displacement", quantiles=[0.99])
    assert float(summary["quantiles"].max()) > 1.5 * float(results.best_estimate_displacement.max())


@pytest.mark.parametrize(
    "system",
    [
        WALL
        | {"model": "anchored_wall", "height": 7, "embedment": 4, "anchor_depth": 1, "anchor_capacity": 130},
        {"model": "gravity_wall", "height": 5, "top_width": 1.5, "base_width": 3.2, "foundation_depth": 0.7},
        {"model": "slope", "height": 8, "slope_angle": 33},
    ],
    ids=lambda system: system["model"],
)
@pytest.mark.slow
def test_the_other_systems_lie_near_their_finite_elements_too(run, system):
    results = run(**study({"cohesion": 4}, system, ("best_estimate", "dynamic"), scale=1.3)).load()
    errors = np.log(results.best_estimate_displacement / results.dynamic_displacement)
    assert (abs(errors) < 2.5 * results.best_estimate_sigma).all()


def test_a_ground_with_no_stiffness_is_refused_with_the_fix():
    tables = study()
    del tables["ground"]["layers"][0]["shear_velocity"]
    with pytest.raises(InputError, match=r"\[analysis.best_estimate\] needs shear_velocity"):
        quakewall.run(quakewall.Study(tables), "unused.zarr")


def test_the_rigid_block_alone_on_an_embedded_wall_draws_a_warning(run):
    alone, beside = (run(**study(analyses=names)) for names in (["newmark"], ["newmark", "best_estimate"]))
    assert any("rigid block is unsafe" in each for each in model_warnings(alone))
    assert not any("rigid block" in each for each in model_warnings(beside))


def test_the_capacity_spectrum_warns_of_its_stiff_weak_walls(run):
    """T0 kc / PGA is 0.05 * 0.1 / 0.22 for one wall, and 0.5 * 0.1 / 0.22 for the other."""
    system = {"model": "hyperbolic", "height": 4, "critical_coefficient": 0.1, "asymptote_ratio": 0.85}
    tables = {"records": {"files": RECORDS}, "analysis": {"capacity_spectrum": {}}}
    results = run(system=system | {"reload_period": [0.05, 0.5]}, **tables)
    assert any("unsafe in 50 % of the cases" in each for each in model_warnings(results))
