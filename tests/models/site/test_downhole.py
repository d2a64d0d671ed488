"""`[site]` against KiK-net's array FKSH11. Nothing here is fitted to its recordings."""

import csv
import math

import numpy as np
import pytest

from quakewall.engine.motions.reading import read_file
from quakewall.engine.site import Layer, site_response, soil_column
from quakewall.engine.spectra import spectral_acceleration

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
                layers.append(Layer(**soil, curve=curve, **strength))
    return soil_column(layers, None, water_depth=WATER_DEPTH)


def spectral_ratios(folder, column, method, strong):
    """The logarithm of computed over recorded, by pair and period."""
    rows = []
    for path in sorted((folder / "FKSH11").glob("*1.MSEED")):
        if (path.name[6:16] in STRONG) == strong:
            (base,), (top,) = (
                read_file(each, units="g") for each in (path, path.with_name(path.name.replace("1.M", "2.M")))
            )
            found = site_response(base.acceleration, base.time_step, column, method)
            computed = spectral_acceleration(found.acceleration, base.time_step, PERIODS)
            rows.append(np.log(computed / spectral_acceleration(top.acceleration, top.time_step, PERIODS)))
    return np.array(rows)


@pytest.mark.slow
@pytest.mark.parametrize(
    "strong",
    [
        pytest.param(False, id="weak"),
        pytest.param(True, id="strong", marks=pytest.mark.xfail(strict=True, reason="a known miss: 0.73")),
    ],
)
@pytest.mark.parametrize("method", ["equivalent_linear", "nonlinear"])
def test_the_surface_spectrum_is_that_recorded(reference_data, method, strong):
    folder = reference_data / "records" / "downhole"
    ratios = spectral_ratios(folder, profile(folder), method, strong)
    assert 0.75 < np.exp(ratios.mean()) < 1.33
