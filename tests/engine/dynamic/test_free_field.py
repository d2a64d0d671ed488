"""Level ground, against closed forms and against the one-dimensional engine of `[site]`."""

import math
from dataclasses import replace

import numpy as np
import pytest

from quakewall.engine.dynamic.running import relative
from quakewall.engine.dynamic.shaking import shake
from quakewall.engine.site import Base, site_response, soil_column
from quakewall.engine.spectra import spectral_acceleration
from tests.engine.dynamic.driving import at_samples, built, level_ground, shaken
from tests.engine.dynamic.samples import site
from tests.engine.shaking import noise_burst

STEP = 0.005
MOTION = np.pad(np.gradient(np.convolve(noise_burst(3, 1200, 40), np.hanning(30), "same")), (0, 200))
MOTION /= np.abs(MOTION).max()
PERIODS = np.geomspace(0.1, 2, 20)
BASES = pytest.mark.parametrize("base", [None, Base(800, damping=0)], ids=["rigid", "elastic"])
ELASTIC = {"cohesion": 1e5}


def two_layers(upper, lower, **more):
    return site(
        {"thickness": 8, "shear_velocity": 180} | upper,
        {"thickness": 12, "shear_velocity": 300} | lower,
        **more,
    )


def beside_the_site(ground, layers, method, scale, **column):
    """The misfit of the surface's velocity, and the largest of its response spectrum."""
    model, result = shaken(level_ground(ground), scale * MOTION, STEP)
    ours = at_samples(model, result.free_field, len(MOTION), STEP)
    theirs = site_response(
        scale * MOTION, STEP, soil_column(layers, ground.base, **column), method
    ).acceleration
    ratio = spectral_acceleration(ours, STEP, PERIODS) / spectral_acceleration(theirs, STEP, PERIODS)
    return np.linalg.norm(np.cumsum(ours - theirs)) / np.linalg.norm(np.cumsum(theirs)), np.abs(
        ratio - 1
    ).max()


@BASES
def test_linear_layers_respond_as_the_site_does(base):
    """Rayleigh's damping is the site's at two frequencies only, which is most of the difference."""
    ground = two_layers(ELASTIC, ELASTIC, base=base)
    velocity, spectrum = beside_the_site(ground, [each.layer for each in ground.soils], "linear", 0.3)
    assert velocity < 0.05
    assert spectrum < 0.05


@BASES
@pytest.mark.parametrize("scale", [0.03, 0.4])
def test_curves_with_a_strength_respond_as_the_sites_non_linear_method_does(base, scale):
    """Undrained and with K0 = 1, the plane's stresses are those of the site's simple shear."""
    soil, strengths = {"curve": "darendeli", "damping": None, "at_rest_coefficient": 1.0}, (50, 120)
    ground = two_layers(*(soil | {"undrained_strength": each} for each in strengths), base=base)
    layers = [
        replace(own.layer, undrained_strength=each) for own, each in zip(ground.soils, strengths, strict=True)
    ]
    velocity, spectrum = beside_the_site(ground, layers, "nonlinear", scale, at_rest_coefficient=1.0)
    assert velocity < 0.08
    assert spectrum < 0.12


@BASES
def test_every_node_of_level_ground_moves_as_its_free_field_does(base):
    sand = {"friction_angle": 30, "dilation_angle": 5}
    ground = two_layers(sand | {"curve": "darendeli"}, sand, base=base, water_depth=3, surcharge=10)
    model, found = built(level_ground(ground, half_width=30))
    grid, gaps, largest = model.grid, [], []
    rows = np.unique(grid.nodes) // grid.stride

    def compare(share, machine):
        moved = relative(model, machine).reshape(2, -1)
        gaps.append(np.abs(moved[:, np.unique(grid.nodes)] - moved[:, (rows + 1) * grid.stride - 1]).max())
        largest.append(np.abs(moved).max())

    assert not shake(model, found.state, 0.4 * MOTION[300:900], STEP, watcher=compare, every=0.1).status
    assert max(largest) > 0.005
    assert max(gaps) < 0.01 * max(largest)


DEPTH, VELOCITY = 16.0, 361.5
"""Of the layer in Annex B of Visone (2008)."""
MODES = math.pi * VELOCITY / (2 * DEPTH) * np.array([1, 3])


def amplification(rayleigh, half_width=3.0):
    """The circular frequency and the height of the first two peaks, at the middle of the mesh."""
    layer = {"thickness": DEPTH, "unit_weight": 14.1, "shear_velocity": VELOCITY, "rayleigh": rayleigh}
    pulse = np.zeros(5000)
    pulse[:21] = 0.1 * np.hanning(21)
    model, result = shaken(level_ground(site(layer | ELASTIC), 0.5, half_width), pulse, 0.002)
    dt, count = model.time_step, 2**19
    omega = 2 * math.pi * np.fft.rfftfreq(count, dt)[1:20_000]
    outward, ground = (
        np.fft.rfft(each, count)[1:20_000] for each in (result.crest[0], 9.80665 * result.base)
    )
    ratio = np.abs(1 + omega**2 * outward / ground)
    peaks = [np.where(np.abs(omega / mode - 1) < 0.2, ratio, 0).argmax() for mode in MODES]
    return omega[peaks], ratio[peaks]


@pytest.mark.parametrize("half_width", [DEPTH / 4, 5 * DEPTH, 15 * DEPTH])
def test_annex_bs_layer_amplifies_as_equation_b1_at_any_width(half_width):
    """His factors give 2 % in both modes. With dashpots alone, his peaks changed with the width."""
    omega, peak = amplification((1.065, 2.818e-4), half_width)
    factor = MODES * DEPTH / VELOCITY
    assert omega == pytest.approx(MODES, rel=0.005)
    assert peak == pytest.approx(1 / np.hypot(np.cos(factor), 0.02 * factor), rel=0.02)


@pytest.mark.parametrize(("mass", "stiffness"), [(1.5, 0), (3.0, 0), (0, 1e-3)])
def test_each_of_rayleighs_terms_damps_as_equation_b8(mass, stiffness):
    modal = 2 * VELOCITY / DEPTH / (mass + stiffness * MODES**2)
    assert amplification((mass, stiffness))[1] == pytest.approx(modal, rel=0.02)
