import numpy as np
import pytest

from quakewall.engine.dynamic.works import Site, Soil
from quakewall.engine.estimate.demand import demand_of
from quakewall.engine.estimate.free_field import PERIOD, WHOLE, column_of, shaken
from quakewall.engine.ground import layered
from quakewall.engine.site import Base, Layer, site_response, soil_column
from quakewall.engine.units import GRAVITY

STEP = 0.005
TIME = np.arange(0, 6, STEP)
MOTION = np.hanning(TIME.size) * (np.sin(2 * np.pi * 1.3 * TIME) + 0.6 * np.sin(2 * np.pi * 3.7 * TIME + 1))


def site_of(layers, strength, base=None):
    rows = [{"thickness": each.thickness, "unit_weight": each.unit_weight} for each in layers]
    ground = layered([row | {"undrained_strength": strength} for row in rows])
    return Site(ground, tuple(Soil(layer, at_rest_coefficient=0.5) for layer in layers), base)


def test_a_slow_push_gives_the_static_shear_of_a_uniform_layer():
    column = column_of(site_of([Layer(20, 18, 200, 0.05)], 1e4))
    found = shaken(column, 0.1 * np.sin(np.linspace(0, np.pi, 8000)), STEP, np.array([10.0, 20.0]))
    # Rayleigh's quotient on a parabola gives sqrt(5 / 2) in the place of pi / 2.
    assert column[WHOLE, PERIOD] == pytest.approx(2 * np.pi * 20 / (200 * np.sqrt(2.5)), rel=0.002)
    assert found.coefficient.max(axis=1) == pytest.approx(0.1, rel=0.01)
    # u(0) - u(z) = k g z^2 / (2 Vs^2); the deepest place that it reports is the last element's middle.
    assert found.racking.max(axis=1) == pytest.approx(
        0.1 * GRAVITY * np.array([10, 19.375]) ** 2 / 8e4, rel=0.02
    )


@pytest.mark.parametrize("base", [None, Base(800, damping=0)])
@pytest.mark.parametrize(
    ("curve", "method", "tolerance"), [(None, "linear", 0.04), ("darendeli", "nonlinear", 0.1)]
)
def test_the_mean_acceleration_over_a_depth_is_that_of_the_site_response(base, curve, method, tolerance):
    layers = [
        Layer(6, 18, 170, 0.03, curve, undrained_strength=90),
        Layer(12, 20, 300, 0.03, curve, undrained_strength=90),
    ]
    motion = 0.08 * MOTION
    found = shaken(column_of(site_of(layers, 90 if curve else 1e4, base)), motion, STEP, np.array([8.0]))
    kind = {"input_motion": "outcrop" if base else "within"}
    peer = site_response(
        motion, STEP, soil_column(layers, base), method=method, depth=0.0, average_to=8.0, **kind
    )
    ours = np.interp(TIME, found.time_step * np.arange(found.coefficient.shape[1]), found.coefficient[0])
    assert np.linalg.norm(ours - peer.acceleration) < 2 * tolerance * np.linalg.norm(peer.acceleration)
    assert np.abs(ours).max() == pytest.approx(np.abs(peer.acceleration).max(), rel=tolerance)


def test_no_depth_carries_more_than_its_strength():
    column = column_of(site_of([Layer(10, 20, 250, 0.0)], 30))
    found = shaken(column, MOTION, STEP, np.array([9.0]))
    assert np.abs(found.coefficient).max() == pytest.approx(30 / (20 * 9.6875), rel=0.08)


def test_steady_swings_add_up_by_their_norm_and_the_polarities_mirror_each_other():
    column, time = column_of(site_of([Layer(10, 18, 400, 0.05)], 1e4)), np.arange(0, 40, STEP)
    motion = 0.1 * np.sin(np.pi * time) + 0.02 * np.sin(np.pi * time / 40)
    found, mirrored = (demand_of(column, sign * motion, STEP, 5.0).measures for sign in (1, -1))
    # 39 whole swings between -0.1 and 0.1 g, and half of one at each end.
    swing = 0.2 * GRAVITY * 25 / (2 * 400**2)
    assert found["racking_cycles"] == pytest.approx(swing * (39 + 2 * 0.5**1.5) ** (1 / 1.5), rel=0.04)
    assert found["racking"][0] > 1.15 * found["racking"][1]
    for name, pair in found.items():
        assert mirrored[name] == pytest.approx(pair[::-1], rel=1e-3, abs=1e-9)
