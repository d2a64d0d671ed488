import numpy as np
import pytest

from quakewall import InputError, Study
from quakewall.results.presentation import model_warnings
from quakewall.studies.plan.assembly import plan_study
from tests.samples import short_records

LAYERS = [
    {"thickness": 8, "unit_weight": 18, "shear_velocity": 180, "curve": "darendeli"},
    {"thickness": 12, "unit_weight": 20, "shear_velocity": 300, "damping": 0.03},
]
REST = {"water_depth": 3, "base": {"shear_velocity": 900}}


def test_the_ground_gives_what_the_short_form_gives(run):
    short = run(site={"layers": LAYERS, **REST, "depth": 5})
    described = run(ground={"layers": LAYERS, **REST}, site={"depth": 5})
    for name in ("site_acceleration", "site_frequency", "site_peak_strain"):
        np.testing.assert_array_equal(described[name], short[name])


def test_each_sample_has_the_frequency_of_its_own_layer(run):
    modulus, thickness = ({"distribution": "lognormal", "mean": mean, "cov": 0.2} for mean in (2e5, 20))
    layer = {
        "name": "sand",
        "thickness": thickness,
        "unit_weight": 19,
        "young_modulus": modulus,
        "damping": 0.02,
    }
    ground = {"layers": [layer | {"poisson_ratio": 0.25, "friction_angle": [30, 35]}], "base": "rigid"}
    results = run(records=None, ground=ground, site={}, sampling={"samples": 8}).load()
    velocity = np.sqrt(results["sand_young_modulus"] / 2.5 / (19 / 9.80665))
    np.testing.assert_allclose(
        results["site_frequency"][:, 0], velocity / (4 * results["sand_thickness"]), rtol=1e-4
    )


def test_rayleighs_factors_are_their_ratio_at_each_columns_first_frequency(run):
    layer = {"thickness": 20, "unit_weight": 19, "shear_velocity": 100}
    site, omega = {"method": "linear", "velocity_factor": 2.0, "depth": 0}, 2 * np.pi * 200 / (4 * 20)
    one, other = (
        run(ground={"layers": [layer | damping], "base": "rigid"}, site=site)["site_acceleration"]
        for damping in (
            {"rayleigh_mass": 0.8, "rayleigh_stiffness": 0.003},
            {"damping": 0.8 / (2 * omega) + 0.003 * omega / 2},
        )
    )
    np.testing.assert_allclose(one, other, atol=1e-6)
    with pytest.raises(InputError, match=r"Rayleigh factors give a damping ratio of 0.64 at 1.25 Hz"):
        run(ground={"layers": [layer | {"rayleigh_mass": 10}], "base": "rigid"}, site={})


def test_a_list_of_files_gives_a_column_for_each(run, tmp_path):
    heading = "thickness,unit_weight,vs,damping\n"
    (tmp_path / "a.csv").write_text(f"{heading}20,19,200,0.02\n")
    (tmp_path / "b.csv").write_text(f"{heading}4,19,320,0.02\n6,19,320,0.02\n")
    results = run(
        records=None, folder=tmp_path, ground={"layers": ["a.csv", "b.csv"], "base": "rigid"}, site={}
    )
    np.testing.assert_allclose(results["site_frequency"][:, 0], [200 / 80, 320 / 40], rtol=1e-4)


@pytest.mark.parametrize(
    ("ground", "site", "message"),
    [
        ({}, {"layers": LAYERS}, r"has layers, which \[ground\] gives too"),
        ({}, {"water_depth": 3}, "has water_depth, which"),
        ({}, {"base": "rigid"}, 'has both base = "rigid"'),
        ({}, {"depth": 21}, "below the base"),
        ({"layers": [{"thickness": 8, "unit_weight": 18}]}, {}, "needs shear_velocity, young_modulus or"),
        (
            {"layers": [{"thickness": 8, "unit_weight": 18, "shear_velocity": 99}]},
            {},
            "'layer_1'.*give damping",
        ),
    ],
)
def test_what_is_missing_or_given_twice_is_refused(ground, site, message):
    with pytest.raises(InputError, match=message):
        plan_study(Study(ground={"layers": LAYERS, **REST, **ground}, site=site))


def test_a_curve_reaches_the_strength_of_its_layer_and_a_run_warns_where_there_is_none(run):
    shaken = {"records": {"files": short_records()[:1], "scale_to_pga": 0.3}}
    strong = [LAYERS[0] | {"friction_angle": [25, 40]}, LAYERS[1] | {"undrained_strength": [80, 90]}]
    bent = run(ground={"layers": strong, **REST}, site={}, **shaken)
    assert bent["site_pga"].dims == ("record", "layer_1_friction_angle")
    assert bent["site_frequency"].dims == ("mode",)
    short = run(site={"layers": [LAYERS[0] | {"friction_angle": 40}, LAYERS[1]], **REST}, **shaken)
    np.testing.assert_array_equal(bent["site_pga"][:, 1], short["site_pga"])
    plain = run(site={"layers": LAYERS, **REST}, **shaken)
    assert plain["site_peak_strain"].values[0, 0] > 1.1 * short["site_peak_strain"].values[0, 0]
    assert "a layer with no strength" in " ".join(model_warnings(plain))
    assert "no strength" not in " ".join(model_warnings(bent))
    ignored = run(ground={"layers": strong, **REST}, site={"strength_correction": False}, **shaken)
    np.testing.assert_array_equal(ignored["site_pga"], plain["site_pga"])
