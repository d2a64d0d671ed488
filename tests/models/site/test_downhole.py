"""`[site]` and the dynamic free field against KiK-net's array FKSH11, to which nothing is fitted."""

import csv
import math

import numpy as np
import pytest

from quakewall.engine.dynamic.shaking import shake
from quakewall.engine.motions.reading import read_file
from quakewall.engine.site import Layer, site_response, soil_column
from quakewall.engine.spectra import spectral_acceleration
from tests.engine.dynamic.driving import at_samples, built, level_ground
from tests.engine.dynamic.samples import site

STRONG = ("1104111716", "2102132308", "2203162336")
PERIODS = np.geomspace(0.05, 2, 33)
WATER_DEPTH = 1.0


def correlated_strength(velocity, stress):
    """Shi and Asimaki's (2017) correlation, as PySeismoSoil 0.7 has it, at an effective stress in kPa."""
    if velocity > 760:
        return {"friction_angle": 30.0}
    return {"undrained_strength": 1.2 * 0.28 * (0.106 * velocity**1.47 / stress) ** 0.8 * stress}


def profile(folder):
    """In slices of at most 3 m, since the undrained strength grows with depth."""
    layers, top = [], 0.0
    with (folder / "FKSH11.csv").open() as file:
        for row in csv.DictReader(file):
            curve, soil = row.pop("curve"), {key: float(value) for key, value in row.items()}
            slices = math.ceil(soil["thickness"] / 3) if soil["shear_velocity"] < 400 else 1
            soil["thickness"] /= slices
            for _ in range(slices):
                middle, top = top + soil["thickness"] / 2, top + soil["thickness"]
                stress = soil["unit_weight"] * middle - 9.81 * max(middle - WATER_DEPTH, 0)
                strength = correlated_strength(soil["shear_velocity"], stress)
                layers.append({**soil, "curve": curve, **strength})
    return layers


def surface_motion(layers, method):
    """The function from a record at the base to the acceleration at the surface."""
    if method != "dynamic":
        column = soil_column([Layer(**each) for each in layers], None, water_depth=WATER_DEPTH)
        return lambda base: site_response(base.acceleration, base.time_step, column, method).acceleration
    rows = (each | {"damping": None, "at_rest_coefficient": 0.5} for each in layers)
    model, found = built(level_ground(site(*rows, water_depth=WATER_DEPTH), size=2.0))

    def shaken(base):
        history = shake(model, found.state, base.acceleration, base.time_step).free_field
        return at_samples(model, history, base.acceleration.size, base.time_step)

    return shaken


def spectral_ratios(folder, method, strong):
    """The logarithm of computed over recorded, by pair and period."""
    rows, surface = [], surface_motion(profile(folder), method)
    for path in sorted((folder / "FKSH11").glob("*1.MSEED")):
        if (path.name[6:16] in STRONG) == strong:
            (base,), (top,) = (
                read_file(each, units="g") for each in (path, path.with_name(path.name.replace("1.M", "2.M")))
            )
            computed = spectral_acceleration(surface(base), base.time_step, PERIODS)
            rows.append(np.log(computed / spectral_acceleration(top.acceleration, top.time_step, PERIODS)))
    return np.array(rows)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "strong"),
    [
        *((method, False) for method in ("equivalent_linear", "nonlinear")),
        *(
            pytest.param(
                method,
                True,
                marks=pytest.mark.xfail(strict=True, raises=AssertionError, reason="a known miss: 0.73"),
            )
            for method in ("equivalent_linear", "nonlinear", "dynamic")
        ),
    ],
)
def test_the_surface_spectrum_is_that_recorded(reference_data, method, strong):
    folder = reference_data / "records" / "downhole"
    ratios = spectral_ratios(folder, method, strong)
    assert 0.75 < np.exp(ratios.mean()) < 1.33
