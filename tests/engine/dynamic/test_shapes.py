"""Any works that a study can describe give a sound mesh, and a result or a status."""

import numpy as np
import pytest

from quakewall.engine.continuum.limit.terrain import height
from quakewall.engine.dynamic.construction import construct
from quakewall.engine.dynamic.model import Model
from quakewall.engine.dynamic.shaking import shake
from quakewall.engine.site import Base
from quakewall.engine.status import Status
from tests.engine.dynamic.driving import built, shaken
from tests.engine.dynamic.samples import KINDS, block, embedded, random_works, site, sloping
from tests.engine.shaking import noise_burst

SAND = {"thickness": 12, "friction_angle": 35}
MOTION = 0.3 * noise_burst(0, 150, 8)


@pytest.mark.parametrize("kind", KINDS)
def test_the_mesh_fills_the_ground(kind):
    for seed in range(5):
        grid = Model(works := random_works(kind, seed)).grid
        assert grid.area.min() > 0
        if not works.block:
            ends = grid.corners[grid.inner, :, 0]
            x = np.linspace(ends.min(), ends.max(), 100_001)
            area = np.maximum(height(works.surface, x) - grid.points[0, 0, 1], 0).mean() * np.ptp(x)
            assert grid.area[grid.inner].sum() == pytest.approx(area, rel=0.01)


@pytest.mark.parametrize("seed", [1, *(pytest.param(each, marks=pytest.mark.slow) for each in range(2, 10))])
@pytest.mark.parametrize("kind", KINDS)
def test_random_works_rest_until_shaken_and_then_balance_their_energy(kind, seed):
    model = Model(works := random_works(kind, seed), "coarse")
    if (found := construct(model)).state is None:
        assert found.status == Status.STATICALLY_UNSTABLE
        return
    quiet, moved = (shake(model, found.state, motion, 0.01) for motion in (np.zeros(2), MOTION))
    assert max(abs(quiet.displacement), quiet.settlement) < 1e-5 * works.height
    assert moved.energy_error < 0.02
    assert moved.status == Status.DISTORTED or np.isfinite(moved.displacement)


@pytest.mark.parametrize(("top_width", "back_inclination"), [(0, 0), (1, 0), (1, 20), (3, -15)])
def test_the_soil_meets_a_battered_wall_on_its_faces(top_width, back_inclination):
    sizes = {"height": 6, "top_width": top_width, "base_width": 4, "back_inclination": back_inclination}
    model = Model(works := block(site(SAND), foundation_depth=1.5, **sizes))
    corners = works.block.outline
    along = np.roll(corners, -1, axis=0) - corners
    normals = along[:, ::-1] * [1, -1] / np.linalg.norm(along, axis=1, keepdims=True)
    points = model.grid.points.reshape(-1, 2)[[each.node for each in model.frame.contacts]]
    assert np.abs(((points[:, None] - corners) * normals).sum(axis=-1)).min(axis=1).max() < 1e-6


@pytest.mark.parametrize("base", [None, Base(800)], ids=["rigid", "elastic"])
def test_a_strong_embankment_on_rock_stands_and_comes_back_to_rest(base):
    ground = site(SAND | {"thickness": 9, "cohesion": 60}, base=base)
    _, result = shaken(sloping(ground, [(0, 0), (18.5, 9), (26, 9), (48.5, 0)]), MOTION, 0.01, "coarse")
    assert abs(result.displacement) < 1e-3


def test_weak_shaking_on_an_elastic_base_balances_its_energy():
    _, result = shaken(embedded(site(SAND, base=Base(800)), 4, 5), 0.02 * MOTION, 0.01, "coarse")
    assert result.energy_error < 0.01


@pytest.mark.parametrize("factor", [1.4, 2.0])
def test_too_long_a_step_gets_a_status_and_no_number(factor):
    """The step is cautious: this mesh is stable up to 1.3 of it. At 1.4 plasticity keeps the run finite."""
    model, found = built(embedded(site(SAND), 4, 5), "coarse")
    assert shake(model, found.state, MOTION, 0.01).status == Status.OK
    model.time_step *= factor
    result = shake(model, found.state, MOTION, 0.01)
    assert result.status == Status.NOT_CONVERGED
    assert np.isnan(result.displacement)


def test_sand_that_falls_away_behind_a_wall_is_placed_without_slumping():
    assert construct(Model(random_works("gravity", 6))).status == Status.OK
