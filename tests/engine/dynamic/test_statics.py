"""The end of construction, against the weight of the ground and the classical earth pressures."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from quakewall.engine.dynamic.construction import construct
from quakewall.engine.dynamic.grid import MESHES
from quakewall.engine.dynamic.model import Model
from quakewall.engine.dynamic.works import Support
from quakewall.engine.status import Status
from tests.engine.dynamic.driving import built, level_ground, shaken
from tests.engine.dynamic.samples import block, embedded, site, sloping
from tests.engine.shaking import noise_burst

SMOOTH_SAND = {"thickness": 14, "friction_angle": 30, "dilation_angle": 30, "wall_friction_angle": 0}
ACTIVE, PASSIVE, WEIGHT, WATER = 1 / 3, 3.0, 19.0, 9.81
"""Rankine's coefficients for that sand, its unit weight, and the water's."""


def test_level_ground_keeps_its_effective_stresses_at_rest():
    upper = {"thickness": 4, "unit_weight": 17, "friction_angle": 30}
    lower = {"thickness": 6, "saturated_unit_weight": 21, "friction_angle": 35, "at_rest_coefficient": 0.8}
    model, found = built(level_ground(site(upper, lower, water_depth=6)))
    depth = -model.grid.centres[:, 1]
    vertical = np.interp(depth, [0, 4, 6, 10], np.cumsum([0, 4 * 17, 2 * 19, 4 * (21 - WATER)]))
    mean, difference, shear = found.state.stresses[:, :3].T / model.root
    assert mean + difference == pytest.approx(vertical, rel=1e-3)
    assert mean - difference == pytest.approx(np.where(depth < 4, 0.5, 0.8) * vertical, rel=1e-3)
    assert np.abs(shear).max() < 1e-2


def blums_moment(height):
    """At the depth of no shear, under Rankine's pressures."""
    below = height / (math.sqrt(PASSIVE / ACTIVE) - 1)
    return WEIGHT * (ACTIVE * (height + below) ** 3 - PASSIVE * below**3) / 6


def cantilevers_moment(mesh, **water):
    return built(embedded(site(SMOOTH_SAND, **water), 4, 4.8, bending_stiffness=3e4), mesh)[1].moment


def test_a_smooth_cantilevers_moment_tends_to_blums_as_the_mesh_is_refined():
    coarse, medium, fine = (1 - cantilevers_moment(mesh) / blums_moment(4) for mesh in MESHES)
    assert 0 < fine < medium < coarse < 0.1
    assert fine < 0.03


def test_flooding_both_sides_leaves_the_moment_of_the_buoyant_weight():
    ratio = cantilevers_moment("coarse", water_depth=0) / cantilevers_moment("coarse")
    assert ratio == pytest.approx(1 - WATER / WEIGHT, rel=0.01)


def test_a_hinge_that_is_weaker_than_that_moment_fells_the_wall_and_a_stronger_one_caps_it():
    weak, strong = (
        embedded(site(SMOOTH_SAND), 4, 6, yield_moment=each * blums_moment(4)) for each in (0.85, 1.15)
    )
    assert construct(Model(weak)).status == Status.STATICALLY_UNSTABLE
    _, result = shaken(strong, 0.15 * noise_burst(1, 200, 8), 0.01)
    assert result.peak_moment == pytest.approx(1.15 * blums_moment(4))


def free_earth_support(height):
    """The least embedment of a smooth wall that is held at its top, and the force there."""

    def moment(embedment):
        return ACTIVE * (height + embedment) ** 3 / 3 - PASSIVE * embedment**2 / 2 * (
            height + 2 * embedment / 3
        )

    least = brentq(moment, 0.1, height)
    return least, WEIGHT * (ACTIVE * (height + least) ** 2 - PASSIVE * least**2) / 2


@pytest.mark.parametrize(("share", "status"), [(1.1, Status.OK), (0.8, Status.STATICALLY_UNSTABLE)])
def test_a_prop_needs_the_force_of_free_earth_support(share, status):
    embedment, force = free_earth_support(6)
    prop = Support(depth=0, stiffness=1e5, capacity=share * force)
    found = construct(Model(embedded(site(SMOOTH_SAND), 6, 1.03 * embedment, prop, bending_stiffness=5e6)))
    assert found.status == status
    assert status or 0.9 * force < found.support_force < 1.101 * force


@pytest.mark.parametrize(("share", "status"), [(1.1, Status.OK), (0.85, Status.STATICALLY_UNSTABLE)])
def test_a_wall_on_rock_needs_the_friction_that_balances_soil_water_and_uplift(share, status):
    """Full behind and dry in front. The uplift falls straight from the heel to the toe."""
    thrust = (ACTIVE * (WEIGHT - WATER) + WATER) * 5**2 / 2
    friction = math.degrees(math.atan(share * thrust / (25 * 5 * 5 - WATER * 5 * 5 / 2)))
    ground = site(SMOOTH_SAND | {"thickness": 5}, water_depth=0, front_water_depth=5)
    assert construct(Model(block(ground, friction, height=5, top_width=5, base_width=5))).status == status


@pytest.mark.parametrize(("number", "status"), [(3.5, Status.OK), (4.3, Status.STATICALLY_UNSTABLE)])
def test_a_vertical_cut_in_clay_stands_to_its_critical_height(number, status):
    """From memory, limit analysis puts gamma H / c between 3.77 and 3.79."""
    clay = site({"thickness": 9, "undrained_strength": WEIGHT * 6 / number, "poisson_ratio": 0.45})
    assert construct(Model(sloping(clay, [(0, 0), (0, 6)]))).status == status
