import numpy as np
import pytest
from numpy.testing import assert_allclose

from quakewall import InputError
from quakewall.engine.site import (
    Layer,
    cattoni,
    darendeli,
    seed_idriss,
    site_response,
    soil_column,
    vucetic_dobry,
    with_strength,
)


def test_darendelis_curve_bends_as_in_the_closed_form():
    # Yee et al. (2013), equations 6 and 7, with the transition at 0.1 %.
    a, reference, start, strength = 0.919, 0.000352, 1e-3, 1.5e-3
    x, strain = (start / reference) ** a, np.geomspace(start, 0.3, 12)
    stress, tangent = start / (1 + x), (1 + (1 - a) * x) / (1 + x) ** 2
    added = tangent * (strain - start) / (1 + tangent * (strain - start) / (strength - stress))
    bent = with_strength(darendeli(), strength)
    assert_allclose(bent.at(strain)[0] * strain, stress + added, rtol=5e-3)
    small = np.geomspace(1e-7, start, 9)
    assert_allclose(bent.at(small)[0], darendeli().at(small)[0], rtol=2e-3)
    assert_allclose(bent.at(strain)[1], darendeli().at(strain)[1], rtol=2e-3)


@pytest.mark.parametrize("curves", [darendeli(30), cattoni(), seed_idriss(), vucetic_dobry(50)])
@pytest.mark.parametrize("strength", [1e-9, 5e-5, 4e-4, 1e-3])
def test_any_backbone_rises_to_the_strength_and_never_above(curves, strength):
    bent = with_strength(curves, strength)
    stress = bent.strain * bent.modulus_ratio
    assert (np.diff(stress) > 0).all()
    assert 0.9 * strength < stress[-1] < strength


@pytest.mark.parametrize(
    ("keys", "cohesion", "friction"),
    [
        ({"undrained_strength": 40}, 40, 0),
        ({"friction_angle": 45, "cohesion": 5}, 5, 1),
        ({"friction_angle": 45, "pore_pressure_ratio": 0.25}, 0, 0.75),
    ],
)
def test_each_sublayer_reaches_coulombs_strength_whatever_the_factors(keys, cohesion, friction):
    layers = [Layer(10, 19, 200, curve="darendeli", **keys)]
    column = soil_column(layers, None, water_depth=2, velocity_factor=1.3, reference_strain_factor=1.5)
    middle = column.depths[:-1] + column.thickness / 2
    strength = cohesion + friction * (19 * middle - 9.81 * np.maximum(middle - 2, 0))
    carried = column.at(np.ones(middle.size))[0] * column.density * column.velocity**2
    assert_allclose(carried, strength, rtol=0.02)


def test_a_weak_seam_passes_on_no_more_than_its_strength_can_push():
    layers = [Layer(5, 20, 1500, 0.0), Layer(2, 20, 150, 0.0, "darendeli", undrained_strength=12)]
    shaking = 0.25 * np.sin(np.linspace(0, 12 * np.pi, 200)) * np.hanning(200)
    found = site_response(shaking, 0.01, soil_column(layers, None), "nonlinear", average_to=6.5)
    # Newton's law for the soil above the lowest sublayer's middle.
    assert 0.9 < np.abs(found.acceleration).max() / (12 / (20 * 6.5)) < 1.01


def test_a_layer_with_no_curve_stays_linear():
    column = soil_column([Layer(10, 19, 200, 0.02, undrained_strength=40)], None)
    assert_allclose(column.at(np.ones(column.thickness.size))[0], 1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"friction_angle": 30, "undrained_strength": 40}, "drained and an undrained"),
        ({"friction_angle": 0}, "has no strength"),
        ({"friction_angle": 90}, "under 90 degrees"),
    ],
)
def test_an_impossible_strength_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Layer(10, 19, 200, curve="darendeli", **keys)
